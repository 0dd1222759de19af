//! Joins to SQL for the coordinator. The stages around one variable go to the workers together.

use super::Shards;
use super::expressions::{Builder, Keys, conjuncts};
use crate::plan::{PairsKind, SetKind, Stage, Step};
use crate::statement::Statement;
use crate::{Join, Pairs, Set};

/// A trial for a limit starts from this many times as many rows, and some more.
const LIMIT_MARGIN: usize = 32;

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
    fn of(Stage { step, kept, .. }: Stage) -> Self {
        let (centre, start, sets, link) = match step {
            Step::List(set, x) => (x, Start::FirstSet, vec![set], None),
            Step::Test(set, x) => (x, Start::Bound, vec![set], None),
            Step::ListPairs(pairs, x, y) => (x, Start::Link, Vec::new(), Some((pairs, y))),
            Step::Follow(pairs, x, y) | Step::Confirm(pairs, x, y) => (x, Start::Bound, Vec::new(), Some((pairs, y))),
        };
        Self { centre, start, sets, link, kept }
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
    groups: Vec<Group>,
    /// How many solutions are enough.
    pub limit: Option<usize>,
    /// A guess at the number of rows that it starts from.
    first_rows: f64,
}

impl<'a> ShardedPlan<'a> {
    pub fn new(shards: &'a Shards, join: &'a Join) -> Self {
        let stages = join.stages();
        let first_rows = stages.first().map_or(1.0, |stage| stage.rows);
        let (mut groups, mut rows) = (Vec::<Group>::new(), 1.0);
        for stage in stages {
            let given = std::mem::replace(&mut rows, stage.rows);
            let apart = match groups.last_mut() {
                Some(last) => last.absorb(Group::of(stage), given),
                None => Some(Group::of(stage)),
            };
            groups.extend(apart);
        }
        let limit = if join.output.is_empty() { Some(1) } else { join.limit };
        Self { shards, join, groups, limit, first_rows }
    }

    /// A statement for the ids of the solutions.
    pub fn ids(&self) -> Statement {
        self.ids_by(Builder::new(self.shards), Keys::All)
    }

    /// The coordinator waits for all rows of a star, so a limit is worth a trial that starts from a few. It gives the ids
    /// of some solutions.
    pub fn trial(&self) -> Option<Statement> {
        let rows = self.limit?.saturating_add(LIMIT_MARGIN).saturating_mul(LIMIT_MARGIN);
        (self.first_rows > 4.0 * rows as f64).then(|| self.ids_by(Builder::new(self.shards), Keys::Sample(rows)))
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

    /// A query for the columns `o0`, `o1` and so on.
    fn solutions(&self, builder: &mut Builder<'_>, first: Keys<'_>) -> String {
        let (mut before, mut bound) = ("(SELECT)".to_owned(), &[][..]);
        for (number, group) in self.groups.iter().enumerate() {
            let rows = if group.start == Start::Bound {
                let keys = builder.column(&before, &format!("v{}", group.centre));
                group.rows(builder, Keys::In(&keys))
            } else {
                group.rows(builder, if number == 0 { first } else { Keys::All })
            };
            (before, bound) = (builder.named(&group.joined(&rows, &before, bound)), &group.kept);
        }
        let columns = self.join.output.iter().enumerate().map(|(place, variable)| format!("v{variable} AS o{place}"));
        let limit = self.limit.map_or(String::new(), |limit| format!(" LIMIT {}", limit.min(i64::MAX as usize)));
        format!("SELECT {} FROM {before} s{limit}", columns.collect::<Vec<_>>().join(", "))
    }
}
