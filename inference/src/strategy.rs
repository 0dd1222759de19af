//! The methods that inference may use, and a count of their work.

use dlog_translator::Saturation;
use dlog_translator::compile::CompileOptions;
use serde::Serialize;

/// The methods that may be used. They change the cost of an answer, never its rows.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// When at-least restrictions are saturated.
    pub saturation: Saturation,
    /// The passes of the compiler.
    pub compiler: CompileOptions,
    /// Ancestors are found by hashing, not by searching a list.
    pub hashing: bool,
    /// Predicates that need no case analysis are answered by the store.
    pub pushdown: bool,
    /// Resolution remembers what succeeded and what failed.
    pub tabling: bool,
    /// Goals are tried by resolution before the search.
    pub resolution: bool,
    /// A goal that passes its step budget goes to the search.
    pub sat_fallback: bool,
    /// The store narrows the candidates to those between a lower and an upper bound.
    pub bounds: bool,
}

impl Default for Strategy {
    fn default() -> Self {
        Self {
            saturation: Saturation::AheadOfTime,
            compiler: CompileOptions::default(),
            hashing: true,
            pushdown: true,
            tabling: true,
            resolution: true,
            sat_fallback: true,
            bounds: true,
        }
    }
}

/// The work that went into an answer, beside the store's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// The goals that failed for being their own ancestors.
    pub loop_eliminations: u64,
    /// The goals that an ancestor proved.
    pub ancestor_resolutions: u64,
    /// The goals settled by searching for a counter-model.
    pub sat_goals: u64,
    /// The candidates that each method settled.
    pub settled: Settled,
}

impl Effort {
    pub(crate) fn note_search(&mut self) {
        self.sat_goals += 1;
        self.settled.search += 1;
    }
}

/// How many candidates each method settled. A candidate is one atom of a query, with a value for each variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Settled {
    /// Whole rows that the store found by itself, with no candidate left to check.
    pub store: u64,
    /// Those that a lower bound showed to hold.
    pub lower_bound: u64,
    /// Those that an upper bound showed not to. Those that it kept from leaving the store are not counted.
    pub upper_bound: u64,
    /// Those that the compiled program proved or failed to.
    pub resolution: u64,
    /// Those that took a search for a counter-model.
    pub search: u64,
}

impl std::ops::Add for Settled {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            store: self.store + other.store,
            lower_bound: self.lower_bound + other.lower_bound,
            upper_bound: self.upper_bound + other.upper_bound,
            resolution: self.resolution + other.resolution,
            search: self.search + other.search,
        }
    }
}
