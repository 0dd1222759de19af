//! The role hierarchy, transitivity and chains.

use std::collections::BTreeSet;

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Origin, Role};

/// `links₁ ∘ … ∘ linksₙ ⊑ role`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Chain {
    /// Two or more.
    pub links: Vec<Role>,
    /// The role that they imply.
    pub role: Role,
    /// Where it came from.
    pub origin: Origin,
}

impl Chain {
    fn inverse(&self) -> Self {
        let links = self.links.iter().rev().map(|link| link.inverse()).collect();
        Self { links, role: self.role.inverse(), origin: self.origin.clone() }
    }
}

/// How paths of one role are made. It is `before* (edge ∪ middle ∪ lower) after*`, repeated if it is transitive.
#[derive(Default)]
pub(crate) struct Shape {
    /// Each `U` with `U ∘ R ⊑ R`. The origins here have the inclusions that they take.
    pub before: Vec<Chain>,
    /// Each other `W` with `W ⊑ R`.
    pub middle: Vec<Chain>,
    /// Each `V` with `R ∘ V ⊑ R`.
    pub after: Vec<Chain>,
    /// The greatest roles below it that have paths of their own.
    pub lower: Vec<(Role, Origin)>,
    pub transitive: Option<Origin>,
}

/// What the TBox says about roles alone. Every statement also holds for the inverses.
#[derive(Clone, Debug, Default)]
pub struct RoleBox {
    /// For each role, the roles that include it, each with the axioms that say so.
    supers: Vec<FxHashMap<Role, Origin>>,
    subs: Vec<Vec<Role>>,
    transitive: Vec<(Role, Origin)>,
    /// The regular ones.
    chains: Vec<Chain>,
    /// By role, the places in `transitive` of those at or below it.
    transitive_below: FxHashMap<Role, Vec<usize>>,
    /// By role, the places of the chains that imply it or a role below it.
    chains_below: FxHashMap<Role, Vec<usize>>,
}

impl RoleBox {
    /// Returns the chains that it leaves out, since they make a role depend on itself as OWL 2 DL forbids.
    pub(crate) fn new(
        inclusions: &[(Role, Role, Origin)],
        transitive: &[(Role, Origin)],
        chains: Vec<Chain>,
    ) -> (Self, Vec<Chain>) {
        let mut direct = FxHashMap::<Role, Vec<(Role, &Origin)>>::default();
        for (sub, sup, origin) in inclusions {
            direct.entry(*sub).or_default().push((*sup, origin));
            direct.entry(sub.inverse()).or_default().push((sup.inverse(), origin));
        }
        let count = inclusions.iter().map(|(sub, sup, _)| sub.max(sup).forward().index() + 2).max().unwrap_or(0);
        let mut this = Self { subs: vec![Vec::new(); count], ..Self::default() };
        for role in (0..count).map(Role::from_index) {
            let mut supers = FxHashMap::default();
            let mut queue = std::collections::VecDeque::from([(role, Origin::default())]);
            while let Some((next, path)) = queue.pop_front() {
                for &(sup, step) in direct.get(&next).into_iter().flatten() {
                    if sup != role && !supers.contains_key(&sup) {
                        let mut origin = path.clone();
                        origin.merge(step);
                        supers.insert(sup, origin.clone());
                        this.subs[sup.index()].push(role);
                        queue.push_back((sup, origin));
                    }
                }
            }
            this.supers.push(supers);
        }
        for (role, origin) in transitive {
            this.transitive.extend([(*role, origin.clone()), (role.inverse(), origin.clone())]);
        }
        let components = this.dependencies(inclusions, &chains);
        let is_regular = |chain: &Chain| {
            this.inner_links(chain).iter().all(|link| components[link.index()] != components[chain.role.index()])
        };
        let (regular, irregular): (Vec<_>, Vec<_>) = chains.into_iter().partition(is_regular);
        this.chains = regular.into_iter().flat_map(|chain| [chain.inverse(), chain]).collect();
        this.transitive_below = this.places_below(this.transitive.iter().map(|&(role, _)| role));
        this.chains_below = this.places_below(this.chains.iter().map(|chain| chain.role));
        (this, irregular)
    }

    /// By role, the places of those of `roles` that it includes.
    fn places_below(&self, roles: impl Iterator<Item = Role>) -> FxHashMap<Role, Vec<usize>> {
        let mut below = FxHashMap::<Role, Vec<usize>>::default();
        for (place, role) in roles.enumerate() {
            self.superroles(role).for_each(|sup| below.entry(sup).or_default().push(place));
        }
        below
    }

    /// By role, a number that it shares with the roles which both depend on it and are depended on by it.
    fn dependencies(&self, inclusions: &[(Role, Role, Origin)], chains: &[Chain]) -> Vec<usize> {
        let by_chains = chains.iter().flat_map(|chain| self.inner_links(chain).iter().map(|&link| (chain.role, link)));
        let by_ends = chains.iter().flat_map(|chain| chain.links.iter().chain([&chain.role]).map(|&role| (role, role)));
        let needs = inclusions.iter().map(|&(sub, sup, _)| (sup, sub)).chain(by_chains).chain(by_ends);
        let both_ways = needs.flat_map(|(role, needed)| [(role, needed), (role.inverse(), needed.inverse())]);
        let graph = DiGraph::<(), ()>::from_edges(
            both_ways.map(|(role, needed)| (NodeIndex::new(role.index()), NodeIndex::new(needed.index()))),
        );
        let mut components = vec![0; graph.node_count()];
        for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|member| components[member.index()] = number);
        }
        components
    }

    /// The links of `chain`, but for its own role at one end; or at both, if it says just that the role is transitive.
    fn inner_links<'a>(&self, chain: &'a Chain) -> &'a [Role] {
        let is_own = |link: &Role| self.are_equivalent(*link, chain.role);
        match &chain.links[..] {
            [first, second] if is_own(first) && is_own(second) => &[],
            [first, rest @ ..] if is_own(first) => rest,
            [rest @ .., last] if is_own(last) => rest,
            links => links,
        }
    }

    fn are_equivalent(&self, one: Role, other: Role) -> bool {
        self.includes(one, other) && self.includes(other, one)
    }

    pub(crate) fn shape(&self, role: Role) -> Shape {
        let (mut shape, mut lower) = (Shape::default(), std::collections::BTreeMap::new());
        for (sub, origin) in self.transitive_subroles(role) {
            if self.are_equivalent(sub, role) {
                shape.transitive = Some(origin);
            } else {
                lower.insert(sub, self.below(sub, role, &Origin::default()).unwrap_or_default());
            }
        }
        for chain in self.chains_into(role) {
            let inner = Chain { links: self.inner_links(&chain).to_vec(), ..chain.clone() };
            if !self.are_equivalent(chain.role, role) {
                lower.insert(chain.role, self.below(chain.role, role, &Origin::default()).unwrap_or_default());
            } else if inner.links.is_empty() {
                shape.transitive = Some(chain.origin);
            } else if inner.links.len() == chain.links.len() {
                shape.middle.push(inner);
            } else if self.are_equivalent(chain.links[0], role) {
                shape.after.push(inner);
            } else {
                shape.before.push(inner);
            }
        }
        // Of two that are equivalent, the first stays.
        let covers = |other: Role, sub: Role| self.includes(other, sub) && (other < sub || !self.includes(sub, other));
        let is_greatest = |sub: Role| !lower.keys().any(|&other| covers(other, sub));
        shape.lower =
            lower.iter().filter(|(sub, _)| is_greatest(**sub)).map(|(&sub, origin)| (sub, origin.clone())).collect();
        shape
    }

    /// The roles whose edges can lie on a path of `role`, itself included. The edges of their subroles are theirs too.
    pub fn links_of(&self, role: Role) -> BTreeSet<Role> {
        let (mut links, mut pending) = (BTreeSet::new(), vec![role]);
        while let Some(next) = pending.pop() {
            if links.insert(next) {
                pending.extend(self.chains_into(next).flat_map(|chain| chain.links));
            }
        }
        links
    }

    /// Whether a chain implies `role` or a role below it.
    pub fn has_chains(&self, role: Role) -> bool {
        self.chains_below.contains_key(&role)
    }

    /// Every chain, and its inverse.
    pub fn chains(&self) -> &[Chain] {
        &self.chains
    }

    /// Whether `sub ⊑* sup`.
    pub fn includes(&self, sup: Role, sub: Role) -> bool {
        sub == sup || self.supers.get(sub.index()).is_some_and(|supers| supers.contains_key(&sup))
    }

    /// `role` and every role below it.
    pub fn subroles(&self, role: Role) -> impl Iterator<Item = Role> {
        std::iter::once(role).chain(self.subs.get(role.index()).into_iter().flatten().copied())
    }

    /// `role` and every role above it.
    pub fn superroles(&self, role: Role) -> impl Iterator<Item = Role> {
        std::iter::once(role).chain(self.supers.get(role.index()).into_iter().flat_map(|supers| supers.keys().copied()))
    }

    /// The transitive roles at or below `role`, each with the axioms that make it so.
    pub fn transitive_subroles(&self, role: Role) -> impl Iterator<Item = (Role, Origin)> {
        let below = self.transitive_below.get(&role).into_iter().flatten().map(|&place| &self.transitive[place]);
        below.filter_map(move |(sub, origin)| Some((*sub, self.below(*sub, role, origin)?)))
    }

    /// The chains that imply `role` or a role below it. Their origins have the inclusions that this takes.
    pub fn chains_into(&self, role: Role) -> impl Iterator<Item = Chain> {
        let below = self.chains_below.get(&role).into_iter().flatten().map(|&place| &self.chains[place]);
        below.filter_map(move |chain| {
            let origin = self.below(chain.role, role, &chain.origin)?;
            Some(Chain { links: chain.links.clone(), role: chain.role, origin })
        })
    }

    fn below(&self, sub: Role, sup: Role, origin: &Origin) -> Option<Origin> {
        let mut path = if sub == sup { Origin::default() } else { self.supers.get(sub.index())?.get(&sup)?.clone() };
        path.merge(origin);
        Some(path)
    }

    /// The axioms that keep `role` from being simple, if any do.
    pub fn why_not_simple(&self, role: Role) -> Option<Origin> {
        let transitive = self.transitive_subroles(role).map(|(_, origin)| origin);
        transitive.chain(self.chains_into(role).map(|chain| chain.origin)).next()
    }
}
