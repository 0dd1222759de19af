//! A proof that reads forward from the facts, and splits into cases where it has to.

use std::collections::BTreeSet;

use dlog_abox_store::Id;
use dlog_translator::logic::{ConceptKind, Origin, RoleKind};
use dlog_translator::owl::{Axiom, Fact, Term};
use rustc_hash::FxHashMap;

use super::Refutation;
use super::support::Support;
use crate::data::{Facts, encoding};
use crate::search::{Atom, Instance, Literal};
use crate::version::Reading;
use crate::{ProofRule, ProofStep, Result};

/// Cases nest no deeper, and a proof has no more steps, than a reader could follow.
const MAX_DEPTH: usize = 200;
const MAX_STEPS: usize = 50_000;

const CONTRADICTION: &str = "a contradiction";

/// The conclusion from all its facts and axioms at once.
pub(super) fn in_one_step(conclusion: &Fact, support: &Support) -> Vec<ProofStep> {
    let mut steps: Vec<_> = support.facts().map(|fact| leaf(fact.to_string(), ProofRule::Fact)).collect();
    if !support.facts().eq([conclusion]) {
        steps.push(ProofStep {
            conclusion: conclusion.to_string(),
            rule: ProofRule::Inference,
            axioms: support.axioms(),
            premises: (0..steps.len()).collect(),
        });
    }
    steps
}

fn leaf(conclusion: String, rule: ProofRule) -> ProofStep {
    ProofStep { conclusion, rule, axioms: Vec::new(), premises: Vec::new() }
}

/// A proof of `goal` in the knowledge base of just its `support`, unless that would be too long.
pub(super) fn of(
    reading: &Reading<'_>,
    refutation: &Refutation,
    goal: &Fact,
    support: &Support,
) -> Result<Option<Vec<ProofStep>>> {
    let Some(literal) = refutation.goal.filter(|_| !refutation.instances.is_empty()) else { return Ok(None) };
    let ids: Vec<_> = refutation.individuals().into_iter().collect();
    let names = ids.iter().copied().zip(encoding::terms(reading.snapshot, &ids)?).collect();
    let (Fact::Member(_, subject) | Fact::Link(_, subject, _) | Fact::NoLink(_, subject, _)) = goal;
    let mut prover = Prover {
        reading,
        refutation,
        support,
        names,
        unknown: subject,
        goal: literal,
        steps: Vec::new(),
        assumptions: Vec::new(),
    };
    let (mut known, mut facts, sources) = (Known::default(), Facts::new(reading.snapshot), &refutation.binding.sources);
    for atom in refutation.instances.iter().flat_map(|(instance, _)| instance.atoms()).collect::<BTreeSet<_>>() {
        let truth = match atom {
            Atom::Class(concept, x) if facts.contains(sources.members(concept.lit(true)), x)? => true,
            Atom::Class(concept, x) if facts.contains(sources.members(concept.lit(false)), x)? => false,
            Atom::Edge(role, x, y) if facts.links(sources.told(role), x, y)? => true,
            Atom::Edge(role, x, y) if !facts.links(sources.possible(role), x, y)? => false,
            _ => continue,
        };
        known.insert(atom, (truth, prover.given((atom, truth))));
    }
    Ok(prover.prove(known, 0)?.map(|root| prover.only_what_leads_to(root)))
}

/// The value of each decided atom, and the step that shows it, unless it needs none.
type Known = FxHashMap<Atom, (bool, Option<usize>)>;

struct Prover<'a> {
    reading: &'a Reading<'a>,
    refutation: &'a Refutation,
    support: &'a Support,
    names: FxHashMap<Id, Term>,
    /// The goal's individual, which may be in no fact.
    unknown: &'a Term,
    goal: Literal,
    steps: Vec<ProofStep>,
    /// For each step, the assumptions that it rests on.
    assumptions: Vec<BTreeSet<usize>>,
}

/// What an instance has to offer.
enum Verdict {
    Nothing,
    /// A literal, or `None` for a contradiction, and the atoms that it follows from.
    Forces(Option<Literal>, Vec<Atom>),
    Undecided(Vec<Atom>),
}

fn judge(instance: &Instance, known: &Known) -> Verdict {
    let truth = |atom: &Atom| known.get(atom).map(|&(truth, _)| truth);
    if instance.literals.iter().any(|(atom, sign)| truth(atom) == Some(*sign)) {
        return Verdict::Nothing;
    }
    let (mut open, decided): (Vec<Literal>, Vec<Literal>) =
        instance.literals.iter().partition(|(atom, _)| truth(atom).is_none());
    let mut premises: Vec<_> = decided.into_iter().map(|(atom, _)| atom).collect();
    if let Some(bound) = &instance.bound {
        let possible = bound.members.iter().filter(|member| member.iter().all(|atom| truth(atom) != Some(false)));
        let (counted, unsure): (Vec<_>, Vec<_>) =
            possible.partition(|member| member.iter().all(|atom| truth(atom).is_some()));
        match (counted.len().checked_sub(bound.limit), unsure.first()) {
            _ if counted.len() + unsure.len() <= bound.limit => return Verdict::Nothing,
            (Some(1..), _) | (_, None) => premises.extend(counted.into_iter().take(bound.limit + 1).flatten()),
            (Some(0), Some(&next)) => {
                premises.extend(counted.into_iter().flatten().chain(next.iter().filter(|atom| truth(atom).is_some())));
                open.extend(next.iter().filter(|atom| truth(atom).is_none()).map(|&atom| (atom, false)));
            }
            (None, _) => {
                return Verdict::Undecided(
                    unsure.into_iter().flatten().copied().filter(|atom| truth(atom).is_none()).collect(),
                );
            }
        }
    }
    open.dedup();
    if open.len() <= 1 {
        Verdict::Forces(open.pop(), premises)
    } else {
        Verdict::Undecided(open.into_iter().map(|(atom, _)| atom).collect())
    }
}

impl Prover<'_> {
    fn fact(&self, (atom, sign): Literal) -> Fact {
        let (symbols, name) = (&self.refutation.binding.translation().theory.symbols, |id| {
            self.names.get(&id).unwrap_or(self.unknown).clone()
        });
        match atom {
            Atom::Class(concept, x) => Fact::Member(symbols.meaning(concept.lit(sign)), name(x)),
            Atom::Edge(role, x, y) if sign => Fact::Link(symbols.property(role).name, name(x), name(y)),
            Atom::Edge(role, x, y) => Fact::NoLink(symbols.property(role).name, name(x), name(y)),
        }
    }

    fn add(&mut self, step: ProofStep) -> usize {
        // Two concepts may stand for one expression.
        if let Some(&same) = step
            .premises
            .iter()
            .find(|&&premise| step.rule == ProofRule::Inference && self.steps[premise].conclusion == step.conclusion)
        {
            return same;
        }
        let mut assumptions: BTreeSet<_> =
            step.premises.iter().flat_map(|&premise| self.assumptions[premise].iter().copied()).collect();
        match step.rule {
            ProofRule::Assumption => _ = assumptions.insert(self.steps.len()),
            ProofRule::Cases => {
                assumptions.retain(|&assumption| assumption != step.premises[0] && assumption != step.premises[2])
            }
            _ => {}
        }
        self.assumptions.push(assumptions);
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// The step for what the store gives: a fact, or what the role box and data values make of facts.
    fn given(&mut self, literal: Literal) -> Option<usize> {
        let (theory, fact) = (&self.refutation.binding.translation().theory, self.fact(literal));
        match literal {
            (Atom::Edge(..), false) => return None,
            (Atom::Edge(role, ..), _) if matches!(theory.symbols.role_kind(role), RoleKind::Towards(_)) => return None,
            (Atom::Class(concept, _), _) if matches!(theory.symbols.concept_kind(concept), ConceptKind::Nominal(_)) => {
                return None;
            }
            _ if self.support.facts().any(|stored| *stored == fact) => {
                return Some(self.add(leaf(fact.to_string(), ProofRule::Fact)));
            }
            _ => {}
        }
        let ends = |fact: &Fact| match fact {
            Fact::Member(_, individual) | Fact::Link(_, individual, Term::Literal(_)) => {
                BTreeSet::from([individual.clone()])
            }
            Fact::Link(_, subject, object) | Fact::NoLink(_, subject, object) => {
                BTreeSet::from([subject.clone(), object.clone()])
            }
        };
        let is_direct = |stored: &&Fact| matches!(stored, Fact::Link(..)) && ends(stored) == ends(&fact);
        let has_direct = self.support.facts().any(|stored| is_direct(&stored));
        let sources: Vec<_> =
            self.support.facts().filter(|stored| !has_direct || is_direct(stored)).map(Fact::to_string).collect();
        let premises = sources.into_iter().map(|source| self.add(leaf(source, ProofRule::Fact))).collect();
        let is_about_properties = |axiom: &&Axiom| {
            matches!(
                axiom,
                Axiom::SubProperty(..)
                    | Axiom::EquivalentProperties(..)
                    | Axiom::Chain(..)
                    | Axiom::Characteristic(_, dlog_translator::owl::Characteristic::Symmetric)
            )
        };
        let axioms =
            self.reading.version.tbox.axioms.iter().filter(is_about_properties).map(Axiom::to_string).collect();
        Some(self.add(ProofStep { conclusion: fact.to_string(), rule: ProofRule::Inference, axioms, premises }))
    }

    fn infer(&mut self, conclusion: Option<Literal>, from: &[Atom], origin: &Origin, known: &Known) -> usize {
        let premises: indexmap::IndexSet<_> = from.iter().filter_map(|atom| known.get(atom)?.1).collect();
        let axioms = origin.axioms().map(|place| self.reading.version.tbox.axioms[place].to_string()).collect();
        let conclusion = conclusion.map_or(CONTRADICTION.to_owned(), |literal| self.fact(literal).to_string());
        self.add(ProofStep { conclusion, rule: ProofRule::Inference, axioms, premises: premises.into_iter().collect() })
    }

    /// The step that gives the goal or a contradiction from `known`.
    fn prove(&mut self, mut known: Known, depth: usize) -> Result<Option<usize>> {
        let refutation = self.refutation;
        let undecided = loop {
            self.reading.snapshot.meter().check()?;
            let (size, mut undecided) = (known.len(), Vec::new());
            for (instance, origin) in &refutation.instances {
                match judge(instance, &known) {
                    Verdict::Forces(conclusion, from) => {
                        let step = self.infer(conclusion, &from, origin, &known);
                        let Some((atom, sign)) = conclusion.filter(|&literal| literal != self.goal) else {
                            return Ok(Some(step));
                        };
                        known.insert(atom, (sign, Some(step)));
                    }
                    Verdict::Undecided(atoms) => undecided
                        .extend(atoms.iter().filter(|&&atom| atom != self.goal.0).map(|&atom| (atoms.len(), atom))),
                    Verdict::Nothing => {}
                }
            }
            if known.len() == size {
                break undecided;
            }
        };
        // Cases about the user's own classes are the easiest to follow.
        let symbols = &refutation.binding.translation().theory.symbols;
        let is_expression = |atom: Atom| matches!(atom, Atom::Class(concept, _) if !matches!(symbols.concept_kind(concept), ConceptKind::Named(_)));
        let split = undecided.into_iter().min_by_key(|&(width, atom)| (is_expression(atom), width));
        let Some((_, atom)) = split.filter(|_| depth < MAX_DEPTH && self.steps.len() < MAX_STEPS) else {
            return Ok(None);
        };
        let mut premises = Vec::new();
        for sign in [true, false] {
            let assumption = self.add(leaf(self.fact((atom, sign)).to_string(), ProofRule::Assumption));
            known.insert(atom, (sign, Some(assumption)));
            match self.prove(known.clone(), depth + 1)? {
                Some(outcome) if self.assumptions[outcome].contains(&assumption) => {
                    premises.extend([assumption, outcome])
                }
                regardless => return Ok(regardless),
            }
        }
        let conclusion = [premises[1], premises[3]]
            .iter()
            .map(|&outcome| self.steps[outcome].conclusion.clone())
            .find(|conclusion| conclusion != CONTRADICTION);
        Ok(Some(self.add(ProofStep {
            conclusion: conclusion.unwrap_or(CONTRADICTION.to_owned()),
            rule: ProofRule::Cases,
            axioms: Vec::new(),
            premises,
        })))
    }

    fn only_what_leads_to(self, root: usize) -> Vec<ProofStep> {
        let mut needed = BTreeSet::from([root]);
        for place in (0..=root).rev() {
            if needed.contains(&place) {
                needed.extend(&self.steps[place].premises);
            }
        }
        let places: Vec<_> = needed.into_iter().collect();
        let renumbered = |step: &ProofStep| ProofStep {
            premises: step.premises.iter().filter_map(|premise| places.binary_search(premise).ok()).collect(),
            ..step.clone()
        };
        places.iter().map(|&place| renumbered(&self.steps[place])).collect()
    }
}
