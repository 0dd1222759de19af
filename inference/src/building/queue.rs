//! Nodes that wait for something.

use std::collections::VecDeque;

use super::graph::Node;

/// First in, first out, and none twice at a time. A hub is thus visited once for many changes around it.
#[derive(Default)]
pub(super) struct Queue {
    nodes: VecDeque<Node>,
    is_waiting: Vec<bool>,
}

impl Queue {
    pub fn push(&mut self, node: Node) {
        let place = node as usize;
        if self.is_waiting.len() <= place {
            self.is_waiting.resize(place + 1, false);
        }
        if !std::mem::replace(&mut self.is_waiting[place], true) {
            self.nodes.push_back(node);
        }
    }

    pub fn pop(&mut self) -> Option<Node> {
        self.nodes.pop_front().inspect(|&node| self.is_waiting[node as usize] = false)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }
}
