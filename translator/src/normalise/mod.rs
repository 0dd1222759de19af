//! Axioms to the SHIQ normal form: unary clauses, edge clauses, at-least and at-most
//! restrictions. The entry point is [`normalise`].
//!
//! `concepts` brings expressions to negation normal form, `clausify` turns that into clauses, and
//! `beyond` and `data` deal with what SHIQ lacks. What a query has `asked` for comes last.

mod asked;
mod beyond;
mod clausify;
mod concepts;
mod data;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Hints;
use crate::kinds::{PropertyKind, PropertyKinds};
use crate::logic::{
    Clause, Concept, ConceptKind, Node, NodeId, Origin, PairConstraint, Role, RoleBox, RoleKind, Spoke, Theory, Values,
};
use crate::owl::vocabulary::{LITERAL, is_reserved_property};
use crate::owl::{Axiom, Characteristic, EntityKind, Expression, Name, Property};

pub(crate) fn normalise(axioms: &[Axiom], hints: &Hints) -> Theory {
    let theory = Theory { properties: PropertyKinds::new(axioms, hints), ..Theory::default() };
    let mut normaliser = Normaliser {
        theory,
        axioms,
        hints,
        source: String::new(),
        converted: FxHashMap::default(),
        defined: FxHashSet::default(),
        datatypes: FxHashMap::default(),
        concluded_values: IndexMap::new(),
        tested_values: IndexMap::new(),
    };
    normaliser.role_box();
    normaliser.datatype_definitions();
    for (index, axiom) in axioms.iter().enumerate() {
        if !normaliser.is_about_annotations(axiom) {
            normaliser.start(|| axiom.to_string());
            normaliser.axiom(axiom, &Origin::axiom(index));
        }
    }
    for class in &hints.asserted {
        normaliser.start(|| class.to_string());
        // Asserted(C) ⊑ C
        let name = normaliser.theory.symbols.add_concept(ConceptKind::Asserted(class.clone()));
        let node = normaliser.concept(class, true);
        normaliser.assert(vec![name.lit(false)], &[node], &Origin::default());
    }
    for class in &hints.empty {
        normaliser.start(|| class.to_string());
        normaliser.include(class, &Expression::nothing(), &Origin::default());
    }
    normaliser.facts_beyond_shiq();
    normaliser.add_asked();
    normaliser.relate_nominals();
    normaliser.relate_values();
    normaliser.theory
}

struct Normaliser<'a> {
    theory: Theory,
    axioms: &'a [Axiom],
    hints: &'a Hints,
    /// The axiom or expression at hand, for messages.
    source: String,
    /// The compound fillers in the axiom at hand, by sign. An exact cardinality uses its
    /// filler with both signs, which would double the work at every level of nesting.
    converted: FxHashMap<(Expression, bool), NodeId>,
    defined: FxHashSet<Concept>,
    datatypes: FxHashMap<&'a str, &'a Expression>,
    /// The data restrictions that occur positively, with their concept and where they stand.
    concluded_values: IndexMap<Values, (Concept, String)>,
    /// Likewise those that occur negatively.
    tested_values: IndexMap<Values, (Concept, String)>,
}

impl Normaliser<'_> {
    fn start(&mut self, source: impl FnOnce() -> String) {
        self.converted.clear();
        self.source = source();
        if let Some((cut, _)) = self.source.char_indices().nth(300) {
            self.source.replace_range(cut.., " …");
        }
    }

    fn kind(&self, property: &Property) -> Option<PropertyKind> {
        self.theory.properties.kind(&property.name)
    }

    fn is_role(&self, property: &Property) -> bool {
        self.kind(property) == Some(PropertyKind::Object) && !is_reserved_property(&property.name)
    }

    fn is_about_annotations(&self, axiom: &Axiom) -> bool {
        matches!(
            axiom,
            Axiom::SubProperty(..)
                | Axiom::EquivalentProperties(..)
                | Axiom::Domain(..)
                | Axiom::Range(..)
                | Axiom::Characteristic(..)
        ) && axiom.properties().into_iter().any(|property| self.kind(property) == Some(PropertyKind::Annotation))
    }

    fn role(&mut self, property: &Property) -> Role {
        let role = self.theory.symbols.add_role(RoleKind::Named(property.name.clone()));
        if property.inverse { role.inverse() } else { role }
    }

    fn role_box(&mut self) {
        let (mut inclusions, mut transitive, mut chains) = (Vec::new(), Vec::new(), Vec::new());
        for (index, axiom) in self.axioms.iter().enumerate() {
            if !axiom.properties().into_iter().all(|property| self.is_role(property)) {
                continue;
            }
            let roles: Vec<_> = axiom.properties().into_iter().map(|property| self.role(property)).collect();
            let origin = Origin::axiom(index);
            match (axiom, roles.as_slice()) {
                (Axiom::SubProperty(..), &[sub, sup]) => inclusions.push((sub, sup, origin)),
                (Axiom::EquivalentProperties(..), &[left, right]) => {
                    inclusions.extend([(left, right, origin.clone()), (right, left, origin)])
                }
                (Axiom::Characteristic(_, Characteristic::Symmetric), &[role]) => {
                    inclusions.push((role, role.inverse(), origin))
                }
                (Axiom::Characteristic(_, Characteristic::Transitive), &[role]) => transitive.push((role, origin)),
                (Axiom::Chain(..), &[first, second, sup]) if first == sup && second == sup => {
                    transitive.push((sup, origin))
                }
                (Axiom::Chain(..), [chain @ .., sup]) => chains.push((chain.to_vec(), *sup, origin)),
                _ => {}
            }
        }
        self.theory.roles = RoleBox::new(&inclusions, &transitive, &chains);
        for (sub, sup, origin) in inclusions {
            let spoke = Spoke { requires: vec![sub], concludes: vec![sup], classes: Vec::new() };
            self.theory.clauses.extend(Clause::new(Vec::new(), vec![spoke], origin));
        }
    }

    fn axiom(&mut self, axiom: &Axiom, origin: &Origin) {
        let properties = axiom.properties();
        let all_roles = properties.iter().all(|property| self.is_role(property));
        let is_reserved = properties.iter().any(|property| is_reserved_property(&property.name));
        let (thing, literal) = (Expression::thing(), || Box::new(Expression::Name(LITERAL.into())));
        match axiom {
            Axiom::Declaration(EntityKind::Class, name) => _ = self.concept(&Expression::Name(name.clone()), true),
            Axiom::Declaration(..) | Axiom::Import(_) | Axiom::DifferentIndividuals(_) => {}
            Axiom::SubProperty(_, sup)
                if sup.name.ends_with("#topObjectProperty") || sup.name.ends_with("#topDataProperty") => {}
            Axiom::Rule(body, head) => self.rule_gap(body, head),
            _ if is_reserved => self.total_gap("it uses OWL's own vocabulary as a property"),

            Axiom::SubClass(sub, sup) => self.include(sub, sup, origin),
            Axiom::EquivalentClasses(left, _) if self.theory.properties.is_data_range(left) => {}
            Axiom::EquivalentClasses(left, right) => {
                self.include(left, right, origin);
                self.include(right, left, origin);
            }
            Axiom::DisjointClasses(classes) => self.disjoint(classes, origin),
            Axiom::DisjointUnion(name, parts) => {
                self.axiom(
                    &Axiom::EquivalentClasses(Expression::Name(name.clone()), Expression::or(parts.clone())),
                    origin,
                );
                self.disjoint(parts, origin);
            }
            Axiom::Domain(property, class) => {
                if all_roles {
                    self.include(&Expression::Some(property.clone(), thing.into()), class, origin);
                }
                // An object property may be given literals all the same.
                if !all_roles || (!property.inverse && self.has_literals(&property.name)) {
                    let (has_value, class) = (self.values(1, property, &literal(), false), self.concept(class, true));
                    self.assert(Vec::new(), &[has_value, class], origin);
                }
            }
            Axiom::Range(property, class) => {
                self.include(&thing, &Expression::All(property.clone(), class.clone().into()), origin)
            }
            Axiom::Characteristic(property, Characteristic::Functional) => {
                self.include(&thing, &Expression::AtMost(1, property.clone(), thing.clone().into()), origin);
            }
            Axiom::Characteristic(property, Characteristic::InverseFunctional) if all_roles => {
                self.include(&thing, &Expression::AtMost(1, property.clone().inverted(), thing.clone().into()), origin);
            }
            Axiom::Characteristic(property, Characteristic::InverseFunctional) => {
                self.key_gap(&thing, std::slice::from_ref(property))
            }
            Axiom::HasKey(class, key) => self.key_gap(class, key),
            Axiom::Unread(_) => self.total_gap("these triples make up no OWL axiom"),

            Axiom::SubProperty(left, right) | Axiom::EquivalentProperties(left, right)
                if all_roles || left.inverse == right.inverse => {}
            Axiom::DisjointProperties(properties) if !all_roles => self.disjoint_data_gap(properties),
            _ if !all_roles => self.total_gap("it uses a data property as an object property"),
            Axiom::SubProperty(..)
            | Axiom::EquivalentProperties(..)
            | Axiom::Characteristic(_, Characteristic::Symmetric | Characteristic::Transitive) => {}
            Axiom::Chain(chain, sup) => self.chain_gap(chain, sup),
            Axiom::Characteristic(property, Characteristic::Reflexive) => {
                self.include(&thing, &Expression::HasSelf(property.clone()), origin)
            }
            Axiom::Characteristic(property, characteristic) => {
                let role = self.role(property);
                let is_asymmetric = *characteristic == Characteristic::Asymmetric;
                self.forbid(
                    if is_asymmetric {
                        PairConstraint::Disjoint(role, role.inverse())
                    } else {
                        PairConstraint::Irreflexive(role)
                    },
                    origin,
                );
            }
            Axiom::DisjointProperties(properties) => {
                let roles: Vec<_> = properties.iter().map(|property| self.role(property)).collect();
                pairs(&roles).for_each(|(&left, &right)| self.forbid(PairConstraint::Disjoint(left, right), origin));
            }
        }
    }

    fn has_literals(&self, property: &Name) -> bool {
        self.hints.datatypes.keys().any(|sub| self.theory.properties.includes(property, sub))
    }

    /// `C ⊑ D` is `¬C ⊔ D`.
    fn include(&mut self, sub: &Expression, sup: &Expression, origin: &Origin) {
        let disjuncts = [self.concept(sub, false), self.concept(sup, true)];
        self.assert(Vec::new(), &disjuncts, origin);
    }

    fn disjoint(&mut self, classes: &[Expression], origin: &Origin) {
        let complements: Vec<_> = classes.iter().map(|class| self.concept(class, false)).collect();
        pairs(&complements).for_each(|(&left, &right)| self.assert(Vec::new(), &[left, right], origin));
    }

    fn node(&mut self, node: Node) -> NodeId {
        self.theory.symbols.add_node(node)
    }
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().enumerate().flat_map(|(index, left)| items[index + 1..].iter().map(move |right| (left, right)))
}
