//! The solutions of one part of a query, as far as they have been needed.

use std::rc::Rc;

use dlog_abox_store::ROWS_PER_LOOKUP;
use dlog_abox_store::algebra::{self, Algebra, Prepared};
use dlog_inference::Restriction;
use dlog_translator::owl::Term;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use spargebra::algebra::GraphPattern;
use spargebra::term::TermPattern;

use super::identity::Identity;
use super::normalise::parts;
use super::pattern::{Pattern, Row};
use super::pushdown::{Pushdown, prepare, stored_term};
use super::restrictions::Restrictions;
use super::solve::Solver;
use crate::Result;

const FIRST_BATCH: usize = 64;
const LARGEST_BATCH: usize = 4096;

/// Where the solutions come from.
pub(super) enum Source {
    /// The reasoner.
    Pattern(Pattern, Restrictions),
    /// The store alone.
    Statement { algebra: Algebra, output: Vec<algebra::Variable>, prepared: Box<Prepared> },
    /// The evaluator, before it starts on the rest of the query.
    Evaluated(GraphPattern),
    /// They are all there.
    Given,
}

/// A solution, and how many equal ones come before it.
#[derive(PartialEq, Eq, Hash)]
struct Occurrence {
    terms: Vec<Option<Rc<Term>>>,
    number: usize,
}

/// Invariant: a solution has the same row, however it was found.
pub(super) struct Table {
    source: Source,
    /// One for each column.
    pub variables: Vec<TermPattern>,
    /// A guess at the number of all solutions.
    estimate: u64,
    rows: IndexSet<Occurrence, FxBuildHasher>,
    is_whole: bool,
    /// By column, the rows for each [key](Identity::key) that has been sought; for all terms if the column is in `indexed`.
    found: FxHashMap<(usize, Term), Rc<[usize]>>,
    indexed: Vec<usize>,
    batch: usize,
}

impl Table {
    pub fn new(source: Source, variables: Vec<TermPattern>, estimate: u64) -> Self {
        let (rows, found, indexed) = Default::default();
        Self { source, variables, estimate, rows, is_whole: false, found, indexed, batch: FIRST_BATCH }
    }

    pub fn of_pattern(pattern: Pattern, restrictions: Restrictions, estimate: u64) -> Self {
        let variables = pattern.variables.clone();
        Self::new(Source::Pattern(pattern, restrictions), variables, estimate)
    }

    /// The solutions of `algebra` by one statement, if there is one; and for each column whether all have a term there.
    pub fn of_statement(
        pushdown: &mut Pushdown<'_, '_>,
        algebra: &GraphPattern,
        variables: Vec<TermPattern>,
    ) -> Result<Option<(Self, Vec<bool>)>> {
        let Some(translated) = pushdown.translate(algebra)? else { return Ok(None) };
        let output: Vec<_> = variables.iter().map(|variable| pushdown.number(variable)).collect();
        let Some(prepared) = prepare(pushdown.solver(), &translated, &output)? else { return Ok(None) };
        let certain = translated.certain_variables();
        let is_basic = matches!(algebra, GraphPattern::Bgp { .. });
        let is_certain = output.iter().map(|variable| is_basic || certain.contains(variable)).collect();
        // Asked for some keys, it might pick other solutions than it does for all.
        let estimate = if has_free_choice(&mut algebra.clone()) { 0 } else { translated.estimate() };
        let source = Source::Statement { algebra: translated, output, prepared: prepared.into() };
        Ok(Some((Self::new(source, variables, estimate), is_certain)))
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn cell(&self, row: usize, column: usize) -> Option<&Rc<Term>> {
        self.rows.get_index(row)?.terms.get(column)?.as_ref()
    }

    /// Gives `sink` all solutions, and keeps none.
    pub fn stream(&self, solver: &Solver<'_>, sink: &mut dyn FnMut(Row) -> Result<()>) -> Result<()> {
        match &self.source {
            Source::Pattern(pattern, restrictions) => {
                solver.solve(pattern, vec![None; self.variables.len()], restrictions, None, sink)
            }
            Source::Statement { prepared, .. } => solver.run(prepared, sink),
            Source::Evaluated(_) | Source::Given => self
                .rows
                .iter()
                .try_for_each(|row| sink(row.terms.iter().map(|term| term.as_deref().cloned()).collect())),
        }
    }

    /// A table that has just these solutions.
    pub fn of_rows(variables: Vec<TermPattern>, solutions: Vec<Row>) -> Self {
        let mut table = Self::new(Source::Given, variables, 0);
        table.fill(solutions);
        table
    }

    pub fn is_evaluated(&self) -> bool {
        matches!(self.source, Source::Evaluated(_))
    }

    /// What the evaluator is to [fill](Self::fill) it from, if anything.
    pub fn take_algebra(&mut self) -> Option<GraphPattern> {
        if let Source::Evaluated(algebra) = &mut self.source { Some(std::mem::take(algebra)) } else { None }
    }

    /// Gives it all its solutions.
    pub fn fill(&mut self, solutions: Vec<Row>) {
        self.keep(solutions);
        self.is_whole = true;
    }

    /// Returns their rows. With any solution, `solutions` have all that are equal to it.
    fn keep(&mut self, solutions: Vec<Row>) -> Vec<usize> {
        let mut counts = FxHashMap::<usize, usize>::default();
        let keep = |solution: Row| {
            let terms = solution.into_iter().map(|term| term.map(Rc::new)).collect();
            let first = self.rows.insert_full(Occurrence { terms, number: 0 }).0;
            match *counts.entry(first).and_modify(|count| *count += 1).or_default() {
                0 => first,
                number => self.rows.insert_full(Occurrence { terms: self.rows[first].terms.clone(), number }).0,
            }
        };
        solutions.into_iter().map(keep).collect()
    }

    pub fn all(&mut self, solver: &Solver<'_>) -> Result<Rc<[usize]>> {
        if !self.is_whole {
            let mut solutions = Vec::new();
            self.stream(solver, &mut |row| {
                solutions.push(row);
                Ok(())
            })?;
            self.fill(solutions);
        }
        Ok((0..self.rows.len()).collect())
    }

    /// The rows that have `key` in `column`, if that needs no more fetching.
    pub fn known(&mut self, column: usize, key: &Term, identity: Identity) -> Option<Rc<[usize]>> {
        if self.is_whole && !self.indexed.contains(&column) {
            self.found.retain(|(its, _), _| *its != column);
            self.index(column, 0..self.rows.len(), identity);
            self.indexed.push(column);
        }
        let found = self.found.get(&(column, key.clone())).cloned();
        if self.is_whole { Some(found.unwrap_or_default()) } else { found }
    }

    pub fn has_sought(&self, column: usize, key: &Term) -> bool {
        self.found.contains_key(&(column, key.clone()))
    }

    fn index(&mut self, column: usize, rows: impl Iterator<Item = usize>, identity: Identity) {
        let mut index = FxHashMap::<_, Vec<_>>::default();
        for row in rows {
            if let Some(term) = self.cell(row, column) {
                index.entry((column, identity.key(term))).or_default().push(row);
            }
        }
        self.found.extend(index.into_iter().map(|(key, rows)| (key, rows.into())));
    }

    /// How many keys the next fetch may have.
    pub fn batch(&self) -> usize {
        self.batch
    }

    /// Fetches the solutions that have one of the `keys` in `column`; or all, once that costs less.
    pub fn fetch(&mut self, solver: &Solver<'_>, column: usize, keys: IndexSet<Term>) -> Result<()> {
        if ROWS_PER_LOOKUP * (self.found.len() + keys.len()) as u64 >= self.estimate {
            return self.all(solver).map(drop);
        }
        let mut solutions = Vec::new();
        let mut sink = |row: Row| {
            if row[column].as_ref().is_some_and(|term| keys.contains(&solver.identity().key(term))) {
                solutions.push(row);
            }
            Ok(())
        };
        match &self.source {
            Source::Pattern(pattern, restrictions) => {
                let among = (column, Restriction::Among(keys.iter().cloned().collect()));
                let restrictions = [among].into_iter().chain(restrictions.iter().cloned()).collect();
                solver.solve(pattern, vec![None; self.variables.len()], &restrictions, None, &mut sink)?;
            }
            // A join would give each key to the solutions that have no term there.
            Source::Statement { algebra, output, .. } if !algebra.certain_variables().contains(&output[column]) => {
                return self.all(solver).map(drop);
            }
            Source::Statement { algebra, output, .. } => {
                let rows = keys.iter().map(|key| vec![Some(stored_term(key))]).collect();
                let joined =
                    Algebra::Join(vec![Algebra::Values { variables: vec![output[column]], rows }, algebra.clone()]);
                let Some(prepared) = prepare(solver, &joined, output)? else { return self.all(solver).map(drop) };
                solver.run(&prepared, &mut sink)?;
            }
            Source::Evaluated(_) | Source::Given => return Ok(()),
        }
        if keys.len() == self.batch {
            self.batch = LARGEST_BATCH.min(4 * self.batch);
        }
        self.found.extend(keys.into_iter().map(|key| ((column, key), Rc::default())));
        let rows = self.keep(solutions);
        self.index(column, rows.into_iter(), solver.identity());
        Ok(())
    }
}

/// Whether two evaluations may give different solutions, or different spellings.
fn has_free_choice(algebra: &mut GraphPattern) -> bool {
    matches!(algebra, GraphPattern::Slice { .. } | GraphPattern::Group { .. } | GraphPattern::Distinct { .. })
        || parts(algebra).0.into_iter().any(has_free_choice)
}
