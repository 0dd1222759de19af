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
        let mut unfolding = Unfolding { roles: self, algebra, known: FxHashMap::default() };
        roles.map(|role| unfolding.pairs(role)).collect()
    }
}

struct Unfolding<'a, A: PathAlgebra> {
    roles: &'a RoleBox,
    algebra: &'a A,
    known: FxHashMap<Role, A::Path>,
}

impl<A: PathAlgebra> Unfolding<'_, A> {
    /// See [`Shape`](super::roles::Shape). It ends, as the chains are regular.
    fn pairs(&mut self, role: Role) -> A::Path {
        if let Some(path) = self.known.get(&role) {
            return path.clone();
        }
        let (shape, algebra) = (self.roles.shape(role), self.algebra);
        let [before, mut middle, after] = [&shape.before, &shape.middle, &shape.after]
            .map(|chains| Vec::from_iter(chains.iter().filter_map(|chain| self.chain(&chain.links))));
        middle.insert(0, self.roles.direct_pairs(role, algebra));
        middle.extend(shape.lower.iter().map(|&(sub, _)| self.pairs(sub)));
        let mut path = algebra.union(middle);
        if !before.is_empty() {
            path = algebra.union(vec![path.clone(), algebra.then(algebra.closure(algebra.union(before)), path)]);
        }
        if !after.is_empty() {
            path = algebra.union(vec![path.clone(), algebra.then(path, algebra.closure(algebra.union(after)))]);
        }
        let path = if shape.transitive.is_some() { algebra.closure(path) } else { path };
        self.known.insert(role, path.clone());
        path
    }

    fn chain(&mut self, links: &[Role]) -> Option<A::Path> {
        let algebra = self.algebra;
        links.iter().map(|&link| self.pairs(link)).reduce(|first, second| algebra.then(first, second))
    }
}
