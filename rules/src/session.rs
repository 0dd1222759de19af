//! A program that is compiled for one state of a knowledge base, and takes goals.

use std::time::Instant;

use dlog_reasoner::view::{Changes, View};
use dlog_reasoner::{Error, Result};

use crate::budget::{Budget, Limits};
use crate::compile::{compile, has_grades};
use crate::felis::{Effects, Productions};
use crate::machine::{Database, Machine, Support};
use crate::names::Names;
use crate::ontology::Ontology;
use crate::print::Printer;
use crate::proximity::rounded;
use crate::rule::{Question, Rules};
use crate::source::{Notes, Source};
use crate::term::{Constant, Term};
use crate::unify::Bindings;
use crate::{Answers, Cost, Map, Notation, Run, Set, Solution, Value, bousi, felis, n3, swrl};

pub struct Session<'a> {
    view: &'a View<'a>,
    notation: Notation,
    limits: Limits,
    names: Names,
    database: Database,
    usage: bousi::Usage,
    productions: Option<Productions>,
    /// About the rules of the ontology that are not run.
    warnings: Vec<String>,
}

impl<'a> Session<'a> {
    pub fn new(notation: Notation, sources: &[Source], view: &'a View<'a>, limits: Limits) -> Result<Self> {
        let (mut names, mut rules, notes) = (Names::new(view), Rules::default(), Notes::default());
        let (warnings, budget) = (swrl::add_rules(view, &mut names, &mut rules), Self::reading_budget(view, limits));
        let (mut usage, mut productions) = (bousi::Usage::default(), None);
        match notation {
            Notation::N3 => {
                names.prefixes = n3::standard_prefixes().into_iter().chain(names.prefixes).collect();
                n3::add_rules(sources, &mut names.prefixes, &mut rules, &budget)?;
            }
            Notation::Bousi => {
                let program = bousi::Program::parse(sources, &notes)?;
                names.learn(view, notes.words.take())?;
                usage = program.lower(&names, &mut rules, &budget)?;
            }
            Notation::Felis => {
                let program = felis::Program::parse(sources, &notes)?;
                names.learn(view, notes.words.take())?;
                productions = Some(program.compile(&names, &budget)?);
            }
        }
        Ok(Self { view, notation, limits, names, database: Database::new(rules)?, usage, productions, warnings })
    }

    /// Low limits are meant for running a program, not for reading it.
    fn reading_budget(view: &View<'a>, limits: Limits) -> Budget<'a> {
        Budget::new(view, Limits { steps: limits.steps.max(Limits::default().steps), ..Limits::default() })
    }

    /// The questions in a goal, the names of their variables, and warnings.
    fn read_goal(&self, goal: &Source, names: &mut Names) -> Result<(Vec<Question>, Vec<String>, Vec<String>)> {
        let (notes, budget, mut usage) =
            (Notes::default(), Self::reading_budget(self.view, self.limits), self.usage.clone());
        let alone = |(question, variables)| (vec![question], variables);
        let (questions, variables) = match self.notation {
            Notation::N3 => n3::questions(goal, &mut names.prefixes, &budget)?,
            Notation::Bousi => {
                let goal = bousi::ParsedGoal::parse(goal, &notes)?;
                names.learn(self.view, notes.words.take())?;
                alone(goal.lower(names, &mut usage)?)
            }
            Notation::Felis => {
                let goal = felis::ParsedGoal::parse(goal, &notes)?;
                names.learn(self.view, notes.words.take())?;
                alone(goal.lower(names, &budget)?)
            }
        };
        Ok((questions, variables, usage.undefined(names, &self.database.proximity)))
    }

    pub fn ask(&self, goal: &Source) -> Result<Answers> {
        let (started, mut names, budget) = (Instant::now(), self.names.clone(), Budget::new(self.view, self.limits));
        let (questions, variables, undefined) = self.read_goal(goal, &mut names)?;
        let mut machine = Machine::new(&self.database, Ontology::new(self.view, &names), &budget);
        self.productions.as_ref().map(|productions| productions.run(&mut machine)).transpose()?;
        // The best answers are known only once all are.
        let is_graded = self.database.is_graded || questions.iter().any(|question| has_grades(&question.goal));
        let most = self.limits.answers.unwrap_or(usize::MAX);
        let (enough, mut found) = (if is_graded { usize::MAX } else { most.saturating_add(1) }, Map::default());
        for Question { goal, template, variables } in questions {
            if found.len() < enough {
                found.extend(machine.solve(&compile(goal, variables)?, Bindings::new(variables), &template, enough)?);
            }
        }
        found.sort_by(|_, a: &Support, _, b| rounded(b.degree).total_cmp(&rounded(a.degree)));
        let truncated = found.len() > most;
        found.truncate(most);
        // Shared parts take no work to find, but do to write out.
        found.keys().try_for_each(|answer| budget.spend(answer.size().into()))?;
        let mut printer = Printer::new(self.notation, &names);
        let text = if self.notation == Notation::N3 {
            as_triples(&found, &mut printer)
        } else {
            self.as_bindings(&variables, &found, &mut printer)
        };
        let mut solution = |(answer, support): (&Term, &Support)| {
            let values = answer.parts()[..variables.len()].iter().map(|term| value(term, &mut printer)).collect();
            Solution { values, degree: rounded(support.degree), proofs: support.proofs }
        };
        // Two answers in N3 may differ only in blank nodes of the goal.
        let mut seen = Set::default();
        let solutions = found
            .iter()
            .filter(|(answer, _)| seen.insert(&answer.parts()[..variables.len()]))
            .map(&mut solution)
            .collect();
        let (complete, warnings, cost) = self.caveats(&machine, started);
        Ok(Answers { variables, solutions, text, complete, truncated, warnings: [warnings, undefined].concat(), cost })
    }

    fn as_bindings(&self, variables: &[String], found: &Map<Term, Support>, printer: &mut Printer) -> String {
        let mark = if self.notation == Notation::Felis { "?" } else { "" };
        let line = |(answer, &Support { degree, proofs }): (&Term, &Support)| {
            let bindings = variables
                .iter()
                .zip(answer.parts())
                .map(|(name, term)| format!("{mark}{name} = {}", printer.text(term)));
            let bindings = if variables.is_empty() { "true".into() } else { Vec::from_iter(bindings).join(", ") };
            let degree = if degree < 1.0 { format!(" with {}", rounded(degree)) } else { String::new() };
            let proofs = if proofs > 1 && self.notation == Notation::Bousi {
                format!("  % {proofs} proofs")
            } else {
                String::new()
            };
            format!("{bindings}{degree}{proofs}\n")
        };
        if found.is_empty() && self.limits.answers != Some(0) {
            "false\n".into()
        } else {
            found.iter().map(line).collect()
        }
    }

    fn caveats(&self, machine: &Machine<'_>, started: Instant) -> (bool, Vec<String>, Cost) {
        let Ontology { doubts, queries, .. } = &machine.ontology;
        let warnings = doubts.iter().chain(&self.warnings).cloned().chain(self.view.remarks()).collect();
        let elapsed_ms = started.elapsed().as_micros() as f64 / 1000.0;
        (doubts.is_empty(), warnings, Cost { elapsed_ms, steps: machine.budget.steps(), queries: *queries })
    }

    /// Runs the production rules. The changes are worked out only if they are `to_commit`.
    pub fn run(&self, to_commit: bool) -> Result<(Run, Changes)> {
        let productions = self
            .productions
            .as_ref()
            .ok_or_else(|| Error::Invalid("only FELIS rules run by themselves: this program needs a goal".into()))?;
        let (started, budget) = (Instant::now(), Budget::new(self.view, self.limits));
        let mut machine = Machine::new(&self.database, Ontology::new(self.view, &self.names), &budget);
        let effects = productions.run(&mut machine)?;
        let (changes, remarks) = if to_commit { effects.changes(self.view, &self.names)? } else { Default::default() };
        let (Effects { asserted, retracted, printed, firings, .. }, mut printer) =
            (effects, Printer::new(self.notation, &self.names));
        asserted.iter().chain(&retracted).chain(&printed).try_for_each(|term| budget.spend(term.size().into()))?;
        let [asserted, retracted] =
            [asserted, retracted].map(|facts| facts.iter().map(|fact| printer.text(fact)).collect());
        let mut bare = |term: &Term| {
            if let Some(Constant::Text(text)) = term.constant() { text.clone() } else { printer.text(term) }
        };
        let printed = printed.iter().map(|line| Vec::from_iter(line.parts().iter().map(&mut bare)).join(" ")).collect();
        let (complete, warnings, cost) = self.caveats(&machine, started);
        Ok((
            Run {
                asserted,
                retracted,
                printed,
                firings,
                complete,
                warnings: [warnings, remarks].concat(),
                committed: None,
                cost,
            },
            changes,
        ))
    }
}

fn as_triples(found: &Map<Term, Support>, printer: &mut Printer) -> String {
    let mut lines = Set::default();
    for (number, answer) in found.keys().enumerate() {
        printer.answer = number;
        lines.extend(
            answer.parts().last().into_iter().flat_map(Term::parts).map(|triple| printer.triple(triple) + " .\n"),
        );
    }
    printer.prologue() + &String::from_iter(lines)
}

fn value(term: &Term, printer: &mut Printer) -> Value {
    match term.to_rdf().filter(|_| !term.is_nil()) {
        Some(term) => Value::Term(term),
        None if matches!(term, Term::Variable(_)) => Value::Unbound,
        None => Value::Structure(printer.text(term)),
    }
}
