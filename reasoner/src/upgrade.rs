//! Knowledge bases that an earlier release wrote.
//!
//! Their facts and axioms stand as they are. What was derived from them may not: the canonical spellings, the list
//! of malformed literals, the index of values, the joined names, the verdict on consistency and the model. The first
//! request derives those anew and stores them. Where no triples were kept verbatim, it writes some for each axiom.

use dlog_abox_store::{Join, Pairs, Set, Transaction};
use dlog_inference::Premises;
use dlog_inference::stored::Relations;
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::owl::vocabulary::{LANG_STRING, STRING};
use dlog_translator::{Batch, Statement};

use crate::Result;
use crate::keyed_facts::KeyedFacts;

/// The edition of the rules for what is derived. Raise it with any change to a canonical spelling, and whenever a
/// stored verdict may be wrong.
pub(crate) const DERIVATION: u32 = 5;
/// The first edition that kept triples verbatim.
const FIRST_WITH_VERBATIM: u32 = 4;

/// For `premises` that were stored under this `edition`.
pub(crate) fn derive_anew(transaction: &mut dyn Transaction, premises: &Premises, edition: u32) -> Result<()> {
    derive_from_literals(transaction, &premises.relations)?;
    if edition < FIRST_WITH_VERBATIM { render(transaction, premises) } else { Ok(()) }
}

fn render(transaction: &mut dyn Transaction, premises: &Premises) -> Result<()> {
    let keep = |transaction: &mut dyn Transaction, batch: Batch| {
        KeyedFacts::verbatim(batch.verbatim).insert_with_derived(transaction).map(drop)
    };
    keep(transaction, premises.tbox.axioms.iter().cloned().map(Statement::Axiom).collect())?;
    for (key, predicate) in premises.relations.iter() {
        let (join, width) = match key {
            Key::Member(class) if !class.is_own_name() && !class.is_thing() => {
                (Join::members(Set::stored(predicate)), 1)
            }
            Key::NoLink(_) => (Join::pairs(Pairs::stored(predicate), None), 2),
            _ => continue,
        };
        for part in transaction.select(&join)?.parts() {
            let terms = encoding::terms(transaction, part.cells())?;
            let facts = terms.chunks(width).filter_map(|row| key.fact(row[0].clone(), row.get(1).cloned()));
            keep(transaction, facts.map(Statement::Fact).collect())?;
        }
    }
    Ok(())
}

fn derive_from_literals(transaction: &mut dyn Transaction, relations: &Relations) -> Result<()> {
    for (key, predicate) in relations.iter() {
        if matches!(key, Key::Canonical | Key::Malformed(_) | Key::Places(_) | Key::Irregular(_) | Key::Respelled(_)) {
            let rows = transaction.select(&Join::pairs(Pairs::stored(predicate), None))?;
            transaction.change(&predicate.key, &Vec::from_iter(rows.rows().map(|row| (row[0], row[1]))), &[])?;
        }
    }
    for (key, predicate) in relations.iter() {
        match key.form() {
            Key::Value(_, datatype) if datatype != STRING && datatype != LANG_STRING => {}
            Key::NoLink(_) => {}
            _ => continue,
        }
        let objects = Join::members(Set::at_least(1, Pairs::stored(predicate).inverse()));
        for part in transaction.select(&objects)?.parts() {
            let mut derived = KeyedFacts::default();
            encoding::terms(transaction, part.cells())?.iter().for_each(|term| derived.derive_from_literal(term));
            derived.insert_into(transaction)?;
        }
    }
    Ok(())
}
