//! Every released item of `dlog-reasoner` and `dlog-rules`, with its type. This has to compile, and need not run.
#![expect(dead_code, clippy::type_complexity, reason = "it is a list of signatures")]

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use dlog_reasoner::view::Expression;
use dlog_reasoner::{
    Answer, Clash, Consistency, Contrapositives, Description, Difference, DigReply, Document, DocumentLimits, Error,
    Explanation, GraphFact, Hierarchy, KnowledgeBase, Literal, Mapping, Options, OrphanPlacement, ProofRule, ProofStep,
    QueryError, QueryErrorKind, Question, RdfFormat, ReadError, Reasoner, Result, RowExplanation, SparqlPart, Starter,
    Stats, Taxonomy, TaxonomyNode, Term, Verdict, Vocabulary, WriteReport,
};
use dlog_rules::{Answers, Cost, Limits, Notation, Program, Run, Solution, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;

macro_rules! implements {
    ($type:ty: $($bounds:tt)*) => {{
        fn check<T: $($bounds)*>() {}
        check::<$type>();
    }};
}

macro_rules! fields {
    ($type:ident { $($field:ident: $its_type:ty),* $(,)? }) => {
        $(let _: fn($type) -> $its_type = |value| value.$field;)*
    };
}

fn functions() {
    let _: fn(&Document) -> bool = dlog_reasoner::is_dig_asks;
    let _: fn(&str) -> &str = dlog_reasoner::local_name;
}

fn answer() {
    implements!(Answer: Clone + Debug + Send + Sync);
    fields!(Answer { variables: Vec<String>, rows: Vec<Vec<Term>>, complete: bool, truncated: bool, warnings: Vec<String>, stats: Stats });
}

fn answers() {
    implements!(Answers: Clone + Debug + Send + Sync);
    fields!(Answers { variables: Vec<String>, solutions: Vec<Solution>, text: String, complete: bool, truncated: bool, warnings: Vec<String>, cost: Cost });
}

fn clash() {
    implements!(Clash: Clone + Debug + Default + PartialEq + Eq + Serialize + Send + Sync);
    fields!(Clash { message: String, individuals: Vec<String>, axioms: Vec<String>, facts: Vec<String>, graph: Vec<GraphFact>, unique_names: Option<[String; 2]> });
}

fn consistency() {
    implements!(Consistency: Clone + Debug + Serialize + Send + Sync);
    fields!(Consistency { consistent: bool, complete: bool, clashes: Vec<Clash>, warnings: Vec<String> });
}

fn contrapositives() {
    implements!(Contrapositives: Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Send + Sync);
    let _ = Contrapositives::Needed;
    let _ = Contrapositives::All;
}

fn cost() {
    implements!(Cost: Clone + Copy + Debug + Send + Sync);
    fields!(Cost { elapsed_ms: f64, steps: u64, queries: u64 });
}

fn description() {
    implements!(Description: Clone + Debug + Serialize + Send + Sync);
    fields!(Description { name: String, version: u64, axioms: u64, facts: u64, mapped: bool, consistent: Option<bool>, warnings: Vec<String> });
}

fn difference() {
    implements!(Difference: Clone + Debug + Send + Sync);
    fields!(Difference { gained: Answer, lost: Vec<Vec<Term>> });
}

fn dig_reply() {
    implements!(DigReply: Clone + Debug + Send + Sync);
    fields!(DigReply { xml: String, doubts: Vec<String> });
}

fn document() {
    implements!(Document: Clone + Debug + Send + Sync);
    let _: fn(PathBuf) -> Result<Document, ReadError> = Document::from_path;
    let _: fn(&str, Vec<u8>) -> Document = Document::from_bytes;
    let _: fn(Document, &str) -> Document = Document::renamed;
    let _: fn(Document, DocumentLimits) -> Document = Document::with_limits;
    let _: fn(Document) -> Document = Document::sent_by_dig_client;
    let _: fn(Document) -> Document = Document::with_stored_blank_nodes;
    let _: fn(&Document) -> &str = Document::name;
    let _: fn(&Document) -> u64 = Document::size;
    let _: fn(&Document) -> u64 = Document::bytes_read;
    let _: fn(&Document) -> Result<String, ReadError> = Document::to_text;
}

fn document_limits() {
    implements!(DocumentLimits: Clone + Copy + Debug + PartialEq + Eq + Send + Sync);
    fields!(DocumentLimits { unzipped_bytes: u64, gzip_ratio: u64, entity_ratio: u64, nesting: usize });
    implements!(DocumentLimits: Default);
}

fn error() {
    implements!(Error: Debug + std::error::Error + Send + Sync);
    let _: fn(ReadError) -> Error = Error::Document;
    let _: fn(QueryError) -> Error = Error::Query;
    let _: fn(String) -> Error = Error::Mapping;
    let _: fn(String) -> Error = Error::Invalid;
    let _: fn(String) -> Error = Error::Unsupported;
    let _ = Error::ReadOnly;
    let _: fn(String) -> Error = Error::NotFound;
    let _: fn(Vec<Clash>) -> Error = Error::Inconsistent;
    let _ = Error::Timeout;
    let _: fn(String) -> Error = Error::TooHard;
    let _: fn(String) -> Error = Error::Unavailable;
    let _: fn(String) -> Error = Error::Store;
    let _: fn(std::io::Error) -> Error = Error::Output;
    let _: fn(&Error) -> &'static str = Error::code;
}

fn explanation() {
    implements!(Explanation: Clone + Debug + Default + Serialize + Send + Sync);
    fields!(Explanation { entailed: bool, complete: bool, axioms: Vec<String>, facts: Vec<String>, graph: Vec<GraphFact>, minimal: bool, document: String, proof: Vec<ProofStep>, warnings: Vec<String> });
}

fn graph_fact() {
    implements!(GraphFact: Clone + Debug + PartialEq + Eq + Serialize + Send + Sync);
    fields!(GraphFact { subject: String, predicate: String, object: Option<String>, is_value: bool });
}

fn hierarchy() {
    implements!(Hierarchy: Clone + Debug + Serialize + Send + Sync);
    fields!(Hierarchy { classes: Taxonomy, properties: Taxonomy, complete: bool, warnings: Vec<String> });
}

fn knowledge_base() {
    implements!(KnowledgeBase<'static>: Clone + Send + Sync);
    let _: fn(&KnowledgeBase<'static>, &Document) -> Result<DigReply> = KnowledgeBase::dig;
    let _: fn(&KnowledgeBase<'static>, &Document) -> Result<DigReply> = KnowledgeBase::ask_dig;
    let _: fn(&KnowledgeBase<'static>, &str) -> Result<Answer> = KnowledgeBase::query;
    let _: fn(&KnowledgeBase<'static>, &str, fn(&[String], Vec<Term>) -> io::Result<()>) -> Result<Answer> =
        KnowledgeBase::stream_query;
    let _: fn(&KnowledgeBase<'static>, &str, Option<&str>) -> Result<Answer> = KnowledgeBase::instances;
    let _: fn(
        &KnowledgeBase<'static>,
        &str,
        Option<&str>,
        fn(&[String], Vec<Term>) -> io::Result<()>,
    ) -> Result<Answer> = KnowledgeBase::stream_instances;
    let _: fn(&KnowledgeBase<'static>, &str, fn(SparqlPart<'_>) -> io::Result<()>) -> Result<Answer> =
        KnowledgeBase::sparql;
    let _: fn(&KnowledgeBase<'static>, &str) -> Result<Difference> = KnowledgeBase::query_difference;
    let _: fn(&KnowledgeBase<'static>, &str, Option<&str>) -> Result<Difference> = KnowledgeBase::instances_difference;
    let _: fn(&KnowledgeBase<'static>) -> Result<Vocabulary> = KnowledgeBase::vocabulary;
    let _: fn(&KnowledgeBase<'static>, &str) -> Result<Explanation> = KnowledgeBase::explain;
    let _: fn(&KnowledgeBase<'static>, Question<'_>, &BTreeMap<String, Term>) -> Result<RowExplanation> =
        KnowledgeBase::explain_row;
    let _: fn(&KnowledgeBase<'static>) -> Result<String> = KnowledgeBase::program;
    let _: fn(&KnowledgeBase<'static>, Question<'_>) -> Result<Vec<String>> = KnowledgeBase::sql;
    let _: fn(KnowledgeBase<'static>, Options) -> KnowledgeBase<'static> = KnowledgeBase::with_options;
    let _: fn(KnowledgeBase<'static>, Option<usize>) -> KnowledgeBase<'static> = KnowledgeBase::with_limit;
    let _: fn(KnowledgeBase<'static>, Option<Duration>) -> KnowledgeBase<'static> = KnowledgeBase::with_timeout;
    let _: fn(KnowledgeBase<'static>, Arc<AtomicBool>) -> KnowledgeBase<'static> = KnowledgeBase::with_cancellation;
    let _: fn(KnowledgeBase<'static>, u64) -> KnowledgeBase<'static> = KnowledgeBase::with_min_version;
    let _: fn(KnowledgeBase<'static>) -> KnowledgeBase<'static> = KnowledgeBase::or_create;
    let _: fn(KnowledgeBase<'static>) -> KnowledgeBase<'static> = KnowledgeBase::read_only;
    let _: fn(KnowledgeBase<'static>, Vec<Document>) -> KnowledgeBase<'static> = KnowledgeBase::assuming;
    let _: fn(KnowledgeBase<'static>, Vec<Document>) -> KnowledgeBase<'static> = KnowledgeBase::including;
    let _: fn(KnowledgeBase<'static>, Vec<Document>) -> KnowledgeBase<'static> = KnowledgeBase::without;
    let _: fn(KnowledgeBase<'static>, Mapping) -> KnowledgeBase<'static> = KnowledgeBase::with_mapping;
    let _: fn(&KnowledgeBase<'static>) -> Result<bool> = KnowledgeBase::create;
    let _: fn(&KnowledgeBase<'static>) -> Result<()> = KnowledgeBase::remove;
    let _: fn(&KnowledgeBase<'static>, &[Document]) -> Result<WriteReport> = KnowledgeBase::load;
    let _: fn(&KnowledgeBase<'static>, &[Document]) -> Result<WriteReport> = KnowledgeBase::retract;
    let _: fn(&KnowledgeBase<'static>, &[Document]) -> Result<WriteReport> = KnowledgeBase::replace_tbox;
    let _: fn(&KnowledgeBase<'static>, Option<&Mapping>) -> Result<WriteReport> = KnowledgeBase::set_mapping;
    let _: fn(&KnowledgeBase<'static>, &[Document], &Mapping) -> Result<WriteReport> = KnowledgeBase::load_with_mapping;
    let _: fn(&KnowledgeBase<'static>) -> Result<Option<Mapping>> = KnowledgeBase::mapping;
    let _: fn(&KnowledgeBase<'static>) -> Result<Description> = KnowledgeBase::describe;
    let _: fn(&KnowledgeBase<'static>) -> Result<Consistency> = KnowledgeBase::consistency;
    let _: fn(&KnowledgeBase<'static>) -> Result<Hierarchy> = KnowledgeBase::hierarchy;
    let _: fn(&KnowledgeBase<'static>, &str) -> Result<Verdict> = KnowledgeBase::is_satisfiable;
    let _: fn(&KnowledgeBase<'static>, &str, &str) -> Result<Verdict> = KnowledgeBase::is_subclass;
    let _: fn(&KnowledgeBase<'static>, Vec<u8>, RdfFormat) -> Result<()> = KnowledgeBase::export;
    let _: fn(&KnowledgeBase<'static>, Vec<u8>, RdfFormat) -> Result<()> = KnowledgeBase::export_tbox;
    let _: fn(&KnowledgeBase<'static>, &str) -> Result<WriteReport> = KnowledgeBase::sparql_update;
}

fn limits() {
    implements!(Limits: Clone + Copy + Debug + Send + Sync);
    fields!(Limits { steps: u64, depth: u32, answers: Option<usize> });
    implements!(Limits: Default);
}

fn literal() {
    implements!(Literal: Clone + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Serialize + DeserializeOwned + Send + Sync);
    let _: fn(&Literal) -> Option<Literal> = Literal::canonical;
    let _: fn(&Literal, &Expression) -> Option<bool> = Literal::is_in;
    let _: fn(&Literal, &Literal) -> Option<bool> = Literal::same_value;
    implements!(Literal: Display);
    fields!(Literal { value: String, datatype: String, language: Option<String> });
    let _: fn(String, String) -> Literal = Literal::typed;
    let _: fn(String, &str) -> Literal = Literal::xsd;
    let _: fn(String) -> Literal = Literal::string;
    let _: fn(&Literal) -> bool = Literal::is_plain;
    let _: fn(String, &str) -> Literal = Literal::tagged;
}

fn mapping() {
    implements!(Mapping: Clone + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Send + Sync);
    let _: &str = Mapping::DEFAULT_SOURCE;
    let _: fn(&Document, &str) -> Result<Mapping> = Mapping::new;
    let _: fn(&Mapping) -> &str = Mapping::source;
    let _: fn(&Mapping) -> &str = Mapping::text;
}

fn notation() {
    implements!(Notation: Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + Send + Sync);
    let _ = Notation::N3;
    let _ = Notation::Bousi;
    let _ = Notation::Felis;
    let _: fn(Notation) -> &'static str = Notation::name;
    let _: fn(&str) -> Option<Notation> = Notation::of_file;
    implements!(Notation: FromStr);
}

fn options() {
    implements!(Options: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Send + Sync);
    fields!(Options {
        presaturation: bool,
        role_representatives: bool,
        unfolding: bool,
        contrapositives: Contrapositives,
        filtering: bool,
        classification: bool,
        ordering: bool,
        orphan: OrphanPlacement,
        indexing: bool,
        ground_optim: bool,
        decompose: bool,
        projection: bool,
        hashing: bool,
        pushdown: bool,
        tabling: bool,
        resolution: bool,
        sat_fallback: bool,
        cache: bool
    });
    implements!(Options: Default);
}

fn orphan_placement() {
    implements!(OrphanPlacement: Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Send + Sync);
    let _ = OrphanPlacement::First;
    let _ = OrphanPlacement::General;
}

fn program() {
    implements!(Program: Clone + Debug + Send + Sync);
    let _: fn(&[Document], Option<Notation>) -> Result<Program> = Program::read;
    let _: fn(&Program) -> Notation = Program::notation;
    let _: fn(&Program) -> String = Program::text;
    let _: fn(&Program, &KnowledgeBase<'_>, &[Document], Limits) -> Result<Vec<Answers>> = Program::ask;
    let _: fn(&Program, &KnowledgeBase<'_>, Limits) -> Result<Run> = Program::run;
    let _: fn(&Program, &KnowledgeBase<'_>, Limits) -> Result<Run> = Program::commit;
    let _: fn(&Program, &KnowledgeBase<'_>, &str) -> Result<WriteReport> = Program::store;
    let _: fn(&KnowledgeBase<'_>, &str) -> Result<Option<Program>> = Program::stored;
    let _: fn(&KnowledgeBase<'_>) -> Result<Vec<String>> = Program::list;
    let _: fn(&KnowledgeBase<'_>, &str) -> Result<WriteReport> = Program::remove;
}

fn proof_rule() {
    implements!(ProofRule: Clone + Copy + Debug + PartialEq + Eq + Serialize + Send + Sync);
    let _ = ProofRule::Fact;
    let _ = ProofRule::Assumption;
    let _ = ProofRule::Inference;
    let _ = ProofRule::Cases;
}

fn proof_step() {
    implements!(ProofStep: Clone + Debug + Serialize + Send + Sync);
    fields!(ProofStep { conclusion: String, rule: ProofRule, axioms: Vec<String>, premises: Vec<usize> });
}

fn query_error() {
    implements!(QueryError: Clone + Debug + PartialEq + Eq + std::error::Error + Send + Sync);
    fields!(QueryError { kind: QueryErrorKind, line: u64, column: u64, message: String });
}

fn query_error_kind() {
    implements!(QueryErrorKind: Clone + Copy + Debug + PartialEq + Eq + Send + Sync);
    let _ = QueryErrorKind::Syntax;
    let _ = QueryErrorKind::UnknownName;
    let _ = QueryErrorKind::AmbiguousName;
}

fn question() {
    implements!(Question<'static>: Clone + Copy + Debug + Send + Sync);
    let _: fn(&'static str) -> Question<'static> = Question::Conjunctive;
    let _: fn(&'static str) -> Question<'static> = Question::Sparql;
}

fn rdf_format() {
    implements!(RdfFormat: Clone + Copy + Debug + Default + PartialEq + Eq + Send + Sync);
    let _ = RdfFormat::Turtle;
    let _ = RdfFormat::NTriples;
}

fn read_error() {
    implements!(ReadError: Clone + Debug + PartialEq + Eq + std::error::Error + Send + Sync);
    fields!(ReadError { document: String, line: Option<u64>, column: Option<u64>, message: String });
    let _: fn(&str, u64, u64, String) -> ReadError = ReadError::at;
    implements!(ReadError: Display);
}

fn reasoner() {
    implements!(Reasoner: Send + Sync);
    let _: fn() -> Reasoner = Reasoner::in_memory;
    let _: fn(PathBuf) -> Result<Reasoner> = Reasoner::embedded;
    let _: fn(&str) -> Result<Reasoner> = Reasoner::postgres;
    let _: fn(&str, &[&str]) -> Result<Reasoner> = Reasoner::postgres_with_standbys;
    let _: fn(Reasoner, &str, &str) -> Result<Reasoner> = Reasoner::with_source;
    let _: for<'a> fn(&'a Reasoner, &str) -> KnowledgeBase<'a> = Reasoner::kb;
    let _: fn(&Reasoner) -> Result<Vec<String>> = Reasoner::list;
    let _: fn(&Reasoner) -> Result<()> = Reasoner::ping;
    let _: fn(&Reasoner, &str, &str, &str) -> Result<Starter> = Reasoner::starter;
    let _: fn(&Reasoner, Duration) -> Result<Vec<String>> = Reasoner::drop_idle;
}

fn row_explanation() {
    implements!(RowExplanation: Clone + Debug + Default + Serialize + Send + Sync);
    fields!(RowExplanation { entailed: bool, explanations: Vec<Explanation>, warnings: Vec<String> });
}

fn run() {
    implements!(Run: Clone + Debug + Send + Sync);
    fields!(Run { asserted: Vec<String>, retracted: Vec<String>, printed: Vec<String>, firings: u64, complete: bool, warnings: Vec<String>, committed: Option<WriteReport>, cost: Cost });
}

fn solution() {
    implements!(Solution: Clone + Debug + PartialEq + Send + Sync);
    fields!(Solution { values: Vec<Value>, degree: f64, proofs: u64 });
}

fn sparql_part() {
    implements!(SparqlPart<'static>: Debug + Send + Sync);
    let _: fn(Vec<String>) -> SparqlPart<'static> = SparqlPart::Variables;
    let _: fn(&'static [Option<Term>]) -> SparqlPart<'static> = SparqlPart::Solution;
    let _: fn(bool) -> SparqlPart<'static> = SparqlPart::Truth;
    let _ = SparqlPart::Graph;
    let _: fn(&'static [Term; 3]) -> SparqlPart<'static> = SparqlPart::Triple;
}

fn starter() {
    implements!(Starter: Clone + Debug + Default + Send + Sync);
    fields!(Starter { mapping: String, ontology: String, warnings: Vec<String> });
}

fn stats() {
    implements!(Stats: Clone + Copy + Debug + Default + Serialize + Send + Sync);
    fields!(Stats {
        elapsed_ms: f64,
        rows_fetched: u64,
        statements: u64,
        loop_eliminations: u64,
        ancestor_resolutions: u64,
        sat_goals: u64
    });
}

fn taxonomy() {
    implements!(Taxonomy: Clone + Debug + Serialize + Send + Sync);
    fields!(Taxonomy { nodes: Vec<TaxonomyNode>, universal: Vec<String>, unsatisfiable: Vec<String> });
    let _: fn(&Taxonomy) -> BTreeSet<(&str, &str)> = Taxonomy::subsumptions;
}

fn taxonomy_node() {
    implements!(TaxonomyNode: Clone + Debug + Serialize + Send + Sync);
    fields!(TaxonomyNode { names: Vec<String>, parents: Vec<String> });
}

fn term() {
    implements!(Term: Clone + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Serialize + DeserializeOwned + Send + Sync);
    implements!(Term: Display);
    implements!(Term: From<oxrdf::Term>);
    let _: fn(String) -> Term = Term::Named;
    let _: fn(String) -> Term = Term::Blank;
    let _: fn(Literal) -> Term = Term::Literal;
}

fn value() {
    implements!(Value: Clone + Debug + PartialEq + Eq + Send + Sync);
    let _ = Value::Unbound;
    let _: fn(Term) -> Value = Value::Term;
    let _: fn(String) -> Value = Value::Structure;
}

fn verdict() {
    implements!(Verdict: Clone + Debug + Serialize + Send + Sync);
    fields!(Verdict { holds: bool, complete: bool, warnings: Vec<String> });
}

fn vocabulary() {
    implements!(Vocabulary: Clone + Debug + Serialize + Send + Sync);
    fields!(Vocabulary { classes: Vec<String>, properties: Vec<String>, prefixes: BTreeMap<String, String> });
}

fn write_report() {
    implements!(WriteReport: Clone + Debug + Serialize + Send + Sync);
    fields!(WriteReport { version: u64, axioms_added: u64, axioms_removed: u64, facts_added: u64, facts_removed: u64, consistent: Option<bool>, clashes: Vec<Clash>, warnings: Vec<String> });
}
