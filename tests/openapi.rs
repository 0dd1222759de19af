//! Real requests and replies, held against the OpenAPI document.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::process::Server;
use crate::support::{database_url, turtle};

const DOCUMENT: &str = "urn:dlog:openapi";

/// A field that the document lacks is a fault too.
fn close_objects(schema: &mut Value) {
    if schema["type"] == "object" && schema["properties"].is_object() {
        schema["additionalProperties"] = false.into();
    }
    match schema {
        Value::Object(parts) => parts.values_mut().for_each(close_objects),
        Value::Array(parts) => parts.iter_mut().for_each(close_objects),
        _ => {}
    }
}

struct Contract {
    server: Server,
    api: Value,
    /// The operations that have not yet succeeded.
    untried: BTreeSet<(String, String)>,
}

impl Contract {
    fn new(server: Server) -> Self {
        let mut api = server.get("/openapi.json").json();
        close_objects(&mut api["components"]);
        let untried = api["paths"].as_object().unwrap().iter().flat_map(|(path, item)| {
            let methods = item.as_object().unwrap().keys().filter(|key| *key != "parameters");
            methods.map(|method| (method.clone(), path.clone()))
        });
        Self { untried: untried.collect(), server, api }
    }

    fn check(&self, place: &[&str], value: &Value) -> Result<(), String> {
        let escaped = |part: &&str| format!("/{}", part.replace('/', "~1").replace('{', "%7B").replace('}', "%7D"));
        let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
        compiler.add_resource(DOCUMENT, self.api.clone()).unwrap();
        let location = format!("{DOCUMENT}#{}/schema", place.iter().map(escaped).collect::<String>());
        let schema = compiler.compile(&location, &mut schemas).map_err(|error| format!("{error:#}"))?;
        schemas.validate(value, schema).map_err(|error| format!("{error:#}"))
    }

    /// `route` is as the document has it, perhaps with a query string.
    #[track_caller]
    fn call(&mut self, method: &str, route: &str, body: impl ToString, status: u16) -> Value {
        let (body, (path, parameters)) = (body.to_string(), route.split_once('?').unwrap_or((route, "")));
        let reply =
            self.server.call(&method.to_uppercase(), &route.replace("{kb}", "zoo").replace("{name}", "care"), &body);
        assert_eq!(reply.status, status, "{route}: {}", reply.text);
        let (operation, described) = (["paths", path, method], &self.api["paths"][path][method]);
        let key = if status < 400 { status.to_string() } else { "default".into() };
        assert!(described["responses"][&key].is_object(), "{method} {path} lacks the reply {key}");
        let media_type = reply.media_type.split(';').next().unwrap();
        let value = if media_type.ends_with("json") { reply.json() } else { reply.text.as_str().into() };
        if !reply.text.is_empty() {
            let place = [&operation[..], &["responses", &key, "content", media_type]].concat();
            assert_eq!(self.check(&place, &value), Ok(()), "{method} {route}");
        }
        if status >= 400 {
            return value;
        }
        for (name, _) in parameters.split('&').filter_map(|pair| pair.split_once('=')) {
            assert!(described["parameters"].as_array().unwrap().iter().any(|known| known["name"] == name), "{name}");
        }
        if let Ok(request) = serde_json::from_str(&body) {
            let place = [&operation[..], &["requestBody", "content", "application/json"]].concat();
            assert_eq!(self.check(&place, &request), Ok(()), "{method} {route}");
        }
        self.untried.remove(&(method.to_owned(), path.to_owned()));
        value
    }
}

#[test]
fn every_operation_keeps_to_the_document() {
    let folder = tempfile::tempdir().unwrap();
    let mut api = Contract::new(Server::start(folder.path(), &["--source", database_url()]));
    let kb = |route: &str| format!("/v1/kbs/{{kb}}{route}");
    let tbox = turtle(":Cat rdfs:subClassOf :Pet . :owner a owl:FunctionalProperty .");
    api.call("get", &kb(""), "", 404);
    api.call("put", &kb(""), "", 201);
    api.call("put", &kb(""), "", 200);
    api.call("put", &kb("/tbox"), tbox, 200);
    api.call("post", &kb("/load"), turtle(r#":tom a :Cat ; :owner :ann ; :name "Tom"@en, 3, [] ."#), 200);
    api.call("post", &kb("/load"), "@prefix", 400);
    for route in ["/health", "/ready", "/metrics", "/v1/kbs"] {
        api.call("get", route, "", 200);
    }
    for route in [
        "",
        "/tbox",
        "/export?format=ntriples",
        "/names",
        "/program",
        "/hierarchy?timeout_ms=60000",
        "/check",
        "/files",
        "/reason?format=functional&include=types,values&inferred_only=true",
        "/entity?name=tom&limit=2",
        "/find?text=cat&limit=3",
        "/consistency",
        "/instances?class=Pet&individual=tom&limit=1",
        "/satisfiable?class=Cat",
        "/subsumption?sub=Cat&super=Pet",
        "/sparql?query=SELECT*%7B%3Fx+a+%3APet%7D&limit=5",
    ] {
        api.call("get", &kb(route), "", 200);
    }
    let query = json!({"query": "name(?x, ?n)", "limit": 5, "options": {"orphan": "general", "cache": false}});
    let mut answer = api.call("post", &kb("/query"), query, 200);
    assert_eq!(answer["rows"].as_array().unwrap().len(), 3);
    api.call("post", &kb("/query"), json!({"query": "Pet(?x"}), 400);
    api.call(
        "post",
        &kb("/query"),
        json!({"query": "Pet(?x)", "assume": [turtle(":kit a :Cat .")], "diff": true}),
        200,
    );
    api.call("post", &kb("/entails"), turtle(":Pet rdfs:subClassOf :Cat ."), 200);
    api.call("post", &kb("/explain"), json!({"query": "Pet(tom)"}), 200);
    api.call("post", &kb("/explain"), json!({"query": "Cat SubClassOf Pet"}), 200);
    api.call("post", &kb("/diff"), turtle(":Pet rdfs:subClassOf :Cat ."), 200);
    api.call("post", &kb("/labels"), json!({"names": ["urn:a"]}), 200);
    for row in answer["rows"].as_array().unwrap() {
        let why = json!({"query": "Pet(?x), name(?x, ?n)", "row": {"x": row[0], "n": row[1]}});
        assert_eq!(api.call("post", &kb("/why"), why, 200)["explanations"].as_array().unwrap().len(), 2);
    }
    api.call("post", &kb("/sql"), json!({"query": "ASK { ?x a :Pet }", "language": "sparql"}), 200);
    api.call("put", &kb("/rules/{name}?notation=felis"), "if (?x a Pet) then (?x a Cat) and (fed (?x))", 200);
    api.call("get", &kb("/rules"), "", 200);
    api.call("get", &kb("/rules/{name}"), "", 200);
    api.call("post", &kb("/rules/{name}/query"), json!({"goal": "(fed ?what) and (?x name ?n)", "limit": 9}), 200);
    api.call("post", &kb("/rules/{name}/run"), json!({"commit": true}), 200);
    api.call("delete", &kb("/rules/{name}"), "", 200);
    api.call("post", &kb("/rules/{name}/run"), "", 404);
    api.call("post", "/dig", "<getIdentifier/>", 200);

    let clash = api.call("post", &kb("/sparql"), "update=INSERT+DATA%7B%3Atom+%3Aowner+%3Abob%7D", 200);
    assert!(clash["clashes"][0]["unique_names"].is_array());
    api.call("get", &kb("/consistency"), "", 200);
    api.call("get", &kb("/instances?class=Pet"), "", 409);
    api.call("post", &kb("/retract"), turtle(":tom :owner :bob ."), 200);
    let mapping = "@prefix rr: <http://www.w3.org/ns/r2rml#> . [] rr:logicalTable [ rr:sqlQuery 'SELECT 1' ] ; rr:subject <urn:a> .";
    api.call("put", &kb("/mapping?source=default"), mapping, 200);
    api.call("get", &kb("/mapping"), "", 200);
    api.call("delete", &kb("/mapping"), "", 200);
    for method in ["put", "post", "get", "delete"] {
        api.call(method, &kb("/data?default"), if method.starts_with('p') { "<urn:a> <urn:p> 1 ." } else { "" }, 200);
    }
    api.call("delete", &kb(""), "", 204);
    assert_eq!(api.untried, BTreeSet::new());

    answer["stats"]["surprise"] = 1.into();
    let place = ["paths", &kb("/query"), "post", "responses", "200", "content", "application/json"];
    assert!(api.check(&place, &answer).unwrap_err().contains("surprise"));
}
