//! Recognises a query that only picks rows of a table, as in `SELECT id FROM person WHERE kind = 'student'`.
//!
//! Its rows can then be those of the table, with no join to it. Any query that is not plainly of this form stays as it is.

/// These could end the condition, or give it a scope of its own.
const CLAUSES: &str = "select from order limit offset fetch for union except intersect group having window";

/// The condition, if `query` lists some columns of `table`, which has its schema, and gives that no alias.
pub(super) fn picking<'a>(query: &'a str, table: &str) -> Option<&'a str> {
    let query = query.trim().trim_end_matches([';', ' ', '\t', '\r', '\n']);
    let lower = query.to_ascii_lowercase();
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (start, _) = lower.match_indices("where").find(|(start, word)| {
        lower[..*start].ends_with(char::is_whitespace) && !lower[start + word.len()..].starts_with(is_in_word)
    })?;
    let (head, condition) = (&query[..start], &query[start + "where".len()..]);
    let words: Vec<_> = head.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty()).collect();
    let [select, columns @ .., from, name] = words.as_slice() else { return None };
    let has_clause = |text: &str| {
        text.split(|c| !is_in_word(c)).any(|word| CLAUSES.split(' ').any(|clause| word.eq_ignore_ascii_case(clause)))
    };
    let is_name = |word: &&str| {
        word.chars().all(|c| is_in_word(c) || "\".*".contains(c)) && word.matches('"').count().is_multiple_of(2)
    };
    let plain = |name: &str| if name.contains('"') { name.replace('"', "") } else { name.to_ascii_lowercase() };
    let is_table = plain(table) == plain(name) || plain(table).ends_with(&format!(".{}", plain(name)));
    (select.eq_ignore_ascii_case("select")
        && from.eq_ignore_ascii_case("from")
        && columns.iter().all(|column| is_name(column) && !has_clause(column))
        && is_table
        && !has_clause(condition))
    .then_some(condition.trim())
}
