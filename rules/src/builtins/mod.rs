//! The built-ins of all notations. Each relates a subject to an object, as in N3; several arguments are a list.

mod list;
mod math;
mod string;

use std::cmp::Ordering;

use dlog_reasoner::view::Expression;
use dlog_reasoner::view::vocabulary::XSD;
use dlog_reasoner::{Error, Result};
use oxsdatatypes::{Date, DateTime};

use crate::budget::Budget;
use crate::print::Printer;
use crate::term::{Constant, Term};
use crate::unify::Bindings;
pub use list::{BETWEEN, FIRST, REST};
pub use math::EVALUATES_TO;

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
}

pub enum Solved {
    Truth(bool),
    /// It holds where this term is one of those.
    OneOf(Term, Vec<Term>),
}

fn one_of(term: &Term, values: impl IntoIterator<Item = Term>) -> Outcome {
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

    /// `None` while too little is known of its arguments.
    pub fn solve(&self, bindings: &Bindings, budget: &Budget<'_>) -> Result<Option<Solved>> {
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
            Outcome::Solved(solved) => Ok(Some(solved)),
            Outcome::WrongKind if !self.is_strict => Ok(Some(Solved::Truth(false))),
            Outcome::WrongKind => {
                let known = [subject, object].into_iter().filter(|term| !matches!(term, Term::Variable(_)));
                let known = Vec::from_iter(known.map(|term| Printer::default().briefly(&term))).join(" and ");
                Err(Error::Invalid(format!("the built-in {} is not defined for {known}", self.name)))
            }
        }
    }
}

/// Numbers are equal by value, and other terms by unification.
fn equals(left: &Term, right: &Term) -> Outcome {
    compare(left, right).map_or_else(|| one_of(right, [left.clone()]), |order| truth(order.is_eq()))
}

/// The order of two numbers, strings, dates or times.
fn compare(left: &Term, right: &Term) -> Option<Ordering> {
    match (left.constant()?, right.constant()?) {
        (Constant::Text(a), Constant::Text(b)) => Some(a.cmp(b)),
        (Constant::Literal(a), Constant::Literal(b)) if a.datatype == b.datatype => {
            match a.datatype.strip_prefix(XSD)? {
                "dateTime" => a.value.parse::<DateTime>().ok()?.partial_cmp(&b.value.parse().ok()?),
                "date" => a.value.parse::<Date>().ok()?.partial_cmp(&b.value.parse().ok()?),
                _ => math::number(left)?.compare(math::number(right)?),
            }
        }
        (Constant::Text(_), _) | (_, Constant::Text(_)) => None,
        _ => math::number(left)?.compare(math::number(right)?),
    }
}

pub const UNIFIES: Builtin = Builtin::Relation(|left, right, _| Ok(one_of(left, [right.clone()])));

/// The comparisons of values.
pub fn comparison(operator: &str) -> Option<Builtin> {
    Some(match operator {
        "=" => Builtin::Relation(|a, b, _| {
            Ok(if a.is_ground() || b.is_ground() { equals(a, b) } else { Outcome::NeedsMore })
        }),
        "<>" | "!=" => Builtin::Test(|a, b| Ok(Some(compare(a, b).map_or(a != b, Ordering::is_ne)))),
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
        ("integer", 1) => |term, _, _| Ok(truth(term.as_number().is_some_and(|number| number.as_integer().is_some()))),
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
        ("log", "equalTo") => Some(UNIFIES),
        ("log", "notEqualTo") => Some(Builtin::Test(|a, b| Ok(Some(a != b)))),
        _ => None,
    }
}

/// Whether `name` is in one of the families of built-ins, supported or not.
pub fn is_reserved(name: &str) -> bool {
    name.split_once(':')
        .is_some_and(|(family, _)| ["math", "list", "string", "log", "time", "crypto", "graph"].contains(&family))
}
