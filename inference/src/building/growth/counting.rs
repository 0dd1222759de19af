//! The items that take in all neighbours of a node at once: bounds, clauses about several neighbours, and stars.

use std::rc::Rc;

use dlog_translator::logic::Concept;
use dlog_translator::{Neighbour, Refutation, Star, StarOracle};
use rustc_hash::FxHashMap;

use super::{Growth, about};
use crate::Result;
use crate::building::graph::{Atom, Link, Node};
use crate::building::labels::LabelId;
use crate::building::states::StateId;
use crate::building::verdict::{Verdict, judge};
use crate::clause_index::Item;
use crate::ground::{Task, different_representatives};
use crate::memo::lock;
use crate::model::Truth;

/// What the oracle has said, by states and labels. Most individuals have a star that another has had.
#[derive(Default)]
pub(super) struct KnownStars {
    groups: FxHashMap<StateId, Rc<[ActiveGroup]>>,
    refutations: FxHashMap<StarKey, Option<Rc<Refutation>>>,
}

/// An open group that demands witnesses.
struct ActiveGroup {
    group: usize,
    /// The places of those of its bounds that are in force.
    bounds: Vec<usize>,
}

#[derive(PartialEq, Eq, Hash)]
struct StarKey {
    group: usize,
    centre: StateId,
    neighbours: Vec<(LabelId, StateId)>,
}

/// The links of one node, each with an item that may count it; sorted by the items.
struct Candidates(Vec<(Item, Link)>);

impl Candidates {
    fn of(&self, item: Item) -> impl Iterator<Item = Link> {
        let rest = &self.0[self.0.partition_point(|candidate| candidate.0 < item)..];
        rest.iter().take_while(move |candidate| candidate.0 == item).map(|candidate| candidate.1)
    }
}

impl Growth<'_> {
    pub(super) fn count(&mut self, centre: Node) -> Result<()> {
        self.check_meter()?;
        let (state, candidates) = (self.graph.state(centre), self.candidates(centre));
        for run in candidates.0.chunk_by(|a, b| a.0 == b.0) {
            match run[0].0 {
                Item::Clause(place) => self.check_clause(place, centre, &candidates),
                Item::AtMost(place) => self.check_bound(place, centre, &candidates),
                _ => {}
            }
        }
        for group in self.active_groups(state).iter() {
            // After a change, the node is counted again anyway.
            if self.graph.state(centre) == state {
                let verdict = self.judge_star(group, centre, &candidates)?;
                self.obey(verdict, Item::Stars, centre);
            }
        }
        Ok(())
    }

    fn candidates(&mut self, centre: Node) -> Candidates {
        let mut candidates = Vec::new();
        for number in 0..self.graph.links(centre).len() {
            let link = self.graph.links(centre)[number];
            let label = self.graph.label(link);
            if self.is_counted(label) {
                candidates.extend(self.watched(centre, label).counting.iter().map(|&item| (item, link)));
            }
        }
        candidates.sort_by_key(|candidate| candidate.0);
        Candidates(candidates)
    }

    /// How many stars `centre` could not complete by itself, if it had this state.
    pub(super) fn stuck_stars(&mut self, centre: Node, state: StateId) -> usize {
        let actual = self.graph.replace_state(centre, state);
        let (candidates, mut stuck) = (self.candidates(centre), 0);
        let is_own = |atom: &Atom| matches!(*atom, Atom::Class(_, node) if node == centre);
        for group in self.active_groups(state).iter() {
            stuck += usize::from(match self.judge_star(group, centre, &candidates) {
                // A failure comes up again when the star is checked in earnest.
                Ok(Verdict::Satisfied) | Err(_) => false,
                Ok(Verdict::Forces(atom, _)) => !is_own(&atom),
                Ok(Verdict::Choice(atoms)) => !atoms.iter().any(is_own),
                Ok(Verdict::Violated) => true,
            });
        }
        self.graph.replace_state(centre, actual);
        stuck
    }

    fn check_clause(&mut self, place: usize, centre: Node, candidates: &Candidates) {
        let (item, clause) = (Item::Clause(place), &self.index.clauses[place]);
        let against = |spoke| {
            let is_false = |(atom, sign)| self.graph.truth(atom).is_some_and(|truth| truth != Truth::False) != sign;

            // However the other spokes are filled, one of that many is left for this one.
            candidates
                .of(item)
                .filter(|&link| self.spoke_literals(spoke, link).all(is_false))
                .take(clause.spokes.len())
                .collect()
        };
        if let Some(links) = different_representatives(&clause.spokes.iter().map(against).collect::<Vec<_>>()) {
            self.apply(item, clause, centre, &links);
        }
    }

    /// The links that a bound counts, each with how true that is.
    fn counted(&self, place: usize, candidates: &Candidates) -> impl Iterator<Item = (Link, Truth)> {
        let at_most = &self.extensions.translation.theory.at_most[place];
        let with_truth = |link: Link| {
            let filler = at_most.filler.map(|filler| Atom::Class(filler, self.graph.far_end(link)));
            let atoms = filler.into_iter().chain([Atom::Edge(at_most.role, link)]);
            (link, atoms.map(|atom| self.graph.truth(atom)).min().flatten().unwrap_or(Truth::False))
        };
        candidates.of(Item::AtMost(place)).map(with_truth).filter(|&(_, truth)| truth != Truth::False)
    }

    /// How true it is that a bound counts too many.
    fn excess(&self, place: usize, candidates: &Candidates) -> Truth {
        let limit = self.extensions.translation.theory.at_most[place].bound as usize;
        let is_exceeded = |least: Truth| {
            let counts = |&(link, truth): &(Link, Truth)| {
                truth >= least && (least == Truth::Supposed || self.leads_to_unique(link))
            };
            self.counted(place, candidates).filter(counts).nth(limit).is_some()
        };
        [Truth::Supposed, Truth::Certain]
            .into_iter()
            .take_while(|&least| is_exceeded(least))
            .last()
            .unwrap_or(Truth::False)
    }

    fn check_bound(&mut self, place: usize, centre: Node, candidates: &Candidates) {
        let excess = self.excess(place, candidates);
        if excess != Truth::False {
            let side = about(&self.extensions.translation.theory.at_most[place].side, centre);
            let verdict = judge(side, excess, |atom| self.truth(atom));
            // The search can tell whether the neighbours are said to differ, which makes the side certain.
            if excess == Truth::Supposed
                && !matches!(verdict, Verdict::Satisfied)
                && self.extensions.differences.are_any_stated()
            {
                self.conflicts.insert(Task::Check(Item::AtMost(place), self.graph.id(centre)));
            }
            self.obey(verdict, Item::AtMost(place), centre);
        }
    }

    fn concepts(&self, state: StateId) -> Vec<Concept> {
        self.graph.states.get(state).concepts.at_least(Truth::Supposed)
    }

    fn active_groups(&mut self, state: StateId) -> Rc<[ActiveGroup]> {
        if let Some(known) = self.stars.groups.get(&state) {
            return Rc::clone(known);
        }
        let (translation, concepts) = (&self.extensions.translation, self.concepts(state));
        let mut groups = Vec::new();
        let guards = Vec::from_iter(concepts.iter().copied().filter(|concept| self.index.guards.contains(concept)));
        if !guards.is_empty() {
            let active = lock(translation.oracle()).active_groups(&guards);
            for group in active.into_iter().filter(|&group| !translation.theory.groups[group].reaches_nominals) {
                let bounds = StarOracle::active_bounds(&translation.theory, group, &concepts).collect();
                groups.push(ActiveGroup { group, bounds });
            }
        }
        Rc::clone(self.stars.groups.entry(state).or_insert(groups.into()))
    }

    fn judge_star(&mut self, active: &ActiveGroup, centre: Node, candidates: &Candidates) -> Result<Verdict<Atom>> {
        let mut links = Vec::new();
        for &place in &active.bounds {
            // Repairing the bound will bring the star up again.
            if self.excess(place, candidates) != Truth::False {
                return Ok(Verdict::Satisfied);
            }
            links.extend(self.counted(place, candidates).map(|(link, _)| link));
        }
        let graph = &self.graph;
        let seen = |link: Link| (graph.label(link), graph.state(graph.far_end(link)));
        links.sort_unstable_by_key(|&link| (seen(link), graph.far_end(link)));
        links.dedup();
        let has_own_element = !self.extensions.translation.theory.counted_loops.is_empty();
        links.retain(|&link| !has_own_element || graph.far_end(link) != centre);
        let neighbours = links.iter().map(|&link| seen(link)).collect();
        let key = StarKey { group: active.group, centre: graph.state(centre), neighbours };
        let Some(refutation) = self.refute(key)? else { return Ok(Verdict::Satisfied) };
        let links: Vec<_> = refutation.neighbours.iter().map(|&place| links[place]).collect();
        let verdict = self.judge(&refutation.clause, centre, &links);
        // The clause also holds if a neighbour is the centre.
        let is_unique = self.extensions.differences.is_unique(self.graph.id(centre))
            && links.iter().all(|&link| self.leads_to_unique(link));
        Ok(match verdict {
            Verdict::Forces(atom, Truth::Certain) if has_own_element && !is_unique && !links.is_empty() => {
                Verdict::Forces(atom, Truth::Supposed)
            }
            verdict => verdict,
        })
    }

    fn refute(&mut self, key: StarKey) -> Result<Option<Rc<Refutation>>> {
        if let Some(known) = self.stars.refutations.get(&key) {
            return Ok(known.clone());
        }
        let neighbour = |&(label, state): &(LabelId, StateId)| Neighbour {
            roles: self.graph.labels.get(label).roles.at_least(Truth::Supposed),
            concepts: self.concepts(state),
        };
        let neighbours = key.neighbours.iter().map(neighbour).collect();
        let star = Star { group: key.group, centre: self.concepts(key.centre), neighbours, is_witness: false };
        let refutation = lock(self.extensions.translation.oracle()).refute(&star, &self.stop)?;
        let refutation = refutation.map(Rc::new);
        self.stars.refutations.insert(key, refutation.clone());
        Ok(refutation)
    }
}
