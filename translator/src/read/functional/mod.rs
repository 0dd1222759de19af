//! A quick path for functional syntax, which reads the statements that make up nearly all of a large ontology.
//!
//! It gives what horned-owl would, many times as fast. Whatever it is not sure of, an error included, it
//! leaves in the text for horned-owl to read.

pub(super) mod blocks;
#[cfg(test)]
mod tests;
mod tokens;

use std::collections::BTreeSet;

use horned_owl::model::{
    self as horned, AnnotatedComponent, Annotation, AnnotationSubject, AnnotationValue, Class, ClassExpression,
    Component, Individual, NamedIndividual, ObjectProperty, ObjectPropertyExpression, RcStr,
};

use crate::owl::vocabulary::THING;
use tokens::{Tokens, new_iri};

/// What nests more deeply is left to horned-owl, and to the limits on it.
const MAX_DEPTH: usize = 32;

/// The prefixes that a document declares, each with its namespace.
pub(super) struct Header(Vec<(String, String)>);

impl Header {
    fn of(text: &str) -> Option<Self> {
        let mut parser = Parser { tokens: Tokens::new(text), depth: 0 };
        parser.header()?;
        Some(Self(parser.tokens.prefixes.iter().map(|(&name, &namespace)| (name.into(), namespace.into())).collect()))
    }
}

/// Where in its document some text begins.
#[derive(Clone, Copy)]
pub(super) enum Position<'a> {
    Start,
    /// Between two statements.
    Inside(&'a Header),
}

/// Some text without the statements that were taken from it.
pub(super) struct Remainder {
    pub text: String,
    ends_between_statements: bool,
}

/// Gives `take` each statement of `text` that it can read.
pub(super) fn take_common<E>(
    text: &str,
    position: Position<'_>,
    mut take: impl FnMut(AnnotatedComponent<RcStr>) -> Result<(), E>,
) -> Result<Remainder, E> {
    let mut parser = Parser { tokens: Tokens::new(text), depth: 0 };
    match position {
        Position::Start if parser.header().is_none() => {
            return Ok(Remainder { text: text.to_owned(), ends_between_statements: false });
        }
        Position::Start => {}
        Position::Inside(Header(prefixes)) => {
            parser.tokens.prefixes.extend(prefixes.iter().map(|(name, namespace)| (name.as_str(), namespace.as_str())))
        }
    }
    // The text up to `copied` is dealt with, and that from there to `kept` stays.
    let (mut rest, mut copied, mut kept) = (String::new(), 0, 0);
    // The first stays, so that what belongs before all statements is still an error after it.
    let (mut open_brackets, mut is_first) = (1, matches!(position, Position::Start));
    while let Some(next) = parser.tokens.peek().filter(|_| open_brackets > 0) {
        let start = parser.tokens.offset;
        if open_brackets == 1
            && let Some(component) = parser.statement()
        {
            if !std::mem::take(&mut is_first) {
                take(component)?;
                if kept > copied {
                    rest.extend([&text[copied..kept], " "]);
                }
                // horned-owl is slow even on comments.
                parser.tokens.peek();
                copied = parser.tokens.offset;
            }
        } else {
            (parser.tokens.offset, parser.depth) = (start, 0);
            parser.tokens.skip();
            open_brackets += i64::from(next == b'(') - i64::from(next == b')');
        }
        kept = parser.tokens.offset;
    }
    // A string that does not end is passed as one token, inside the brackets of its statement.
    Ok(Remainder { text: rest + &text[copied..], ends_between_statements: open_brackets == 1 && !is_first })
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    depth: usize,
}

impl Parser<'_> {
    /// The prefixes, and `Ontology(`.
    fn header(&mut self) -> Option<()> {
        loop {
            match self.tokens.keyword()? {
                "Prefix" => self.tokens.prefix()?,
                "Ontology" => return Some(()),
                _ => return None,
            }
        }
    }

    fn statement(&mut self) -> Option<AnnotatedComponent<RcStr>> {
        let (keyword, ann) = (self.tokens.keyword()?, self.annotations()?);
        let component = match keyword {
            "Declaration" => self.entity()?,
            "SubClassOf" => horned::SubClassOf { sub: self.class()?, sup: self.class()? }.into(),
            "EquivalentClasses" => horned::EquivalentClasses(self.classes()?).into(),
            "DisjointClasses" => horned::DisjointClasses(self.classes()?).into(),
            "SubObjectPropertyOf" => {
                let sub = horned::SubObjectPropertyExpression::ObjectPropertyExpression(self.role()?);
                horned::SubObjectPropertyOf { sub, sup: self.role()? }.into()
            }
            "ObjectPropertyDomain" => horned::ObjectPropertyDomain { ope: self.role()?, ce: self.class()? }.into(),
            "ObjectPropertyRange" => horned::ObjectPropertyRange { ope: self.role()?, ce: self.class()? }.into(),
            "DataPropertyDomain" => horned::DataPropertyDomain { dp: self.data_property()?, ce: self.class()? }.into(),
            "DataPropertyRange" => {
                let dp = self.data_property()?;
                horned::DataPropertyRange { dp, dr: horned::Datatype(self.tokens.iri()?).into() }.into()
            }
            "ClassAssertion" => horned::ClassAssertion { ce: self.class()?, i: self.individual()? }.into(),
            "ObjectPropertyAssertion" => {
                horned::ObjectPropertyAssertion { ope: self.role()?, from: self.individual()?, to: self.individual()? }
                    .into()
            }
            "DataPropertyAssertion" => {
                let (dp, from) = (self.data_property()?, self.individual()?);
                horned::DataPropertyAssertion { dp, from, to: self.tokens.literal()? }.into()
            }
            "AnnotationAssertion" => {
                let (ap, subject) = (horned::AnnotationProperty(self.tokens.iri()?), self.tokens.iri()?);
                let ann = Annotation { ap, av: self.annotation_value()?, ann: BTreeSet::new() };
                horned::AnnotationAssertion { subject: AnnotationSubject::IRI(subject), ann }.into()
            }
            _ => return None,
        };
        self.tokens.expect(b')').map(|()| AnnotatedComponent { component, ann })
    }

    fn entity(&mut self) -> Option<Component<RcStr>> {
        let (kind, iri) = (self.tokens.keyword()?, self.tokens.iri()?);
        self.tokens.expect(b')')?;
        Some(match kind {
            "Class" => horned::DeclareClass(Class(iri)).into(),
            "ObjectProperty" => horned::DeclareObjectProperty(ObjectProperty(iri)).into(),
            "DataProperty" => horned::DeclareDataProperty(horned::DataProperty(iri)).into(),
            "AnnotationProperty" => horned::DeclareAnnotationProperty(horned::AnnotationProperty(iri)).into(),
            "NamedIndividual" => horned::DeclareNamedIndividual(NamedIndividual(iri)).into(),
            _ => return None,
        })
    }

    /// Those that have none of their own.
    fn annotations(&mut self) -> Option<BTreeSet<Annotation<RcStr>>> {
        let mut annotations = BTreeSet::new();
        loop {
            let start = self.tokens.offset;
            if self.tokens.peek()? != b'A' || self.tokens.keyword() != Some("Annotation") {
                self.tokens.offset = start;
                return Some(annotations);
            }
            let ap = horned::AnnotationProperty(self.tokens.iri()?);
            annotations.insert(Annotation { ap, av: self.annotation_value()?, ann: BTreeSet::new() });
            self.tokens.expect(b')')?;
        }
    }

    fn annotation_value(&mut self) -> Option<AnnotationValue<RcStr>> {
        match self.tokens.peek()? {
            b'"' => self.tokens.literal().map(AnnotationValue::Literal),
            _ => self.tokens.iri().map(AnnotationValue::IRI),
        }
    }

    fn individual(&mut self) -> Option<Individual<RcStr>> {
        Some(NamedIndividual(self.tokens.iri()?).into())
    }

    fn data_property(&mut self) -> Option<horned::DataProperty<RcStr>> {
        self.tokens.iri().map(horned::DataProperty)
    }

    fn role(&mut self) -> Option<ObjectPropertyExpression<RcStr>> {
        match self.tokens.keyword() {
            None => Some(ObjectProperty(self.tokens.iri()?).into()),
            Some("ObjectInverseOf") => {
                let inverse = ObjectPropertyExpression::InverseObjectProperty(ObjectProperty(self.tokens.iri()?));
                self.tokens.expect(b')').map(|()| inverse)
            }
            Some(_) => None,
        }
    }

    /// Two or more, up to a closing bracket.
    fn classes(&mut self) -> Option<Vec<ClassExpression<RcStr>>> {
        let mut classes = vec![self.class()?, self.class()?];
        while self.tokens.peek()? != b')' {
            classes.push(self.class()?);
        }
        Some(classes)
    }

    fn filler(&mut self) -> Option<Box<ClassExpression<RcStr>>> {
        self.class().map(Box::new)
    }

    fn optional_filler(&mut self) -> Option<Box<ClassExpression<RcStr>>> {
        if self.tokens.peek()? == b')' { Some(Box::new(Class(new_iri(THING)).into())) } else { self.filler() }
    }

    fn class(&mut self) -> Option<ClassExpression<RcStr>> {
        use ClassExpression::*;
        let Some(keyword) = self.tokens.keyword() else { return Some(horned::Class(self.tokens.iri()?).into()) };
        self.depth += 1;
        let class = match keyword {
            _ if self.depth > MAX_DEPTH => return None,
            "ObjectIntersectionOf" => ObjectIntersectionOf(self.classes()?),
            "ObjectUnionOf" => ObjectUnionOf(self.classes()?),
            "ObjectComplementOf" => ObjectComplementOf(self.filler()?),
            "ObjectSomeValuesFrom" => ObjectSomeValuesFrom { ope: self.role()?, bce: self.filler()? },
            "ObjectAllValuesFrom" => ObjectAllValuesFrom { ope: self.role()?, bce: self.filler()? },
            "ObjectHasValue" => ObjectHasValue { ope: self.role()?, i: self.individual()? },
            "ObjectMinCardinality" => {
                ObjectMinCardinality { n: self.tokens.number()?, ope: self.role()?, bce: self.optional_filler()? }
            }
            "ObjectMaxCardinality" => {
                ObjectMaxCardinality { n: self.tokens.number()?, ope: self.role()?, bce: self.optional_filler()? }
            }
            "ObjectExactCardinality" => {
                ObjectExactCardinality { n: self.tokens.number()?, ope: self.role()?, bce: self.optional_filler()? }
            }
            _ => return None,
        };
        self.depth -= 1;
        self.tokens.expect(b')').map(|()| class)
    }
}
