//! `=`, `<` and `ORDER BY`. `None` is SPARQL's error.

use std::cmp::Ordering;

use dlog_translator::owl::Meaning;
use dlog_values::Value;
use oxrdf::Term;

use super::{Notes, Operand, note};

/// How two values lie to each other.
enum Order {
    Known(Ordering),
    /// One is NaN, so every comparison is false.
    Unordered,
    /// A time zone is missing, or a month is held against days.
    Undecided,
    /// SPARQL does not order such values.
    Undefined,
}

fn order(a: &Operand, b: &Operand) -> Order {
    if let (Some(a), Some(b)) = (a.to_number(), b.to_number()) {
        return a.compare(&b).map_or(Order::Unordered, Order::Known);
    }
    match (&a.value, &b.value) {
        (Value::TaggedText { text, language }, Value::TaggedText { text: other, language: its }) if language == its => {
            Order::Known(text.cmp(other))
        }
        (Value::Moment(_) | Value::Duration(_), _) if a.value.space() == b.value.space() => {
            a.value.compare(&b.value).map_or(Order::Undecided, Order::Known)
        }
        _ => a.value.compare(&b.value).map_or(Order::Undefined, Order::Known),
    }
}

fn undecided(a: &Term, b: &Term, notes: &Notes) -> Option<bool> {
    note(&notes.doubts, || format!("it cannot be decided how {a} compares with {b}"));
    None
}

/// A date that is held against a string or a date-time is nearly always a slip.
fn remark_on_mismatch(a: &Operand, b: &Operand, notes: &Notes) {
    let is_moment = |operand: &Operand| matches!(operand.value, Value::Moment(_));
    if (is_moment(a) || is_moment(b)) && a.value.space() != b.value.space() {
        note(&notes.remarks, || dlog_values::mismatch(a.datatype, b.datatype));
    }
}

pub(super) fn are_equal(a: &Term, b: &Term, notes: &Notes) -> Option<bool> {
    let (Term::Literal(left), Term::Literal(right)) = (a, b) else { return Some(a == b) };
    // Only NaN is not equal to itself.
    if a == b && left.value().trim() != "NaN" {
        return Some(true);
    }
    let (own, its) = match (notes.meaning(a)?, notes.meaning(b)?) {
        (Meaning::Value(value, datatype), Meaning::Value(other, its)) => {
            (Operand { value, datatype }, Operand { value: other, datatype: its })
        }
        _ if a == b => return Some(true),
        _ if left.language().is_some() || right.language().is_some() => return Some(false),
        (Meaning::Unknown, Meaning::Unknown) if left.datatype() == right.datatype() => return undecided(a, b, notes),
        _ => return None,
    };
    remark_on_mismatch(&own, &its, notes);
    match order(&own, &its) {
        Order::Known(order) => Some(order.is_eq()),
        Order::Unordered => Some(false),
        Order::Undecided if matches!(own.value, Value::Moment(_)) => undecided(a, b, notes),
        Order::Undecided | Order::Undefined => Some(own.value.spelling() == its.value.spelling()),
    }
}

/// Whether the order of `a` against `b` passes `test`.
pub(super) fn holds(a: &Term, b: &Term, test: fn(Ordering) -> bool, notes: &Notes) -> Option<bool> {
    let (own, its) = match (notes.meaning(a)?, notes.meaning(b)?) {
        (Meaning::Value(value, datatype), Meaning::Value(other, its)) => {
            (Operand { value, datatype }, Operand { value: other, datatype: its })
        }
        (Meaning::Malformed(_), _) | (_, Meaning::Malformed(_)) => return None,
        (Meaning::Unknown, _) | (_, Meaning::Unknown) => return undecided(a, b, notes),
    };
    remark_on_mismatch(&own, &its, notes);
    match order(&own, &its) {
        Order::Known(order) => Some(test(order)),
        Order::Unordered => Some(false),
        Order::Undecided => undecided(a, b, notes),
        Order::Undefined => None,
    }
}

/// Blank nodes come first, then IRIs, then literals: strings last, after the values that we know and those we do not.
pub(super) fn sort_key(term: &Term, notes: &Notes) -> String {
    let literal = match term {
        Term::BlankNode(node) => return format!("0{}", node.as_str()),
        Term::NamedNode(name) => return format!("1{}", name.as_str()),
        Term::Literal(literal) => literal,
    };
    match notes.operand(term).map(|operand| operand.value) {
        Some(Value::Text(text)) => format!("4{text}"),
        Some(Value::TaggedText { text, language }) => format!("4{text}\0{language}"),
        Some(value) => format!("2{}", hex::encode(value.sort_key())),
        None => format!("3{}\0{}", literal.value(), literal.datatype().as_str()),
    }
}
