//! A Horn theory that derives all that a theory entails, and perhaps more (after PAGOdA: Zhou et al., JAIR 2015).
//!
//! Each disjunction is read as a conjunction, and constraints are dropped. Each at-least restriction of an open group gets
//! one made-up witness, which has all that any of its real ones may have. If the facts are consistent, some model of
//! them has nothing that this theory does not derive.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::logic::{AtLeast, AtMost, Clause, Concept, Lit, Origin, Role, Spoke, Theory};

/// The upper bound of `theory`. It has the same symbols, and no at-least restriction.
pub fn upper_bound(theory: &Theory) -> Theory {
    let mut rules = Rules::default();
    theory.clauses.iter().flat_map(one_for_each_conclusion).for_each(|rule| rules.add(rule));
    for group in &theory.value_groups {
        for (demand, test) in group.demands.iter().flat_map(|demand| group.tests.iter().map(move |test| (demand, test)))
        {
            let centre = vec![demand.concept.lit(false), test.concept.lit(true)];
            Clause::new(centre, Vec::new(), Origin::default()).into_iter().for_each(|rule| rules.add(rule));
        }
    }
    let open = theory.groups.iter().filter(|group| group.open).flat_map(|group| &group.at_least);
    let mut witnesses: Vec<_> = open.map(|&place| Witness::new(&theory.at_least[place], theory)).collect();
    loop {
        let size =
            |rules: &Rules, witnesses: &[Witness<'_>]| rules.len() + witnesses.iter().map(Witness::len).sum::<usize>();
        let before = size(&rules, &witnesses);
        for witness in &mut witnesses {
            let mut found = witness.apply(&rules, theory);
            found.extend(theory.at_most.iter().flat_map(|at_most| witness.counted_by(at_most)));
            found.into_iter().for_each(|rule| rules.add(rule));
        }
        if size(&rules, &witnesses) == before {
            break;
        }
    }
    let for_each_conclusion = |at_most: &AtMost| {
        let with_side = |lit| AtMost { side: conditions(&at_most.side).chain([lit]).collect(), ..at_most.clone() };
        conclusions(&at_most.side).map(with_side).collect::<Vec<_>>()
    };
    Theory {
        symbols: theory.symbols.clone(),
        properties: theory.properties.clone(),
        roles: theory.roles.clone(),
        clauses: rules.all.into_values().collect(),
        at_most: theory.at_most.iter().flat_map(for_each_conclusion).collect(),
        ..Theory::default()
    }
}

fn conditions(lits: &[Lit]) -> impl Iterator<Item = Lit> {
    lits.iter().copied().filter(|lit| !lit.is_positive())
}

fn conclusions(lits: &[Lit]) -> impl Iterator<Item = Lit> {
    lits.iter().copied().filter(|lit| lit.is_positive())
}

/// ```text
/// A₁ ∧ … ∧ Aₙ → B₁ ∨ … ∨ Bₘ
/// ─────────────────────────
///     A₁ ∧ … ∧ Aₙ → Bᵢ
/// ```
fn one_for_each_conclusion(clause: &Clause) -> Vec<Clause> {
    let bare = |spoke: &Spoke| Spoke {
        requires: spoke.requires.clone(),
        concludes: Vec::new(),
        classes: conditions(&spoke.classes).collect(),
    };
    let (centre, spokes): (Vec<_>, Vec<_>) =
        (conditions(&clause.centre).collect(), clause.spokes.iter().map(bare).collect());
    let mut rules = Vec::new();
    let mut add = |conclude: &dyn Fn(&mut Vec<Lit>, &mut Vec<Spoke>)| {
        let (mut centre, mut spokes) = (centre.clone(), spokes.clone());
        conclude(&mut centre, &mut spokes);
        rules.extend(Clause::new(centre, spokes, clause.origin.clone()));
    };
    conclusions(&clause.centre).for_each(|lit| add(&|centre, _| centre.push(lit)));
    for (place, spoke) in clause.spokes.iter().enumerate() {
        conclusions(&spoke.classes).for_each(|lit| add(&|_, spokes| spokes[place].classes.push(lit)));
        spoke.concludes.iter().for_each(|&role| add(&|_, spokes| spokes[place].concludes.push(role)));
    }
    rules
}

/// Clauses with one conclusion each, none twice.
#[derive(Default)]
struct Rules {
    all: IndexMap<(Vec<Lit>, Vec<Spoke>), Clause>,
    /// The edge clauses among them, as seen from each end.
    on_edges: Vec<Clause>,
}

impl Rules {
    fn len(&self) -> usize {
        self.all.len()
    }

    fn add(&mut self, rule: Clause) {
        if self.all.insert((rule.centre.clone(), rule.spokes.clone()), rule.clone()).is_none()
            && let Some(flipped) = rule.flipped()
        {
            self.on_edges.extend([rule, flipped]);
        }
    }
}

/// All that a witness of one restriction may have, whoever its centre is.
struct Witness<'a> {
    at_least: &'a AtLeast,
    /// From the centre to it.
    roles: FxHashSet<Role>,
    concepts: FxHashSet<Concept>,
}

impl<'a> Witness<'a> {
    fn new(at_least: &'a AtLeast, theory: &Theory) -> Self {
        let roles = theory.roles.superroles(at_least.role).collect();
        Self { at_least, roles, concepts: at_least.filler.into_iter().collect() }
    }

    fn len(&self) -> usize {
        self.roles.len() + self.concepts.len()
    }

    fn meets(&self, lits: &[Lit]) -> bool {
        conditions(lits).all(|lit| self.concepts.contains(&lit.concept()))
    }

    /// `guard ∧ conditions → conclusions`, about the centre.
    fn about_centre(&self, lits: &[Lit], spokes: Vec<Spoke>) -> Vec<Clause> {
        let centre = lits.iter().copied().chain([self.at_least.guard.lit(false)]).collect();
        one_for_each_conclusion(&Clause { centre, spokes, origin: Origin::default() })
    }

    /// Takes what the rules give the witness, and returns what they give its centre.
    ///
    /// ```text
    /// G ⊑ ≥n R.B    A(x) ∧ S(x, y) ∧ C(y) → D(x)    the witness may have S and C
    /// ──────────────────────────────────────────────────────────────────────────
    ///                            G(x) ∧ A(x) → D(x)
    /// ```
    fn apply(&mut self, rules: &Rules, theory: &Theory) -> Vec<Clause> {
        for rule in rules.all.values().filter(|rule| rule.spokes.is_empty()) {
            if self.meets(&rule.centre) {
                self.concepts.extend(conclusions(&rule.centre).map(Lit::concept));
            }
        }
        let mut found = Vec::new();
        for Clause { centre, spokes, .. } in &rules.on_edges {
            let spoke = &spokes[0];
            if spoke.requires.iter().all(|role| self.roles.contains(role)) && self.meets(&spoke.classes) {
                self.concepts.extend(conclusions(&spoke.classes).map(Lit::concept));
                self.roles.extend(spoke.concludes.iter().flat_map(|&role| theory.roles.superroles(role)));
                found.extend(self.about_centre(centre, Vec::new()));
            }
        }
        found
    }

    /// If a bound may count the witness, it may be passed, and any neighbour that it counts may have to be the witness.
    ///
    /// ```text
    /// G ⊑ ≥n R.B    A ⊑ D ⊔ ≤m S.C    the witness may have S and C
    /// ────────────────────────────────────────────────────────────
    /// G(x) ∧ A(x) → D(x)    G(x) ∧ A(x) ∧ S(x, y) ∧ C(y) → R(x, y) ∧ B(y)
    /// ```
    fn counted_by(&self, at_most: &AtMost) -> Vec<Clause> {
        if !self.roles.contains(&at_most.role) || at_most.filler.is_some_and(|filler| !self.concepts.contains(&filler))
        {
            return Vec::new();
        }
        let classes = at_most.filler.map(|filler| filler.lit(false)).into_iter();
        let merged = Spoke {
            requires: vec![at_most.role],
            concludes: vec![self.at_least.role],
            classes: classes.chain(self.at_least.filler.map(|filler| filler.lit(true))).collect(),
        };
        let side: Vec<_> = conditions(&at_most.side).collect();
        [self.about_centre(&at_most.side, Vec::new()), self.about_centre(&side, vec![merged])].concat()
    }
}
