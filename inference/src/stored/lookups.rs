//! Lookups of one individual at a time, served from batches.

use std::rc::Rc;

use dlog_abox_store::{Equation, Id, Join, Pairs, ROWS_PER_LOOKUP, Set, Snapshot, TermKind};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use dlog_translator::owl::{Literal, Term};

use super::encoding;
use super::unstored::Unstored;
use crate::Result;

const FIRST_BATCH: usize = 16;
const LARGEST_BATCH: usize = 16 << 10;
/// After this many batches that had next to no keys, the proof is taken to be on a chain.
const LEAN_BATCHES: usize = 6;
const FIRST_LOOK_AHEAD: usize = 64;

/// The rows that one question has fetched.
///
/// Individuals that arrived together, as candidates or as neighbours, tend to be asked the same
/// things. So a miss also fetches for those around it in order of arrival, more each time.
/// Along a chain they would arrive one by one, so there the store is asked who comes next.
pub(crate) struct Lookups<'a> {
    pub snapshot: &'a dyn Snapshot,
    arrivals: IndexSet<Id, FxBuildHasher>,
    /// By the identity of the expression, which the entry keeps alive.
    sets: FxHashMap<usize, Fetched<Set, bool>>,
    pairs: FxHashMap<usize, Fetched<Pairs, Rc<[Id]>>>,
    whole: FxHashMap<usize, (Pairs, Vec<(Id, Id)>)>,
    none: Rc<[Id]>,
    size: usize,
    /// The pairs of the lean batches since the last look ahead.
    lean: Vec<Pairs>,
    look_ahead: usize,
    literals: FxHashMap<Id, Rc<Literal>>,
    /// The literals that have arrived as ids only.
    unread: Vec<Id>,
    literal_ids: FxHashMap<Literal, Option<Id>>,
}

struct Fetched<E, V> {
    _expression: E,
    known: FxHashMap<Id, V>,
    batch: usize,
    /// Every row is known, so a missing key has none.
    is_whole: bool,
    /// What the pairs of the last batch led to.
    last: Vec<Id>,
}

impl<E, V> Fetched<E, V> {
    fn new(expression: E) -> Self {
        Self {
            _expression: expression,
            known: FxHashMap::default(),
            batch: FIRST_BATCH,
            is_whole: false,
            last: Vec::new(),
        }
    }

    /// The keys to fetch; or `None` for all, once reading the relation's `facts` costs less than
    /// looking up the keys has.
    fn next_batch(
        &mut self,
        arrivals: &mut IndexSet<Id, FxBuildHasher>,
        missed: Id,
        facts: Option<u64>,
    ) -> Option<Vec<Id>> {
        let start = arrivals.insert_full(missed).0 / self.batch * self.batch;
        let around = arrivals[start..arrivals.len().min(start + self.batch)].iter().copied();
        let keys: Vec<_> = around.filter(|id| !self.known.contains_key(id)).collect();
        // A batch that stays nearly empty would only make the next miss slower.
        if keys.len() * 4 >= self.batch {
            self.batch = LARGEST_BATCH.min(self.batch * 4);
        }
        self.is_whole = facts.is_some_and(|facts| facts <= ROWS_PER_LOOKUP * (self.known.len() + keys.len()) as u64);
        (!self.is_whole).then_some(keys)
    }
}

impl<'a> Lookups<'a> {
    pub fn new(snapshot: &'a dyn Snapshot) -> Self {
        Self {
            snapshot,
            arrivals: IndexSet::default(),
            sets: FxHashMap::default(),
            pairs: FxHashMap::default(),
            whole: FxHashMap::default(),
            none: Rc::new([]),
            size: 0,
            lean: Vec::new(),
            look_ahead: FIRST_LOOK_AHEAD,
            literals: FxHashMap::default(),
            unread: Vec::new(),
            literal_ids: FxHashMap::default(),
        }
    }

    /// How many keys and rows have been fetched.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Announces individuals that are about to be asked the same things.
    pub fn expect(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.arrivals.extend(ids);
    }

    /// Those of `ids` that are not in `set`, in the same order. They are the only rows fetched.
    pub fn outside(&self, set: &Set, mut ids: Vec<Id>) -> Result<Vec<Id>> {
        if !set.is_empty() && !ids.is_empty() {
            let outside = self.snapshot.select(&Join::members(Set::ids(ids.clone()).without(set.clone())))?.column(0);
            ids.retain(|id| outside.binary_search(id).is_ok());
        }
        Ok(ids)
    }

    pub fn contains(&mut self, set: &Set, id: Id) -> Result<bool> {
        if set.is_empty() || set.is_everything() {
            return Ok(set.is_everything());
        }
        if let Some(members) = set.as_ids() {
            return Ok(members.binary_search(&id).is_ok());
        }
        let fetched = self.sets.entry(set.identity()).or_insert_with(|| Fetched::new(set.clone()));
        if !fetched.is_whole && !fetched.known.contains_key(&id) {
            let keys = fetched.next_batch(&mut self.arrivals, id, set.stored_facts());
            let members = self.snapshot.select(&Join::members(set.clone().and(keys.clone().map(Set::ids))))?;
            self.size += keys.as_ref().map_or(members.len(), Vec::len);
            fetched.known.extend(keys.into_iter().flatten().map(|key| (key, false)));
            fetched.known.extend(members.rows().map(|row| (row[0], true)));
        }
        Ok(fetched.known.get(&id) == Some(&true))
    }

    /// Where `pairs` lead from `id`, sorted.
    pub fn neighbours(&mut self, pairs: &Pairs, id: Id) -> Result<Rc<[Id]>> {
        if pairs.is_empty() {
            return Ok(Rc::clone(&self.none));
        }
        let fetched = self.pairs.entry(pairs.identity()).or_insert_with(|| Fetched::new(pairs.clone()));
        match fetched.known.get(&id) {
            Some(known) => return Ok(Rc::clone(known)),
            None if fetched.is_whole => return Ok(Rc::clone(&self.none)),
            None => {}
        }
        if self.lean.len() >= LEAN_BATCHES {
            let steps = vec![(0, Pairs::union(self.lean.drain(..)))];
            let ahead = Join::members(Set::fixpoint(vec![Equation { seed: Set::ids(vec![id]), steps }]));
            let ahead = self.snapshot.select(&Join { limit: Some(self.look_ahead), ..ahead })?;
            self.arrivals.extend(ahead.cells());
            self.look_ahead = (ahead.len() * 4).clamp(FIRST_LOOK_AHEAD, LARGEST_BATCH);
        }
        let keys = fetched.next_batch(&mut self.arrivals, id, pairs.stored_facts());
        if keys.as_ref().is_some_and(|keys| keys.len() * 4 < FIRST_BATCH) {
            self.lean.push(pairs.clone());
        }
        let mut links: Vec<_> = self
            .snapshot
            .select(&Join::pairs(pairs.clone(), keys.clone()))?
            .rows()
            .map(|row| (row[0], row[1]))
            .collect();
        links.sort_unstable();
        self.size += keys.as_ref().map_or(0, Vec::len) + links.len();
        fetched.last = links.iter().map(|link| link.1).collect();
        self.arrivals.extend(fetched.last.iter().filter(|end| end.kind() != TermKind::Literal));
        self.unread.extend(fetched.last.iter().filter(|end| end.kind() == TermKind::Literal));
        fetched.known.extend(keys.into_iter().flatten().map(|key| (key, Rc::clone(&self.none))));
        fetched
            .known
            .extend(links.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|link| link.1).collect())));
        Ok(Rc::clone(fetched.known.get(&id).unwrap_or(&self.none)))
    }

    pub fn links(&mut self, pairs: &Pairs, from: Id, to: Id) -> Result<bool> {
        Ok(self.neighbours(pairs, from)?.binary_search(&to).is_ok())
    }

    /// As [`links`](Self::links), for some pairs and their inverse. It keeps clear of the end that has many neighbours.
    pub fn links_either_way(&mut self, [forward, backward]: [&Pairs; 2], from: Id, to: Id) -> Result<bool> {
        if self.has_fetched(forward, from) || !self.has_fetched(backward, to) && forward.fan() <= backward.fan() {
            self.links(forward, from, to)
        } else {
            self.links(backward, to, from)
        }
    }

    /// Whether [`neighbours`](Self::neighbours) would not ask the store.
    pub fn has_fetched(&self, pairs: &Pairs, id: Id) -> bool {
        self.pairs.get(&pairs.identity()).is_some_and(|fetched| fetched.is_whole || fetched.known.contains_key(&id))
    }

    /// The distinct terms that the last batch of `pairs` led to.
    pub fn last_fetched(&self, pairs: &Pairs) -> Vec<Id> {
        let mut ends = self.pairs.get(&pairs.identity()).map(|fetched| fetched.last.clone()).unwrap_or_default();
        ends.sort_unstable();
        ends.dedup();
        ends
    }

    /// The literal that has this id, unless it is no literal.
    pub fn literal(&mut self, id: Id, unstored: &Unstored) -> Result<Option<Rc<Literal>>> {
        if id.kind() == TermKind::Literal && !self.literals.contains_key(&id) {
            let mut ids: IndexSet<_, FxBuildHasher> = self.unread.drain(..).chain([id]).collect();
            ids.retain(|id| id.unstored_number().is_none() && !self.literals.contains_key(id));
            let ids = Vec::from_iter(ids);
            let stored = encoding::terms(self.snapshot, &ids)?.into_iter().zip(ids);
            for (term, id) in stored.chain(unstored.term(id).map(|term| (term, id))) {
                if let Term::Literal(literal) = term {
                    self.literals.insert(id, Rc::new(literal));
                }
            }
        }
        Ok(self.literals.get(&id).cloned())
    }

    /// The id of each of `literals` that the store has, or that a model can have.
    pub fn ids_of(&mut self, literals: &[Literal], unstored: &Unstored) -> Result<Vec<Option<Id>>> {
        let new: Vec<_> = literals.iter().filter(|literal| !self.literal_ids.contains_key(literal)).cloned().collect();
        if !new.is_empty() {
            let terms = Vec::from_iter(new.iter().cloned().map(Term::Literal));
            self.literal_ids.extend(new.into_iter().zip(encoding::ids(self.snapshot, &terms)?));
        }
        let id = |literal: &Literal| {
            self.literal_ids[literal].or_else(|| unstored.implied_id(&Term::Literal(literal.clone())))
        };
        Ok(literals.iter().map(id).collect())
    }

    /// What `pairs` lead to `id` from, found without an index.
    pub fn scan_for_object(&mut self, pairs: &Pairs, id: Id) -> Result<Rc<[Id]>> {
        if !self.whole.contains_key(&pairs.identity()) {
            let links =
                self.snapshot.select(&Join::pairs(pairs.clone(), None))?.rows().map(|row| (row[0], row[1])).collect();
            self.whole.insert(pairs.identity(), (pairs.clone(), links));
        }
        Ok(self.whole[&pairs.identity()].1.iter().filter(|link| link.1 == id).map(|link| link.0).collect())
    }
}
