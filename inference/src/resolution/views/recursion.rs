//! Linear recursion as one expression for the store.
//!
//! A rule whose body has one goal that is no view is a step from that goal's predicate to its own:
//!
//! ```text
//! P(x) :- A(x), r(x, y), B(y), Q(y)     P ⊇ A ∩ r⁻(B ∩ Q)
//! ```
//!
//! Without ancestor resolution, the predicates are the least sets that satisfy all such inclusions.

use dlog_abox_store::{Equation, Pairs, Set};
use dlog_translator::compile::{Goal, Pred, Rule, Symbol, Var};
use indexmap::IndexSet;

use super::Views;
use super::unfolding::{Edge, Unfolding, flattened};

/// The store tries each step on each member, so a larger system is left to resolution.
const MAX_EQUATIONS: usize = 32;
const MAX_SIZE: u64 = 300;

/// The solutions of a query for the unary `root`, if it recurses linearly and needs no case analysis.
pub(super) fn fixpoint(views: &Views, root: Pred) -> Option<Set> {
    let mut system = System { views, unknowns: IndexSet::from([Unknown::Predicate(root)]), equations: Vec::new() };
    system.equations.push(no_members());
    let mut next = 0;
    while let Some(&unknown) = system.unknowns.get_index(next) {
        if let Unknown::Predicate(pred) = unknown {
            system.define(next, pred)?;
        }
        next += 1;
        if next > MAX_EQUATIONS {
            return None;
        }
    }
    Some(Set::fixpoint(system.equations)).filter(|set| set.size() <= MAX_SIZE)
}

fn no_members() -> Equation {
    Equation { seed: Set::empty(), steps: Vec::new() }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown {
    Predicate(Pred),
    /// The values of a variable between a rule's head and its recursive goal.
    Between(usize),
}

/// What a rule adds to the system.
enum Added {
    /// It is not recursive, and has these solutions.
    Seed(Set),
    /// It is recursive, and its steps are now in the equations.
    Steps,
}

struct System<'a> {
    views: &'a Views,
    unknowns: IndexSet<Unknown>,
    /// In the same places.
    equations: Vec<Equation>,
}

impl System<'_> {
    fn place(&mut self, unknown: Unknown) -> usize {
        let place = self.unknowns.insert_full(unknown).0;
        self.equations.resize_with(self.unknowns.len(), no_members);
        place
    }

    fn define(&mut self, place: usize, pred: Pred) -> Option<()> {
        let views = self.views;
        let mut seeds = vec![views.facts(pred)];
        for rule in views.program[pred].rules.iter().filter(|rule| views.can_succeed(rule)) {
            if let Added::Seed(solutions) = self.add_rule(place, rule)? {
                seeds.push(solutions);
            }
        }
        self.equations[place].seed = Set::union(seeds);
        Some(())
    }

    fn add_rule(&mut self, head: usize, rule: &Rule) -> Option<Added> {
        let (views, mut goals) = (self.views, flattened(&rule.body));
        let mut unfolding = Unfolding::new(views);
        let recursive = goals.iter().enumerate().find_map(|(place, goal)| match **goal {
            Goal::Call(pred, [variable, _], _) if matches!(views.program.symbol(pred), Symbol::Class(_)) => {
                views.definite(pred).is_none().then_some((place, pred, variable))
            }
            _ => None,
        });
        let Some((place, callee, end)) = recursive else { return unfolding.subtree(&goals, 0).map(Added::Seed) };
        goals.remove(place);
        let (path, mut edges) = (path(&goals, 0, end, None)?, Vec::new());
        for ends in path.windows(2) {
            let on_edge =
                |goal: &mut &Goal| matches!(goal, Goal::Call(_, [x, y], _) if [*x, *y] == ends || [*y, *x] == ends);
            let roles = goals.extract_if(.., on_edge).flat_map(Goal::calls);
            let roles = roles.map(|(role, arguments)| match unfolding.edge(role, arguments, ends[0]) {
                Edge::Told { pairs, .. } => Some(pairs),
                Edge::Elsewhere | Edge::Derived => None,
            });
            edges.push(roles.collect::<Option<Vec<_>>>()?.into_iter().reduce(Pairs::and)?);
        }
        let tests = path.iter().map(|&variable| unfolding.subtree(&goals, variable)).collect::<Option<Vec<_>>>()?;
        let (mut to, source) = (head, self.place(Unknown::Predicate(callee)));
        if edges.is_empty() {
            self.equations[head].steps.push((source, Pairs::loops(tests[0].clone())));
        }
        for (number, edge) in edges.into_iter().enumerate() {
            let (from, edge) = if number + 2 == path.len() {
                (source, edge.ending_in(tests[number + 1].clone()))
            } else {
                (self.place(Unknown::Between(self.unknowns.len())), edge)
            };
            self.equations[to].steps.push((from, edge.inverse().ending_in(tests[number].clone())));
            to = from;
        }
        Some(Added::Steps)
    }
}

/// The variables from one to another in a body, which is a tree.
fn path(goals: &[&Goal], from: Var, to: Var, parent: Option<Var>) -> Option<Vec<Var>> {
    let children = goals.iter().filter_map(|goal| match **goal {
        Goal::Call(_, [x, y], _) if x != y && (x == from || y == from) => Some(if x == from { y } else { x }),
        _ => None,
    });
    let mut rest =
        children.filter(|&child| Some(child) != parent).filter_map(|child| path(goals, child, to, Some(from)));
    Some([vec![from], if from == to { Vec::new() } else { rest.next()? }].concat())
}
