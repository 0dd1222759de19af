//! `+`, `-`, `*` and `/`, on numbers and on dates, times and durations. `None` is SPARQL's error.

use dlog_values::{Datatype, Numeric, Value};
use oxrdf::Term;

use super::{Notes, Operand, Operator, note, spelled};

pub(super) fn apply(operator: Operator, a: &Term, b: &Term, notes: &Notes) -> Option<Term> {
    let (a, b) = (notes.operand(a), notes.operand(b));
    let (a, b) = (a?, b?);
    let (Some(x), Some(y)) = (a.to_number(), b.to_number()) else {
        return on_times(operator, &a, &b).map(|result| result.to_term());
    };
    let result = match operator {
        Operator::Add => x.plus(&y),
        Operator::Subtract => x.minus(&y),
        Operator::Multiply => x.times(&y),
        _ => x.divided_by(&y)?,
    };
    within_reach(result, notes).map(|result| spelled(result.spelling()))
}

pub(super) fn within_reach(result: Numeric, notes: &Notes) -> Option<Numeric> {
    if result.is_too_long() {
        note(&notes.doubts, || "the result of a calculation has over 300,000 digits, and is left out".into());
        return None;
    }
    Some(result)
}

pub(super) fn negated(term: &Term, notes: &Notes) -> Option<Term> {
    let operand = notes.operand(term)?;
    match operand.value {
        Value::Duration(span) => Some(Operand { value: Value::Duration(span.checked_neg()?), ..operand }.to_term()),
        _ => Some(spelled(operand.to_number()?.negated().spelling())),
    }
}

fn on_times(operator: Operator, a: &Operand, b: &Operand) -> Option<Operand> {
    let moment = |moment: dlog_values::Moment| Operand { value: Value::Moment(moment), datatype: moment.datatype() };
    let duration = |span, datatype| Operand { value: Value::Duration(span), datatype };
    let shared = if a.datatype == b.datatype { a.datatype } else { Datatype::Duration };
    match (operator, &a.value, &b.value) {
        (Operator::Add, &Value::Moment(start), &Value::Duration(span))
        | (Operator::Add, &Value::Duration(span), &Value::Moment(start)) => start.plus(span).map(moment),
        (Operator::Subtract, &Value::Moment(end), &Value::Duration(span)) => end.plus(span.checked_neg()?).map(moment),
        (Operator::Subtract, &Value::Moment(end), &Value::Moment(start)) => {
            Some(duration(end.since(start)?, Datatype::DayTimeDuration))
        }
        (Operator::Add, &Value::Duration(x), &Value::Duration(y)) => Some(duration(x.checked_add(y)?, shared)),
        (Operator::Subtract, &Value::Duration(x), &Value::Duration(y)) => Some(duration(x.checked_sub(y)?, shared)),
        _ => None,
    }
}
