//! What every notation is translated to.

use crate::Set;
use crate::builtins::{self, Application};
use crate::proximity::Proximity;
use crate::term::{Signature, Term, signature};

#[derive(Clone)]
pub enum Goal {
    /// An atom, which the program's rules, the hypotheses and the ontology can each prove.
    Call(Term),
    /// A pattern for the working memory.
    Recall(Term),
    Builtin(Application),
    /// Weak unification.
    Resemble(Term, Term),
    And(Vec<Goal>),
    Or(Vec<Goal>),
    /// A condition, what follows its first solution, and what follows if it has none.
    If(Box<[Goal; 3]>),
    /// A template, a goal, and the list of the template's instances under the goal's solutions.
    FindAll(Term, Box<Goal>, Term),
    /// Embedded implication. The variables of the hypotheses are those of the rule around them.
    Assume(Vec<Rule>, Box<Goal>),
}

#[derive(Clone)]
pub struct Rule {
    pub head: Term,
    pub body: Goal,
    pub grade: f64,
}

/// A program that has been read.
#[derive(Default)]
pub struct Rules {
    /// Each with the number of its variables.
    pub rules: Vec<(Rule, u32)>,
    /// The names and arities of the predicates to table. A name of `None` is a variable.
    pub tabled: Set<Signature>,
    pub proximity: Proximity,
}

/// A goal, and the term whose instances are its answers.
pub struct Question {
    pub goal: Goal,
    pub template: Term,
    pub variables: u32,
}

impl Rules {
    pub fn add_tabled(&mut self, head: Term, body: Goal, variables: u32) {
        if !body.is_true() {
            self.tabled.insert(signature(&head));
        }
        self.rules.push((Rule { head, body, grade: 1.0 }, variables));
    }
}

impl Goal {
    pub const TRUE: Self = Self::And(Vec::new());
    pub const FALSE: Self = Self::Or(Vec::new());

    pub fn is_true(&self) -> bool {
        matches!(self, Self::And(goals) if goals.is_empty())
    }

    pub fn unless(goal: Self) -> Self {
        Self::If(Box::new([goal, Self::FALSE, Self::TRUE]))
    }

    pub fn equal(left: Term, right: Term) -> Self {
        Self::Builtin(Application::new("=", builtins::UNIFIES, left, right))
    }

    /// A triple, where `is_a` is the predicate that puts its subject in a class.
    pub fn triple(triple: &[Term; 3], is_a: &Term) -> Self {
        let readings =
            atoms(triple, is_a).into_iter().map(|(condition, atom)| Self::And(vec![condition, Self::Call(atom)]));
        Self::Or(readings.collect())
    }

    pub fn add_variables(&self, found: &mut Set<u32>) {
        let (terms, goals): (Vec<&Term>, Vec<&Self>) = match self {
            Self::Call(atom) | Self::Recall(atom) => (vec![atom], Vec::new()),
            Self::Builtin(Application { subject, object, .. }) | Self::Resemble(subject, object) => {
                (vec![subject, object], Vec::new())
            }
            Self::And(goals) | Self::Or(goals) => (Vec::new(), goals.iter().collect()),
            Self::If(goals) => (Vec::new(), goals.iter().collect()),
            Self::FindAll(template, goal, list) => (vec![template, list], vec![goal]),
            Self::Assume(rules, goal) => (
                rules.iter().map(|rule| &rule.head).collect(),
                rules.iter().map(|rule| &rule.body).chain([&**goal]).collect(),
            ),
        };
        for term in terms {
            term.add_variables(found);
        }
        for goal in goals {
            goal.add_variables(found);
        }
    }
}

/// The atoms that a triple may be, each with the condition for that.
pub fn atoms([subject, predicate, object]: &[Term; 3], is_a: &Term) -> Vec<(Goal, Term)> {
    let membership = || Term::tuple([object, subject].map(Term::clone));
    let link = || Term::tuple([predicate, subject, object].map(Term::clone));
    match predicate {
        _ if predicate == is_a => vec![(Goal::TRUE, membership())],
        Term::Variable(_) => vec![(Goal::TRUE, link()), (Goal::equal(predicate.clone(), is_a.clone()), membership())],
        _ => vec![(Goal::TRUE, link())],
    }
}

/// The variables of one rule or goal, numbered as they are met.
#[derive(Clone, Default)]
pub struct Variables(Set<String>);

impl Variables {
    pub fn named(&mut self, name: &str) -> Term {
        Term::Variable(self.0.get_index_of(name).unwrap_or_else(|| self.0.insert_full(name.to_owned()).0) as u32)
    }

    pub fn fresh(&mut self) -> Term {
        self.named(&format!("_ {}", self.0.len()))
    }

    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn name(&self, place: u32) -> &str {
        &self.0[place as usize]
    }

    /// Those that an answer shows: a name that starts with `_` is not one.
    pub fn shown(&self) -> impl Iterator<Item = (&str, u32)> {
        self.0.iter().map(String::as_str).zip(0..).filter(|(name, _)| !name.starts_with('_'))
    }
}

impl Question {
    /// It asks for all the variables that an answer shows, whose names come with it.
    pub fn of_all(goal: Goal, variables: &Variables) -> (Self, Vec<String>) {
        let (names, places): (_, Vec<_>) =
            variables.shown().map(|(name, place)| (name.to_owned(), Term::Variable(place))).unzip();
        (Self { goal, template: Term::tuple(places), variables: variables.count() }, names)
    }
}
