//! A shape, as a statement for a whole query sees it.

use std::borrow::Cow;

use dlog_values::Datatype;
use sqlx::postgres::PgRow;

use super::Mapping;
use super::shape::Shape;
use super::sql_type::{Sought, SqlType};
use crate::algebra::sql::{Piece, Template, TemplateParts};
use crate::algebra::{Domain, LiteralParts, Sort};
use crate::{Result, Term, TermKind};

/// Its shape is injective, and has a column. One that SQL cannot compare is there as it is fetched.
pub(super) struct ShapeTemplate {
    number: usize,
    shape: Shape,
    /// By the number of the other shape.
    overlaps: Vec<bool>,
    canonical: fn(&Term<'_>) -> Term<'static>,
}

fn is_float(sql_type: &SqlType) -> bool {
    matches!(sql_type, SqlType::Float { .. })
}

impl ShapeTemplate {
    pub fn new(mapping: &Mapping, number: usize) -> Self {
        let overlaps = (0..mapping.shapes.len()).map(|other| mapping.may_overlap(number, other)).collect();
        Self { number, shape: mapping.shapes[number].clone(), overlaps, canonical: mapping.canonical }
    }

    /// What it takes of a column of a table.
    pub fn column(sql_type: &SqlType, column: &str) -> String {
        if sql_type.is_native() || is_float(sql_type) { column.to_owned() } else { sql_type.fetched(column) }
    }

    /// The one column, if the literal is just its value.
    fn only_type(&self) -> Option<&SqlType> {
        let ([sql_type], [before, after]) = (self.shape.types.as_slice(), self.shape.texts()) else { return None };
        (LiteralParts::of(before).lexical.is_empty() && after.is_empty()).then_some(sql_type)
    }

    fn lexical(&self, columns: &[String]) -> Option<Vec<Piece>> {
        let texts = self.shape.texts();
        let start = match self.shape.kind() {
            TermKind::Literal => LiteralParts::of(&texts[0]).lexical,
            TermKind::Named if texts[0].contains(':') => &texts[0],
            _ => return None,
        };
        let mut pieces = vec![Piece::Fixed(start.to_owned())];
        for ((sql_type, column), after) in self.shape.types.iter().zip(columns).zip(&texts[1..]) {
            let text = match sql_type {
                SqlType::Integer | SqlType::Uuid | SqlType::Boolean => format!("({column})::text"),
                SqlType::Numeric => format!("trim_scale({column})::text"),
                _ if self.shape.is_escaped() => return None,
                SqlType::Text(_) if columns.len() == 1 => column.clone(),
                SqlType::Text(_) => format!("({column} COLLATE \"default\")"),
                SqlType::Padded(_) | SqlType::Other { .. } => format!("({} COLLATE \"default\")", padded(column)),
                _ => return None,
            };
            pieces.extend([Piece::Sql(text), Piece::Fixed(after.clone())]);
        }
        Some(pieces)
    }
}

/// A cast would cut off the padding, and `concat` alone would lose a null.
fn padded(column: &str) -> String {
    format!("CASE WHEN {column} IS NOT NULL THEN concat({column}) END")
}

impl Template for ShapeTemplate {
    fn number(&self) -> usize {
        self.number
    }

    fn sort(&self) -> Sort {
        let datatype = match self.shape.kind() {
            TermKind::Named => return Sort::Name,
            TermKind::Blank => return Sort::Blank,
            TermKind::Literal => LiteralParts::of(&self.shape.texts()[0]).datatype,
        };
        let domain = match (datatype, self.only_type()) {
            (Some(Datatype::String), _) => return Sort::Text,
            (Some(Datatype::LangString), _) if self.shape.texts()[0].starts_with('@') => return Sort::Tagged,
            (Some(Datatype::Integer | Datatype::Long), Some(SqlType::Integer)) => Domain::Integer,
            (Some(Datatype::Decimal), Some(SqlType::Integer | SqlType::Numeric)) => Domain::Decimal,
            (Some(Datatype::Double), Some(SqlType::Float { is_double: true })) => Domain::Double,
            (Some(Datatype::Float), Some(SqlType::Float { is_double: false })) => Domain::Float,
            (Some(Datatype::Boolean), Some(SqlType::Boolean)) => Domain::Boolean,
            (Some(Datatype::Date), Some(SqlType::Date)) => Domain::Date,
            (Some(Datatype::DateTime), Some(SqlType::Timestamp { has_zone: false })) => Domain::LocalTime,
            (Some(Datatype::DateTime), Some(SqlType::Timestamp { has_zone: true })) => Domain::ZonedTime,
            _ => return Sort::Opaque,
        };
        datatype.map_or(Sort::Opaque, |datatype| Sort::Typed(domain, datatype))
    }

    fn column_types(&self) -> Vec<&'static str> {
        let name = |sql_type: &SqlType| match sql_type {
            SqlType::Float { is_double: true } => "float8",
            SqlType::Float { is_double: false } => "float4",
            SqlType::Interval => "bytea",
            _ => sql_type.native().unwrap_or("text"),
        };
        self.shape.types.iter().map(name).collect()
    }

    fn may_overlap(&self, other: usize) -> bool {
        self.overlaps[other]
    }

    fn identity(&self, columns: &[String]) -> Vec<String> {
        let key = |(sql_type, column): (&SqlType, &String)| {
            if is_float(sql_type) { sql_type.fetched(column) } else { column.clone() }
        };
        self.shape.types.iter().zip(columns).map(key).collect()
    }

    fn keys(&self, term: &Term<'_>) -> Option<Vec<Vec<String>>> {
        match self.shape.keys(term, self.canonical) {
            Sought::Found(keys) => Some(keys),
            Sought::Impossible => Some(Vec::new()),
            Sought::Unknown => None,
        }
    }

    fn parts(&self, columns: &[String]) -> TemplateParts {
        let (sort, column) = (self.sort(), &columns[0]);
        let is_typed = matches!(sort, Sort::Typed(..));
        let may_be_malformed = is_typed && self.only_type() == Some(&SqlType::Numeric);
        TemplateParts {
            value: is_typed.then(|| column.clone()),
            is_malformed: may_be_malformed.then(|| format!("({column} IN ('NaN', 'Infinity', '-Infinity'))")),
            lexical: self.lexical(columns),
            language: LiteralParts::of(&self.shape.texts()[0])
                .language
                .filter(|_| sort == Sort::Tagged)
                .map(str::to_owned),
        }
    }

    fn fetched(&self, columns: &[String]) -> Vec<String> {
        let fetched = |(sql_type, column): (&SqlType, &String)| match sql_type {
            SqlType::Padded(_) => padded(column),
            _ if sql_type.is_native() || is_float(sql_type) => sql_type.fetched(&format!("({column})")),
            _ => column.clone(),
        };
        self.shape.types.iter().zip(columns).map(fetched).collect()
    }

    fn read(&self, row: &PgRow, first: usize) -> Result<Term<'static>> {
        let mut text = String::new();
        self.shape.read(row, first, self.canonical, &mut text)?;
        Ok(Term { kind: self.shape.kind(), text: Cow::Owned(text) })
    }
}
