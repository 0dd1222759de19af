//! Recognises a column that tells the kinds of a table's rows apart, as with `CHECK (kind IN ('cat', 'dog'))`.
//!
//! Every row then meets `kind = 'cat'` or `kind = 'dog'`, so the union of those two is just the table.

use std::sync::LazyLock;

use regex::Regex;

/// The places of the conditions that hold, for each value that the column can have.
pub(super) type Cases = Vec<Vec<usize>>;

/// The cases that `check` leaves, if each meets one of `conditions`. Its column is of text or integers, and never null.
pub(super) fn cases<'a>(check: &str, conditions: impl Iterator<Item = (usize, &'a str)>) -> Option<Cases> {
    let (column, values) = membership(check)?;
    // PostgreSQL wrote the check, with quotes just where the name needs them.
    let is_column = |name: &str| name == column || name == format!("\"{column}\"");
    let tests = conditions.filter_map(|(place, condition)| Some((place, membership(condition)?)));
    let tests: Vec<_> = tests.filter(|(_, (name, _))| is_column(name)).collect();
    let holding = |value| tests.iter().filter(|(_, (_, its))| its.contains(value)).map(|test| test.0).collect();
    Some(values.iter().map(holding).collect()).filter(|cases: &Cases| !cases.iter().any(Vec::is_empty))
}

/// The column and the literals of `c = 1`, `c IN (1, 2)`, or `c = ANY (ARRAY[1, 2])`, as PostgreSQL spells that.
fn membership(condition: &str) -> Option<(String, Vec<&str>)> {
    const LITERAL: &str = r"'[^'\\]*'|[0-9]+";
    static PATTERNS: LazyLock<[Regex; 2]> = LazyLock::new(|| {
        let close = r"(?:[ \n)\]]|::text(?:\[\])?|::character varying)*";
        let (name, value) = (r#"[a-z_][a-z0-9_]*|"[^"]+""#, format!(r"[ \n(]*(?:{LITERAL}|[0-9]+\)::bigint){close}"));
        let list = format!(r"(?: +IN *\(| *= ANY \(+ARRAY\[){value}(?:,{value})*");
        [&format!(r"(?i)^\(*({name})(?:\)::text)?( *={value}|{list})$"), LITERAL]
            .map(|pattern| Regex::new(pattern).expect("the patterns are fixed"))
    });
    let [whole, literal] = &*PATTERNS;
    let (_, [name, values]) = whole.captures(condition)?.extract();
    let name = if name.starts_with('"') { name.to_owned() } else { name.to_ascii_lowercase() };
    Some((name, literal.find_iter(values).map(|found| found.as_str()).collect()))
}
