//! What requests return.

use std::collections::BTreeMap;
use std::time::Instant;

use dlog_abox_store::Meter;
use dlog_inference::{Findings, ProofStep, Query, Settled};
use dlog_translator::owl::{Fact, Term, Wording};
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

impl Answer {
    pub(crate) fn new(query: &Query, rows: Vec<Vec<Term>>, findings: Findings) -> Self {
        let Findings { doubts, remarks, truncated, effort } = findings;
        Self {
            variables: query.head.clone(),
            rows,
            complete: doubts.is_empty(),
            truncated,
            warnings: [doubts, remarks].concat(),
            stats: Stats {
                loop_eliminations: effort.loop_eliminations,
                ancestor_resolutions: effort.ancestor_resolutions,
                sat_goals: effort.sat_goals,
                settled: effort.settled,
                ..Stats::default()
            },
        }
    }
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
    /// The candidates that each method settled.
    pub settled: Settled,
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
            settled: self.settled + other.settled,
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

/// The verdict on consistency, and what else should keep a knowledge base from being published.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Audit {
    /// `false` is certain. `true` is certain if `complete` is.
    pub consistent: bool,
    /// Whether everything that could cause a contradiction was used.
    pub complete: bool,
    /// The first few contradictions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clashes: Vec<Clash>,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// The classes that can have no instance, each after its causes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unsatisfiable: Vec<UnsatisfiableClass>,
    /// A sentence for each thing that fails a strict check: a clash, an unsatisfiable class, a missing import, a malformed
    /// literal or an incomplete verdict.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub problems: Vec<String>,
}

/// A class that can have no instance.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct UnsatisfiableClass {
    /// Its full name.
    pub name: String,
    /// The other such classes that its own axioms demand an instance of. With none, it is the place to start mending.
    pub causes: Vec<String>,
}

/// Whether a document follows.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Entailment {
    /// `true` is certain. `false` is certain if `complete` is.
    pub holds: bool,
    /// Whether `holds` is certain.
    pub complete: bool,
    /// The first few statements that were not shown to follow.
    pub missing: Vec<String>,
    /// Why one of those may follow all the same, and what else the user should know.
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
    /// Whether two names are always two individuals.
    pub unique_names: bool,
    /// The number of shards that it is kept in, if it is sharded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shards: Option<u32>,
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
    /// By name, where labels are asked for.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
}

/// Why a fact or an axiom holds.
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

impl GraphFact {
    pub(crate) fn new(fact: &Fact, wording: &Wording) -> Self {
        let (subject, predicate, object) = match fact {
            Fact::Member(class, individual) => (individual, wording.class(class), None),
            Fact::Link(property, subject, object) => (subject, wording.name(property), Some(object)),
            Fact::NoLink(property, subject, object) => {
                (subject, format!("not {}", wording.name(property)), Some(object))
            }
        };
        let name = |term: &Term| if let Term::Named(name) = term { name.clone() } else { term.to_string() };
        Self {
            subject: name(subject),
            predicate,
            object: object.map(name),
            is_value: matches!(object, Some(Term::Literal(_))),
        }
    }
}
