//! Axioms to a normal form: unary clauses, edge clauses, at-least and at-most restrictions, and rules. The entry point
//! is [`normalise`].
//!
//! `concepts` brings expressions to negation normal form, and `clausify` turns that into clauses. `chains`, `loops`,
//! `pairs`, `nominals`, `data` and `rules` each add a part of OWL 2, and `beyond` deals with what is outside it. What
//! a query has `asked` for comes last.

mod asked;
mod beyond;
mod chains;
mod clausify;
mod concepts;
mod data;
mod loops;
mod nominals;
mod pairs;
mod rules;

use std::fmt;
use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Hints;
use crate::kinds::{PropertyKind, PropertyKinds};
use crate::logic::{
    Chain, Clause, Concept, ConceptKind, Gap, Lit, Node, NodeId, Origin, PairConstraint, Role, RoleBox, RoleKind,
    Shape, Spoke, Theory,
};
use crate::owl::vocabulary::{
    BOTTOM_DATA_PROPERTY, BOTTOM_OBJECT_PROPERTY, LITERAL, NOTHING, OWL, THING, TOP_DATA_PROPERTY, TOP_OBJECT_PROPERTY,
    TYPE, is_reserved_property,
};
use crate::owl::{Axiom, Characteristic, EntityKind, Expression, Name, Property};
use beyond::MISUSED_WORD;
pub use chains::composite_properties;

/// The normal form of a TBox. Its at-least restrictions are in no group yet, and no model is made for it.
/// `kinds` are those of the `axioms` and `hints`.
pub fn normalise(axioms: &[Axiom], hints: &Hints, kinds: PropertyKinds) -> Theory {
    normalise_for(Purpose::Hierarchy, axioms, hints, kinds)
}

/// What a normal form is for. The concepts of the TBox alone are the same for both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// It needs a [digest](Theory::base_digest), by which a model is matched with it.
    Queries,

    Hierarchy,
}

pub(crate) fn normalise_for(
    purpose: Purpose,
    axioms: &[Axiom],
    hints: &Hints,
    mut properties: PropertyKinds,
) -> Theory {
    if hints.denied.contains(TOP_OBJECT_PROPERTY) {
        properties.add(TOP_OBJECT_PROPERTY, PropertyKind::Object);
    }
    let mut normaliser = Normaliser {
        theory: Theory { properties, has_unique_names: !hints.no_unique_names, ..Theory::default() },
        axioms,
        hints,
        has_top: false,
        has_asked: false,
        purpose,
        followed: FxHashSet::default(),
        source: Source::Text(String::new()),
        shapes: FxHashMap::default(),
        converted: FxHashMap::default(),
        defined: FxHashSet::default(),
        data: data::Data::default(),
        loops: loops::Loops::default(),
        derived_paths: FxHashSet::default(),
        unfollowed: FxHashSet::default(),
        uncounted: Vec::new(),
    };
    normaliser.has_top = normaliser.is_top_used();
    normaliser.role_box();
    normaliser.datatype_definitions();
    normaliser.built_in_properties();
    for (index, axiom) in axioms.iter().enumerate() {
        if !normaliser.is_about_annotations(axiom) {
            normaliser.start(Source::Axiom(axiom));
            normaliser.axiom(axiom, &Origin::axiom(index));
        }
    }
    for class in &hints.asserted {
        normaliser.start(Source::Class(class));
        // Asserted(C) ⊑ C
        let name = normaliser.theory.symbols.add_concept(ConceptKind::Asserted(class.clone()));
        let node = normaliser.concept(class, true);
        normaliser.assert(vec![name.lit(false)], &[node], &Origin::default());
    }
    for class in &hints.empty {
        normaliser.start(Source::Class(class));
        normaliser.include(class, &Expression::nothing(), &Origin::default());
    }
    normaliser.add_denials();
    normaliser.facts_of_reserved_properties();
    normaliser.add_asked();
    normaliser.relate_values();
    normaliser.widen_uncounted();
    normaliser.theory
}

struct Normaliser<'a> {
    theory: Theory,
    axioms: &'a [Axiom],
    hints: &'a Hints,
    /// Whether `owl:topObjectProperty` is a role.
    has_top: bool,
    /// Whether the base is done, and what a question adds has begun.
    has_asked: bool,
    purpose: Purpose,
    /// The side, role and filler of each `∀` that has been pushed along chains.
    followed: FxHashSet<(Vec<Lit>, Role, NodeId)>,
    source: Source<'a>,
    shapes: FxHashMap<Role, Rc<Shape>>,
    /// The compound fillers in the axiom at hand, by sign. An exact cardinality uses its
    /// filler with both signs, which would double the work at every level of nesting.
    converted: FxHashMap<(Expression, bool), NodeId>,
    defined: FxHashSet<Concept>,
    data: data::Data<'a>,
    loops: loops::Loops,
    /// The links and role of each chain that a rule follows for the sake of other rules.
    derived_paths: FxHashSet<(Vec<Role>, Role)>,
    /// The roles whose chains were too many to follow.
    unfollowed: FxHashSet<Role>,
    /// The places of the gaps of bounds on roles that are not simple.
    uncounted: Vec<usize>,
}

/// What is at hand, for messages.
#[derive(Clone)]
enum Source<'a> {
    Axiom(&'a Axiom),
    Class(&'a Expression),
    Text(String),
}

impl fmt::Display for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = match self {
            Self::Axiom(axiom) => axiom.to_string(),
            Self::Class(class) => class.to_string(),
            Self::Text(text) => text.clone(),
        };
        if let Some((cut, _)) = text.char_indices().nth(300) {
            text.replace_range(cut.., " …");
        }
        f.write_str(&text)
    }
}

impl<'a> Normaliser<'a> {
    fn start(&mut self, source: Source<'a>) {
        self.converted.clear();
        self.source = source;
    }

    fn kind(&self, property: &Property) -> Option<PropertyKind> {
        self.theory.properties.kind(&property.name)
    }

    fn is_role(&self, property: &Property) -> bool {
        self.kind(property) == Some(PropertyKind::Object) && !self.is_reserved(&property.name)
    }

    /// Whether `name` has a fixed meaning that we do not give to a property.
    fn is_reserved(&self, name: &str) -> bool {
        match name {
            BOTTOM_OBJECT_PROPERTY | BOTTOM_DATA_PROPERTY => false,
            TOP_OBJECT_PROPERTY => !self.has_top,
            _ => is_reserved_property(name),
        }
    }

    /// It errs on the side of `true`; see [`crate::equality`].
    fn may_join_individuals(&self) -> bool {
        let (theory, hints) = (&self.theory, self.hints);
        let has_nameless = hints.no_unique_names || !hints.blank_properties.is_empty();
        hints.asks_equality && self.has_asked
            || !theory.concluded_nominals.is_empty()
            || has_nameless && !(theory.at_most.is_empty() && theory.rules.is_empty())
    }

    /// A concept that implies `meaning`, to stand for the positive occurrences of `class`.
    fn concluded(&mut self, class: Expression, meaning: NodeId) -> Concept {
        let concept = self.theory.symbols.add_concept(ConceptKind::Concluded(class));
        if self.defined.insert(concept) {
            self.assert(vec![concept.lit(false)], &[meaning], &Origin::default());
        }
        concept
    }

    /// What the top and bottom properties mean, if they are used.
    fn built_in_properties(&mut self) {
        if self.has_top {
            self.link_all_to_hub();
        }
        for bottom in [BOTTOM_OBJECT_PROPERTY, BOTTOM_DATA_PROPERTY].map(Property::named) {
            if self.kind(&bottom).is_some() {
                self.include(
                    &Expression::Some(bottom, Expression::thing().into()),
                    &Expression::nothing(),
                    &Origin::default(),
                );
            }
        }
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
            if says_nothing(axiom) || !axiom.properties().into_iter().all(|property| self.is_role(property)) {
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
                (Axiom::Chain(..), [links @ .., role]) if !links.is_empty() => {
                    chains.push(Chain { links: links.to_vec(), role: *role, origin })
                }
                _ => {}
            }
        }
        if self.has_top {
            chains.push(self.chain_for_top());
        }
        let irregular;
        (self.theory.roles, irregular) = RoleBox::new(&inclusions, &transitive, chains);
        irregular.iter().for_each(|chain| self.add_irregular(chain));
        for (sub, sup, origin) in inclusions {
            let spoke = Spoke { requires: vec![sub], concludes: vec![sup], classes: Vec::new() };
            self.theory.clauses.extend(Clause::new(Vec::new(), vec![spoke], origin));
        }
    }

    fn axiom(&mut self, axiom: &Axiom, origin: &Origin) {
        let properties = axiom.properties();
        let all_roles = properties.iter().all(|property| self.is_role(property));
        let is_reserved = properties.iter().any(|property| self.is_reserved(&property.name));
        let (thing, literal) = (&*EVERYTHING, || Box::new(Expression::Name(LITERAL.into())));
        match axiom {
            Axiom::Declaration(EntityKind::Class, name) if name != THING && name != NOTHING => {
                _ = self.theory.symbols.add_class(name)
            }
            Axiom::Declaration(..) | Axiom::Import(_) => {}
            Axiom::DifferentIndividuals(individuals) => self.theory.different.push(individuals.clone()),
            _ if says_nothing(axiom) => {}
            Axiom::Rule(body, head) => self.add_rule(body, head, origin),
            Axiom::SubProperty(sub, sup) if sup.name == TYPE => self.gap_on_typing(sub, MISUSED_WORD),
            Axiom::SubProperty(sub, _) if is_reserved => self.gap_on_property(sub, MISUSED_WORD),
            _ if is_reserved => self.total_gap(MISUSED_WORD),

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
                    self.include(&Expression::Some(property.clone(), thing.clone().into()), class, origin);
                }
                // An object property may be given literals all the same.
                if !all_roles || (!property.inverse && self.has_literals(&property.name)) {
                    let (has_value, class) = (self.values(1, property, &literal(), false), self.concept(class, true));
                    self.assert(Vec::new(), &[has_value, class], origin);
                }
            }
            Axiom::Range(property, class) => {
                self.include(thing, &Expression::All(property.clone(), class.clone().into()), origin)
            }
            Axiom::Characteristic(property, Characteristic::Functional) => {
                self.include(thing, &Expression::AtMost(1, property.clone(), thing.clone().into()), origin);
            }
            Axiom::Characteristic(property, Characteristic::InverseFunctional) if all_roles => {
                self.include(thing, &Expression::AtMost(1, property.clone().inverted(), thing.clone().into()), origin);
            }
            Axiom::Characteristic(property, Characteristic::InverseFunctional) => {
                self.add_inverse_functional_data(property, origin)
            }
            Axiom::HasKey(class, key) => self.add_key(class, key, true, origin),
            Axiom::Unread(triples) => self.unread(triples),
            Axiom::SubProperty(left, right) | Axiom::EquivalentProperties(left, right)
                if all_roles || left.inverse == right.inverse => {}
            Axiom::DisjointProperties(properties) if properties.iter().all(|property| self.is_data(property)) => {
                let disjoint = pairs(properties)
                    .map(|(left, right)| PairConstraint::DisjointValues(left.name.clone(), right.name.clone()));
                self.theory.pair_constraints.extend(disjoint);
            }
            // No value has a property, or is an individual.
            Axiom::Characteristic(
                _,
                Characteristic::Transitive | Characteristic::Asymmetric | Characteristic::Irreflexive,
            ) if !all_roles => {}
            Axiom::Characteristic(_, Characteristic::Reflexive) if !all_roles => self.total_gap(MISUSED_DATA_PROPERTY),
            _ if !all_roles => {
                properties.into_iter().for_each(|property| self.gap_on_property(property, MISUSED_DATA_PROPERTY))
            }
            Axiom::SubProperty(..)
            | Axiom::EquivalentProperties(..)
            | Axiom::Chain(..)
            | Axiom::Characteristic(_, Characteristic::Symmetric | Characteristic::Transitive) => {}
            Axiom::Characteristic(property, Characteristic::Reflexive) => {
                self.include(thing, &Expression::HasSelf(property.clone()), origin)
            }
            Axiom::Characteristic(property, Characteristic::Irreflexive) => {
                let role = self.role(property);
                self.forbid_loops(role, origin);
            }
            Axiom::Characteristic(property, Characteristic::Asymmetric) => {
                let role = self.role(property);
                self.forbid_both(role, role.inverse(), origin);
            }
            Axiom::DisjointProperties(properties) => {
                let roles: Vec<_> = properties.iter().map(|property| self.role(property)).collect();
                pairs(&roles).for_each(|(&left, &right)| self.forbid_both(left, right, origin));
            }
        }
    }

    /// It is read as a key, for blank nodes too.
    fn add_inverse_functional_data(&mut self, property: &Property, origin: &Origin) {
        self.add_key(&Expression::thing(), std::slice::from_ref(property), false, origin);
        let gap = Gap {
            requires: vec![self.data_role(&property.name)],
            affects_everything: true,
            needs: crate::logic::Needs::Witness,
            ..Gap::default()
        };
        self.gap("is weakened: OWL 2 DL has no inverse functional data properties, so implied individuals are not joined by it", gap);
    }

    fn has_literals(&self, property: &Name) -> bool {
        self.hints.datatypes.keys().any(|sub| self.theory.properties.includes(property, sub))
    }

    /// `C ⊑ D` is `¬C ⊔ D`.
    fn include(&mut self, sub: &Expression, sup: &Expression, origin: &Origin) {
        // Most axioms of a large ontology are like this.
        if let (Expression::Name(sub), Expression::Name(sup)) = (sub, sup)
            && !sub.starts_with(OWL)
            && !sup.starts_with(OWL)
        {
            let lits =
                vec![self.theory.symbols.add_class(sub).lit(false), self.theory.symbols.add_class(sup).lit(true)];
            return self.theory.clauses.extend(Clause::new(lits, Vec::new(), origin.clone()));
        }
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

static EVERYTHING: LazyLock<Expression> = LazyLock::new(Expression::thing);

const MISUSED_DATA_PROPERTY: &str = "it uses a data property as an object property";

/// Whether `axiom` holds by the meaning of the top properties.
fn says_nothing(axiom: &Axiom) -> bool {
    let is_top = |property: &Property| property.name == TOP_OBJECT_PROPERTY || property.name == TOP_DATA_PROPERTY;
    match axiom {
        Axiom::SubProperty(_, sup) | Axiom::Chain(_, sup) => is_top(sup),
        Axiom::Domain(property, class) | Axiom::Range(property, class) => is_top(property) && class.is_thing(),
        _ => false,
    }
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().enumerate().flat_map(|(index, left)| items[index + 1..].iter().map(move |right| (left, right)))
}
