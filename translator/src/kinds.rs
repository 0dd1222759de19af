//! Settles which properties are object, data and annotation properties.

use std::collections::{BTreeMap, BTreeSet};

use crate::Hints;
use crate::owl::vocabulary::is_builtin_annotation;
use crate::owl::{Axiom, EntityKind, Expression, Mention, Name, Term};

/// The kind of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyKind {
    /// It relates individuals.
    Object,
    /// It gives individuals values.
    Data,
    /// It has no logical meaning.
    Annotation,
}

/// The kinds of the properties that a TBox mentions, and the datatypes that it defines.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PropertyKinds {
    kinds: BTreeMap<Name, PropertyKind>,
    datatypes: BTreeSet<Name>,
    supers: BTreeMap<Name, BTreeSet<Name>>,
}

impl PropertyKinds {
    /// A declaration decides; failing that, use with a data range or with literals alone, or a
    /// place in the hierarchy of a property that is decided. All the rest are object properties.
    pub fn new(axioms: &[Axiom], hints: &Hints) -> Self {
        let mut this = Self::default();
        let declared = |wanted: EntityKind| {
            axioms.iter().filter_map(move |axiom| match axiom {
                Axiom::Declaration(kind, name) if *kind == wanted => Some(name),
                _ => None,
            })
        };
        this.datatypes = declared(EntityKind::Datatype).cloned().collect();
        // A name that is defined as a data range is a datatype, declared or not.
        while let Some(name) = axioms.iter().find_map(|axiom| match axiom {
            Axiom::EquivalentClasses(left @ Expression::Name(name), right)
                if this.is_data_range(right) && !this.is_data_range(left) =>
            {
                Some(name)
            }
            _ => None,
        }) {
            this.datatypes.insert(name.clone());
        }
        for (entity, kind) in [
            (EntityKind::ObjectProperty, PropertyKind::Object),
            (EntityKind::DataProperty, PropertyKind::Data),
            (EntityKind::AnnotationProperty, PropertyKind::Annotation),
        ] {
            declared(entity).for_each(|name| this.settle(name, kind));
        }
        let mut links = Vec::new();
        for axiom in axioms {
            match axiom {
                Axiom::SubProperty(sub, sup) if sub.inverse == sup.inverse => links.push((&sub.name, &sup.name)),
                Axiom::EquivalentProperties(left, right) if left.inverse == right.inverse => {
                    links.extend([(&left.name, &right.name), (&right.name, &left.name)])
                }
                Axiom::Range(property, range) if this.is_data_range(range) => {
                    this.settle(&property.name, PropertyKind::Data)
                }
                _ => {}
            }
        }
        let expressions = || {
            axioms.iter().flat_map(Axiom::expressions).chain(&hints.asserted).chain(&hints.asked).chain(&hints.empty)
        };
        for expression in expressions() {
            expression.walk(&mut |part| match (part, part.restriction()) {
                (Expression::HasValue(property, Term::Literal(_)), _) => {
                    this.settle(&property.name, PropertyKind::Data)
                }
                (_, Some((property, filler))) if this.is_data_range(filler) => {
                    this.settle(&property.name, PropertyKind::Data)
                }
                _ => {}
            });
        }
        for &(sub, sup) in &links {
            this.supers.entry(sub.clone()).or_default().insert(sup.clone());
        }
        let mut mentioned = BTreeSet::new();
        let mut note = |mention| {
            if let Mention::Property(name) = mention {
                mentioned.insert(name);
            }
        };
        axioms.iter().for_each(|axiom| axiom.mentions(&mut note));
        expressions().for_each(|expression| expression.mentions(&mut note));
        for &name in
            mentioned.iter().filter(|&&name| hints.datatypes.contains_key(name) && !hints.linking.contains(name))
        {
            this.settle(name, PropertyKind::Data);
        }
        // Through an annotation property, as in `name ⊑ rdfs:label`, no kind is passed on.
        while let Some((name, kind)) =
            links.iter().flat_map(|&(sub, sup)| [(sub, sup), (sup, sub)]).find_map(|(known, other)| {
                let kind =
                    this.kind(known).filter(|&kind| kind != PropertyKind::Annotation && this.kind(other).is_none())?;
                Some((other, kind))
            })
        {
            this.settle(name, kind);
        }
        for name in mentioned {
            this.settle(name, PropertyKind::Object);
        }
        this
    }

    fn settle(&mut self, name: &str, kind: PropertyKind) {
        if self.kind(name).is_none() {
            self.kinds.insert(name.to_owned(), kind);
        }
    }

    /// The kind of a property, or `None` if only facts mention it.
    pub fn kind(&self, name: &str) -> Option<PropertyKind> {
        if is_builtin_annotation(name) { Some(PropertyKind::Annotation) } else { self.kinds.get(name).copied() }
    }

    /// The properties that the TBox mentions.
    pub fn iter(&self) -> impl Iterator<Item = (&Name, PropertyKind)> {
        self.kinds.iter().map(|(name, &kind)| (name, kind))
    }

    /// Whether `expression` is a data range.
    pub fn is_data_range(&self, expression: &Expression) -> bool {
        expression.is_data_range(&|name| self.datatypes.contains(name))
    }

    /// Whether every value of `sub` is a value of `sup`.
    pub fn includes(&self, sup: &str, sub: &str) -> bool {
        let mut found = indexmap::IndexSet::from([sub]);
        let mut next = 0;
        while let Some(&name) = found.get_index(next).filter(|&&name| name != sup) {
            found.extend(self.supers.get(name).into_iter().flatten().map(String::as_str));
            next += 1;
        }
        found.contains(sup)
    }
}
