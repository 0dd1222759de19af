//! Projects the witnesses out of one group's star, by ordered hyperresolution.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::star::Feature;
use super::witness_rules::{WitnessRule, WitnessRules};
use crate::logic::{Clause, Concept, Group, Lit, Origin, Role, Spoke, Theory};

/// A star with more elements is not attempted.
const MAX_ELEMENTS: u64 = 24;

/// The neighbours are numbered first, then the witnesses.
type Element = u8;

/// A literal of the star. The order of the variants is the order of resolution: the hidden atoms,
/// which mention a witness, come last and so are resolved first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Literal {
    Centre(Lit),
    Neighbour(Element, Feature, bool),
    Witness(Element, Feature),
    /// The first element, a witness, is found in the second.
    In(Element, Element),
    /// The first element, a witness, is the second, which has a lower number.
    Equal(Element, Element),
}

impl Literal {
    fn is_hidden(self) -> bool {
        !matches!(self, Self::Centre(_) | Self::Neighbour(..))
    }

    fn contradicts(self, next: Self) -> bool {
        match (self, next) {
            (Self::Centre(left), Self::Centre(right)) => left == !right,
            (Self::Neighbour(y, feature, sign), _) => next == Self::Neighbour(y, feature, !sign),
            _ => false,
        }
    }
}

/// A sorted disjunction in which no hidden atom is negated.
struct Disjunction {
    literals: Vec<Literal>,
    origin: Origin,
}

/// Hidden atoms that together imply a disjunction.
struct Implication {
    premises: Vec<Literal>,
    conclusion: Disjunction,
}

/// All that may be true of some witness of a group.
#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    pub concepts: FxHashSet<Concept>,
    roles: FxHashSet<Role>,
}

impl Reach {
    pub fn triggers(&self, rule: &WitnessRule) -> bool {
        rule.conditions.iter().all(|condition| match condition {
            Feature::Concept(concept) => self.concepts.contains(concept),
            Feature::Role(role) => self.roles.contains(role),
        })
    }
}

/// The DL clauses that follow from the group's star, or `None` once `steps` run out or a witness
/// can be in one of `open_guards`.
pub(super) fn project(
    theory: &Theory,
    group: &Group,
    rules: &WitnessRules,
    open_guards: &FxHashSet<Concept>,
    steps: &mut u64,
) -> Option<(Vec<Clause>, Reach)> {
    // Only counted neighbours matter, and the bounds allow no more than their sum.
    let bounds: BTreeSet<_> = group
        .at_most
        .iter()
        .map(|&index| &theory.at_most[index])
        .map(|at_most| (at_most.role, at_most.filler, at_most.bound))
        .collect();
    let neighbours: u64 = bounds.iter().map(|&(.., bound)| u64::from(bound)).sum();
    // Where nothing counts them, the witnesses of a restriction are all alike.
    let witnesses_of = |index: usize| if bounds.is_empty() { 1 } else { theory.at_least[index].count };
    let elements = neighbours + group.at_least.iter().map(|&index| u64::from(witnesses_of(index))).sum::<u64>();
    if elements > MAX_ELEMENTS {
        return None;
    }
    let mut star = Projection {
        rules,
        neighbours: neighbours as Element,
        elements: elements as Element,
        steps,
        implications: FxHashMap::default(),
        kept: FxHashMap::default(),
        waiting: BinaryHeap::new(),
        derived: Vec::new(),
    };
    let mut first = star.neighbours;
    for &index in &group.at_least {
        let next = first + witnesses_of(index) as Element;
        star.add_witnesses(theory, index, first..next);
        first = next;
    }
    group.at_most.iter().try_for_each(|&index| star.add_bound(theory, index, &mut Vec::new()))?;
    star.run(open_guards)
}

struct Projection<'a> {
    rules: &'a WitnessRules,
    neighbours: Element,
    elements: Element,
    steps: &'a mut u64,
    /// By each of their premises.
    implications: FxHashMap<Literal, Vec<Rc<Implication>>>,
    /// The disjunctions that were not subsumed, by their greatest literal.
    kept: FxHashMap<Literal, Vec<Rc<Disjunction>>>,
    /// Places in `derived`, shortest first.
    waiting: BinaryHeap<Reverse<(usize, usize)>>,
    derived: Vec<Rc<Disjunction>>,
}

impl Projection<'_> {
    fn feature(&self, element: Element, feature: Feature) -> Literal {
        if element < self.neighbours {
            Literal::Neighbour(element, feature, true)
        } else {
            Literal::Witness(element, feature)
        }
    }

    /// ```text
    /// guard(x) → in(f,f)          in(f,e) → R(x,e) ∧ B(e)
    /// in(f,g) ∧ g = e → in(f,e)   in(f,e) ∧ in(f',e) → ⊥    for witnesses f ≠ f' of ≥n R.B
    /// ```
    fn add_witnesses(&mut self, theory: &Theory, index: usize, witnesses: std::ops::Range<Element>) {
        let at_least = &theory.at_least[index];
        let none = Origin::default;
        for f in witnesses.clone() {
            self.add(Vec::new(), vec![Literal::Centre(at_least.guard.lit(false)), Literal::In(f, f)], none());
            for e in 0..=f {
                for feature in [Feature::Role(at_least.role)].into_iter().chain(at_least.filler.map(Feature::Concept)) {
                    self.add(vec![Literal::In(f, e)], vec![self.feature(e, feature)], none());
                }
                for g in (e + 1).max(self.neighbours)..=f {
                    self.add(vec![Literal::In(f, g), Literal::Equal(g, e)], vec![Literal::In(f, e)], none());
                }
                for other in f + 1..witnesses.end {
                    self.add(vec![Literal::In(f, e), Literal::In(other, e)], Vec::new(), none());
                }
            }
            for &rule in &self.rules.unconditional {
                self.add_rule(f, rule);
            }
        }
    }

    /// ```text
    /// ⋀ᵢ (R(x,eᵢ) ∧ B(eᵢ)) → side(x) ∨ ⋁ᵢ<ⱼ eᵢ = eⱼ      for any n+1 elements, by side ∨ ≤n R.B
    /// ```
    fn add_bound(&mut self, theory: &Theory, index: usize, chosen: &mut Vec<Element>) -> Option<()> {
        let at_most = &theory.at_most[index];
        self.spend(1 + chosen.len())?;
        if chosen.len() <= at_most.bound as usize {
            for next in chosen.last().map_or(0, |last| last + 1)..self.elements {
                chosen.push(next);
                self.add_bound(theory, index, chosen)?;
                chosen.pop();
            }
            return Some(());
        }
        let (mut premises, mut conclusion) =
            (Vec::new(), at_most.side.iter().copied().map(Literal::Centre).collect::<Vec<_>>());
        for (place, &element) in chosen.iter().enumerate() {
            let features = [Feature::Role(at_most.role)].into_iter().chain(at_most.filler.map(Feature::Concept));
            if element < self.neighbours {
                conclusion.extend(features.map(|feature| Literal::Neighbour(element, feature, false)));
            } else {
                premises.extend(features.map(|feature| Literal::Witness(element, feature)));
                conclusion.extend(chosen[..place].iter().map(|&lower| Literal::Equal(element, lower)));
            }
        }
        // Among neighbours alone it is the at-most itself, which stays.
        if !premises.is_empty() {
            self.add(premises, conclusion, at_most.origin.clone());
        }
        Some(())
    }

    fn add_rule(&mut self, witness: Element, index: usize) {
        let rule = &self.rules[index];
        let about_witness = |feature: &Feature| Literal::Witness(witness, *feature);
        let conclusion =
            rule.conclusions.iter().map(about_witness).chain(rule.centre.iter().copied().map(Literal::Centre));
        self.add(rule.conditions.iter().map(about_witness).collect(), conclusion.collect(), rule.origin.clone());
    }

    fn add(&mut self, premises: Vec<Literal>, literals: Vec<Literal>, origin: Origin) {
        let conclusion = Disjunction { literals, origin };
        if premises.is_empty() {
            return self.enqueue(conclusion);
        }
        let implication = Rc::new(Implication { premises, conclusion });
        for &premise in &implication.premises {
            self.implications.entry(premise).or_default().push(Rc::clone(&implication));
        }
    }

    fn enqueue(&mut self, mut disjunction: Disjunction) {
        disjunction.literals.sort_unstable();
        disjunction.literals.dedup();
        if !disjunction.literals.windows(2).any(|pair| pair[0].contradicts(pair[1])) {
            self.waiting.push(Reverse((disjunction.literals.len(), self.derived.len())));
            self.derived.push(Rc::new(disjunction));
        }
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.steps.checked_sub(steps as u64);
        *self.steps = left.unwrap_or(0);
        left.map(drop)
    }

    /// Ends, since there are finitely many disjunctions and none is kept twice.
    fn run(mut self, open_guards: &FxHashSet<Concept>) -> Option<(Vec<Clause>, Reach)> {
        let (mut clauses, mut reach) = (Vec::new(), Reach::default());
        while let Some(Reverse((_, place))) = self.waiting.pop() {
            let given = Rc::clone(&self.derived[place]);
            let Some(&greatest) = given.literals.last() else {
                return Some((Vec::from_iter(to_clause(&given)), reach));
            };
            if self.is_subsumed(&given)? {
                continue;
            }
            let siblings = self.kept.entry(greatest).or_default();
            siblings.push(Rc::clone(&given));
            if let (Literal::Witness(witness, feature), 1) = (greatest, siblings.len()) {
                match feature {
                    Feature::Concept(concept) if open_guards.contains(&concept) => return None,
                    Feature::Concept(concept) => reach.concepts.insert(concept),
                    Feature::Role(role) => reach.roles.insert(role),
                };
                self.spend(self.rules.testing(feature).len())?;
                for &rule in self.rules.testing(feature) {
                    if self.rules[rule]
                        .conditions
                        .iter()
                        .all(|&condition| self.kept.contains_key(&Literal::Witness(witness, condition)))
                    {
                        self.add_rule(witness, rule);
                    }
                }
            }
            if greatest.is_hidden() {
                self.resolve(&given, greatest)?;
            } else {
                clauses.extend(to_clause(&given));
            }
        }
        Some((clauses, reach))
    }

    fn is_subsumed(&mut self, given: &Disjunction) -> Option<bool> {
        let mut compared = 0;
        let mut candidates =
            given.literals.iter().filter_map(|literal| self.kept.get(literal)).flatten().inspect(|_| compared += 1);
        let subsumed = candidates.any(|kept| super::subsumption::is_subset(&kept.literals, &given.literals));
        // A comparison costs far less than an inference.
        self.spend(compared / 8).map(|()| subsumed)
    }

    /// ```text
    /// C₁ ∨ A₁  …  Cₙ ∨ Aₙ     A₁ ∧ … ∧ Aₙ → D
    /// ───────────────────────────────────────     each hidden Aᵢ greatest in its clause
    ///           C₁ ∨ … ∨ Cₙ ∨ D
    /// ```
    fn resolve(&mut self, given: &Rc<Disjunction>, greatest: Literal) -> Option<()> {
        for implication in self.implications.get(&greatest).cloned().unwrap_or_default() {
            let partners = |premise: &Literal| {
                if *premise == greatest {
                    Some(std::slice::from_ref(given))
                } else {
                    self.kept.get(premise).map(Vec::as_slice)
                }
            };
            let Some(choices) = implication.premises.iter().map(partners).collect::<Option<Vec<_>>>() else { continue };
            let count = choices.iter().fold(1, |product: usize, choice| product.saturating_mul(choice.len()));
            let resolvent = |mut combination: usize| {
                let mut resolvent = Disjunction {
                    literals: implication.conclusion.literals.clone(),
                    origin: implication.conclusion.origin.clone(),
                };
                for choice in &choices {
                    let partner = &choice[combination % choice.len()];
                    resolvent.literals.extend(&partner.literals[..partner.literals.len() - 1]);
                    resolvent.origin.merge(&partner.origin);
                    combination /= choice.len();
                }
                resolvent
            };
            let cost = count.saturating_mul(
                implication.conclusion.literals.len()
                    + choices.iter().map(|choice| choice[choice.len() - 1].literals.len()).sum::<usize>(),
            );
            let resolvents: Vec<_> =
                if cost as u64 <= *self.steps { (0..count).map(resolvent).collect() } else { Vec::new() };
            self.spend(cost)?;
            for resolvent in resolvents {
                self.enqueue(resolvent);
            }
        }
        Some(())
    }
}

fn to_clause(visible: &Disjunction) -> Option<Clause> {
    let (mut centre, mut spokes) = (Vec::new(), BTreeMap::<Element, Spoke>::new());
    for &literal in &visible.literals {
        match literal {
            Literal::Centre(lit) => centre.push(lit),
            Literal::Neighbour(y, Feature::Concept(concept), sign) => {
                spokes.entry(y).or_default().classes.push(concept.lit(sign))
            }
            Literal::Neighbour(y, Feature::Role(role), true) => spokes.entry(y).or_default().concludes.push(role),
            Literal::Neighbour(y, Feature::Role(role), false) => spokes.entry(y).or_default().requires.push(role),
            _ => {}
        }
    }
    Clause::new(centre, spokes.into_values().collect(), visible.origin.clone())
}
