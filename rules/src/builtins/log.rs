//! `log:`, but for those that prove a goal or run a formula, which `n3::body` has.

use dlog_reasoner::Literal;
use dlog_reasoner::view::vocabulary::RDF;

use super::{Builtin, Outcome, Solved, UNIFIES, one_of, truth};
use crate::Set;
use crate::term::{Constant, Shape, Term};

/// Each triple of the object is in the subject, for some values of their variables.
pub const INCLUDES: Builtin = Builtin::Relation(|formula, pattern, _| {
    Ok(match (triples_of(formula), triples_of(pattern)) {
        (Some(_), Some(wanted)) => Outcome::Solved(Solved::Within(wanted.to_vec(), formula.clone())),
        _ => no_formula(&[formula, pattern]),
    })
});

pub const IS_FORMULA: Builtin =
    Builtin::Relation(|term, _, _| Ok(if triples_of(term).is_some() { truth(true) } else { no_formula(&[term]) }));

/// The subject is a list of tuples. The object has the first part of each, where those that repeat count once.
pub const FIRSTS_OF_DISTINCT: Builtin = Builtin::Relation(|tuples, firsts, budget| {
    let tuples = Set::from_iter(tuples.unrolled().0);
    budget.spend(4 * tuples.len() as u64)?;
    Ok(one_of(firsts, [Term::list(tuples.iter().filter_map(|tuple| tuple.parts().first().cloned()).collect())]))
});

/// The triples of a formula. `true` is the one that has none.
pub fn triples_of(term: &Term) -> Option<&[Term]> {
    term.parts_of(Shape::Graph).or_else(|| (*term == Term::boolean(true)).then_some(&[]))
}

pub fn no_formula(terms: &[&Term]) -> Outcome {
    if terms.iter().any(|term| matches!(term, Term::Variable(_))) { Outcome::NeedsMore } else { Outcome::WrongKind }
}

pub fn formula(triples: impl IntoIterator<Item = Term>) -> Term {
    let triples = Vec::from_iter(Set::from_iter(triples));
    if triples.is_empty() { Term::boolean(true) } else { Term::compound(Shape::Graph, triples) }
}

fn conjunction(list: &Term, whole: &Term) -> Outcome {
    let (formulas, end) = list.unrolled();
    match formulas.iter().map(triples_of).collect::<Option<Vec<_>>>() {
        Some(parts) if end.is_nil() => one_of(whole, [formula(parts.concat())]),
        _ => no_formula(&Vec::from_iter(formulas.iter().chain([end]))),
    }
}

fn as_literal(term: &Term) -> Option<Literal> {
    if let dlog_reasoner::Term::Literal(literal) = term.to_rdf()? { Some(literal) } else { None }
}

fn as_text(term: &Term) -> Option<&str> {
    if let Constant::Text(text) = term.constant()? { Some(text) } else { None }
}

/// Relates a subject and an object by a function in each direction.
fn either_way(
    subject: &Term,
    object: &Term,
    forward: fn(&Term) -> Option<Term>,
    backward: fn(&Term) -> Option<Term>,
) -> Outcome {
    if subject.is_ground() {
        forward(subject).map_or(Outcome::WrongKind, |value| one_of(object, [value]))
    } else if object.is_ground() {
        backward(object).map_or(Outcome::WrongKind, |value| one_of(subject, [value]))
    } else {
        Outcome::NeedsMore
    }
}

fn typed(pair: &Term) -> Option<Term> {
    let [text, datatype] = <[Term; 2]>::try_from(pair.members()?).ok()?;
    Some(dlog_reasoner::Term::Literal(Literal::typed(as_text(&text)?, datatype.as_name()?)).into())
}

fn text_and_datatype(term: &Term) -> Option<Term> {
    let literal = as_literal(term).filter(|literal| literal.language.is_none())?;
    Some(Term::list(vec![Term::text(literal.value), Term::name(literal.datatype)]))
}

fn tagged(pair: &Term) -> Option<Term> {
    let [text, language] = <[Term; 2]>::try_from(pair.members()?).ok()?;
    let literal = oxrdf::Literal::new_language_tagged_literal(as_text(&text)?, as_text(&language)?).ok()?;
    Some(dlog_reasoner::Term::from(oxrdf::Term::from(literal)).into())
}

fn text_and_language(term: &Term) -> Option<Term> {
    let literal = as_literal(term)?;
    Some(Term::list(vec![Term::text(literal.value), Term::text(literal.language?)]))
}

fn raw_type(term: &Term) -> Term {
    const LOG: &str = "http://www.w3.org/2000/10/swap/log#";
    Term::name(if term.parts_of(Shape::Graph).is_some() {
        format!("{LOG}Formula")
    } else if term.members().is_some() {
        format!("{RDF}List")
    } else if as_literal(term).is_some() {
        format!("{LOG}Literal")
    } else {
        format!("{LOG}Other")
    })
}

pub fn named(local: &str) -> Option<Builtin> {
    use Builtin::{Function, Relation, Test};
    Some(match local {
        "equalTo" => UNIFIES,
        "notEqualTo" => Test(|a, b| Ok(Some(a != b))),
        "conjunction" => Relation(|list, whole, _| Ok(conjunction(list, whole))),
        "dtlit" => Relation(|pair, literal, _| Ok(either_way(pair, literal, typed, text_and_datatype))),
        "langlit" => Relation(|pair, literal, _| Ok(either_way(pair, literal, tagged, text_and_language))),
        "uri" => Relation(|name, text, _| {
            Ok(either_way(name, text, |name| name.as_name().map(Term::text), |text| as_text(text).map(Term::name)))
        }),
        "rawType" => Function(|term| Ok(Some(raw_type(term)))),
        _ => return None,
    })
}
