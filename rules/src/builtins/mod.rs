//! The built-ins of all notations. Each relates a subject to an object, as in N3; several arguments are a list.

mod list;
mod log;
mod math;
mod string;
mod time;

use std::cmp::Ordering;

use dlog_reasoner::view::{Expression, Meaning, malformation};
use dlog_reasoner::{Error, Result};
use dlog_values::Value;

use crate::budget::Budget;
use crate::number::Number;
use crate::print::Printer;
use crate::term::{Constant, Term};
use crate::unify::Bindings;
pub use list::{BETWEEN, FIRST, REST};
pub use log::{FIRSTS_OF_DISTINCT, INCLUDES, IS_FORMULA, formula, no_formula, triples_of};
pub use math::{EVALUATES_TO, TRUNCATED_REMAINDER};

#[derive(Clone)]
pub enum Builtin {
    /// From a ground subject to the object. `None` is for arguments of the wrong kind, here and below.
    Function(fn(&Term) -> Result<Option<Term>>),
    /// Of a ground subject and object.
    Test(fn(&Term, &Term) -> Result<Option<bool>>),
    /// It sees for itself whether enough is known.
    Relation(fn(&Term, &Term, &Budget<'_>) -> Result<Outcome>),
    /// Whether the subject is in a data range.
    InRange(Expression),
}

pub enum Outcome {
    NeedsMore,
    WrongKind,
    Solved(Solved),
    /// It needs more, and has this answer if no more comes.
    LastResort(Solved),
}

pub enum Solved {
    Truth(bool),
    /// It holds where this term is one of those.
    OneOf(Term, Vec<Term>),
    /// It holds where each of these triples is in that graph.
    Within(Vec<Term>, Term),
    /// It cannot be told, for this reason.
    Undecided(String),
}

pub fn one_of(term: &Term, values: impl IntoIterator<Item = Term>) -> Outcome {
    Outcome::Solved(Solved::OneOf(term.clone(), values.into_iter().collect()))
}

fn truth(holds: bool) -> Outcome {
    Outcome::Solved(Solved::Truth(holds))
}

/// A built-in in a rule.
#[derive(Clone)]
pub struct Application {
    /// As the program has it.
    pub name: String,
    builtin: Builtin,
    pub subject: Term,
    pub object: Term,
    /// Whether arguments of the wrong kind are an error, as in Prolog. If not, it is false of them, as in N3.
    is_strict: bool,
}

impl Application {
    pub fn new(name: &str, builtin: Builtin, subject: Term, object: Term) -> Self {
        Self { name: name.to_owned(), builtin, subject, object, is_strict: false }
    }

    pub fn strict(self) -> Self {
        Self { is_strict: true, ..self }
    }

    /// `None` while too little is known of its arguments. At the end of a body, it `is_last_chance`.
    pub fn solve(&self, bindings: &Bindings, is_last_chance: bool, budget: &Budget<'_>) -> Result<Option<Solved>> {
        let (subject, object) = (bindings.resolve(&self.subject, budget)?, bindings.resolve(&self.object, budget)?);
        let outcome = match &self.builtin {
            Builtin::Relation(relation) => relation(&subject, &object, budget)?,
            _ if !subject.is_ground() => Outcome::NeedsMore,
            Builtin::Function(function) => {
                let value = function(&subject)?.map(|value| budget.admit(value)).transpose()?;
                budget.spend(u64::from(subject.size() + value.as_ref().map_or(0, Term::size)))?;
                value.map_or(Outcome::WrongKind, |value| equals(&value, &object))
            }
            _ if !object.is_ground() => Outcome::NeedsMore,
            Builtin::Test(test) => {
                budget.spend(u64::from(subject.size()) + u64::from(object.size()))?;
                test(&subject, &object)?.map_or(Outcome::WrongKind, truth)
            }
            Builtin::InRange(range) => match subject.to_rdf() {
                Some(dlog_reasoner::Term::Literal(literal)) => truth(
                    literal
                        .is_in(range)
                        .ok_or_else(|| Error::Unsupported(format!("cannot tell whether {literal} is in {range}")))?,
                ),
                _ => truth(false),
            },
        };
        match outcome {
            Outcome::NeedsMore => Ok(None),
            Outcome::LastResort(solved) => Ok(is_last_chance.then_some(solved)),
            Outcome::Solved(solved) => Ok(Some(solved)),
            Outcome::WrongKind if let (false, Some(why)) = (self.is_strict, undecided(&subject, &object)) => {
                Ok(Some(Solved::Undecided(format!("the built-in {} cannot be decided: {why}", self.name))))
            }
            Outcome::WrongKind if !self.is_strict => Ok(Some(Solved::Truth(false))),
            Outcome::WrongKind => {
                let known = [subject, object].into_iter().filter(|term| !matches!(term, Term::Variable(_)));
                let known = Vec::from_iter(known.map(|term| Printer::default().briefly(&term))).join(" and ");
                Err(Error::Invalid(format!("the built-in {} is not defined for {known}", self.name)))
            }
        }
    }
}

fn value(term: &Term) -> Option<Value> {
    if let Constant::Literal(literal) = term.constant()? { Meaning::of(literal).into_value() } else { None }
}

/// Why a built-in can say neither yes nor no to these arguments.
fn undecided(subject: &Term, object: &Term) -> Option<String> {
    let arguments = [subject.unrolled().0, vec![subject.clone(), object.clone()]].concat();
    let malformed = arguments.iter().find_map(|argument| match argument.constant()? {
        Constant::Literal(literal) => malformation(literal),
        _ => None,
    });
    malformed.or_else(|| match (value(subject)?, value(object)?) {
        (a @ (Value::Moment(_) | Value::Duration(_)), b) if a.space() == b.space() && a.compare(&b).is_none() => {
            Some(format!("{} and {} have no order", a.spelling().text, b.spelling().text))
        }
        _ => None,
    })
}

/// Numbers and times are equal by value, and other terms by unification.
fn equals(left: &Term, right: &Term) -> Outcome {
    match compare(left, right) {
        Some(order) => truth(order.is_eq()),
        None if left != right && left.is_ground() && right.is_ground() && undecided(left, right).is_some() => {
            Outcome::WrongKind
        }
        None => one_of(right, [left.clone()]),
    }
}

/// The order of two numbers, strings, dates, times or durations.
fn compare(left: &Term, right: &Term) -> Option<Ordering> {
    match (left.constant()?, right.constant()?) {
        (Constant::Text(a), Constant::Text(b)) => Some(a.cmp(b)),
        (Constant::Text(_), _) | (_, Constant::Text(_)) => None,
        _ if let Some(own @ (Value::Moment(_) | Value::Duration(_))) = value(left) => own.compare(&value(right)?),
        _ => math::number(left)?.compare(&math::number(right)?),
    }
}

fn differ(left: &Term, right: &Term) -> Option<bool> {
    match compare(left, right) {
        Some(order) => Some(order.is_ne()),
        None if left != right && undecided(left, right).is_some() => None,
        None => Some(left != right),
    }
}

pub const UNIFIES: Builtin = Builtin::Relation(|left, right, _| Ok(one_of(left, [right.clone()])));

/// The comparisons of values.
pub fn comparison(operator: &str) -> Option<Builtin> {
    Some(match operator {
        "=" => Builtin::Relation(|a, b, _| {
            Ok(if a.is_ground() || b.is_ground() { equals(a, b) } else { Outcome::NeedsMore })
        }),
        "<>" | "!=" => Builtin::Test(|a, b| Ok(differ(a, b))),
        "<" => Builtin::Test(|a, b| Ok(compare(a, b).map(Ordering::is_lt))),
        "<=" => Builtin::Test(|a, b| Ok(compare(a, b).map(Ordering::is_le))),
        ">" => Builtin::Test(|a, b| Ok(compare(a, b).map(Ordering::is_gt))),
        ">=" => Builtin::Test(|a, b| Ok(compare(a, b).map(Ordering::is_ge))),
        _ => return None,
    })
}

/// Prolog's tests of terms as they stand.
pub fn inspection(name: &str, arity: usize) -> Option<Builtin> {
    Some(Builtin::Relation(match (name, arity) {
        ("==", 2) => |a, b, _| Ok(truth(a == b)),
        ("\\==", 2) => |a, b, _| Ok(truth(a != b)),
        ("var", 1) => |term, _, _| Ok(truth(matches!(term, Term::Variable(_)))),
        ("nonvar", 1) => |term, _, _| Ok(truth(!matches!(term, Term::Variable(_)))),
        ("ground", 1) => |term, _, _| Ok(truth(term.is_ground())),
        ("atom", 1) => |term, _, _| Ok(truth(term.as_name().is_some())),
        ("atomic", 1) => |term, _, _| Ok(truth(term.constant().is_some())),
        ("number", 1) => |term, _, _| Ok(truth(term.as_number().is_some())),
        ("integer", 1) => |term, _, _| Ok(truth(term.as_number().is_some_and(Number::is_whole))),
        ("string", 1) => |term, _, _| Ok(truth(matches!(term.constant(), Some(Constant::Text(_))))),
        _ => return None,
    }))
}

/// By a name such as `math:sum`.
pub fn named(name: &str) -> Option<Builtin> {
    match name.split_once(':')? {
        ("math", local) => math::named(local),
        ("list", local) => list::named(local),
        ("string", local) => string::named(local),
        ("time", local) => time::named(local),
        ("log", local) => log::named(local),
        _ => None,
    }
}

/// Whether `name` is in one of the families of built-ins, supported or not.
pub fn is_reserved(name: &str) -> bool {
    name.split_once(':')
        .is_some_and(|(family, _)| ["math", "list", "string", "log", "time", "crypto", "graph"].contains(&family))
}
