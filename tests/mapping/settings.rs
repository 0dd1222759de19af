//! A view sees the database's own settings, and the text of a value depends on none.

use super::{Tables, map, triples};

const EVENTS: &str = r"CREATE TYPE stay AS (since timestamptz, share float8);
    CREATE TABLE event (id int PRIMARY KEY, day date, at timestamptz, local timestamp, clock timetz, span interval,
        share float8, small float4, bytes bytea, days date[], period tstzrange, stay stay, blobs bytea[], spot point);
    INSERT INTO event VALUES (1, '2026-02-01', '2026-01-01 08:00+09', '0044-03-15 12:00:00.25 BC', '10:00+02',
        'P1Y2M3DT4H', 0.1::float8 + 0.2::float8, 0.1, '\x00ff', '{2026-02-01}', '[2026-01-01 08:00+09,)',
        ('2026-01-01 08:00+09', 1 / 3::float8), ARRAY['\x00'::bytea], point(1 / 3::float8, 0));
    CREATE VIEW new_year AS SELECT id, day::text AS shown, days FROM event WHERE at::date = '2026-01-01' AND day = concat('01/02/', 2026)::date";

const ODD: [&str; 7] = [
    "TimeZone = 'Asia/Tokyo'",
    "DateStyle = 'German, DMY'",
    "IntervalStyle = sql_standard",
    "bytea_output = escape",
    "extra_float_digits = -5",
    "default_transaction_isolation = serializable",
    "standard_conforming_strings = off",
];

fn events(name: &str, settings: &[&str]) -> Tables {
    let settings: String =
        settings.iter().map(|setting| format!("; ALTER DATABASE dlog_test_{name} SET {setting}")).collect();
    Tables::new(name, &format!("{EVENTS}{settings}"))
}

#[test]
fn a_view_has_the_rows_that_psql_gives() {
    let statements = [(":shown", r#"rr:column "shown""#), (":days", r#"rr:column "days""#)];
    let kb = events("own_zone", &ODD).map(&map("new_year", r#"rr:template "e{id}""#, &statements), ":E a owl:Class .");
    assert_eq!(kb.rows("days(?x, ?days), shown(?x, ?day)"), ["e1 {2026-02-01} 01.02.2026"]);
}

#[test]
fn values_are_spelled_the_same_under_any_settings() {
    let expected = [
        ("at", r#""2025-12-31T23:00:00Z"^^<dateTime>"#),
        ("blobs", r#""{\"\\\\x00\"}""#),
        ("bytes", r#""00FF"^^<hexBinary>"#),
        ("clock", r#""10:00:00+02:00"^^<time>"#),
        ("day", r#""2026-02-01"^^<date>"#),
        ("days", r#""{2026-02-01}""#),
        ("local", r#""-0043-03-15T12:00:00.25"^^<dateTime>"#),
        ("period", r#""[\"2025-12-31 23:00:00+00\",)""#),
        ("share", r#""3.0000000000000004E-1"^^<double>"#),
        ("small", r#""1.0E-1"^^<double>"#),
        ("span", r#""P1Y2M3DT4H"^^<duration>"#),
        ("spot", r#""(0.3333333333333333,0)""#),
        ("stay", r#""(\"2025-12-31 23:00:00+00\",0.3333333333333333)""#),
    ];
    let statements = expected.map(|(column, _)| (format!(":{column}"), format!("rr:column {column:?}")));
    let statements = statements.each_ref().map(|(predicate, object)| (predicate.as_str(), object.as_str()));
    for tables in [events("plain_style", &[]), events("odd_style", &ODD)] {
        let kb = tables.try_map(&map("event", r#"rr:template "e{id}""#, &statements)).unwrap();
        assert_eq!(triples(&kb), expected.map(|(column, literal)| format!("<e1> <{column}> {literal}")));
        let by_value = r#"at(?x, "2025-12-31T23:00:00Z"^^xsd:dateTime), day(?x, "2026-02-01"^^xsd:date),
            local(?x, "-0043-03-15T12:00:00.250"^^xsd:dateTime), span(?x, "P14M2DT28H"^^xsd:duration), days(?x, "{2026-02-01}")"#;
        assert_eq!(kb.rows(by_value), ["e1"]);
    }
}
