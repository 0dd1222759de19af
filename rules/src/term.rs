//! The terms of all three notations.
//!
//! An atom is a tuple whose first part is its predicate: `p(a, b)` and `:a :p :b` are `(p a b)`, and `:a a :C` is `(C a)`.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use dlog_reasoner::Literal;
use dlog_reasoner::view::Meaning;
use dlog_reasoner::view::vocabulary::STRING;
use dlog_values::Value;
use rustc_hash::FxBuildHasher;

use crate::number::Number;

const NIL: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#nil";
/// Text of this many bytes counts as one part of a term.
pub const BYTES_IN_A_PART: usize = 8;

#[derive(Clone, Debug)]
pub enum Term {
    /// A place in some [`Bindings`](crate::unify::Bindings).
    Variable(u32),
    /// With its hash.
    Constant(Rc<(u64, Constant)>),
    Compound(Rc<Compound>),
}

/// Literals of one value are one constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Constant {
    Number(Number),
    /// An IRI, or a word of a program.
    Name(String),
    Blank(String),
    Text(String),
    Literal(Literal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Shape {
    Tuple,
    /// The first member of a list, and the rest.
    Pair,
    /// A set of `(subject predicate object)` tuples. It is sorted if it is ground.
    Graph,
    /// The blank node of a rule's head: its label, and the terms that it depends on.
    Skolem,
    /// Marks the tuple of the same parts as retracted.
    Retracted,
}

#[derive(Debug)]
pub struct Compound {
    pub shape: Shape,
    pub parts: Box<[Term]>,
    hash: u64,
    variables: u32,
    depth: u32,
    size: u32,
}

impl Term {
    pub fn name(name: impl Into<String>) -> Self {
        Constant::Name(name.into()).into()
    }

    pub fn text(text: impl Into<String>) -> Self {
        Constant::Text(text.into()).into()
    }

    pub fn boolean(truth: bool) -> Self {
        Constant::Literal(Literal::xsd(truth.to_string(), "boolean")).into()
    }

    pub fn count(count: usize) -> Self {
        Number::integer(count as i128).into()
    }

    pub fn compound(shape: Shape, mut parts: Vec<Self>) -> Self {
        let variables = parts.iter().map(Self::variable_count).max().unwrap_or(0);
        if shape == Shape::Graph && variables == 0 {
            parts.sort();
            parts.dedup();
        }
        let depth = match parts.as_slice() {
            [first, rest] if shape == Shape::Pair && variables == 0 => rest.depth().max(first.depth() + 1),
            _ => parts.iter().map(Self::depth).max().unwrap_or(0) + 1,
        };
        let size = parts.iter().map(Self::size).fold(1, u32::saturating_add);
        let hash = FxBuildHasher.hash_one((shape, &parts));
        Self::Compound(Rc::new(Compound { shape, parts: parts.into(), hash, variables, depth, size }))
    }

    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::compound(Shape::Tuple, parts.into_iter().collect())
    }

    pub fn nil() -> Self {
        Self::name(NIL)
    }

    pub fn list(members: Vec<Self>) -> Self {
        Self::list_before(members, Self::nil())
    }

    pub fn list_before(members: Vec<Self>, rest: Self) -> Self {
        members.into_iter().rfold(rest, |rest, first| Self::compound(Shape::Pair, vec![first, rest]))
    }

    /// One more than its highest variable.
    pub fn variable_count(&self) -> u32 {
        match self {
            Self::Variable(place) => place + 1,
            Self::Constant(_) => 0,
            Self::Compound(compound) => compound.variables,
        }
    }

    pub fn is_ground(&self) -> bool {
        self.variable_count() == 0
    }

    /// How far a function that walks it has to recurse, if that loops along a ground list.
    pub fn depth(&self) -> u32 {
        if let Self::Compound(compound) = self { compound.depth } else { 0 }
    }

    /// The number of its parts when written out, however many of them are shared.
    pub fn size(&self) -> u32 {
        match (self, self.constant()) {
            (Self::Compound(compound), _) => compound.size,
            (_, Some(Constant::Text(text))) => u32::try_from(1 + text.len() / BYTES_IN_A_PART).unwrap_or(u32::MAX),
            (_, Some(Constant::Number(number))) => {
                u32::try_from(1 + number.bytes() / BYTES_IN_A_PART).unwrap_or(u32::MAX)
            }
            _ => 1,
        }
    }

    pub fn constant(&self) -> Option<&Constant> {
        if let Self::Constant(constant) = self { Some(&constant.1) } else { None }
    }

    pub fn as_name(&self) -> Option<&str> {
        if let Constant::Name(name) = self.constant()? { Some(name) } else { None }
    }

    pub fn as_number(&self) -> Option<&Number> {
        if let Constant::Number(number) = self.constant()? { Some(number) } else { None }
    }

    pub fn parts(&self) -> &[Self] {
        if let Self::Compound(compound) = self { &compound.parts } else { &[] }
    }

    pub fn parts_of(&self, shape: Shape) -> Option<&[Self]> {
        matches!(self, Self::Compound(compound) if compound.shape == shape).then(|| self.parts())
    }

    /// The name and arguments of `f(a, b)` or of `f`.
    pub fn as_call(&self) -> Option<(&str, &[Self])> {
        let (name, arguments) = self.parts_of(Shape::Tuple).unwrap_or(std::slice::from_ref(self)).split_first()?;
        Some((name.as_name()?, arguments))
    }

    pub fn is_nil(&self) -> bool {
        self.as_name() == Some(NIL)
    }

    /// The members with which it starts as a list, and what follows them.
    pub fn unrolled(&self) -> (Vec<Self>, &Self) {
        let (mut members, mut end) = (Vec::new(), self);
        while let Some([first, rest]) = end.parts_of(Shape::Pair) {
            members.push(first.clone());
            end = rest;
        }
        (members, end)
    }

    /// Its members, if it is a whole list.
    pub fn members(&self) -> Option<Vec<Self>> {
        let (members, end) = self.unrolled();
        end.is_nil().then_some(members)
    }

    pub fn add_variables(&self, found: &mut impl Extend<u32>) {
        match self {
            Self::Variable(place) => found.extend([*place]),
            _ if self.is_ground() => {}
            _ => self.parts().iter().for_each(|part| part.add_variables(found)),
        }
    }

    /// As the reasoner has it, if it is a constant.
    pub fn to_rdf(&self) -> Option<dlog_reasoner::Term> {
        use dlog_reasoner::Term as Rdf;
        Some(match self.constant()? {
            Constant::Name(name) => Rdf::Named(name.clone()),
            Constant::Blank(label) => Rdf::Blank(label.clone()),
            Constant::Number(number) => Rdf::Literal(number.to_literal()),
            Constant::Text(text) => Rdf::Literal(Literal::string(text)),
            Constant::Literal(literal) => Rdf::Literal(literal.clone()),
        })
    }

    fn fingerprint(&self) -> u64 {
        match self {
            Self::Variable(place) => u64::from(*place),
            Self::Constant(constant) => constant.0,
            Self::Compound(compound) => compound.hash,
        }
    }
}

impl From<Constant> for Term {
    fn from(constant: Constant) -> Self {
        Self::Constant(Rc::new((FxBuildHasher.hash_one(&constant), constant)))
    }
}

impl From<Number> for Term {
    fn from(number: Number) -> Self {
        Constant::Number(number).into()
    }
}

impl From<dlog_reasoner::Term> for Constant {
    fn from(term: dlog_reasoner::Term) -> Self {
        match term {
            dlog_reasoner::Term::Named(name) => Self::Name(name),
            dlog_reasoner::Term::Blank(label) => Self::Blank(label),
            dlog_reasoner::Term::Literal(literal) if literal.datatype == STRING => Self::Text(literal.value),
            dlog_reasoner::Term::Literal(literal) => match Meaning::of(&literal) {
                Meaning::Value(Value::Text(text), _) => Self::Text(text),
                Meaning::Value(value, datatype) => match Number::of(value.clone(), datatype) {
                    Some(number) => Self::Number(number),
                    None => Self::Literal(value.spelling().into()),
                },
                Meaning::Malformed(_) | Meaning::Unknown => Self::Literal(literal),
            },
        }
    }
}

impl From<dlog_reasoner::Term> for Term {
    fn from(term: dlog_reasoner::Term) -> Self {
        Constant::from(term).into()
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint() == other.fingerprint() && self.cmp(other).is_eq()
    }
}

impl Eq for Term {}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        let (mut left, mut right) = (self, other);
        loop {
            let (a, b) = match (left, right) {
                (Self::Variable(a), Self::Variable(b)) => return a.cmp(b),
                (Self::Constant(a), Self::Constant(b)) => {
                    return if Rc::ptr_eq(a, b) { Ordering::Equal } else { a.1.cmp(&b.1) };
                }
                (Self::Compound(a), Self::Compound(b)) if Rc::ptr_eq(a, b) => return Ordering::Equal,
                (Self::Compound(a), Self::Compound(b)) => (a, b),
                (Self::Variable(_), _) | (_, Self::Compound(_)) => return Ordering::Less,
                _ => return Ordering::Greater,
            };
            let last = a.parts.len().saturating_sub(1);
            let order = (a.shape, a.parts.len())
                .cmp(&(b.shape, b.parts.len()))
                .then_with(|| a.parts[..last].cmp(&b.parts[..last]));
            match a.parts.last().zip(b.parts.last()) {
                Some(rest) if order.is_eq() => (left, right) = rest,
                _ => return order,
            }
        }
    }
}

/// A long list would overflow the stack, if each pair dropped the next.
impl Drop for Compound {
    fn drop(&mut self) {
        let take_last =
            |compound: &mut Self| compound.parts.last_mut().map(|last| std::mem::replace(last, Term::Variable(0)));
        let mut rest = take_last(self);
        while let Some(Term::Compound(compound)) = rest {
            rest = Rc::into_inner(compound).as_mut().and_then(take_last);
        }
    }
}

/// The name of an atom, unless it is a variable, and its arity.
pub type Signature = (Option<Term>, usize);

pub fn signature(atom: &Term) -> Signature {
    (atom.parts().first().filter(|name| name.is_ground()).cloned(), atom.parts().len().saturating_sub(1))
}
