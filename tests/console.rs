//! The console, in headless Chromium.

use crate::support::browser::Browser;
use crate::support::process::{Server, eventually};
use crate::support::{NAMESPACE, turtle};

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

const MARKUP: &str = "<script>document.title = 'run'</script><img src=x>";

/// Each label has markup after its first word.
fn labelled_pets(more: &str) -> String {
    let labels = [("Cat", "cat"), ("Pet", "pet"), ("Odd", "odd"), ("owner", "owner"), ("tom", "Tom")];
    let labels = labels.map(|(name, label)| format!(":{name} rdfs:label \"{label} {MARKUP}\"@en ."));
    let axioms =
        ":Cat rdfs:label \"Katze\"@de ; rdfs:subClassOf [ owl:onProperty :owner ; owl:someValuesFrom owl:Thing ] .
        :owner rdfs:domain :Pet ; owl:inverseOf :owns . :tom a :Cat . :ann :owns :tom .";
    turtle(&format!("{axioms} {} {more}", labels.concat()))
}

fn assert_no_markup_ran(browser: &Browser) {
    assert_eq!(
        browser.evaluate("[document.title === 'run', document.querySelector('main :is(script, img)')]"),
        serde_json::json!([false, null])
    );
}

#[test]
fn names_are_found_by_label_and_have_pages_with_proofs() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("pets.ttl"), labelled_pets("")).unwrap();
    let server = Server::start(folder.path(), &["pets.ttl"]);
    let browser = Browser::open(&server.url);
    let labelled = |label: &str| format!("{label} {MARKUP}");
    browser.find("#answer .name");
    browser.type_into("#filter", "CAT");
    browser.click("#found .class");
    assert_eq!(
        browser.texts("#entity [data-title=Superclasses] .stated .statement"),
        [format!("{} some owl:Thing", labelled("owner"))]
    );
    assert_eq!(browser.texts("#entity .inferred .statement"), [labelled("pet")]);
    browser.click("#entity .inferred .why");
    assert_eq!(browser.texts("#entity .reason ol li").len(), 2);
    assert_eq!(browser.texts(".neighbours a title"), ["tom", "Pet"].map(|local| format!("{NAMESPACE}{local}")));
    assert_no_markup_ran(&browser);

    browser.click("#entity [data-title=Instances] .name");
    assert_eq!(
        browser.texts("#entity [data-title=Values] .inferred .statement"),
        [format!("{} ann", labelled("owner"))]
    );
    browser.click("#entity [data-title=Values] .name");
    assert_eq!(browser.texts("#entity [data-title=Pairs] .statement"), [format!("{} → ann", labelled("Tom"))]);
    assert_no_markup_ran(&browser);

    let shared = browser.evaluate("location.href");
    browser.go_to("about:blank");
    browser.go_to(shared.as_str().unwrap());
    assert!(browser.texts("#entity h1")[0].starts_with(&labelled("owner")));
    browser.clear("#lang");
    browser
        .evaluate("Object.assign(document.getElementById('lang'), {value: 'de'}).dispatchEvent(new Event('change'))");
    eventually(|| browser.texts("#hierarchy .class").contains(&"Katze".to_owned()));
}

#[test]
fn queries_are_kept_shared_and_downloaded_whole() {
    let folder = tempfile::tempdir().unwrap();
    let many = String::from_iter((0..1200).map(|number| format!(":c{number} a :Cat ; :says \"=1+{number}\" . ")));
    std::fs::write(folder.path().join("pets.ttl"), labelled_pets(&many)).unwrap();
    let server = Server::start(folder.path(), &["pets.ttl"]);
    let browser = Browser::open(&server.url);
    browser.find("#answer .name");
    ask(&browser, &format!("'pe{TAB}(tom), owns(?x, ?y)"));
    assert_eq!(browser.texts("#answer tbody:not(:has(tr + tr)) .name"), ["ann".to_owned(), format!("Tom {MARKUP}")]);
    let shared = browser.evaluate("location.href");
    ask(&browser, "says(?x, ?text)");
    browser.find("#answer .literal");
    browser.click("#downloads [data-format=csv]");
    let table = browser.downloaded("default-answer.csv");
    assert!(table.lines().count() == 1201 && table.contains(&format!("{NAMESPACE}c7,'=1+7\r\n")), "{table:.200}");

    browser.go_to("about:blank");
    browser.go_to(shared.as_str().unwrap());
    assert_eq!(browser.texts("#answer tbody td:first-child"), ["ann"]);
    browser.click("#earlier");
    assert_eq!(browser.texts("#history code").len(), 2);
    browser.click("#history a");
    browser.find("#answer .literal");
    assert_no_markup_ran(&browser);
}

#[test]
fn an_ontology_is_checked_published_and_compared_while_it_is_edited() {
    let folder = tempfile::tempdir().unwrap();
    let [file, other] = ["pets.ttl", "other.ttl"].map(|name| folder.path().join(name));
    std::fs::write(&file, labelled_pets(":Odd rdfs:subClassOf :Cat ; owl:disjointWith :Pet .")).unwrap();
    std::fs::write(&other, labelled_pets(":Odd rdfs:subClassOf :Cat . :tom a :Odd .")).unwrap();
    let server = Server::start(folder.path(), &["pets.ttl", "--watch"]);
    let browser = Browser::open(&server.url);
    browser.click("[data-page=jobs][href]");
    assert_eq!(browser.texts("#check .lines .name"), [format!("odd {MARKUP}")]);
    browser.click("#check .why");
    assert_eq!(browser.texts("#check .reason ol li").len(), 4);
    browser.click("#publish button");
    assert!(browser.downloaded("default-inferred.ttl").contains("owl:Nothing"));
    browser.type_into("#compare input", other.to_str().unwrap());
    assert_eq!(browser.texts("#compare .line:has(.gained) .statement"), [format!("Tom {MARKUP} Type odd {MARKUP}")]);
    assert_no_markup_ran(&browser);

    std::fs::write(&file, turtle(":a :b")).unwrap();
    assert!(browser.texts("#watching .error")[0].contains("pets.ttl:"));
    std::fs::copy(&other, &file).unwrap();
    assert_eq!(browser.texts("#check > div > .verdict"), ["It is consistent, and every class can have an instance."]);
    assert_eq!(browser.evaluate("document.querySelector('#watching .error')"), serde_json::Value::Null);
}
