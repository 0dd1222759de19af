//! Random knowledge bases, in functional syntax. Those of this file keep to SHIQ, under unique names.

mod owl2;

use dlog_reasoner::{KnowledgeBase, Options, Reasoner};
use fastrand::Rng;

use super::{Kb, functional, rows};

pub const CLASSES: [&str; 4] = ["A", "B", "C", "D"];
pub const MORE_CLASSES: [&str; 6] = ["A", "B", "C", "D", "E", "F"];
/// Only `t` is ever transitive, and it is never below a role that is counted.
pub const ROLES: [&str; 3] = ["r", "s", "t"];
pub const INDIVIDUALS: [&str; 5] = ["a", "b", "c", "d", "e"];

pub struct RandomKb {
    pub declarations: Vec<String>,
    pub axioms: Vec<String>,
    pub facts: Vec<String>,
    pub queries: Vec<String>,
    pub unique_names: bool,
}

/// The seeds to try. `DLOG_TEST_SEEDS=100..5000` tries others.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let range = std::env::var("DLOG_TEST_SEEDS").ok();
    range
        .as_deref()
        .and_then(|range| range.split_once(".."))
        .map_or(0..count, |(from, to)| from.parse().unwrap()..to.parse().unwrap())
}

/// The rows of each query, or `None` if the knowledge base is inconsistent. All must be complete.
pub fn answers(kb: &KnowledgeBase<'_>, queries: &[String], options: Options) -> Option<Vec<(String, Vec<String>)>> {
    let answer = |query: &String| {
        let answer = kb.clone().with_options(options).query(query).unwrap_or_else(|error| panic!("{query}: {error}"));
        assert!(answer.complete, "{query}: {:?}", answer.warnings);
        (query.clone(), rows(&answer))
    };
    kb.consistency().unwrap().consistent.then(|| queries.iter().map(answer).collect())
}

/// Runs `check` on each seed, and says which one failed.
pub fn for_each_kb(count: u64, check: impl FnMut(&RandomKb, &mut Rng)) {
    for_each_seed(count, RandomKb::new, check);
}

/// The same, with all of OWL 2 DL and both settings of unique names.
pub fn for_each_owl2_kb(count: u64, check: impl FnMut(&RandomKb, &mut Rng)) {
    for_each_seed(count, RandomKb::owl2, check);
}

/// The same, with more classes and axioms, and fewer facts.
pub fn for_each_ontology(count: u64, check: impl FnMut(&RandomKb, &mut Rng)) {
    for_each_seed(count, RandomKb::ontology, check);
}

fn for_each_seed(count: u64, generate: fn(u64) -> RandomKb, mut check: impl FnMut(&RandomKb, &mut Rng)) {
    for seed in seeds(count) {
        let random = generate(seed);
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&random, &mut Rng::with_seed(seed))));
        assert!(outcome.is_ok(), "seed {seed} failed:\n{}", functional(&random.body()));
    }
}

impl RandomKb {
    pub fn new(seed: u64) -> Self {
        let mut source =
            Source { rng: Rng::with_seed(seed), counts: !seed.is_multiple_of(3), roles: 1 + (seed / 3 % 3) as usize };
        let declare = |kind: &str, names: &[&str]| {
            names.iter().map(|name| format!("Declaration({kind}(:{name}))")).collect::<Vec<_>>()
        };
        let declarations =
            [declare("Class", &CLASSES), declare("ObjectProperty", &ROLES), declare("NamedIndividual", &INDIVIDUALS)]
                .concat();
        let axioms = (0..source.rng.usize(2..8)).map(|_| source.axiom()).collect();
        let facts = (0..source.rng.usize(5..14)).map(|_| source.fact()).collect();
        let mut queries: Vec<_> =
            CLASSES.iter().flat_map(|class| [format!("{class}(?x)"), format!("not {class}(?x)")]).collect();
        queries.extend(ROLES.map(|role| format!("{role}(?x, ?y)")));
        let [class, other, role, individual] =
            [&CLASSES[..], &CLASSES, &ROLES[..source.roles], &INDIVIDUALS].map(|names| source.pick(names));
        queries.push(format!("q(?x) :- {class}(?x), {role}(?x, ?y), not {other}(?y)"));
        queries.push(format!("{role}({individual}, ?y), {other}(?y)"));
        queries.push(format!("({class} or {role} some (not {other}))(?x)"));
        queries.push(format!("{role}(_y, ?x), {class}(_y)"));
        Self { declarations, axioms, facts, queries, unique_names: true }
    }

    /// A knowledge base with this one's setting of unique names, and the statements of `body`.
    pub fn load(&self, reasoner: &'static Reasoner, body: &str) -> Kb {
        Kb::with_setting(reasoner, self.unique_names, body)
    }

    /// A class expression in Manchester syntax.
    pub fn expression(rng: &mut Rng) -> String {
        fn nested(rng: &mut Rng, depth: u8) -> String {
            let Some(depth) = depth.checked_sub(1) else { return rng.choice(CLASSES).unwrap().to_owned() };
            let (left, right) = (nested(rng, depth), nested(rng, 0));
            let (inverse, kind) = (if rng.u8(..4) == 0 { "inverse " } else { "" }, rng.u8(..8));
            let role = rng.choice(&ROLES[..if kind < 6 { 3 } else { 2 }]).unwrap();
            match kind {
                0 => format!("not ({left})"),
                1 => format!("({left}) and {right}"),
                2 => format!("({left}) or not {right}"),
                3 | 4 => format!("{inverse}{role} some ({left})"),
                5 => format!("{inverse}{role} only ({left})"),
                6 => format!("{inverse}{role} min 2 ({left})"),
                _ => format!("{inverse}{role} max 1 ({left})"),
            }
        }
        let depth = rng.u8(1..=2);
        nested(rng, depth)
    }

    pub fn body(&self) -> String {
        [&self.declarations[..], &self.axioms, &self.facts].concat().join("\n")
    }
}

struct Source {
    rng: Rng,
    counts: bool,
    /// How many of the roles are in use; fewer make more of them interact.
    roles: usize,
}

impl Source {
    fn pick(&mut self, names: &[&'static str]) -> &'static str {
        names[self.rng.usize(..names.len())]
    }

    fn role(&mut self, may_be_transitive: bool) -> String {
        let name = self.pick(&ROLES[..if may_be_transitive { self.roles } else { self.roles.min(2) }]);
        if self.rng.u8(..4) == 0 { format!("ObjectInverseOf(:{name})") } else { format!(":{name}") }
    }

    fn literal(&mut self) -> String {
        let class = self.pick(&CLASSES);
        if self.rng.u8(..4) == 0 { format!("ObjectComplementOf(:{class})") } else { format!(":{class}") }
    }

    fn class(&mut self, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.literal() };
        match self.rng.u8(..if self.counts { 12 } else { 9 }) {
            0 | 1 => self.literal(),
            2 | 3 => format!("ObjectIntersectionOf({} {})", self.class(depth), self.literal()),
            4 => format!("ObjectUnionOf({} {})", self.class(depth), self.literal()),
            5..=7 => format!("ObjectSomeValuesFrom({} {})", self.role(true), self.class(depth)),
            8 => format!("ObjectAllValuesFrom({} {})", self.role(true), self.class(depth)),
            _ => {
                let filler = if self.rng.bool() { self.class(depth) } else { "owl:Thing".to_owned() };
                format!(
                    "Object{}Cardinality({} {} {filler})",
                    self.pick(&["Min", "Max"]),
                    self.rng.u8(1..=2),
                    self.role(false)
                )
            }
        }
    }

    fn axiom(&mut self) -> String {
        match self.rng.u8(..16) {
            0 | 1 if self.roles > 1 => format!("SubObjectPropertyOf({} {})", self.role(false), self.role(true)),
            2 | 3 if self.roles > 2 => "TransitiveObjectProperty(:t)".to_owned(),
            4 if self.counts => format!("FunctionalObjectProperty({})", self.role(false)),
            5 => format!("SymmetricObjectProperty(:{})", self.pick(&ROLES[..self.roles])),
            6 => format!("EquivalentClasses(:{} {})", self.pick(&CLASSES), self.class(1)),
            7..=10 => format!("SubClassOf({} {})", self.class(3), self.literal()),
            _ => format!("SubClassOf({} {})", self.literal(), self.class(2)),
        }
    }

    fn fact(&mut self) -> String {
        let (subject, object) = (self.pick(&INDIVIDUALS), self.pick(&INDIVIDUALS));
        match self.rng.u8(..12) {
            0 => format!("ClassAssertion({} :{subject})", self.class(2)),
            1..=3 => format!("ClassAssertion({} :{subject})", self.literal()),
            _ => format!("ObjectPropertyAssertion(:{} :{subject} :{object})", self.pick(&ROLES[..self.roles])),
        }
    }
}
