//! Orders the names of a TBox: by contexts, and where those leave a question open, by the search.

use std::time::Instant;

use dlog_translator::logic::{Concept, Theory};
use dlog_translator::owl::Name;

use dlog_translator::{Hints, PropertyKinds, normalise};

use super::contexts::{Compiler, Contexts, Nominal, Question, Subsumers};
use super::data_properties::DataQuestions;
use super::probe::Probe;
use super::properties::RoleQuestions;
use super::{Classification, Progress, Taxonomy, class_name, named_classes};
use crate::{Engine, Error, Premises, Result};

/// All that a [`Classification`] takes, but for the facts.
pub struct Classifier {
    theory: Theory,
    contexts: Contexts,
    hints: Hints,
    kinds: PropertyKinds,
    roles: RoleQuestions,
    data: DataQuestions,
    /// For `owl:Thing`, the classes, the object properties and the data properties, in this order.
    questions: Vec<Question>,
}

/// Those of the TBox, without any that questions add.
fn classes(theory: &Theory) -> impl Iterator<Item = (Concept, &Name)> {
    named_classes(theory).take_while(|(concept, _)| concept.index() < theory.additions.base_concepts)
}

impl Classifier {
    /// It reads no fact.
    pub fn new(premises: &Premises) -> Self {
        let (started, axioms, hints, kinds) =
            (Instant::now(), &premises.tbox.axioms, &premises.hints, premises.kinds().clone());
        let (roles, data) = (RoleQuestions::new(&kinds), DataQuestions::new(&kinds));
        let asked = roles.asked().chain(data.asked()).collect();
        let mut theory = normalise(axioms, &Hints { asked, ..hints.clone() }, kinds.clone());
        tracing::debug!(clauses = theory.clauses.len(), elapsed = ?started.elapsed(), "normalised");

        let mut compiler = Compiler::new(&theory, axioms);
        let of_classes = [None].into_iter().chain(classes(&theory).map(|(concept, _)| Some(concept)));
        let of_properties = roles.atoms(&theory, &mut compiler).into_iter().chain(data.atoms(&theory));
        let mut questions = Vec::from_iter(of_classes.map(|atom| Question { atom, is_for_additions: false }));
        questions.extend(of_properties.map(|atom| Question { atom, is_for_additions: true }));
        let contexts = Contexts::new(compiler);
        theory.clauses = Vec::new();
        tracing::debug!(elapsed = ?started.elapsed(), "made the rules for contexts");
        Self { theory, contexts, hints: hints.clone(), kinds, roles, data, questions }
    }

    /// `engine` must have the same axioms and hints. If it has any facts, they must be consistent.
    pub fn classify(self, engine: &Engine<'_>, progress: &Progress) -> Result<Classification> {
        let Self { theory, mut contexts, hints, kinds, roles, data, questions } = self;
        let (started, rests_on_facts) = (Instant::now(), !theory.concluded_nominals.is_empty());
        if rests_on_facts {
            contexts.set_nominals(Nominal::all(&*engine.theory()?, engine.snapshot)?);
        }
        progress.expect(questions.len());
        let mut of_classes = contexts.answer(&questions, &engine.stop(), progress)?;
        drop(contexts);
        tracing::debug!(elapsed = ?started.elapsed(), "answered from contexts");

        let classes = Vec::from_iter(classes(&theory));
        let mut of_roles = of_classes.split_off(classes.len() + 1);
        let of_data = of_roles.split_off(roles.len());
        let classes = order_classes(engine, &theory, &classes, of_classes, progress)?;
        tracing::debug!(elapsed = ?started.elapsed(), "ordered the classes");
        let mut properties = roles.supers(engine, &theory, of_roles)?;
        properties.extend(data.supers(engine, &theory, of_data)?);
        tracing::debug!(elapsed = ?started.elapsed(), "classified");
        let (properties, may_have_gaps) = (Taxonomy::of_names(&properties), theory.may_have_gaps());
        Ok(Classification { classes, properties, hints, kinds, rests_on_facts, may_have_gaps })
    }
}

/// `found` has the subsumers of `owl:Thing`, and then those of each of `classes`.
fn order_classes(
    engine: &Engine<'_>,
    theory: &Theory,
    classes: &[(Concept, &Name)],
    found: Vec<Subsumers>,
    progress: &Progress,
) -> Result<Taxonomy> {
    let atoms = Vec::from_iter([None].into_iter().chain(classes.iter().map(|&(concept, _)| Some(concept))));
    let mut found = settle(engine, theory, &atoms, found, progress)?.into_iter();
    let universal = found.next().flatten().ok_or(Error::NoModel)?;

    let mut order = Vec::from_iter(0..classes.len());
    order.sort_unstable_by_key(|&place| classes[place].1);
    let mut ranks = vec![0; theory.symbols.concepts().len()];
    order.iter().zip(0..).for_each(|(&place, rank)| ranks[classes[place].0.index()] = rank);
    let ranked = |concepts: Vec<Concept>| Vec::from_iter(concepts.into_iter().map(|concept| ranks[concept.index()]));
    let mut supers = vec![None; classes.len()];
    for (&(concept, _), subsumers) in classes.iter().zip(found) {
        supers[ranks[concept.index()] as usize] = subsumers.map(ranked);
    }
    let names = Vec::from_iter(order.into_iter().map(|place| classes[place].1.as_str()));
    Ok(Taxonomy::new(&names, &supers, ranked(universal)))
}

/// The subsumers of each of `classes`, or `None` for all. The search settles what has not been `found`.
fn settle(
    engine: &Engine<'_>,
    theory: &Theory,
    classes: &[Option<Concept>],
    found: Vec<Subsumers>,
    progress: &Progress,
) -> Result<Vec<Option<Vec<Concept>>>> {
    let (mut settled, mut open) = (vec![None; classes.len()], Vec::new());
    for (place, subsumers) in found.into_iter().enumerate() {
        match subsumers {
            Subsumers::Between { known, possible } if !possible.is_empty() => {
                open.push(Open { place, known, possible: Some(possible) })
            }
            Subsumers::AtLeast(known) => open.push(Open { place, known, possible: None }),
            _ => settled[place] = subsumers.into_known(),
        }
    }
    tracing::debug!(open = open.len(), "left classes to the search");
    if open.is_empty() {
        return Ok(settled);
    }
    progress.expect(open.len());
    let mut probe = Probe::new(&*engine.theory()?, engine.snapshot)?;
    // A class has no subsumer that one below it lacks, so those come first.
    open.sort_by_key(|open| std::cmp::Reverse(open.known.len()));
    for mut open in open {
        let class = classes[open.place];
        let below = settled.iter().flatten().filter(|supers| class.is_none_or(|class| supers.contains(&class)));
        below.for_each(|supers| open.keep_among(supers));
        let is_open = |concept: Concept| match &open.possible {
            Some(possible) => possible.contains(&concept),
            None => class_name(theory, concept).is_some() && !open.known.contains(&concept),
        };
        let is_settled = open.possible.as_ref().is_some_and(Vec::is_empty);
        let more = if is_settled { Some(Vec::new()) } else { probe.consequences(class, is_open)? };
        settled[open.place] = more.map(|more| [open.known, more].concat());
        progress.advance(1);
    }
    Ok(settled)
}

/// A class that contexts have left open.
struct Open {
    place: usize,
    known: Vec<Concept>,
    /// Its other subsumers are among these. `None` if they may be any, and it may be unsatisfiable.
    possible: Option<Vec<Concept>>,
}

impl Open {
    /// Takes note that a satisfiable class below it has just these `supers`.
    fn keep_among(&mut self, supers: &[Concept]) {
        match &mut self.possible {
            Some(possible) => possible.retain(|concept| supers.contains(concept)),
            None => self.possible = Some(supers.iter().copied().filter(|sup| !self.known.contains(sup)).collect()),
        }
    }
}
