//! Grows the graph until it satisfies every clause that growing can satisfy.

mod counting;

use std::rc::Rc;
use std::sync::Arc;

use dlog_abox_store::Meter;
use dlog_translator::logic::{Clause, Concept, ConceptKind, Lit, Role, Spoke};
use dlog_translator::sat::Stop;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::{Atom, Graph, Link, Node};
use super::labels::{Ground, LabelId};
use super::queue::Queue;
use super::states::StateId;
use super::verdict::{Verdict, judge};
use crate::Result;
use crate::clause_index::{ClauseIndex, Item};
use crate::extensions::Extensions;
use crate::ground::Task;
use crate::model::Truth;
use counting::KnownStars;

/// So few clauses are checked as quickly as their outcome is looked up.
const FEW_CLAUSES: usize = 2;

/// What can go wrong along a link with some label, from an individual in some state.
struct Watched {
    /// The places of edge clauses.
    clauses: Rc<[usize]>,
    /// The items that may count the link.
    counting: Vec<Item>,
}

/// The guess with the least is taken.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct GuessCost {
    /// The unary clauses that it would violate, and the nominals that it would have to be joined with.
    violations: usize,
    /// The stars that would then need a neighbour to change. That may be a hub, whose guesses reach many, so a guess
    /// about a neighbour counts as the most.
    stuck_stars: usize,
    /// Each named class that it adds makes a candidate that some query has to refute.
    classes: usize,
    /// The items that it could violate.
    risk: usize,
}

/// Invariant: each instance that is not satisfied is in `conflicts`, or is about a node in one of the queues.
///
/// It ends, since atoms only become more true.
pub(super) struct Growth<'a> {
    graph: Graph<'a>,
    extensions: &'a Extensions,
    index: &'a ClauseIndex,
    meter: Arc<Meter>,
    stop: Stop,
    /// Nodes whose unary and edge clauses have to be checked.
    changed: Queue,
    /// Nodes whose bounds, stars and clauses about several neighbours have to be.
    uncounted: Queue,
    /// Nodes with an instance that can be satisfied in several ways.
    undecided: Queue,
    may_guess: bool,
    conflicts: IndexSet<Task, FxBuildHasher>,
    watched: FxHashMap<(StateId, LabelId), Rc<Watched>>,
    /// Those of the watched clauses that a link does not satisfy, by its label and the states at its ends.
    unsatisfied: FxHashMap<(StateId, LabelId, StateId), Rc<[usize]>>,
    /// By label.
    counted_labels: Vec<Option<bool>>,
    /// By state, the [fixed roles](Extensions::fixed_roles) that matter to it.
    fixed_roles: FxHashMap<StateId, Rc<[Role]>>,
    stars: KnownStars,
    visits: usize,
}

impl<'a> Growth<'a> {
    pub fn new(graph: Graph<'a>, extensions: &'a Extensions, index: &'a ClauseIndex, meter: &Arc<Meter>) -> Self {
        let (mut changed, stopping) = (Queue::default(), Arc::clone(meter));
        (0..graph.len() as Node).for_each(|node| changed.push(node));
        Self {
            graph,
            extensions,
            index,
            meter: Arc::clone(meter),
            stop: Arc::new(move || stopping.is_stopped()),
            changed,
            uncounted: Queue::default(),
            undecided: Queue::default(),
            may_guess: false,
            conflicts: IndexSet::default(),
            watched: FxHashMap::default(),
            unsatisfied: FxHashMap::default(),
            counted_labels: Vec::new(),
            fixed_roles: FxHashMap::default(),
            stars: KnownStars::default(),
            visits: 0,
        }
    }

    /// The graph, and the checks that it still fails.
    pub fn run(mut self) -> Result<(Graph<'a>, Vec<Task>)> {
        loop {
            self.follow_changes()?;
            if let Some(node) = self.uncounted.pop() {
                self.count(node)?;
            } else if self.undecided.len() > 0 {
                self.guess()?;
            } else {
                return Ok((self.graph, self.conflicts.into_iter().collect()));
            }
        }
    }

    fn follow_changes(&mut self) -> Result<()> {
        while let Some(node) = self.changed.pop() {
            self.follow(node)?;
        }
        Ok(())
    }

    /// Counting waits for all of these guesses, or a hub would be counted again for each.
    fn guess(&mut self) -> Result<()> {
        for _ in 0..self.undecided.len() {
            let Some(node) = self.undecided.pop() else { break };
            self.may_guess = true;
            self.follow(node)?;
            self.count(node)?;
            self.may_guess = false;
            self.follow_changes()?;
        }
        Ok(())
    }

    fn check_meter(&mut self) -> Result<()> {
        self.visits += 1;
        if self.visits.is_multiple_of(256) { Ok(self.meter.check()?) } else { Ok(()) }
    }

    fn follow(&mut self, node: Node) -> Result<()> {
        self.check_meter()?;
        self.uncounted.push(node);
        let (index, unsatisfied) = (self.index, self.graph.states.unsatisfied(self.graph.state(node)));
        for &place in unsatisfied.violated.iter().chain(&unsatisfied.choices) {
            self.apply(Item::Clause(place), &index.clauses[place], node, &[]);
        }
        self.add_fixed_links(node);
        for number in 0..self.graph.links(node).len() {
            let link = self.graph.links(node)[number];
            self.follow_link(node, link);
            if !index.at_neighbour.is_empty() && self.is_counted(self.graph.labels.inverse(self.graph.label(link))) {
                self.uncounted.push(self.graph.far_end(link));
            }
        }
        Ok(())
    }

    fn follow_link(&mut self, node: Node, link: Link) {
        let (label, index) = (self.graph.label(link), self.index);
        let watched = self.watched(node, label);
        let mut places = Rc::clone(&watched.clauses);
        if places.len() > FEW_CLAUSES {
            let key = (self.graph.state(node), label, self.graph.state(self.graph.far_end(link)));
            let is_unsatisfied =
                |&place: &usize| !matches!(self.judge(&index.clauses[place], node, &[link]), Verdict::Satisfied);
            places = match self.unsatisfied.get(&key) {
                Some(known) => Rc::clone(known),
                None => {
                    let found: Rc<[_]> = places.iter().copied().filter(is_unsatisfied).collect();
                    Rc::clone(self.unsatisfied.entry(key).or_insert(found))
                }
            };
        }
        for &place in places.iter() {
            self.apply(Item::Clause(place), &index.clauses[place], node, &[link]);
        }
    }

    /// Whether any item may count a link with this label, from its start.
    fn is_counted(&mut self, label: LabelId) -> bool {
        let (index, roles) = (self.index, &self.graph.labels.get(label).roles);
        let counts =
            |(role, _)| index.on_edge.get(&(role, false)).into_iter().flatten().any(|&item| index.counts(item));
        if self.counted_labels.len() <= label.index() {
            self.counted_labels.resize(label.index() + 1, None);
        }
        *self.counted_labels[label.index()].get_or_insert_with(|| roles.iter().any(counts))
    }

    /// Everyone is linked to the individual of each `hasValue`, and to themselves. Only those get the link for whom it matters.
    fn add_fixed_links(&mut self, node: Node) {
        let (state, index) = (self.graph.state(node), self.index);
        let matters = |role: &Role| {
            let clauses =
                index.on_edge.get(&(*role, false)).into_iter().flatten().filter_map(|&item| index.clause(item));
            clauses
                .filter(|clause| clause.spokes[0].requires.len() == 1 && !clause.centre.is_empty())
                .any(|clause| self.meets_conditions(state, &clause.centre))
        };
        let roles = match self.fixed_roles.get(&state) {
            Some(known) => Rc::clone(known),
            None => self.extensions.fixed_roles().filter(matters).collect(),
        };
        for &role in roles.iter() {
            let Some(end) = self.extensions.fixed_end(role, self.graph.id(node)) else { continue };
            let end = self.graph.node(end);
            let link = self.graph.link(node, end);
            if self.graph.add_role(link, role, Ground::Told) {
                self.changed.push(end);
            }
        }
        self.fixed_roles.insert(state, roles);
    }

    /// Whether the state has the concept of each negative literal.
    fn meets_conditions(&self, state: StateId, lits: &[Lit]) -> bool {
        let concepts = &self.graph.states.get(state).concepts;
        lits.iter().all(|lit| lit.is_positive() || concepts.get(lit.concept()) != Truth::False)
    }

    fn watched(&mut self, node: Node, label: LabelId) -> Rc<Watched> {
        let (state, index) = (self.graph.state(node), self.index);
        if let Some(known) = self.watched.get(&(state, label)) {
            return Rc::clone(known);
        }
        let concepts = &self.graph.states.get(state).concepts;
        let is_open = |lits: &[Lit]| {
            self.meets_conditions(state, lits)
                && !lits.iter().any(|lit| lit.is_positive() && concepts.get(lit.concept()) == Truth::Certain)
        };
        let (mut clauses, mut counting) = (Vec::new(), Vec::new());
        for (role, _) in self.graph.labels.get(label).roles.iter() {
            for &item in index.on_edge.get(&(role, false)).into_iter().flatten() {
                match item {
                    Item::Clause(place) if let [spoke] = &index.clauses[place].spokes[..] => {
                        // A range is a domain at the other end, where it has to be checked only once for each state.
                        let centre = &index.clauses[place].centre;
                        let is_range = centre.is_empty() && !spoke.classes.is_empty();
                        if role == spoke.requires[0] && !is_range && is_open(centre) {
                            clauses.push(place);
                        }
                    }
                    Item::Clause(place) if is_open(&index.clauses[place].centre) => counting.push(item),
                    Item::AtMost(place) if is_open(&self.extensions.translation.theory.at_most[place].side) => {
                        counting.push(item)
                    }
                    _ => {}
                }
            }
        }
        counting.sort_unstable();
        counting.dedup();
        Rc::clone(self.watched.entry((state, label)).or_insert(Rc::new(Watched { clauses: clauses.into(), counting })))
    }

    fn spoke_literals(&self, spoke: &Spoke, link: Link) -> impl Iterator<Item = (Atom, bool)> + Clone {
        let requires = spoke.requires.iter().map(move |&role| (Atom::Edge(role, link), false));
        let concludes = spoke.concludes.iter().map(move |&role| (Atom::Edge(role, link), true));
        about(&spoke.classes, self.graph.far_end(link)).chain(requires).chain(concludes)
    }

    /// `None` if it cannot be true.
    fn truth(&self, atom: Atom) -> Option<Truth> {
        match (atom, self.graph.truth(atom)) {
            (Atom::Edge(role, _), Some(Truth::False)) if !self.extensions.translation.is_derivable(role) => None,
            (_, truth) => truth,
        }
    }

    /// The verdict on the instance of `clause` that has one of `links` for each spoke.
    fn judge(&self, clause: &Clause, centre: Node, links: &[Link]) -> Verdict<Atom> {
        let spokes = clause.spokes.iter().zip(links).flat_map(|(spoke, &link)| self.spoke_literals(spoke, link));
        judge(spokes.chain(about(&clause.centre, centre)), self.difference(links), |atom| self.truth(atom))
    }

    /// How true it is that `links` lead to different individuals. Only the search joins any.
    fn difference(&self, links: &[Link]) -> Truth {
        if links.len() < 2 || links.iter().all(|&link| self.leads_to_unique(link)) {
            Truth::Certain
        } else {
            Truth::Supposed
        }
    }

    fn leads_to_unique(&self, link: Link) -> bool {
        self.extensions.differences.is_unique(self.graph.id(self.graph.far_end(link)))
    }

    fn apply(&mut self, item: Item, clause: &Clause, centre: Node, links: &[Link]) {
        self.obey(self.judge(clause, centre, links), item, centre);
    }

    fn obey(&mut self, verdict: Verdict<Atom>, item: Item, centre: Node) {
        let (atom, truth) = match verdict {
            Verdict::Satisfied => return,
            Verdict::Violated => {
                self.conflicts.insert(Task::Check(item, self.graph.id(centre)));
                return;
            }
            Verdict::Choice(_) if !self.may_guess => return self.undecided.push(centre),
            Verdict::Choice(atoms) => {
                // Only the search joins individuals.
                let index = self.index;
                let others = atoms
                    .into_iter()
                    .filter(|atom| !matches!(*atom, Atom::Class(concept, _) if index.is_nominal(concept)));
                let Some(safest) = others.min_by_key(|&atom| self.cost(atom, centre)) else {
                    return self.obey(Verdict::Violated, item, centre);
                };
                (safest, Truth::Supposed)
            }
            Verdict::Forces(atom, truth) => (atom, truth),
        };
        self.graph.raise(atom, truth);
        match atom {
            Atom::Class(_, node) => self.changed.push(node),
            Atom::Edge(_, link) => self.graph.ends(link).into_iter().for_each(|end| self.changed.push(end)),
        }
        // A check that counts gives just one violated instance, so there may be more.
        self.uncounted.push(centre);
    }

    fn cost(&mut self, atom: Atom, centre: Node) -> GuessCost {
        let Atom::Class(concept, node) = atom else {
            return GuessCost { violations: 0, stuck_stars: usize::MAX, classes: 0, risk: usize::MAX };
        };
        let state = self.graph.state(node);
        let (states, symbols) = (&mut self.graph.states, &self.extensions.translation.theory.symbols);
        let next = states.with(state, concept, Truth::Supposed);
        let is_class =
            |&(concept, _): &(Concept, Truth)| matches!(symbols.concept_kind(concept), ConceptKind::Named(_));
        let classes = [state, next].map(|state| states.get(state).concepts.iter().filter(is_class).count());
        let violated = [state, next].map(|state| states.unsatisfied(state).violated.len());
        let nominals = [state, next].map(|state| {
            states.get(state).concepts.iter().filter(|&(concept, _)| self.index.is_nominal(concept)).count()
        });
        GuessCost {
            violations: violated[1].saturating_sub(violated[0]) + nominals[1] - nominals[0],
            stuck_stars: if node == centre { self.stuck_stars(node, next) } else { usize::MAX },
            classes: classes[1] - classes[0],
            risk: self.index.risk(concept.lit(true)),
        }
    }
}

fn about(lits: &[Lit], node: Node) -> impl Iterator<Item = (Atom, bool)> + Clone {
    lits.iter().map(move |lit| (Atom::Class(lit.concept(), node), lit.is_positive()))
}
