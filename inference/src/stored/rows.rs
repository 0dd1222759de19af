//! Derived rows, by their ids.

use dlog_abox_store::{Id, Join, Snapshot, Transaction};

use super::encoding::{Key, to_json};
use crate::Result;

/// The object of a unary row is [`Id::NONE`].
pub(crate) type Rows = Vec<(Id, Id)>;

/// The solutions of a join with two variables.
pub(crate) fn select(snapshot: &dyn Snapshot, join: &Join) -> Result<Rows> {
    Ok(snapshot.select(join)?.rows().map(|row| (row[0], row[1])).collect())
}

/// Removes the `old` rows of a relation and adds the `new`, but leaves those that are both. Returns whether any differ.
pub(crate) fn replace(transaction: &mut dyn Transaction, key: &Key, mut old: Rows, mut new: Rows) -> Result<bool> {
    old.sort_unstable();
    new.sort_unstable();
    let (removed, added) = (without(&old, &new), without(&new, &old));
    let do_differ = !removed.is_empty() || !added.is_empty();
    if do_differ {
        transaction.change(&to_json(key)?, &removed, &added)?;
    }
    Ok(do_differ)
}

fn without(all: &Rows, sorted: &Rows) -> Rows {
    all.iter().copied().filter(|row| sorted.binary_search(row).is_err()).collect()
}
