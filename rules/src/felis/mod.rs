//! FELIS production rules, from their text to closures. `cycle` runs them.

mod conditions;
mod cycle;
mod grammar;

use dlog_reasoner::Result;

use crate::Set;
use crate::budget::Budget;
use crate::compile::compile;
use crate::machine::Code;
use crate::names::Names;
use crate::relation::Relation;
use crate::rule::{Goal, Question, Variables};
use crate::source::{Notes, Source};
use crate::term::Term;
use conditions::Lowering;
pub use cycle::Effects;
use grammar::{Condition, Kind, Statement, Verb};

/// The word that puts an individual in a class: `(oedipus a Patricide)`.
const IS_A: &str = "a";

pub struct Program<'a>(Vec<(&'a Source, Statement)>);

pub struct Productions {
    facts: Set<Term>,
    rules: Vec<Production>,
    /// Each pattern of each condition.
    triggers: Relation<Trigger>,
    is_a: Term,
}

struct Production {
    /// Where it is in the text.
    place: String,
    variables: u32,
    condition: Code,
    /// The variables that every solution of the condition binds. Their values make an instance.
    key: Term,
    /// It works out the functions in `operands`, the tuple of what the `verbs` act on.
    functions: Code,
    operands: Term,
    verbs: Vec<Verb>,
}

/// Finds the instances of a rule that a fact could bear on, through one of its patterns.
struct Trigger {
    rule: usize,
    /// The variables of the pattern that are in the key.
    seeds: Set<u32>,
    /// In the order that suits those being bound.
    condition: Code,
}

impl<'a> Program<'a> {
    pub fn parse(sources: &'a [Source], notes: &Notes) -> Result<Self> {
        let mut statements = Vec::new();
        notes.word(IS_A);
        for source in sources {
            let parsed = grammar::program(&source.text, notes).map_err(|error| source.syntax_error(&error))?;
            statements.extend(parsed.into_iter().map(|statement| (source, statement)));
        }
        Ok(Self(statements))
    }

    pub fn compile(self, names: &Names, budget: &Budget<'_>) -> Result<Productions> {
        let is_a = names.resolved(&Term::name(IS_A));
        let mut all = Productions { facts: Set::default(), rules: Vec::new(), triggers: Relation::default(), is_a };
        for (source, Statement { offset, kind, variables }) in self.0 {
            match kind {
                Kind::Fact(fact) if fact.is_ground() => _ = all.facts.insert(names.resolved(&fact)),
                Kind::Fact(_) => {
                    return Err(source.fault(
                        offset,
                        "a fact has a variable; if it is an action, join it with `and` or close its rule with `end`",
                    ));
                }
                Kind::Rule(condition, actions) => {
                    all.add(&condition, actions, &mut Lowering::new(names, variables, (source, offset), budget))?
                }
            }
        }
        Ok(all)
    }
}

impl Productions {
    fn add(&mut self, condition: &Condition, actions: Vec<(Verb, Term)>, lowering: &mut Lowering<'_>) -> Result<()> {
        let (whole, key) = lowering.condition(condition, &Set::default())?;
        let (mut functions, mut operands, mut triggers) = (Vec::new(), Vec::new(), Vec::new());
        for (verb, action) in &actions {
            lowering.must_be_bound(action, &key)?;
            operands.push(match (verb, action.as_call()) {
                (Verb::Execute, Some(("print", parts))) => lowering.evaluated_parts(parts, &mut functions)?,
                (Verb::Execute, Some(("halt", []))) => Term::nil(),
                (Verb::Execute, _) => return Err(lowering.fault("execute takes (print …) or (halt)")),
                _ => lowering.evaluated_parts(action.parts(), &mut functions)?,
            });
        }
        for pattern in conditions::patterns(condition, true) {
            let mut seeds = Set::default();
            pattern.add_variables(&mut seeds);
            seeds.retain(|variable| key.contains(variable));
            triggers.push((lowering.names.resolved(pattern), lowering.condition(condition, &seeds)?.0, seeds));
        }
        let variables = lowering.variables.count();
        for (pattern, condition, seeds) in triggers {
            self.triggers
                .push(pattern, Trigger { rule: self.rules.len(), seeds, condition: compile(condition, variables)? });
        }
        self.rules.push(Production {
            place: lowering.place(),
            variables,
            condition: compile(whole, variables)?,
            key: Term::tuple(key.into_iter().map(Term::Variable)),
            functions: compile(Goal::And(functions), variables)?,
            operands: Term::tuple(operands),
            verbs: actions.into_iter().map(|(verb, _)| verb).collect(),
        });
        Ok(())
    }
}

pub struct ParsedGoal<'a>(&'a Source, Condition, Variables);

impl<'a> ParsedGoal<'a> {
    pub fn parse(source: &'a Source, notes: &Notes) -> Result<Self> {
        let goal = grammar::goal(&source.text, notes).map_err(|error| source.syntax_error(&error))?;
        Ok(Self(source, goal, notes.variables.take()))
    }

    pub fn lower(self, names: &Names, budget: &Budget<'_>) -> Result<(Question, Vec<String>)> {
        let Self(source, condition, variables) = self;
        let mut lowering = Lowering::new(names, variables, (source, 0), budget);
        let (goal, key) = lowering.condition(&condition, &Set::default())?;
        let shown = lowering.variables.shown().filter(|(_, place)| key.contains(place));
        let (names, places): (_, Vec<_>) = shown.map(|(name, place)| (name.to_owned(), Term::Variable(place))).unzip();
        Ok((Question { goal, template: Term::tuple(places), variables: lowering.variables.count() }, names))
    }
}
