//! Joins to SQL for the coordinator. The stages around one variable go to the workers together.

use super::Shards;
use super::expressions::{Builder, Keys, conjuncts};
use crate::plan::{PairsKind, SetKind, Stage, Step};
use crate::postgres::trial::{LIMIT_MARGIN, Trial, planned_stages, trial_rows};
use crate::statement::Statement;
use crate::{Join, Pairs, Set};

const ONE_ROW: &str = "(SELECT)";

/// Stages in a row that test one variable, and follow one link from it at most.
struct Group {
    centre: usize,
    start: Start,
    sets: Vec<Set>,
    /// The pairs, and the variable at their far end.
    link: Option<(Pairs, usize)>,
    /// The bound variables that are still needed after it.
    kept: Vec<usize>,
}

/// Where a group has the terms of its centre from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    Bound,
    FirstSet,
    Link,
}

impl Group {
    /// Those of some stages, each with a guess at the number of rows that it is given.
    fn all<'a>(stages: impl Iterator<Item = (&'a Stage, f64)>) -> Vec<Self> {
        let mut groups = Vec::<Self>::new();
        for (stage, given) in stages {
            let apart = match groups.last_mut() {
                Some(last) => last.absorb(Self::of(stage), given),
                None => Some(Self::of(stage)),
            };
            groups.extend(apart);
        }
        groups
    }

    fn of(stage: &Stage) -> Self {
        let (centre, start, sets, link) = match stage.step.clone() {
            Step::List(set, x) => (x, Start::FirstSet, vec![set], None),
            Step::Test(set, x) => (x, Start::Bound, vec![set], None),
            Step::ListPairs(pairs, x, y) => (x, Start::Link, Vec::new(), Some((pairs, y))),
            Step::Follow(pairs, x, y) | Step::Confirm(pairs, x, y) => (x, Start::Bound, Vec::new(), Some((pairs, y))),
        };
        Self { centre, start, sets, link, kept: stage.kept.clone() }
    }

    /// Takes in the group after it, which is given about `rows` rows. Returns that if it cannot.
    fn absorb(&mut self, next: Self, rows: f64) -> Option<Self> {
        if next.start != Start::Bound || self.link.is_some() && next.link.is_some() {
            return Some(next);
        }
        if let Some((pairs, end)) = &self.link
            && self.start == Start::Link
            && self.sets.is_empty()
            && *end == next.centre
        {
            (self.link, self.centre) = (Some((pairs.inverse(), self.centre)), next.centre);
        }
        if self.centre != next.centre {
            return Some(next);
        }
        if let Some((pairs, _)) = &next.link
            && self.start == Start::FirstSet
            && matches!((conjuncts(&self.sets)[0].kind(), pairs.kind()), (SetKind::Stored(_), PairsKind::Stored(_)))
            && pairs.profile().prefers_listing(rows, false)
        {
            self.start = Start::Link;
        }
        self.sets.extend(next.sets);
        (self.link, self.kept) = (self.link.take().or(next.link), next.kept);
        None
    }

    /// The name of a query for its centres in `a`, and any far ends in `b`.
    fn rows(&self, builder: &mut Builder<'_>, keys: Keys<'_>) -> String {
        match &self.link {
            None => builder.members(&self.sets, keys),
            Some((pairs, _)) if self.start == Start::FirstSet => {
                let centres = builder.members(&self.sets, keys);
                builder.guarded_links(pairs, false, &[], Keys::In(&centres))
            }
            Some((pairs, _)) => builder.guarded_links(pairs, false, &self.sets, keys),
        }
    }

    /// A query for the kept variables, from the `rows` of this group and from those `before`, which have `bound`.
    fn joined(&self, rows: &str, before: &str, bound: &[usize]) -> String {
        let mut columns: Vec<_> = bound.iter().map(|&variable| (variable, format!("s.v{variable}"))).collect();
        let mut conditions = vec!["true".to_owned()];
        for (variable, own) in [(self.centre, "n.a")].into_iter().chain(self.link.as_ref().map(|link| (link.1, "n.b")))
        {
            match columns.iter().find(|(known, _)| *known == variable) {
                Some((_, column)) => conditions.push(format!("{own} = {column}")),
                None => columns.push((variable, own.to_owned())),
            }
        }
        let kept = columns.iter().filter(|(variable, _)| self.kept.contains(variable));
        let kept: Vec<_> = kept.map(|(variable, column)| format!("{column} AS v{variable}")).collect();
        let rest = format!("{} FROM {before} s JOIN {rows} n ON {}", kept.join(", "), conditions.join(" AND "));
        match kept.len() {
            0 => format!("SELECT {rest} LIMIT 1"),
            length if length < columns.len() => format!("SELECT DISTINCT {rest}"),
            _ => format!("SELECT {rest}"),
        }
    }
}

/// A join, and the way to solve it.
pub(in crate::postgres) struct ShardedPlan<'a> {
    shards: &'a Shards,
    join: &'a Join,
    /// Each with a guess at the number of rows that it is given.
    stages: Vec<(Stage, f64)>,
    /// How many solutions are enough.
    pub limit: Option<usize>,
}

impl<'a> ShardedPlan<'a> {
    pub fn new(shards: &'a Shards, join: &'a Join) -> Self {
        let limit = if join.output.is_empty() { Some(1) } else { join.limit };
        Self { shards, join, stages: planned_stages(join), limit }
    }

    /// A statement for the ids of the solutions.
    pub fn ids(&self) -> Statement {
        self.ids_by(Builder::new(self.shards), Keys::All)
    }

    /// The statement of a [`Trial`] that may find all solutions, if one is worth its cost.
    pub fn trial(&self) -> Option<Statement> {
        let Trial { stages, most } = Trial::of(self.join, &self.stages, None)?;
        let (mut builder, groups) = (Builder::new(self.shards), Group::all(stages.iter().map(|stage| (stage, 0.0))));
        let prefixes = prefixes(&mut builder, &groups, Keys::All, Some(most + 1.0));
        let overflows: Vec<_> =
            prefixes.iter().map(|rows| format!("EXISTS (SELECT FROM {rows} OFFSET {most})")).collect();
        let failure = builder.named(&format!("SELECT {}", overflows.join(" OR ")));
        let rows = trial_rows(&self.output(&prefixes, Some("0::bigint")), &failure, self.join, self.limit.is_some());
        Some(builder.finish(&(rows + &self.limit_clause())))
    }

    /// The coordinator waits for all rows of a star, so for a limit it pays to start from a few. This statement gives the
    /// ids of some solutions.
    pub fn sample(&self) -> Option<Statement> {
        let rows = LIMIT_MARGIN * (self.limit? as f64 + LIMIT_MARGIN);
        let is_worthwhile = self.stages.first()?.0.rows > 4.0 * rows;
        is_worthwhile.then(|| self.ids_by(Builder::new(self.shards), Keys::Sample(rows as usize)))
    }

    pub(super) fn ids_by(&self, mut builder: Builder<'_>, first: Keys<'_>) -> Statement {
        let solutions = self.solutions(&mut builder, first);
        builder.finish(&solutions)
    }

    /// A statement for the id and text of each term in the solutions.
    pub fn terms(&self) -> Statement {
        let mut builder = Builder::new(self.shards);
        let solutions = self.solutions(&mut builder, Keys::All);
        if self.join.output.is_empty() {
            return builder.finish(&solutions);
        }
        let (solutions, places) = (builder.named(&solutions), 0..self.join.output.len());
        let ids: Vec<_> = places.clone().map(|place| format!("o{place}")).collect();
        let ids = format!("ARRAY(SELECT DISTINCT unnest(ARRAY[{}]) FROM {solutions})", ids.join(", "));
        let texts = builder.named(&self.shards.texts_query(&ids));
        let columns: Vec<_> = places.clone().map(|place| format!("o{place}, d{place}.text")).collect();
        let joins: String =
            places.map(|place| format!(" LEFT JOIN {texts} d{place} ON d{place}.id = o{place}")).collect();
        builder.finish(&format!("SELECT {} FROM {solutions}{joins}", columns.join(", ")))
    }

    fn solutions(&self, builder: &mut Builder<'_>, first: Keys<'_>) -> String {
        let groups = Group::all(self.stages.iter().map(|(stage, given)| (stage, *given)));
        self.output(&prefixes(builder, &groups, first, None), None) + &self.limit_clause()
    }

    /// A query for the columns `o0`, `o1` and so on, and then any `more`.
    fn output(&self, prefixes: &[String], more: Option<&str>) -> String {
        let columns = self.join.output.iter().enumerate().map(|(place, variable)| format!("v{variable} AS o{place}"));
        let columns: Vec<_> = columns.chain(more.map(str::to_owned)).collect();
        format!("SELECT {} FROM {} s", columns.join(", "), prefixes.last().map_or(ONE_ROW, String::as_str))
    }

    fn limit_clause(&self) -> String {
        self.limit.map_or(String::new(), |limit| format!(" LIMIT {}", limit.min(i64::MAX as usize)))
    }
}

/// For each group, the name of a query for the rows up to there, or for the `most` of them. It has a column `v3` for the variable 3.
fn prefixes(builder: &mut Builder<'_>, groups: &[Group], first: Keys<'_>, most: Option<f64>) -> Vec<String> {
    let (mut names, mut bound) = (Vec::<String>::new(), &[][..]);
    for group in groups {
        let before = names.last().map_or(ONE_ROW, String::as_str);
        let rows = if group.start == Start::Bound {
            let keys = builder.column(before, &format!("v{}", group.centre));
            group.rows(builder, Keys::In(&keys))
        } else {
            group.rows(builder, if names.is_empty() { first } else { Keys::All })
        };
        let mut query = group.joined(&rows, before, bound);
        if let Some(most) = most {
            query = format!("SELECT * FROM ({query}) s LIMIT {most}");
        }
        names.push(builder.named(&query));
        bound = &group.kept;
    }
    names
}
