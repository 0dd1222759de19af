//! Entailed triples about classes and properties.

use std::collections::BTreeSet;

use dlog_translator::PropertyKind;
use dlog_translator::owl::vocabulary::OWL;
use dlog_translator::owl::{Axiom, EntityKind, Expression, Name, Property, Term};

use super::{Binding, Schema};
use crate::Result;
use crate::lattice::{BOTTOM, Lattice, Position};
use crate::sparql::pattern::Node;
use crate::sparql::unsupported;
use crate::sparql::vocabulary::{relates_classes, reserved};

impl<'a> Schema<'a> {
    fn lattices(&self) -> Result<&[Lattice<'a>; 2]> {
        let hierarchy = self.reading.hierarchy()?;
        self.doubts.borrow_mut().extend(hierarchy.warnings.iter().cloned());
        Ok(self.lattices.get_or_init(|| [&hierarchy.classes, &hierarchy.properties].map(Lattice::new)))
    }

    /// As [`matches`](Self::matches), among names.
    pub(super) fn entailed(&self, [subject, predicate, object]: &[Node; 3]) -> Result<Vec<Binding>> {
        let bound = |node: &Node, name: &Name| match node {
            &Node::Variable(place) => Some(vec![(place, Term::Named(name.clone()))]),
            Node::Term(Term::Named(own)) => (own == name).then(Vec::new),
            _ => None,
        };
        let each =
            |node: &Node, names: BTreeSet<Name>| names.iter().filter_map(|name| bound(node, name)).collect::<Vec<_>>();
        let Node::Term(Term::Named(predicate)) = predicate else { return Ok(Vec::new()) };
        let relation = reserved(predicate).unwrap_or_default();
        let is_about_classes = relates_classes(predicate);
        match (subject, object) {
            (Node::Term(Term::Blank(_) | Term::Literal(_)), _) | (_, Node::Term(Term::Blank(_) | Term::Literal(_))) => {
                Ok(Vec::new())
            }
            (Node::Term(Term::Named(name)), Node::Term(Term::Named(kind)))
                if relation == "type" && reserved(kind) == Some("Class") =>
            {
                Ok(if self.classes()?.contains(name) { vec![Vec::new()] } else { Vec::new() })
            }
            (_, Node::Term(Term::Named(kind))) if relation == "type" => Ok(each(subject, self.of_kind(kind)?)),
            (Node::Class(left), Node::Class(right)) if is_about_classes => {
                // One solution that binds nothing, or none.
                if self.holds_between(left, relation, right)? { Ok(vec![Vec::new()]) } else { Ok(Vec::new()) }
            }
            (Node::Class(class), _) if is_about_classes => {
                Ok(each(object, self.related_classes(class, relation, true)?))
            }
            (_, Node::Class(class)) if is_about_classes => {
                Ok(each(subject, self.related_classes(class, relation, false)?))
            }
            (Node::Class(_), _) | (_, Node::Class(_)) => {
                Err(unsupported(format!("a class expression with <{predicate}>")))
            }
            (Node::Variable(_), Node::Term(Term::Named(name))) if is_about_classes => {
                let (classes, class) = (self.classes()?, Expression::Name(name.clone()));
                let found = self.related_classes(&class, relation, false)?.into_iter();
                Ok(each(subject, found.filter(|own| classes.contains(own) && classes.contains(name)).collect()))
            }
            _ => {
                let is_known = |name: &Name| -> Result<_> {
                    Ok(if is_about_classes {
                        self.classes()?.contains(name)
                    } else {
                        self.properties()?.contains_key(name)
                    })
                };
                let names = match subject {
                    Node::Term(Term::Named(name)) if is_known(name)? => vec![name],
                    Node::Variable(_) if is_about_classes => self.classes()?.iter().collect(),
                    Node::Variable(_) => self.properties()?.keys().collect(),
                    _ => Vec::new(),
                };
                let mut matches = Vec::new();
                for (name, binding) in names.into_iter().filter_map(|name| Some((name, bound(subject, name)?))) {
                    self.reading.engine.stored.meter().check()?;
                    let ends = each(object, self.related(name, predicate)?);
                    matches.extend(ends.into_iter().map(|end| [binding.clone(), end].concat()));
                }
                Ok(matches)
            }
        }
    }

    fn of_kind(&self, kind: &str) -> Result<BTreeSet<Name>> {
        let properties = |wanted: &[PropertyKind]| {
            let all = self.properties()?.iter().filter(|(name, kind)| wanted.contains(kind) && !name.starts_with(OWL));
            Ok(all.map(|(name, _)| name.clone()).collect())
        };
        let declared = |axiom: &Axiom| {
            if let Axiom::Declaration(EntityKind::Ontology, name) = axiom { Some(name.clone()) } else { None }
        };
        match reserved(kind).unwrap_or_default() {
            "Class" => self.classes().cloned(),
            "ObjectProperty" => properties(&[PropertyKind::Object]),
            "DatatypeProperty" => properties(&[PropertyKind::Data]),
            "AnnotationProperty" => properties(&[PropertyKind::Annotation]),
            "Property" => properties(&[PropertyKind::Object, PropertyKind::Data, PropertyKind::Annotation]),
            "Ontology" => Ok(self.reading.version.premises.tbox.axioms.iter().filter_map(declared).collect()),
            _ => Err(unsupported(format!("asking what is a <{kind}>"))),
        }
    }

    /// The objects that `predicate` has for the class or property `name`.
    fn related(&self, name: &str, predicate: &str) -> Result<BTreeSet<Name>> {
        let translation = self.reading.engine.translation()?;
        let (theory, property) = (&translation.theory, Property::named(name));
        let above = |class: Expression| self.related_classes(&class, "subClassOf", true);
        let is_object_property = theory.symbols.role(&property).is_some() || theory.properties.kind(name).is_none();
        match reserved(predicate).unwrap_or_default() {
            relation if relates_classes(predicate) => {
                self.related_classes(&Expression::Name(name.to_owned()), relation, true)
            }

            relation @ ("subPropertyOf" | "equivalentProperty") => {
                let [_, roles] = self.lattices()?;
                let Position { above, below } = roles.between(roles.place(name), roles.place(name));
                let places = above.into_iter().filter(|place| relation == "subPropertyOf" || below.contains(place));
                // Annotation properties are in no hierarchy, but may be below each other all the same.
                let told = theory.properties.iter().map(|(other, _)| other).filter(|other| {
                    theory.properties.includes(other, name)
                        && (relation == "subPropertyOf" || theory.properties.includes(name, other))
                });
                Ok(places.flat_map(|place| roles.groups[place]).chain(told).cloned().chain([name.to_owned()]).collect())
            }
            "inverseOf" => {
                let Some(own) = theory.symbols.role(&property) else { return Ok(BTreeSet::new()) };
                if theory.symbols.roles().any(|role| translation.is_derivable(role)) {
                    self.doubts.borrow_mut().insert("owl:inverseOf is found from the role inclusions alone".into());
                }
                let is_inverse =
                    |other| theory.roles.includes(own.inverse(), other) && theory.roles.includes(other, own.inverse());
                let names = theory.properties.iter().map(|(other, _)| other);
                Ok(names
                    .filter(|&other| theory.symbols.role(&Property::named(other)).is_some_and(is_inverse))
                    .cloned()
                    .collect())
            }
            "domain" if is_object_property => above(Expression::Some(property, Expression::thing().into())),
            "range" if is_object_property => above(Expression::Some(property.inverted(), Expression::thing().into())),
            relation @ ("domain" | "range") => self.told(name, relation == "domain"),
            _ => Err(unsupported(format!("<{predicate}> in a pattern"))),
        }
    }

    /// The stated domains or ranges of a data or annotation property and of those above it.
    fn told(&self, name: &str, is_domain: bool) -> Result<BTreeSet<Name>> {
        self.doubts
            .borrow_mut()
            .insert("for data and annotation properties, only stated domains and ranges are found".into());
        let (translation, mut found) = (self.reading.engine.translation()?, BTreeSet::new());
        for axiom in &self.reading.version.premises.tbox.axioms {
            if let (Axiom::Domain(sup, Expression::Name(class)), true)
            | (Axiom::Range(sup, Expression::Name(class)), false) = (axiom, is_domain)
                && translation.theory.properties.includes(&sup.name, name)
            {
                found.insert(class.clone());
            }
        }
        Ok(found)
    }

    /// The named classes that `class` has `relation` to; or unless `is_subject`, that have it to `class`.
    fn related_classes(&self, class: &Expression, relation: &str, is_subject: bool) -> Result<BTreeSet<Name>> {
        let [classes, _] = self.lattices()?;
        let class = if relation == "disjointWith" { &!class.clone() } else { class };
        let (Position { above, below }, doubts) = classes.position(self.reading, class)?;
        self.doubts.borrow_mut().extend(doubts);
        let places: Vec<_> = match relation {
            "equivalentClass" => above.intersection(&below).copied().collect(),
            "subClassOf" if is_subject => above.into_iter().collect(),
            _ => below.into_iter().chain([BOTTOM]).collect(),
        };
        let own = if let Expression::Name(name) = class { Some(name.clone()) } else { None };
        Ok(places.into_iter().flat_map(|place| classes.classes_at(place)).chain(own).collect())
    }

    fn holds_between(&self, left: &Expression, relation: &str, right: &Expression) -> Result<bool> {
        let (left, right) = (|| left.clone(), || right.clone());
        let counterexample = match relation {
            "subClassOf" => Expression::And(vec![left(), !right()]),
            "disjointWith" => Expression::And(vec![left(), right()]),
            _ => Expression::Or(vec![Expression::And(vec![left(), !right()]), Expression::And(vec![!left(), right()])]),
        };
        let verdict = self.reading.engine.is_satisfiable(&counterexample)?;
        self.doubts.borrow_mut().extend(verdict.warnings);
        Ok(!verdict.holds)
    }
}
