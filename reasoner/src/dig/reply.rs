//! Replies, spelled as the old clients need them: in a default namespace, in ASCII, and with a line
//! break after the last child.

use dlog_translator::dig::{BadAsk, HeadItem, QueryTerm};
use dlog_translator::owl::vocabulary::{NOTHING, THING, XSD};
use dlog_translator::owl::{Name, Term};

use super::asks::{Answer, Content, Response};

const LANGUAGE: &str = "top bottom catom and or not some all atmost atleast iset defined stringmin stringmax \
    stringequals stringrange intmin intmax intequals intrange ratom feature inverse attribute chain individual";
const TELLS: &str = "defconcept defrole deffeature defattribute defindividual impliesc equalc disjoint impliesr equalr \
    domain range rangeint rangestring transitive functional instanceof related value alldifferent differentfrom sameas";
const ASKS: &str = "allConceptNames allRoleNames allIndividuals satisfiable subsumes disjoint parents children ancestors \
    descendants equivalents rparents rchildren rancestors rdescendants instances types instance roleFillers \
    relatedIndividuals toldValues consistentKB equivalent requivalent requivalents rsubsumes";

/// The reply to a DIG request.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DigReply {
    /// The document.
    pub xml: String,
    /// Why an answer in it may lack something, if any may.
    pub doubts: Vec<String>,
}

/// DIG's errors.
#[derive(Clone, Copy)]
pub(super) enum Code {
    UnknownRequest = 101,
    MalformedRequest = 102,
    CannotCreate = 201,
    MalformedUri = 202,
    UnknownUri = 203,
    ReleaseFailed = 204,
    MissingUri = 205,
    TellFailed = 300,
    UnsupportedTell = 301,
    AskFailed = 400,
    UnsupportedAsk = 401,
    UnknownAsk = 402,
}

impl Code {
    fn element(self, name: &str, id: &str, detail: &str) -> String {
        let message = match self {
            Self::UnknownRequest => "Unknown Request",
            Self::MalformedRequest => "Malformed Request",
            Self::CannotCreate => "Cannot Create New Knowledge Base",
            Self::MalformedUri => "Malformed KB URI",
            Self::UnknownUri => "Unknown or Stale KB URI",
            Self::ReleaseFailed => "KB Release Error",
            Self::MissingUri => "Missing URI",
            Self::TellFailed => "General Tell Error",
            Self::UnsupportedTell => "Unsupported Tell Operation",
            Self::AskFailed => "General Ask Error",
            Self::UnsupportedAsk => "Unsupported Ask Operation",
            Self::UnknownAsk => "Unknown Ask Operation",
        };
        format!(r#"<{name}{id} code="{}" message="{message}">{}</{name}>"#, self as u16, escaped(detail))
    }
}

fn escaped(text: &str) -> String {
    let mut ascii = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => ascii.push_str("&amp;"),
            '<' => ascii.push_str("&lt;"),
            '>' => ascii.push_str("&gt;"),
            '"' => ascii.push_str("&quot;"),
            ' '..='~' => ascii.push(character),
            '\t' | '\n' | '\r' | '\u{7f}'..='\u{fffd}' | '\u{10000}'.. => {
                ascii += &format!("&#{};", u32::from(character))
            }
            // XML cannot hold it in any form.
            _ => ascii.push_str("&#65533;"),
        }
    }
    ascii
}

/// A reply that is yet to be written, in the namespace of its request.
#[derive(Clone, Copy)]
pub(super) struct Reply {
    namespace: &'static str,
}

impl Reply {
    pub fn new(is_old: bool) -> Self {
        Self { namespace: if is_old { "http://dl.kr.org/dig/lang" } else { "http://dl.kr.org/dig/2003/02/lang" } }
    }

    fn document(self, root: &str, attributes: &str, lines: impl IntoIterator<Item = String>) -> DigReply {
        let lines: String = lines.into_iter().map(|line| format!("  {line}\n")).collect();
        let (declaration, namespace) = (r#"<?xml version="1.0" encoding="UTF-8"?>"#, self.namespace);
        DigReply {
            xml: format!("{declaration}\n<{root} xmlns=\"{namespace}\"{attributes}>\n{lines}</{root}>\n"),
            doubts: Vec::new(),
        }
    }

    pub fn failure(self, code: Code, detail: &str) -> DigReply {
        self.document("response", "", [code.element("error", "", detail)])
    }

    pub fn kb(self, uri: &str) -> DigReply {
        self.document("response", "", [format!(r#"<kb uri="{}"/>"#, escaped(uri))])
    }

    pub fn ok(self, warnings: &[String]) -> DigReply {
        let warnings = warnings.iter().map(|warning| Code::UnsupportedTell.element("warning", "", warning));
        self.document("response", "", [element("ok", "", warnings)])
    }

    pub fn identifier(self) -> DigReply {
        let list = |names: &'static str| names.split_whitespace().map(|name| format!("<{name}/>"));
        let supports = [
            element("language", "", list(LANGUAGE)),
            element("tell", "", list(TELLS)),
            element("ask", "", list(ASKS).chain([r#"<retrieve lang="ucq"/>"#.to_owned()])),
            "<uniqueNameAssumption/>".to_owned(),
        ];
        let about = format!(
            r#" name="dlog" version="{}" message="OWL 2 DL, by default with unique names""#,
            env!("CARGO_PKG_VERSION")
        );
        self.document("identifier", &about, [element("supports", "", supports)])
    }

    pub fn responses(self, responses: Vec<Response>) -> DigReply {
        let (mut lines, mut all_doubts) = (Vec::new(), indexmap::IndexSet::new());
        for (id, response) in responses {
            let id = id.map_or(String::new(), |id| format!(r#" id="{}""#, escaped(&id)));
            match response {
                Ok(Answer { content, doubts }) => {
                    // DIG has no way to say so, and its clients pass over an attribute that they do not know.
                    let doubt = doubts.first().map(|doubt| format!(r#" incomplete="{}""#, escaped(doubt)));
                    lines.extend(answer(content, &(id + &doubt.unwrap_or_default())));
                    all_doubts.extend(doubts);
                }
                Err(BadAsk::Malformed(why)) => lines.push(Code::AskFailed.element("error", &id, &why)),
                Err(BadAsk::Unsupported(why)) => lines.push(Code::UnsupportedAsk.element("error", &id, &why)),
                Err(BadAsk::Unknown(why)) => lines.push(Code::UnknownAsk.element("error", &id, &why)),
            }
        }
        DigReply { doubts: dlog_inference::summarised(all_doubts), ..self.document("responses", "", lines) }
    }
}

fn element(name: &str, attributes: &str, children: impl IntoIterator<Item = String>) -> String {
    match children.into_iter().collect::<String>() {
        children if children.is_empty() => format!("<{name}{attributes}/>"),
        children => format!("<{name}{attributes}>{children}</{name}>"),
    }
}

fn named(element: &str, name: &str) -> String {
    format!(r#"<{element} name="{}"/>"#, escaped(name))
}

fn term(term: &Term, attributes: &str) -> String {
    match term {
        Term::Named(name) => named("individual", name),
        Term::Blank(label) => named("individual", &format!("anon:{label}")),
        Term::Literal(literal) => {
            let canonical = literal.canonical().unwrap_or_else(|| literal.clone());
            if canonical.datatype.strip_prefix(XSD) == Some("integer") && canonical.value.parse::<i128>().is_ok() {
                format!("<ival{attributes}>{}</ival>", canonical.value)
            } else {
                format!("<sval{attributes}>{}</sval>", escaped(&literal.value))
            }
        }
    }
}

fn head_item(HeadItem { term, attribute }: &HeadItem) -> String {
    let term = match term {
        QueryTerm::Variable(name) => named("indvar", name),
        QueryTerm::Constant(Term::Named(name)) => named("ind", name),
        QueryTerm::Constant(other) => named("ind", &other.to_string()),
    };
    match attribute {
        Some(attribute) => element("attrValue", &format!(r#" name="{}""#, escaped(&attribute.name)), [term]),
        None => term,
    }
}

/// One element; or for values, one for each.
fn answer(content: Content, attributes: &str) -> Vec<String> {
    let cells = |row: &Vec<Term>| row.iter().map(|cell| term(cell, "")).collect::<Vec<_>>();
    let synonyms = |groups: Vec<Vec<Name>>, atom: &'static str| {
        let spelled = move |name: Name| match name.as_str() {
            THING if atom == "catom" => "<top/>".to_owned(),
            NOTHING if atom == "catom" => "<bottom/>".to_owned(),
            name => named(atom, name),
        };
        groups.into_iter().map(move |names| element("synonyms", "", names.into_iter().map(spelled)))
    };
    vec![match content {
        Content::Truth(truth) => format!("<{truth}{attributes}/>"),
        Content::Concepts(groups) => element("conceptSet", attributes, synonyms(groups, "catom")),
        Content::Roles(groups) => element("roleSet", attributes, synonyms(groups, "ratom")),
        Content::Individuals(rows) => element("individualSet", attributes, rows.iter().flat_map(cells)),
        Content::Pairs(rows) => {
            element("individualPairSet", attributes, rows.iter().map(|row| element("individualPair", "", cells(row))))
        }
        Content::Values(rows) => return rows.iter().flatten().map(|value| term(value, attributes)).collect(),
        Content::Bindings(head, rows) => {
            let tuples = rows.iter().map(|row| element("tuple", "", cells(row)));
            element("bindings", attributes, [element("head", "", head.iter().map(head_item))].into_iter().chain(tuples))
        }
    }]
}
