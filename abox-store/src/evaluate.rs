//! Solves joins a set at a time, for a store that offers only scans.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::known_paths::KnownPaths;
use crate::plan::cost::is_led_by_ends;
use crate::plan::{Column, PairsKind, SetKind, Stage, Step, parts_to_list, sorted_set};
use crate::{Atom, Equation, Id, Join, Meter, Pairs, Result, Set, Table, TermKind};

/// Sorted, distinct pairs.
pub(crate) type Links = Vec<(Id, Id)>;

/// Access to stored relations. `keys` are sorted and distinct, and `None` means all.
pub(crate) trait Scan {
    /// The pairs that start at `keys`, in any order.
    fn scan(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Links>;

    /// Those of `keys` at which a pair starts, in any order.
    fn starts(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Vec<Id>>;

    /// Whether each scan is a statement to a database.
    fn is_remote(&self) -> bool {
        false
    }

    /// The members of `set` among `keys`, sorted, if the source can find them in one go.
    fn members(&self, _set: &Set, _keys: Option<&[Id]>) -> Result<Option<Vec<Id>>> {
        Ok(None)
    }

    /// The same for the pairs, turned round if `backward`, that start at `keys`.
    fn links(&self, _pairs: &Pairs, _backward: bool, _keys: Option<&[Id]>) -> Result<Option<Links>> {
        Ok(None)
    }
}

pub(crate) fn select(source: &dyn Scan, meter: &Meter, known: &KnownPaths, join: &Join) -> Result<Table> {
    if join.is_empty() {
        return Ok(Table::new(join.output.len()));
    }
    let evaluator = Evaluator { source, meter, known, keeps_columns: source.is_remote() && join.path_depth() >= 2 };
    let (mut table, mut variables) = (Table::new(0), Vec::new());
    if let ([Atom::Member(set, _)], [_], Some(limit)) = (join.atoms.as_slice(), join.output.as_slice(), join.limit)
        && let SetKind::Fixpoint(equations) = set.kind()
    {
        let mut table = Table::new(1);
        evaluator.fixpoint(equations, limit)?.into_iter().take(limit).for_each(|member| table.push([member]));
        return Ok(table);
    }
    table.push([]);
    let places = |variables: &[usize], wanted: &[usize]| -> Vec<_> {
        wanted.iter().filter_map(|wanted| variables.iter().position(|variable| variable == wanted)).collect()
    };
    for Stage { step, kept, .. } in join.stages() {
        table = evaluator.step(&table, &step, &places(&variables, &step.variables()))?;
        if table.is_empty() {
            return Ok(Table::new(join.output.len()));
        }
        for variable in step.variables() {
            if !variables.contains(&variable) {
                variables.push(variable);
            }
        }
        if kept.len() < variables.len() {
            (table, variables) = (table.project(&places(&variables, &kept)), kept);
        }
    }
    if variables != join.output {
        table = table.project(&places(&variables, &join.output));
    }
    table.truncate(join.limit.unwrap_or(usize::MAX));
    Ok(table)
}

/// The part of `links` that starts at `key`.
pub(crate) fn starting_at(links: &[(Id, Id)], key: Id) -> &[(Id, Id)] {
    let rest = &links[links.partition_point(|link| link.0 < key)..];
    &rest[..gallop(rest, |link| link.0 == key)]
}

/// `partition_point`, at a cost that grows with the answer and not with the slice.
pub(crate) fn gallop<T>(items: &[T], is_before: impl Fn(&T) -> bool) -> usize {
    let mut end = 1;
    while end < items.len() && is_before(&items[end - 1]) {
        end *= 2;
    }
    end / 2 + items[end / 2..end.min(items.len())].partition_point(is_before)
}

fn firsts(links: &[(Id, Id)]) -> Vec<Id> {
    links.chunk_by(|a, b| a.0 == b.0).map(|run| run[0].0).collect()
}

fn seconds(links: &[(Id, Id)]) -> Vec<Id> {
    sorted_set(links.iter().map(|link| link.1).collect())
}

fn turned(links: Links) -> Links {
    sorted_set(links.into_iter().map(|(a, b)| (b, a)).collect())
}

fn has(sorted: &[Id], id: Id) -> bool {
    sorted.binary_search(&id).is_ok()
}

fn without(mut all: Vec<Id>, except: &[Id]) -> Vec<Id> {
    all.retain(|&id| !has(except, id));
    all
}

struct Evaluator<'a> {
    source: &'a dyn Scan,
    meter: &'a Meter,
    known: &'a KnownPaths,
    /// Nested paths come back to the same few relations again and again.
    keeps_columns: bool,
}

impl Evaluator<'_> {
    /// `places` are the columns of the step's variables that are bound.
    fn step(&self, table: &Table, step: &Step, places: &[usize]) -> Result<Table> {
        let (members, links) = match step {
            Step::List(set, _) => (self.members(set, None)?, Vec::new()),
            Step::ListPairs(pairs, ..) => (Vec::new(), self.links(pairs, false, None)?),
            Step::Test(set, _) => (self.members(set, Some(&table.column(places[0])))?, Vec::new()),
            Step::Follow(pairs, ..) | Step::Confirm(pairs, ..) => {
                (Vec::new(), self.links(pairs, false, Some(&table.column(places[0])))?)
            }
        };
        let width = table.rows().next().map_or(0, <[Id]>::len);
        let (new_columns, rows_each) = match step {
            Step::List(..) => (1, members.len()),
            Step::ListPairs(..) => (2, links.len()),
            Step::Follow(..) => (1, 0),
            Step::Test(..) | Step::Confirm(..) => (0, 0),
        };
        let mut next = Table::new(width + new_columns);
        for (number, row) in table.rows().enumerate() {
            if number % 1024 == 0 || rows_each > 1024 {
                self.meter.check()?;
            }
            let mut push = |new: &[Id]| next.push(row.iter().chain(new).copied());
            match step {
                Step::List(..) => members.iter().for_each(|&member| push(&[member])),
                Step::ListPairs(..) => links.iter().for_each(|link| push(&[link.0, link.1])),
                Step::Follow(..) => starting_at(&links, row[places[0]]).iter().for_each(|link| push(&[link.1])),
                Step::Test(..) if has(&members, row[places[0]]) => push(&[]),
                Step::Confirm(..) if links.binary_search(&(row[places[0]], row[places[1]])).is_ok() => push(&[]),
                _ => {}
            }
        }
        Ok(next)
    }

    /// The members of `set`, or those among `keys`; sorted.
    fn members(&self, set: &Set, keys: Option<&[Id]>) -> Result<Vec<Id>> {
        self.meter.check()?;
        Ok(match (set.kind(), keys) {
            (_, Some([])) => Vec::new(),
            _ if let Some(members) = self.source.members(set, keys)? => members,
            (SetKind::Stored(columns), _) => sorted_set(self.source.starts(columns, keys)?),
            (SetKind::Between(column, range), _) => {
                let links = self.source.scan(&[*column], keys)?.into_iter();
                sorted_set(links.filter(|link| range.contains(&link.1)).map(|link| link.0).collect())
            }
            (SetKind::Ids(ids), None) => ids.clone(),
            (SetKind::Ids(ids), Some(keys)) => keys.iter().copied().filter(|&key| has(ids, key)).collect(),
            (SetKind::Everything(listed), None) => self.members(listed, None)?,
            (SetKind::Everything(_), Some(keys)) => keys.to_vec(),
            (SetKind::Union(parts), None) => sorted_set(
                parts_to_list(parts).map(|part| self.members(&part, None)).collect::<Result<Vec<_>>>()?.concat(),
            ),
            (SetKind::Union(parts), Some(keys)) => {
                let outside = parts.iter().try_fold(keys.to_vec(), |open, part| {
                    self.members(part, Some(&open)).map(|found| without(open, &found))
                })?;
                without(keys.to_vec(), &outside)
            }
            (SetKind::Intersection(parts), _) => parts[1..]
                .iter()
                .try_fold(self.members(&parts[0], keys)?, |so_far, part| self.members(part, Some(&so_far)))?,
            (SetKind::Difference(all, except), _) => {
                let all = self.members(all, keys)?;
                let except = self.members(except, Some(&all))?;
                without(all, &except)
            }
            (SetKind::Fixpoint(equations), _) => {
                let members = self.fixpoint(equations, usize::MAX)?.into_iter();
                sorted_set(members.filter(|&member| keys.is_none_or(|keys| has(keys, member))).collect())
            }
            (SetKind::AtLeast(count, pairs), _) => {
                let is_enough = |run: &&[(Id, Id)]| {
                    *count == 1 || run.iter().filter(|link| link.1.kind() != TermKind::Blank).count() >= *count as usize
                };
                self.links(pairs, false, keys)?
                    .chunk_by(|a, b| a.0 == b.0)
                    .filter(is_enough)
                    .map(|run| run[0].0)
                    .collect()
            }
        })
    }

    /// Semi-naive evaluation: each round follows the steps from what the last one found. It stops
    /// once the first set has `enough` members.
    fn fixpoint(&self, equations: &[Equation], enough: usize) -> Result<IndexSet<Id, FxBuildHasher>> {
        let seeds = equations.iter().map(|equation| self.members(&equation.seed, None));
        let mut news = seeds.collect::<Result<Vec<_>>>()?;
        let mut sets: Vec<IndexSet<_, _>> = news.iter().map(|seed| seed.iter().copied().collect()).collect();
        while sets[0].len() < enough && news.iter().any(|new| !new.is_empty()) {
            let round = |(equation, set): (&Equation, &mut IndexSet<Id, FxBuildHasher>)| {
                let known = set.len();
                for (from, pairs) in &equation.steps {
                    set.extend(self.links(pairs, false, Some(&news[*from]))?.into_iter().map(|link| link.1));
                }
                Ok(sorted_set(set[known..].iter().copied().collect()))
            };
            news = equations.iter().zip(&mut sets).map(round).collect::<Result<_>>()?;
        }
        Ok(sets.swap_remove(0))
    }

    /// The pairs, turned round if `backward`, that start at `keys`.
    fn links(&self, pairs: &Pairs, backward: bool, keys: Option<&[Id]>) -> Result<Links> {
        self.meter.check()?;
        if keys.is_some_and(<[Id]>::is_empty) {
            return Ok(Vec::new());
        }
        let compute = |keys: Option<&[Id]>| self.compute_links(pairs, backward, keys);
        match pairs.kind() {
            PairsKind::Stored(columns) if self.keeps_columns => {
                self.known.of_columns(columns, backward, keys, &compute)
            }
            PairsKind::Then(..) | PairsKind::Closure(_) if pairs.path_depth() >= 2 => {
                self.known.of_path(pairs, backward, keys, &compute)
            }
            _ => compute(keys),
        }
    }

    fn compute_links(&self, pairs: &Pairs, backward: bool, keys: Option<&[Id]>) -> Result<Links> {
        Ok(match pairs.kind() {
            _ if let Some(links) = self.source.links(pairs, backward, keys)? => links,
            PairsKind::Stored(columns) => sorted_set(
                self.source.scan(&columns.iter().map(|column| column.turned(backward)).collect::<Vec<_>>(), keys)?,
            ),
            PairsKind::Inverse(pairs) => self.links(pairs, !backward, keys)?,
            PairsKind::Union(parts) => sorted_set(
                parts.iter().map(|part| self.links(part, backward, keys)).collect::<Result<Vec<_>>>()?.concat(),
            ),
            PairsKind::Intersection(small, large) => {
                let mut links = self.links(small, backward, keys)?;
                let others = self.links(large, backward, Some(&firsts(&links)))?;
                links.retain(|link| others.binary_search(link).is_ok());
                links
            }
            PairsKind::Into(inner, set) if backward => self.links(inner, true, Some(&self.members(set, keys)?))?,
            PairsKind::Into(inner, set) if keys.is_none() && is_led_by_ends(inner, set) => {
                turned(self.compute_links(pairs, true, None)?)
            }
            PairsKind::Into(inner, set) => {
                let mut links = self.links(inner, false, keys)?;
                let members = self.members(set, Some(&seconds(&links)))?;
                links.retain(|link| has(&members, link.1));
                links
            }
            PairsKind::Then(first, second) => {
                let (first, second) = if backward { (second, first) } else { (first, second) };
                let first = self.links(first, backward, keys)?;
                let second = self.links(second, backward, Some(&seconds(&first)))?;
                self.reach(&first, &second, false)?
            }
            PairsKind::Closure(step) => {
                let first = self.links(step, backward, keys)?;
                let (mut all, mut visited, mut frontier) =
                    (first.clone(), FxHashSet::from_iter(firsts(&first)), seconds(&first));
                while keys.is_some() && !frontier.is_empty() {
                    frontier.retain(|&id| visited.insert(id));
                    let more = self.links(step, backward, Some(&frontier))?;
                    frontier = seconds(&more);
                    all.extend(more);
                }
                self.reach(&first, &sorted_set(all), true)?
            }
            PairsKind::Listed(pairs) => {
                let pairs = &pairs[usize::from(backward)];
                keys.map_or_else(
                    || pairs.clone(),
                    |keys| keys.iter().flat_map(|&key| starting_at(pairs, key)).copied().collect(),
                )
            }
            PairsKind::Towards(_, Some(target)) if backward && keys.is_some_and(|keys| !has(keys, *target)) => {
                Vec::new()
            }
            PairsKind::Towards(set, Some(target)) if backward => {
                self.members(set, None)?.into_iter().map(|member| (*target, member)).collect()
            }
            PairsKind::Towards(set, target) => {
                self.members(set, keys)?.into_iter().map(|member| (member, target.unwrap_or(member))).collect()
            }
        })
    }

    /// `first ∘ next`; or with `repeat`, `first ∘ next*`.
    fn reach(&self, first: &[(Id, Id)], next: &[(Id, Id)], repeat: bool) -> Result<Links> {
        // The graph is walked once from each start, so its terms are numbered first.
        let mut terms = IndexSet::<Id, FxBuildHasher>::default();
        let runs: Vec<_> = next.chunk_by(|a, b| a.0 == b.0).collect();
        terms.extend(runs.iter().map(|run| run[0].0));
        let mut numbered =
            |run: &[(Id, Id)]| run.iter().map(|link| terms.insert_full(link.1).0 as u32).collect::<Vec<_>>();
        let successors: Vec<_> = runs.into_iter().map(&mut numbered).collect();
        let starts: Vec<_> = first.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, numbered(run))).collect();
        let (mut links, mut last_seen_from) = (Vec::new(), vec![usize::MAX; terms.len()]);
        for (number, (start, mut reached)) in starts.into_iter().enumerate() {
            self.meter.check()?;
            let middles = reached.len();
            reached.iter().filter(|_| repeat).for_each(|&middle| last_seen_from[middle as usize] = number);
            let mut place = 0;
            while place < if repeat { reached.len() } else { middles } {
                for &end in successors.get(reached[place] as usize).into_iter().flatten() {
                    if std::mem::replace(&mut last_seen_from[end as usize], number) != number {
                        reached.push(end);
                    }
                }
                place += 1;
            }
            let from = links.len();
            links.extend(reached[if repeat { 0 } else { middles }..].iter().map(|&end| (start, terms[end as usize])));
            links[from..].sort_unstable();
        }
        Ok(links)
    }
}

/// Scans by selecting, for a store that solves simple joins itself.
pub(crate) struct BySelect<F>(pub F);

impl<F: Fn(&Join) -> Result<Table>> Scan for BySelect<F> {
    fn is_remote(&self) -> bool {
        true
    }

    fn scan(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Links> {
        let table = self.0(&Join::pairs(Pairs::columns(columns.to_vec()), keys.map(<[Id]>::to_vec)))?;
        Ok(table.rows().map(|row| (row[0], row[1])).collect())
    }

    fn starts(&self, columns: &[Column], keys: Option<&[Id]>) -> Result<Vec<Id>> {
        let stored = Set::at_least(1, Pairs::columns(columns.to_vec()));
        Ok(self.0(&Join::members(stored.and(keys.map(|keys| Set::ids(keys.to_vec())))))?.column(0))
    }
}
