//! Concepts and roles as small integers, and what each stands for.

use std::hash::{Hash, Hasher};
use std::ops::Not;

use indexmap::{Equivalent, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::owl::vocabulary::{SAME_AS, TOP_OBJECT_PROPERTY};
use crate::owl::{Expression, Name, Property, Term};

/// A unary predicate symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Concept(u32);

/// A concept or its negation. `!` negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

/// An object property or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Role(u32);

macro_rules! dense_index {
    ($($symbol:ident),*) => {$(
        impl $symbol {
            /// Its place among all of its kind, for use in tables.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The one at that place.
            #[inline]
            pub fn from_index(index: usize) -> Self {
                Self(index as u32)
            }
        }
    )*};
}
dense_index!(Concept, Lit, Role);

impl Concept {
    /// `C`, or `¬C`.
    #[inline]
    pub fn lit(self, positive: bool) -> Lit {
        Lit(self.0 * 2 + u32::from(!positive))
    }
}

impl Lit {
    /// The concept, without the sign.
    #[inline]
    pub fn concept(self) -> Concept {
        Concept(self.0 / 2)
    }

    /// Whether it is not negated.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Role {
    /// `R⁻`
    #[must_use]
    #[inline]
    pub fn inverse(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Whether it is the inverse of a property.
    #[inline]
    pub fn is_inverse(self) -> bool {
        self.0 & 1 == 1
    }

    /// The property itself, whichever way this role reads it.
    #[must_use]
    pub fn forward(self) -> Self {
        Self(self.0 & !1)
    }
}

/// "Has at least `count` values of a data property in `range`".
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Values {
    /// How many different values.
    pub count: u32,
    /// The data property.
    pub property: Name,
    /// Where the values lie.
    pub range: Expression,
}

impl Values {
    /// Whether one literal is enough, whatever its value.
    pub fn takes_any_literal(&self) -> bool {
        self.count == 1 && matches!(&self.range, Expression::Name(name) if name == crate::owl::vocabulary::LITERAL)
    }
}

/// What a concept stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ConceptKind {
    /// A class of the ontology.
    Named(Name),
    /// The individuals that a fact puts in this class expression.
    Asserted(Expression),
    /// The instances of a class expression in a query.
    Asked(Expression),
    /// `{a}`, which holds of `a`.
    Nominal(Term),
    /// A nominal that is kept ready, for an implied individual that turns out to need a name.
    Spare(u32),
    /// `∃R.Self`, for a role that is no inverse.
    Loop(Role),
    /// Holds by the stored data values.
    Values(Values),
    /// An expression outside OWL 2 DL, treated as a name.
    Opaque(Expression),
    /// Implies an enumeration, a `hasValue` or a restriction on data; it marks where the TBox can conclude one.
    Concluded(Expression),
    /// Its literal with this sign implies a subexpression.
    Auxiliary(NodeId, bool),
}

/// Finds a [`ConceptKind::Named`] in a table.
struct ClassName<'a>(&'a Name);

impl Hash for ClassName<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(&ConceptKind::Named(Name::new())).hash(state);
        self.0.hash(state);
    }
}

impl Equivalent<ConceptKind> for ClassName<'_> {
    fn equivalent(&self, kind: &ConceptKind) -> bool {
        matches!(kind, ConceptKind::Named(name) if name == self.0)
    }
}

/// What a role stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum RoleKind {
    /// An object property.
    Named(Name),
    /// Leads from every individual to this one, so that `∃R.{a}` can conclude `R(x, a)`.
    Towards(Term),
    /// Leads from every individual to itself, so that edge clauses can speak of loops.
    Identity,
    /// The pairs that facts deny an object property for.
    Denied(Name),
    /// A data property. No clause has it.
    Data(Name),
    /// Joins two individuals that are one. No clause has it.
    Same,
    /// Leads from everyone to one individual, so that going there and back leads to anyone.
    Hub,
}

/// Stands for a [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(usize);

/// A concept in negation normal form. Equal nodes have one id.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `A` or `¬A`
    Lit(Lit),
    /// Empty for `⊤`.
    And(Vec<NodeId>),
    /// Empty for `⊥`.
    Or(Vec<NodeId>),
    /// `∀R.C`
    All(Role, NodeId),
    /// `≥n R.C`
    AtLeast(u32, Role, NodeId),
    /// `≤n R.¬C` for the given `C`, with `n ≥ 1`: all but `n` neighbours are in `C`.
    AllBut(u32, Role, NodeId),
    /// `∃R⁻.∀R.C`: at the end of a path of `R`, which chains may carry further.
    After(Role, NodeId),
}

/// The table of concepts and roles.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    concepts: IndexSet<ConceptKind, FxBuildHasher>,
    roles: IndexSet<RoleKind, FxBuildHasher>,
    nodes: IndexSet<Node, FxBuildHasher>,
}

impl Hash for Symbols {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.concepts.as_slice(), self.roles.as_slice(), self.nodes.as_slice()).hash(state);
    }
}

impl Symbols {
    pub(crate) fn add_concept(&mut self, kind: ConceptKind) -> Concept {
        Concept::from_index(self.concepts.insert_full(kind).0)
    }

    /// As for a [`ConceptKind::Named`], without a copy of a name that is known.
    pub(crate) fn add_class(&mut self, name: &Name) -> Concept {
        match self.concepts.get_index_of(&ClassName(name)) {
            Some(index) => Concept::from_index(index),
            None => self.add_concept(ConceptKind::Named(name.clone())),
        }
    }

    pub(crate) fn add_role(&mut self, kind: RoleKind) -> Role {
        Role::from_index(2 * self.roles.insert_full(kind).0)
    }

    pub(crate) fn add_node(&mut self, node: Node) -> NodeId {
        NodeId(self.nodes.insert_full(node).0)
    }

    /// What `id` stands for.
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }

    /// The concept that stands for `kind`.
    pub fn concept(&self, kind: &ConceptKind) -> Option<Concept> {
        self.concepts.get_index_of(kind).map(Concept::from_index)
    }

    /// The role for an object property.
    pub fn role(&self, property: &Property) -> Option<Role> {
        let index = self.roles.get_index_of(&RoleKind::Named(property.name.clone()))?;
        Some(Role::from_index(2 * index + usize::from(property.inverse)))
    }

    /// The role that stands for `kind`.
    pub fn role_of(&self, kind: &RoleKind) -> Option<Role> {
        self.roles.get_index_of(kind).map(|index| Role::from_index(2 * index))
    }

    /// Whether `concept` holds of just one individual.
    pub fn is_nominal(&self, concept: Concept) -> bool {
        matches!(self.concept_kind(concept), ConceptKind::Nominal(_) | ConceptKind::Spare(_))
    }

    /// Every concept.
    pub fn concepts(&self) -> impl ExactSizeIterator<Item = Concept> + Clone + use<> {
        (0..self.concepts.len()).map(Concept::from_index)
    }

    /// The individual of each nominal.
    pub fn nominals(&self) -> Vec<Term> {
        let individual =
            |kind: &ConceptKind| if let ConceptKind::Nominal(term) = kind { Some(term.clone()) } else { None };
        self.concepts.iter().filter_map(individual).collect()
    }

    /// Every role, inverses included.
    pub fn roles(&self) -> impl ExactSizeIterator<Item = Role> + Clone + use<> {
        (0..2 * self.roles.len()).map(Role::from_index)
    }

    /// What `concept` stands for.
    pub fn concept_kind(&self, concept: Concept) -> &ConceptKind {
        &self.concepts[concept.index()]
    }

    /// What `role`, or its inverse, stands for.
    pub fn role_kind(&self, role: Role) -> &RoleKind {
        &self.roles[role.index() / 2]
    }

    /// `role` in the user's terms.
    pub fn property(&self, role: Role) -> Property {
        let name = match self.role_kind(role) {
            RoleKind::Named(name) | RoleKind::Denied(name) | RoleKind::Data(name) => name.clone(),
            RoleKind::Towards(_) | RoleKind::Hub => TOP_OBJECT_PROPERTY.to_owned(),
            RoleKind::Identity | RoleKind::Same => SAME_AS.to_owned(),
        };
        Property { name, inverse: role.is_inverse() }
    }

    /// `lit` in the user's terms. Every clause stays true when its literals are read this way.
    pub fn meaning(&self, lit: Lit) -> Expression {
        let class = match self.concept_kind(lit.concept()) {
            ConceptKind::Auxiliary(node, sign) => return self.node_meaning(*node, lit.is_positive() == *sign),
            ConceptKind::Named(name) => Expression::Name(name.clone()),
            ConceptKind::Nominal(individual) => Expression::OneOf(vec![individual.clone()]),
            ConceptKind::Spare(number) => Expression::OneOf(vec![Term::Blank(format!("implied{number}"))]),
            ConceptKind::Loop(role) => Expression::HasSelf(self.property(*role)),
            ConceptKind::Values(Values { count, property, range }) => {
                at_least(*count, Property::named(property), range.clone())
            }
            ConceptKind::Asserted(class)
            | ConceptKind::Asked(class)
            | ConceptKind::Opaque(class)
            | ConceptKind::Concluded(class) => class.clone(),
        };
        if lit.is_positive() { class } else { !class }
    }

    fn node_meaning(&self, id: NodeId, holds: bool) -> Expression {
        let parts = |ids: &[NodeId]| ids.iter().map(|&id| self.node_meaning(id, holds)).collect();
        let at_most = |n, role, filler: Expression| Expression::AtMost(n, self.property(role), filler.into());
        match (self.node(id), holds) {
            (&Node::Lit(lit), _) => self.meaning(if holds { lit } else { !lit }),
            (Node::And(ids), true) | (Node::Or(ids), false) => Expression::and(parts(ids)),
            (Node::Or(ids), true) | (Node::And(ids), false) => Expression::or(parts(ids)),
            (&Node::All(role, filler), true) | (&Node::AtLeast(1, role, filler), false) => {
                Expression::All(self.property(role), self.node_meaning(filler, holds).into())
            }
            (&Node::All(role, filler), false) => at_least(1, self.property(role), self.node_meaning(filler, false)),
            (&Node::AtLeast(n, role, filler), true) => {
                at_least(n, self.property(role), self.node_meaning(filler, true))
            }
            (&Node::AtLeast(n, role, filler), false) => at_most(n - 1, role, self.node_meaning(filler, true)),
            (&Node::After(role, filler), _) => {
                let start = Expression::All(self.property(role), self.node_meaning(filler, true).into());
                let reached = at_least(1, self.property(role.inverse()), start);
                if holds { reached } else { !reached }
            }
            (&Node::AllBut(n, role, filler), true) => at_most(n, role, self.node_meaning(filler, false)),
            (&Node::AllBut(n, role, filler), false) => {
                at_least(n + 1, self.property(role), self.node_meaning(filler, false))
            }
        }
    }
}

fn at_least(count: u32, property: Property, filler: Expression) -> Expression {
    match (count, filler) {
        (1, Expression::OneOf(mut values)) if values.len() == 1 => Expression::HasValue(property, values.remove(0)),
        (1, filler) => Expression::Some(property, filler.into()),
        (_, filler) => Expression::AtLeast(count, property, filler.into()),
    }
}
