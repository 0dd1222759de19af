use super::Desk;
use crate::support::process::Server;
use crate::support::{database_url, fresh_name, postgres, turtle};

const ALL: &str = "Person(?x), height(?x, ?h), bornOn(?x, ?b), livesIn(?x, ?t), Town(?t)";
const ROWS: [&str; 2] = ["ann 1.7 1990-02-13 bonn", "bob 1234.5 2001-02-03 bonn"];

fn desk() -> Desk {
    let ontology = ":Person a owl:Class . :livesIn a owl:ObjectProperty . :height rdfs:range xsd:decimal .
        :bornOn a owl:DatatypeProperty ; rdfs:label \"date of birth\" . <http://example.org/towns/bonn> a :Town .";
    Desk::with(&[("people.ttl", &turtle(ontology))])
}

#[test]
fn a_table_says_the_same_however_it_was_saved() {
    let desk = desk();
    for text in [
        "id,type,height,bornOn,livesIn\nann,Person,1.7,1990-02-13,bonn\nbob,Person,1234.5,2001-02-03,bonn",
        "\u{feff}Staff, as of May;;;;\r\n;;;;\r\nID;Class;Height;Date of birth;Lives in;\r\nann;person;1,7;13.02.1990;bonn;\r\n\r\nbob;Person;1.234,5;3.2.2001;bonn;\r\n",
        "sep=,\nwho,type,height,born_on,livesIn\r ann ,Person,1.7,2/13/1990,bonn\rbob,Person,\"1,234.5\",2/3/2001,bonn\r",
        "Staff\n\ttype\tid\theight\tbornOn\tlivesIn\n\tPerson\tann\t1,7\t13/2/1990\t<http://example.org/towns/bonn>\n\tPerson\t:bob\t1 234,5\t3/2/2001\tbonn\n",
    ] {
        desk.put("staff", text);
        assert_eq!(desk.rows(&["staff", "people.ttl"], ALL), ROWS, "{text}");
    }
}

#[test]
fn a_table_is_loaded_and_retracted_on_both_stores_and_over_rest() {
    let (desk, name) = (desk(), fresh_name());
    let text = "id;height;bornOn;livesIn\nann;1,7;1990-02-13;bonn\nbob;1234,5;2001-02-03;bonn\n";
    desk.put("person.csv", text);
    for store in [&["--data", "store"][..], &["--database-url", database_url(), "--kb", &name]] {
        let run = |arguments: &[&str]| desk.out(&[arguments, store].concat());
        run(&["load", "person.csv", "people.ttl"]);
        assert_eq!(desk.rows(store, ALL), ROWS);
        assert!(run(&["retract", "person.csv"]).starts_with("removed 0 axioms and 8 facts"));
    }
    postgres().kb(&name).remove().unwrap();
    let server = Server::start(desk.path(), &["people.ttl"]);
    assert_eq!(server.call("POST", "/v1/kbs/default/load?class=Person", text).json()["facts_added"], 8);
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    let desk = desk();
    desk.put("twice.ttl", turtle("<http://example.org/cities/bonn> a :Town ."));
    for (text, fault) in [
        ("id;height\nann;2\n\nbob;1,234", "t.csv:4:2: 1,234 may be 1234 or 1.234; say which with --decimal-mark"),
        ("id,bornOn\r\nann,01/02/2024\r\n", "t.csv:2:2: 01/02/2024 may be 2024-01-02 or 2024-02-01"),
        ("id,height\nann,1,7\n", "t.csv:2:3: \"7\" is in a column without a heading"),
        ("id,height\n,2\n", "t.csv:2:1: this row has no id"),
        ("id,livesIn\nann,bonn\n", "t.csv:2:1: the individual bonn is ambiguous"),
        ("hello,world\nfoo,bar\n", "t.csv:1:1: nothing says what these rows are"),
    ] {
        desk.put("t.csv", text);
        let refusal = desk.refusal(&["check", "people.ttl", "twice.ttl", "t.csv"]);
        assert!(refusal.starts_with(fault), "{refusal}");
    }
    desk.put("t.csv", "code;who;height;bornOn;hieght\n1;ann;1,234;01/02/2024;1\n");
    let options = ["people.ttl", "t.csv", "--decimal-mark", "comma", "--date-order", "dmy", "--name-column", "who"];
    assert_eq!(desk.rows(&options, "height(?x, ?h), bornOn(?x, ?b)"), ["ann 1.234 2024-02-01"]);
    assert!(
        desk.run(&[&["check"], &options[..]].concat())
            .err
            .contains("there is no property hieght; did you mean height?")
    );
}
