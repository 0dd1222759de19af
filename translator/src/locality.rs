//! The part of a TBox that can bear on some names: its *module* (Cuenca Grau, Horrocks, Kazakov and Sattler, JAIR 2008).
//!
//! An axiom is *local* if it holds whenever all other classes and properties are empty. A model of the axioms that are
//! not local becomes one of all by emptying those. So facts and a query that have just these names need no other axiom.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::owl::vocabulary::{NOTHING, THING, is_reserved_property};
use crate::owl::{Axiom, Characteristic, EntityKind, Expression, Name, Property, RuleAtom, RulePredicate};
use crate::{PropertyKind, PropertyKinds};

/// Finds the modules of one TBox, each in a time that follows its own size.
pub struct Modules {
    /// By class or property, the places of the axioms that mention it.
    mentioning: FxHashMap<Name, Vec<u32>>,
    /// The places of the axioms that are never local.
    global: Vec<u32>,
}

/// The classes and properties that need not be empty.
struct Signature<'a> {
    names: IndexSet<&'a str, FxBuildHasher>,
    kinds: &'a PropertyKinds,
}

fn each_name<'a>(axiom: &'a Axiom, mut visit: impl FnMut(&'a str)) {
    axiom.mentions(&mut |mention| mention.predicate().into_iter().for_each(&mut visit));
}

impl Modules {
    /// `kinds` are those of the `axioms`.
    pub fn new(axioms: &[Axiom], kinds: &PropertyKinds) -> Self {
        let (nothing, mut mentioning) =
            (Signature { names: IndexSet::default(), kinds }, FxHashMap::<&str, Vec<u32>>::default());
        let mut global = Vec::new();
        for (axiom, place) in axioms.iter().zip(0..) {
            if nothing.is_local(axiom) {
                each_name(axiom, |name| mentioning.entry(name).or_default().push(place));
            } else {
                global.push(place);
            }
        }
        Self { mentioning: mentioning.into_iter().map(|(name, places)| (name.to_owned(), places)).collect(), global }
    }

    /// The module for `names`, unless it has over `most` axioms. `axioms` and `kinds` are those that this was made of.
    pub fn of<'a>(
        &self,
        names: impl IntoIterator<Item = &'a str>,
        axioms: &'a [Axiom],
        kinds: &'a PropertyKinds,
        most: usize,
    ) -> Option<Vec<Axiom>> {
        let mut signature = Signature { names: names.into_iter().collect(), kinds };
        let (mut places, mut next) = (IndexSet::<u32, FxBuildHasher>::from_iter(self.global.iter().copied()), 0);
        places.iter().for_each(|&place| each_name(&axioms[place as usize], |name| _ = signature.names.insert(name)));
        while let Some(&name) = signature.names.get_index(next) {
            for &place in self.mentioning.get(name).into_iter().flatten() {
                let axiom = &axioms[place as usize];
                if !places.contains(&place) && !signature.is_local(axiom) {
                    places.insert(place);
                    each_name(axiom, |name| _ = signature.names.insert(name));
                }
            }
            if places.len() > most {
                return None;
            }
            next += 1;
        }
        places.sort_unstable();
        // An axiom that is left out may have settled the kind of a property.
        let declarations = signature.names.iter().filter_map(|&name| {
            let kind = match kinds.kind(name)? {
                PropertyKind::Object => EntityKind::ObjectProperty,
                PropertyKind::Data => EntityKind::DataProperty,
                PropertyKind::Annotation => EntityKind::AnnotationProperty,
            };
            Some(Axiom::Declaration(kind, name.to_owned()))
        });
        Some(declarations.chain(places.into_iter().map(|place| axioms[place as usize].clone())).collect())
    }
}

impl Signature<'_> {
    fn is_local(&self, axiom: &Axiom) -> bool {
        let are_disjoint = |classes: &[Expression]| classes.iter().filter(|class| !self.is_empty(class)).count() < 2;
        match axiom {
            Axiom::Declaration(EntityKind::Ontology, _) => false,
            Axiom::Declaration(_, name) => !self.names.contains(name.as_str()),
            Axiom::SubClass(sub, sup) => self.is_empty(sub) || self.is_universal(sup),
            Axiom::EquivalentClasses(left, right) => {
                self.is_empty(left) && self.is_empty(right) || self.is_universal(left) && self.is_universal(right)
            }
            Axiom::DisjointClasses(classes) => are_disjoint(classes),
            Axiom::DisjointUnion(name, parts) => {
                self.is_empty(&Expression::Name(name.clone())) && parts.iter().all(|part| self.is_empty(part))
            }
            Axiom::Characteristic(_, Characteristic::Reflexive) => false,
            Axiom::SubProperty(property, _)
            | Axiom::Domain(property, _)
            | Axiom::Range(property, _)
            | Axiom::Characteristic(property, _) => self.has_no_links(property),
            Axiom::Chain(links, _) => links.iter().any(|link| self.has_no_links(link)),
            Axiom::EquivalentProperties(left, right) => self.has_no_links(left) && self.has_no_links(right),
            Axiom::DisjointProperties(properties) => {
                properties.iter().filter(|its| !self.has_no_links(its)).count() < 2
            }
            Axiom::HasKey(class, _) => self.is_empty(class),
            Axiom::Rule(body, _) => body.iter().any(|atom| self.never_holds(atom)),
            Axiom::Import(_) | Axiom::DifferentIndividuals(_) | Axiom::Unread(_) => false,
        }
    }

    fn never_holds(&self, atom: &RuleAtom) -> bool {
        matches!(&atom.predicate, RulePredicate::Property(property) if self.has_no_links(property))
    }

    fn has_no_links(&self, property: &Property) -> bool {
        !self.names.contains(property.name.as_str()) && !is_reserved_property(&property.name)
    }

    /// Whether the filler of a restriction on `property` is a class. An unknown datatype looks like one.
    fn leads_to_individuals(&self, property: &Property) -> bool {
        self.kinds.kind(&property.name) == Some(PropertyKind::Object)
    }

    fn has_nobody_in(&self, property: &Property, filler: &Expression) -> bool {
        self.has_no_links(property) || self.leads_to_individuals(property) && self.is_empty(filler)
    }

    fn is_empty(&self, class: &Expression) -> bool {
        match class {
            Expression::Name(name) if name == NOTHING => true,
            Expression::Name(name) => {
                name != THING && !self.names.contains(name.as_str()) && !self.kinds.is_data_range(class)
            }
            Expression::Not(operand) => self.is_universal(operand),
            Expression::And(operands) => operands.iter().any(|operand| self.is_empty(operand)),
            Expression::Or(operands) => operands.iter().all(|operand| self.is_empty(operand)),
            Expression::Some(property, filler)
            | Expression::AtLeast(1.., property, filler)
            | Expression::Exactly(1.., property, filler) => self.has_nobody_in(property, filler),
            Expression::HasValue(property, _) | Expression::HasSelf(property) => self.has_no_links(property),
            _ => false,
        }
    }

    fn is_universal(&self, class: &Expression) -> bool {
        match class {
            Expression::Name(name) => name == THING,
            Expression::Not(operand) => self.is_empty(operand),
            Expression::And(operands) => operands.iter().all(|operand| self.is_universal(operand)),
            Expression::Or(operands) => operands.iter().any(|operand| self.is_universal(operand)),
            Expression::All(property, filler) => {
                self.has_no_links(property) || self.leads_to_individuals(property) && self.is_universal(filler)
            }
            Expression::AtMost(_, property, filler) | Expression::Exactly(0, property, filler) => {
                self.has_nobody_in(property, filler)
            }
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Document, Hints, read};

    #[test]
    fn a_module_has_what_its_names_imply_and_nothing_below_them() {
        let text = "Prefix(:=<urn:t#>) Ontology(SubClassOf(:Cat :Pet) SubClassOf(:Dog :Pet) SubClassOf(:Pet ObjectSomeValuesFrom(:of :Home))
            SubClassOf(ObjectSomeValuesFrom(:of :Farm) :Useful) SubClassOf(ObjectComplementOf(:Wild) :Tame))";
        let axioms =
            Vec::from_iter(read(&[Document::from_bytes("test", text)]).flat_map(|batch| batch.unwrap().axioms));
        let kinds = PropertyKinds::new(&axioms, &Hints::default());
        let module = Modules::new(&axioms, &kinds).of(["urn:t#Cat"], &axioms, &kinds, 9).unwrap();
        let logical = module.iter().filter(|axiom| !matches!(axiom, Axiom::Declaration(..)));
        assert_eq!(
            Vec::from_iter(logical.map(Axiom::to_string)),
            ["Cat SubClassOf Pet", "not Wild SubClassOf Tame", "Pet SubClassOf of some Home"]
        );
        assert!(Modules::new(&axioms, &kinds).of(["urn:t#Cat"], &axioms, &kinds, 2).is_none());
    }
}
