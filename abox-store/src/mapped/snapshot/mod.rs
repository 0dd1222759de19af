//! The facts of a store and of mapped tables, as one snapshot.

mod parts;
mod patterns;
mod unfold;

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::block::Block;
use super::sql_type::Sought;
use super::{Assertion, Mapping, SourceTransaction, sql};
use crate::algebra::{self, Findings, Prepared, Query, SolutionVisitor};
use crate::evaluate::{self, BySelect, Links, Scan};
use crate::extension::{Extension, new_predicate};
use crate::known_paths::KnownPaths;
use crate::lock::lock;
use crate::plan::{Column, sorted_set};
use crate::{
    Catalog, Id, Join, Meter, Pairs, PredicateId, Result, Set, Snapshot, Table, Term, Visitor, new_stamp,
    visit_in_parts,
};
pub(super) use unfold::Unfolded;
use unfold::Union;

/// The terms of so few stored facts are kept, so that those from the tables need no lookup in the store.
const FEW_FACTS: u64 = 10_000;
/// More than one request can meet. A layer on top numbers its terms from there.
const MAX_TERMS: u64 = 1 << 40;

/// All terms in the facts of one state of a store.
pub(super) struct StoredTerms {
    stamp: u64,
    ids: FxHashMap<Term<'static>, Id>,
}

/// Terms that are only in the tables get ids as they are met, which last as long as this does.
pub struct Mapped<'a, 's> {
    base: &'a dyn Snapshot,
    transaction: &'a SourceTransaction<'s>,
    mapping: &'a Mapping,
    catalog: Arc<Catalog>,
    /// For each predicate that the tables have facts of: whether the store has some too, and where those are.
    definitions: FxHashMap<PredicateId, (bool, Vec<&'a Block>)>,
    stored_terms: Option<Arc<StoredTerms>>,
    terms: RefCell<Extension>,
    unfolded: Unfolded,
    paths: KnownPaths,
}

impl<'a, 's> Mapped<'a, 's> {
    /// `base`, and for each key of a relation the facts of an assertion with one term or two.
    pub fn new(
        base: &'a dyn Snapshot,
        transaction: &'a SourceTransaction<'s>,
        mapping: &'a Mapping,
        assertions: impl IntoIterator<Item = (&'a str, &'a Assertion)>,
    ) -> Result<Self> {
        let stored = base.catalog();
        let mut predicates: IndexMap<_, _> =
            stored.predicates.iter().map(|known| (known.key.as_str(), known.clone())).collect();
        let mut definitions = FxHashMap::<_, (bool, Vec<_>)>::default();
        for (key, Assertion(block)) in assertions {
            if !predicates.contains_key(key) {
                predicates.insert(key, new_predicate(key, predicates.values()));
            }
            let predicate = &mut predicates[key];
            definitions.entry(predicate.id).or_insert((predicate.facts > 0, Vec::new())).1.push(block);
            let [facts, subjects, objects] = mapping.guess_sizes(block);
            predicate.facts += facts;
            predicate.subjects += subjects;
            predicate.objects += objects;
        }
        let catalog = Catalog {
            version: stored.version,
            stamp: new_stamp(),
            note: String::new(),
            terms: stored.terms + MAX_TERMS,
            predicates: predicates.into_values().collect(),
        };
        let (terms, unfolded, paths) = (Extension::of(base).into(), Unfolded::default(), KnownPaths::default());
        let stored_terms = mapping.stored_terms(base)?;
        Ok(Self {
            base,
            transaction,
            mapping,
            catalog: catalog.into(),
            definitions,
            stored_terms,
            terms,
            unfolded,
            paths,
        })
    }

    pub(super) fn is_stored(&self, predicate: PredicateId) -> bool {
        self.definitions.get(&predicate).is_none_or(|definition| definition.0)
    }

    /// The mapped facts of `columns`, with two places in each head.
    pub(super) fn blocks(&self, columns: &[Column]) -> Vec<Block> {
        let of_column = |column: &Column| {
            let places = if column.from_object { [1, 0] } else { [0, 1] };
            let blocks = self.definitions.get(&column.predicate).into_iter().flat_map(|definition| &definition.1);
            blocks.map(move |&block| block.clone().project(&places))
        };
        columns.iter().flat_map(of_column).collect()
    }

    fn stored_ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        let Some(known) = &self.stored_terms else { return self.base.ids(terms) };
        let ids: &FxHashMap<Term<'_>, Id> = &known.ids;
        Ok(terms.iter().map(|term| ids.get(term).copied()).collect())
    }

    /// The rows of a union, by their ids.
    fn table(&self, blocks: &[Block], width: usize, limit: Option<usize>) -> Result<Table> {
        let (mut cells, mut length) = (Vec::new(), 0);
        let mut unknown = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default();
        self.hold()?;
        sql::run(self.mapping, self.transaction, blocks, limit, false, &mut |row| {
            length += 1;
            let known = self.terms.borrow();
            cells.extend(row.iter().map(|term| match term {
                Some(term) => known.find(term).ok_or_else(|| unknown.insert_full(term.clone().into_owned()).0),
                None => Ok(Id::NONE),
            }));
            Ok(())
        })?;
        let unknown = Vec::from_iter(unknown);
        let ids = self.stored_ids(&unknown)?.into_iter().zip(unknown);
        let ids: Vec<_> = ids.map(|(id, term)| id.unwrap_or_else(|| self.terms.borrow_mut().intern(term))).collect();
        let (mut table, mut cells) =
            (Table::new(width), cells.into_iter().map(|cell| cell.unwrap_or_else(|place| ids[place])));
        (0..length).for_each(|_| table.push(cells.by_ref().take(width)));
        Ok(table)
    }

    /// The rows of a union whose first term is among `keys`, sorted.
    fn starting_at(&self, blocks: Union, width: usize, keys: Option<&[Id]>) -> Result<Option<Links>> {
        let Some(blocks) = blocks else { return Ok(None) };
        let Some(blocks) = self.restrict(blocks, 0, keys, true)? else { return Ok(None) };
        let table = self.table(&blocks, width, None)?;
        let rows = table.rows().filter(|row| keys.is_none_or(|keys| keys.binary_search(&row[0]).is_ok()));
        Ok(Some(sorted_set(rows.map(|row| (row[0], row[width - 1])).collect())))
    }

    fn stored_part(&self, columns: &[Column]) -> Vec<Column> {
        columns.iter().copied().filter(|column| self.is_stored(column.predicate)).collect()
    }

    fn is_all_stored(&self, join: &Join) -> bool {
        join.reads_only(&|column| !self.definitions.contains_key(&column.predicate))
    }
}

impl Mapping {
    /// The numbers of facts, subjects and objects. Without a key to go by, ten rows are taken to share a term.
    fn guess_sizes(&self, block: &Block) -> [u64; 3] {
        let rows = block.size(&self.catalogue);
        let terms = |place: usize| {
            let Some(Some(term)) = block.head.get(place) else { return 0 };
            let has_key = block.rows.first().is_some_and(|row| {
                let is_in_term =
                    |&column: &usize| row.at(column).is_some_and(|variable| term.variables.contains(&variable));
                self.catalogue.tables[row.table].keys.iter().any(|key| key.iter().all(is_in_term))
            });
            if has_key || block.head.len() == 1 { rows } else { rows.div_ceil(10) }
        };
        [rows, terms(0), terms(1)]
    }

    fn stored_terms(&self, base: &dyn Snapshot) -> Result<Option<Arc<StoredTerms>>> {
        let catalog = base.catalog();
        let kept = || lock(&self.stored_terms);
        let known = kept().clone().filter(|known| known.stamp == catalog.stamp);
        if known.is_some() || catalog.predicates.iter().map(|predicate| predicate.facts).sum::<u64>() > FEW_FACTS {
            return Ok(known);
        }
        let facts = base.select(&Join::pairs(Pairs::union(catalog.predicates.iter().map(Pairs::stored)), None))?;
        let ids = sorted_set(facts.cells().iter().copied().filter(|id| id.is_term()).collect());
        let terms =
            Arc::new(StoredTerms { stamp: catalog.stamp, ids: base.terms(&ids)?.into_iter().zip(ids).collect() });
        Ok(Some(Arc::clone(kept().insert(terms))))
    }
}

impl Scan for Mapped<'_, '_> {
    fn scan(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Links> {
        let stored = BySelect(|join: &Join| self.base.select(join)).scan(&self.stored_part(columns), keys)?;
        Ok([stored, self.starting_at(Some(self.blocks(columns)), 2, keys)?.unwrap_or_default()].concat())
    }

    fn starts(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Vec<Id>> {
        let stored = BySelect(|join: &Join| self.base.select(join)).starts(&self.stored_part(columns), keys)?;
        let mapped = self.starting_at(Some(self.projected(self.blocks(columns), &[0])), 1, keys)?;
        Ok(stored.into_iter().chain(mapped.into_iter().flatten().map(|link| link.0)).collect())
    }

    fn members(&self, set: &Set, keys: Option<&[Id]>) -> Result<Option<Vec<Id>>> {
        Ok(self.starting_at(self.set(set)?, 1, keys)?.map(|links| links.into_iter().map(|link| link.0).collect()))
    }

    fn links(&self, pairs: &Pairs, backward: bool, keys: Option<&[Id]>) -> Result<Option<Links>> {
        let turned = |blocks: Vec<Block>| {
            blocks.into_iter().map(|block| block.project(&[backward, !backward].map(usize::from))).collect()
        };
        self.starting_at(self.pairs(pairs)?.map(turned), 2, keys)
    }
}

impl Snapshot for Mapped<'_, '_> {
    fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    fn meter(&self) -> &Arc<Meter> {
        self.base.meter()
    }

    fn confirm(&self) -> Result<()> {
        self.base.confirm().and_then(|()| self.transaction.confirm())
    }

    fn hold(&self) -> Result<()> {
        self.base.hold().and_then(|()| self.transaction.held().map(drop))
    }

    fn tbox(&self) -> Result<Arc<str>> {
        self.base.tbox()
    }

    /// A term that some row could spell has an id, whether or not one does.
    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        let in_tables = |term: &Term<'_>| {
            let fits = |shape: &super::Shape| !matches!(shape.keys(term, self.mapping.canonical), Sought::Impossible);
            self.mapping.shapes.iter().any(fits).then(|| self.terms.borrow_mut().intern(term.clone()))
        };
        Ok(self.stored_ids(terms)?.into_iter().zip(terms).map(|(id, term)| id.or_else(|| in_tables(term))).collect())
    }

    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        self.terms.borrow().terms(self.base, ids)
    }

    fn select(&self, join: &Join) -> Result<Table> {
        if join.is_empty() || self.is_all_stored(join) {
            return self.base.select(join);
        }
        match self.unfold(join)? {
            Some(blocks) => self.table(&blocks, join.output.len(), join.limit),
            None => evaluate::select(self, self.meter(), &self.paths, join),
        }
    }

    fn runs_sql(&self) -> bool {
        true
    }

    fn prepare(&self, query: &Query<'_>) -> Result<Option<Prepared>> {
        let mut patterns = query.algebra.patterns();
        patterns.retain(|pattern| !pattern.join.is_empty());
        let is_all_stored = !patterns.is_empty() && patterns.iter().all(|pattern| self.is_all_stored(&pattern.join));
        let mut prepared = if is_all_stored { self.base.prepare(query)? } else { algebra::sql::prepare(self, query)? };
        if let Some(prepared) = &mut prepared {
            prepared.is_lasting = !self.transaction.has_read_rows();
        }
        Ok(prepared)
    }

    fn run(&self, prepared: &Prepared, visit: &mut SolutionVisitor<'_>) -> Result<Findings> {
        if prepared.is_stored {
            self.transaction.confirm()?;
            return self.base.run(prepared, visit);
        }
        self.base.confirm()?;
        prepared.run(&|statement, visit| self.transaction.stream(statement, prepared.width, true, visit), visit)
    }

    fn select_terms(&self, join: &Join, visit: &mut Visitor<'_>) -> Result<()> {
        let blocks = if join.is_empty() || self.is_all_stored(join) { None } else { self.unfold(join)? };
        let Some(blocks) = blocks else { return visit_in_parts(self, &self.select(join)?, visit) };
        self.base.confirm()?;
        sql::run(self.mapping, self.transaction, &blocks, join.limit, true, &mut |row| {
            visit(&Vec::from_iter(row.iter().flatten().cloned()))
        })
    }
}
