//! The facts as a graph, in a few bytes for each.

use std::sync::Arc;

use dlog_abox_store::{Id, Join, Snapshot};
use dlog_translator::logic::{Concept, Role, RoleKind};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::labels::{Ground, LabelId, Labels};
use super::states::{StateId, States};
use crate::Result;
use crate::clause_index::ClauseIndex;
use crate::extensions::Extensions;
use crate::model::{Contents, Truth};

/// An individual, by its place in the graph.
pub(super) type Node = u32;

/// An edge, as seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link(u32);

impl Link {
    fn edge(self) -> usize {
        (self.0 / 2) as usize
    }

    fn is_backward(self) -> bool {
        self.0 % 2 == 1
    }
}

/// All that joins two individuals. The label of a loop has the inverse of each of its roles.
struct Edge {
    ends: [Node; 2],
    label: LabelId,
}

#[derive(Clone, Copy)]
pub(super) enum Atom {
    Class(Concept, Node),
    Edge(Role, Link),
}

pub(super) struct Graph<'a> {
    pub states: States<'a>,
    pub labels: Labels<'a>,
    individuals: IndexSet<Id, FxBuildHasher>,
    /// By node.
    state_of: Vec<StateId>,
    /// By node, one for each neighbour.
    links: Vec<Vec<Link>>,
    edges: Vec<Edge>,
    /// The role that every loop has.
    identity: Option<Role>,
}

impl<'a> Graph<'a> {
    /// Reads all facts that a clause can see.
    pub fn read(extensions: &'a Extensions, index: &'a ClauseIndex, snapshot: &dyn Snapshot) -> Result<Self> {
        let theory = &extensions.translation.theory;
        let (individuals, state_of, links, edges) = Default::default();
        let (states, labels) = (States::new(index), Labels::new(&theory.roles));
        let mut graph = Self { states, labels, individuals, state_of, links, edges, identity: extensions.identity() };
        if !index.for_everyone.is_empty() {
            snapshot
                .select(&Join::members(extensions.everyone.clone()))?
                .cells()
                .iter()
                .for_each(|&id| _ = graph.node(id));
        }
        // Denials come first, so that nothing is derived against them.
        for truth in [Truth::False, Truth::Certain] {
            for concept in theory.symbols.concepts() {
                let members = extensions.members(concept.lit(truth == Truth::Certain));
                if members.is_empty() {
                    continue;
                }
                for &id in snapshot.select(&Join::members(members.clone()))?.cells() {
                    let node = graph.node(id);
                    graph.raise(Atom::Class(concept, node), truth);
                }
            }
        }
        graph.read_edges(extensions, index, snapshot)?;
        Ok(graph)
    }

    fn read_edges(&mut self, extensions: &Extensions, index: &ClauseIndex, snapshot: &dyn Snapshot) -> Result<()> {
        let theory = &extensions.translation.theory;
        let is_seen = |role: Role| {
            [role, role.inverse()].iter().any(|&role| index.on_edge.contains_key(&(role, false)))
                || extensions.translation.is_derivable(role)
                || theory.groups.iter().any(|group| group.open && group.roles.iter().any(|its| its.forward() == role))
        };
        let mut told = Vec::new();
        for role in theory.symbols.roles().filter(|role| !role.is_inverse()) {
            let pairs = extensions.stored(role).clone();
            let is_property = matches!(theory.symbols.role_kind(role), RoleKind::Named(_) | RoleKind::Denied(_));
            if !is_property || pairs.is_empty() || !theory.roles.superroles(role).any(|sup| is_seen(sup.forward())) {
                continue;
            }
            for row in snapshot.select(&Join::pairs(pairs, None))?.rows() {
                // A property may be denied a literal.
                if row[1].kind() == dlog_abox_store::TermKind::Literal {
                    continue;
                }
                let (x, y) = (self.node(row[0]), self.node(row[1]));
                told.push(if x <= y { ([x, y], role) } else { ([y, x], role.inverse()) });
            }
        }
        told.sort_unstable();
        let mut degrees = vec![0_u32; self.len()];
        for run in told.chunk_by(|a, b| a.0 == b.0) {
            run[0].0.iter().for_each(|&end| degrees[end as usize] += 1);
        }
        self.links.iter_mut().zip(degrees).for_each(|(links, degree)| links.reserve_exact(degree as usize));
        for run in told.chunk_by(|a, b| a.0 == b.0) {
            let link = self.add_edge(run[0].0);
            run.iter().for_each(|&(_, role)| _ = self.add_role(link, role, Ground::Told));
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.individuals.len()
    }

    /// The node of `id`, which is added if it is new.
    pub fn node(&mut self, id: Id) -> Node {
        let (place, is_new) = self.individuals.insert_full(id);
        if is_new {
            self.state_of.push(States::FIRST);
            self.links.push(Vec::new());
        }
        place as Node
    }

    pub fn id(&self, node: Node) -> Id {
        self.individuals[node as usize]
    }

    pub fn state(&self, node: Node) -> StateId {
        self.state_of[node as usize]
    }

    /// Returns the one that it had.
    pub fn replace_state(&mut self, node: Node, state: StateId) -> StateId {
        std::mem::replace(&mut self.state_of[node as usize], state)
    }

    pub fn links(&self, node: Node) -> &[Link] {
        &self.links[node as usize]
    }

    /// Where it starts, and where it leads.
    pub fn ends(&self, link: Link) -> [Node; 2] {
        let [x, y] = self.edges[link.edge()].ends;
        if link.is_backward() { [y, x] } else { [x, y] }
    }

    pub fn far_end(&self, link: Link) -> Node {
        self.ends(link)[1]
    }

    pub fn label(&self, link: Link) -> LabelId {
        let label = self.edges[link.edge()].label;
        if link.is_backward() { self.labels.inverse(label) } else { label }
    }

    fn add_edge(&mut self, [x, y]: [Node; 2]) -> Link {
        let forward = Link(2 * self.edges.len() as u32);
        self.edges.push(Edge { ends: [x, y], label: Labels::EMPTY });
        self.links[x as usize].push(forward);
        if x != y {
            self.links[y as usize].push(Link(forward.0 + 1));
        } else if let Some(identity) = self.identity {
            self.add_role(forward, identity, Ground::Told);
        }
        forward
    }

    /// The link from `x` to `y`, which is added if there is none.
    pub fn link(&mut self, x: Node, y: Node) -> Link {
        let known = self.links(x).iter().copied().find(|&link| self.far_end(link) == y);
        known.unwrap_or_else(|| self.add_edge([x, y]))
    }

    /// Returns whether that is a change.
    pub fn add_role(&mut self, link: Link, role: Role, ground: Ground) -> bool {
        let edge = &mut self.edges[link.edge()];
        let (before, role) = (edge.label, if link.is_backward() { role.inverse() } else { role });
        edge.label = self.labels.with(edge.label, role, ground);
        if edge.ends[0] == edge.ends[1] {
            edge.label = self.labels.with(edge.label, role.inverse(), ground);
        }
        edge.label != before
    }

    /// `None` if facts deny it.
    pub fn truth(&self, atom: Atom) -> Option<Truth> {
        match atom {
            Atom::Class(concept, node) => self.states.get(self.state(node)).truth(concept),
            Atom::Edge(role, link) => Some(self.labels.get(self.label(link)).roles.get(role)),
        }
    }

    /// Makes `atom` at least this true; or with `Truth::False`, denies a concept.
    pub fn raise(&mut self, atom: Atom, truth: Truth) {
        match atom {
            Atom::Class(concept, node) => {
                self.state_of[node as usize] = self.states.with(self.state(node), concept, truth)
            }
            Atom::Edge(role, link) => _ = self.add_role(link, role, Ground::Derived(truth)),
        }
    }

    pub fn into_contents(self) -> Contents {
        drop(self.links);
        let (mut contents, mut types) = (Contents::default(), FxHashMap::default());
        contents.types.reserve(self.individuals.len());
        for (&id, &state) in self.individuals.iter().zip(&self.state_of) {
            let concepts = types.entry(state).or_insert_with(|| Arc::new(self.states.get(state).concepts.clone()));
            contents.types.insert(id, Arc::clone(concepts));
        }
        for edge in &self.edges {
            let (label, [x, y]) = (self.labels.get(edge.label), edge.ends.map(|end| self.individuals[end as usize]));
            for (role, truth) in label.roles.iter().filter(|&(role, _)| label.told.get(role) == Truth::False) {
                contents.set_edge(role, x, y, truth);
            }
        }
        contents
    }
}
