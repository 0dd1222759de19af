//! Terms that are one, as the store itself keeps them, so that it can go on solving whole joins.
//!
//! Each group of such terms has a *representative*, and the others are its *aliases*. A fact with an alias in it is
//! stored a second time, *renamed*, with representatives only. The first copy does no harm to a join that only asks for
//! what there is, since whatever it matches, the second does too. So aliases have to be left out just where they would
//! be returned, counted or negated.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::plan::{Column, PairsKind, SetKind, Substitution, sorted_set};
use crate::{
    Atom, Catalog, Id, Join, Merged, Meter, Pairs, Predicate, PredicateId, Result, Set, Snapshot, Table, Term,
};

/// The relations in which one state of a store keeps its groups.
pub struct Aliases {
    /// From each alias to its representative.
    representatives: Pairs,
    aliases: Set,
    /// By the relation that has the facts as they were stated.
    renamed: FxHashMap<PredicateId, Column>,
}

impl Aliases {
    /// `renamed` pairs each relation that has an alias in it with the relation of its renamed facts.
    pub fn new<'a>(representatives: &Predicate, renamed: impl Iterator<Item = (&'a Predicate, &'a Predicate)>) -> Self {
        Self {
            representatives: Pairs::stored(representatives),
            aliases: Set::stored(representatives),
            renamed: renamed.map(|(stated, renamed)| (stated.id, Column::of(renamed))).collect(),
        }
    }

    /// The representative of each of `ids`.
    pub fn representatives(&self, ids: &[Id], snapshot: &dyn Snapshot) -> Result<Vec<Id>> {
        let rows = snapshot.select(&Join::pairs(self.representatives.clone(), Some(ids.to_vec())))?;
        let found: FxHashMap<_, _> = rows.rows().map(|row| (row[0], row[1])).collect();
        Ok(ids.iter().map(|id| *found.get(id).unwrap_or(id)).collect())
    }

    /// The groups that some `representatives` stand for.
    pub fn groups(&self, representatives: &[Id], snapshot: &dyn Snapshot) -> Result<Merged> {
        let members = Join::pairs(self.representatives.inverse(), Some(representatives.to_vec()));
        Ok(Merged::new(&snapshot.select(&members)?))
    }

    /// `snapshot` with every term replaced by its representative.
    pub fn view<'a>(&'a self, snapshot: &'a dyn Snapshot) -> impl Snapshot + 'a {
        View { renaming: self.renaming(), inner: snapshot }
    }

    /// A join for the snapshot itself. It has the solutions that `join` has in the view, under every name of each term.
    pub fn under_all_names(&self, join: &Join) -> Join {
        let mut join = self.renaming().join(join);
        let names = Pairs::union([Pairs::loops(Set::anything()), self.representatives.inverse()]);
        let first_new = join.atoms.iter().flat_map(Atom::variables).max().map_or(0, |last| last + 1);
        for (place, variable) in join.output.iter_mut().enumerate() {
            join.atoms.push(Atom::Link(names.clone(), *variable, first_new + place));
            *variable = first_new + place;
        }
        join
    }

    fn renaming(&self) -> Renaming<'_> {
        Renaming { aliases: self, known: RefCell::default() }
    }
}

struct Renaming<'a> {
    aliases: &'a Aliases,
    /// By the identity of the first, which the entry keeps alive. Property chains share their parts many times over.
    known: RefCell<FxHashMap<usize, [Pairs; 2]>>,
}

impl Renaming<'_> {
    fn no_alias(&self) -> Set {
        Set::anything().without(self.aliases.aliases.clone())
    }

    fn columns(&self, stated: &[Column]) -> Vec<Column> {
        let renamed = |column: &Column| Some(self.aliases.renamed.get(&column.predicate)?.turned(column.from_object));
        sorted_set(stated.iter().copied().chain(stated.iter().filter_map(renamed)).collect())
    }

    fn join(&self, join: &Join) -> Join {
        let join = join.with_listings();
        if join.reads_only(&|column| !self.aliases.renamed.contains_key(&column.predicate)) {
            return join;
        }
        let atom = |atom: &Atom| match atom {
            Atom::Member(set, x) => Atom::Member(self.set(set), *x),
            Atom::Link(pairs, x, y) => Atom::Link(self.pairs(pairs), *x, *y),
        };
        let tests = join.output.iter().map(|&variable| Atom::Member(self.no_alias(), variable));
        Join { atoms: join.atoms.iter().map(atom).chain(tests).collect(), ..join }
    }
}

impl Substitution for Renaming<'_> {
    fn set(&self, set: &Set) -> Set {
        if set.as_ids().is_some() {
            return set.clone();
        }
        set.with_kind(match set.kind().map(self) {
            SetKind::Stored(columns) => SetKind::Stored(self.columns(&columns)),
            SetKind::Difference(all, except) => {
                SetKind::Difference(all, Set::union([except, self.aliases.aliases.clone()]))
            }
            SetKind::AtLeast(count @ 2.., pairs) => SetKind::AtLeast(count, pairs.ending_in(self.no_alias())),
            other => other,
        })
    }

    fn pairs(&self, pairs: &Pairs) -> Pairs {
        if let Some([_, known]) = self.known.borrow().get(&pairs.identity()) {
            return known.clone();
        }
        let renamed = pairs.with_kind(match pairs.kind().map(self) {
            PairsKind::Stored(columns) => PairsKind::Stored(self.columns(&columns)),
            other => other,
        });
        self.known.borrow_mut().insert(pairs.identity(), [pairs.clone(), renamed.clone()]);
        renamed
    }
}

struct View<'a> {
    renaming: Renaming<'a>,
    inner: &'a dyn Snapshot,
}

impl Snapshot for View<'_> {
    fn catalog(&self) -> &Arc<Catalog> {
        self.inner.catalog()
    }

    fn meter(&self) -> &Arc<Meter> {
        self.inner.meter()
    }

    fn tbox(&self) -> Result<Arc<str>> {
        self.inner.tbox()
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        let ids = self.inner.ids(terms)?;
        let stored: Vec<_> = ids.iter().flatten().copied().collect();
        let mut representatives = self.renaming.aliases.representatives(&stored, self.inner)?.into_iter();
        Ok(ids.into_iter().map(|id| id.and_then(|_| representatives.next())).collect())
    }

    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        self.inner.terms(ids)
    }

    fn select(&self, join: &Join) -> Result<Table> {
        self.inner.select(&self.renaming.join(join))
    }
}
