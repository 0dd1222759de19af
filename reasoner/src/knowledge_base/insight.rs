//! The requests that show how answers come about: names, proofs, the program and its SQL.

use std::collections::BTreeMap;

use dlog_translator::compile::listing;
use dlog_translator::owl::Term;

use super::KnowledgeBase;
use crate::{Explanation, Result, RowExplanation, Vocabulary, explain, query, sparql};

/// The text of a query, by its language.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Question<'a> {
    /// As [`KnowledgeBase::query`] takes it.
    Conjunctive(&'a str),
    /// As [`KnowledgeBase::sparql`] takes it.
    Sparql(&'a str),
}

impl KnowledgeBase<'_> {
    /// Its classes, properties and prefixes.
    pub fn vocabulary(&self) -> Result<Vocabulary> {
        self.read(|reading| Ok(reading.version.vocabulary()))
    }

    /// Why one atom without variables, such as `Ans(iocaste)`, holds.
    pub fn explain(&self, text: &str) -> Result<Explanation> {
        self.read_consistent(|reading| explain::fact(reading, &query::parse(text, reading)?))
    }

    /// Why the answer to `question` has `row`, which has the terms of its variables by their names.
    pub fn explain_row(&self, question: Question<'_>, row: &BTreeMap<String, Term>) -> Result<RowExplanation> {
        self.read_consistent(|reading| {
            let grounding = match question {
                Question::Conjunctive(text) => explain::ground(reading, &query::parse(text, reading)?, row)?,
                Question::Sparql(text) => sparql::ground(reading, text, row)?,
            };
            grounding.map_or_else(|| Ok(RowExplanation::default()), |grounding| explain::of_atoms(reading, grounding))
        })
    }

    /// The DL clauses and the resolution program, as text.
    pub fn program(&self) -> Result<String> {
        self.read(|reading| {
            let binding = reading.binding_with(|_| {}, self.options.presaturation)?;
            let program = &binding.views(&self.options).program;
            Ok(listing(&reading.version.tbox.axioms, &binding.translation().theory, program))
        })
    }

    /// Answers `question`, and returns the first 50 distinct SQL statements that fetched its facts. The
    /// embedded store runs none, and returns those that PostgreSQL would get.
    pub fn sql(&self, question: Question<'_>) -> Result<Vec<String>> {
        Self { logs_sql: true, ..self.clone() }.read_consistent(|reading| {
            match question {
                Question::Conjunctive(text) => {
                    query::answer(reading, &query::parse(text, reading)?, &self.options, self.limit, &mut |_| Ok(()))
                }
                Question::Sparql(text) => sparql::answer(reading, text, self.options, self.limit, &mut |_| Ok(())),
            }?;
            Ok(reading.stored.meter().sql())
        })
    }
}
