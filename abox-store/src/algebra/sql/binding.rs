//! The columns that hold the term of a variable or an expression.

use std::collections::BTreeSet;
use std::sync::Arc;

use sqlx::postgres::PgRow;

use super::{any, when};
use crate::algebra::Sort;
use crate::{Result, Term};

/// Invariant: in each row, at most one of the cases has a term. If none has, the variable is unbound.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Binding {
    pub cases: Vec<Case>,
    /// Whether every row has a term.
    pub is_certain: bool,
}

/// Invariant: there is a column, and in each row all are null or none is.
#[derive(Clone, PartialEq)]
pub(crate) struct Case {
    pub form: Form,
    pub columns: Vec<String>,
}

/// How columns make a term.
#[derive(Clone)]
pub(crate) enum Form {
    /// By an id.
    Stored { sorts: BTreeSet<Sort>, is_canonical: bool },
    /// By the user's own columns.
    Mapped(Arc<dyn Template>),
    /// By one of these places among the constants of the statement.
    Listed(BTreeSet<usize>),
    /// By the value itself: an integer, a decimal, a boolean or a string.
    Computed(Sort),
    /// By a sum and a count, which we divide ourselves, since SQL would round otherwise.
    Mean,
}

/// How a mapping makes a term from columns.
pub(crate) trait Template: Send + Sync {
    /// It is that of no other template.
    fn number(&self) -> usize;

    fn sort(&self) -> Sort;

    fn column_types(&self) -> Vec<&'static str>;

    /// Whether it may spell a term that the template of that number spells.
    fn may_overlap(&self, other: usize) -> bool;

    /// Expressions that are equal in two rows just if their terms are spelled alike.
    fn identity(&self, columns: &[String]) -> Vec<String>;

    /// Each way for the columns to spell `term`, as texts. `None` if SQL cannot look for it.
    fn keys(&self, term: &Term<'_>) -> Option<Vec<Vec<String>>>;

    fn parts(&self, columns: &[String]) -> TemplateParts;

    /// The expressions that [`read`](Self::read) takes, one for each column.
    fn fetched(&self, columns: &[String]) -> Vec<String>;

    /// The term in `row`, from its column `first` on.
    fn read(&self, row: &PgRow, first: usize) -> Result<Term<'static>>;
}

/// What SQL can have of a mapped term.
#[derive(Default)]
pub(crate) struct TemplateParts {
    /// If its sort has a domain.
    pub value: Option<String>,
    /// When that is NaN or infinite, which no decimal is.
    pub is_malformed: Option<String>,
    /// Its IRI or its lexical form.
    pub lexical: Option<Vec<Piece>>,
    pub language: Option<String>,
}

/// A part of a text.
pub(crate) enum Piece {
    Fixed(String),
    Sql(String),
}

impl PartialEq for Form {
    /// Whether one list of columns can hold both.
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Mapped(own), Self::Mapped(its)) => own.number() == its.number(),
            (Self::Computed(own), Self::Computed(its)) => own == its,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Form {
    /// Takes in the terms of an equal form.
    pub(super) fn widen(&mut self, other: &Self) {
        match (self, other) {
            (Self::Stored { sorts, is_canonical }, Self::Stored { sorts: more, is_canonical: are_all }) => {
                sorts.extend(more);
                *is_canonical &= are_all;
            }
            (Self::Listed(places), Self::Listed(more)) => places.extend(more),
            _ => {}
        }
    }

    pub(super) fn column_types(&self) -> Vec<&'static str> {
        match self {
            Self::Stored { .. } => vec!["int8"],
            Self::Mapped(template) => template.column_types(),
            Self::Listed(_) => vec!["int4"],
            Self::Computed(sort) => vec![sort.domain().map_or("text", |domain| domain.sql_type())],
            Self::Mean => vec!["numeric"; 2],
        }
    }
}

impl Binding {
    pub fn certain(form: Form, columns: Vec<String>) -> Self {
        Self { cases: vec![Case { form, columns }], is_certain: true }
    }

    /// A value that may be an error.
    pub(super) fn computed(sort: Sort, value: String) -> Self {
        Self { cases: vec![Case { form: Form::Computed(sort), columns: vec![value] }], is_certain: false }
    }

    /// The condition that `case`, which is one of its own, has the term.
    pub(super) fn is_in(&self, case: &Case) -> String {
        if self.is_certain && self.cases.len() == 1 {
            "true".to_owned()
        } else {
            format!("({} IS NOT NULL)", case.columns[0])
        }
    }

    pub(super) fn is_bound(&self) -> String {
        if self.is_certain { "true".to_owned() } else { any(self.cases.iter().map(|case| self.is_in(case))) }
    }

    pub(super) fn is_unbound(&self) -> String {
        if self.is_certain { "false".to_owned() } else { format!("(NOT {})", self.is_bound()) }
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = &String> {
        self.cases.iter().flat_map(|case| &case.columns)
    }

    pub(super) fn map_columns(&mut self, mut change: impl FnMut(&str) -> String) {
        for column in self.cases.iter_mut().flat_map(|case| &mut case.columns) {
            *column = change(column);
        }
    }

    /// Unbound unless `condition` holds.
    pub(super) fn only_when(mut self, condition: &str) -> Self {
        self.map_columns(|column| when(condition, column));
        Self { is_certain: self.is_certain && condition == "true", ..self }
    }

    /// The term of either. No row may have both, unless they are in one form.
    pub(super) fn beside(mut self, other: Self) -> Self {
        for case in other.cases {
            match self.cases.iter_mut().find(|own| own.form == case.form) {
                Some(own) => {
                    own.form.widen(&case.form);
                    for (own, its) in own.columns.iter_mut().zip(case.columns) {
                        *own = format!("COALESCE({own}, {its})");
                    }
                }
                None => self.cases.push(case),
            }
        }
        Self { cases: self.cases, is_certain: self.is_certain || other.is_certain }
    }

    /// Its term, or else that of `other`.
    pub(super) fn or(self, other: Self) -> Self {
        match (self.cases.as_slice(), other.cases.as_slice()) {
            _ if self.is_certain => self,
            ([], _) => other,
            ([own], [its]) if own.form == its.form => self.beside(other),
            _ => {
                let (is_certain, rest) = (other.is_certain, other.only_when(&self.is_unbound()));
                Self { is_certain, ..self.beside(rest) }
            }
        }
    }
}
