//! Documents in every syntax, as people save them, and as they should not.

use std::io::Write;

use dlog_reasoner::{Document, Error, ReadError};

use crate::support::{Kb, NO_ROWS, document, embedded, functional, in_repository, rows, stores, turtle};

const SYNTAXES: [&str; 6] = ["ofn", "omn", "ttl", "rdf", "owx", "dig"];

fn cafe(extension: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("tests/syntaxes/cafe.{extension}"))).unwrap()
}

#[track_caller]
fn assert_is_the_cafe(bytes: Vec<u8>, what: &str) -> Kb {
    let kb = Kb::empty(embedded());
    kb.load(&document(bytes)).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_eq!(kb.rows("Café(?x), Good(?x), name(?x, ?n)"), ["zoë Zoë & Co"], "{what}");
    assert_eq!(kb.rows("servedAt(?x, zoë), Hot(?x), not Tea(?x)"), ["latte", "mocha"], "{what}");
    assert_eq!(kb.rows("Thing(?x)"), ["latte", "mocha", "zoë"], "{what}");
    kb
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn refusal(bytes: impl Into<Vec<u8>>) -> ReadError {
    match Kb::empty(embedded()).load(&document(bytes)) {
        Err(Error::Document(error)) => error,
        other => panic!("not refused: {other:?}"),
    }
}

#[test]
fn every_syntax_and_its_exports_give_the_same_answers() {
    for extension in SYNTAXES {
        let kb = assert_is_the_cafe(cafe(extension).into(), extension);
        assert_is_the_cafe(kb.exported(), &format!("{extension} as Turtle"));
        let mut triples = Vec::new();
        kb.export(&mut triples, dlog_reasoner::RdfFormat::NTriples).unwrap();
        assert_is_the_cafe(triples, &format!("{extension} as N-Triples"));
    }
}

#[test]
fn every_encoding_gives_the_same_answers() {
    for extension in SYNTAXES {
        let text = cafe(extension);
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
            text.replace("UTF-8", "UTF-16").encode_utf16().flat_map(order).collect::<Vec<_>>()
        };
        let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
        for (what, bytes) in [
            ("a byte-order mark", format!("\u{feff}{text}").into()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("leading blank lines", format!("\n\n{text}").into()),
            ("UTF-16LE", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
            ("UTF-16BE with no mark", utf16(&text, u16::to_be_bytes)),
            ("Latin-1", latin1(&text.replace("UTF-8", "ISO-8859-1"))),
            ("gzip", gzipped(text.as_bytes())),
        ] {
            assert_is_the_cafe(bytes, &format!("{extension} with {what}"));
        }
    }
}

#[test]
fn a_guessed_encoding_is_reported_and_a_mixed_one_refused() {
    let latin1 = [turtle(":a :name \"Zo").trim_end().as_bytes(), b"\xeb\" .\n"].concat();
    assert_eq!(
        Kb::empty(embedded()).load(&document(latin1.clone())).unwrap().warnings,
        ["test:2: this is not UTF-8, so it was read as Latin-1 (Windows-1252)"]
    );
    assert_eq!(
        refusal(["# é\n".as_bytes(), &latin1].concat()).to_string(),
        "test:3:13: these bytes are not valid UTF-8"
    );
    assert_eq!(
        refusal([&latin1, "# é\n".as_bytes()].concat()).to_string(),
        "test:2:1: these bytes are not valid UTF-8, though later ones are"
    );
}

#[test]
fn an_export_loses_no_construct() {
    let original =
        Kb::from_text(embedded(), std::fs::read(in_repository("tests/syntaxes/all-constructs.ofn")).unwrap());
    let (exported, before) = (original.exported(), original.describe().unwrap());
    let after = Kb::from_text(embedded(), exported.clone()).describe().unwrap();
    let warnings = |description: &dlog_reasoner::Description| {
        description.warnings.iter().cloned().collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!((after.axioms, after.facts, warnings(&after)), (before.axioms, before.facts, warnings(&before)));
    let report = original.retract(&document(exported)).unwrap();
    assert_eq!((report.axioms_removed, report.facts_removed), (before.axioms, before.facts));
}

#[test]
fn what_horned_owl_misreads_is_repaired() {
    let manchester = "Prefix: : <urn:x:> Ontology: DataProperty: age
        Class: Busy EquivalentTo: knows min 1 and age some integer[>= 18] or Shop that sells min 1
        Class: Odd EquivalentTo: age some xsd:int and Shop or inverse knows min 1 and age only {1, 2} or Busy
        Individual: ann Facts: knows bob, age 30
        Individual: cy Types: Shop Facts: age 3";
    let kb = Kb::from_text(embedded(), manchester);
    assert_eq!(rows(&kb.query("Busy(?x)").unwrap()), ["urn:x:ann"]);
    assert_eq!(rows(&kb.query("Odd(?x)").unwrap()), ["urn:x:ann", "urn:x:cy"]);
    let xml = "<Ontology xmlns='http://www.w3.org/2002/07/owl#' xml:base='http://e.org/a/b'>
        <ClassAssertion><Class IRI='#C'/><NamedIndividual IRI='../c'/></ClassAssertion>
        <AnnotationAssertion><AnnotationProperty IRI='note'/><IRI>#C</IRI><Literal>hi</Literal></AnnotationAssertion></Ontology>";
    assert_eq!(
        Kb::from_text(embedded(), xml)
            .rows("<http://e.org/a/b#C>(<http://e.org/c>), <http://e.org/a/note>(<http://e.org/a/b#C>, ?n)"),
        ["hi"]
    );
}

#[test]
fn n_triples_may_go_on_as_turtle() {
    let text = "<urn:a> <urn:p> _:x .\n<urn:b> <urn:p> <c> .\n@prefix : <urn:> .\n_:x :q :d .";
    assert_eq!(Kb::from_text(embedded(), text).rows("p(?x, ?y), q(?y, ?z)"), ["urn:a _ urn:d"]);
    assert_eq!(Kb::from_text(embedded(), text).rows("p(b, ?y)"), ["c"]);
    assert_eq!(refusal("<urn:a> <urn:p> <urn:b> .\n<urn:a> <urn:p> <urn:b c> .").line, Some(2));
}

#[test]
fn dig_names_need_not_be_iris() {
    let text =
        r#"<tells><instanceof><individual name="../a b%20'); --"/><catom name="skolem(r,0)"/></instanceof></tells>"#;
    for reasoner in stores() {
        let copy = Kb::from_text(reasoner, Kb::from_text(reasoner, text).exported());
        assert_eq!(
            copy.query("<skolem(r,0)>(?x)").unwrap().rows,
            [[dlog_reasoner::Term::Named("../a b%20'); --".into())]]
        );
    }
}

#[test]
fn data_may_come_before_its_ontology_and_imports_are_met_from_what_is_loaded() {
    let data = turtle("<> a owl:Ontology ; owl:imports <http://example.org/tbox> . :ann :age 41 ; :knows :bob .");
    let tbox = turtle("<http://example.org/tbox> a owl:Ontology . :age rdfs:domain :Aged . :knows rdfs:range :Known .");
    for reasoner in stores() {
        let kb = Kb::empty(reasoner);
        assert!(
            kb.load(&document(data.clone())).unwrap().warnings[0]
                .contains("the import <http://example.org/tbox> is not loaded")
        );
        assert!(kb.query("knows(?x, ?y)").unwrap().warnings[0].contains("import"));
        assert_eq!(kb.load(&document(tbox.clone())).unwrap().warnings, NO_ROWS);
        assert_eq!(kb.rows("Aged(?x), Known(?y)"), ["ann bob"]);
    }
}

#[test]
fn blank_nodes_belong_to_their_document() {
    let (first, second) = (turtle("_:x a :Cat . [] a :Cat ."), turtle("_:x a :Dog ."));
    let kb = Kb::from_text(embedded(), first.clone());
    kb.load(&[Document::from_bytes("again", first.clone()), Document::from_bytes("other", second)]).unwrap();
    assert_eq!(kb.rows("Cat(?x)"), ["_", "_"]);
    assert_eq!(kb.rows("Cat(?x), Dog(?x)"), NO_ROWS);
    assert_eq!(kb.retract(&document(first)).unwrap().facts_removed, 2);
}

#[test]
fn a_cut_off_document_is_refused_with_a_line() {
    for extension in SYNTAXES {
        let text = cafe(extension);
        // Manchester and Turtle have no closing mark, so only a cut inside a statement shows.
        let cut = match extension {
            "omn" => text.find(" some ").unwrap() + 6,
            "ttl" => text.find(":serves :mocha").unwrap(),
            _ => text.trim_end().rfind('\n').unwrap(),
        };
        let error = refusal(&text[..cut]);
        assert_eq!(
            error.line.map(|line| line.abs_diff(text[..cut].lines().count() as u64) <= 1),
            Some(true),
            "{extension}: {error}"
        );
        let zipped = gzipped(text.as_bytes());
        assert!(refusal(&zipped[..zipped.len() - 20]).message.contains("gzip"), "{extension}");
    }
    for nothing in
        ["", " \n", "\u{feff}", "# only a comment\n", "<?xml version=\"1.0\"?>\n", "@prefix : <http://example.org/> ."]
    {
        assert!(refusal(nothing).line.is_some(), "{nothing:?}");
    }
}

#[test]
fn a_fault_has_its_line_and_cause() {
    let rdf = |body: &str| {
        format!(
            "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='http://e.org/'>\n{body}\n</rdf:RDF>"
        )
    };
    let owl_xml = |body: &str| format!("<Ontology xmlns='http://www.w3.org/2002/07/owl#'>\n{body}\n</Ontology>");
    for (text, line, cause) in [
        (turtle(":a :b :c .\n:a nope:b :c ."), 3, "nope:"),
        (turtle(":A owl:onProperty :r ;\n owl:minCardinality 99999999999 ."), 3, "the cardinality \"99999999999\""),
        (functional("\nSubClassOf(:A ObjectMinCardinality(99999999999 :r))"), 4, "the cardinality \"99999999999\""),
        (functional("SubClassOf(:A :B)\nSubClassOf(:A)"), 4, "expected"),
        (functional("SubClassOf(:A :B)\nSubClassOf(:A nope:B)"), 4, "prefix"),
        (rdf("<A>\n</B>"), 3, "</A>"),
        (rdf("<A rdf:about='&nope;'/>"), 2, "&nope; is not declared"),
        (rdf("\n<A><nope:p/></A>"), 3, "nope"),
        ("<tells>\n<impliesc><top/>\n<catom/></impliesc></tells>".into(), 3, "<catom> has no name attribute"),
        ("<tells>\n\n<implies/></tells>".into(), 3, "<implies> with 0 children is not a DIG tell"),
        (owl_xml("\n<SubClassOf><Klass IRI='a'/></SubClassOf>"), 3, "Klass"),
        (owl_xml("<Declaration>\n<Class IRI'a'/></Declaration>"), 3, "attribute"),
        (owl_xml("<Declaration>\n<Class IRI='a' IRI='b'/></Declaration>"), 3, "duplicated attribute"),
        ("<!DOCTYPE html>\n<html></html>".into(), 2, "the root element is <html>"),
        ("{\"@context\": {}}".into(), 1, "JSON"),
        (format!("<!DOCTYPE r [<!ENTITY e SYSTEM 'secret.txt'>]>{}", rdf("<A>&e;</A>")), 1, "external"),
    ] {
        let error = refusal(text);
        assert!(error.line == Some(line) && error.message.contains(cause), "expected line {line} and {cause}: {error}");
    }
}

pub fn nested(depth: usize) -> [String; 5] {
    let wrap =
        |open: &str, core: &str, close: &str| [open.repeat(depth), core.to_owned(), close.repeat(depth)].concat();
    let owx =
        wrap("<ObjectSomeValuesFrom><ObjectProperty IRI='urn:r'/>", "<Class IRI='urn:B'/>", "</ObjectSomeValuesFrom>");
    [
        functional(&format!("SubClassOf(:A {})", wrap("ObjectSomeValuesFrom(:r ", ":B", ")"))),
        format!("Prefix: : <urn:x:> Ontology: Class: A SubClassOf: {}", wrap("r some (", "B", ")")),
        turtle(&format!(":A rdfs:subClassOf {} .", wrap("[ owl:onProperty :r ; owl:someValuesFrom ", ":B", "]"))),
        format!(
            "<Ontology xmlns='http://www.w3.org/2002/07/owl#'><SubClassOf><Class IRI='urn:A'/>{owx}</SubClassOf></Ontology>"
        ),
        format!(
            "<tells><impliesc><catom name='A'/>{}</impliesc></tells>",
            wrap("<some><ratom name='r'/>", "<catom name='B'/>", "</some>")
        ),
    ]
}

#[test]
fn nesting_is_read_up_to_its_limit_and_refused_beyond() {
    let on_the_documented_stack = std::thread::Builder::new().stack_size(8 << 20).spawn(|| {
        for text in nested(990) {
            let kb = Kb::from_text(embedded(), text);
            assert!(kb.is_subclass("A", "r some (r some Thing)").unwrap().holds && !kb.exported().is_empty());
        }
        for text in nested(20_000) {
            assert!(refusal(text).message.contains("nested more than 1000 deep"));
        }
    });
    on_the_documented_stack.unwrap().join().unwrap();
}

#[test]
fn no_spelling_hides_nesting() {
    let manchester =
        |start: &str, part: &str| format!("Prefix: : <urn:x:> Ontology: Class: A {start}{}", part.repeat(1100));
    for text in [
        functional(&format!("# note\rSubClassOf(:A {}", "ObjectComplementOf (".repeat(1100))),
        manchester("SubClassOf: ", "r SOME "),
        manchester("SubClassOf: ", "or some "),
        manchester("SubClassOf: ", "inverse (r) some "),
        manchester("SubClassOf: ", "<urn:r>some"),
        manchester("SubClassOf: p some xsd:integer[<1],", "("),
        manchester("", "Annotations: "),
        manchester("", "Annotations: p \"a\"^^xsd:string, "),
    ] {
        assert!(refusal(text.clone()).message.contains("nested more than 1000 deep"), "{text:.200}");
    }
    let flat =
        manchester("Annotations: ", "Annotations: rdfs:comment \"a\"@en rdfs:label \"b\", ") + "rdfs:label \"c\"";
    assert!(String::from_utf8(Kb::from_text(embedded(), flat).exported()).unwrap().contains("\"c\""));
}

#[test]
fn turtle_is_refused_where_its_brackets_get_too_deep() {
    let many = "(".repeat(11_000);
    let name = format!(r":a{}\'", r"\(".repeat(11_000));
    let texts = [r#""\"X""#, r"'\\', 'X'", r#""", "X""#, r#""""a""\"X"X""""#, "'''\nX''X'''", "<urn:a#X>", "# X'\r1"];
    for object in texts.map(|text| text.replace('X', &many)).into_iter().chain([name]) {
        let start = turtle(&format!(":s :p {object} ."));
        assert!(Kb::from_text(embedded(), start.clone()).describe().unwrap().facts > 0);
        let error = refusal(format!("{start}\n{}", "[ :p ".repeat(20_000)));
        assert!(error.message.contains("nested") && error.column == Some(50_001), "{object:.20}: {error}");
    }
}

#[test]
fn an_unreadable_byte_late_in_n_triples_is_placed() {
    let line = "<urn:é> <urn:p> <urn:b> .\n";
    let error = refusal([line.repeat(200_000).as_bytes(), b"<urn:\xff> <urn:p> <urn:b> .\n"].concat());
    assert_eq!((error.line, error.column), (Some(200_001), Some(6)), "{error}");
}

#[test]
fn a_manchester_restriction_may_have_full_iris() {
    let text = "Ontology: DataProperty: <urn:x:p> Class: <urn:x:A> SubClassOf: <urn:x:p> some xsd:integer[<5] and <urn:x:r> min 1 and <urn:x:B>";
    let kb = Kb::from_text(embedded(), text);
    assert!(kb.is_subclass("<urn:x:A>", "<urn:x:B> and <urn:x:r> some Thing").unwrap().holds);
}

#[test]
fn entities_and_shared_nodes_cannot_blow_up() {
    let entities: String =
        (1..12).map(|k| format!("<!ENTITY e{k} '{}'>", format!("&e{};", k - 1).repeat(10))).collect();
    assert!(
        refusal(format!("<!DOCTYPE tells [<!ENTITY e0 'ha'>{entities}]><tells><defconcept name='&e11;'/></tells>"))
            .message
            .contains("entities expand")
    );
    let nodes: String = (0..60)
        .map(|k| format!("_:n{k} owl:unionOf ( _:n{next} [ owl:complementOf _:n{next} ] ) .", next = k + 1))
        .collect();
    assert!(
        refusal(turtle(&format!(":A rdfs:subClassOf _:n0 . {nodes} _:n60 owl:complementOf :B .")))
            .message
            .contains("shared so often")
    );
}

/// Lines that take every way through the N-Triples reader, among enough plain ones to fill several blocks.
fn lines_of_every_kind() -> String {
    let odd = [
        r#"<urn:a> <urn:says> "two words ." ."#,
        r#"<urn:a> <urn:says> "tab\t\u00e9 \"quoted\""@en-GB ."#,
        r#"<urn:a> <urn:says> "01"^^<http://www.w3.org/2001/XMLSchema#int> ."#,
        r#"<urn:a> <urn:says> "x@fr"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral> ."#,
        "<urn:a>\t<urn:says>  <urn:\\u0062>. # <urn:a> <urn:says> <urn:nothing> .",
        "# <urn:a> <urn:says> <urn:nothing> .",
        "_:x <urn:says> <urn:a> .\r<urn:a> <urn:says> _:x .\r",
        "<urn:a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <urn:Cat> .",
        "<urn:c> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://www.w3.org/2002/07/owl#NamedIndividual> .",
        "<urn:Pet> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://www.w3.org/2002/07/owl#Class> .",
        "<urn:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Pet> .",
    ];
    let long = "x".repeat(1000);
    let plain = |part: usize| {
        (0..250).map(|k| format!("<urn:{long}/p{part}-{k}> <urn:says> <urn:{long}/p{k}> .\n")).collect::<String>()
    };
    odd.iter().enumerate().map(|(part, line)| format!("{line}\n{}", plain(part))).collect()
}

#[test]
fn lines_read_in_blocks_mean_what_they_do_in_turtle() {
    let read = |text: String| {
        let kb = Kb::from_text(embedded(), text);
        ["<urn:says>(?x, ?y)", "<urn:Pet>(?x)", "Thing(?x)"].map(|query| kb.rows(query))
    };
    let (lines, prefix) = (lines_of_every_kind(), "@prefix : <urn:> .\n");
    let as_turtle = read(format!("{prefix}{lines}"));
    assert_eq!((as_turtle[0].len(), as_turtle[1].len()), (11 * 250 + 7, 1));
    assert!(read(lines.clone()) == as_turtle);
    assert!(read(format!("{lines}{prefix}")) == as_turtle);
}

#[test]
fn a_fault_in_a_late_block_has_its_line() {
    let lines = "<urn:a> <urn:says> <urn:quite-a-long-name-to-fill-the-blocks> .\n".repeat(80_000);
    for bad in [
        "<urn:a> <urn:says> <urn:b c> .",
        r#"<urn:a> <urn:says> "\q" ."#,
        r#"<urn:a> <urn:says> "x"@ ."#,
        "<urn:a> <urn:b>",
    ] {
        let kb = Kb::empty(embedded());
        let outcome = kb.load(&document(format!("{lines}{bad}")));
        assert!(matches!(outcome, Err(Error::Document(ReadError { line: Some(80_001), .. }))), "{bad}: {outcome:?}");
        assert_eq!(kb.describe().unwrap().facts, 0);
    }
}
