//! The requests that take a query in either language.

use std::collections::BTreeMap;

use dlog_translator::owl::Term;

use crate::{KnowledgeBase, Result, RowExplanation, conjunctive, explain, sparql};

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
    /// Why the answer to `question` has `row`, which has the terms of its variables by their names.
    pub fn explain_row(&self, question: Question<'_>, row: &BTreeMap<String, Term>) -> Result<RowExplanation> {
        self.read_consistent(|reading| {
            let grounding = match question {
                Question::Conjunctive(text) => explain::ground(reading, &conjunctive::parse(text, reading)?, row)?,
                Question::Sparql(text) => sparql::ground(reading, text, row)?,
            };
            grounding.map_or_else(|| Ok(RowExplanation::default()), |grounding| explain::of_atoms(reading, grounding))
        })
    }

    /// Answers `question`, and returns the first 50 distinct SQL statements that fetched its facts. The
    /// embedded store runs none, and returns those that PostgreSQL would get.
    pub fn sql(&self, question: Question<'_>) -> Result<Vec<String>> {
        if matches!(question, Question::Conjunctive(_)) {
            self.must_infer()?;
        }
        self.logging_sql().read_for_sparql(|reading| {
            match question {
                Question::Conjunctive(text) => {
                    reading.answer(&conjunctive::parse(text, reading)?, &self.scope(), &mut |_| Ok(()))
                }
                Question::Sparql(text) => sparql::answer(reading, text, self.scope(), &mut |_| Ok(())),
            }?;
            Ok(reading.engine.stored.meter().sql())
        })
    }
}
