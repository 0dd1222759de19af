//! What the tests share.

pub mod browser;
pub mod generator;
pub mod process;
pub mod proxy;
pub mod shards;
pub mod sql;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use dlog_reasoner::{Answer, Document, KnowledgeBase, Options, Reasoner, SparqlPart, Term, local_name};
use sql::Postgres;

pub const NAMESPACE: &str = "http://example.org/kb#";

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

const POOLER_PORT: u16 = 6432;

/// The database of `DLOG_TEST_DATABASE_URL`, or else a scratch one that ends with this process.
pub fn database_url() -> &'static str {
    static DATABASE: LazyLock<Result<(String, Option<Postgres>), String>> = LazyLock::new(|| {
        if let Ok(url) = std::env::var("DLOG_TEST_DATABASE_URL") {
            return Ok((url, None));
        }
        let mut server = Postgres::start()?;
        server.start_pgbouncer("transaction", POOLER_PORT)?;
        Ok((server.url.clone(), Some(server)))
    });
    DATABASE.as_ref().map_or_else(|message| panic!("{message}"), |(url, _)| url)
}

/// Whether this test reaches the scratch database through PgBouncer, in transaction mode. A third of them do, by
/// their names, or all with `DLOG_TEST_POOLER=all`.
fn is_pooled() -> bool {
    let name = std::thread::current().name().unwrap_or_default().to_owned();
    let is_chosen = name.len().is_multiple_of(3) || std::env::var("DLOG_TEST_POOLER").is_ok_and(|share| share == "all");
    is_chosen && std::env::var("DLOG_TEST_DATABASE_URL").is_err()
}

/// The way by which this test's reasoner reaches `url`, which is on the shared server.
pub fn route_to(url: &str) -> String {
    if is_pooled() { format!("{url}&port={POOLER_PORT}") } else { url.to_owned() }
}

pub fn embedded() -> &'static Reasoner {
    static REASONER: LazyLock<Reasoner> = LazyLock::new(Reasoner::in_memory);
    &REASONER
}

/// With `DLOG_TEST_SHARDS=all`, its knowledge bases are sharded.
pub fn postgres() -> &'static Reasoner {
    if std::env::var("DLOG_TEST_SHARDS").is_ok_and(|share| share == "all") {
        return shards::sharded();
    }
    static DIRECT: OnceLock<Reasoner> = OnceLock::new();
    static POOLED: OnceLock<Reasoner> = OnceLock::new();
    let reasoner = if is_pooled() { &POOLED } else { &DIRECT };
    reasoner.get_or_init(|| Reasoner::postgres(&route_to(database_url())).unwrap())
}

pub fn stores() -> [&'static Reasoner; 2] {
    [embedded(), postgres()]
}

/// The number in an environment variable.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

pub fn fresh_name() -> String {
    format!("test-{:016x}", fastrand::u64(..))
}

/// Axioms and facts in functional syntax, with `:` for [`NAMESPACE`].
pub fn functional(body: &str) -> String {
    format!("Prefix(:=<{NAMESPACE}>)\nOntology(\n{body}\n)\n")
}

pub fn turtle(body: &str) -> String {
    let standard = [
        ("owl", "2002/07/owl"),
        ("rdf", "1999/02/22-rdf-syntax-ns"),
        ("rdfs", "2000/01/rdf-schema"),
        ("xsd", "2001/XMLSchema"),
    ];
    let prefixes = standard.map(|(prefix, path)| format!("@prefix {prefix}: <http://www.w3.org/{path}#> . ")).concat();
    format!("@prefix : <{NAMESPACE}> . {prefixes}\n{body}\n")
}

pub fn document(text: impl Into<Vec<u8>>) -> [Document; 1] {
    [Document::from_bytes("test", text)]
}

/// A knowledge base that is dropped with this value.
pub struct Kb {
    pub name: String,
    handle: KnowledgeBase<'static>,
    is_owner: bool,
}

impl Kb {
    pub fn empty(reasoner: &'static Reasoner) -> Self {
        let name = fresh_name();
        let handle = reasoner.kb(&name);
        assert!(handle.create().unwrap());
        Self { name, handle, is_owner: true }
    }

    pub fn from_text(reasoner: &'static Reasoner, text: impl Into<Vec<u8>>) -> Self {
        let kb = Self::empty(reasoner);
        kb.load(&document(text)).unwrap();
        kb
    }

    /// In the embedded store, from the body of a document in functional syntax.
    pub fn of(body: &str) -> Self {
        Self::from_text(embedded(), functional(body))
    }

    pub fn on_both_stores(body: &str) -> [Self; 2] {
        stores().map(|reasoner| Self::from_text(reasoner, functional(body)))
    }

    pub fn with_setting(reasoner: &'static Reasoner, unique_names: bool, body: &str) -> Self {
        let kb = Self::empty(reasoner);
        kb.handle.clone().with_unique_names(unique_names).load(&document(functional(body))).unwrap();
        kb
    }

    pub fn without_unique_names(body: &str) -> [Self; 2] {
        stores().map(|reasoner| Self::with_setting(reasoner, false, body))
    }

    /// The same knowledge base, as `infer=false` shows it. It is not dropped with the value.
    pub fn just_stated(&self) -> Self {
        Self { name: self.name.clone(), handle: self.handle.clone().stated(), is_owner: false }
    }

    pub fn ask(&self, query: &str, options: Options) -> Answer {
        self.handle.clone().with_options(options).query(query).unwrap_or_else(|error| panic!("{query}: {error}"))
    }

    /// The rows of an answer that has to be complete.
    #[track_caller]
    pub fn rows(&self, query: &str) -> Vec<String> {
        let answer = self.ask(query, Options::default());
        assert!(answer.complete, "{query}: {:?}", answer.warnings);
        rows(&answer)
    }

    /// The rows of an answer that has to be incomplete, with a warning that has `reason` in it.
    #[track_caller]
    pub fn rows_in_doubt(&self, query: &str, reason: &str) -> Vec<String> {
        let answer = self.ask(query, Options::default());
        assert!(!answer.complete && answer.warnings.concat().contains(reason), "{query}: {:?}", answer.warnings);
        rows(&answer)
    }

    /// The solutions or triples of a SPARQL query in their order, each as a row. An unbound variable is `-`.
    #[track_caller]
    pub fn solutions(&self, query: &str) -> (Vec<String>, Answer) {
        let mut rows = Vec::new();
        let answer = self.sparql(query, |part| {
            match part {
                SparqlPart::Solution(terms) => {
                    rows.push(Vec::from_iter(terms.iter().map(|term| term.as_ref().map_or("-".into(), cell))).join(" "))
                }
                SparqlPart::Triple(terms) => rows.push(terms.each_ref().map(cell).join(" ")),
                SparqlPart::Truth(true) => rows.push(String::new()),
                _ => {}
            }
            Ok(())
        });
        (rows, answer.unwrap_or_else(|error| panic!("{query}: {error}")))
    }

    /// The same, sorted, where they have to be complete.
    #[track_caller]
    pub fn select(&self, query: &str) -> Vec<String> {
        let (mut rows, answer) = self.solutions(query);
        assert!(answer.complete, "{query}: {:?}", answer.warnings);
        rows.sort();
        rows
    }

    pub fn is_consistent(&self) -> bool {
        self.consistency().unwrap().consistent
    }

    pub fn exported(&self) -> Vec<u8> {
        let mut text = Vec::new();
        self.export(&mut text, dlog_reasoner::RdfFormat::Turtle).unwrap();
        text
    }
}

impl std::ops::Deref for Kb {
    type Target = KnowledgeBase<'static>;

    fn deref(&self) -> &Self::Target {
        &self.handle
    }
}

impl Drop for Kb {
    fn drop(&mut self) {
        if self.is_owner {
            _ = self.handle.remove();
        }
    }
}

fn cell(term: &Term) -> String {
    match term {
        Term::Named(name) => local_name(name).to_owned(),
        Term::Blank(_) => "_".to_owned(),
        Term::Literal(literal) => literal.value.clone(),
    }
}

/// Sorted rows, each as its local names and values with spaces between. No row may repeat.
#[track_caller]
pub fn rows(answer: &Answer) -> Vec<String> {
    assert_eq!(answer.rows.iter().collect::<BTreeSet<_>>().len(), answer.rows.len(), "a row is repeated");
    let mut rows: Vec<_> = answer.rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(" ")).collect();
    rows.sort();
    rows
}

pub const NO_ROWS: [&str; 0] = [];
/// The answer to a query without variables that holds.
pub const HOLDS: [&str; 1] = [""];

/// Options from JSON. They bypass the answer cache.
pub fn options(json: serde_json::Value) -> Options {
    let mut options: Options = serde_json::from_value(json).unwrap();
    options.cache = false;
    options
}

/// The Iocaste pattern with `n` children of `i`, and its one axiom.
pub fn iocaste(n: usize) -> String {
    let axiom = "[ a owl:Restriction ; owl:onProperty :hasChild ; owl:someValuesFrom [ owl:intersectionOf ( :Patricide
        [ a owl:Restriction ; owl:onProperty :hasChild ; owl:someValuesFrom [ owl:complementOf :Patricide ] ] ) ] ] rdfs:subClassOf :Ans .";
    let children: String = (0..n).map(|k| format!(":i :hasChild :e{k} . :e{k} :hasChild :e{} .\n", k + 1)).collect();
    turtle(&format!("{axiom}\n{children}:e0 a :Patricide . :e{n} a [ owl:complementOf :Patricide ] ."))
}
