//! Sets and pairs to SQL for the coordinator. It works a set at a time, as `evaluate` does, and has the workers run `stars`.
//!
//! Each method returns the name of a query in the `WITH` clause. It has the column `a`, or `a` and `b`, and repeats no row.

use super::stars::{Star, least_support};
use super::{Shards, quoted};
use crate::plan::cost::is_led_by_ends;
use crate::plan::{PairsKind, SetKind, parts_to_list};
use crate::statement::{Parameter, Statement};
use crate::{Equation, Id, Pairs, Set, TermKind};

/// The terms at which rows are wanted.
#[derive(Clone, Copy)]
pub(super) enum Keys<'a> {
    All,
    /// Any, as long as that is cheap: a listing gives no more than this many rows.
    Sample(usize),
    /// Those in the query of this name.
    In(&'a str),
}

pub(super) struct Builder<'a> {
    shards: &'a Shards,
    names: usize,
    parameters: Vec<Parameter>,
    /// The innermost `WITH` clause.
    named_queries: Vec<String>,
}

/// The sets whose intersection is that of `sets`, with the one to list first.
pub(super) fn conjuncts(sets: &[Set]) -> Vec<Set> {
    let parts = |set: &Set| match set.kind() {
        SetKind::Intersection(parts) => conjuncts(parts),
        SetKind::Difference(all, except) if !all.is_everything() => {
            conjuncts(&[all.clone(), Set::anything().without(except.clone())])
        }
        _ => vec![set.clone()],
    };
    sets.iter().flat_map(parts).collect()
}

/// The local sets, and the others.
fn by_locality(sets: &[Set]) -> (Vec<Set>, Vec<Set>) {
    conjuncts(sets).into_iter().filter(|set| !set.is_everything()).partition(Set::is_local)
}

impl<'a> Builder<'a> {
    pub fn new(shards: &'a Shards) -> Self {
        Self::within(shards, Vec::new())
    }

    /// For a part of a statement, which has these `parameters` so far.
    pub fn within(shards: &'a Shards, parameters: Vec<Parameter>) -> Self {
        Self { shards, names: 0, parameters, named_queries: Vec::new() }
    }

    pub fn finish(mut self, query: &str) -> Statement {
        // Its text has the generation in it.
        Statement { text: self.with_clause() + query, parameters: self.parameters, is_kept: false }
    }

    fn with_clause(&mut self) -> String {
        let queries = std::mem::take(&mut self.named_queries);
        if queries.is_empty() { String::new() } else { format!("WITH {} ", queries.join(", ")) }
    }

    fn new_name(&mut self) -> String {
        self.names += 1;
        format!("t{}", self.names)
    }

    /// A name for the rows of `query`. They are computed once, as far as they are read.
    pub fn named(&mut self, query: &str) -> String {
        let name = self.new_name();
        self.named_queries.push(format!("{name} AS MATERIALIZED ({query})"));
        name
    }

    fn parameter(&mut self, ids: impl Iterator<Item = Id>) -> String {
        self.parameters.push(Parameter::Numbers(ids.map(|id| id.0).collect()));
        format!("${}", self.parameters.len())
    }

    /// The distinct terms in a column of the query `rows`.
    pub fn column(&mut self, rows: &str, column: &str) -> String {
        self.named(&format!("SELECT DISTINCT {column} AS a FROM {rows}"))
    }

    fn union(&mut self, parts: &[String]) -> String {
        self.named(&parts.iter().map(|part| format!("TABLE {part}")).collect::<Vec<_>>().join(" UNION "))
    }

    /// Those of `rows` whose `column` is among `keys`.
    fn among(&mut self, rows: String, column: &str, keys: Keys<'_>) -> String {
        match keys {
            Keys::In(keys) => self.named(&format!("SELECT * FROM {rows} WHERE {column} IN (TABLE {keys})")),
            Keys::All | Keys::Sample(_) => rows,
        }
    }

    fn run(&mut self, star: &Star, keys: Keys<'_>) -> String {
        let (listing, most) = (quoted(&star.distinct_listing()), star.most_keys);
        let found = if star.has_pairs { "found (a bigint, b bigint)" } else { "found (a bigint)" };
        self.named(&match keys {
            Keys::All => format!("SELECT * FROM on_shards({listing}) AS {found}"),
            Keys::Sample(rows) => {
                format!(
                    "SELECT DISTINCT * FROM on_shards({}) AS {found}",
                    quoted(&format!("{} LIMIT {rows}", star.listing))
                )
            }
            Keys::In(keys) => format!(
                "SELECT * FROM on_shards({listing}, {}, ARRAY(TABLE {keys} LIMIT {most} + 1), {most}) AS {found} \
                 WHERE a IN (TABLE {keys})",
                quoted(&star.lookup)
            ),
        })
    }

    /// The terms among `keys` that are in all of `sets`. For a listing, the first set is listed.
    pub fn members(&mut self, sets: &[Set], keys: Keys<'_>) -> String {
        if let Keys::In(keys) = keys {
            return self.passing(sets, keys.to_owned());
        }
        let mut rest = conjuncts(sets);
        let first = rest.remove(0);
        let listed = match first.kind() {
            SetKind::Everything(listed) => self.members(std::slice::from_ref(listed), keys),
            SetKind::Union(parts) => {
                let parts: Vec<_> = parts_to_list(parts).map(|part| self.members(&[part], keys)).collect();
                self.union(&parts)
            }
            SetKind::Between(column, range) => {
                let listing = quoted(&self.shards.between(*column, range.start().0, range.end().0));
                self.named(&format!("SELECT DISTINCT * FROM on_shards({listing}) AS found (a bigint)"))
            }
            _ if let Some(columns) = first.support() => {
                let (mut local, others) = by_locality(&rest);
                local.insert(0, first);
                rest = others;
                self.run(&self.shards.members(&columns, &local), keys)
            }
            _ => self.members_in_parts(&first, keys),
        };
        self.passing(&rest, listed)
    }

    /// Those in the query `keys` that are in all of `sets`.
    fn passing(&mut self, sets: &[Set], mut keys: String) -> String {
        let (local, mut others) = by_locality(sets);
        match least_support(&local) {
            Some(columns) => keys = self.run(&self.shards.members(&columns, &local), Keys::In(&keys)),
            None => _ = others.splice(..0, local),
        }
        others.iter().fold(keys, |keys, set| self.members_in_parts(set, Keys::In(&keys)))
    }

    /// The members among `keys` of a conjunct that no one star finds.
    fn members_in_parts(&mut self, set: &Set, keys: Keys<'_>) -> String {
        match (set.kind(), keys) {
            (SetKind::Ids(ids), _) => {
                let ids = self.parameter(ids.iter().copied());
                let all = self.named(&format!("SELECT unnest({ids}) AS a"));
                self.among(all, "a", keys)
            }
            (SetKind::Union(parts), Keys::In(keys)) => {
                let (starred, others): (Vec<_>, Vec<_>) =
                    parts.iter().cloned().partition(|part| part.support().is_some());
                let parts = (!starred.is_empty()).then(|| Set::union(starred)).into_iter().chain(others);
                let outside = parts.fold(keys.to_owned(), |open, part| self.without(&open, &part));
                self.named(&format!("TABLE {keys} EXCEPT TABLE {outside}"))
            }
            (SetKind::Difference(all, except), _) => {
                let all = self.members(std::slice::from_ref(all), keys);
                self.without(&all, except)
            }
            (SetKind::AtLeast(count, pairs), _) => {
                let (links, blank) = (self.links(pairs, false, keys), TermKind::Blank as u8);
                if *count == 1 {
                    return self.column(&links, "a");
                }
                self.named(&format!(
                    "SELECT a FROM {links} WHERE b & 3 <> {blank} GROUP BY a HAVING count(*) >= {count}"
                ))
            }
            (SetKind::Fixpoint(equations), _) => {
                let all = self.fixpoint(equations, if let Keys::In(_) = keys { Keys::All } else { keys });
                self.among(all, "a", keys)
            }
            _ => self.members(std::slice::from_ref(set), keys),
        }
    }

    fn without(&mut self, keys: &str, set: &Set) -> String {
        let members = self.passing(std::slice::from_ref(set), keys.to_owned());
        self.named(&format!("TABLE {keys} EXCEPT TABLE {members}"))
    }

    /// The rows of `first`, and those that follow in rounds. `round` is given the name of what the last one found.
    fn recursion(&mut self, first: &str, round: impl FnOnce(&mut Self, &str) -> String) -> String {
        let (all, outer) = (self.new_name(), std::mem::take(&mut self.named_queries));
        let news = self.named(&format!("TABLE {all}"));
        let next = round(self, &news);
        let with = self.with_clause();
        self.named_queries = outer;
        self.named(&format!("WITH RECURSIVE {all} AS (({first}) UNION ({with}{next})) TABLE {all}"))
    }

    /// The rows of the recursion are the members of all the sets, each with the place of its set.
    fn fixpoint(&mut self, equations: &[Equation], seeds: Keys<'_>) -> String {
        let seed = |(place, equation): (usize, &Equation)| {
            format!("SELECT {place} AS place, a FROM {}", self.members(std::slice::from_ref(&equation.seed), seeds))
        };
        let first = equations.iter().enumerate().map(seed).collect::<Vec<_>>().join(" UNION ALL ");
        let all = self.recursion(&first, |this, news| {
            let mut steps = Vec::new();
            for (place, equation) in equations.iter().enumerate() {
                for (from, pairs) in &equation.steps {
                    let keys = this.named(&format!("SELECT a FROM {news} WHERE place = {from}"));
                    steps.push(format!("SELECT {place}, b FROM {}", this.links(pairs, false, Keys::In(&keys))));
                }
            }
            steps.join(" UNION ALL ")
        });
        self.named(&format!("SELECT a FROM {all} WHERE place = 0"))
    }

    /// The pairs, turned round if `backward`, that start among `keys` and in all of `sets`.
    pub fn guarded_links(&mut self, pairs: &Pairs, backward: bool, sets: &[Set], keys: Keys<'_>) -> String {
        let (star, tests) = match pairs.kind() {
            PairsKind::Stored(columns) => {
                let columns: Vec<_> = columns.iter().map(|column| column.turned(backward)).collect();
                let (local, others) = by_locality(sets);
                (Some(self.shards.links(&columns, &local)), others)
            }
            _ => (None, sets.to_vec()),
        };
        let links = |this: &mut Self, keys: Keys<'_>| match &star {
            Some(star) => this.run(star, keys),
            None => this.links(pairs, backward, keys),
        };
        if let Keys::In(keys) = keys {
            let keys = self.passing(&tests, keys.to_owned());
            return links(self, Keys::In(&keys));
        }
        let all = links(self, keys);
        self.with_end_in(all, "a", &tests)
    }

    fn with_end_in(&mut self, links: String, end: &str, sets: &[Set]) -> String {
        if sets.is_empty() {
            return links;
        }
        let ends = self.column(&links, end);
        let members = self.passing(sets, ends);
        self.among(links, end, Keys::In(&members))
    }

    /// A query for `first ∘ second`. It may repeat rows.
    fn composition(&mut self, first: &str, second: &Pairs, backward: bool) -> String {
        let middles = self.column(first, "b");
        composed(first, &self.links(second, backward, Keys::In(&middles)))
    }

    /// The pairs, turned round if `backward`, that start among `keys`.
    fn links(&mut self, pairs: &Pairs, backward: bool, keys: Keys<'_>) -> String {
        match pairs.kind() {
            PairsKind::Stored(columns) if columns.is_empty() => {
                self.named("SELECT 0::bigint AS a, 0::bigint AS b WHERE false")
            }
            PairsKind::Stored(_) => self.guarded_links(pairs, backward, &[], keys),
            PairsKind::Inverse(pairs) => self.links(pairs, !backward, keys),
            PairsKind::Union(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.links(part, backward, keys)).collect();
                self.union(&parts)
            }
            PairsKind::Intersection(small, large) => {
                let small = self.links(small, backward, keys);
                let starts = self.column(&small, "a");
                let large = self.links(large, backward, Keys::In(&starts));
                self.named(&format!("TABLE {small} INTERSECT TABLE {large}"))
            }
            PairsKind::Into(inner, set) => self.links_into(inner, set, backward, keys),
            PairsKind::Then(first, second) => {
                let (first, second) = if backward { (second, first) } else { (first, second) };
                let first = self.links(first, backward, keys);
                let both = self.composition(&first, second, backward);
                self.named(&format!("SELECT DISTINCT * FROM ({both}) pairs"))
            }
            PairsKind::Closure(step) => {
                let first = self.links(step, backward, keys);
                self.recursion(&format!("TABLE {first}"), |this, news| match keys {
                    Keys::All => composed(news, &first),
                    Keys::Sample(_) | Keys::In(_) => this.composition(news, step, backward),
                })
            }
            PairsKind::Listed(pairs) => {
                let pairs = &pairs[usize::from(backward)];
                let starts = self.parameter(pairs.iter().map(|pair| pair.0));
                let ends = self.parameter(pairs.iter().map(|pair| pair.1));
                let all = self.named(&format!("SELECT * FROM unnest({starts}, {ends}) pairs (a, b)"));
                self.among(all, "a", keys)
            }
            PairsKind::Towards(set, Some(Id(target))) if backward => {
                let (members, test) = match keys {
                    Keys::In(keys) => (Keys::All, format!("{target} IN (TABLE {keys})")),
                    listing => (listing, "true".to_owned()),
                };
                let members = self.members(std::slice::from_ref(set), members);
                self.named(&format!("SELECT {target}::bigint AS a, a AS b FROM {members} WHERE {test}"))
            }
            PairsKind::Towards(set, target) => {
                let members = self.members(std::slice::from_ref(set), keys);
                let end = target.map_or("a".to_owned(), |Id(target)| format!("{target}::bigint"));
                self.named(&format!("SELECT a, {end} AS b FROM {members}"))
            }
        }
    }

    /// As [`links`](Self::links), for those of `pairs` that end in `set`.
    fn links_into(&mut self, pairs: &Pairs, set: &Set, backward: bool, keys: Keys<'_>) -> String {
        let sets = std::slice::from_ref(set);
        let from_ends = match keys {
            Keys::In(_) if !backward => {
                let links = self.links(pairs, false, keys);
                return self.with_end_in(links, "b", sets);
            }
            Keys::All | Keys::Sample(_) if is_led_by_ends(pairs, set) => {
                let ends = self.members(sets, keys);
                self.links(pairs, true, Keys::In(&ends))
            }
            _ => self.guarded_links(pairs, true, sets, keys),
        };
        if backward { from_ends } else { self.named(&format!("SELECT b AS a, a AS b FROM {from_ends}")) }
    }
}

fn composed(first: &str, second: &str) -> String {
    format!("SELECT l.a, r.b FROM {first} l JOIN {second} r ON r.a = l.b")
}
