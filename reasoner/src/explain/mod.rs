//! Why a fact holds, and why a knowledge base is inconsistent.
//!
//! A refutation by the search shows which individuals and axioms take part. `support` gathers the
//! user's statements about them and cuts those down until none can be left out. `proof` then
//! reads a proof off a refutation in what is left.

mod proof;
mod row;
mod support;

use std::time::{Duration, Instant};

use dlog_abox_store::{Id, TermKind};
use dlog_translator::logic::Origin;
use dlog_translator::owl::{Expression, Fact, Term, local_name};
use dlog_translator::{RdfFormat, RdfWriter, Statement};
use indexmap::IndexSet;

use crate::consistency::{self, Conflict};
use crate::data::{Facts, class_literal, encoding};
use crate::query::{self, Argument, Atom, Query, Target};
use crate::search::{self, ClauseIndex, Instance, Item, Literal, Search, about};
use crate::version::{Binding, Reading};
use crate::{Clash, Error, Explanation, GraphFact, Result};
pub(crate) use row::{Grounding, ground, of_atoms};
use support::{Lab, Support};

const MAX_CLASHES: usize = 10;
/// How long cutting down may take: for one explanation, and for all the clashes of a version.
const MINIMISING_TIME: Duration = Duration::from_secs(10);

/// Ground clauses that the stored facts contradict, given that the goal, if any, is false.
struct Refutation {
    binding: std::sync::Arc<Binding>,
    goal: Option<Literal>,
    /// Each with its origin.
    instances: Vec<(Instance, Origin)>,
    /// Individuals that take part by their facts alone.
    others: Vec<Id>,
}

impl Refutation {
    fn new(
        binding: std::sync::Arc<Binding>,
        index: &ClauseIndex,
        goal: Option<Literal>,
        instances: Vec<Instance>,
    ) -> Self {
        let with_origin = |instance: Instance| {
            let origin = match instance.item {
                Item::Clause(place) => index.clauses[place].origin.clone(),
                Item::AtMost(place) => binding.translation().theory.at_most[place].origin.clone(),
                Item::Stars => instance.learned_from.clone().unwrap_or_default(),
            };
            (instance, origin)
        };
        Self { instances: instances.into_iter().map(with_origin).collect(), binding, goal, others: Vec::new() }
    }

    fn individuals(&self) -> IndexSet<Id> {
        let atoms = self.instances.iter().flat_map(|(instance, _)| instance.atoms());
        let ids = atoms.flat_map(search::Atom::individuals).chain(self.others.iter().copied());
        ids.filter(|id| id.unstored_number().is_none() && id.kind() != TermKind::Literal).collect()
    }

    fn origin(&self) -> Origin {
        self.instances.iter().map(|(_, origin)| origin).collect()
    }

    /// Two individuals that an instance counts as different.
    fn different_names(&self) -> Option<[Id; 2]> {
        self.instances.iter().find_map(|(instance, _)| {
            let neighbours = instance.atoms().filter_map(|atom| match atom {
                search::Atom::Edge(_, x, y) => Some(if x == instance.centre { y } else { x }),
                search::Atom::Class(..) => None,
            });
            let neighbours: IndexSet<_> = neighbours.collect();
            Some([*neighbours.first()?, *neighbours.get_index(1)?])
        })
    }
}

fn refute_conflict(reading: &Reading<'_>, conflict: Conflict) -> Result<Refutation> {
    let (binding, mut facts) = (reading.binding()?, Facts::new(reading.snapshot));
    let translation = binding.translation();
    let index = if matches!(conflict, Conflict::At(_, Some(_))) {
        translation.all_clauses()
    } else {
        binding.analysis.constraints(translation)
    };
    let (instances, others) = match conflict {
        Conflict::Among(individuals) => (None, individuals),
        Conflict::At(task, model) => (
            Search::new(&binding.sources, index, model, &facts).refutation(None, &[task], &mut facts)?,
            task.individuals().to_vec(),
        ),
    };
    Ok(Refutation {
        others,
        ..Refutation::new(std::sync::Arc::clone(&binding), index, None, instances.unwrap_or_default())
    })
}

/// A refutation of the opposite of `fact`. It has no goal if the clauses do not show the fact,
/// which then rests on the role box or on data values.
fn refute_opposite(reading: &Reading<'_>, fact: &Fact) -> Result<Refutation> {
    let (Fact::Member(_, subject) | Fact::Link(_, subject, _) | Fact::NoLink(_, subject, _)) = fact;
    let object = if let Fact::Link(_, _, object) = fact { object } else { subject };
    let asked = |class: &&Expression| !class.is_thing() && class_literal(class).is_none();
    let binding = reading.binding_with(
        |hints| {
            hints.asked.extend(if let Fact::Member(class, _) = fact {
                Some(class).filter(asked).cloned()
            } else {
                None
            })
        },
        true,
    )?;
    let ids = encoding::ids(reading.snapshot, &[subject.clone(), object.clone()])?;
    let [x, y] = [0, 1].map(|place| ids[place].unwrap_or_else(consistency::anyone));
    let translation = binding.translation();
    let goal = match fact {
        Fact::Member(class, _) if let Target::Lit(lit) = query::target(reading, &binding, class) => {
            Some((about(lit, x), binding.analysis.to_class(lit).open_groups))
        }
        Fact::Link(name, ..)
            if let Some(role) = translation.theory.symbols.role(&dlog_translator::owl::Property::named(name)) =>
        {
            Some(((search::Atom::edge(role, x, y), true), binding.analysis.to_role(role).open_groups))
        }
        _ => None,
    };
    let (mut facts, mut found) = (Facts::new(reading.snapshot), None);
    if let Some(((atom, sign), is_open)) = goal {
        let model = is_open.then(|| consistency::model(&binding, &mut facts)).transpose()?;
        found = Search::new(&binding.sources, translation.all_clauses(), model, &facts).refutation(
            Some((atom, !sign)),
            &[],
            &mut facts,
        )?;
    }
    let goal = goal.filter(|_| found.is_some()).map(|(goal, _)| goal);
    Ok(Refutation {
        others: vec![x, y],
        ..Refutation::new(std::sync::Arc::clone(&binding), translation.all_clauses(), goal, found.unwrap_or_default())
    })
}

pub(crate) fn fact(reading: &Reading<'_>, query: &Query) -> Result<Explanation> {
    let goal = match query.atoms.as_slice() {
        [Atom::Class(class, Argument::Constant(individual))] => Fact::Member(class.clone(), individual.clone()),
        [Atom::Property(property, Argument::Constant(subject), Argument::Constant(object))] => {
            Fact::Link(property.name.clone(), subject.clone(), object.clone())
        }
        _ => {
            return Err(Error::Invalid(
                "an explanation is for one atom without variables, such as Ans(iocaste)".into(),
            ));
        }
    };
    let answer = query::ask(reading, query)?;
    if answer.rows.is_empty() {
        return Ok(Explanation { complete: answer.complete, warnings: answer.warnings, ..Explanation::default() });
    }
    let lab = Lab::new(reading, Some(query), Instant::now() + MINIMISING_TIME);
    let support = lab.support(&refute_opposite(reading, &goal)?)?;
    let proof = Lab::new(reading, Some(query), Instant::now() + MINIMISING_TIME)
        .look_at(&support.statements, |small| proof::of(small, &refute_opposite(small, &goal)?, &goal, &support))?;
    let mut document = Vec::new();
    let mut writer = RdfWriter::new(&mut document, RdfFormat::Turtle, []);
    for statement in &support.statements {
        match statement {
            Statement::Axiom(axiom) => writer.axiom(axiom)?,
            Statement::Fact(fact) => writer.fact(fact)?,
            _ => {}
        }
    }
    writer.finish()?;
    Ok(Explanation {
        entailed: true,
        complete: true,
        axioms: support.axioms(),
        facts: support.facts().map(Fact::to_string).collect(),
        graph: graph(&support),
        minimal: support.is_minimal,
        document: String::from_utf8_lossy(&document).into_owned(),
        proof: proof.flatten().unwrap_or_else(|| proof::in_one_step(&goal, &support)),
        warnings: Vec::new(),
    })
}

pub(crate) fn clashes(reading: &Reading<'_>) -> Result<Vec<Clash>> {
    let deadline = Instant::now() + MINIMISING_TIME;
    let mut clashes = Vec::new();
    for conflict in consistency::conflicts(reading, MAX_CLASHES)? {
        if !clashes.is_empty() && Instant::now() >= deadline {
            break;
        }
        let (lab, refutation) = (Lab::new(reading, None, deadline), refute_conflict(reading, conflict)?);
        let support = lab.support(&refutation)?;
        let names = |reading: &Reading<'_>, refutation: &Refutation| {
            refutation
                .different_names()
                .filter(|ids| ids.iter().all(|id| id.unstored_number().is_none()))
                .map(|ids| encoding::terms(reading.snapshot, &ids))
                .transpose()
        };
        let in_support = lab.look_at(&support.statements, |small| match consistency::conflicts(small, 1)?.pop() {
            Some(conflict) => names(small, &refute_conflict(small, conflict)?),
            None => Ok(None),
        });
        let clash = describe(&support, in_support?.map_or_else(|| names(reading, &refutation), Ok)?);
        if !clashes.contains(&clash) {
            clashes.push(clash);
        }
    }
    Ok(clashes)
}

fn full_name(term: &Term) -> Option<String> {
    match term {
        Term::Named(name) => Some(name.clone()),
        Term::Blank(label) => Some(format!("_:{label}")),
        Term::Literal(_) => None,
    }
}

fn graph(support: &Support) -> Vec<GraphFact> {
    let taken_apart = |fact: &Fact| {
        let (subject, predicate, object) = match fact {
            Fact::Member(class, individual) => (individual, class.to_string(), None),
            Fact::Link(property, subject, object) => (subject, local_name(property).to_owned(), Some(object)),
            Fact::NoLink(property, subject, object) => (subject, format!("not {}", local_name(property)), Some(object)),
        };
        let name = |term: &Term| full_name(term).unwrap_or_else(|| term.to_string());
        let is_value = matches!(object, Some(Term::Literal(_)));
        GraphFact { subject: name(subject), predicate, object: object.map(name), is_value }
    };
    support.facts().map(taken_apart).collect()
}

fn describe(support: &Support, different: Option<Vec<Term>>) -> Clash {
    let (axioms, facts) = (support.axioms(), support.facts().map(Fact::to_string).collect::<Vec<_>>());
    let listed = |items: &[String]| {
        let quoted: Vec<_> = items.iter().take(6).map(|item| format!("`{item}`")).collect();
        quoted.join(", ")
            + &items
                .len()
                .checked_sub(6)
                .filter(|&more| more > 0)
                .map_or(String::new(), |more| format!(" and {more} more"))
    };
    let mut message = match (facts.len(), axioms.is_empty()) {
        (0, _) => format!("no individual can satisfy {}", listed(&axioms)),
        (_, true) => format!("{} cannot hold", listed(&facts)),
        (1, _) => format!("{} contradicts {}", listed(&facts), listed(&axioms)),
        _ => format!("{} contradict {}", listed(&facts), listed(&axioms)),
    };
    let unique_names = different.and_then(|terms| Some([full_name(terms.first()?)?, full_name(terms.get(1)?)?]));
    if let Some([first, second]) = &unique_names {
        message += &format!(
            ". This rests on unique names: <{first}> and <{second}> are taken to be different individuals; if they are one, say so with owl:sameAs"
        );
    }
    let individuals = support.facts().flat_map(|fact| match fact {
        Fact::Member(_, individual) => vec![individual],
        Fact::Link(_, subject, object) | Fact::NoLink(_, subject, object) => vec![subject, object],
    });
    Clash {
        message,
        individuals: individuals.filter_map(full_name).collect::<IndexSet<_>>().into_iter().collect(),
        axioms,
        facts,
        graph: graph(support),
        unique_names,
    }
}
