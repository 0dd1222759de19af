//! horned-owl's model of an ontology to our statements.

use std::collections::BTreeSet;

use horned_owl::model::{self as horned, Component, RcStr};
use rustc_hash::FxHashSet;

use super::Ontology;
use crate::owl::vocabulary::{DIFFERENT_FROM, LITERAL, SAME_AS, STRING, is_builtin_annotation};
use crate::owl::{
    Argument, Axiom, Characteristic, EntityKind, Expression, Fact, Literal, Property, RuleAtom, RulePredicate, Term,
};
use crate::read::error::{Fault, cardinality};
use crate::read::output::Output;
use crate::read::{MAX_NESTING, Statement, repairs};
use crate::rendering::Annotation;

pub(super) struct Converter<'a, 'b> {
    output: &'a mut Output<'b>,
    depth: usize,
    /// Those that have been declared so far.
    pub annotation_properties: FxHashSet<String>,
}

fn name(iri: &horned::IRI<RcStr>) -> String {
    repairs::original_name(iri)
}

fn object_property(expression: &horned::ObjectPropertyExpression<RcStr>) -> Property {
    match expression {
        horned::ObjectPropertyExpression::ObjectProperty(property) => Property::named(name(&property.0)),
        horned::ObjectPropertyExpression::InverseObjectProperty(property) => {
            Property::named(name(&property.0)).inverted()
        }
    }
}

fn object_properties(expressions: &[horned::ObjectPropertyExpression<RcStr>]) -> Vec<Property> {
    expressions.iter().map(object_property).collect()
}

fn property(iri: &horned::IRI<RcStr>) -> Property {
    Property::named(name(iri))
}

fn data_properties(properties: &[horned::DataProperty<RcStr>]) -> Vec<Property> {
    properties.iter().map(|each| property(&each.0)).collect()
}

fn literal(literal: &horned::Literal<RcStr>) -> Literal {
    match literal {
        horned::Literal::Simple { literal } => Literal::string(literal),
        horned::Literal::Language { literal, lang } => Literal::tagged(literal, lang),
        horned::Literal::Datatype { literal, datatype_iri } => Literal::typed(literal, name(datatype_iri)),
    }
}

fn value(value: &horned::Literal<RcStr>) -> Term {
    Term::Literal(literal(value))
}

fn data_range(range: &horned::DataRange<RcStr>) -> Expression {
    use horned::DataRange::*;
    match range {
        Datatype(datatype) => Expression::Name(name(&datatype.0)),
        DataIntersectionOf(ranges) => Expression::and(ranges.iter().map(data_range).collect()),
        DataUnionOf(ranges) => Expression::or(ranges.iter().map(data_range).collect()),
        DataComplementOf(range) => !data_range(range),
        DataOneOf(values) => Expression::one_of(values.iter().map(value).collect()),
        DatatypeRestriction(datatype, facets) => Expression::Facets(
            name(&datatype.0),
            facets.iter().map(|facet| (facet.f.as_ref().to_owned(), literal(&facet.l))).collect(),
        ),
    }
}

/// The filler of a data cardinality, with the unqualified one spelled as RDF spells it.
fn counted_range(range: &horned::DataRange<RcStr>) -> Box<Expression> {
    Box::new(match data_range(range) {
        Expression::Name(name) if name == LITERAL => Expression::thing(),
        qualified => qualified,
    })
}

impl<'a, 'b> Converter<'a, 'b> {
    pub fn new(output: &'a mut Output<'b>) -> Self {
        Self { output, depth: 0, annotation_properties: FxHashSet::default() }
    }

    pub fn ontology(mut self, Ontology { mut components, prefixes }: Ontology) -> Result<(), Fault> {
        for (name, namespace) in prefixes {
            self.output.push(Statement::Prefix(name, repairs::original_name(&namespace)))?;
        }
        // Sorted, so that a document always gives its axioms in the same order.
        components.sort();
        components.dedup();
        let (mut ontology_name, mut about_ontology) = (None, Vec::new());
        for horned::AnnotatedComponent { component, ann } in components {
            let annotations = self.annotations(&ann)?;
            match &component {
                Component::OntologyID(id) => ontology_name = id.iri.as_ref().map(name),
                Component::OntologyAnnotation(own) => {
                    let mut annotation = self.annotation(&own.0)?;
                    annotation.annotations.extend(annotations);
                    about_ontology.push(annotation);
                    continue;
                }
                _ => {}
            }
            self.output.annotations = annotations;
            self.component(&component)?;
        }
        self.output.annotations.clear();
        self.output.annotate_ontology(ontology_name, about_ontology)
    }
    pub fn component(&mut self, component: &Component<RcStr>) -> Result<(), Fault> {
        use Characteristic::*;
        let declare = |kind, iri| Axiom::Declaration(kind, name(iri));
        let characterise =
            |expression, characteristic| Axiom::Characteristic(object_property(expression), characteristic);
        let axiom = match component {
            Component::OntologyID(id) => {
                return id
                    .iri
                    .iter()
                    .chain(&id.viri)
                    .try_for_each(|iri| self.output.axiom(declare(EntityKind::Ontology, iri)));
            }
            Component::DocIRI(_) | Component::OntologyAnnotation(_) => return Ok(()),
            Component::Import(import) => Axiom::Import(name(&import.0)),
            Component::DeclareClass(entity) => declare(EntityKind::Class, &entity.0.0),
            Component::DeclareDatatype(entity) => declare(EntityKind::Datatype, &entity.0.0),
            Component::DeclareObjectProperty(entity) => declare(EntityKind::ObjectProperty, &entity.0.0),
            Component::DeclareDataProperty(entity) => declare(EntityKind::DataProperty, &entity.0.0),
            Component::DeclareAnnotationProperty(entity) => {
                self.annotation_properties.insert(name(&entity.0.0));
                declare(EntityKind::AnnotationProperty, &entity.0.0)
            }

            Component::SubClassOf(axiom) => Axiom::SubClass(self.class(&axiom.sub)?, self.class(&axiom.sup)?),
            Component::EquivalentClasses(axiom) => {
                let classes = self.classes(&axiom.0)?;
                return self.output.equivalent(&classes, Axiom::EquivalentClasses);
            }
            Component::DisjointClasses(axiom) => Axiom::DisjointClasses(self.classes(&axiom.0)?),
            Component::DisjointUnion(axiom) => Axiom::DisjointUnion(name(&axiom.0.0), self.classes(&axiom.1)?),
            Component::DatatypeDefinition(axiom) => {
                Axiom::EquivalentClasses(Expression::Name(name(&axiom.kind.0)), data_range(&axiom.range))
            }
            Component::HasKey(axiom) => {
                let key = axiom.vpe.iter().map(|part| match part {
                    horned::PropertyExpression::ObjectPropertyExpression(part) => object_property(part),
                    horned::PropertyExpression::DataProperty(part) => property(&part.0),
                    horned::PropertyExpression::AnnotationProperty(part) => property(&part.0),
                });
                Axiom::HasKey(self.class(&axiom.ce)?, key.collect())
            }

            Component::SubObjectPropertyOf(axiom) => match &axiom.sub {
                horned::SubObjectPropertyExpression::ObjectPropertyChain(chain) => {
                    Axiom::Chain(object_properties(chain), object_property(&axiom.sup))
                }
                horned::SubObjectPropertyExpression::ObjectPropertyExpression(sub) => {
                    Axiom::SubProperty(object_property(sub), object_property(&axiom.sup))
                }
            },
            Component::SubDataPropertyOf(axiom) => Axiom::SubProperty(property(&axiom.sub.0), property(&axiom.sup.0)),
            Component::SubAnnotationPropertyOf(axiom) => {
                Axiom::SubProperty(property(&axiom.sub.0), property(&axiom.sup.0))
            }
            Component::EquivalentObjectProperties(axiom) => {
                return self.output.equivalent(&object_properties(&axiom.0), Axiom::EquivalentProperties);
            }
            Component::EquivalentDataProperties(axiom) => {
                return self.output.equivalent(&data_properties(&axiom.0), Axiom::EquivalentProperties);
            }
            Component::InverseObjectProperties(axiom) => {
                Axiom::EquivalentProperties(property(&axiom.0.0), property(&axiom.1.0).inverted())
            }
            Component::DisjointObjectProperties(axiom) => Axiom::DisjointProperties(object_properties(&axiom.0)),
            Component::DisjointDataProperties(axiom) => Axiom::DisjointProperties(data_properties(&axiom.0)),
            Component::ObjectPropertyDomain(axiom) => {
                Axiom::Domain(object_property(&axiom.ope), self.class(&axiom.ce)?)
            }
            Component::DataPropertyDomain(axiom) => Axiom::Domain(property(&axiom.dp.0), self.class(&axiom.ce)?),
            Component::AnnotationPropertyDomain(axiom) => {
                Axiom::Domain(property(&axiom.ap.0), Expression::Name(name(&axiom.iri)))
            }
            Component::ObjectPropertyRange(axiom) => Axiom::Range(object_property(&axiom.ope), self.class(&axiom.ce)?),
            Component::DataPropertyRange(axiom) => Axiom::Range(property(&axiom.dp.0), data_range(&axiom.dr)),
            Component::AnnotationPropertyRange(axiom) => {
                Axiom::Range(property(&axiom.ap.0), Expression::Name(name(&axiom.iri)))
            }
            Component::FunctionalDataProperty(axiom) => Axiom::Characteristic(property(&axiom.0.0), Functional),
            Component::FunctionalObjectProperty(axiom) => characterise(&axiom.0, Functional),
            Component::InverseFunctionalObjectProperty(axiom) => characterise(&axiom.0, InverseFunctional),
            Component::TransitiveObjectProperty(axiom) => characterise(&axiom.0, Transitive),
            Component::SymmetricObjectProperty(axiom) => characterise(&axiom.0, Symmetric),
            Component::AsymmetricObjectProperty(axiom) => characterise(&axiom.0, Asymmetric),
            Component::ReflexiveObjectProperty(axiom) => characterise(&axiom.0, Reflexive),
            Component::IrreflexiveObjectProperty(axiom) => characterise(&axiom.0, Irreflexive),

            Component::Rule(rule) => Axiom::Rule(self.atoms(&rule.body)?, self.atoms(&rule.head)?),
            Component::DifferentIndividuals(axiom) => Axiom::DifferentIndividuals(self.individuals(&axiom.0)?),
            Component::SameIndividual(axiom) => {
                let names = self.individuals(&axiom.0)?;
                return self.output.links(SAME_AS, &names);
            }
            Component::DeclareNamedIndividual(entity) => {
                return self.output.fact(Fact::Member(Expression::thing(), Term::Named(name(&entity.0.0))));
            }
            Component::ClassAssertion(fact) => {
                let member = Fact::Member(self.class(&fact.ce)?, self.individual(&fact.i)?);
                return self.output.fact(member);
            }
            Component::ObjectPropertyAssertion(fact) => return self.object_link(true, &fact.ope, &fact.from, &fact.to),
            Component::NegativeObjectPropertyAssertion(fact) => {
                return self.object_link(false, &fact.ope, &fact.from, &fact.to);
            }
            Component::DataPropertyAssertion(fact) => {
                return self.link(true, property(&fact.dp.0), &fact.from, value(&fact.to));
            }
            Component::NegativeDataPropertyAssertion(fact) => {
                return self.link(false, property(&fact.dp.0), &fact.from, value(&fact.to));
            }
            Component::AnnotationAssertion(assertion) => return self.annotation_assertion(assertion),
        };
        self.output.axiom(axiom)
    }

    fn object_link(
        &mut self,
        holds: bool,
        role: &horned::ObjectPropertyExpression<RcStr>,
        from: &horned::Individual<RcStr>,
        to: &horned::Individual<RcStr>,
    ) -> Result<(), Fault> {
        let to = self.individual(to)?;
        self.link(holds, object_property(role), from, to)
    }

    fn link(
        &mut self,
        holds: bool,
        property: Property,
        from: &horned::Individual<RcStr>,
        to: Term,
    ) -> Result<(), Fault> {
        let from = self.individual(from)?;
        self.output.fact(Fact::link(holds, property, from, to))
    }

    fn annotation_assertion(&mut self, assertion: &horned::AnnotationAssertion<RcStr>) -> Result<(), Fault> {
        let property: &str = &assertion.ann.ap.0;
        let has_datatype = matches!(&assertion.ann.av,
            horned::AnnotationValue::Literal(horned::Literal::Datatype { datatype_iri, .. }) if &**datatype_iri != STRING);
        if self.output.document.drops(property)
            && !has_datatype
            && (is_builtin_annotation(property) || self.annotation_properties.contains(property))
        {
            return Ok(());
        }
        let subject = match &assertion.subject {
            horned::AnnotationSubject::IRI(iri) => Term::Named(name(iri)),
            horned::AnnotationSubject::AnonymousIndividual(blank) => self.blank(blank)?,
        };
        let Annotation { property, value, annotations } = self.annotation(&assertion.ann)?;
        self.output.annotations.extend(annotations);
        self.output.fact(Fact::Link(property, subject, value))
    }

    fn annotation(&mut self, annotation: &horned::Annotation<RcStr>) -> Result<Annotation, Fault> {
        let value = match &annotation.av {
            horned::AnnotationValue::Literal(text) => value(text),
            horned::AnnotationValue::IRI(iri) => Term::Named(name(iri)),
            horned::AnnotationValue::AnonymousIndividual(blank) => self.blank(blank)?,
        };
        Ok(Annotation { property: name(&annotation.ap.0), value, annotations: self.annotations(&annotation.ann)? })
    }

    fn annotations(&mut self, annotations: &BTreeSet<horned::Annotation<RcStr>>) -> Result<Vec<Annotation>, Fault> {
        annotations.iter().map(|annotation| self.annotation(annotation)).collect()
    }

    fn blank(&mut self, blank: &horned::AnonymousIndividual<RcStr>) -> Result<Term, Fault> {
        self.output.blank(blank.0.trim_start_matches("_:"))
    }

    fn individual(&mut self, individual: &horned::Individual<RcStr>) -> Result<Term, Fault> {
        match individual {
            horned::Individual::Named(named) => Ok(Term::Named(name(&named.0))),
            horned::Individual::Anonymous(blank) => self.blank(blank),
        }
    }

    fn individuals(&mut self, individuals: &[horned::Individual<RcStr>]) -> Result<Vec<Term>, Fault> {
        individuals.iter().map(|individual| self.individual(individual)).collect()
    }

    fn classes(&mut self, classes: &[horned::ClassExpression<RcStr>]) -> Result<Vec<Expression>, Fault> {
        classes.iter().map(|class| self.class(class)).collect()
    }

    fn class(&mut self, class: &horned::ClassExpression<RcStr>) -> Result<Expression, Fault> {
        use horned::ClassExpression::*;
        if self.depth > MAX_NESTING {
            return Err(Fault::too_deep());
        }
        self.depth += 1;
        let document = self.output.document;
        let bound = |n: &u32| cardinality(&n.to_string()).map_err(|fault| fault.at(document.find(&n.to_string())));
        let expression = match class {
            Class(class) => Expression::Name(name(&class.0)),
            ObjectIntersectionOf(operands) => Expression::and(self.classes(operands)?),
            ObjectUnionOf(operands) => Expression::or(self.classes(operands)?),
            ObjectComplementOf(operand) => !self.class(operand)?,
            ObjectOneOf(individuals) => Expression::one_of(self.individuals(individuals)?),
            ObjectSomeValuesFrom { ope, bce } => Expression::Some(object_property(ope), self.class(bce)?.into()),
            ObjectAllValuesFrom { ope, bce } => Expression::All(object_property(ope), self.class(bce)?.into()),
            ObjectHasValue { ope, i } => Expression::HasValue(object_property(ope), self.individual(i)?),
            ObjectHasSelf(ope) => Expression::HasSelf(object_property(ope)),
            ObjectMinCardinality { n, ope, bce } => {
                Expression::AtLeast(bound(n)?, object_property(ope), self.class(bce)?.into())
            }
            ObjectMaxCardinality { n, ope, bce } => {
                Expression::AtMost(bound(n)?, object_property(ope), self.class(bce)?.into())
            }
            ObjectExactCardinality { n, ope, bce } => {
                Expression::Exactly(bound(n)?, object_property(ope), self.class(bce)?.into())
            }
            DataSomeValuesFrom { dp, dr } => Expression::Some(property(&dp.0), data_range(dr).into()),
            DataAllValuesFrom { dp, dr } => Expression::All(property(&dp.0), data_range(dr).into()),
            DataHasValue { dp, l } => Expression::HasValue(property(&dp.0), value(l)),
            DataMinCardinality { n, dp, dr } => Expression::AtLeast(bound(n)?, property(&dp.0), counted_range(dr)),
            DataMaxCardinality { n, dp, dr } => Expression::AtMost(bound(n)?, property(&dp.0), counted_range(dr)),
            DataExactCardinality { n, dp, dr } => Expression::Exactly(bound(n)?, property(&dp.0), counted_range(dr)),
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn atoms(&mut self, atoms: &[horned::Atom<RcStr>]) -> Result<Vec<RuleAtom>, Fault> {
        atoms.iter().map(|atom| self.atom(atom)).collect()
    }

    fn atom(&mut self, atom: &horned::Atom<RcStr>) -> Result<RuleAtom, Fault> {
        use horned::Atom::*;
        let data = |argument: &horned::DArgument<RcStr>| match argument {
            horned::DArgument::Literal(constant) => Argument::Term(value(constant)),
            horned::DArgument::Variable(variable) => Argument::Variable(name(&variable.0)),
        };
        let (predicate, arguments) = match atom {
            BuiltInAtom { pred, args } => (RulePredicate::Builtin(name(pred)), args.iter().map(data).collect()),
            ClassAtom { pred, arg } => (RulePredicate::Class(self.class(pred)?), self.arguments([arg])?),
            DataRangeAtom { pred, arg } => (RulePredicate::Class(data_range(pred)), vec![data(arg)]),
            DataPropertyAtom { pred, args } => {
                (RulePredicate::Property(property(&pred.0)), vec![data(&args.0), data(&args.1)])
            }
            ObjectPropertyAtom { pred, args } => {
                (RulePredicate::Property(object_property(pred)), self.arguments([&args.0, &args.1])?)
            }
            SameIndividualAtom(a, b) => (RulePredicate::Property(Property::named(SAME_AS)), self.arguments([a, b])?),
            DifferentIndividualsAtom(a, b) => {
                (RulePredicate::Property(Property::named(DIFFERENT_FROM)), self.arguments([a, b])?)
            }
        };
        Ok(RuleAtom { predicate, arguments })
    }

    fn arguments<const N: usize>(&mut self, arguments: [&horned::IArgument<RcStr>; N]) -> Result<Vec<Argument>, Fault> {
        let convert = |argument: &horned::IArgument<RcStr>| match argument {
            horned::IArgument::Individual(individual) => self.individual(individual).map(Argument::Term),
            horned::IArgument::Variable(variable) => Ok(Argument::Variable(name(&variable.0))),
        };
        arguments.into_iter().map(convert).collect()
    }
}
