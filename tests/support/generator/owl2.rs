//! Random knowledge bases with every construct of OWL 2 DL, and rules.

use std::ops::Range;

use fastrand::Rng;

use super::{CLASSES, INDIVIDUALS, MORE_CLASSES, ROLES, RandomKb};

const VALUES: [&str; 5] =
    [r#""0"^^xsd:integer"#, r#""1"^^xsd:integer"#, r#""2"^^xsd:integer"#, r#""true"^^xsd:boolean"#, r#""x""#];

/// A knowledge base has each of these or not, since one with all of them is nearly always inconsistent.
#[derive(Clone, Copy, PartialEq)]
enum Feature {
    Chains,
    /// Self, and the axioms on pairs.
    Pairs,
    Nominals,
    Data,
    Keys,
    Rules,
    TopAndBottom,
    Counting,
}

const PERCENTAGES: [(Feature, u8); 8] = [
    (Feature::Chains, 35),
    (Feature::Pairs, 35),
    (Feature::Nominals, 50),
    (Feature::Data, 40),
    (Feature::Keys, 25),
    (Feature::Rules, 20),
    (Feature::TopAndBottom, 10),
    (Feature::Counting, 70),
];

impl RandomKb {
    /// A third of these assume unique names.
    pub fn owl2(seed: u64) -> Self {
        Self::with_sizes(seed, &CLASSES, 3..7, 5..11)
    }

    pub fn ontology(seed: u64) -> Self {
        Self::with_sizes(seed, &MORE_CLASSES, 5..13, 0..4)
    }

    fn with_sizes(seed: u64, classes: &'static [&'static str], axioms: Range<usize>, facts: Range<usize>) -> Self {
        let mut rng = Rng::with_seed(seed);
        let features = PERCENTAGES.into_iter().filter(|&(_, share)| rng.u8(..100) < share).map(|(feature, _)| feature);
        let mut source = Source { features: features.collect(), rng, classes };
        let unique_names = seed.is_multiple_of(3);

        let mut axioms = Vec::from_iter((0..source.rng.usize(axioms)).map(|_| source.class_axiom()));
        axioms.extend(source.other_axioms());
        let facts = (0..source.rng.usize(facts)).map(|_| source.fact(unique_names)).collect();
        let Self { mut declarations, mut queries, .. } = Self::new(seed);
        declarations.extend(["p", "q"].map(|property| format!("Declaration(DataProperty(:{property}))")));
        declarations.extend(classes[CLASSES.len()..].iter().map(|class| format!("Declaration(Class(:{class}))")));
        queries.extend(["p(?x, ?v)", "owl:sameAs(?x, ?y)", "owl:differentFrom(?x, ?y)"].map(str::to_owned));
        Self { declarations, axioms, facts, queries, unique_names }
    }
}

struct Source {
    rng: Rng,
    features: Vec<Feature>,
    classes: &'static [&'static str],
}

impl Source {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn uses(&mut self, feature: Feature, percent: u8) -> bool {
        self.has(feature) && self.chance(percent)
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.rng.usize(..words.len())]
    }

    fn name(&mut self, names: &[&'static str]) -> String {
        format!(":{}", self.pick(names))
    }

    /// Two different names, in their order.
    fn two(&mut self, names: &[&'static str]) -> String {
        let second = self.rng.usize(1..names.len());
        format!(":{} :{}", self.pick(&names[..second]), names[second])
    }

    fn class(&mut self) -> String {
        self.name(self.classes)
    }

    fn individual(&mut self) -> String {
        self.name(&INDIVIDUALS[..4])
    }

    fn data_property(&mut self) -> String {
        self.name(&["p", "p", "q"])
    }

    fn directed(&mut self, names: &[&'static str]) -> String {
        let name = self.name(names);
        if self.chance(30) { format!("ObjectInverseOf({name})") } else { name }
    }

    /// Chains conclude `t` alone, which keeps them regular and the other roles simple.
    fn simple_role(&mut self) -> String {
        self.directed(if self.has(Feature::Chains) { &ROLES[..2] } else { &ROLES })
    }

    fn role(&mut self) -> String {
        if self.uses(Feature::TopAndBottom, 15) {
            return self.pick(&["owl:topObjectProperty", "owl:bottomObjectProperty"]).to_owned();
        }
        self.directed(&ROLES)
    }

    fn plain_range(&mut self) -> String {
        let low = self.rng.u8(..3);
        match self.rng.u8(..7) {
            0 => self.pick(&["xsd:integer", "xsd:boolean", "xsd:string", "rdfs:Literal"]).to_owned(),
            1 | 2 => format!(
                r#"DatatypeRestriction(xsd:integer xsd:minInclusive "{low}"^^xsd:int xsd:maxInclusive "{}"^^xsd:int)"#,
                low + self.rng.u8(..3)
            ),
            3 => format!(r#"DatatypeRestriction(xsd:decimal xsd:maxExclusive "{low}"^^xsd:int)"#),
            4 => r#"DatatypeRestriction(xsd:string xsd:pattern "[xy]")"#.to_owned(),
            _ => format!("DataOneOf({} {})", self.pick(&VALUES[..2]), self.pick(&VALUES[2..])),
        }
    }

    fn range(&mut self) -> String {
        match self.rng.u8(..9) {
            0 => format!("DataComplementOf({})", self.plain_range()),
            1 => format!("DataUnionOf({} {})", self.plain_range(), self.plain_range()),
            2 => format!("DataIntersectionOf({} {})", self.plain_range(), self.plain_range()),
            _ => self.plain_range(),
        }
    }

    fn data_restriction(&mut self) -> String {
        let property = self.data_property();
        match self.rng.u8(..5) {
            0 => format!("DataSomeValuesFrom({property} {})", self.range()),
            1 => format!("DataAllValuesFrom({property} {})", self.range()),
            2 => format!("DataHasValue({property} {})", self.pick(&VALUES)),
            3 => format!("DataMinCardinality({} {property} {})", self.rng.u8(1..=3), self.range()),
            _ => format!("DataMaxCardinality({} {property} {})", self.rng.u8(1..=2), self.range()),
        }
    }

    fn flat_expression(&mut self) -> String {
        if self.uses(Feature::Nominals, 12) {
            format!("ObjectOneOf({})", if self.rng.bool() { self.individual() } else { self.two(&INDIVIDUALS) })
        } else if self.uses(Feature::Nominals, 12) {
            format!("ObjectHasValue({} {})", self.role(), self.individual())
        } else if self.uses(Feature::Pairs, 15) {
            format!("ObjectHasSelf({})", self.simple_role())
        } else if self.uses(Feature::Data, 30) {
            self.data_restriction()
        } else if self.chance(15) {
            format!("ObjectComplementOf({})", self.class())
        } else {
            self.class()
        }
    }

    fn expression(&mut self, depth: u8) -> String {
        if depth == 0 || self.chance(30) {
            return self.flat_expression();
        }
        let inner = self.expression(depth - 1);
        match self.rng.u8(..if self.has(Feature::Counting) { 9 } else { 7 }) {
            0 => format!("ObjectIntersectionOf({inner} {})", self.expression(depth - 1)),
            1 => format!("ObjectUnionOf({inner} {})", self.expression(depth - 1)),
            2..=4 => format!("ObjectSomeValuesFrom({} {inner})", self.role()),
            5 | 6 => format!("ObjectAllValuesFrom({} {inner})", self.role()),
            _ => {
                let filler = if self.rng.bool() { &inner } else { "owl:Thing" };
                let (bound, count) = (self.pick(&["Min", "Max", "Exact"]), self.rng.u8(1..=2));
                format!("Object{bound}Cardinality({count} {} {filler})", self.simple_role())
            }
        }
    }

    fn class_axiom(&mut self) -> String {
        match self.rng.u8(..11) {
            0..=5 => format!("SubClassOf({} {})", self.class(), self.expression(2)),
            6 | 7 => format!("SubClassOf({} {})", self.expression(2), self.class()),
            8 => format!("EquivalentClasses({} {})", self.class(), self.expression(1)),
            9 => format!("DisjointClasses({})", self.two(self.classes)),
            _ => format!("SubClassOf({} {})", self.expression(1), self.expression(1)),
        }
    }

    fn chain(&mut self) -> String {
        let (first, second) = (self.simple_role(), self.simple_role());
        let links = match self.rng.u8(..4) {
            0 => format!(":t {first}"),
            1 => format!("{first} :t"),
            2 => format!("{first} {second}"),
            _ => format!("{first} {second} {}", self.simple_role()),
        };
        format!("SubObjectPropertyOf(ObjectPropertyChain({links}) :t)")
    }

    fn rule(&mut self) -> String {
        let [x, y, z] = ["x", "y", "z"].map(|name| format!("Variable(<urn:variable#{name}>)"));
        let [first, second, concluded] = [(); 3].map(|()| self.name(&ROLES[..2]));
        let condition = match self.rng.u8(..3) {
            0 => format!("ClassAtom({} {y})", self.class()),
            1 => format!("ObjectPropertyAtom({second} {y} {z})"),
            _ => format!("DifferentIndividualsAtom({x} {y})"),
        };
        let head = match self.rng.u8(..4) {
            0 => format!("SameIndividualAtom({x} {y})"),
            1 => format!("ObjectPropertyAtom({concluded} {y} {x})"),
            _ => format!("ClassAtom({} {x})", self.class()),
        };
        format!("DLSafeRule(Body(ObjectPropertyAtom({first} {x} {y}) {condition}) Head({head}))")
    }

    fn other_axioms(&mut self) -> Vec<String> {
        use Feature::{Chains, Counting, Data, Keys, Pairs, Rules};
        let offers = [
            (Counting, 50, format!("FunctionalObjectProperty({})", self.simple_role())),
            (Chains, 100, self.chain()),
            (Chains, 40, self.chain()),
            (Chains, 30, "TransitiveObjectProperty(:t)".to_owned()),
            (Pairs, 25, format!("ReflexiveObjectProperty({})", self.name(&ROLES))),
            (Pairs, 25, format!("IrreflexiveObjectProperty({})", self.simple_role())),
            (Pairs, 25, format!("AsymmetricObjectProperty({})", self.simple_role())),
            (Pairs, 30, format!("DisjointObjectProperties({} :s)", self.directed(&["r"]))),
            (Data, 35, format!("FunctionalDataProperty({})", self.data_property())),
            (Data, 20, "SubDataPropertyOf(:q :p)".to_owned()),
            (Data, 10, "DisjointDataProperties(:p :q)".to_owned()),
            (Data, 20, format!("DataPropertyRange({} {})", self.data_property(), self.range())),
            (Data, 20, format!("DataPropertyDomain({} {})", self.data_property(), self.class())),
            (Keys, 60, format!("HasKey({} () ({}))", self.class(), self.data_property())),
            (Keys, 60, format!("HasKey({} ({}) ())", self.class(), self.name(&ROLES[..2]))),
            (Rules, 100, self.rule()),
            (Rules, 50, self.rule()),
        ];
        let mut axioms = Vec::new();
        for (feature, percent, axiom) in offers {
            if self.uses(feature, percent) {
                axioms.push(axiom);
            }
        }
        if self.chance(30) {
            axioms.push(format!("SubObjectPropertyOf({} {})", self.directed(&["r"]), self.name(&ROLES[1..])));
        }
        axioms
    }

    fn fact(&mut self, unique_names: bool) -> String {
        let (subject, object, role) = (self.individual(), self.individual(), self.name(&ROLES));
        if self.uses(Feature::Data, 25) {
            let sign = if self.chance(15) { "Negative" } else { "" };
            return format!("{sign}DataPropertyAssertion({} {subject} {})", self.data_property(), self.pick(&VALUES));
        }
        match self.rng.u8(..24) {
            0 | 1 if !unique_names => format!("DifferentIndividuals({})", self.two(&INDIVIDUALS)),
            2 => format!("SameIndividual({})", self.two(&INDIVIDUALS)),
            3 => format!("NegativeObjectPropertyAssertion({role} {subject} {object})"),
            4 | 5 => format!("ClassAssertion({} {subject})", self.expression(1)),
            6..=12 => format!("ClassAssertion({} {subject})", self.class()),
            _ => format!("ObjectPropertyAssertion({role} {subject} {object})"),
        }
    }
}
