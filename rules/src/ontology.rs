//! Atoms over classes and properties, answered by the reasoner for a whole set of goals at a time.
//!
//! A question is such an atom, with a variable for each argument that is not known.

use dlog_reasoner::view::vocabulary::SAME_AS;
use dlog_reasoner::view::{Argument, Changes, Fact, RuleAtom, View};
use dlog_reasoner::{Error, Result};
use rustc_hash::FxHashMap;

use crate::budget::{Budget, STEP};
use crate::names::Names;
use crate::proximity::Proximity;
use crate::relation::Facts;
use crate::term::Term;
use crate::{Map, Set};

const OPEN: Term = Term::Variable(0);
/// What a query or an overlay counts for, as it takes far longer than a step.
const STEPS_OF_A_REQUEST: u64 = 100;

pub struct Ontology<'a> {
    pub names: &'a Names,
    /// The knowledge base, and then the same under assumed facts.
    worlds: Vec<World<'a>>,
    by_assumptions: FxHashMap<(usize, Vec<Fact>), usize>,
    /// Why an answer may be missing.
    pub doubts: Set<String>,
    pub queries: u64,
}

struct World<'a> {
    view: View<'a>,
    asked: FxHashMap<Term, Completeness>,
    answers: Facts,
}

/// Whether `answers` has all the answers to a question.
#[derive(Clone, Copy)]
enum Completeness {
    Complete,
    /// With the place in `doubts` of the first reason why not.
    Doubted(usize),
}

impl<'a> World<'a> {
    fn new(view: View<'a>) -> Self {
        Self { view, asked: FxHashMap::default(), answers: Facts::default() }
    }

    /// How this question was answered, or one that leaves more arguments open. `None` if neither has been asked.
    fn completeness(&self, question: &Term) -> Option<Completeness> {
        let (name, arguments) = question.parts().split_first()?;
        // Each bit of `opened` stands for one argument.
        (0..1_usize << arguments.len()).find_map(|opened| {
            let argument = |place: usize| if opened & (1 << place) == 0 { arguments[place].clone() } else { OPEN };
            let more_open = Term::tuple([name.clone()].into_iter().chain((0..arguments.len()).map(argument)));
            self.asked.get(&more_open).copied()
        })
    }
}

impl<'a> Ontology<'a> {
    pub fn new(view: &View<'a>, names: &'a Names) -> Self {
        Self {
            names,
            worlds: vec![World::new(view.clone())],
            by_assumptions: FxHashMap::default(),
            doubts: Set::default(),
            queries: 0,
        }
    }

    /// The world that has `facts` too. It fails with the clash if there is none.
    pub fn assuming(&mut self, world: usize, facts: Vec<Fact>, budget: &Budget<'_>) -> Result<usize> {
        let key = (world, facts);
        match self.by_assumptions.get(&key) {
            _ if key.1.is_empty() => Ok(world),
            Some(&known) => Ok(known),
            None => {
                budget.spend(STEPS_OF_A_REQUEST * STEP * self.worlds.len().isqrt() as u64)?;
                let view = self.worlds[world].view.assuming(&Changes { removed: Vec::new(), added: key.1.clone() })?;
                self.worlds.push(World::new(view));
                Ok(*self.by_assumptions.entry(key).or_insert(self.worlds.len() - 1))
            }
        }
    }

    /// Those whose answers may unify with `goal`.
    pub fn questions(&mut self, goal: &Term, proximity: &Proximity, budget: &Budget<'_>) -> Result<Vec<Term>> {
        let Some((predicate, arguments @ ([_] | [_, _]))) =
            goal.parts().split_first().filter(|_| !self.names.is_empty())
        else {
            return Ok(Vec::new());
        };
        let mut questions: Vec<Vec<Term>> = match predicate {
            Term::Variable(_) => {
                self.names.predicates(arguments.len()).into_iter().map(|name| vec![name.clone()]).collect()
            }
            _ => {
                self.doubts.extend(self.names.why_unanswered(predicate, arguments.len()));
                let known =
                    proximity.around(predicate).filter(|name| self.names.predicate(name, arguments.len()).is_some());
                known.map(|name| vec![name.clone()]).collect()
            }
        };
        for argument in arguments {
            let choices: Vec<_> = match argument {
                Term::Variable(_) => vec![OPEN],
                Term::Constant(_) => proximity.around(argument).cloned().collect(),
                Term::Compound(_) => Vec::new(),
            };
            budget.spend((questions.len() * choices.len()) as u64 * STEP)?;
            let longer = |start: &Vec<Term>| {
                Vec::from_iter(choices.iter().map(|choice| [start, std::slice::from_ref(choice)].concat()))
            };
            questions = questions.iter().flat_map(longer).collect();
        }
        Ok(questions.into_iter().map(Term::tuple).collect())
    }

    pub fn has_asked(&self, world: usize, question: &Term) -> bool {
        self.worlds[world].completeness(question).is_some()
    }

    /// Makes one query of all that differ only in their known arguments.
    pub fn ask(&mut self, questions: Vec<(usize, &Term)>, budget: &Budget<'_>) -> Result<()> {
        let mut groups = Map::<_, Set<&Term>>::default();
        for (world, question) in questions {
            let known = Vec::from_iter(question.parts()[1..].iter().map(Term::is_ground));
            groups.entry((known, world, &question.parts()[0])).or_default().insert(question);
        }
        // The more open ones go first, and may answer the others.
        groups.sort_by(|(a, ..), _, (b, ..), _| a.cmp(b));
        for ((known, world, name), mut questions) in groups {
            let world = &mut self.worlds[world];
            questions.retain(|question| world.completeness(question).is_none());
            let Some(predicate) = self.names.predicate(name, known.len()).filter(|_| !questions.is_empty()) else {
                continue;
            };
            let values = |place: usize| Set::from_iter(questions.iter().map(|question| &question.parts()[place + 1]));
            let among = (0..known.len()).filter(|&place| known[place]);
            let among =
                among.map(|place| (place.to_string(), values(place).into_iter().filter_map(Term::to_rdf).collect()));
            let arguments = (0..known.len()).map(|place| Argument::Variable(place.to_string())).collect();
            let answer = world.view.solve(&[RuleAtom { predicate, arguments }], &among.collect::<Vec<_>>())?;
            budget.spend(STEPS_OF_A_REQUEST * STEP + answer.rows.len() as u64)?;
            self.queries += 1;
            for row in answer.rows {
                world.answers.insert(Term::tuple([name.clone()].into_iter().chain(row.into_iter().map(Term::from))));
            }
            let doubts = answer.warnings.iter().filter(|_| !answer.complete);
            let doubt = doubts.map(|doubt| self.doubts.insert_full(crate::swrl::reworded(doubt)).0).min();
            let completeness = doubt.map_or(Completeness::Complete, Completeness::Doubted);
            world.asked.extend(questions.into_iter().map(|question| (question.clone(), completeness)));
        }
        Ok(())
    }

    /// The facts for a question that has been asked. Under a negation, one that is missing could make an answer wrong.
    pub fn answers(&self, world: usize, question: &Term, must_be_complete: bool) -> Result<Vec<Term>> {
        let world = &self.worlds[world];
        // Two names are the same only if that is stated.
        let is_settled =
            matches!(question.as_call(), Some((SAME_AS, both)) if both.iter().all(|term| term.as_name().is_some()));
        if must_be_complete
            && !is_settled
            && let Some(Completeness::Doubted(doubt)) = world.completeness(question)
        {
            let (name, doubt) = (question.as_call().unwrap_or_default().0, &self.doubts[doubt]);
            return Err(Error::Unsupported(format!(
                "a negation or findall rests on {name}, whose facts may be incomplete: {doubt}"
            )));
        }
        let mut facts = world.answers.candidates(question);
        let fits = |(wanted, part): (&Term, &Term)| !wanted.is_ground() || wanted == part;
        facts.retain(|fact| {
            fact.parts().len() == question.parts().len() && question.parts().iter().zip(fact.parts()).all(fits)
        });
        Ok(facts)
    }
}
