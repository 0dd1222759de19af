//! OBO 1.2 and 1.4, mapped to OWL as the OWL API does it.
//!
//! The grammar is horned-owl's. Its mapping is not used, as it leaves out chains and `owl-axioms` in silence, and takes
//! every cardinality for `some`.

mod annotations;
mod clause;
mod ids;
mod logic;

use std::io::BufRead;

use rustc_hash::FxHashSet;

use super::error::{Fault, Position};
use super::line_feeds::line_feeds;
use super::output::Output;
use super::text::Text;
use super::{Statement, horned};
use crate::owl::vocabulary::is_builtin_annotation;
use crate::owl::{Axiom, EntityKind, Expression, Fact, Name, Term, nearest};
use crate::rendering::Annotation;
use clause::{Clause, Frame, unescaped};
use ids::{Ids, OBO, OBO_IN_OWL, ontology_name};

/// The header, or one frame.
struct Stanza {
    frame: Frame,
    start: u64,
    id: String,
    /// Each with its line break and its number.
    lines: Vec<(String, u64)>,
}

impl Stanza {
    /// Those whose tags are `wanted`.
    fn clauses(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Clause<'_>> {
        let lines = self.lines.iter().filter(move |(text, _)| wanted(text.split(':').next().unwrap_or_default()));
        lines.map(|(text, number)| Clause::new(self.frame, text, *number))
    }
}

fn each_stanza(text: &mut Text, mut take: impl FnMut(&Stanza) -> Result<(), Fault>) -> Result<(), Fault> {
    let new = |frame, start| Stanza { frame, start, id: String::new(), lines: Vec::new() };
    let mut finish = |stanza: Stanza| match stanza.frame {
        Frame::Header => take(&stanza),
        _ if stanza.id.is_empty() => {
            Err(Fault::new("this frame has no id:").at(Position { line: stanza.start, column: 1 }))
        }
        _ => take(&stanza),
    };
    let mut stanza = new(Frame::Header, 1);
    for (line, number) in line_feeds(text).lines().zip(1..) {
        let line = line?;
        let (line, fault) = (line.trim(), |cause: String| Fault::new(cause).at(Position { line: number, column: 1 }));
        let uncommented = line.split('!').next().unwrap_or_default().trim_end();
        let frame = match (uncommented, line.split_once(':')) {
            ("", _) => continue,
            ("[Term]", _) => Frame::Term,
            ("[Typedef]", _) => Frame::Typedef,
            ("[Instance]", _) => Frame::Instance,
            (_, Some(("id", _))) if !stanza.id.is_empty() || stanza.frame == Frame::Header => {
                return Err(fault("this id: needs a line such as [Term] before it".into()));
            }
            (_, Some(("id", _))) => {
                stanza.id = unescaped(uncommented["id:".len()..].split_whitespace().next().unwrap_or_default());
                continue;
            }
            (_, Some((tag, value))) if !tag.trim_end().contains(char::is_whitespace) => {
                stanza.lines.push((format!("{}: {}\n", tag.trim_end(), value.trim_start()), number));
                continue;
            }
            _ => {
                return Err(fault(format!(
                    "found {line:.40?}, but expected [Term], [Typedef], [Instance], or a tag and a colon"
                )));
            }
        };
        finish(std::mem::replace(&mut stanza, new(frame, number)))?;
    }
    finish(stanza)
}

pub(super) fn read(text: &mut Text, output: &mut Output<'_>) -> Result<(), Fault> {
    let mut ids = Ids::default();
    each_stanza(&mut output.document.text()?, |stanza| {
        if matches!(stanza.frame, Frame::Header | Frame::Typedef) {
            ids.learn(stanza);
        }
        Ok(())
    })?;
    let mut reader = Reader { ids: &ids, output, declared: FxHashSet::default(), default_namespace: None };
    each_stanza(text, |stanza| if stanza.frame == Frame::Header { reader.header(stanza) } else { reader.frame(stanza) })
}

struct Reader<'a, 'b> {
    ids: &'a Ids,
    output: &'a mut Output<'b>,
    /// The annotation properties that have been declared.
    declared: FxHashSet<Name>,
    default_namespace: Option<String>,
}

impl Reader<'_, '_> {
    fn header(&mut self, stanza: &Stanza) -> Result<(), Fault> {
        let mut prefixes = vec![("obo", OBO), ("oboInOwl", OBO_IN_OWL)];
        prefixes.extend(self.ids.idspaces.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())));
        prefixes
            .into_iter()
            .try_for_each(|(prefix, namespace)| self.output.push(Statement::Prefix(prefix.into(), namespace.into())))?;
        let (ontology, mut annotations) = (self.ids.ontology.as_deref(), Vec::new());
        ontology
            .into_iter()
            .try_for_each(|id| self.output.axiom(Axiom::Declaration(EntityKind::Ontology, ontology_name(id))))?;
        for clause in stanza.clauses(|tag| !matches!(tag, "ontology" | "idspace")) {
            match (clause.tag, ontology) {
                ("data-version", Some(id)) if !id.contains(':') => {
                    let version = format!("{OBO}{id}/{}/{id}.owl", clause.value().replace(' ', "%20"));
                    self.output.axiom(Axiom::Declaration(EntityKind::Ontology, version))?
                }
                ("import", _) => {
                    let id = clause.raw.split_whitespace().next().unwrap_or_default();
                    self.output.axiom(Axiom::Import(if id.contains('.') {
                        id.to_owned()
                    } else {
                        ontology_name(id)
                    }))?
                }
                ("owl-axioms", _) => horned::read_embedded(&unescaped(clause.raw), self.output)
                    .map_err(|fault| fault.moved_to(Position { line: clause.line, column: 1 }))?,
                _ => annotations.push(self.ids.annotation(&clause)),
            }
            if clause.tag == "default-namespace" {
                self.default_namespace = Some(clause.value());
            }
        }
        self.declare(&annotations)?;
        self.output.annotate_ontology(ontology.map(ontology_name), annotations)
    }

    fn frame(&mut self, stanza: &Stanza) -> Result<(), Fault> {
        let (ids, document) = (self.ids, self.output.document);
        let (frame, id, name) = (stanza.frame, stanza.id.as_str(), ids.name(&stanza.id));
        match frame {
            Frame::Instance => self.output.fact(Fact::Member(Expression::thing(), Term::Named(name.clone()))),
            Frame::Typedef if ids.is_metadata(id) => {
                self.output.axiom(Axiom::Declaration(EntityKind::AnnotationProperty, name.clone()))
            }
            Frame::Typedef => self.output.axiom(Axiom::Declaration(EntityKind::ObjectProperty, name.clone())),
            _ => self.output.axiom(Axiom::Declaration(EntityKind::Class, name.clone())),
        }?;
        let (mut intersection, mut union, mut namespace) = (Vec::new(), Vec::new(), self.default_namespace.clone());
        // The grammar is slow, so it gets no line that will be left out.
        let is_annotation = |tag: &str| {
            matches!(
                tag,
                "def" | "synonym" | "xref" | "comment" | "subset" | "namespace" | "created_by" | "creation_date"
            )
        };
        for clause in stanza.clauses(|tag| !(document.drops_annotations && is_annotation(tag))) {
            match (frame, clause.tag, clause.ids.as_slice()) {
                (Frame::Term, "intersection_of", [genus]) => intersection.push(ids.class(genus)),
                (Frame::Term, "intersection_of", _) => intersection.push(ids.restriction(&clause)?),
                (Frame::Term, "union_of", _) => union.push(ids.class(clause.exactly::<1>()?[0])),
                _ => self.clause(stanza, &name, &clause)?,
            }
            namespace.take_if(|_| clause.tag == "namespace");
        }
        let definitions = [
            (!intersection.is_empty()).then(|| Expression::and(intersection)),
            (!union.is_empty()).then(|| Expression::or(union)),
        ];
        for definition in definitions.into_iter().flatten() {
            self.output.axiom(Axiom::EquivalentClasses(ids.class(id), definition))?;
        }
        let implied = [("id", Some(id.to_owned())), ("namespace", namespace)];
        let mut implied =
            implied.into_iter().filter_map(|(tag, value)| Some(annotations::text(annotations::property(tag), value?)));
        implied.try_for_each(|annotation| self.annotate(&name, annotation))
    }

    fn clause(&mut self, stanza: &Stanza, name: &Name, clause: &Clause<'_>) -> Result<(), Fault> {
        match self.ids.statement(stanza.frame, &stanza.id, clause)? {
            Some(statement) => return self.state(statement, self.ids.remarks(clause)),
            // The OWL API keeps a class for each id that was merged into this one.
            None if clause.tag == "alt_id"
                && stanza.frame == Frame::Term
                && self.ids.name(&clause.value()) != *name =>
            {
                self.merged(self.ids.name(&clause.value()), name)?
            }
            None if clause.ids.is_empty() && !logic::TAGS.contains(&clause.tag) && clause.tag != "name" => {
                if let Some(meant) =
                    nearest(clause.tag, logic::TAGS, |tag| tag).or((clause.tag == "isa").then_some("is_a"))
                {
                    let (document, Clause { tag, line, .. }) = (self.output.document.name(), clause);
                    self.output.push(Statement::Warning(format!(
                        "{document}:{line}: {tag}: has no meaning; did you mean {meant}:?"
                    )))?;
                }
            }
            None => {}
        }
        self.annotate(name, self.ids.annotation(clause))
    }

    fn merged(&mut self, old: Name, new: &Name) -> Result<(), Fault> {
        self.output.axiom(Axiom::Declaration(EntityKind::Class, old.clone()))?;
        let values = [
            ("is_obsolete", Term::Literal(crate::owl::Literal::xsd("true", "boolean"))),
            ("replaced_by", Term::Named(new.clone())),
        ];
        values.into_iter().try_for_each(|(tag, value)| {
            self.annotate(&old, Annotation { property: annotations::property(tag), value, annotations: Vec::new() })
        })
    }

    fn annotate(&mut self, name: &Name, annotation: Annotation) -> Result<(), Fault> {
        self.declare(std::slice::from_ref(&annotation))?;
        let Annotation { property, value, annotations } = annotation;
        let has_datatype = matches!(&value, Term::Literal(literal) if !literal.is_plain());
        if self.output.document.drops(&property) && !has_datatype {
            return Ok(());
        }
        self.state(Statement::Fact(Fact::Link(property, Term::Named(name.clone()), value)), annotations)
    }

    fn state(&mut self, statement: Statement, annotations: Vec<Annotation>) -> Result<(), Fault> {
        self.declare(&annotations)?;
        self.output.annotations = annotations;
        let outcome = if let Statement::Axiom(axiom) = statement {
            self.output.axiom(axiom)
        } else {
            self.output.push(statement)
        };
        self.output.annotations.clear();
        outcome
    }

    fn declare(&mut self, annotations: &[Annotation]) -> Result<(), Fault> {
        for Annotation { property, .. } in annotations {
            if !is_builtin_annotation(property) && !self.declared.contains(property) {
                self.declared.insert(property.clone());
                self.output.axiom(Axiom::Declaration(EntityKind::AnnotationProperty, property.clone()))?;
            }
        }
        Ok(())
    }
}
