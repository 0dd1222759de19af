//! Why a fact holds, and why premises are inconsistent.
//!
//! A [`Refutation`] by the search shows which individuals and axioms take part, and `statements` gathers the user's
//! own statements about them. Once those are cut down to a [`Support`], `proof` reads a proof off a refutation in it.

mod proof;
mod statements;

use std::sync::Arc;

use dlog_abox_store::{Id, TermKind};
use dlog_translator::logic::Origin;
use dlog_translator::owl::{Fact, Property, Term};
use dlog_translator::{Hints, Saturation, Statement};
use indexmap::IndexSet;

use crate::applied_theory::AppliedTheory;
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
pub struct Support {
    /// The axioms and facts.
    pub statements: Vec<Statement>,
    /// Whether none can be left out.
    pub is_minimal: bool,
}

impl Support {
    /// Its axioms, in Manchester syntax.
    pub fn axioms(&self) -> Vec<String> {
        let text = |statement: &Statement| match statement {
            Statement::Axiom(axiom) => Some(axiom.to_string()),
            _ => None,
        };
        self.statements.iter().filter_map(text).collect()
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
        let mut extra = Hints::default();
        let ends = match fact {
            Fact::Member(class, individual) => {
                if needs_own_concept(class) {
                    extra.asked.push(class.clone());
                }
                [individual.clone(), individual.clone()]
            }
            Fact::Link(_, subject, object) => [subject.clone(), object.clone()],
            Fact::NoLink(_, subject, _) => [subject.clone(), subject.clone()],
        };
        let applied = engine.theory_with(extra, Saturation::AheadOfTime)?;
        let ids = encoding::ids(engine.snapshot, &ends)?;
        let (x, y) = (ids[0].unwrap_or_else(anyone), ids[1].unwrap_or_else(anyone));
        let mut this =
            Self { engine, applied: Arc::clone(&applied), goal: None, instances: Vec::new(), others: vec![x, y] };
        let (goal, relevant) = match fact {
            Fact::Member(class, _) if let Target::Lit(lit) = target(&engine.premises.relations, &applied, class) => {
                (about(lit, x), applied.analysis.to_class(lit))
            }
            Fact::Link(name, ..) if let Some(role) = applied.theory().symbols.role(&Property::named(name)) => {
                (GroundAtom::edge(role, x, y).is(true), applied.analysis.to_role(role))
            }
            _ => return Ok(this),
        };
        let mut lookups = Lookups::new(engine.snapshot);
        let mut instances = None;
        if relevant.open_groups && applied.known_source().is_none() {
            instances = applied.search_nearby(&lookups).refutation(Some(!goal), &[], &mut lookups)?;
        }
        if instances.is_none() {
            let model = if relevant.open_groups { Some(applied.model(engine.snapshot)?) } else { None };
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
        let ids = self.atoms().flat_map(GroundAtom::individuals).chain(self.others.iter().copied());
        ids.filter(|id| id.unstored_number().is_none() && id.kind() != TermKind::Literal).collect()
    }

    /// Two individuals that it counts as different, if there are such.
    pub fn different_names(&self) -> Result<Option<Vec<Term>>> {
        let pair = self.instances.iter().find_map(|Sourced { instance, .. }| {
            let neighbours = instance.atoms().filter_map(|atom| match atom {
                GroundAtom::Edge(_, x, y) => Some(if x == instance.centre { y } else { x }),
                GroundAtom::Class(..) => None,
            });
            let neighbours: IndexSet<_> = neighbours.collect();
            Some([*neighbours.first()?, *neighbours.get_index(1)?])
        });
        match pair {
            Some(ids) if ids.iter().all(|id| id.unstored_number().is_none()) => {
                Ok(Some(encoding::terms(self.engine.snapshot, &ids)?))
            }
            _ => Ok(None),
        }
    }
}

fn sourced(instances: Vec<Instance>, applied: &AppliedTheory, index: &ClauseIndex) -> Vec<Sourced> {
    let with_origin = |instance: Instance| {
        let origin = match instance.item {
            Item::Clause(place) => index.clauses[place].origin.clone(),
            Item::AtMost(place) => applied.theory().at_most[place].origin.clone(),
            Item::Stars => instance.learned_from.clone().unwrap_or_default(),
        };
        Sourced { instance, origin }
    };
    instances.into_iter().map(with_origin).collect()
}
