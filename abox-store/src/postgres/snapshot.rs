//! Reading one knowledge base in PostgreSQL.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sqlx::Row;
use sqlx::postgres::PgRow;

use super::connection::Connection;
use super::known::{KnownState, Recent};
use super::layout::Layout;
use super::optimism::Presumption;
use super::patterns::StoredFacts;
use super::schema::Tables;
use super::sharded::{self, ShardedFacts, ShardedPlan, Shards};
use super::sql::{Plan, is_one_statement};
use super::{BEGIN_READING, PostgresStore, predicates, terms, text};
use crate::algebra::{self, Findings, Prepared, Query, SolutionVisitor};
use crate::evaluate::{self, BySelect};
use crate::known_paths::KnownPaths;
use crate::statement::{Parameter, Statement};
use crate::{
    Catalog, Id, Join, Meter, Patch, Result, Snapshot, StoreError, StoredFact, Table, Term, Visitor, visit_in_parts,
};

/// A read that needs more statements is worth a transaction, which no write can make it start again.
const MAX_OPTIMISTIC_STATEMENTS: usize = 4;
/// The ids of more terms at once are not remembered.
const MAX_CONSTANTS: usize = 32;
/// A larger patch is not sent with each statement.
const MAX_PATCH: usize = 2000;

/// A knowledge base in use by one request. `W` is what a writer needs besides.
pub(super) struct PostgresSnapshot<'a, W> {
    pub connection: Connection<'a>,
    pub layout: Layout,
    pub catalog: Arc<Catalog>,
    pub paths: KnownPaths,
    pub writing: W,
    /// The state that it shows, unless it is being written.
    state: Option<Arc<KnownState>>,
    /// That the knowledge base still has this state, if the read is optimistic.
    presumption: Option<Presumption>,
}

impl<'a> PostgresSnapshot<'a, ()> {
    pub fn optimistic(connection: Connection<'a>, state: Arc<KnownState>) -> Self {
        let (layout, catalog) = (state.layout.clone(), Arc::clone(&state.catalog));
        let condition = "(SELECT stamp FROM kb WHERE id = ($?::int8[])[1]::int) = ($?::int8[])[2]".to_owned();
        let presumption = Some(Presumption::new(
            &connection,
            condition,
            Parameter::Numbers(vec![layout.kb().into(), catalog.stamp as i64]),
        ));
        Self { connection, layout, catalog, paths: KnownPaths::default(), writing: (), state: Some(state), presumption }
    }
}

impl<'a, W> PostgresSnapshot<'a, W> {
    pub fn open(
        store: &PostgresStore,
        connection: Connection<'a>,
        name: &str,
        for_update: bool,
        writing: W,
    ) -> Result<Self> {
        let select = if for_update {
            "SELECT id, version, stamp, last_term, has_own_tables FROM kb WHERE name = $1 FOR UPDATE"
        } else {
            "SELECT id, version, stamp, last_term, has_own_tables FROM kb WHERE name = $1"
        };
        let found: Vec<(i32, i64, i64, i64, Option<bool>)> = connection.rows(sqlx::query_as(select).bind(name))?;
        let &(kb, version, stamp, terms, are_own) =
            found.first().ok_or_else(|| StoreError::NotFound(name.to_owned()))?;
        let known = store.states.get(&(stamp as u64));
        let layout = match (are_own, &known) {
            (Some(are_own), _) => Layout::Plain(Tables::new(kb, are_own)),
            (None, _) if for_update => Layout::Sharded(Shards::for_writing(&connection, kb)?),
            // A state is known only once all shards have it.
            (None, Some(state)) => sharded::prepare(&connection).map(|()| state.layout.clone())?,
            (None, None) => Layout::Sharded(Shards::for_reading(&connection, kb)?),
        };
        let state = match known {
            Some(state) => state,
            None => {
                let note = text_column(&connection, "SELECT note FROM kb WHERE id = $1", kb)?;
                let predicates =
                    predicates::all(&connection, kb)?.into_iter().filter(|predicate| predicate.facts > 0).collect();
                let catalog =
                    Catalog { version: version as u64, stamp: stamp as u64, terms: terms as u64, note, predicates };
                let state =
                    Arc::new(KnownState { layout: layout.clone(), catalog: catalog.into(), ids: Recent::default() });
                // A writer's shards are a generation ahead.
                if !for_update || layout.shards().is_none() {
                    store.states.insert(stamp as u64, Arc::clone(&state));
                }
                state
            }
        };
        let (catalog, state) = (Arc::clone(&state.catalog), (!for_update).then_some(state));
        Ok(Self { connection, layout, catalog, paths: KnownPaths::default(), writing, state, presumption: None })
    }

    /// Runs a statement that has `width` columns, of which the first is an id.
    fn stream(&self, statement: Statement, width: usize, visit: impl FnMut(&PgRow) -> Result<()>) -> Result<()> {
        match &self.presumption {
            Some(presumption) if !presumption.is_held() && presumption.proofs() < MAX_OPTIMISTIC_STATEMENTS => {
                presumption.stream(&self.connection, statement, width, visit)
            }
            _ => self.hold().and_then(|()| self.connection.stream(statement, visit)),
        }
    }

    /// Runs a statement whose first columns are ids.
    fn table(&self, statement: Statement, width: usize) -> Result<Table> {
        let (mut table, mut cells) = (Table::new(width), Vec::new());
        self.meter().log(|| Some(statement.text.clone()));
        self.stream(statement, width, |row| {
            (0..width).try_for_each(|place| row.try_get_unchecked(place).map(|id| cells.push(Id(id))))?;
            table.push(cells.drain(..));
            Ok(())
        })?;
        Ok(table)
    }

    fn solve(&self, plan: &Plan<'_>, join: &Join) -> Result<Table> {
        self.by_trial(plan.trial(), join)?.map_or_else(|| self.table(plan.ids(), join.output.len()), Ok)
    }

    /// Enough solutions, if the plan has a [sample](ShardedPlan::sample) or a trial that finds them.
    fn by_shortcut(&self, plan: &ShardedPlan<'_>, join: &Join) -> Result<Option<Table>> {
        match plan.sample().map(|sample| self.table(sample, join.output.len())).transpose()? {
            Some(rows) if Some(rows.len()) == plan.limit => Ok(Some(rows)),
            _ => self.by_trial(plan.trial(), join),
        }
    }

    /// The solutions, if there is the statement of a [trial](super::trial) and that finds them.
    fn by_trial(&self, trial: Option<Statement>, join: &Join) -> Result<Option<Table>> {
        let width = join.output.len();
        let rows = trial.map(|trial| self.table(trial, width + 1)).transpose()?;
        let solutions = rows.filter(|rows| rows.rows().all(|row| row[width] == Id(0)));
        Ok(solutions.map(|rows| rows.project(&Vec::from_iter(0..width))))
    }
}

/// The statement for `join` on the shared tables, if one would do.
pub(crate) fn sql_for(join: &Join) -> Option<String> {
    is_one_statement(join).then(|| Plan::new(&Tables::new(0, false), None, join).ids().text)
}

fn missing_term() -> StoreError {
    StoreError::Failed("an id is missing from the dictionary".into())
}

fn text_column(connection: &Connection<'_>, select: &'static str, kb: i32) -> Result<String> {
    Ok(connection
        .rows::<(String,)>(sqlx::query_as(select).bind(kb))?
        .pop()
        .map(|(text,)| text::unescaped(text).into_owned())
        .unwrap_or_default())
}

impl<W> Snapshot for PostgresSnapshot<'_, W> {
    fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    fn meter(&self) -> &Arc<Meter> {
        &self.connection.meter
    }

    fn shards(&self) -> Option<u32> {
        self.layout.shards().map(|shards| shards.count)
    }

    fn confirm(&self) -> Result<()> {
        self.presumption.iter().try_for_each(|presumption| presumption.confirm(&self.connection))
    }

    fn hold(&self) -> Result<()> {
        self.presumption.iter().try_for_each(|presumption| presumption.hold(&self.connection, BEGIN_READING))
    }

    fn tbox(&self) -> Result<Arc<str>> {
        self.hold()?;
        text_column(&self.connection, "SELECT tbox FROM kb WHERE id = $1", self.layout.kb()).map(Arc::from)
    }

    fn ids(&self, terms: &[Term<'_>]) -> Result<Vec<Option<Id>>> {
        let hashes: Vec<_> = terms.iter().map(|term| text::hash(self.layout.kb(), term)).collect();
        let remembered = self.state.as_ref().filter(|_| hashes.len() <= MAX_CONSTANTS).map(|state| &state.ids);
        if let Some(known) = hashes.iter().map(|hash| remembered?.get(hash)).collect() {
            return Ok(known);
        }
        let mut ids = vec![None; hashes.len()];
        self.stream(terms::ids_statement(&self.layout, self.catalog.terms, &hashes), 2, |row| {
            terms::take_id(row, &mut ids)
        })?;
        if let Some(remembered) = remembered {
            hashes.into_iter().zip(&ids).for_each(|(hash, &id)| remembered.insert(hash, id));
        }
        Ok(ids)
    }

    fn terms(&self, ids: &[Id]) -> Result<Vec<Term<'static>>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let wanted = crate::plan::sorted_set(ids.iter().map(|id| id.0).collect());
        let mut texts = FxHashMap::<i64, String>::default();
        self.stream(terms::texts_statement(&self.layout, wanted), 2, |row| {
            texts.insert(row.try_get_unchecked(0)?, row.try_get_unchecked(1)?);
            Ok(())
        })?;
        let term = |id: &Id| Some(Term { kind: id.kind(), text: text::unescaped(texts.get(&id.0)?.clone()) });
        ids.iter().map(term).collect::<Option<_>>().ok_or_else(missing_term)
    }

    fn select(&self, join: &Join) -> Result<Table> {
        if !is_one_statement(join) {
            return evaluate::select(&BySelect(|part: &Join| self.select(part)), self.meter(), &self.paths, join);
        }
        match &self.layout {
            Layout::Plain(tables) => self.solve(&Plan::new(tables, None, join), join),
            Layout::Sharded(shards) => {
                let plan = ShardedPlan::new(shards, join);
                self.by_shortcut(&plan, join)?.map_or_else(|| self.table(plan.ids(), join.output.len()), Ok)
            }
        }
    }

    fn select_terms(&self, join: &Join, visit: &mut Visitor<'_>) -> Result<()> {
        if !is_one_statement(join) {
            return visit_in_parts(self, &self.select(join)?, visit);
        }
        let (tried, statement) = match &self.layout {
            Layout::Plain(tables) => {
                let plan = Plan::new(tables, None, join);
                (self.by_trial(plan.trial(), join)?, plan.terms(self.catalog.terms))
            }
            Layout::Sharded(shards) => {
                let plan = ShardedPlan::new(shards, join);
                (self.by_shortcut(&plan, join)?, plan.terms())
            }
        };
        if let Some(table) = tried {
            return visit_in_parts(self, &table, visit);
        }
        self.meter().log(|| Some(statement.text.clone()));
        self.stream(statement, 2 * join.output.len(), |row| {
            let term = |place: usize| {
                let text = row.try_get_unchecked::<Option<&str>, _>(2 * place + 1)?.ok_or_else(missing_term)?;
                Ok(Term { kind: Id(row.try_get_unchecked(2 * place)?).kind(), text: text::unescaped(text) })
            };
            visit(&(0..join.output.len()).map(term).collect::<Result<Vec<_>>>()?)
        })
    }

    fn runs_sql(&self) -> bool {
        true
    }

    fn prepare(&self, query: &Query<'_>) -> Result<Option<Prepared>> {
        let is_utf8 = self.connection.is_utf8();
        match &self.layout {
            Layout::Plain(tables) => algebra::sql::prepare(&StoredFacts { snapshot: self, tables, is_utf8 }, query),
            Layout::Sharded(shards) => ShardedFacts { snapshot: self, shards, is_utf8 }.prepare(query),
        }
    }

    fn run(&self, prepared: &Prepared, visit: &mut SolutionVisitor<'_>) -> Result<Findings> {
        self.meter().log(|| Some(prepared.statement.text.clone()));
        prepared.run(&|statement, visit| self.stream(statement, prepared.width, visit), visit)
    }

    fn select_patched(&self, join: &Join, patch: &Patch) -> Result<Table> {
        match &self.layout {
            Layout::Plain(tables) if is_one_statement(join) && patch.len() <= MAX_PATCH => {
                self.solve(&Plan::new(tables, Some(patch), join), join)
            }
            _ => patch.select(&BySelect(|part: &Join| self.select(part)), self.meter(), join),
        }
    }

    fn holds(&self, facts: &[StoredFact]) -> Result<Vec<StoredFact>> {
        self.hold()?;
        self.layout.facts().holds(&self.connection, facts)
    }
}
