//! The requests that show how answers come about: names, proofs and the program.

use super::KnowledgeBase;
use crate::{Explanation, Result, Vocabulary, conjunctive, explain};

impl KnowledgeBase<'_> {
    /// Its classes, properties and prefixes.
    pub fn vocabulary(&self) -> Result<Vocabulary> {
        self.read(|reading| Ok(reading.version.vocabulary()))
    }

    /// Why one atom without variables, such as `Ans(iocaste)`, holds.
    pub fn explain(&self, text: &str) -> Result<Explanation> {
        self.read_consistent(|reading| explain::fact(reading, &conjunctive::parse(text, reading)?))
    }

    /// The DL clauses and the resolution program, as text.
    pub fn program(&self) -> Result<String> {
        self.read(|reading| Ok(reading.engine.listing(&self.options.strategy())?))
    }
}
