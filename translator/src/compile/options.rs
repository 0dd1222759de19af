//! The switches of the compiler.

use serde::{Deserialize, Serialize};

/// Which passes run. They change the cost of a program, never its answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CompileOptions {
    /// Equivalent and inverse roles share one predicate (section 4.9).
    pub role_representatives: bool,
    /// Auxiliary concepts are replaced by their definitions where that costs nothing.
    pub unfolding: bool,
    /// Which contrapositives are generated (section 3.5).
    pub contrapositives: Contrapositives,
    /// Rules that can never succeed are removed (section 4.2).
    pub filtering: bool,
    /// Predicates get only the checks that they need (section 4.3).
    pub classification: bool,
    /// Bodies are ordered by rank and size (section 4.4).
    pub ordering: bool,
    /// Where orphan goals go in a body (section 4.4).
    pub orphan: OrphanPlacement,
    /// Roles are looked up by their second argument too (section 4.5).
    pub indexing: bool,
    /// A ground goal ends at its first proof (section 4.6).
    pub ground_optim: bool,
    /// Independent parts of a body are solved once each (section 4.7).
    pub decompose: bool,
    /// Retrieval checks a superset, not every individual (section 4.8).
    pub projection: bool,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self {
            role_representatives: true,
            unfolding: true,
            contrapositives: Contrapositives::Needed,
            filtering: true,
            classification: true,
            ordering: true,
            orphan: OrphanPlacement::First,
            indexing: true,
            ground_optim: true,
            decompose: true,
            projection: true,
        }
    }
}

/// Which contrapositives are generated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Contrapositives {
    /// A negated role is a head only if the role can be derived.
    #[default]
    Needed,
    /// One for every literal.
    All,
}

/// Where a goal that only an ancestor can prove goes in a body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OrphanPlacement {
    /// At the front, where it takes its argument from the query's goal.
    #[default]
    First,
    /// Among the general goals.
    General,
}
