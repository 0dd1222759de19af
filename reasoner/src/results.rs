//! What requests return.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use dlog_abox_store::Meter;
use dlog_translator::owl::Term;
use serde::Serialize;

/// The certain answers to a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The head's variables, without their `?`.
    pub variables: Vec<String>,
    /// Distinct rows, in no particular order. Every one is entailed.
    pub rows: Vec<Vec<Term>>,
    /// Whether no entailed row is missing, other than by the limit. If not, `warnings` says why.
    pub complete: bool,
    /// Whether the limit cut rows off.
    pub truncated: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// What it cost.
    pub stats: Stats,
}

/// The cost of a query.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Stats {
    /// The time in the reasoner and the store.
    pub elapsed_ms: f64,
    /// The rows that left the store.
    pub rows_fetched: u64,
    /// The statements that the store ran.
    pub statements: u64,
    /// The goals that failed for being their own ancestors.
    pub loop_eliminations: u64,
    /// The goals that an ancestor proved.
    pub ancestor_resolutions: u64,
    /// The goals settled by searching for a counter-model.
    pub sat_goals: u64,
}

impl Stats {
    pub(crate) fn with_cost(self, meter: &Meter, started: Instant) -> Self {
        let elapsed_ms = started.elapsed().as_micros() as f64 / 1000.0;
        Self { elapsed_ms, rows_fetched: meter.rows(), statements: meter.statements(), ..self }
    }

    /// With the work of resolution in `other` too.
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            loop_eliminations: self.loop_eliminations + other.loop_eliminations,
            ancestor_resolutions: self.ancestor_resolutions + other.ancestor_resolutions,
            sat_goals: self.sat_goals + other.sat_goals,
            ..self
        }
    }
}

/// What some assumptions do to an answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The rows that hold only under the assumptions. It is `complete` if both answers are; if not,
    /// a row here or in `lost` may in truth hold on both sides.
    pub gained: Answer,
    /// The rows that hold only without them.
    pub lost: Vec<Vec<Term>>,
}

/// Whether a knowledge base has a model.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Consistency {
    /// `false` is certain. `true` is certain if `complete` is.
    pub consistent: bool,
    /// Whether everything that could cause a contradiction was used.
    pub complete: bool,
    /// The first few contradictions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clashes: Vec<Clash>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// A contradiction.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Clash {
    /// It all in a sentence.
    pub message: String,
    /// The individuals that its facts are about, by their full names.
    pub individuals: Vec<String>,
    /// Its axioms, in Manchester syntax.
    pub axioms: Vec<String>,
    /// Its facts, in Manchester syntax.
    pub facts: Vec<String>,
    /// The same facts, taken apart.
    pub graph: Vec<GraphFact>,
    /// Two individuals whose being different it rests on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unique_names: Option<[String; 2]>,
}

/// The answer to a question about classes.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Verdict {
    /// The answer.
    pub holds: bool,
    /// Whether it is certain. If not, `warnings` says why.
    pub complete: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// What a write did.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct WriteReport {
    /// The version that it made.
    pub version: u64,
    /// Axioms that were new.
    pub axioms_added: u64,
    /// Axioms that are gone.
    pub axioms_removed: u64,
    /// Facts that were new.
    pub facts_added: u64,
    /// Facts that are gone.
    pub facts_removed: u64,
    /// `None` if the check took too long, or there are mapped tables, which it does not read. A warning says which.
    pub consistent: Option<bool>,
    /// The first few contradictions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clashes: Vec<Clash>,
    /// Missing imports, axioms that are weakened or not used, and the like.
    pub warnings: Vec<String>,
}

/// A knowledge base in figures.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Description {
    /// Its name.
    pub name: String,
    /// The number of writes so far.
    pub version: u64,
    /// The number of axioms, declarations included.
    pub axioms: u64,
    /// The number of facts.
    pub facts: u64,
    /// Whether it also has facts in mapped tables. Those are not counted.
    pub mapped: bool,
    /// `None` if no check has ended yet, or it depends on mapped tables.
    pub consistent: Option<bool>,
    /// Missing imports, and every axiom that is weakened or not used.
    pub warnings: Vec<String>,
}

/// The names that a query can use.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Vocabulary {
    /// The full names of the classes.
    pub classes: Vec<String>,
    /// The full names of the properties of every kind.
    pub properties: Vec<String>,
    /// The namespace of each prefix that the documents agree on.
    pub prefixes: BTreeMap<String, String>,
}

/// The entailed order of classes and of properties.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Hierarchy {
    /// The named classes.
    pub classes: Taxonomy,
    /// The object and data properties.
    pub properties: Taxonomy,
    /// Whether no subsumption is missing. If not, `warnings` says why.
    pub complete: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Names, ordered by inclusion.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Taxonomy {
    /// The groups of equivalent names, by their first names, without the two groups below.
    pub nodes: Vec<TaxonomyNode>,
    /// The names that are equivalent to `owl:Thing`.
    pub universal: Vec<String>,
    /// The names that can have no instance.
    pub unsatisfiable: Vec<String>,
}

/// A group of equivalent names.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct TaxonomyNode {
    /// Sorted; there is at least one.
    pub names: Vec<String>,
    /// The first names of the groups directly above.
    pub parents: Vec<String>,
}

impl Taxonomy {
    /// Every pair of different names of which the second includes the first.
    pub fn subsumptions(&self) -> BTreeSet<(&str, &str)> {
        fn pairs<'a>(
            subs: &'a [String],
            supers: impl Iterator<Item = &'a String>,
        ) -> impl Iterator<Item = (&'a str, &'a str)> {
            supers.flat_map(move |sup| {
                subs.iter().filter(move |&sub| sub != sup).map(move |sub| (sub.as_str(), sup.as_str()))
            })
        }
        let all = self.nodes.iter().flat_map(|node| &node.names).chain(&self.universal).chain(&self.unsatisfiable);
        let mut found: BTreeSet<_> =
            pairs(&self.unsatisfiable, all).chain(pairs(&self.universal, self.universal.iter())).collect();
        for (place, node) in self.nodes.iter().enumerate() {
            let (mut above, mut next) = (indexmap::IndexSet::from([place]), 0);
            while let Some(&higher) = above.get_index(next) {
                above.extend(
                    self.nodes[higher]
                        .parents
                        .iter()
                        .filter_map(|parent| self.nodes.binary_search_by(|other| other.names[0].cmp(parent)).ok()),
                );
                next += 1;
            }
            found.extend(pairs(
                &node.names,
                above.into_iter().flat_map(|higher| &self.nodes[higher].names).chain(&self.universal),
            ));
        }
        found
    }
}

/// Why a fact holds.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Explanation {
    /// Whether it does. If not, the lists are empty.
    pub entailed: bool,
    /// `false` if the fact was not found to hold, and yet might.
    pub complete: bool,
    /// Axioms that, with the facts, entail it; in Manchester syntax.
    pub axioms: Vec<String>,
    /// The facts.
    pub facts: Vec<String>,
    /// The same facts, taken apart.
    pub graph: Vec<GraphFact>,
    /// Whether none of them can be left out. It is `false` only when there was no time to find out.
    pub minimal: bool,
    /// The same axioms and facts as a Turtle document.
    pub document: String,
    /// The steps of a proof. Each cites earlier ones, and the last is the root of the tree.
    pub proof: Vec<ProofStep>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Why a row is in an answer.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct RowExplanation {
    /// Whether it was found to be.
    pub entailed: bool,
    /// One for each atom, under one way to bind the variables that the row leaves open.
    pub explanations: Vec<Explanation>,
    /// The parts of the query that have no explanation.
    pub warnings: Vec<String>,
}

/// A fact, for drawing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct GraphFact {
    /// The full name of an individual.
    pub subject: String,
    /// A class or a property, in Manchester syntax. It starts with `not` if it is denied.
    pub predicate: String,
    /// For a property, the full name of an individual, or a literal in Manchester syntax.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub object: Option<String>,
    /// Whether the object is a literal.
    pub is_value: bool,
}

/// A step of a proof.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ProofStep {
    /// What it shows, in Manchester syntax.
    pub conclusion: String,
    /// How.
    pub rule: ProofRule,
    /// The axioms that it uses. An inference with none goes by the meaning of its expressions.
    pub axioms: Vec<String>,
    /// The places of the steps that it uses.
    pub premises: Vec<usize>,
}

/// How a step of a proof holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProofRule {
    /// It is a stored fact.
    Fact,
    /// It is supposed, as one of two cases.
    Assumption,
    /// It follows from the premises and axioms.
    Inference,
    /// The premises are an assumption, what follows under it, the opposite assumption, and what
    /// follows under that. Each case gives the conclusion or a contradiction.
    Cases,
}
