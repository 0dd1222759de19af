//! A proof that reads forward from the facts, and splits into cases where it has to.

use std::collections::BTreeSet;

use dlog_abox_store::Id;
use dlog_translator::logic::{ConceptKind, Origin, RoleKind};
use dlog_translator::owl::vocabulary::DIFFERENT_FROM;
use dlog_translator::owl::{Axiom, Fact, Term};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Refutation, Sourced, Support};
use crate::Result;
use crate::ground::{GroundAtom, GroundLiteral, Instance};
use crate::stored::unstored::is_spare;
use crate::stored::{Lookups, encoding};

/// Cases nest no deeper, and a proof has no more steps, than a reader could follow.
const MAX_DEPTH: usize = 200;
const MAX_STEPS: usize = 50_000;

const CONTRADICTION: &str = "a contradiction";

/// A step of a proof.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ProofStep {
    /// What it shows, in Manchester syntax.
    pub conclusion: String,
    /// How.
    pub rule: ProofRule,
    /// The axioms that it uses. An inference with none goes by the meaning of its expressions.
    pub axioms: Vec<String>,
    /// The places of the steps that it uses.
    pub premises: Vec<usize>,
}

impl ProofStep {
    #[doc(hidden)]
    pub fn new(conclusion: String, rule: ProofRule, axioms: Vec<String>, premises: Vec<usize>) -> Self {
        Self { conclusion, rule, axioms, premises }
    }
}

/// How a step of a proof holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProofRule {
    /// It is a stored fact.
    Fact,
    /// It is supposed, as one of two cases.
    Assumption,
    /// It follows from the premises and axioms.
    Inference,
    /// The premises are an assumption, what follows under it, the opposite assumption, and what
    /// follows under that. Each case gives the conclusion or a contradiction.
    Cases,
}

impl Support {
    /// A proof of `conclusion` from all these facts and axioms at once.
    pub fn proof_in_one_step(&self, conclusion: &Fact) -> Vec<ProofStep> {
        let mut steps: Vec<_> = self.fact_texts().into_iter().map(|fact| leaf(fact, ProofRule::Fact)).collect();
        if !self.facts().eq([conclusion]) {
            steps.push(ProofStep {
                conclusion: self.wording.fact(conclusion),
                rule: ProofRule::Inference,
                axioms: self.axioms(),
                premises: (0..steps.len()).collect(),
            });
        }
        steps
    }
}

fn leaf(conclusion: String, rule: ProofRule) -> ProofStep {
    ProofStep { conclusion, rule, axioms: Vec::new(), premises: Vec::new() }
}

impl Refutation<'_> {
    /// A proof of `goal`, unless that would be too long. The premises must be just its `support`.
    pub fn proof(&self, goal: &Fact, support: &Support) -> Result<Option<Vec<ProofStep>>> {
        let Some(literal) = self.goal.filter(|_| !self.instances.is_empty()) else { return Ok(None) };
        let (extensions, all) =
            (&self.applied.extensions, BTreeSet::from_iter(self.atoms().flat_map(GroundAtom::individuals)));
        let (ids, unstored): (Vec<_>, Vec<_>) = all.into_iter().partition(|id| id.unstored_number().is_none());
        let mut names: FxHashMap<_, _> =
            ids.iter().copied().zip(encoding::terms(self.engine.snapshot, &ids)?).collect();
        for (id, number) in unstored.into_iter().zip(1..) {
            let implied = is_spare(id).then(|| Term::Blank(format!("implied{number}")));
            names.extend(extensions.unstored.term(id).or(implied).map(|term| (id, term)));
        }
        let (Fact::Member(_, subject) | Fact::Link(_, subject, _) | Fact::NoLink(_, subject, _)) = goal;
        let mut builder = ProofBuilder {
            refutation: self,
            support,
            names,
            unknown: subject,
            goal: literal,
            steps: Vec::new(),
            assumptions: Vec::new(),
        };
        let mut lookups = Lookups::new(self.engine.snapshot);
        let mut known = Known::default();
        for atom in self.atoms().collect::<BTreeSet<_>>() {
            let truth = match atom {
                GroundAtom::Class(concept, x) if lookups.contains(extensions.members(concept.lit(true)), x)? => true,
                GroundAtom::Class(concept, x) if lookups.contains(extensions.members(concept.lit(false)), x)? => false,
                GroundAtom::Edge(role, x, y) if lookups.links(extensions.told(role), x, y)? => true,
                GroundAtom::Edge(role, x, y)
                    if Some(role) == self.applied.theory().same
                        && extensions.differences.differ(x, y, &mut lookups)? =>
                {
                    false
                }
                GroundAtom::Edge(role, ..) if self.applied.translation().is_unbounded(role) => continue,
                GroundAtom::Edge(role, x, y) if !lookups.links(extensions.possible(role), x, y)? => false,
                _ => continue,
            };
            known.insert(atom, Decided { truth, step: builder.given(atom.is(truth)) });
        }
        let Some(mut root) = builder.prove(known, 0)? else { return Ok(None) };
        // A link may have been shown as a class assertion.
        if matches!((goal, literal.atom), (Fact::Link(..), GroundAtom::Class(..))) {
            builder.steps[root].conclusion = support.wording.fact(goal);
        }
        if builder.steps[root].conclusion == CONTRADICTION {
            root = builder.add(ProofStep {
                conclusion: support.wording.fact(goal),
                rule: ProofRule::Inference,
                axioms: Vec::new(),
                premises: vec![root],
            });
        }
        Ok(Some(builder.only_what_leads_to(root)))
    }
}

type Known = FxHashMap<GroundAtom, Decided>;

#[derive(Clone, Copy)]
struct Decided {
    truth: bool,
    /// The step that shows it, unless it needs none.
    step: Option<usize>,
}

struct ProofBuilder<'a> {
    refutation: &'a Refutation<'a>,
    support: &'a Support,
    names: FxHashMap<Id, Term>,
    /// The goal's individual, which may be in no fact.
    unknown: &'a Term,
    goal: GroundLiteral,
    steps: Vec<ProofStep>,
    /// For each step, the assumptions that it rests on.
    assumptions: Vec<BTreeSet<usize>>,
}

/// What an instance has to offer.
enum Offer {
    Nothing,
    /// A literal, or `None` for a contradiction, and the atoms that it follows from.
    Forces(Option<GroundLiteral>, Vec<GroundAtom>),
    Undecided(Vec<GroundAtom>),
}

fn judge(instance: &Instance, known: &Known) -> Offer {
    let truth = |atom: &GroundAtom| known.get(atom).map(|decided| decided.truth);
    if instance.literals.iter().any(|literal| truth(&literal.atom) == Some(literal.sign)) {
        return Offer::Nothing;
    }
    let (mut open, decided): (Vec<GroundLiteral>, Vec<GroundLiteral>) =
        instance.literals.iter().partition(|literal| truth(&literal.atom).is_none());
    let mut premises: Vec<_> = decided.into_iter().map(|literal| literal.atom).collect();
    if let Some(bound) = &instance.bound {
        let possible = bound.members.iter().filter(|member| member.iter().all(|atom| truth(atom) != Some(false)));
        let (counted, unsure): (Vec<_>, Vec<_>) =
            possible.partition(|member| member.iter().all(|atom| truth(atom).is_some()));
        match (counted.len().checked_sub(bound.limit), unsure.first()) {
            _ if counted.len() + unsure.len() <= bound.limit => return Offer::Nothing,
            (Some(1..), _) | (_, None) => premises.extend(counted.into_iter().take(bound.limit + 1).flatten()),
            (Some(0), Some(&next)) => {
                premises.extend(counted.into_iter().flatten().chain(next.iter().filter(|atom| truth(atom).is_some())));
                open.extend(next.iter().filter(|atom| truth(atom).is_none()).map(|atom| atom.is(false)));
            }
            (None, _) => {
                return Offer::Undecided(
                    unsure.into_iter().flatten().copied().filter(|atom| truth(atom).is_none()).collect(),
                );
            }
        }
    }
    open.dedup();
    if open.len() <= 1 {
        Offer::Forces(open.pop(), premises)
    } else {
        Offer::Undecided(open.into_iter().map(|literal| literal.atom).collect())
    }
}

impl ProofBuilder<'_> {
    fn fact(&self, GroundLiteral { atom, sign }: GroundLiteral) -> Fact {
        let symbols = &self.refutation.applied.theory().symbols;
        let name = |id| self.names.get(&id).unwrap_or(self.unknown).clone();
        match atom {
            GroundAtom::Class(concept, x) => Fact::Member(symbols.meaning(concept.lit(sign)), name(x)),
            GroundAtom::Edge(role, x, y) if !sign && *symbols.role_kind(role) == RoleKind::Same => {
                Fact::Link(DIFFERENT_FROM.into(), name(x), name(y))
            }
            GroundAtom::Edge(role, x, y) if sign != matches!(symbols.role_kind(role), RoleKind::Denied(_)) => {
                Fact::Link(symbols.property(role).name, name(x), name(y))
            }
            GroundAtom::Edge(role, x, y) => Fact::NoLink(symbols.property(role).name, name(x), name(y)),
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
    fn given(&mut self, literal: GroundLiteral) -> Option<usize> {
        let (theory, fact, wording) = (self.refutation.applied.theory(), self.fact(literal), &self.support.wording);
        match (literal.atom, literal.sign) {
            (GroundAtom::Edge(role, ..), false)
                if Some(role) == theory.same && self.support.facts().any(|stored| *stored == fact) =>
            {
                return Some(self.add(leaf(wording.fact(&fact), ProofRule::Fact)));
            }
            (GroundAtom::Edge(..), false) => return None,
            (GroundAtom::Edge(role, ..), _)
                if matches!(theory.symbols.role_kind(role), RoleKind::Towards(_) | RoleKind::Identity) =>
            {
                return None;
            }
            (GroundAtom::Class(concept, _), _)
                if matches!(theory.symbols.concept_kind(concept), ConceptKind::Nominal(_)) =>
            {
                return None;
            }
            _ if self.support.facts().any(|stored| *stored == fact) => {
                return Some(self.add(leaf(wording.fact(&fact), ProofRule::Fact)));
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
        let sources: Vec<_> = self
            .support
            .facts()
            .filter(|stored| !has_direct || is_direct(stored))
            .map(|stored| wording.fact(stored))
            .collect();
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
        let axioms = self
            .refutation
            .engine
            .premises
            .tbox
            .axioms
            .iter()
            .filter(is_about_properties)
            .map(|axiom| wording.axiom(axiom))
            .collect();
        Some(self.add(ProofStep { conclusion: wording.fact(&fact), rule: ProofRule::Inference, axioms, premises }))
    }

    fn infer(
        &mut self,
        conclusion: Option<GroundLiteral>,
        from: &[GroundAtom],
        origin: &Origin,
        known: &Known,
    ) -> usize {
        let premises: indexmap::IndexSet<_> = from.iter().filter_map(|atom| known.get(atom)?.step).collect();
        let (all, wording) = (&self.refutation.engine.premises.tbox.axioms, &self.support.wording);
        let axioms = origin.axioms().map(|place| wording.axiom(&all[place])).collect();
        let conclusion = conclusion.map_or(CONTRADICTION.to_owned(), |literal| wording.fact(&self.fact(literal)));
        self.add(ProofStep { conclusion, rule: ProofRule::Inference, axioms, premises: premises.into_iter().collect() })
    }

    /// The step that gives the goal or a contradiction from `known`.
    fn prove(&mut self, mut known: Known, depth: usize) -> Result<Option<usize>> {
        let refutation = self.refutation;
        let undecided = loop {
            refutation.engine.snapshot.meter().check()?;
            let (size, mut undecided) = (known.len(), Vec::new());
            for Sourced { instance, origin } in &refutation.instances {
                match judge(instance, &known) {
                    Offer::Forces(conclusion, from) => {
                        let step = self.infer(conclusion, &from, origin, &known);
                        let Some(GroundLiteral { atom, sign }) = conclusion.filter(|&literal| literal != self.goal)
                        else {
                            return Ok(Some(step));
                        };
                        known.insert(atom, Decided { truth: sign, step: Some(step) });
                    }
                    Offer::Undecided(atoms) => undecided
                        .extend(atoms.iter().filter(|&&atom| atom != self.goal.atom).map(|&atom| (atoms.len(), atom))),
                    Offer::Nothing => {}
                }
            }
            if known.len() == size {
                break undecided;
            }
        };
        // Cases about the user's own classes are the easiest to follow.
        let symbols = &refutation.applied.theory().symbols;
        let is_expression = |atom: GroundAtom| match atom {
            GroundAtom::Class(concept, _) => !matches!(symbols.concept_kind(concept), ConceptKind::Named(_)),
            GroundAtom::Edge(..) => false,
        };
        let split = undecided.into_iter().min_by_key(|&(width, atom)| (is_expression(atom), width));
        let Some((_, atom)) = split.filter(|_| depth < MAX_DEPTH && self.steps.len() < MAX_STEPS) else {
            return Ok(None);
        };
        let mut premises = Vec::new();
        for sign in [true, false] {
            let assumption =
                self.add(leaf(self.support.wording.fact(&self.fact(atom.is(sign))), ProofRule::Assumption));
            known.insert(atom, Decided { truth: sign, step: Some(assumption) });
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
