//! The languages that programs are written in.

use std::str::FromStr;

use dlog_reasoner::{Error, Result};
use serde::{Deserialize, Serialize};

/// The language of a program and of its goals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Notation {
    /// Backward rules in Notation3.
    N3,
    /// Hypothetical Bousi~Prolog.
    Bousi,
    /// FELIS production rules.
    Felis,
}

impl Notation {
    pub(crate) const ALL: [Self; 3] = [Self::N3, Self::Bousi, Self::Felis];

    /// `n3`, `bousi` or `felis`.
    pub fn name(self) -> &'static str {
        match self {
            Self::N3 => "n3",
            Self::Bousi => "bousi",
            Self::Felis => "felis",
        }
    }

    /// By the ending of a file's name: `.n3`, `.bpl` or `.pl`, and `.felis`; each perhaps with `.gz`.
    pub fn of_file(name: &str) -> Option<Self> {
        name.trim_end_matches(".gz").rsplit_once('.')?.1.parse().ok()
    }
}

impl FromStr for Notation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "n3" => Ok(Self::N3),
            "bousi" | "bpl" | "hbpl" | "pl" | "prolog" => Ok(Self::Bousi),
            "felis" | "fel" => Ok(Self::Felis),
            _ => Err(Error::Invalid(format!("{name:?} is no notation: use n3, bousi or felis"))),
        }
    }
}
