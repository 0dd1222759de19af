//! The pairs that the role box alone puts in a role, as a regular expression over stored facts.

use rustc_hash::FxHashMap;

use super::{Role, RoleBox};

/// Builds the caller's own form of a regular expression over roles.
pub trait PathAlgebra {
    /// A set of pairs. Parts are shared, so it should be cheap to clone.
    type Path: Clone;

    /// The facts stored for `role` itself.
    fn stored(&self, role: Role) -> Self::Path;
    /// `P ∪ Q ∪ …`
    fn union(&self, paths: Vec<Self::Path>) -> Self::Path;
    /// `P ∘ Q`
    fn then(&self, first: Self::Path, second: Self::Path) -> Self::Path;
    /// `P⁺`
    fn closure(&self, path: Self::Path) -> Self::Path;
}

impl RoleBox {
    /// The stored facts of `role` and its subroles.
    pub fn direct_pairs<A: PathAlgebra>(&self, role: Role, algebra: &A) -> A::Path {
        algebra.union(self.subroles(role).map(|sub| algebra.stored(sub)).collect())
    }

    /// What stored facts put in each of `roles` through inclusions, transitivity and chains.
    pub fn entailed_pairs<A: PathAlgebra>(&self, roles: impl Iterator<Item = Role>, algebra: &A) -> Vec<A::Path> {
        let mut unfolding = Unfolding::new(self, algebra);
        roles.map(|role| unfolding.pairs(role)).collect()
    }

    /// Whether [`RoleBox::entailed_pairs`] misses nothing, as OWL 2 demands of chains.
    pub(crate) fn is_regular(&self, role: Role) -> bool {
        let mut unfolding = Unfolding::new(self, &());
        unfolding.pairs(role);
        unfolding.is_regular
    }
}

impl PathAlgebra for () {
    type Path = ();

    fn stored(&self, _: Role) {}
    fn union(&self, _: Vec<()>) {}
    fn then(&self, (): (), (): ()) {}
    fn closure(&self, (): ()) {}
}

struct Unfolding<'a, A: PathAlgebra> {
    roles: &'a RoleBox,
    algebra: &'a A,
    /// `None` while a role is being unfolded.
    known: FxHashMap<Role, Option<A::Path>>,
    is_regular: bool,
}

impl<'a, A: PathAlgebra> Unfolding<'a, A> {
    fn new(roles: &'a RoleBox, algebra: &'a A) -> Self {
        Self { roles, algebra, known: FxHashMap::default(), is_regular: true }
    }

    /// With `U ∘ R ⊑ R`, `R ∘ V ⊑ R` and `W ⊑ R`, the role `R` is `U* W V*`, closed if it is transitive.
    fn pairs(&mut self, role: Role) -> A::Path {
        let (roles, algebra) = (self.roles, self.algebra);
        match self.known.get(&role) {
            Some(Some(path)) => return path.clone(),
            Some(None) => {
                self.is_regular = false;
                return roles.direct_pairs(role, algebra);
            }
            None => self.known.insert(role, None),
        };
        let is_same = |other: Role| roles.includes(other, role) && roles.includes(role, other);
        let (mut before, mut middle, mut after) = (Vec::new(), vec![roles.direct_pairs(role, algebra)], Vec::new());
        let (mut is_transitive, mut lower) = (false, std::collections::BTreeSet::new());
        for (sub, _) in roles.transitive_subroles(role) {
            is_transitive |= is_same(sub);
            if !is_same(sub) {
                lower.insert(sub);
            }
        }
        for (chain, sub, _) in roles.chains_into(role) {
            match chain {
                _ if !is_same(sub) => _ = lower.insert(sub),
                [first, second] if is_same(*first) && is_same(*second) => is_transitive = true,
                [first, rest @ ..] if is_same(*first) => after.extend(self.chain(rest)),
                [rest @ .., last] if is_same(*last) => before.extend(self.chain(rest)),
                _ => middle.extend(self.chain(chain)),
            }
        }
        middle.extend(lower.into_iter().map(|sub| self.pairs(sub)).collect::<Vec<_>>());
        let mut path = algebra.union(middle);
        if !before.is_empty() {
            path = algebra.union(vec![path.clone(), algebra.then(algebra.closure(algebra.union(before)), path)]);
        }
        if !after.is_empty() {
            path = algebra.union(vec![path.clone(), algebra.then(path, algebra.closure(algebra.union(after)))]);
        }
        let path = if is_transitive { algebra.closure(path) } else { path };
        self.known.insert(role, Some(path.clone()));
        path
    }

    fn chain(&mut self, links: &[Role]) -> Option<A::Path> {
        let algebra = self.algebra;
        links.iter().map(|&link| self.pairs(link)).reduce(|first, second| algebra.then(first, second))
    }
}
