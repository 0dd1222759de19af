//! Why a row is in an answer: each atom is explained, under one binding of all the variables.

use std::collections::BTreeMap;

use dlog_inference::{Argument, Atom, Query, Scope};
use dlog_translator::owl::Term;
use indexmap::IndexSet;

use crate::version::Reading;
use crate::{Error, Result, RowExplanation};

/// Atoms without variables, and what else a row rests on.
#[derive(Default)]
pub(crate) struct Grounding {
    pub atoms: Vec<Atom>,
    pub unexplained: Vec<String>,
}

/// `query` under some solution that agrees with `row`, if there is one.
pub(crate) fn ground(reading: &Reading<'_>, query: &Query, row: &BTreeMap<String, Term>) -> Result<Option<Grounding>> {
    if let Some(stranger) = row.keys().find(|name| !query.head.contains(name)) {
        return Err(Error::Invalid(format!("the query returns no ?{stranger}")));
    }
    let rolled = reading.engine.roll_up(&query.atoms)?;
    let mut open = IndexSet::new();
    let mut given = |argument: &Argument| match argument {
        Argument::Variable(name) if let Some(term) = row.get(name) => Argument::Constant(term.clone()),
        Argument::Constant(_) => argument.clone(),
        _ => Argument::Variable(open.insert_full(argument.clone()).0.to_string()),
    };
    let atoms: Vec<_> = rolled.atoms.iter().map(|atom| atom.map(&mut given)).collect();
    let head: Vec<_> = (0..open.len()).map(|place| place.to_string()).collect();
    let inhabited = rolled.inhabited.iter().zip(0..);
    let inhabited =
        inhabited.map(|(class, place)| Atom::Class(class.clone(), Argument::Existential(place.to_string())));
    let rest = Query { head, atoms: atoms.iter().cloned().chain(inhabited).collect() };
    let first = reading.ask(&rest, &Scope { limit: Some(1), ..Scope::default() })?.rows.pop();
    let Some(solution) = first else { return Ok(None) };
    let found = |argument: &Argument| match argument {
        Argument::Variable(name) if let Some(place) = rest.head.iter().position(|known| known == name) => {
            Argument::Constant(solution[place].clone())
        }
        _ => argument.clone(),
    };
    Ok(Some(Grounding {
        atoms: atoms.iter().map(|atom| atom.map(found)).collect(),
        unexplained: rolled.inhabited.iter().map(|class| format!("that `{class}` has an instance")).collect(),
    }))
}

pub(crate) fn of_atoms(reading: &Reading<'_>, Grounding { atoms, unexplained }: Grounding) -> Result<RowExplanation> {
    let distinct = atoms.iter().enumerate().filter(|&(place, atom)| !atoms[..place].contains(atom));
    let explained =
        |(_, atom): (usize, &Atom)| super::fact(reading, &Query { head: Vec::new(), atoms: vec![atom.clone()] });
    Ok(RowExplanation {
        entailed: true,
        explanations: distinct.map(explained).collect::<Result<_>>()?,
        warnings: unexplained.into_iter().map(|part| format!("no proof is given {part}")).collect(),
    })
}
