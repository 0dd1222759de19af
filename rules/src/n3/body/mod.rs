//! The triples of a rule's body to a goal.
//!
//! Some built-ins prove a formula within a *scope*. That is another formula, or else all that the program and the
//! ontology entail, which is written as a variable or blank node that is used for nothing else.

mod closure;

use dlog_reasoner::view::vocabulary::RDF;

use super::{EYE, SWAP};
use crate::Set;
use crate::builtins::{self, Application, Builtin, triples_of};
use crate::rule::{Goal, Variables};
use crate::term::{Shape, Term};

/// A body cannot be run.
pub struct Refusal {
    /// The local name of the built-in that is at fault.
    pub builtin: String,
    pub message: String,
}

type Result<T> = std::result::Result<T, Refusal>;

/// The name of a built-in, such as `math:sum`, whether or not we have it.
pub fn builtin_name(predicate: &Term) -> Option<String> {
    let name = predicate.as_name()?.strip_prefix(SWAP)?.replace('#', ":");
    builtins::is_reserved(&name).then_some(name)
}

fn refusal(name: &str, cause: &str) -> Refusal {
    let builtin = name.rsplit([':', '#']).next().unwrap_or_default().to_owned();
    Refusal { builtin, message: format!("the built-in {name} {cause}") }
}

fn variables_of(term: &Term) -> Set<u32> {
    let mut variables = Set::default();
    term.add_variables(&mut variables);
    variables
}

pub fn as_triple(tuple: &Term) -> Option<[Term; 3]> {
    <&[Term; 3]>::try_from(tuple.parts()).ok().cloned()
}

fn triples_in(formula: &Term) -> Option<Vec<[Term; 3]>> {
    triples_of(formula)?.iter().map(as_triple).collect()
}

/// Adds the variables that `triple` uses for something else than a scope.
fn add_used(triple @ [subject, predicate, object]: &[Term; 3], used: &mut Set<u32>) {
    let (scope, rest) = match builtin_name(predicate).as_deref() {
        Some("log:includes" | "log:notIncludes") => (subject, vec![object.clone()]),
        Some("log:collectAllIn" | "log:forAllIn") => {
            (object, subject.members().unwrap_or_else(|| vec![subject.clone()]))
        }
        _ => return triple.iter().for_each(|term| term.add_variables(used)),
    };
    if !matches!(scope, Term::Variable(_)) {
        scope.add_variables(used);
    }
    for term in rest {
        match triples_in(&term) {
            Some(inner) => inner.iter().for_each(|triple| add_used(triple, used)),
            None => term.add_variables(used),
        }
    }
}

pub struct Body<'a> {
    variables: &'a mut Variables,
    /// A scope that is one of these stands for a formula.
    used: Set<u32>,
    is_a: Term,
}

impl<'a> Body<'a> {
    /// The goal for the `triples` of a rule with this `head`.
    pub fn goal(triples: &[[Term; 3]], head: &[[Term; 3]], variables: &'a mut Variables) -> Result<Goal> {
        let mut used = Set::default();
        triples.iter().chain(head).for_each(|triple| add_used(triple, &mut used));
        Self { variables, used, is_a: Term::name(format!("{RDF}type")) }.conjunction(triples)
    }

    /// The order of triples means nothing in N3. So a collection comes after the triples that can narrow it, with
    /// those that need its result, and a negation comes last.
    fn conjunction(&mut self, triples: &[[Term; 3]]) -> Result<Goal> {
        let (mut early, mut late, mut negations) = (Vec::new(), Vec::new(), Vec::new());
        let (mut known_early, mut known_late) = (Set::default(), Set::default());
        for triple @ [subject, predicate, _] in triples {
            let (goal, own) = (self.triple(triple)?, variables_of(&Term::tuple(triple.clone())));
            match builtin_name(predicate).as_deref() {
                Some("log:notIncludes" | "log:forAllIn") => negations.push(goal),
                Some("log:collectAllIn") => {
                    known_late.extend(subject.unrolled().0.last().map(variables_of).unwrap_or_default());
                    late.push(goal);
                }
                _ if !own.is_disjoint(&known_late) => {
                    known_late.extend(own.difference(&known_early));
                    late.push(goal);
                }
                _ => {
                    known_early.extend(own);
                    early.push(goal);
                }
            }
        }
        Ok(Goal::And([early, late, negations].concat()))
    }

    fn triple(&mut self, triple @ [subject, predicate, object]: &[Term; 3]) -> Result<Goal> {
        let Some(name) = builtin_name(predicate) else {
            return match predicate.as_name() {
                Some(iri) if iri.starts_with(EYE) => Err(refusal(iri, "is not supported")),
                _ => Ok(or_of_collection(triple, Goal::triple(triple, &self.is_a))),
            };
        };
        let arguments = subject.members().unwrap_or_default();
        match (name.as_str(), arguments.as_slice()) {
            ("log:includes", _) => self.within(&name, subject, object),
            ("log:notIncludes", _) => {
                let refuted = Goal::unless(self.within(&name, subject, object)?);
                Ok(self.in_scope(&name, subject, refuted))
            }
            ("log:supports", _) => {
                let (closure, conclusion) = (self.variables.fresh(), Term::name(format!("{SWAP}log#conclusion")));
                closure.add_variables(&mut self.used);
                let concluded = self.triple(&[subject.clone(), conclusion, closure.clone()])?;
                Ok(Goal::And(vec![concluded, self.within(&name, &closure, object)?]))
            }
            ("log:forAllIn", [condition, consequence]) => {
                let failure = Goal::unless(self.within(&name, object, consequence)?);
                let exception = Goal::And(vec![self.within(&name, object, condition)?, failure]);
                Ok(self.in_scope(&name, object, Goal::unless(exception)))
            }
            ("log:collectAllIn", [template, condition, list]) => {
                // A solution counts once, however many proofs it has.
                let (solution, solutions) =
                    (Term::tuple([template.clone(), condition.clone()]), self.variables.fresh());
                let find = Goal::FindAll(solution, self.within(&name, object, condition)?.into(), solutions.clone());
                let project = apply(&name, builtins::FIRSTS_OF_DISTINCT, &solutions, list);
                Ok(self.in_scope(&name, object, Goal::And(vec![find, project])))
            }
            ("log:forAllIn", _) => Err(refusal(&name, "takes a list of two formulas")),
            ("log:collectAllIn", _) => Err(refusal(&name, "takes a list of a term, a formula and the result")),
            ("log:semantics" | "log:semanticsOrError" | "log:content", _) => {
                Err(refusal(&name, "is not supported, since rules never read a file or the network"))
            }
            ("log:conclusion", _) => Ok(apply(&name, closure::CONCLUSION, subject, object)),
            _ => match builtins::named(&name) {
                Some(builtin) => Ok(apply(&name, builtin, subject, object)),
                None => Err(refusal(&name, "is not supported")),
            },
        }
    }

    fn is_everything(&self, scope: &Term) -> bool {
        matches!(scope, Term::Variable(place) if !self.used.contains(place))
    }

    /// `goal`, if `scope` is one. Nothing holds within something else, and nothing fails there.
    fn in_scope(&self, name: &str, scope: &Term, goal: Goal) -> Goal {
        if self.is_everything(scope) {
            return goal;
        }
        Goal::And(vec![apply(name, builtins::IS_FORMULA, scope, scope), goal])
    }

    /// The goal that `pattern` holds in `scope`. Within a formula, a built-in is a triple like any other.
    fn within(&mut self, name: &str, scope: &Term, pattern: &Term) -> Result<Goal> {
        match (self.is_everything(scope), triples_in(pattern)) {
            (true, Some(triples)) => self.conjunction(&triples),
            (true, None) => Err(refusal(name, "needs its formula written out, unless its scope is a formula too")),
            (false, Some(triples)) if !triples.is_empty() => {
                let one = |triple: &[Term; 3]| {
                    let alone = Term::compound(Shape::Graph, vec![Term::tuple(triple.clone())]);
                    or_of_collection(triple, apply(name, builtins::INCLUDES, scope, &alone))
                };
                Ok(Goal::And(triples.iter().map(one).collect()))
            }
            (false, _) => Ok(apply(name, builtins::INCLUDES, scope, pattern)),
        }
    }
}

fn apply(name: &str, builtin: Builtin, subject: &Term, object: &Term) -> Goal {
    Goal::Builtin(Application::new(name, builtin, subject.clone(), object.clone()))
}

/// `rdf:first` and `rdf:rest` hold of every collection, and where they are `stated` of other nodes.
fn or_of_collection([subject, predicate, object]: &[Term; 3], stated: Goal) -> Goal {
    match predicate.as_name().and_then(|iri| iri.strip_prefix(RDF)) {
        Some("first") => Goal::Or(vec![apply("rdf:first", builtins::FIRST, subject, object), stated]),
        Some("rest") => Goal::Or(vec![apply("rdf:rest", builtins::REST, subject, object), stated]),
        _ => stated,
    }
}
