//! A condition as a goal. Its parts have no order of their own, so each is put where its variables are bound.

use std::cmp::Reverse;

use dlog_reasoner::{Error, Result};

use super::IS_A;
use super::grammar::Condition;
use crate::Set;
use crate::budget::Budget;
use crate::builtins::{self, Application, Builtin};
use crate::names::Names;
use crate::rule::{Goal, Variables};
use crate::source::Source;
use crate::term::{Shape, Term};

pub struct Lowering<'a> {
    pub names: &'a Names,
    pub variables: Variables,
    statement: (&'a Source, usize),
    budget: &'a Budget<'a>,
}

fn comparison(atom: &Term) -> Option<(&Term, &str, Builtin, &Term)> {
    let [left, operator, right] = atom.parts() else { return None };
    let operator = operator.as_name()?;
    Some((left, operator, builtins::comparison(operator)?, right))
}

/// The built-in and the arguments of `(+ a b)`, `(a + b)` or `(math:sum a b)`.
fn function(term: &Term) -> Option<(&str, Vec<&Term>)> {
    fn arithmetic(sign: &Term) -> Option<&'static str> {
        let signs = [("+", "math:sum"), ("-", "math:difference"), ("*", "math:product"), ("/", "math:quotient")];
        signs.into_iter().find(|(known, _)| Some(*known) == sign.as_name()).map(|(_, name)| name)
    }
    match term.parts() {
        [left, sign, right] if let Some(name) = arithmetic(sign) => Some((name, vec![left, right])),
        [first, arguments @ ..] if !arguments.is_empty() => Some((
            arithmetic(first).or(first.as_name().filter(|name| builtins::is_reserved(name)))?,
            arguments.iter().collect(),
        )),
        _ => None,
    }
}

fn has_function(term: &Term) -> bool {
    function(term).is_some() || term.parts().iter().any(has_function)
}

fn atoms(condition: &Condition, with_negated: bool) -> Vec<&Term> {
    match condition {
        Condition::Atom(atom) => vec![atom],
        Condition::Not(inner) if with_negated => atoms(inner, true),
        Condition::Not(_) => Vec::new(),
        Condition::And(all) | Condition::Or(all) => all.iter().flat_map(|part| atoms(part, with_negated)).collect(),
    }
}

pub fn patterns(condition: &Condition, with_negated: bool) -> impl Iterator<Item = &Term> {
    atoms(condition, with_negated).into_iter().filter(|atom| comparison(atom).is_none())
}

fn variables_of<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Set<u32> {
    let mut found = Set::default();
    for term in terms {
        term.add_variables(&mut found);
    }
    found
}

/// How soon `part` should be tried, the least first.
fn rank(part: &Condition, bound: &Set<u32>, outer: &Set<u32>) -> (u8, Reverse<usize>) {
    let all = variables_of(atoms(part, true));
    let (is_bound, is_known) = (all.is_subset(bound), |term| variables_of([term]).is_subset(bound));
    let class = match part {
        Condition::Atom(_) if is_bound => 0,
        Condition::Atom(atom) => match comparison(atom) {
            Some((a, "=", _, b)) if is_known(a) && !has_function(b) || is_known(b) && !has_function(a) => 0,
            Some(_) => 4,
            None => 2,
        },
        Condition::Not(_) if all.intersection(outer).all(|variable| bound.contains(variable)) => 1,
        Condition::Not(_) => 5,
        _ => 3,
    };
    (class, Reverse(if class == 2 { all.intersection(bound).count() } else { 0 }))
}

impl<'a> Lowering<'a> {
    pub fn new(names: &'a Names, variables: Variables, statement: (&'a Source, usize), budget: &'a Budget<'a>) -> Self {
        Self { names, variables, statement, budget }
    }

    pub fn fault(&self, message: impl ToString) -> Error {
        self.statement.0.fault(self.statement.1, message)
    }

    pub fn place(&self) -> String {
        let (source, offset) = self.statement;
        format!("{}:{}", source.name, source.text[..offset].matches('\n').count() + 1)
    }

    pub fn must_be_bound(&self, term: &Term, bound: &Set<u32>) -> Result<()> {
        self.all_bound(variables_of([term]), bound)
    }

    fn all_bound(&self, variables: impl IntoIterator<Item = u32>, bound: &Set<u32>) -> Result<()> {
        variables.into_iter().find(|variable| !bound.contains(variable)).map_or(Ok(()), |variable| {
            Err(self.fault(format!("?{} is used where no pattern has given it a value", self.variables.name(variable))))
        })
    }

    /// The goal, when `seeds` are bound; and the variables that are bound after it.
    pub fn condition(&mut self, condition: &Condition, seeds: &Set<u32>) -> Result<(Goal, Set<u32>)> {
        let mut bound = seeds.clone();
        Ok((self.goal(condition, &mut bound, &variables_of(atoms(condition, false)))?, bound))
    }

    /// `outer` has the variables that occur outside the negations within `condition`. The others are local to those.
    fn goal(&mut self, condition: &Condition, bound: &mut Set<u32>, outer: &Set<u32>) -> Result<Goal> {
        Ok(match condition {
            Condition::Atom(atom) => self.atom(atom, bound, outer, condition)?,
            Condition::Not(inner) => {
                self.all_bound(variables_of(atoms(inner, true)).intersection(outer).copied(), bound)?;
                Goal::unless(self.goal(inner, &mut bound.clone(), &(outer | &variables_of(atoms(inner, false))))?)
            }
            Condition::And(all) => {
                let (mut left, mut goals) = (Vec::from_iter(all), Vec::new());
                while let Some(next) = (0..left.len()).min_by_key(|&place| rank(left[place], bound, outer)) {
                    self.budget.spend(4 * left.len() as u64)?;
                    goals.push(self.goal(left.remove(next), bound, outer)?);
                }
                Goal::And(goals)
            }
            Condition::Or(all) => {
                let mut after = vec![bound.clone(); all.len()];
                let goals = all
                    .iter()
                    .zip(&mut after)
                    .map(|(part, bound)| self.goal(part, bound, outer))
                    .collect::<Result<_>>()?;
                *bound = after.into_iter().reduce(|some, others| &some & &others).unwrap_or_default();
                Goal::Or(goals)
            }
        })
    }

    fn atom(&mut self, atom: &Term, bound: &mut Set<u32>, outer: &Set<u32>, condition: &Condition) -> Result<Goal> {
        self.budget.spend(atom.size().into())?;
        let goal = match comparison(atom) {
            Some((left, operator, builtin, right)) => {
                if rank(condition, bound, outer).0 > 0 {
                    self.must_be_bound(atom, bound)?;
                }
                let mut goals = Vec::new();
                let (left, right) = (self.evaluated(left, &mut goals)?, self.evaluated(right, &mut goals)?);
                goals.push(Goal::Builtin(Application::new(operator, builtin, left, right)));
                Goal::And(goals)
            }
            None => {
                let pattern = self.names.resolved(atom);
                match <&[Term; 3]>::try_from(pattern.parts()).ok().filter(|_| !self.names.is_empty()) {
                    None => Goal::Recall(pattern),
                    Some(triple) => {
                        let stands = Goal::unless(Goal::Recall(Term::compound(Shape::Retracted, triple.to_vec())));
                        let entailed =
                            Goal::And(vec![Goal::triple(triple, &self.names.resolved(&Term::name(IS_A))), stands]);
                        Goal::Or(vec![Goal::Recall(pattern.clone()), entailed])
                    }
                }
            }
        };
        atom.add_variables(bound);
        Ok(goal)
    }

    /// `term` with a variable in the place of each function, which `goals` work out.
    fn evaluated(&mut self, term: &Term, goals: &mut Vec<Goal>) -> Result<Term> {
        let Some((name, arguments)) = function(term) else {
            return if term.parts().is_empty() {
                Ok(self.names.resolved(term))
            } else {
                self.evaluated_parts(term.parts(), goals)
            };
        };
        let builtin = builtins::named(name).filter(|builtin| !matches!(builtin, Builtin::Test(_)));
        let builtin = builtin.ok_or_else(|| self.fault(format!("there is no built-in function {name}")))?;
        let mut arguments =
            arguments.into_iter().map(|argument| self.evaluated(argument, goals)).collect::<Result<Vec<_>>>()?;
        let (subject, value) =
            (if arguments.len() == 1 { arguments.remove(0) } else { Term::list(arguments) }, self.variables.fresh());
        goals.push(Goal::Builtin(Application::new(name, builtin, subject, value.clone())));
        Ok(value)
    }

    pub fn evaluated_parts(&mut self, parts: &[Term], goals: &mut Vec<Goal>) -> Result<Term> {
        parts.iter().map(|part| self.evaluated(part, goals)).collect::<Result<Vec<_>>>().map(Term::tuple)
    }
}
