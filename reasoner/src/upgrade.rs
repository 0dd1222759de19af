//! Knowledge bases that an earlier release wrote.
//!
//! Their facts and axioms stand as they are. What was derived from them may not: the canonical spellings, the list
//! of malformed literals, the index of values, the joined names, the verdict on consistency and the model. The first
//! request derives those anew and stores them.

use dlog_abox_store::{Join, Pairs, Set, Transaction};
use dlog_inference::stored::Relations;
use dlog_inference::stored::encoding::{self, Key};
use dlog_translator::owl::vocabulary::{LANG_STRING, STRING};

use crate::Result;
use crate::keyed_facts::KeyedFacts;

/// The edition of the rules for what is derived. Raise it with any change to a canonical spelling, and whenever a
/// stored verdict may be wrong.
pub(crate) const DERIVATION: u32 = 3;

/// Replaces the derived facts about literals.
pub(crate) fn derive_anew(transaction: &mut dyn Transaction, relations: &Relations) -> Result<()> {
    for (key, predicate) in relations.iter() {
        if matches!(key, Key::Canonical | Key::Malformed(_) | Key::Places(_) | Key::Irregular(_) | Key::Respelled(_)) {
            let rows = transaction.select(&Join::pairs(Pairs::stored(predicate), None))?;
            transaction.change(&predicate.key, &Vec::from_iter(rows.rows().map(|row| (row[0], row[1]))), &[])?;
        }
    }
    for (key, predicate) in relations.iter() {
        match key {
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
