//! The switches of a query.

use dlog_inference::Strategy;
use dlog_translator::Saturation;
use dlog_translator::compile::{CompileOptions, Contrapositives, OrphanPlacement};
use serde::{Deserialize, Serialize};

/// How a query is answered. The switches change its cost, never its rows. All are on by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// At-least restrictions are saturated ahead of time where that is cheap; else all on demand.
    pub presaturation: bool,
    /// Equivalent and inverse roles share one predicate.
    pub role_representatives: bool,
    /// Auxiliary concepts are replaced by their definitions.
    pub unfolding: bool,
    /// Which contrapositives are generated.
    #[cfg_attr(feature = "openapi", schema(value_type = String, pattern = "^(needed|all)$"))]
    pub contrapositives: Contrapositives,
    /// Rules that can never succeed are removed.
    pub filtering: bool,
    /// Predicates get only the checks that they need.
    pub classification: bool,
    /// Bodies are ordered by rank and size.
    pub ordering: bool,
    /// Where orphan goals go in a body.
    #[cfg_attr(feature = "openapi", schema(value_type = String, pattern = "^(first|general)$"))]
    pub orphan: OrphanPlacement,
    /// Roles are looked up by their second argument too.
    pub indexing: bool,
    /// A ground goal ends at its first proof.
    pub ground_optim: bool,
    /// Independent parts of a body are solved once each.
    pub decompose: bool,
    /// Retrieval checks a superset, not every individual.
    pub projection: bool,
    /// Ancestors are found by hashing, not by searching a list.
    pub hashing: bool,
    /// Predicates that need no case analysis are answered by the store.
    pub pushdown: bool,
    /// Resolution remembers what succeeded and what failed.
    pub tabling: bool,
    /// Goals are tried by resolution before the SAT solver.
    pub resolution: bool,
    /// A goal that passes its step budget goes to the SAT solver.
    pub sat_fallback: bool,
    /// The store narrows the candidates to those between a lower and an upper bound.
    pub bounds: bool,
    /// An answer may come from an earlier run of the query on the same version.
    pub cache: bool,
}

impl Default for Options {
    fn default() -> Self {
        let compiler = CompileOptions::default();
        Self {
            presaturation: true,
            role_representatives: compiler.role_representatives,
            unfolding: compiler.unfolding,
            contrapositives: compiler.contrapositives,
            filtering: compiler.filtering,
            classification: compiler.classification,
            ordering: compiler.ordering,
            orphan: compiler.orphan,
            indexing: compiler.indexing,
            ground_optim: compiler.ground_optim,
            decompose: compiler.decompose,
            projection: compiler.projection,
            hashing: true,
            pushdown: true,
            tabling: true,
            resolution: true,
            sat_fallback: true,
            bounds: true,
            cache: true,
        }
    }
}

impl Options {
    pub(crate) fn strategy(&self) -> Strategy {
        Strategy {
            saturation: if self.presaturation { Saturation::AheadOfTime } else { Saturation::OnDemand },
            compiler: self.for_compiler(),
            hashing: self.hashing,
            pushdown: self.pushdown,
            tabling: self.tabling,
            resolution: self.resolution,
            sat_fallback: self.sat_fallback,
            bounds: self.bounds,
        }
    }

    fn for_compiler(&self) -> CompileOptions {
        CompileOptions {
            role_representatives: self.role_representatives,
            unfolding: self.unfolding,
            contrapositives: self.contrapositives,
            filtering: self.filtering,
            classification: self.classification,
            ordering: self.ordering,
            orphan: self.orphan,
            indexing: self.indexing,
            ground_optim: self.ground_optim,
            decompose: self.decompose,
            projection: self.projection,
        }
    }
}
