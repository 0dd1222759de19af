//! The DIG protocol.

use std::time::Duration;

use dlog_reasoner::{Document, Reasoner};

use crate::support::process::{Server, dlog};
use crate::support::{Kb, embedded, sql, stores};

/// XML from a short form: `name[attributes](children)` is an element, `C` a concept, `.r` a role and `'a` an individual.
fn xml(short: &str) -> String {
    let (mut text, mut open) = (String::new(), Vec::new());
    for word in short.replace('(', "( ").replace(')', " ) ").split_whitespace() {
        text += &match (word.strip_suffix('('), word.split_at(1)) {
            (Some(tag), _) => {
                open.push(tag.split('[').next().unwrap().to_owned());
                format!("<{}>", tag.replace('[', " ").replace(']', ""))
            }
            (_, (")", _)) => format!("</{}>", open.pop().unwrap()),
            (_, (".", name)) => format!(r#"<ratom name="{name}"/>"#),
            (_, ("'", name)) => format!(r#"<individual name="{name}"/>"#),
            (_, ("?", name)) => format!(r#"<indvar name="{name}"/>"#),
            _ if word.starts_with(char::is_uppercase) => format!(r#"<catom name="{word}"/>"#),
            _ if word.starts_with(char::is_numeric) => word.to_owned(),
            _ => format!("<{word}/>"),
        };
    }
    text
}

fn send(reasoner: &Reasoner, request: impl Into<Vec<u8>>) -> String {
    reasoner.kb("default").dig(&Document::from_bytes("request", request)).unwrap().xml
}

/// The children of the root, one on each line.
fn inside(reply: &str) -> String {
    let lines: Vec<_> = reply.lines().map(str::trim).collect();
    lines[2..lines.len() - 1].join("\n")
}

fn tell(reasoner: &Reasoner, kb: &str, tells: &str) -> String {
    inside(&send(reasoner, format!(r#"<tells uri="urn:dlog:kb:{kb}">{}</tells>"#, xml(tells))))
}

fn ask(reasoner: &Reasoner, kb: &str, asks: &str) -> String {
    inside(&send(reasoner, format!(r#"<asks uri="urn:dlog:kb:{kb}">{}</asks>"#, xml(asks))))
}

fn new_kb(reasoner: &Reasoner) -> String {
    let reply = send(reasoner, r#"<newKB uri=""/>"#);
    reply.split("urn:dlog:kb:").nth(1).unwrap().split('"').next().unwrap().to_owned()
}

const FAMILY: &str = "equalc(Human Person) impliesc(Man Person) impliesc(Woman Person) disjoint(Man Woman)
    equalc(Parent and(Person some(.child Person))) equalc(Mother and(Woman Parent)) equalc(Odd and(Man Woman))
    impliesr(.son .child) impliesr(.child .heir) transitive(.heir) equalr(.parent inverse(.child))
    instanceof('ann Woman) instanceof('bob Man) related('ann .son 'bob) related('bob .child 'zoë)
    value('ann .age ival(41)) value('ann .age sval(42))";

#[test]
fn every_ask_is_answered() {
    let (top, person, parent) = ("synonyms(top)", "synonyms(Human Person)", "synonyms(Parent)");
    let cases = [
        ("satisfiable(Odd)", "false".to_owned()),
        ("satisfiable(Unheard)", "true".into()),
        ("subsumes(Person Mother)", "true".into()),
        ("subsumes(Mother Person)", "false".into()),
        ("equivalent(Human Person)", "true".into()),
        ("disjoint(Mother Man)", "true".into()),
        ("disjoint(iset('ann) iset('bob))", "true".into()),
        ("disjoint(iset('ann 'bob) iset('bob))", "false".into()),
        ("disjoint(iset('ann) Man)", "true".into()),
        ("subsumes(Person iset('ann 'bob))", "true".into()),
        ("parents(Mother)", format!("conceptSet({parent} synonyms(Woman))")),
        ("parents(Unheard)", format!("conceptSet({top})")),
        ("ancestors(Parent)", format!("conceptSet({top} {person})")),
        ("children(Mother)", "conceptSet(synonyms(bottom Odd))".into()),
        ("descendants(Parent)", "conceptSet(synonyms(bottom Odd) synonyms(Mother))".into()),
        ("equivalents(bottom)", "conceptSet(synonyms(bottom Odd))".into()),
        ("equivalents(and(Parent Woman))", "conceptSet(synonyms(Mother))".into()),
        ("equivalents(and(Parent Man))", "conceptSet".into()),
        ("equivalents(or(Man not(Man)))", format!("conceptSet({top})")),
        ("parents(and(Man some(.son Woman)))", format!("conceptSet(synonyms(Man) {parent})")),
        ("children(some(.heir top))", format!("conceptSet({parent})")),
        ("rparents(.son)", "roleSet(synonyms(.child))".into()),
        ("rchildren(.son)", "roleSet".into()),
        ("rancestors(.child)", "roleSet(synonyms(.heir) synonyms(.child))".into()),
        ("rdescendants(.child)", "roleSet(synonyms(.son) synonyms(.child))".into()),
        ("rparents(inverse(.son))", "roleSet(synonyms(.parent))".into()),
        ("rsubsumes(.heir .son)", "true".into()),
        ("requivalent(.parent inverse(.child))", "true".into()),
        ("allIndividuals()", "individualSet('ann 'bob 'zo&#235;)".into()),
        ("instances(some(.heir Man))", "individualSet('ann)".into()),
        ("instance('ann Mother)", "true".into()),
        ("instance('bob Parent)", "false".into()),
        ("types('bob)", format!("conceptSet({top} {person} synonyms(Man))")),
        ("types('ann)", format!("conceptSet({top} {person} {parent} synonyms(Woman) synonyms(Mother))")),
        ("roleFillers('ann .heir)", "individualSet('bob 'zo&#235;)".into()),
        ("roleFillers('bob inverse(.son))", "individualSet('ann)".into()),
        ("relatedIndividuals(.son)", "individualPairSet(individualPair('ann 'bob))".into()),
        ("retrieve(head() body(cqatom(?x Mother)))", "true".into()),
        (
            "retrieve(head(?X) body(qand(rqatom(?x ?y .child) qunion(cqatom(?y Man) cqatom(?x Man)))))",
            "bindings(head(?X) tuple('ann) tuple('bob))".into(),
        ),
    ];
    for reasoner in stores() {
        let kb = Kb::empty(reasoner);
        assert_eq!(tell(reasoner, &kb.name, FAMILY), "<ok/>");
        for (question, expected) in &cases {
            assert_eq!(ask(reasoner, &kb.name, question), xml(expected), "{question}");
        }
        // So many at once are answered from the hierarchy, and from whole classes.
        let (questions, expected): (Vec<_>, Vec<_>) =
            cases.iter().cycle().take(9 * cases.len()).map(|(q, a)| (*q, xml(a))).unzip();
        assert_eq!(ask(reasoner, &kb.name, &questions.join(" ")), expected.join("\n"));
        let values = ask(reasoner, &kb.name, "toldValues[id='v']('ann .age) toldValues('bob .age)");
        assert_eq!(values, "<ival id=\"v\">41</ival>\n<sval id=\"v\">42</sval>");
    }
}

#[test]
fn a_bad_ask_fails_alone_and_a_bad_request_has_its_code() {
    let (reasoner, kb) = (embedded(), Kb::of("ClassAssertion(:Cat :tom)"));
    let asks = "guess[id='a']() taxonomy[id='b']() subsumes[id='c'](A) retrieve(head(?y) body(cqatom(?x A))) satisfiable[id='&lt;é'](A)";
    let reply = ask(reasoner, &kb.name, asks);
    let starts = [
        r#"<error id="a" code="402""#,
        r#"<error id="b" code="401""#,
        r#"<error id="c" code="400""#,
        r#"<error code="400""#,
        r#"<true id="&lt;&#233;"/>"#,
    ];
    assert!(
        reply.lines().count() == 5 && reply.lines().zip(starts).all(|(line, start)| line.starts_with(start)),
        "{reply}"
    );
    for (request, code) in [
        ("<hello/>", 101),
        ("", 102),
        ("<newKB>", 102),
        (&format!("<asks uri='urn:dlog:kb:{}'><types>", kb.name), 102),
        ("<asks uri='urn:dlog:kb:a/b'/>", 202),
        ("<tells uri='urn:dlog:kb:missing'/>", 203),
        ("<asks uri='urn:other'/>", 203),
        ("<releaseKB/>", 205),
    ] {
        let reply = send(reasoner, request);
        assert!(
            reply.contains("<response ") && reply.contains(&format!(r#"<error code="{code}""#)),
            "{request}: {reply}"
        );
    }
}

#[test]
fn tells_clear_warn_and_are_all_or_nothing() {
    for reasoner in stores() {
        let kb = Kb::empty(reasoner);
        tell(reasoner, &kb.name, "impliesc(Cat Pet) instanceof('tom Cat) instanceof('rex Dog) disjoint(Cat Dog)");
        let cut_off = format!("<tells uri='urn:dlog:kb:{}'><clearKB/><defconcept name='X'/>", kb.name);
        assert!(send(reasoner, cut_off).contains(r#"code="102""#));
        assert_eq!(kb.rows("Pet(?x)"), ["tom"]);

        assert!(tell(reasoner, &kb.name, "instanceof('tom Dog)").contains("inconsistent"));
        assert_eq!(ask(reasoner, &kb.name, "satisfiable(top)"), "<false/>");
        assert_eq!(
            ask(reasoner, &kb.name, "allIndividuals()"),
            r#"<error code="400" message="General Ask Error">Inconsistent KB</error>"#
        );

        let reply = tell(
            reasoner,
            &kb.name,
            "instanceof('gone Cat) clearKB impliesc(Cat) instanceof('tom Cat) impliesc(Cat Hunter) sing",
        );
        assert!(
            reply.starts_with("<ok><warning")
                && reply.contains("tell 3, &lt;impliesc&gt;")
                && reply.contains("tell 6, &lt;sing&gt;"),
            "{reply}"
        );
        assert_eq!((kb.rows("Thing(?x)"), kb.rows("Hunter(?x)")), (vec!["tom".to_owned()], vec!["tom".to_owned()]));
        let classes = ask(reasoner, &kb.name, "allConceptNames()");
        assert_eq!(classes, xml("conceptSet(synonyms(top) synonyms(bottom) synonyms(Cat) synonyms(Hunter))"));

        // Enough for tables of its own, on each side of a clearing.
        let many = |class: &str| (0..55_000).map(|k| format!("instanceof('p{k} {class}) ")).collect::<String>();
        assert_eq!(tell(reasoner, &kb.name, &format!("{} clearKB instanceof('p7 Dog)", many("Cat"))), "<ok/>");
        assert_eq!(kb.rows("Thing(?x)"), ["p7"]);
        assert_eq!(inside(&send(reasoner, format!("<clearKB uri='urn:dlog:kb:{}'/>", kb.name))), "<ok/>");
        assert_eq!(kb.describe().map(|state| (state.axioms, state.facts)).unwrap(), (0, 0));
    }
}

#[test]
fn an_answer_that_may_lack_something_says_so() {
    let kb = Kb::empty(embedded());
    let told = tell(
        embedded(),
        &kb.name,
        "transitive(.r) impliesc(atleast[num='2'](.r top) Twin) related('a .r 'b) related('b .r 'c)",
    );
    assert!(told.contains("<warning"), "{told}");
    let reply = ask(embedded(), &kb.name, "instances(Twin)");
    assert!(reply.starts_with("<individualSet incomplete=\""), "{reply}");
}

#[test]
fn a_set_of_one_individual_gives_a_filler() {
    let kb = Kb::empty(embedded());
    tell(embedded(), &kb.name, "impliesc(Roman some(.r iset('italy))) instanceof('leo Roman)");
    assert_eq!(kb.rows("r(?x, ?y)"), ["leo italy"]);
}

#[test]
fn only_idle_knowledge_bases_of_new_kb_expire() {
    let url = sql::new_database("idle");
    let embedded = Reasoner::in_memory();
    let [first, second] = [(); 2].map(|()| Reasoner::postgres(&url).unwrap());
    for (user, sweeper) in [(&embedded, &embedded), (&first, &second)] {
        let (idle, used) = (new_kb(user), new_kb(user));
        user.kb("dig-mine").create().unwrap();
        assert!(sweeper.drop_idle(Duration::from_secs(3600)).unwrap().is_empty());
        // It is retried if this machine was too slow between the use and the sweep.
        let dropped = (1..).find_map(|seconds| {
            std::thread::sleep(Duration::from_secs(seconds));
            let started = std::time::Instant::now();
            assert_eq!(ask(user, &used, "satisfiable(A)"), "<true/>");
            (started.elapsed().as_secs_f64() < seconds as f64 / 4.0)
                .then(|| sweeper.drop_idle(Duration::from_secs(seconds)).unwrap())
        });
        assert_eq!(dropped, Some(vec![idle.clone()]));
        assert!(ask(user, &idle, "satisfiable(A)").contains(r#"code="203""#));
        assert_eq!(inside(&send(user, format!("<releaseKB uri='urn:dlog:kb:{used}'/>"))), "<ok/>");
        assert_eq!(user.list().unwrap(), ["dig-mine"]);
    }
}

#[test]
fn the_server_speaks_as_old_clients_need() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &[]);
    let identifier = server.call("POST", "/", r#"<d:getIdentifier xmlns:d="http://dl.kr.org/dig/2003/02/lang"/>"#);
    assert!(identifier.text.contains(r#"<identifier xmlns="http://dl.kr.org/dig/2003/02/lang" name="dlog""#));
    assert!(identifier.text.contains("<uniqueNameAssumption/></supports>"));
    // It says UTF-8, and is Latin-1.
    let tells = b"<?xml version='1.0' encoding='UTF-8'?><tells><instanceof><individual name='zo\xeb'/><catom name='Cat'/></instanceof></tells>";
    assert!(server.call("POST", "/dig", tells).text.contains("<ok>"));
    let reply = server.call(
        "POST",
        "/",
        format!(r#"<asks xmlns="http://dl.kr.org/dig/lang">{}</asks>"#, xml("instances[id='q'](Cat)")),
    );
    let expected = "<responses xmlns=\"http://dl.kr.org/dig/lang\">\n  <individualSet id=\"q\"><individual name=\"zo&#235;\"/></individualSet>\n</responses>\n";
    assert!(reply.text.ends_with(expected), "{}", reply.text);
    assert_eq!(server.get("/v1/kbs/default/instances?class=Cat").json()["rows"][0][0], "zoë");
    assert_eq!(server.call("POST", "/", "not XML").status, 200);
}

#[test]
fn the_command_line_answers_files_of_asks() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("kb.dig"), format!("<tells>{}</tells>", xml(FAMILY))).unwrap();
    std::fs::write(folder.path().join("q.dig"), format!("<asks>{}</asks>", xml("instances(Mother)"))).unwrap();
    let run = dlog(folder.path(), &["query", "q.dig", "kb.dig"]);
    assert_eq!((run.status, inside(&run.out)), (0, xml("individualSet('ann)")));
    assert_eq!(dlog(folder.path(), &["query", "kb.dig"]).status, 2);
}
