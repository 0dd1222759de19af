//! The two forms of SQL that unfolding can make use of. Any text that is not plainly of such a form stays as it is.
//!
//! PostgreSQL has accepted the text already, so this need not be a parser for all of SQL.

/// These could end a condition, or give it a scope of its own.
const CLAUSES: [&str; 13] = [
    "select",
    "from",
    "order",
    "limit",
    "offset",
    "fetch",
    "for",
    "union",
    "except",
    "intersect",
    "group",
    "having",
    "window",
];
const MAX_BRACKETS: usize = 16;

/// `c = 1`, `c IN (1, 2)`, or `c = ANY (ARRAY[1, 2])`, as PostgreSQL spells that.
#[derive(Debug, PartialEq)]
pub(super) struct Membership<'a> {
    pub column: String,
    /// As they are written, without casts.
    pub values: Vec<&'a str>,
}

/// A query that only picks rows of a table, as in `SELECT id FROM person WHERE kind = 'student'`. Its rows can be
/// those of the table, with no join to it.
pub(super) struct Picking<'a> {
    /// The name of the table, after that of its schema if it has one.
    table: Vec<String>,
    condition: &'a str,
}

/// The condition, if `query` lists some columns of `table`, which has its schema, and gives that no alias.
pub(super) fn picking<'a>(query: &'a str, table: &str) -> Option<&'a str> {
    let picking = sql::picking(query.trim().trim_end_matches([';', ' ', '\t', '\r', '\n'])).ok()?;
    sql::path(table).ok()?.ends_with(&picking.table).then_some(picking.condition.trim())
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

peg::parser! {
    pub(super) grammar sql() for str {
        rule _ = [' ' | '\t' | '\r' | '\n']*
        rule word() -> &'input str = $([character if is_in_word(character)]+)
        rule keyword(wanted: &'static str) = word:word() {? if word.eq_ignore_ascii_case(wanted) { Ok(()) } else { Err(wanted) } }
        rule plain_word() -> &'input str = word:word() {?
            if CLAUSES.iter().any(|clause| word.eq_ignore_ascii_case(clause)) { Err("no clause") } else { Ok(word) }
        }
        rule name() -> String
            = "\"" exact:$([^ '"']+) "\"" !"\"" { exact.to_owned() }
            / word:plain_word() { word.to_ascii_lowercase() }
        pub rule path() -> Vec<String> = name() ++ "."
        rule open(depth: usize) = "(" _ {? if depth < MAX_BRACKETS { Ok(()) } else { Err("fewer brackets") } }

        pub rule picking() -> Picking<'input>
            = keyword("select") ((_ (name() / "*" / "."))+ _) ++ "," keyword("from") _ table:path() _ keyword("where")
              condition:$((plain_word() {} / [character if !is_in_word(character)] {})*)
              { Picking { table, condition } }

        pub rule membership() -> Membership<'input> = _ test:test(0) _ { test }
        rule test(depth: usize) -> Membership<'input>
            = column:column() _ values:values() { Membership { column, values } }
            / open(depth) test:test(depth + 1) _ ")" { test }
        rule column() -> String = "(" name:name() ")::text" { name } / name()
        rule values() -> Vec<&'input str>
            = "=" _ keyword("any") _ values:array(0) { values }
            / "=" _ value:value(0) { vec![value] }
            / keyword("in") _ "(" values:list() ")" { values }
        rule array(depth: usize) -> Vec<&'input str>
            = keyword("array") "[" values:list() "]" { values }
            / open(depth) values:array(depth + 1) _ ")" "::text[]"? { values }
        rule list() -> Vec<&'input str> = (_ value:value(0) _ { value }) ++ ","
        rule value(depth: usize) -> &'input str
            = "(" number:number() ")::bigint" { number }
            / number()
            / text:$("'" [^ '\'' | '\\']* "'") text_cast()* { text }
            / open(depth) value:value(depth + 1) _ ")" text_cast()* { value }
        rule number() -> &'input str = $(['0'..='9']+)
        rule text_cast() = "::text" / "::character varying"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_membership_is_read_as_people_and_as_postgresql_write_it() {
        for (text, values) in [
            ("Kind=1", &["1"][..]),
            ("(kind IN ( 1,2 ))", &["1", "2"]),
            ("(kind = ANY (ARRAY[(1)::bigint, (2)::bigint]))", &["1", "2"]),
            (
                "((kind)::text = ANY (ARRAY[('a'::character varying)::text, ('b'::character varying)::text]))",
                &["'a'", "'b'"],
            ),
        ] {
            assert_eq!(
                sql::membership(text),
                Ok(Membership { column: "kind".into(), values: values.into() }),
                "{text}"
            );
        }
        for text in ["kind = 1.5", "kind = 1 + 1", "kind = 'a''b'", "kind = 'ab'::character varying(1)", "kind <> 1"] {
            assert!(sql::membership(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_query_picks_rows_only_if_its_condition_can_stand_alone() {
        let condition = |query| picking(query, "public.\"Pet\"");
        assert_eq!(condition("select id, name AS n FROM \"Pet\" where(age > 3);"), Some("(age > 3)"));
        assert_eq!(condition("SELECT * FROM Public.\"Pet\" WHERE tame"), Some("tame"));
        for query in [
            "SELECT id FROM pet WHERE tame",
            "SELECT id FROM \"Pet\" p WHERE p.tame",
            "SELECT id + 1 FROM \"Pet\" WHERE tame",
            "SELECT id FROM \"Pet\" WHERE tame LIMIT 1",
            "SELECT id FROM \"Pet\" WHERE id IN (SELECT 1)",
        ] {
            assert_eq!(condition(query), None, "{query}");
        }
    }
}
