//! A resolution program.

use std::ops::{Index, IndexMut, Not};

use super::formula::{Formula, Var};
use crate::logic::{Lit, Origin, Role, Signature, Theory};

/// A predicate of the program: a concept or a property, or the negation of one. `!` negates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pred(u32);

impl Pred {
    /// Its place in the program.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
}

impl From<Lit> for Pred {
    fn from(lit: Lit) -> Self {
        Self::from_index(lit.index())
    }
}

impl Not for Pred {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a [`Pred`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// A unary predicate.
    Class(Lit),
    /// A property, read forward, and whether it is not negated.
    Role(Role, bool),
}

/// How a call gets its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// They are bound.
    Check,
    /// An orphan goal binds its argument to that of the query's goal.
    FromRoot,
    /// The first is bound and the second is enumerated.
    Forward,
    /// The second is bound and the first is enumerated through an index.
    Backward,
    /// The second is bound and the whole relation is searched for it.
    Scan,
}

/// A goal in the body of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    /// A call. A unary predicate has its argument twice.
    Call(Pred, [Var; 2], Access),
    /// Two variables are bound to different individuals.
    Different(Var, Var),
    /// The body holds for at least `count` different values of `variable`.
    Count {
        /// One or more.
        count: u32,
        /// It occurs only in the body.
        variable: Var,
        /// An individual that is not counted.
        other_than: Option<Var>,
        /// A call of a role, and perhaps one of a concept.
        body: Vec<Goal>,
    },
    /// An independent part of a body, of which only the first solution matters.
    First(Vec<Goal>),
}

impl Goal {
    /// The goals inside this one.
    pub fn body(&self) -> &[Self] {
        match self {
            Self::Count { body, .. } | Self::First(body) => body,
            _ => &[],
        }
    }

    /// The calls in this goal, however deep.
    pub fn calls(&self) -> Box<dyn Iterator<Item = (Pred, [Var; 2])> + '_> {
        match self {
            Self::Call(pred, arguments, _) => Box::new(std::iter::once((*pred, *arguments))),
            _ => Box::new(self.body().iter().flat_map(Self::calls)),
        }
    }

    /// The variables that it can share with other goals.
    pub(super) fn variables(&self) -> Vec<Var> {
        match self {
            Self::Call(_, [a, b], _) | Self::Different(a, b) => vec![*a, *b],
            Self::Count { variable, other_than, body, .. } => {
                body.iter().flat_map(Self::variables).filter(|other| other != variable).chain(*other_than).collect()
            }
            Self::First(body) => body.iter().flat_map(Self::variables).collect(),
        }
    }
}

/// A contrapositive of a DL clause.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The goals, in the order in which they run. The head's variables are bound.
    pub body: Vec<Goal>,
    /// How many variables it has.
    pub variables: usize,
    /// The orphan predicates that it calls. It can succeed only under a query for their negation.
    pub orphans: Vec<Pred>,
    /// Where it came from.
    pub origin: Origin,
    pub(super) label: Label,
}

impl Rule {
    /// Every call in the body.
    pub fn calls(&self) -> impl Iterator<Item = (Pred, [Var; 2])> {
        self.body.iter().flat_map(Goal::calls)
    }

    /// Whether it can take part in answering a query for `root`.
    pub fn serves(&self, root: Pred) -> bool {
        self.orphans.iter().all(|&orphan| orphan == !root)
    }
}

/// A set that is cheap to find, and from which supersets are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Projection {
    /// The stored facts of a unary predicate.
    Facts(Pred),
    /// The solutions of an atomic or query predicate.
    Solutions(Pred),
    /// The individuals that can have a neighbour by this role.
    Subjects(Role),
}

/// What bounds the solutions of a rule (Definition 27).
#[derive(Clone, Debug, Default)]
pub(super) enum Label {
    #[default]
    Everyone,
    Intersection(Vec<Projection>),
    /// The superset of another predicate.
    Via(Pred),
}

/// The classes of section 4.1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Class {
    /// Stored facts and nothing else.
    Atomic,
    /// A database query over atomic predicates.
    Query,
    /// Holds only by resolution against the query's goal.
    Orphan,
    /// Anything else.
    #[default]
    General,
}

/// The rules for a predicate, and the checks that a call of it needs.
#[derive(Clone, Debug, Default)]
pub struct Predicate {
    /// The rules.
    pub rules: Vec<Rule>,
    /// Roughly how many facts are stored for it; 0 only if there are none.
    pub facts: u64,
    /// For a property, the roles whose stored facts are its own.
    pub stored_as: Vec<Role>,
    /// Its class.
    pub class: Class,
    /// It can call itself, and needs loop elimination.
    pub recursive: bool,
    /// Its negation can call it, so an ancestor may prove it (DNR).
    pub resolves_with_ancestor: bool,
    /// It can call its negation, so it has to be recorded as an ancestor (ANR).
    pub is_ancestor: bool,
    /// A call ends at its first proof.
    pub cuts: bool,
}

/// A program, indexed by [`Pred`].
#[derive(Clone, Debug)]
pub struct Program {
    predicates: Vec<Predicate>,
    first_role: usize,
    /// By role.
    pub(super) representatives: Vec<Role>,
    /// The clauses that the rules are contrapositives of.
    pub(super) formulas: Vec<Formula>,
}

impl Program {
    pub(super) fn new(theory: &Theory, signature: &Signature) -> Self {
        let classes = signature.lits.iter().map(|&facts| Predicate { facts, ..Predicate::default() });
        let roles = theory.symbols.roles().map(|role| match role.is_inverse() {
            // That place is the negated property's, for which nothing is stored.
            true => Predicate::default(),
            false => {
                let by_chain = theory.roles.chains_into(role).next().is_some();
                Predicate {
                    facts: signature.roles[role.index()] + u64::from(by_chain),
                    stored_as: vec![role],
                    ..Predicate::default()
                }
            }
        });
        Self {
            predicates: classes.chain(roles).collect(),
            first_role: signature.lits.len(),
            representatives: theory.symbols.roles().collect(),
            formulas: Vec::new(),
        }
    }

    /// Every predicate.
    pub fn preds(&self) -> impl ExactSizeIterator<Item = Pred> + use<> {
        (0..self.predicates.len()).map(Pred::from_index)
    }

    /// What `pred` stands for.
    pub fn symbol(&self, pred: Pred) -> Symbol {
        match pred.index().checked_sub(self.first_role) {
            None => Symbol::Class(Lit::from_index(pred.index())),
            Some(index) => Symbol::Role(Role::from_index(index).forward(), index % 2 == 0),
        }
    }

    /// The predicate and arguments for `role(from, to)`.
    pub fn role_call<T>(&self, role: Role, from: T, to: T) -> (Pred, [T; 2]) {
        let role = self.representatives[role.index()];
        (self.pred_of(role), if role.is_inverse() { [to, from] } else { [from, to] })
    }

    pub(super) fn pred_of(&self, role: Role) -> Pred {
        Pred::from_index(self.first_role + role.forward().index())
    }

    /// How many variables a head of `pred` has.
    pub fn arity(&self, pred: Pred) -> usize {
        if pred.index() < self.first_role { 1 } else { 2 }
    }

    /// Runs `rewrite` on a rule at a time, with its head and the rest of the program at hand.
    pub(super) fn rewrite_rules(&mut self, mut rewrite: impl FnMut(&Self, Pred, &mut Rule)) {
        for pred in self.preds() {
            let mut rules = std::mem::take(&mut self[pred].rules);
            rules.iter_mut().for_each(|rule| rewrite(self, pred, rule));
            self[pred].rules = rules;
        }
    }
}

impl Index<Pred> for Program {
    type Output = Predicate;

    fn index(&self, pred: Pred) -> &Predicate {
        &self.predicates[pred.index()]
    }
}

impl IndexMut<Pred> for Program {
    fn index_mut(&mut self, pred: Pred) -> &mut Predicate {
        &mut self.predicates[pred.index()]
    }
}
