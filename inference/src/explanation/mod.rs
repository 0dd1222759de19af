//! Why a fact holds, and why premises are inconsistent.
//!
//! A [`Refutation`] by the search shows which individuals and axioms take part, and `statements` gathers the user's
//! own statements about them. Once those are cut down to a [`Support`], `proof` reads a proof off a refutation in it.

mod proof;
mod statements;

use std::sync::Arc;

use dlog_abox_store::{Id, TermKind};
use dlog_translator::PropertyKind;
use dlog_translator::logic::{Conclusion, Origin, Theory};
use dlog_translator::owl::vocabulary::{DIFFERENT_FROM, SAME_AS};
use dlog_translator::owl::{Expression, Fact, Property, Term, Wording};
use dlog_translator::{Hints, Relevant, Saturation, Statement};
use indexmap::IndexSet;

use crate::applied_theory::AppliedTheory;
use crate::bounds::Edges;
use crate::clause_index::{ClauseIndex, Item};
use crate::consistency::{Conflict, Site};
use crate::ground::{GroundAtom, GroundLiteral, Instance, about, anyone};
use crate::model::Model;
use crate::query::{Target, target};
use crate::search::Search;
use crate::stored::{Lookups, encoding, needs_own_concept};
use crate::{Engine, Result};
pub use proof::{ProofRule, ProofStep};

/// Statements that together entail something.
#[derive(Clone)]
pub struct Support {
    /// The axioms and facts.
    pub statements: Vec<Statement>,
    /// Whether none can be left out.
    pub is_minimal: bool,
    /// How their names are written.
    pub wording: Wording,
}

impl Support {
    /// Its axioms, in Manchester syntax.
    pub fn axioms(&self) -> Vec<String> {
        let text = |statement: &Statement| match statement {
            Statement::Axiom(axiom) => Some(self.wording.axiom(axiom)),
            _ => None,
        };
        self.statements.iter().filter_map(text).collect()
    }

    /// Its facts, in Manchester syntax.
    pub fn fact_texts(&self) -> Vec<String> {
        self.facts().map(|fact| self.wording.fact(fact)).collect()
    }

    /// Its facts.
    pub fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.statements.iter().filter_map(|statement| match statement {
            Statement::Fact(fact) => Some(fact),
            _ => None,
        })
    }
}

/// Ground clauses that the stored facts contradict, given that the goal, if any, is false.
pub struct Refutation<'a> {
    engine: Engine<'a>,
    applied: Arc<AppliedTheory>,
    goal: Option<GroundLiteral>,
    instances: Vec<Sourced>,
    /// Individuals that take part by their facts alone.
    others: Vec<Id>,
}

/// An instance, with the axioms that it comes from.
struct Sourced {
    instance: Instance,
    origin: Origin,
}

impl<'a> Refutation<'a> {
    /// A refutation of the premises, at `conflict`.
    pub fn of_conflict(engine: Engine<'a>, conflict: Conflict) -> Result<Self> {
        let applied = engine.theory()?;
        let (instances, others) = match conflict.0 {
            Site::Among(individuals) => (Vec::new(), individuals),
            Site::At(task, source) => {
                let model = source.map(|source| Model::new(source, None));
                let (translation, mut lookups) = (applied.translation(), Lookups::new(engine.snapshot));
                let index =
                    if model.is_some() { translation.all_clauses() } else { applied.analysis.constraints(translation) };
                let search = Search::new(&applied.extensions, index, model, &lookups);
                let instances = search.refutation(None, &[task], &mut lookups)?.unwrap_or_default();
                (sourced(instances, &applied, index), task.individuals().to_vec())
            }
        };
        Ok(Self { engine, applied, goal: None, instances, others })
    }

    /// A refutation of the opposite of `fact`. It has no goal if the clauses do not show the fact,
    /// which then rests on the role box or on data values.
    pub fn of_opposite(engine: Engine<'a>, fact: &Fact) -> Result<Self> {
        let mut extra =
            Hints { asks_equality: matches!(fact, Fact::Link(name, ..) if name == DIFFERENT_FROM), ..Hints::default() };
        let whole = fact;
        let as_member = as_member(&*engine.theory()?, fact);
        let fact = as_member.as_ref().unwrap_or(fact);
        let ends = match whole {
            Fact::Member(_, individual) => [individual.clone(), individual.clone()],
            Fact::Link(_, subject, object) => [subject.clone(), object.clone()],
            Fact::NoLink(_, subject, _) => [subject.clone(), subject.clone()],
        };
        if let Fact::Member(class, _) = fact
            && needs_own_concept(class)
        {
            extra.asked.push(class.clone());
        }
        let applied = engine.theory_with(extra, Saturation::AheadOfTime)?;
        let ids = encoding::ids(engine.snapshot, &ends)?;
        let (x, y) = (ids[0].unwrap_or_else(anyone), ids[1].unwrap_or_else(anyone));
        let mut this =
            Self { engine, applied: Arc::clone(&applied), goal: None, instances: Vec::new(), others: vec![x, y] };
        let (goal, relevant) = match fact {
            Fact::Member(class, _) if let Target::Lit(lit) = target(&engine.premises.relations, &applied, class) => {
                (about(lit, x), applied.analysis.to_class(lit))
            }
            Fact::Link(name, ..)
                if let Some(same) = applied.theory().same
                    && x != y
                    && (name == SAME_AS || name == DIFFERENT_FROM) =>
            {
                let relevant = Relevant { takes_model: true, takes_whole_model: true, ..Relevant::default() };
                (GroundAtom::same(same, x, y).is(name == SAME_AS), Arc::new(relevant))
            }
            Fact::Link(name, ..) if let Some(role) = applied.theory().symbols.role(&Property::named(name)) => {
                (GroundAtom::edge(role, x, y).is(true), applied.analysis.to_role(role))
            }
            _ => return Ok(this),
        };
        let mut lookups = Lookups::new(engine.snapshot);
        let mut instances = None;
        if relevant.takes_model && !relevant.takes_whole_model && applied.known_source().is_none() {
            instances = applied.search_nearby(&lookups).refutation(Some(!goal), &[], &mut lookups)?;
        }
        if instances.is_none() {
            let model = if relevant.takes_model { Some(applied.model(engine.snapshot)?) } else { None };
            instances = applied.search(model, &lookups).refutation(Some(!goal), &[], &mut lookups)?;
        }
        if let Some(instances) = instances {
            this.goal = Some(goal);
            this.instances = sourced(instances, &applied, applied.translation().all_clauses());
        }
        Ok(this)
    }

    fn atoms(&self) -> impl Iterator<Item = GroundAtom> {
        self.instances.iter().flat_map(|sourced| sourced.instance.atoms())
    }

    fn individuals(&self) -> IndexSet<Id> {
        let centres = self.instances.iter().map(|sourced| sourced.instance.centre);
        let ids = self.atoms().flat_map(GroundAtom::individuals).chain(centres).chain(self.others.iter().copied());
        ids.filter(|id| id.unstored_number().is_none() && id.kind() != TermKind::Literal).collect()
    }

    /// Two individuals that it counts as different, if there are such.
    pub fn different_names(&self) -> Result<Option<Vec<Term>>> {
        let (theory, differences) = (self.applied.theory(), &self.applied.extensions.differences);
        let are_names = |pair: &[Id; 2]| {
            theory.has_unique_names && pair.iter().all(|&id| id.kind() == TermKind::Named && differences.is_unique(id))
        };
        let pair = self
            .instances
            .iter()
            .find_map(|Sourced { instance, .. }| taken_as_different(instance, theory).filter(are_names));
        match pair {
            Some(ids) if ids.iter().all(|id| id.unstored_number().is_none()) => {
                Ok(Some(encoding::terms(self.engine.snapshot, &ids)?))
            }
            _ => Ok(None),
        }
    }
}

/// The same as a class assertion, for a link that is shown by no one edge.
fn as_member(base: &AppliedTheory, fact: &Fact) -> Option<Fact> {
    let Fact::Link(name, subject, object) = fact else { return None };
    let (theory, property) = (base.theory(), Property::named(name));
    let is_indirect = match theory.symbols.role(&property) {
        _ if name == SAME_AS
            || name == DIFFERENT_FROM
            || theory.properties.kind(name) == Some(PropertyKind::Annotation) =>
        {
            false
        }
        _ if base.analysis.to_anything.takes_whole_model => true,
        Some(role) => {
            theory.roles.why_not_simple(role).is_some() && !Edges::new(&base.extensions, None).of_role(role).is_exact
        }
        None => !theory.implied_values.is_empty() || !theory.value_groups.is_empty(),
    };
    is_indirect.then(|| Fact::Member(Expression::HasValue(property, object.clone()), subject.clone()))
}

/// Two individuals that would satisfy `instance` by being one.
fn taken_as_different(instance: &Instance, theory: &Theory) -> Option<[Id; 2]> {
    let is_equation = |atom: &GroundAtom| matches!(atom, GroundAtom::Edge(role, ..) if Some(*role) == theory.same);
    let edges = || instance.atoms().filter(|atom| matches!(atom, GroundAtom::Edge(..)) && !is_equation(atom));
    if let Some(equation) = instance.literals.iter().find(|literal| literal.sign && is_equation(&literal.atom)) {
        return Some(equation.atom.individuals());
    }
    let ends: IndexSet<_> = match instance.item {
        Item::Rule(place, _)
            if theory.rules[place].conclusions.iter().any(|conclusion| matches!(conclusion, Conclusion::Same(..))) =>
        {
            edges().map(|edge| edge.individuals()[0]).collect()
        }
        Item::Clause(_) | Item::AtMost(_) | Item::Stars => {
            edges().map(GroundAtom::individuals).map(|[x, y]| if x == instance.centre { y } else { x }).collect()
        }
        _ => return None,
    };
    Some([*ends.first()?, *ends.get_index(1)?])
}

fn sourced(instances: Vec<Instance>, applied: &AppliedTheory, index: &ClauseIndex) -> Vec<Sourced> {
    let with_origin = |instance: Instance| {
        let origin = match instance.item {
            Item::Clause(place) => index.clauses[place].origin.clone(),
            Item::AtMost(place) => applied.theory().at_most[place].origin.clone(),
            Item::Rule(place, _) => applied.theory().rules[place].origin.clone(),
            _ => instance.learned_from.clone().unwrap_or_default(),
        };
        Sourced { instance, origin }
    };
    instances.into_iter().map(with_origin).collect()
}
