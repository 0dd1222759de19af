//! What the words of a program mean in a knowledge base.

use std::collections::BTreeMap;

use dlog_reasoner::view::vocabulary::{DIFFERENT_FROM, NOTHING, OWL, RDFS, SAME_AS, THING, is_builtin_annotation};
use dlog_reasoner::view::{Expression, Fact, Property, RulePredicate, View};
use dlog_reasoner::{Error, Result};

use crate::term::{Shape, Term, signature};
use crate::{Map, Set};

#[derive(Clone, Default)]
pub struct Names {
    classes: Set<Term>,
    properties: Set<Term>,
    /// The class expressions in SWRL rules, each under a name of its own.
    expressions: Map<Term, Expression>,
    pub prefixes: BTreeMap<String, String>,
    /// The words that stand for something else.
    pub meanings: Map<Term, Term>,
}

impl Names {
    pub fn new(view: &View<'_>) -> Self {
        let vocabulary = view.vocabulary();
        let [classes, properties] =
            [vocabulary.classes, vocabulary.properties].map(|names| names.into_iter().map(Term::name).collect());
        Self { classes, properties, prefixes: vocabulary.prefixes, ..Self::default() }
    }

    /// Whether there is no ontology.
    pub fn is_empty(&self) -> bool {
        self.classes.is_empty() && self.properties.is_empty() && self.expressions.is_empty()
    }

    /// Looks up bare and prefixed words, all at once.
    pub fn learn(&mut self, view: &View<'_>, words: Set<String>) -> Result<()> {
        self.meanings.extend([true, false].map(|truth| (Term::name(truth.to_string()), Term::boolean(truth))));
        if self.is_empty() {
            return Ok(());
        }
        let words = Vec::from_iter(words.into_iter().filter(|word| word.contains(char::is_alphanumeric)));
        for (word, mut meanings) in words.iter().zip(view.meanings(&words)?) {
            if meanings.len() > 1 {
                return Err(Error::Invalid(format!(
                    "the name {word} is ambiguous: it may be <{}>",
                    meanings.join("> or <")
                )));
            }
            self.meanings
                .extend(meanings.pop().filter(|name| name != word).map(|name| (Term::name(word), Term::name(name))));
        }
        Ok(())
    }

    /// `term`, with the meanings in the place of its words.
    pub fn resolved(&self, term: &Term) -> Term {
        match term {
            Term::Compound(compound) if compound.shape == Shape::Pair => {
                let (members, end) = term.unrolled();
                Term::list_before(members.iter().map(|member| self.resolved(member)).collect(), self.resolved(end))
            }
            Term::Compound(compound) => {
                Term::compound(compound.shape, compound.parts.iter().map(|part| self.resolved(part)).collect())
            }
            _ => self.meanings.get(term).unwrap_or(term).clone(),
        }
    }

    /// The predicate that stands for a class expression.
    pub fn of_class(&mut self, class: &Expression) -> Term {
        let name = Term::name(if let Expression::Name(name) = class {
            name.clone()
        } else {
            format!("({class}) {}", self.expressions.len())
        });
        self.expressions.insert(name.clone(), class.clone());
        name
    }

    /// The classes, or the properties.
    pub fn predicates(&self, arity: usize) -> &Set<Term> {
        if arity == 1 { &self.classes } else { &self.properties }
    }

    pub fn predicate(&self, predicate: &Term, arity: usize) -> Option<RulePredicate> {
        let name = predicate.as_name().filter(|_| !self.is_empty())?;
        match arity {
            1 if self.classes.contains(predicate) || [THING, NOTHING].contains(&name) => {
                Some(RulePredicate::Class(Expression::Name(name.into())))
            }
            1 => self.expressions.get(predicate).cloned().map(RulePredicate::Class),
            2 if self.properties.contains(predicate) || [SAME_AS, DIFFERENT_FROM].contains(&name) => {
                Some(RulePredicate::Property(Property::named(name)))
            }
            _ => None,
        }
    }

    pub fn is_class_or_property(&self, atom: &Term) -> bool {
        matches!(signature(atom), (Some(name), arity) if self.predicate(&name, arity).is_some())
    }

    /// The triples that make up axioms are no facts.
    pub fn why_unanswered(&self, predicate: &Term, arity: usize) -> Option<String> {
        let name = predicate.as_name().filter(|name| name.starts_with(OWL) || name.starts_with(RDFS))?;
        (!is_builtin_annotation(name) && self.predicate(predicate, arity).is_none())
            .then(|| format!("<{name}> is not looked for in the ontology: rules see its facts, and not its axioms"))
    }

    /// `atom`, if it says something of an individual with a class or property.
    pub fn fact(&self, atom: &Term) -> Option<Fact> {
        let (predicate, arguments) = atom.parts().split_first()?;
        let subject = arguments.first()?.to_rdf().filter(|term| !matches!(term, dlog_reasoner::Term::Literal(_)))?;
        match self.predicate(predicate, arguments.len())? {
            RulePredicate::Class(class) => Some(Fact::Member(class, subject)),
            RulePredicate::Property(property) => Some(Fact::Link(property.name, subject, arguments[1].to_rdf()?)),
            RulePredicate::Builtin(_) => None,
        }
    }
}
