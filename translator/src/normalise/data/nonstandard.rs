//! The datatypes that we know and OWL 2 does not, such as `xsd:gMonth`. OWL 2 leaves open whether they hold the values
//! of other datatypes too, and published ontologies count on that: January in OWL-Time has the string `"--01"` as its
//! month, which may only be an `xsd:gMonth`.

use dlog_values::{Datatype, Space};

use crate::logic::Values;
use crate::owl::{Expression, Meaning, Mention, Term};

/// The space of the datatype, if `test` is for any value outside one that is not standard.
pub(super) fn excluded_space(test: &Values) -> Option<Space> {
    let Expression::Not(inside) = &test.range else { return None };
    let Expression::Name(name) = &**inside else { return None };
    Datatype::named(name).filter(|datatype| test.count == 1 && !datatype.is_standard()).map(Datatype::space)
}

/// Whether `range` plainly has values of other spaces only.
pub(super) fn is_foreign(range: &Expression, space: Space) -> bool {
    match range {
        Expression::Not(_) => false,
        Expression::And(parts) => parts.iter().any(|part| is_foreign(part, space)),
        Expression::Or(parts) => parts.iter().all(|part| is_foreign(part, space)),
        _ => {
            let spaces = spaces(range);
            !spaces.is_empty() && !spaces.contains(&space)
        }
    }
}

/// The spaces of the datatypes and literals in `range`.
pub(super) fn spaces(range: &Expression) -> Vec<Space> {
    let mut spaces = Vec::new();
    range.mentions(&mut |mention| match mention {
        Mention::Class(name) => spaces.extend(Datatype::named(name).map(Datatype::space)),
        Mention::Term(Term::Literal(literal)) => {
            spaces.extend(Meaning::of(literal).into_value().map(|value| value.space()))
        }
        _ => {}
    });
    spaces
}
