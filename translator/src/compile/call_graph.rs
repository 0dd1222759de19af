//! Which predicate can call which (Definition 17).

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Pred, Program};

/// The strongly connected components of the calls, callees first.
pub(super) struct CallGraph {
    component_of: Vec<usize>,
    pub components: Vec<Vec<Pred>>,
    callees: Vec<Vec<usize>>,
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = program.preds().map(|_| graph.add_node(())).collect();
        for pred in program.preds() {
            for (callee, _) in program[pred].rules.iter().flat_map(|rule| rule.calls()) {
                graph.add_edge(nodes[pred.index()], nodes[callee.index()], ());
            }
        }
        let components = kosaraju_scc(&graph);
        let mut component_of = vec![0; nodes.len()];
        for (number, component) in components.iter().enumerate() {
            component.iter().for_each(|node| component_of[node.index()] = number);
        }
        let callees = components.iter().map(|component| {
            let mut callees: Vec<_> = component
                .iter()
                .flat_map(|&node| graph.neighbors(node))
                .map(|node| component_of[node.index()])
                .collect();
            callees.sort_unstable();
            callees.dedup();
            callees
        });
        let preds = |component: &Vec<petgraph::graph::NodeIndex>| {
            component.iter().map(|node| Pred::from_index(node.index())).collect()
        };
        Self { callees: callees.collect(), components: components.iter().map(preds).collect(), component_of }
    }

    pub fn is_recursive(&self, pred: Pred) -> bool {
        let component = self.component_of[pred.index()];
        self.callees[component].contains(&component)
    }

    /// For each pair, whether the first is the second or can call it.
    pub fn reaches(&self, pairs: &[(Pred, Pred)]) -> Vec<bool> {
        let ends =
            |place: usize| (self.component_of[pairs[place].0.index()], self.component_of[pairs[place].1.index()]);
        let mut answers: Vec<_> = (0..pairs.len()).map(|place| ends(place).0 == ends(place).1).collect();
        let mut open: Vec<_> = (0..pairs.len())
            .filter(|&place| ends(place).0 > ends(place).1 && !self.callees[ends(place).0].is_empty())
            .collect();
        open.sort_unstable_by_key(|&place| ends(place).1);
        // One sweep up the graph serves 128 targets, a bit for each.
        let by_target: Vec<_> = open.chunk_by(|&left, &right| ends(left).1 == ends(right).1).collect();
        for sweep in by_target.chunks(128) {
            let mut reached = vec![0_u128; self.components.len()];
            sweep.iter().enumerate().for_each(|(bit, places)| reached[ends(places[0]).1] |= 1 << bit);
            for component in ends(sweep[0][0]).1..reached.len() {
                reached[component] |= self.callees[component].iter().fold(0, |bits, &callee| bits | reached[callee]);
            }
            for (bit, places) in sweep.iter().enumerate() {
                places.iter().for_each(|&place| answers[place] = reached[ends(place).0] >> bit & 1 == 1);
            }
        }
        answers
    }
}
