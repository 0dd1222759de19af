//! The console, in headless Chromium.

use crate::support::browser::Browser;
use crate::support::process::Server;
use crate::support::turtle;

const TAB: char = '\u{e004}';

fn ask(browser: &Browser, keys: &str) {
    browser.clear("#query");
    browser.type_into("#query", keys);
    browser.click("#run");
}

#[test]
fn an_example_is_answered_in_one_click_and_explained_in_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &[]);
    let browser = Browser::open(&server.url);
    browser.click("#welcome:not([hidden]) .example");
    assert_eq!(browser.texts("#answer tbody td:first-child"), ["iocaste"]);
    assert!(browser.texts("#cost")[0].contains("fetched"));
    assert_eq!(browser.texts("#hierarchy .class"), ["Ans", "Patricide"]);

    browser.click("#answer .why");
    let mut cases = browser.texts("#why .one-case > div:first-child");
    cases.sort();
    assert_eq!(cases, ["If polyneikes Type Patricide", "If polyneikes Type not Patricide"]);
    let mut drawn = browser.texts("#why .node .title");
    drawn.sort();
    assert_eq!(drawn, ["iocaste", "oedipus", "polyneikes", "thersandros"]);
    assert_eq!(browser.texts("#why .label"), ["hasChild"; 4]);

    browser.click("[data-view=program]");
    let listings = browser.texts("#program pre");
    assert!(listings[0].contains("Patricide") && listings[1].starts_with("SELECT"), "{listings:?}");

    ask(&browser, &format!("pat{TAB}(?x)"));
    assert_eq!(browser.evaluate("document.getElementById('query').value"), "Patricide(?x)");
    assert_eq!(browser.texts("#answer tbody td:first-child"), ["oedipus"]);
    ask(&browser, "Patricid(?x)");
    assert!(browser.texts("#answer .error")[0].contains("did you mean Patricide"));

    browser.click("#suppose");
    browser.type_into("#assume", ":polyneikes a :Patricide .");
    browser.type_into("#without", ":oedipus a :Patricide .");
    browser.click("#diff");
    ask(&browser, "Patricide(?x)");
    assert_eq!(browser.texts("#answer tbody tr"), ["gainedpolyneikeswhy?", "lostoedipuswhy?"]);
    browser.click("#answer tr:nth-child(2) .why");
    assert_eq!(browser.texts("#why .proof code"), ["oedipus Type Patricide"]);
    browser.click("#suppose");

    browser.click("[data-language=sparql]");
    ask(&browser, &format!("SELECT ?y {{ :oedipus hasc{TAB} ?y }}"));
    assert_eq!(browser.texts("#answer tbody td:first-child"), ["polyneikes"]);
    browser.click("#answer .why");
    assert_eq!(browser.texts("#why .proof code"), ["oedipus hasChild polyneikes"]);

    browser.go_to(&format!("{}/docs", server.url));
    assert!(browser.texts(".opblock-summary-path").contains(&"/v1/kbs/{kb}/query".to_owned()));
}

#[test]
fn files_are_shown_as_text_with_their_doubts_and_clashes() {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(folder.path(), &["--allow-anonymous=read", "--write-token", "w"]);
    let browser = Browser::open(&server.url);
    let choose = |name: &str, body: &str| {
        let file = folder.path().join(name);
        std::fs::write(&file, turtle(body)).unwrap();
        browser.type_into("#files", file.to_str().unwrap());
    };
    browser.find("#welcome:not([hidden])");
    choose("broken.ttl", ":a :b");
    browser.type_into("#sign-in[open] #token", "w\n");
    assert!(browser.texts("#notices .error")[0].contains("broken.ttl:"));

    let markup = "<script>document.title = 'run'</script><img src=x>";
    choose("pets.ttl", &format!(":tom a :Cat ; :says \"{markup}\" . :Cat owl:disjointWith :Dog ."));
    assert_eq!(browser.texts("#answer tbody td:first-child"), ["tom"]);
    ask(&browser, "says(tom, ?text)");
    assert_eq!(browser.texts("#answer .literal"), [markup]);
    browser.click("#answer .why");
    assert!(browser.texts("#why .proof code")[0].contains(markup) && browser.texts("#why .value")[0].contains(markup));
    assert_eq!(
        browser.evaluate("[document.title, document.querySelector('main :is(script, img)')]"),
        serde_json::json!(["dlog", null])
    );

    choose("few.ttl", "<urn:pets> owl:imports <urn:missing> .");
    assert!(browser.texts("#answer .warning")[0].contains("may be incomplete"));
    choose("clash.ttl", ":tom a :Dog .");
    assert!(browser.texts("#clashes:not([hidden]) li").contains(&"tom Type Dog".to_owned()));
    assert_eq!(server.get("/v1/kbs").json()["kbs"], serde_json::json!(["default", "pets"]));
}
