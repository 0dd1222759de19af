//! Settles which properties are object, data and annotation properties.

use std::collections::{BTreeSet, VecDeque};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Hints;
use crate::owl::vocabulary::{BOTTOM_DATA_PROPERTY, BOTTOM_OBJECT_PROPERTY, OWL, is_builtin_annotation};
use crate::owl::{Argument, Axiom, EntityKind, Expression, Mention, Name, RuleAtom, RulePredicate, Term};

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
    /// Sorted.
    kinds: IndexMap<Name, PropertyKind, FxBuildHasher>,
    datatypes: BTreeSet<Name>,
    supers: FxHashMap<Name, BTreeSet<Name>>,
}

impl PropertyKinds {
    /// A declaration decides; failing that, use with a data range or with literals alone, or a
    /// place in the hierarchy of a property that is decided. All the rest are object properties.
    pub fn new(axioms: &[Axiom], hints: &Hints) -> Self {
        let mut this = Self::default();
        // Most axioms of a large ontology have no bearing, and each pass over them is slow.
        let is_of_names = |axiom: &&Axiom| {
            matches!(
                axiom,
                Axiom::Declaration(EntityKind::Class, _) | Axiom::SubClass(Expression::Name(_), Expression::Name(_))
            )
        };
        let axioms = Vec::from_iter(axioms.iter().filter(|axiom| !is_of_names(axiom)));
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
        for &axiom in &axioms {
            match axiom {
                Axiom::SubProperty(sub, sup) if sub.inverse == sup.inverse => links.push((&sub.name, &sup.name)),
                Axiom::EquivalentProperties(left, right) if left.inverse == right.inverse => {
                    links.extend([(&left.name, &right.name), (&right.name, &left.name)])
                }
                Axiom::Range(property, range) if this.is_data_range(range) => {
                    this.settle(&property.name, PropertyKind::Data)
                }
                Axiom::Rule(body, head) => this.settle_by_rule(&[&body[..], head].concat()),
                _ => {}
            }
        }
        let of_hints = || hints.asserted.iter().chain(&hints.asked).chain(&hints.empty);
        let expressions = || axioms.iter().flat_map(|axiom| axiom.expressions()).chain(of_hints());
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
        let mut mentioned = FxHashSet::default();
        let mut note = |mention| {
            if let Mention::Property(name) = mention {
                mentioned.insert(name);
            }
        };
        axioms.iter().for_each(|axiom| axiom.mentions(&mut note));
        of_hints().for_each(|expression| expression.mentions(&mut note));
        // Joining two individuals may bring a link and its denial together.
        let denied =
            hints.denied.iter().filter(|&name| hints.linking.contains(name) || hints.datatypes.contains_key(name));
        mentioned.extend(denied.map(String::as_str).filter(|name| !name.starts_with(OWL)));
        let with_facts = hints.linking.iter().chain(hints.datatypes.keys());
        let all_used: BTreeSet<_> = mentioned.iter().copied().chain(with_facts.map(String::as_str)).collect();
        for (bottom, kind) in
            [(BOTTOM_OBJECT_PROPERTY, PropertyKind::Object), (BOTTOM_DATA_PROPERTY, PropertyKind::Data)]
        {
            if all_used.contains(bottom) {
                this.settle(bottom, kind);
            }
        }
        for &name in
            mentioned.iter().filter(|&&name| hints.datatypes.contains_key(name) && !hints.linking.contains(name))
        {
            this.settle(name, PropertyKind::Data);
        }
        // Through an annotation property, as in `name ⊑ rdfs:label`, no kind is passed on.
        let mut linked = FxHashMap::<&Name, Vec<&Name>>::default();
        for (known, other) in links.iter().flat_map(|&(sub, sup)| [(sub, sup), (sup, sub)]) {
            linked.entry(known).or_default().push(other);
        }
        let mut pending = VecDeque::from_iter(links.iter().flat_map(|&(sub, sup)| [sub, sup]));
        while let Some(known) = pending.pop_front() {
            let Some(kind) = this.kind(known).filter(|&kind| kind != PropertyKind::Annotation) else { continue };
            for other in linked.remove(known).unwrap_or_default() {
                this.settle(other, kind);
                pending.push_back(other);
            }
        }
        for name in mentioned {
            this.settle(name, PropertyKind::Object);
        }
        this.kinds.sort_unstable_keys();
        this
    }

    /// A property is a data property if a rule gives it a literal, or a variable that a built-in takes.
    fn settle_by_rule(&mut self, atoms: &[RuleAtom]) {
        let builtins = atoms.iter().filter(|atom| matches!(atom.predicate, RulePredicate::Builtin(_)));
        let computed: Vec<_> = builtins.flat_map(|atom| &atom.arguments).collect();
        for atom in atoms {
            if let (RulePredicate::Property(property), [_, object]) = (&atom.predicate, &atom.arguments[..])
                && (matches!(object, Argument::Term(Term::Literal(_))) || computed.contains(&object))
            {
                self.settle(&property.name, PropertyKind::Data);
            }
        }
    }

    /// For a property that the TBox does not mention.
    pub(crate) fn add(&mut self, name: &str, kind: PropertyKind) {
        self.settle(name, kind);
        self.kinds.sort_unstable_keys();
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

    /// `sub`, and the properties that have all its values.
    pub fn superproperties<'a>(&'a self, sub: &'a str) -> indexmap::IndexSet<&'a str> {
        let (mut found, mut next) = (indexmap::IndexSet::from([sub]), 0);
        while let Some(&name) = found.get_index(next) {
            found.extend(self.supers.get(name).into_iter().flatten().map(String::as_str));
            next += 1;
        }
        found
    }

    /// Whether every value of `sub` is a value of `sup`.
    pub fn includes(&self, sup: &str, sub: &str) -> bool {
        sub == sup || self.supers.contains_key(sub) && self.superproperties(sub).contains(sup)
    }
}
