//! R2RML mappings (W3C, 2012), from Turtle. Nothing here knows the tables.

use indexmap::{IndexMap, IndexSet};
use oxrdf::Term as Node;
use oxttl::TurtleParser;

use super::ReadError;
use super::error::Fault;
use super::rdf::Shallow;
pub use super::rdf::{class_of_facts, is_property_of_facts};
use crate::owl::rdf_terms::{RELATIVE_BASE, name};
use crate::owl::vocabulary::RDF;
use crate::owl::{Name, Term};

const RR: &str = "http://www.w3.org/ns/r2rml#";
const PROPERTIES: &str = "child class column constant datatype graph graphMap inverseExpression joinCondition language \
    logicalTable object objectMap parent parentTriplesMap predicate predicateMap predicateObjectMap sqlQuery sqlVersion \
    subject subjectMap tableName template termType";

/// A mapping document.
#[derive(Clone, Debug)]
pub struct Mapping {
    /// Its `@base`, which goes before each generated IRI that is not absolute. It may be empty.
    pub base: String,
    /// Its prefixes, with their namespaces.
    pub prefixes: Vec<(String, String)>,
    /// Its triples maps.
    pub maps: Vec<TriplesMap>,
}

/// Triples for each row of a table.
#[derive(Clone, Debug)]
pub struct TriplesMap {
    /// What messages call it.
    pub name: String,
    /// The name of a table or view, or else a query.
    pub table: String,
    /// Whether it is a query.
    pub is_query: bool,
    /// The subject of its triples.
    pub subject: TermMap,
    /// Their predicates and objects. An `rr:class` is one too.
    pub statements: Vec<(TermMap, ObjectMap)>,
    /// The graph maps anywhere in it, but for the default graph.
    pub graphs: Vec<TermMap>,
}

/// Where an object comes from.
#[derive(Clone, Debug)]
pub enum ObjectMap {
    /// From the same row.
    Term(TermMap),
    /// It is the subject of the triples map at this place, for rows in which each child and parent column are equal.
    Parent(usize, Vec<[String; 2]>),
}

/// How a row makes a term.
#[derive(Clone, Debug)]
pub enum TermMap {
    /// Always this one.
    Constant(Term),
    /// From a column, by its name in SQL.
    Column(String, TermType),
    /// From texts, with a column between each two.
    Template(Vec<String>, Vec<String>, TermType),
}

/// The kind of a generated term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants are R2RML's terms")]
pub enum TermType {
    Iri,
    BlankNode,
    Literal { datatype: Option<Name>, language: Option<String> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Subject,
    Object,
    /// A predicate or a graph.
    Other,
}

/// Reads the mapping in `text`, which messages will call `name`.
pub fn parse(name: &str, text: &str) -> Result<Mapping, ReadError> {
    read(text).map_err(|fault| fault.in_document(name))
}

fn read(text: &str) -> Result<Mapping, Fault> {
    let mut parser =
        TurtleParser::new().with_base_iri(RELATIVE_BASE).map_err(Fault::new)?.for_reader(Shallow::new(text.as_bytes()));
    let (mut graph, mut roots) = (Graph::default(), IndexSet::new());
    for triple in parser.by_ref() {
        let oxrdf::Triple { subject, predicate, object } = triple?;
        let (subject, property) = (Node::from(subject), predicate.as_str().strip_prefix(RR));
        let is_typed = predicate.as_str().strip_prefix(RDF) == Some("type") && word(&object) == Some("TriplesMap");
        if is_typed || matches!(property, Some("logicalTable" | "subjectMap" | "subject" | "predicateObjectMap")) {
            roots.insert(subject.clone());
        }
        match property {
            Some(unknown) if !PROPERTIES.split(' ').any(|known| known == unknown) => {
                return Err(Fault::new(format!("rr:{unknown} is no property of R2RML")));
            }
            Some(property) => _ = graph.0.entry((subject, property.to_owned())).or_default().insert(object),
            None => {}
        }
    }
    if roots.is_empty() {
        return Err(Fault::new("there is no triples map in it"));
    }
    let map = |(place, root): (usize, &Node)| {
        let name = if let Node::NamedNode(iri) = root {
            format!("<{}>", name(iri.as_str().into()))
        } else {
            format!("number {}", place + 1)
        };
        graph.triples_map(root, &name, &roots).map_err(|cause| Fault::new(format!("the triples map {name}: {cause}")))
    };
    let maps: Vec<_> = roots.iter().enumerate().map(map).collect::<Result<_, _>>()?;
    for map in &maps {
        let is_elsewhere = |parent: &TriplesMap| (&parent.table, parent.is_query) != (&map.table, map.is_query);
        if map.statements.iter().any(|(_, object)| matches!(object, ObjectMap::Parent(parent, joins) if joins.is_empty() && is_elsewhere(&maps[*parent]))) {
            return Err(Fault::new(format!("the triples map {}: a parent with another table needs an rr:joinCondition", map.name)));
        }
    }
    let prefixes = parser.prefixes().filter(|&(_, namespace)| namespace != RR);
    Ok(Mapping {
        base: name(parser.base_iri().unwrap_or_default().to_owned()),
        prefixes: prefixes.map(|(prefix, namespace)| (prefix.to_owned(), name(namespace.to_owned()))).collect(),
        maps,
    })
}

/// The local name of a word of R2RML.
fn word(node: &Node) -> Option<&str> {
    if let Node::NamedNode(iri) = node { iri.as_str().strip_prefix(RR) } else { None }
}

/// The objects for each subject and local name of a property.
#[derive(Default)]
struct Graph(IndexMap<(Node, String), IndexSet<Node>>);

impl Graph {
    fn all(&self, node: &Node, property: &str) -> impl Iterator<Item = &Node> + use<'_> {
        self.0.get(&(node.clone(), property.to_owned())).into_iter().flatten()
    }

    fn one(&self, node: &Node, property: &str) -> Result<Option<&Node>, String> {
        let mut all = self.all(node, property);
        let first = all.next();
        all.next().map_or(Ok(first), |_| Err(format!("rr:{property} is given twice")))
    }

    fn string(&self, node: &Node, property: &str) -> Result<Option<String>, String> {
        let value = |node: &Node| match node {
            Node::Literal(literal) => Ok(literal.value().to_owned()),
            other => Err(format!("rr:{property} takes a string, and not {other}")),
        };
        self.one(node, property)?.map(value).transpose()
    }

    fn triples_map(&self, root: &Node, name: &str, roots: &IndexSet<Node>) -> Result<TriplesMap, String> {
        let logical = self.one(root, "logicalTable")?.ok_or("it has no rr:logicalTable")?;
        let (table, is_query) = match (self.string(logical, "tableName")?, self.string(logical, "sqlQuery")?) {
            (Some(name), None) => (name, false),
            (None, Some(query)) => (query, true),
            _ => return Err("its logical table needs either an rr:tableName or an rr:sqlQuery".into()),
        };
        let Ok([subject]) = <[_; 1]>::try_from(self.term_maps(root, "subject", Position::Subject)?) else {
            return Err("it needs exactly one subject map".into());
        };
        let (mut statements, mut graphs) = (Vec::new(), Vec::new());
        for node in self.all(root, "subjectMap") {
            for class in self.all(node, "class") {
                let rdf_type = TermMap::Constant(Term::Named([RDF, "type"].concat()));
                statements.push((rdf_type, ObjectMap::Term(constant(class, Position::Other)?)));
            }
            graphs.extend(self.term_maps(node, "graph", Position::Other)?);
        }
        for node in self.all(root, "predicateObjectMap") {
            let constants =
                self.all(node, "object").map(|object| constant(object, Position::Object).map(ObjectMap::Term));
            let objects = constants.chain(self.all(node, "objectMap").map(|map| self.object_map(map, roots)));
            let (predicates, objects) =
                (self.term_maps(node, "predicate", Position::Other)?, objects.collect::<Result<Vec<_>, _>>()?);
            if predicates.is_empty() || objects.is_empty() {
                return Err("an rr:predicateObjectMap needs a predicate and an object".into());
            }
            statements.extend(
                predicates
                    .iter()
                    .flat_map(|predicate| objects.iter().map(|object| (predicate.clone(), object.clone()))),
            );
            graphs.extend(self.term_maps(node, "graph", Position::Other)?);
        }
        graphs.retain(|graph| !matches!(graph, TermMap::Constant(Term::Named(name)) if name.strip_prefix(RR) == Some("defaultGraph")));
        Ok(TriplesMap { name: name.to_owned(), table, is_query, subject, statements, graphs })
    }

    fn object_map(&self, node: &Node, roots: &IndexSet<Node>) -> Result<ObjectMap, String> {
        let Some(parent) = self.one(node, "parentTriplesMap")? else {
            return self.term_map(node, Position::Object).map(ObjectMap::Term);
        };
        let join = |condition: &Node| match (self.string(condition, "child")?, self.string(condition, "parent")?) {
            (Some(child), Some(parent)) => Ok([child, parent]),
            _ => Err("an rr:joinCondition needs an rr:child and an rr:parent".to_owned()),
        };
        let place = roots.get_index_of(parent).ok_or_else(|| format!("its parent {parent} is no triples map"))?;
        Ok(ObjectMap::Parent(place, self.all(node, "joinCondition").map(join).collect::<Result<_, _>>()?))
    }

    /// Those that `shortcut` gives as constants, and those of its `…Map` property.
    fn term_maps(&self, node: &Node, shortcut: &str, position: Position) -> Result<Vec<TermMap>, String> {
        let constants = self.all(node, shortcut).map(|value| constant(value, position));
        constants.chain(self.all(node, &format!("{shortcut}Map")).map(|map| self.term_map(map, position))).collect()
    }

    fn term_map(&self, node: &Node, position: Position) -> Result<TermMap, String> {
        let (column, language) = (self.string(node, "column")?, self.string(node, "language")?);
        let datatype = match self.one(node, "datatype")? {
            Some(Node::NamedNode(iri)) => Some(name(iri.as_str().into())),
            other => other.map_or(Ok(None), |other| Err(format!("the rr:datatype {other} is no IRI")))?,
        };
        let is_marked = datatype.is_some() || language.is_some();
        let by_default =
            if position == Position::Object && (column.is_some() || is_marked) { "Literal" } else { "IRI" };
        let term_type = match (self.one(node, "termType")?.map_or(Some(by_default), word), position) {
            (Some("IRI"), _) if !is_marked => TermType::Iri,
            (Some("BlankNode"), Position::Subject | Position::Object) if !is_marked => TermType::BlankNode,
            (Some("Literal"), Position::Object) if datatype.is_none() || language.is_none() => {
                TermType::Literal { datatype, language: language.map(language_tag).transpose()? }
            }
            _ if is_marked => return Err("only a literal takes an rr:datatype or an rr:language, and not both".into()),
            _ => return Err("a subject is an rr:IRI or an rr:BlankNode, a predicate or graph an rr:IRI, and only an object an rr:Literal".into()),
        };
        match (self.one(node, "constant")?, column, self.string(node, "template")?) {
            (Some(value), None, None) => constant(value, position),
            (None, Some(column), None) => Ok(TermMap::Column(column, term_type)),
            (None, None, Some(text)) => {
                template(&text).map(|(texts, columns)| TermMap::Template(texts, columns, term_type))
            }
            _ => Err("a term map needs exactly one of rr:constant, rr:column and rr:template".into()),
        }
    }
}

fn constant(value: &Node, position: Position) -> Result<TermMap, String> {
    match (value, position) {
        (Node::NamedNode(_), _) | (Node::Literal(_), Position::Object) => Ok(TermMap::Constant(value.clone().into())),
        (Node::Literal(_), _) => Err(format!("the constant {value} has to be an IRI")),
        _ => Err("a constant cannot be a blank node".into()),
    }
}

/// A language's code has two or three letters, unless it is private.
fn language_tag(tag: String) -> Result<String, String> {
    let is_short = tag.split('-').next().is_some_and(|code| code.len() <= 3);
    match oxrdf::Literal::new_language_tagged_literal("", &tag) {
        Ok(_) if is_short => Ok(tag.to_ascii_lowercase()),
        _ => Err(format!("the rr:language {tag:?} is no language tag")),
    }
}

/// The texts of a template, and the names between them.
fn template(text: &str) -> Result<(Vec<String>, Vec<String>), String> {
    let (mut parts, mut part, mut chars) = (Vec::new(), String::new(), text.chars());
    let fault = || format!("the template {text:?} has a brace or a backslash out of place");
    while let Some(c) = chars.next() {
        match (c, parts.len() % 2) {
            ('\\', _) => part.push(chars.next().filter(|c| "{}\\".contains(*c)).ok_or_else(fault)?),
            ('{', 0) | ('}', 1) => parts.push(std::mem::take(&mut part)),
            ('{' | '}', _) => return Err(fault()),
            _ => part.push(c),
        }
    }
    parts.push(part);
    let [texts, columns] = [0, 1].map(|start| Vec::from_iter(parts.iter().skip(start).step_by(2).cloned()));
    if texts.len() > columns.len() { Ok((texts, columns)) } else { Err(fault()) }
}
