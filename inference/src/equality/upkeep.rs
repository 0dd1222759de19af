//! Keeps the stored representatives and renamed facts in step with a write.

use dlog_abox_store::{Atom, Changes, Equation, Id, Join, Merged, Pairs, PredicateId, Set, StoredFact, Transaction};
use dlog_translator::owl::vocabulary::SAME_AS;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Equality, same_as};
use crate::Result;
use crate::stored::Relations;
use crate::stored::encoding::Key;
use crate::stored::rows::{self, Rows};

/// The names that a write has given other representatives.
#[derive(Default)]
pub struct Regrouping {
    /// Each, with the one that it had.
    pub(crate) moved: FxHashMap<Id, Id>,
}

/// Which rows of a relation have to be renamed anew.
enum Stale {
    All,
    /// Those that start at one of the first names, or end at one of the second. Each list has whole groups.
    At([Vec<Id>; 2]),
}

/// Follows the flushed `changes` to the relations `before`, or with `None`, any changes. It flushes its own.
pub fn keep_up_equality(
    transaction: &mut dyn Transaction,
    before: &Relations,
    changes: Option<&Changes>,
) -> Result<Regrouping> {
    let relations = Relations::new(transaction.catalog())?;
    if same_as(&relations).is_empty() && relations.get(&Key::Representative).is_none() {
        return Ok(Regrouping::default());
    }
    let changed = changes.map(|changes| [&changes.removed[..], &changes.added].concat());
    // A relation that has lost its last fact is only among the earlier ones.
    let facts_of = |key: &Key, changed: &[StoredFact]| -> Rows {
        let id: Option<PredicateId> = relations.get(key).or_else(|| before.get(key)).map(|its| its.id);
        changed.iter().filter(|fact| Some(fact.0) == id).map(|fact| (fact.1, fact.2)).collect()
    };
    let ends = |rows: Rows| rows.into_iter().flat_map(<[Id; 2]>::from).collect();
    let seeds = changed.as_ref().map(|changed| ends(facts_of(&Key::Link(SAME_AS.into()), changed)));
    let (regrouped, regrouping) = regroup(transaction, &relations, seeds)?;

    let now = Relations::new(transaction.catalog())?;
    let stated = |key: &Key| match key {
        Key::Renamed(stated) => Some((**stated).clone()),
        _ => (!key.is_derived() || matches!(key, Key::Mentioned | Key::Vocabulary | Key::Verbatim(_)))
            .then(|| key.clone()),
    };
    let mut has_changed = false;
    for key in now.iter().filter_map(|(key, _)| stated(key)).collect::<IndexSet<_>>() {
        let stale = match &changed {
            None => Stale::All,
            Some(changed) => {
                let subjects = subjects_with_aliases(facts_of(&key, changed), &now, transaction)?;
                Stale::At([[&regrouped[..], &subjects].concat(), regrouped.clone()])
            }
        };
        has_changed |= rename(transaction, &now, &key, &stale)?;
    }
    if has_changed {
        transaction.flush()?;
    }
    Ok(regrouping)
}

/// Finds the groups of `seeds` anew, or all groups. Returns the names in those, if any has moved.
fn regroup(
    transaction: &mut dyn Transaction,
    relations: &Relations,
    seeds: Option<Vec<Id>>,
) -> Result<(Vec<Id>, Regrouping)> {
    let same_as = same_as(relations);
    // Each part of a group that has split still has an end of a removed fact.
    let connected = |seeds| {
        let steps = vec![(0, Pairs::union([same_as.clone(), same_as.inverse()]))];
        transaction.select(&Join::members(Set::fixpoint(vec![Equation { seed: Set::ids(seeds), steps }])))
    };
    let names = seeds.map(connected).transpose()?.map(|names| names.column(0));
    let old = rows::select(transaction, &Join::pairs(relations.pairs(&Key::Representative), names.clone()))?;
    let groups = Merged::new(&transaction.select(&Join::pairs(same_as, names.clone()))?);
    let mut moved: FxHashMap<_, _> = groups.aliases().map(|(name, _)| (name, name)).chain(old.clone()).collect();
    moved.retain(|&name, before| groups.representative(name) != *before);
    if !rows::replace(transaction, &Key::Representative, old, groups.aliases().collect())? {
        return Ok(Default::default());
    }
    transaction.flush()?;
    Ok((names.unwrap_or_default(), Regrouping { moved }))
}

/// All names of the subjects of those `facts` that have an alias in them.
fn subjects_with_aliases(facts: Rows, relations: &Relations, transaction: &dyn Transaction) -> Result<Vec<Id>> {
    let equality = Equality::stored(relations);
    let names: Vec<_> = facts.into_iter().flat_map(<[Id; 2]>::from).collect();
    let representatives = equality.representatives(&names, transaction)?;
    let changed = names.chunks(2).zip(representatives.chunks(2)).filter(|(stated, renamed)| stated != renamed);
    let subjects: Vec<_> = changed.map(|(_, renamed)| renamed[0]).collect();
    let groups = equality.groups(&subjects, transaction)?;
    Ok(subjects.iter().flat_map(|subject| groups.members(subject)).copied().collect())
}

/// Returns whether that changes a row.
fn rename(transaction: &mut dyn Transaction, relations: &Relations, key: &Key, stale: &Stale) -> Result<bool> {
    let renamed_key = Key::Renamed(Box::new(key.clone()));
    let places = if matches!(key.form(), Key::Link(_) | Key::NoLink(_)) { 0..2 } else { 0..1 };
    let conditions: Vec<_> = match stale {
        Stale::All => vec![None],
        Stale::At(names) => {
            places.clone().map(|place| Some(Atom::Member(Set::ids(names[place].clone()), place))).collect()
        }
    };
    let select = |key: &Key, more: [Option<Atom>; 2]| {
        let atoms = more.into_iter().flatten().chain([Atom::Link(relations.pairs(key), 0, 1)]).collect();
        rows::select(transaction, &Join { atoms, output: vec![0, 1], limit: None })
    };
    let (mut old, mut stated) = (Rows::new(), Rows::new());
    for condition in conditions {
        old.extend(select(&renamed_key, [condition.clone(), None])?);
        for place in places.clone() {
            let is_alias = Atom::Member(relations.set(&Key::Representative), place);
            stated.extend(select(key, [condition.clone(), Some(is_alias)])?);
        }
    }
    let names: Vec<_> = stated.into_iter().flat_map(<[Id; 2]>::from).collect();
    let representatives = Equality::stored(relations).representatives(&names, transaction)?;
    rows::replace(transaction, &renamed_key, old, representatives.chunks(2).map(|row| (row[0], row[1])).collect())
}
