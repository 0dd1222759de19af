//! Names, ordered by inclusion.

use std::collections::{BTreeMap, BTreeSet};

use dlog_translator::owl::Name;
use serde::Serialize;

/// For each name, the names that include it; `None` if it is unsatisfiable.
pub(super) type Supers = BTreeMap<Name, Option<BTreeSet<Name>>>;

/// Names, ordered by inclusion.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Taxonomy {
    /// The groups of equivalent names, by their first names, without the two groups below.
    pub nodes: Vec<TaxonomyNode>,
    /// The names that are equivalent to `owl:Thing`.
    pub universal: Vec<String>,
    /// The names that can have no instance.
    pub unsatisfiable: Vec<String>,
}

/// A group of equivalent names.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct TaxonomyNode {
    /// Sorted; there is at least one.
    pub names: Vec<String>,
    /// The first names of the groups directly above.
    pub parents: Vec<String>,
}

impl Taxonomy {
    /// Groups equivalent names, and keeps only the nearest groups above each.
    pub(super) fn new(supers: &Supers, universal: BTreeSet<Name>) -> Self {
        let none = BTreeSet::new();
        let above = |name: &Name| supers.get(name).and_then(Option::as_ref).unwrap_or(&none);
        let group = |name: &Name| -> Vec<_> {
            above(name).iter().filter(|&other| above(other).contains(name)).cloned().collect()
        };
        let leaders: Vec<_> =
            supers.keys().filter(|&name| !universal.contains(name) && group(name).first() == Some(name)).collect();
        let nodes = leaders.iter().map(|&name| {
            let higher: Vec<_> =
                above(name).iter().filter(|&other| other != name && leaders.binary_search(&other).is_ok()).collect();
            let is_nearest =
                |parent: &Name| !higher.iter().any(|&between| between != parent && above(between).contains(parent));
            let parents = higher.iter().copied().filter(|parent| is_nearest(parent)).cloned().collect();
            TaxonomyNode { names: group(name), parents }
        });
        let unsatisfiable = supers.iter().filter(|(_, above)| above.is_none()).map(|(name, _)| name.clone());
        Self {
            nodes: nodes.collect(),
            unsatisfiable: unsatisfiable.collect(),
            universal: universal.into_iter().collect(),
        }
    }

    /// Every pair of different names of which the second includes the first.
    pub fn subsumptions(&self) -> BTreeSet<(&str, &str)> {
        fn pairs<'a>(
            subs: &'a [String],
            supers: impl Iterator<Item = &'a String>,
        ) -> impl Iterator<Item = (&'a str, &'a str)> {
            supers.flat_map(move |sup| {
                subs.iter().filter(move |&sub| sub != sup).map(move |sub| (sub.as_str(), sup.as_str()))
            })
        }
        let all = self.nodes.iter().flat_map(|node| &node.names).chain(&self.universal).chain(&self.unsatisfiable);
        let mut found: BTreeSet<_> =
            pairs(&self.unsatisfiable, all).chain(pairs(&self.universal, self.universal.iter())).collect();
        for (place, node) in self.nodes.iter().enumerate() {
            let (mut above, mut next) = (indexmap::IndexSet::from([place]), 0);
            while let Some(&higher) = above.get_index(next) {
                above.extend(
                    self.nodes[higher]
                        .parents
                        .iter()
                        .filter_map(|parent| self.nodes.binary_search_by(|other| other.names[0].cmp(parent)).ok()),
                );
                next += 1;
            }
            found.extend(pairs(
                &node.names,
                above.into_iter().flat_map(|higher| &self.nodes[higher].names).chain(&self.universal),
            ));
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equivalent_names_share_a_node_below_just_the_nearest_others() {
        let supers = [("A", "A"), ("B", "A B C"), ("C", "A B C"), ("D", "A B C D")];
        let mut supers: Supers =
            supers.map(|(name, above)| (name.into(), Some(above.split(' ').map(Name::from).collect()))).into();
        supers.insert("E".into(), None);
        let taxonomy = Taxonomy::new(&supers, BTreeSet::new());
        let nodes = taxonomy.nodes.iter().map(|node| format!("{}<{}", node.names.concat(), node.parents.concat()));
        assert_eq!(nodes.collect::<Vec<_>>(), ["A<", "BC<A", "D<B"]);
        assert_eq!(taxonomy.unsatisfiable, ["E"]);
    }
}
