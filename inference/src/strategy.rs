//! The methods that inference may use, and a count of their work.

use dlog_translator::Saturation;
use dlog_translator::compile::CompileOptions;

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
}
