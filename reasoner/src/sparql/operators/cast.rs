//! Casts such as `xsd:integer(?x)`, and the effective boolean value. `None` is SPARQL's error.

use dlog_translator::owl::Meaning;
use dlog_values::{Datatype, Exact, Numeric, Space, Value};
use oxrdf::Term;

use super::{Notes, Operand, typed};

/// spareval has the casts to dates, times and durations.
pub(super) const TARGETS: [Datatype; 21] = {
    use Datatype::*;
    [
        String,
        AnyUri,
        HexBinary,
        Base64Binary,
        Boolean,
        Double,
        Float,
        Decimal,
        Integer,
        NonNegativeInteger,
        PositiveInteger,
        NonPositiveInteger,
        NegativeInteger,
        Long,
        Int,
        Short,
        Byte,
        UnsignedLong,
        UnsignedInt,
        UnsignedShort,
        UnsignedByte,
    ]
};

pub(super) fn cast(source: &Term, target: Datatype, notes: &Notes) -> Option<Term> {
    let wants_text = matches!(target, Datatype::String | Datatype::AnyUri);
    let value = match source {
        Term::NamedNode(name) if wants_text => return Some(typed(name.as_str().to_owned(), target)),
        Term::Literal(literal) if wants_text => {
            // The text of a malformed literal is in no doubt.
            let value = Notes::default().operand(source).map(|operand| operand.value);
            return Some(typed(
                value.map_or_else(|| literal.value().to_owned(), |value| value.spelling().text),
                target,
            ));
        }
        _ => converted(notes.operand(source)?, target)?,
    };
    target.contains(&value).then(|| typed(value.spelling().text, target))
}

fn converted(source: Operand, target: Datatype) -> Option<Value> {
    let number = match (&source.value, target) {
        (Value::Text(text), _) => return target.read(text).ok(),
        (Value::HexBinary(octets) | Value::Base64Binary(octets), Datatype::HexBinary) => {
            return Some(Value::HexBinary(octets.clone()));
        }
        (Value::HexBinary(octets) | Value::Base64Binary(octets), Datatype::Base64Binary) => {
            return Some(Value::Base64Binary(octets.clone()));
        }
        (&Value::Boolean(truth), _) => Numeric::Integer(i128::from(truth).into()),
        _ => source.to_number()?,
    };
    match target.space() {
        Space::Boolean => Some(Value::Boolean(number.is_true())),
        Space::Double => Some(Value::Double(number.to_double())),
        Space::Float => Some(Value::Float(number.to_float())),
        Space::Real if target.is_integer() => Some(Value::Number(number.to_exact()?.truncate())),
        Space::Real => Some(Value::Number(match number {
            Numeric::Integer(exact) | Numeric::Decimal(exact) => exact.to_decimal(),
            // By its shortest spelling, so that 0.1e0 gives 0.1.
            floating => Exact::read_decimal(&floating.spelling().text)?,
        })),
        _ => None,
    }
}

pub(in crate::sparql) fn truth(term: &Term, notes: &Notes) -> Option<bool> {
    match notes.meaning(term)? {
        Meaning::Value(Value::Boolean(truth), _) => Some(truth),
        Meaning::Value(Value::Text(text) | Value::TaggedText { text, .. }, _) => Some(!text.is_empty()),
        Meaning::Value(value, datatype) => Numeric::of(value, datatype).map(|number| number.is_true()),
        Meaning::Malformed(cause) => {
            matches!(cause.0.space(), Space::Boolean | Space::Real | Space::Double | Space::Float).then_some(false)
        }
        Meaning::Unknown => None,
    }
}
