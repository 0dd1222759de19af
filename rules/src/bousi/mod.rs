//! Hypothetical Bousi~Prolog, from its text to rules.

mod grammar;

use dlog_reasoner::Result;

use crate::Set;
use crate::budget::Budget;
use crate::builtins::{self, Application, Builtin};
use crate::names::Names;
use crate::number::Number;
use crate::proximity::TNorm;
use crate::rule::{Goal, Question, Rule, Rules, Variables};
use crate::source::{Notes, Source};
use crate::term::{Signature, Term, signature};
use grammar::{Kind, Statement};

/// A result whose failure is yet to get its place in the text.
type Lowered<T> = Result<T, String>;

pub struct Program<'a>(Vec<(&'a Source, Statement)>);

/// Which predicates a program gives a meaning, and which it uses.
#[derive(Clone, Default)]
pub struct Usage {
    defined: Set<Signature>,
    called: Set<Signature>,
}

impl<'a> Program<'a> {
    pub fn parse(sources: &'a [Source], notes: &Notes) -> Result<Self> {
        let mut statements = Vec::new();
        for source in sources {
            let parsed = grammar::program(&source.text, notes).map_err(|error| source.syntax_error(&error))?;
            statements.extend(parsed.into_iter().map(|statement| (source, statement)));
        }
        Ok(Self(statements))
    }

    pub fn lower(self, names: &Names, rules: &mut Rules, budget: &Budget<'_>) -> Result<Usage> {
        let (mut usage, mut is_transitive) = (Usage::default(), false);
        // A predicate of the program hides a built-in of its name, also before its first clause.
        for (_, statement) in &self.0 {
            if let Kind::Clause(clause) = &statement.kind {
                usage.defined.extend(atom(split(clause).0, names).ok().as_ref().map(signature));
            }
        }
        for (source, Statement { offset, kind, variables }) in self.0 {
            let mut lowering = Lowering { names, usage: &mut usage, variables };
            let outcome = match kind {
                Kind::Clause(clause) => {
                    lowering.rule(&clause).map(|rule| rules.rules.push((rule, lowering.variables.count())))
                }
                Kind::Equation(a, b, number) => degree(&number)
                    .map(|degree| rules.proximity.relate(&names.resolved(&a), &names.resolved(&b), degree)),
                Kind::Declaration(what, predicates) => {
                    let signatures =
                        Vec::from_iter(predicates.iter().map(|(name, arity)| (Some(names.resolved(name)), *arity)));
                    rules.tabled.extend(signatures.iter().filter(|_| what == "table").cloned());
                    usage.defined.extend(signatures);
                    Ok(())
                }
                Kind::Setting(setting) => set(&setting, rules, &mut is_transitive),
            };
            outcome.map_err(|message| source.fault(offset, message))?;
        }
        if is_transitive {
            rules.proximity.make_transitive(budget)?;
        }
        Ok(usage)
    }
}

fn degree(number: &Number) -> Lowered<f64> {
    Some(number.as_double())
        .filter(|degree| (0.0..=1.0).contains(degree))
        .ok_or_else(|| format!("the degree {number} is not from 0 to 1"))
}

fn set(setting: &Term, rules: &mut Rules, is_transitive: &mut bool) -> Lowered<()> {
    let (name, value) = if let Some((name, [value])) = setting.as_call() { (name, value) } else { ("", setting) };
    match (name, value.as_name().unwrap_or_default(), value.as_number()) {
        ("lambda_cut", _, Some(cut)) => rules.proximity.cut = degree(cut)?,
        ("t_norm", "min" | "goedel", _) => rules.proximity.t_norm = TNorm::Minimum,
        ("t_norm", "product", _) => rules.proximity.t_norm = TNorm::Product,
        ("t_norm", "luka" | "lukasiewicz", _) => rules.proximity.t_norm = TNorm::Lukasiewicz,
        ("transitivity", choice @ ("yes" | "no"), _) => *is_transitive = choice == "yes",
        _ => return Err("a directive is lambda_cut(DEGREE), t_norm(min, product or luka), transitivity(yes or no), table or dynamic".into()),
    }
    Ok(())
}

pub struct ParsedGoal<'a>(&'a Source, Term, Variables);

impl<'a> ParsedGoal<'a> {
    pub fn parse(source: &'a Source, notes: &Notes) -> Result<Self> {
        let goal = grammar::goal(&source.text, notes).map_err(|error| source.syntax_error(&error))?;
        Ok(Self(source, goal, notes.variables.take()))
    }

    pub fn lower(self, names: &Names, usage: &mut Usage) -> Result<(Question, Vec<String>)> {
        let Self(source, goal, variables) = self;
        let mut lowering = Lowering { names, usage, variables };
        let goal = lowering.goal(&goal).map_err(|message| source.fault(0, message))?;
        Ok(Question::of_all(goal, &lowering.variables))
    }
}

impl Usage {
    /// A warning for each predicate that can never hold.
    pub fn undefined(&self, names: &Names, proximity: &crate::proximity::Proximity) -> Vec<String> {
        let undefined = self.called.iter().filter_map(|(name, arity)| {
            let is_known = |near: &Term| {
                self.defined.contains(&(Some(near.clone()), *arity)) || names.predicate(near, *arity).is_some()
            };
            let name = name.as_ref().filter(|name| !proximity.around(name).any(is_known))?.as_name()?;
            Some(format!(
                "{name}/{arity} is no predicate of the program, built-in, class or property, so it never holds"
            ))
        });
        undefined.collect()
    }
}

/// The head, body and grade of a clause.
fn split(clause: &Term) -> (&Term, Option<&Term>, Option<&Number>) {
    let (clause, grade) = match clause.as_call() {
        Some(("with", [clause, grade])) if grade.as_number().is_some() => (clause, grade.as_number()),
        _ => (clause, None),
    };
    if let Some((":-", [head, body])) = clause.as_call() { (head, Some(body), grade) } else { (clause, None, grade) }
}

fn atom(term: &Term, names: &Names) -> Lowered<Term> {
    match term.as_call().filter(|_| !term.is_nil()) {
        Some((name, arguments)) => {
            Ok(names.resolved(&Term::tuple([Term::name(name)].into_iter().chain(arguments.iter().cloned()))))
        }
        None => Err("a variable, number, string or list stands where a predicate has to".into()),
    }
}

/// The operands of a chain of `operator`.
fn chain<'t>(operator: &str, mut term: &'t Term) -> Vec<&'t Term> {
    let mut operands = Vec::new();
    while let Some((_, [left, right])) = term.as_call().filter(|(name, _)| *name == operator) {
        operands.push(left);
        term = right;
    }
    operands.push(term);
    operands
}

struct Lowering<'a> {
    names: &'a Names,
    usage: &'a mut Usage,
    variables: Variables,
}

impl Lowering<'_> {
    fn rule(&mut self, clause: &Term) -> Lowered<Rule> {
        let (head, body, grade) = split(clause);
        if let Some((name, arguments)) = head.as_call()
            && (name == ":-" || self.control(name, arguments)?.is_some())
        {
            return Err(format!("{name} is built in, and cannot be the head of a rule"));
        }
        let head = atom(head, self.names)?;
        self.usage.defined.insert(signature(&head));
        Ok(Rule {
            head,
            body: body.map_or(Ok(Goal::TRUE), |body| self.goal(body))?,
            grade: grade.map_or(Ok(1.0), degree)?,
        })
    }

    fn goal(&mut self, term: &Term) -> Lowered<Goal> {
        let (name, arguments) = term.as_call().unwrap_or_default();
        if let Some(goal) = self.control(name, arguments)? {
            return Ok(goal);
        }
        let atom = atom(term, self.names)?;
        let is_taken = self.usage.defined.contains(&signature(&atom)) || self.names.is_class_or_property(&atom);
        match self.library(name, &atom.parts()[1..]).filter(|_| !is_taken) {
            Some(goal) => Ok(goal),
            None if !is_taken && builtins::is_reserved(name) => {
                Err(format!("there is no built-in {name}/{}", arguments.len()))
            }
            None => {
                self.usage.called.insert(signature(&atom));
                Ok(Goal::Call(atom))
            }
        }
    }

    fn goals<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Lowered<Vec<Goal>> {
        terms.into_iter().map(|term| self.goal(term)).collect()
    }

    fn conditional(&mut self, condition: &Term, then: &Term, otherwise: Goal) -> Lowered<Goal> {
        Ok(Goal::If(Box::new([self.goal(condition)?, self.goal(then)?, otherwise])))
    }

    /// The connectives and operators, which a program cannot redefine.
    fn control(&mut self, name: &str, arguments: &[Term]) -> Lowered<Option<Goal>> {
        let term = |term| self.names.resolved(term);
        Ok(Some(match (name, arguments) {
            ("true", []) => Goal::TRUE,
            ("fail" | "false", []) => Goal::FALSE,
            ("!", []) => return Err("there is no cut: write ( Condition -> Then ; Else )".into()),
            (",", [first, rest]) => Goal::And(self.goals([first].into_iter().chain(chain(",", rest)))?),
            (";", [first, rest]) => match (first.as_call(), self.goal(rest)?) {
                (Some(("->", [condition, then])), otherwise) => self.conditional(condition, then, otherwise)?,
                (_, rest) => Goal::Or(vec![self.goal(first)?, rest]),
            },
            ("->", [condition, then]) => self.conditional(condition, then, Goal::FALSE)?,
            ("\\+" | "not", [goal]) => Goal::unless(self.goal(goal)?),
            ("forall", [each, holds]) => {
                Goal::unless(Goal::And(vec![self.goal(each)?, Goal::unless(self.goal(holds)?)]))
            }
            ("findall", [template, goal, list]) => {
                let (template, list) = (term(template), term(list));
                Goal::FindAll(template, Box::new(self.goal(goal)?), list)
            }
            ("=>", [first, rest]) => {
                let mut assumed = [vec![first], chain("=>", rest)].concat();
                let goal = assumed.pop().unwrap_or(rest);
                let rules = assumed
                    .into_iter()
                    .flat_map(|all| chain(",", all))
                    .map(|rule| self.rule(rule))
                    .collect::<Lowered<_>>()?;
                Goal::Assume(rules, Box::new(self.goal(goal)?))
            }
            ("~", [a, b]) => Goal::Resemble(term(a), term(b)),
            ("=", [a, b]) => Goal::equal(term(a), term(b)),
            ("\\=", [a, b]) => Goal::unless(Goal::equal(term(a), term(b))),
            ("==" | "\\==", [a, b]) => {
                return Ok(builtins::inspection(name, 2).map(|test| strict(name, test, term(a), term(b))));
            }
            ("is", [value, expression]) => strict(name, builtins::EVALUATES_TO, term(expression), term(value)),
            (_, [a, b]) => return Ok(self.comparison(name, [a, b])),
            _ => return Ok(None),
        }))
    }

    fn comparison(&mut self, name: &str, sides: [&Term; 2]) -> Option<Goal> {
        let test = builtins::named(match name {
            "=:=" => "math:equalTo",
            "=\\=" => "math:notEqualTo",
            "<" => "math:lessThan",
            ">" => "math:greaterThan",
            "=<" => "math:notGreaterThan",
            ">=" => "math:notLessThan",
            _ => return None,
        })?;
        let mut goals = Vec::new();
        let [a, b] = sides.map(|side| {
            if side.as_number().is_some() {
                return side.clone();
            }
            let value = self.variables.fresh();
            goals.push(strict(name, builtins::EVALUATES_TO, self.names.resolved(side), value.clone()));
            value
        });
        goals.push(strict(name, test, a, b));
        Some(Goal::And(goals))
    }

    /// The predicates that a program or an ontology can hide.
    fn library(&mut self, name: &str, arguments: &[Term]) -> Option<Goal> {
        let pair = |a: &Term, b: &Term| Term::list(vec![a.clone(), b.clone()]);
        let (builtin, subject, object) = match (name, arguments) {
            ("between", [low, high, number]) => (builtins::BETWEEN, pair(low, high), number),
            ("append", [a, b, whole]) => (builtins::named("list:append")?, pair(a, b), whole),
            ("nth0", [place, list, member]) => (builtins::named("list:memberAt")?, pair(list, place), member),
            ("member", [member, list]) => (builtins::named("list:in")?, member.clone(), list),
            ("length" | "last" | "reverse", [list, result]) => {
                (builtins::named(&format!("list:{name}"))?, list.clone(), result)
            }
            ("msort", [list, sorted]) => (builtins::named("list:sort")?, list.clone(), sorted),
            ("sum_list", [list, sum]) => (builtins::named("math:sum")?, list.clone(), sum),
            ("max_list" | "min_list", [list, best]) => {
                (builtins::named(&format!("math:{}", &name[..3]))?, list.clone(), best)
            }
            ("sort", [list, sorted]) => {
                let distinct = self.variables.fresh();
                let first = strict(name, builtins::named("list:unique")?, list.clone(), distinct.clone());
                return Some(Goal::And(vec![
                    first,
                    strict(name, builtins::named("list:sort")?, distinct, sorted.clone()),
                ]));
            }
            (_, [term]) => (builtins::inspection(name, 1)?, term.clone(), term),
            (_, [subject, object]) => (builtins::named(name)?, subject.clone(), object),
            _ => return None,
        };
        Some(strict(name, builtin, subject, object.clone()))
    }
}

fn strict(name: &str, builtin: Builtin, subject: Term, object: Term) -> Goal {
    Goal::Builtin(Application::new(name, builtin, subject, object).strict())
}
