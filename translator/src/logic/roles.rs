//! The role hierarchy, transitivity and chains.

use rustc_hash::FxHashMap;

use super::{Origin, Role};

/// What the TBox says about roles alone. Every statement also holds for the inverses.
#[derive(Clone, Debug, Default)]
pub struct RoleBox {
    /// For each role, the roles that include it, each with the axioms that say so.
    supers: Vec<FxHashMap<Role, Origin>>,
    subs: Vec<Vec<Role>>,
    transitive: Vec<(Role, Origin)>,
    chains: Vec<(Vec<Role>, Role, Origin)>,
}

impl RoleBox {
    pub(crate) fn new(
        inclusions: &[(Role, Role, Origin)],
        transitive: &[(Role, Origin)],
        chains: &[(Vec<Role>, Role, Origin)],
    ) -> Self {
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
        for (chain, sup, origin) in chains {
            let reversed = chain.iter().rev().map(|role| role.inverse()).collect();
            this.chains.extend([(chain.clone(), *sup, origin.clone()), (reversed, sup.inverse(), origin.clone())]);
        }
        this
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
        self.transitive.iter().filter_map(move |(sub, origin)| Some((*sub, self.below(*sub, role, origin)?)))
    }

    /// The chains that imply `role` or a role below it: the links, that role, and the axioms.
    pub fn chains_into(&self, role: Role) -> impl Iterator<Item = (&[Role], Role, Origin)> {
        self.chains
            .iter()
            .filter_map(move |(chain, sub, origin)| Some((chain.as_slice(), *sub, self.below(*sub, role, origin)?)))
    }

    fn below(&self, sub: Role, sup: Role, origin: &Origin) -> Option<Origin> {
        let mut path = if sub == sup { Origin::default() } else { self.supers.get(sub.index())?.get(&sup)?.clone() };
        path.merge(origin);
        Some(path)
    }

    /// The axioms that keep `role` from being simple, if any do.
    pub fn why_not_simple(&self, role: Role) -> Option<Origin> {
        let transitive = self.transitive_subroles(role).map(|(_, origin)| origin);
        transitive.chain(self.chains_into(role).map(|(.., origin)| origin)).next()
    }
}
