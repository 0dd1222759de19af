//! Racer's `retrieve`: a union of conjunctive queries. A tuple is an answer if one branch entails it.

use std::collections::BTreeSet;

use dlog_inference::{Argument, Atom};
use dlog_translator::dig::{HeadItem, QueryAtom, QueryTerm};
use dlog_translator::owl::Term;
use indexmap::IndexSet;

use super::{Answerer, Content};
use crate::{Error, Result};

fn argument(term: &QueryTerm) -> Argument {
    match term {
        QueryTerm::Variable(name) => Argument::Variable(format!("?{}", name.to_lowercase())),
        QueryTerm::Constant(term) => Argument::Constant(term.clone()),
    }
}

pub(super) fn answer(
    answerer: &mut Answerer<'_>,
    head: Vec<HeadItem>,
    branches: Vec<Vec<QueryAtom>>,
) -> Result<Content> {
    let (mut columns, mut values) = (Vec::new(), Vec::new());
    for (place, HeadItem { term, attribute }) in head.iter().enumerate() {
        let value = Argument::Variable(place.to_string());
        values.extend(attribute.clone().map(|attribute| Atom::link(attribute, argument(term), value.clone())));
        columns.push(if attribute.is_some() { value } else { argument(term) });
    }
    let variables: IndexSet<_> = columns
        .iter()
        .filter_map(|column| if let Argument::Variable(name) = column { Some(name.as_str()) } else { None })
        .collect();
    let mut tuples = BTreeSet::new();
    for branch in branches {
        let atoms = branch.into_iter().map(|atom| match atom {
            QueryAtom::Concept(x, class) => Atom::Class(class, argument(&x)),
            QueryAtom::Role(x, y, role) => Atom::link(role, argument(&x), argument(&y)),
        });
        let atoms: Vec<_> = atoms.chain(values.iter().cloned()).collect();
        if let Some(Argument::Variable(name)) = columns.iter().find(|&column| {
            matches!(column, Argument::Variable(_))
                && !atoms.iter().flat_map(Atom::arguments).any(|used| used == column)
        }) {
            return Err(Error::Invalid(format!("{name} is in the head, but not in each branch of the body")));
        }
        for row in answerer.rows(&Vec::from_iter(variables.iter().copied()), atoms)? {
            let cell = |column: &Argument| match column {
                Argument::Constant(term) => Some(term.clone()),
                Argument::Variable(name) | Argument::Existential(name) => {
                    Some(row[variables.get_index_of(name.as_str())?].clone())
                }
            };
            let fits = |(term, item): (&Term, &HeadItem)| match term {
                Term::Named(_) => item.attribute.is_none(),
                Term::Literal(_) => item.attribute.is_some(),
                Term::Blank(_) => false,
            };
            tuples.extend(
                columns.iter().map(cell).collect::<Option<Vec<_>>>().filter(|tuple| tuple.iter().zip(&head).all(fits)),
            );
        }
    }
    Ok(if head.is_empty() {
        Content::Truth(!tuples.is_empty())
    } else {
        Content::Bindings(head, tuples.into_iter().collect())
    })
}
