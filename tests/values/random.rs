//! Random literals are compared, in every way that there is, as plain exact arithmetic compares them.
//!
//! A value is made first, as a fraction of big integers, and then spelled at random. So the expected order comes from
//! no parser, and from another library than dlog's.

use std::cmp::Ordering;

use fastrand::Rng;
use num_bigint::BigInt;

use crate::mapping::{Tables, map};
use crate::support::{Kb, stores, turtle};

const LITERALS: usize = 24;
const BOUNDS: usize = 4;

type Test = fn(Ordering) -> bool;

struct Fraction {
    numerator: BigInt,
    /// Above 0.
    denominator: BigInt,
}

impl Fraction {
    fn compare(&self, other: &Self) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

struct Spelled {
    value: Fraction,
    text: String,
    datatype: &'static str,
}

impl Spelled {
    fn literal(&self) -> String {
        format!("\"{}\"^^{}", self.text, self.datatype)
    }
}

/// Literals that can all be compared with each other.
struct Family {
    /// The datatype that holds them all.
    range: &'static str,
    /// Whether equal values are always the same value. One instant in two time zones is not.
    equal_is_same: bool,
    /// The column type that holds those of the first datatype, with a column of text for the others.
    sql_type: &'static str,
    datatypes: &'static [&'static str],
    literals: Vec<Spelled>,
}

fn ten_to_the(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

/// `units` × 10^-`places`, with needless zeros and signs.
fn decimal_text(rng: &mut Rng, units: &BigInt, places: usize) -> String {
    let digits = format!("{:0>width$}", units.magnitude(), width = places + rng.usize(..3));
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if *units < BigInt::ZERO { "-" } else { ["", "+"][rng.usize(..2)] };
    format!("{sign}{whole}.{fraction}{}", "0".repeat(rng.usize(..25)))
}

/// They crowd around a few values, at the edges of machine numbers, and differ far behind the point.
fn numbers(rng: &mut Rng) -> Family {
    let edges = [BigInt::ZERO, BigInt::from(1) << 53, BigInt::from(1) << 63, BigInt::from(-1) << 127, ten_to_the(310)];
    let centres = [0, 1].map(|_| edges[rng.usize(..edges.len())].clone());
    let places = [1, 18, 19, 40, 330][rng.usize(..5)];
    let mut literal = || {
        let (whole, unit) = (&centres[rng.usize(..2)] + rng.i32(-1..=1), ten_to_the(places));
        let units = &whole * &unit
            + [BigInt::ZERO, BigInt::from(1), &unit / 2, &unit / 3, &unit / 3 + 1][rng.usize(..5)].clone();
        let value = Fraction { numerator: units.clone(), denominator: unit.clone() };
        match rng.u8(..5) {
            0 => {
                let zeros = if whole < BigInt::ZERO { "" } else { "+00" };
                let value = Fraction { numerator: whole.clone(), denominator: 1.into() };
                Spelled { value, text: format!("{zeros}{whole}"), datatype: "xsd:integer" }
            }
            1 => Spelled { value, text: format!("{}/{}", units * 7, unit * 7), datatype: "owl:rational" },
            2 => {
                let value = Fraction { numerator: whole * 3 + 1, denominator: 3.into() };
                Spelled { text: format!("{}/3", value.numerator), value, datatype: "owl:rational" }
            }
            _ => Spelled { value, text: decimal_text(rng, &units, places as usize), datatype: "xsd:decimal" },
        }
    };
    let (datatypes, literals) =
        (&["xsd:decimal", "xsd:integer", "owl:rational"], (0..LITERALS).map(|_| literal()).collect());
    Family { range: "owl:real", equal_is_same: true, sql_type: "numeric", datatypes, literals }
}

/// They lie around a leap day, and are written in several time zones.
fn instants(rng: &mut Rng) -> Family {
    let (year, days) =
        [(2000, ["02-28", "02-29", "03-01", "03-02"]), (2100, ["02-27", "02-28", "03-01", "03-02"])][rng.usize(..2)];
    let mut literal = || {
        let (minutes, microseconds) = (24 * 60 + 15 * 60 * rng.i64(0..4), [0, 1, 500_000][rng.usize(..3)]);
        let offset = [0, 0, 345, -840, 840][rng.usize(..5)];
        let (local, sign) = (minutes + offset, if offset < 0 { '-' } else { '+' });
        let text = format!(
            "{year}-{}T{:02}:{:02}:00.{microseconds:06}{sign}{:02}:{:02}",
            days[(local / 1440) as usize],
            local / 60 % 24,
            local % 60,
            offset.abs() / 60,
            offset.abs() % 60
        );
        let value = Fraction { numerator: (minutes * 60_000_000 + microseconds).into(), denominator: 1.into() };
        Spelled { value, text, datatype: ["xsd:dateTime", "xsd:dateTimeStamp"][rng.usize(..2)] }
    };
    let (datatypes, literals) = (&["xsd:dateTime", "xsd:dateTimeStamp"], (0..LITERALS).map(|_| literal()).collect());
    Family { range: "xsd:dateTime", equal_is_same: false, sql_type: "timestamptz", datatypes, literals }
}

/// They are split into days, hours and seconds in several ways.
fn durations(rng: &mut Rng) -> Family {
    let mut literal = || {
        let (hours, microseconds, sign) = (24 * rng.i64(1..3), rng.i64(0..2), [1, 1, -1][rng.usize(..3)]);
        let (days, in_seconds) = (rng.i64(0..2), rng.i64(0..24));
        let body = format!(
            "P{days}DT{}H{}.{microseconds:06}S",
            hours - 24 * days - in_seconds.min(hours - 24 * days),
            3600 * in_seconds.min(hours - 24 * days)
        );
        let value =
            Fraction { numerator: (sign * (hours * 3_600_000_000 + microseconds)).into(), denominator: 1.into() };
        // PostgreSQL does not read a sign in front.
        let datatype = if sign > 0 && rng.bool() { "xsd:duration" } else { "xsd:dayTimeDuration" };
        Spelled { value, text: format!("{}{body}", if sign < 0 { "-" } else { "" }), datatype }
    };
    let (datatypes, literals) = (&["xsd:duration", "xsd:dayTimeDuration"], (0..LITERALS).map(|_| literal()).collect());
    Family { range: "xsd:duration", equal_is_same: true, sql_type: "interval", datatypes, literals }
}

impl Family {
    fn stored(&self) -> [Kb; 2] {
        let facts =
            self.literals.iter().enumerate().map(|(place, one)| format!(":i{place:02} :p {} .\n", one.literal()));
        let text = turtle(&String::from_iter(facts));
        stores().map(|reasoner| Kb::from_text(reasoner, text.clone()))
    }

    fn mapped(&self, tables: &Tables, name: &str) -> Kb {
        let (mut statements, mut maps) = (String::new(), String::new());
        for (number, datatype) in self.datatypes.iter().enumerate() {
            let table = format!("{name}_{number}");
            statements +=
                &format!("CREATE TABLE {table} (id text, value {});", if number == 0 { self.sql_type } else { "text" });
            for (place, one) in self.literals.iter().enumerate().filter(|(_, one)| one.datatype == *datatype) {
                statements += &format!("INSERT INTO {table} VALUES ('{place:02}', '{}');", one.text);
            }
            maps += &map(
                &table,
                r#"rr:template "i{id}""#,
                &[(":p", &format!(r#"rr:column "value" ; rr:datatype {datatype}"#))],
            );
        }
        crate::support::sql::execute(&tables.url, &statements);
        tables.map(&maps, ":p a owl:DatatypeProperty .")
    }

    /// The individuals whose value passes `test` against `bound`.
    fn those(&self, bound: &Spelled, test: Test) -> Vec<String> {
        let passing = self.literals.iter().enumerate().filter(|(_, one)| test(one.value.compare(&bound.value)));
        passing.map(|(place, _)| format!("i{place:02}")).collect()
    }

    fn check(&self, kb: &Kb, seed: u64) {
        let tests: [(&str, Test); 4] =
            [("<", Ordering::is_lt), ("<=", Ordering::is_le), (">", Ordering::is_gt), (">=", Ordering::is_ge)];
        for bound in &self.literals[..BOUNDS] {
            let literal = bound.literal();
            let filtered = |sign: &str| kb.select(&format!("SELECT ?x {{ ?x :p ?v FILTER(?v {sign} {literal}) }}"));
            for (sign, test) in tests {
                let query = format!("(p some {}[{sign} {literal}])(?x)", self.range);
                assert_eq!(kb.rows(&query), self.those(bound, test), "seed {seed}: {query}");
                assert_eq!(filtered(sign), self.those(bound, test), "seed {seed}: {sign} {literal}");
            }
            assert_eq!(filtered("="), self.those(bound, Ordering::is_eq), "seed {seed}: = {literal}");
            assert_eq!(filtered("!="), self.those(bound, Ordering::is_ne), "seed {seed}: != {literal}");
            if self.equal_is_same {
                assert_eq!(
                    kb.rows(&format!("p(?x, {literal})")),
                    self.those(bound, Ordering::is_eq),
                    "seed {seed}: {literal}"
                );
            }
        }
        let mut sorted = Vec::from_iter(self.literals.iter().enumerate());
        sorted.sort_by(|(_, a), (_, b)| a.value.compare(&b.value));
        let names = Vec::from_iter(sorted.iter().map(|(place, _)| format!("i{place:02}")));
        assert_eq!(kb.solutions("SELECT ?x { ?x :p ?v } ORDER BY ?v ?x").0, names, "seed {seed}");
        if self.equal_is_same {
            let pairs: usize = self.literals.iter().map(|one| self.those(one, Ordering::is_eq).len()).sum();
            assert_eq!(kb.rows("q(?x, ?y) :- p(?x, ?v), p(?y, ?v)").len(), pairs, "seed {seed}");
        }
    }
}

#[test]
fn random_literals_compare_as_exact_arithmetic_says_stored_mapped_and_in_sparql() {
    let tables = Tables::new("random_values", "");
    for seed in crate::support::generator::seeds(16) {
        let mut rng = Rng::with_seed(seed);
        let family = [numbers, instants, numbers, durations][seed as usize % 4](&mut rng);
        for kb in family.stored().into_iter().chain([family.mapped(&tables, &format!("seed_{seed}"))]) {
            family.check(&kb, seed);
        }
    }
}
