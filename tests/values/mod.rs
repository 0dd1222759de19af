//! Data values in axioms and conjunctive queries.

mod random;
mod sparql;

use crate::support::{HOLDS, Kb, NO_ROWS, document, stores, turtle};

fn on_both_stores(body: &str) -> [Kb; 2] {
    stores().map(|reasoner| Kb::from_text(reasoner, turtle(body)))
}

#[test]
fn numbers_have_any_length_and_rationals_are_among_them() {
    let facts = r#":a :p 0.33333333333333333333, 0.333333333333333333330 . :b :p "1/3"^^owl:rational, 0.5 .
        :c :p "2/4"^^owl:rational, 0.50 . :d :p 1234567890123456789012345678901234567890123456789 ."#;
    for kb in on_both_stores(facts) {
        assert_eq!(kb.rows("(p min 2)(?x)"), ["b"]);
        assert_eq!(kb.rows("p(?x, 0.5)"), ["b", "c"]);
        assert_eq!(kb.rows("(p some owl:real[> 0.33333333333333333333, < 0.4])(?x)"), ["b"]);
        assert_eq!(kb.rows("(p some (not xsd:decimal))(?x)"), ["b"]);
        assert_eq!(
            kb.rows("(p some xsd:positiveInteger[> 1234567890123456789012345678901234567890123456788])(?x)"),
            ["d"]
        );
    }
}

#[test]
fn binaries_times_and_narrow_strings_have_values() {
    let facts = r#":a :p "0FB7"^^xsd:hexBinary . :b :p "D7c="^^xsd:base64Binary . :c :p "P1Y"^^xsd:yearMonthDuration .
        :d :p "10:00:00+02:00"^^xsd:time . :e :p "1990"^^xsd:gYear . :f :p "en-GB" . :g :p "two words" ."#;
    for kb in on_both_stores(facts) {
        for (range, expected) in [
            ("xsd:hexBinary[length 2]", "a"),
            (r#"{"0fb7"^^xsd:hexBinary}"#, "a"),
            ("xsd:base64Binary[maxLength 2]", "b"),
            (r#"{"P12M"^^xsd:duration}"#, "c"),
            (r#"xsd:duration[> "P364D"^^xsd:duration]"#, "c"),
            (r#"xsd:time[< "09:00:00Z"^^xsd:time]"#, "d"),
            (r#"xsd:gYear[<= "2000"^^xsd:gYear]"#, "e"),
            ("xsd:language", "f"),
        ] {
            assert_eq!(kb.rows(&format!("(p some {range})(?x)")), [expected], "{range}");
        }
        assert_eq!(kb.rows("(p some xsd:hexBinary[length 4])(?x)"), NO_ROWS);
    }
}

#[test]
fn nan_is_in_no_range() {
    let range = r#"DataPropertyRange(:p DatatypeRestriction(xsd:double xsd:minInclusive "0"^^xsd:double))"#;
    for (value, is_consistent) in [("NaN", false), ("-0", true), ("INF", true)] {
        assert_eq!(
            Kb::of(&format!(r#"{range} DataPropertyAssertion(:p :a "{value}"^^xsd:double)"#)).is_consistent(),
            is_consistent
        );
    }
}

#[test]
fn what_a_missing_time_zone_leaves_open_is_not_taken_as_false() {
    for kb in on_both_stores(r#":a :at "2000-01-01T12:00:00"^^xsd:dateTime ."#) {
        let before = |time: &str| format!(r#"xsd:dateTime[< "{time}Z"^^xsd:dateTime]"#);
        assert_eq!(kb.rows(&format!("(at some {})(a)", before("2000-01-03T00:00:00"))), HOLDS);
        for range in [before("2000-01-01T13:00:00"), format!("(not {})", before("2000-01-01T13:00:00"))] {
            assert_eq!(kb.rows_in_doubt(&format!("(at some {range})(a)"), "cannot be decided"), NO_ROWS);
        }
    }
}

#[test]
fn a_malformed_literal_is_named_and_marks_just_the_answers_that_it_can_affect() {
    let axioms = r#":born rdfs:range xsd:dateTime ; rdfs:domain :Person . [ rdfs:subClassOf :Old ; a owl:Restriction ;
        owl:onProperty :born ; owl:someValuesFrom [ a rdfs:Datatype ; owl:onDatatype xsd:dateTime ;
        owl:withRestrictions ([ xsd:maxInclusive "1950-01-01T00:00:00Z"^^xsd:dateTime ]) ] ] .
        :c :born "1900-01-01T10:00:00Z"^^xsd:dateTime ; :died "1980-01-01T00:00:00Z"^^xsd:dateTime ."#;
    let slip = turtle(r#":a :born "1900-01-01 10:00:00"^^xsd:dateTime ."#);
    for kb in on_both_stores(axioms) {
        let warnings = kb.load(&document(slip.clone())).unwrap().warnings.concat();
        assert!(warnings.contains(r#""1900-01-01 10:00:00" is not a valid xsd:dateTime"#), "{warnings}");
        for query in ["Old(?x)", r#"born(?x, "1900-01-01T10:00:00Z"^^xsd:dateTime)"#, "(born some xsd:dateTime)(?x)"] {
            assert_eq!(kb.rows_in_doubt(query, "1900-01-01 10:00:00"), ["c"]);
        }
        assert!(!kb.consistency().unwrap().complete);
        assert_eq!(kb.rows("Person(?x), born(?x, ?y)").len(), 2);
        assert_eq!(kb.rows(r#"died(?x, "1980-01-01T00:00:00Z"^^xsd:dateTime)"#), ["c"]);
        assert_eq!(kb.rows_in_doubt(r#"died(?x, "1980"^^xsd:dateTime)"#, "\"1980\""), NO_ROWS);

        kb.retract(&document(slip.clone())).unwrap();
        assert_eq!(kb.rows("Old(?x)"), ["c"]);
        assert_eq!(
            kb.clone().assuming(document(slip.clone())).query("Old(?x)").map(|answer| answer.complete).ok(),
            Some(false)
        );
    }
}

#[test]
fn a_malformed_literal_in_an_axiom_is_named_too() {
    let kb = Kb::of(
        r#"SubClassOf(DataSomeValuesFrom(:built DatatypeRestriction(xsd:dateTime xsd:maxInclusive "1900"^^xsd:dateTime)) :Old)
        DataPropertyAssertion(:built :mill "1850-01-01T00:00:00Z"^^xsd:dateTime)"#,
    );
    assert!(kb.describe().unwrap().warnings.concat().contains("\"1900\" is not a valid xsd:dateTime"));
    assert_eq!(kb.rows_in_doubt("Old(?x)", "\"1900\""), NO_ROWS);
}
