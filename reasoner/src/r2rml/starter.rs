//! A first mapping and ontology, from the tables and foreign keys of a schema.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::sync::Arc;

use dlog_abox_store::mapped::{ForeignKey, SchemaTable};
use dlog_translator::owl::vocabulary::{OWL, RDFS, XSD};

use crate::{Error, Reasoner, Result};

/// Two documents in Turtle, to be edited.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Starter {
    /// The R2RML.
    pub mapping: String,
    /// The classes and properties that it uses.
    pub ontology: String,
    /// What was left out.
    pub warnings: Vec<String>,
}

impl Reasoner {
    /// A table becomes a class, a column a data property, and a foreign key an object property. A table that only
    /// links two others is a property too, and one whose key refers to another is a subclass. Names start with `base`.
    pub fn starter(&self, source: &str, schema: &str, base: &str) -> Result<Starter> {
        let base = format!("{}/", base.trim_end_matches(['/', '#']));
        oxiri::Iri::parse(base.as_str())
            .map_err(|error| Error::Invalid(format!("the base <{base}> is no IRI: {error}")))?;
        let (tables, keyless): (Vec<_>, Vec<_>) = self
            .sources
            .database(source)?
            .begin(Arc::default())?
            .tables(schema)?
            .into_iter()
            .partition(|table| !table.key.is_empty() || is_link(table));
        if tables.is_empty() {
            return Err(Error::Mapping(format!(
                "the schema {schema:?} has no table with a key that this user may read"
            )));
        }
        let mut draft = Draft {
            schema,
            base: &base,
            tables: &tables,
            classes: BTreeMap::new(),
            taken: BTreeSet::new(),
            out: Starter::default(),
        };
        draft
            .out
            .warnings
            .extend(keyless.iter().map(|table| format!("the table {} is left out, since it has no key", table.name)));
        let own = format!("@prefix : <{}#> .\n", base.trim_end_matches('/'));
        draft.out.mapping = format!("{own}@prefix rr: <http://www.w3.org/ns/r2rml#> .\n");
        draft.out.ontology = format!("{own}@prefix owl: <{OWL}> .\n@prefix rdfs: <{RDFS}> .\n@prefix xsd: <{XSD}> .\n");
        for table in &tables {
            let class = draft.fresh(&[camel(&table.name, true)]);
            draft.classes.insert(&table.name, class);
        }
        tables.iter().for_each(|table| draft.table(table));
        Ok(draft.out)
    }
}

/// Whether it is no more than two foreign keys.
fn is_link(table: &SchemaTable) -> bool {
    let is_foreign = |name: &String| table.foreign_keys.iter().any(|key| key.columns.contains(name));
    table.foreign_keys.len() == 2
        && table.foreign_keys[0].is_spelled_alike
        && table.columns.iter().all(|(name, _)| is_foreign(name))
        && (table.key.is_empty() || table.key.len() == table.columns.len())
}

/// A local name for Turtle, such as `orderLine` for `order_line`.
fn camel(name: &str, is_class: bool) -> String {
    let is_shouted = !name.chars().any(char::is_lowercase);
    let words = name
        .split(|c: char| !(c.is_ascii_alphanumeric() || c.is_alphabetic() && c >= 'À'))
        .filter(|word| !word.is_empty());
    let mut camel = String::new();
    for (place, word) in words.enumerate() {
        let mut letters = word.chars();
        let first = letters.next().map(String::from).unwrap_or_default();
        camel += &if place > 0 || is_class { first.to_uppercase() } else { first.to_lowercase() };
        camel += &if is_shouted { letters.as_str().to_lowercase() } else { letters.as_str().to_owned() };
    }
    if camel.starts_with(char::is_alphabetic) {
        camel
    } else {
        format!("{}{camel}", if is_class { "Table" } else { "column" })
    }
}

fn identifier(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'));
    if is_plain { name.to_owned() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
}

fn string(text: &str) -> String {
    oxrdf::Literal::new_simple_literal(text).to_string()
}

struct Draft<'a> {
    schema: &'a str,
    base: &'a str,
    tables: &'a [SchemaTable],
    /// By the name of the table.
    classes: BTreeMap<&'a str, String>,
    taken: BTreeSet<String>,
    out: Starter,
}

impl<'a> Draft<'a> {
    /// The first of `names` that is free, or else the last with a number.
    fn fresh(&mut self, names: &[String]) -> String {
        let numbered = (2..).map(|number| format!("{}{number}", names[names.len() - 1]));
        names.iter().cloned().chain(numbered).find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    /// A name that several tables have a column for takes its table's too, so that it has one domain.
    fn property(&mut self, table: &SchemaTable, name: &str) -> String {
        let others = self.tables.iter().filter(|other| other.name != table.name && !is_link(other));
        let is_shared =
            others.flat_map(|other| &other.columns).any(|(column, _)| column.trim_end_matches("_id") == name);
        self.fresh(&[camel(name, false), camel(&format!("{}_{name}", table.name), false)][usize::from(is_shared)..])
    }

    fn target(&self, key: &ForeignKey) -> Option<&'a SchemaTable> {
        self.tables.iter().find(|table| table.name == key.table && !is_link(table))
    }

    /// The columns of `key` that hold the key of its target, in the order of that, if a template can take them.
    fn aligned(&self, key: &ForeignKey) -> Option<Vec<String>> {
        let own = |wanted: &String| Some(key.columns[key.targets.iter().position(|target| target == wanted)?].clone());
        self.target(key).filter(|_| key.is_spelled_alike)?.key.iter().map(own).collect()
    }

    /// The foreign key that makes each row of `table` one of another.
    fn parent(&self, table: &'a SchemaTable) -> Option<&'a ForeignKey> {
        table.foreign_keys.iter().find(|key| key.table != table.name && self.aligned(key).as_ref() == Some(&table.key))
    }

    /// The template for the rows of `table`, whose key is in `columns`.
    fn template(&self, table: &'a SchemaTable, columns: &[String]) -> String {
        let ancestors = std::iter::successors(Some(table), |table| self.target(self.parent(table)?));
        let root = ancestors.take(self.tables.len()).last().unwrap_or(table);
        let escaped =
            |column: &String| identifier(column).replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}");
        let slots: String = columns.iter().map(|column| format!("/{{{}}}", escaped(column))).collect();
        format!(
            "rr:template {}",
            string(&format!("{}{}{slots}", self.base, self.classes[root.name.as_str()].to_lowercase()))
        )
    }

    /// The inside of an object map for the row that `key` refers to.
    fn reference(&self, key: &ForeignKey, target: &'a SchemaTable) -> String {
        self.aligned(key).map(|columns| self.template(target, &columns)).unwrap_or_else(|| {
            let joins = key.columns.iter().zip(&key.targets).map(|(child, parent)| {
                format!(
                    " ; rr:joinCondition [ rr:child {} ; rr:parent {} ]",
                    string(&identifier(child)),
                    string(&identifier(parent))
                )
            });
            format!("rr:parentTriplesMap <#{}>{}", self.classes[key.table.as_str()], joins.collect::<String>())
        })
    }

    fn table(&mut self, table: &'a SchemaTable) {
        let class = self.classes[table.name.as_str()].clone();
        let references: Vec<_> = table.foreign_keys.iter().filter_map(|key| Some((key, self.target(key)?))).collect();
        let (mut axioms, mut statements) = (Vec::new(), Vec::new());
        let subject = if is_link(table) {
            let ends = references.first().and_then(|&(key, from)| Some((from, self.aligned(key)?, references.get(1)?)));
            let Some((from, columns, &(key, to))) = ends else {
                return self
                    .out
                    .warnings
                    .push(format!("the table {} is left out, since it does not link two keys", table.name));
            };
            let name = self.fresh(&[camel(&table.name, false)]);
            let [domain, range] = [from, to].map(|end| &self.classes[end.name.as_str()]);
            axioms.push(format!(":{name} a owl:ObjectProperty ; rdfs:domain :{domain} ; rdfs:range :{range} ."));
            statements.push((name, self.reference(key, to)));
            self.template(from, &columns)
        } else {
            let parent = self.parent(table);
            let above = parent.map(|key| format!(" ; rdfs:subClassOf :{}", self.classes[key.table.as_str()]));
            axioms.push(format!(":{class} a owl:Class{} .", above.unwrap_or_default()));
            for &(key, target) in
                references.iter().filter(|(key, _)| !parent.is_some_and(|parent| std::ptr::eq(parent, *key)))
            {
                let stem = match key.columns.as_slice() {
                    [only] => only.strip_suffix(&format!("_{}", key.targets[0])).unwrap_or(only),
                    _ => &key.table,
                };
                let (name, range) = (self.property(table, stem), &self.classes[key.table.as_str()]);
                axioms.push(format!(":{name} a owl:ObjectProperty ; rdfs:domain :{class} ; rdfs:range :{range} ."));
                statements.push((name, self.reference(key, target)));
            }
            for (column, datatype) in
                table.columns.iter().filter(|(name, _)| !references.iter().any(|(key, _)| key.columns.contains(name)))
            {
                let name = self.property(table, column);
                axioms.push(format!(
                    ":{name} a owl:DatatypeProperty ; rdfs:domain :{class} ; rdfs:range xsd:{datatype} ."
                ));
                statements.push((name, format!("rr:column {}", string(&identifier(column)))));
            }
            format!("{} ; rr:class :{class}", self.template(table, &table.key))
        };
        let (name, mapping) =
            (string(&format!("{}.{}", identifier(self.schema), identifier(&table.name))), &mut self.out.mapping);
        _ = write!(mapping, "\n<#{class}> rr:logicalTable [ rr:tableName {name} ] ;\n  rr:subjectMap [ {subject} ]");
        for (property, object) in statements {
            _ = write!(mapping, " ;\n  rr:predicateObjectMap [ rr:predicate :{property} ; rr:objectMap [ {object} ] ]");
        }
        mapping.push_str(" .\n");
        _ = writeln!(self.out.ontology, "\n{}", axioms.join("\n"));
    }
}
