//! Random SPARQL queries about the items of `random`.

use fastrand::Rng;

const INDIVIDUALS: [&str; 3] = ["?a", "?b", "?c"];
const VALUES: [&str; 3] = ["?u", "?v", "?w"];
const NAMES: [&str; 4] = [":i1", ":i2", ":o1", ":nobody"];
pub const TAME_CONSTANTS: [&str; 11] =
    ["1", "2", "-3", "2.5", "\"a\"", "\"B\"", "\"é\"", "\"a\"@en", ":i1", ":o1", "true"];
pub const WILD_CONSTANTS: [&str; 8] = [
    "2.0",
    "1e0",
    "\"NaN\"^^xsd:double",
    "\"2.5\"^^xsd:float",
    "99999999999999999999",
    "\"2020-01-02\"^^xsd:date",
    "\"2020-01-02T12:00:00\"^^xsd:dateTime",
    "\"2020-01-02T20:00:00Z\"^^xsd:dateTime",
];

pub struct Generator<'a> {
    pub rng: &'a mut Rng,
    /// Whether it may use what dlog adds to SPARQL 1.1, and what that leaves to each engine.
    pub is_wild: bool,
    /// How many variables `BIND` has made.
    pub bound: usize,
}

impl Generator<'_> {
    fn pick(&mut self, choices: &[&str]) -> String {
        self.rng.choice(choices).unwrap().to_string()
    }

    fn individual(&mut self) -> String {
        if self.rng.u8(..8) == 0 { self.pick(&NAMES) } else { self.pick(&INDIVIDUALS) }
    }

    fn variable(&mut self) -> String {
        match self.rng.u8(..8) {
            0 | 1 => self.pick(&INDIVIDUALS),
            2 if self.bound > 0 => format!("?x{}", self.rng.usize(..self.bound)),
            _ => self.pick(&VALUES),
        }
    }

    fn constant(&mut self) -> String {
        if self.is_wild && self.rng.u8(..3) == 0 { self.pick(&WILD_CONSTANTS) } else { self.pick(&TAME_CONSTANTS) }
    }

    fn triple(&mut self) -> String {
        let (subject, value) = (self.individual(), self.pick(&VALUES));
        match self.rng.u8(..12) {
            0 => format!("{subject} a :Item ."),
            1..=3 => format!("{subject} {} {} .", self.pick(&[":next", ":link"]), self.individual()),
            4 => format!(
                "{subject} {} {} .",
                // spareval gives one solution where both alternatives match.
                self.pick(&[
                    ":link+",
                    ":next/:link",
                    "(:next/:link)+",
                    if self.is_wild { "(:next|^:link)" } else { "(:next|^:link)+" }
                ]),
                self.individual()
            ),
            5 | 6 if self.is_wild => {
                format!("{subject} {} {value} .", self.pick(&[":f", ":day", ":at", ":zoned", ":whole", ":b"]))
            }
            _ => format!("{subject} {} {value} .", self.pick(&[":n", ":n", ":d", ":s", ":label", ":mix"])),
        }
    }

    fn term(&mut self, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.variable() };
        match self.rng.u8(..16) {
            0..=2 => self.constant(),
            3 => format!("({} {} {})", self.term(depth), self.pick(&["+", "-", "*"]), self.term(depth)),
            4 => format!("{}({})", self.pick(&["STR", "LANG", "STRLEN", "DATATYPE", "UCASE"]), self.variable()),
            5 => format!("{}({})", self.pick(&["ABS", "CEIL", "FLOOR", "ROUND", "-"]), self.term(depth)),
            6 => format!("COALESCE({}, {})", self.term(depth), self.term(depth)),
            7 => format!("IF({}, {}, {})", self.condition(depth), self.term(depth), self.term(depth)),
            8 => format!("CONCAT(STR({}), \"-\")", self.variable()),
            9 if self.is_wild => format!("{}({})", self.pick(&["YEAR", "MONTH", "DAY"]), self.variable()),
            10 => format!("({} / 4)", self.variable()),
            _ => self.variable(),
        }
    }

    fn condition(&mut self, depth: u8) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 8 } else { 13 }) {
            // SPARQL leaves it open how other terms compare.
            0..=2 if !self.is_wild => {
                format!("({} * 1 {} 2)", self.term(inner), self.pick(&["<", "<=", "=", ">", "!="]))
            }
            0 | 1 => format!("({} {} {})", self.variable(), self.pick(&["<", "<=", "=", ">", "!="]), self.constant()),
            2 => format!("({} {} {})", self.term(inner), self.pick(&["<", ">=", "="]), self.term(inner)),
            3 => format!("BOUND({})", self.variable()),
            4 => format!("{}({})", self.pick(&["isIRI", "isLiteral", "isNumeric", "isBlank"]), self.variable()),
            5 => format!("{}({}, \"a\")", self.pick(&["CONTAINS", "STRSTARTS", "STRENDS", "REGEX"]), self.term(inner)),
            6 => format!("({} IN ({}, {}))", self.variable(), self.pick(&NAMES), self.pick(&NAMES)),
            7 => format!("langMatches(LANG({}), \"{}\")", self.variable(), self.pick(&["EN", "*", "de"])),
            8 => format!("(!{})", self.condition(inner)),
            9 | 10 => format!("({} {} {})", self.condition(inner), self.pick(&["&&", "||"]), self.condition(inner)),
            11 if self.is_wild => self.term(inner),
            _ => format!("({}EXISTS {{ {} {} }})", self.pick(&["", "NOT "]), self.triple(), self.filter(inner, 3)),
        }
    }

    fn filter(&mut self, depth: u8, one_in: u8) -> String {
        if self.rng.u8(..one_in) == 0 { format!("FILTER({})", self.condition(depth)) } else { String::new() }
    }

    fn group(&mut self, depth: u8) -> String {
        let mut parts = Vec::from_iter((0..self.rng.u8(1..3)).map(|_| self.triple()));
        for _ in 0..self.rng.u8(..=depth) {
            let part = match self.rng.u8(..9) {
                0..=2 => format!("OPTIONAL {}", self.group(depth - 1)),
                3 => format!("{} UNION {}", self.group(depth - 1), self.group(depth - 1)),
                4 => format!("MINUS {}", self.group(depth - 1)),
                5 => format!(
                    "VALUES (?a ?u) {{ ({} UNDEF) (UNDEF {}) (:i1 {}) }}",
                    self.pick(&NAMES),
                    self.constant(),
                    self.constant()
                ),
                6 => {
                    let value = self.term(2);
                    self.bound += 1;
                    format!("BIND({value} AS ?x{})", self.bound - 1)
                }
                7 => format!("{{ SELECT {} ?a ?u {} }}", self.pick(&["", "DISTINCT"]), self.group(depth - 1)),
                _ => self.group(depth - 1),
            };
            parts.push(part);
        }
        format!("{{ {} {} }}", parts.join(" "), self.filter(2, 2))
    }

    pub fn query(&mut self) -> String {
        let group = self.group(2);
        let variables =
            Vec::from_iter((0..self.rng.u8(1..4)).map(|_| self.variable()).collect::<std::collections::BTreeSet<_>>());
        let (listed, distinct) = (variables.join(" "), self.pick(&["", "DISTINCT"]));
        match self.rng.u8(..10) {
            0 => format!("ASK {group}"),
            1..=3 => {
                let functions =
                    if self.is_wild { &["COUNT", "SUM", "AVG", "MIN", "MAX"][..] } else { &["COUNT", "SUM"] };
                let aggregate = format!(
                    "({}({distinct} {}) AS ?total) (COUNT(*) AS ?count)",
                    self.pick(functions),
                    self.pick(&VALUES)
                );
                match self.rng.bool() {
                    true => format!("SELECT {listed} {aggregate} {group} GROUP BY {listed} HAVING(COUNT(*) < 9)"),
                    false => format!("SELECT {aggregate} {group}"),
                }
            }
            4..=6 if self.is_wild => {
                let keys = Vec::from_iter(
                    variables.iter().map(|variable| format!("{}({variable})", self.pick(&["ASC", "DESC"]))),
                );
                format!(
                    "SELECT {distinct} {listed} {group} ORDER BY {} OFFSET {} LIMIT 5",
                    keys.join(" "),
                    self.rng.u8(..2)
                )
            }
            _ => format!("SELECT {distinct} {listed} {group}"),
        }
    }
}
