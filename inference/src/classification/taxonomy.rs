//! Names, ordered by inclusion.

use std::collections::{BTreeMap, BTreeSet};

use dlog_translator::owl::Name;
use rustc_hash::FxHashMap;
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
    /// Groups equivalent names, and keeps only the nearest groups above each. `names` are sorted, and the numbers are
    /// places among them. `supers` has for each name those that include it, or `None` if it is unsatisfiable.
    pub(super) fn new(names: &[&str], supers: &[Option<Vec<u32>>], mut universal: Vec<u32>) -> Self {
        let above = |name: u32| supers[name as usize].as_deref().unwrap_or_default();
        let spelled = |places: &mut [u32]| {
            places.sort_unstable();
            Vec::from_iter(places.iter().map(|&place| names[place as usize].to_owned()))
        };
        // What includes a name, and has as many above it, is equivalent to it.
        let sizes = Vec::from_iter(supers.iter().map(|above| above.as_ref().map_or(0, Vec::len)));
        let group = |name: u32| {
            let sizes = &sizes;
            above(name).iter().copied().filter(move |&other| sizes[other as usize] == sizes[name as usize])
        };
        let all = 0..names.len() as u32;
        let mut is_leader = Vec::from_iter(all.clone().map(|name| group(name).min() == Some(name)));
        universal.iter().for_each(|&name| is_leader[name as usize] = false);

        // By name, the last for which it lay above a parent.
        let (mut covered_for, mut higher) = (vec![u32::MAX; names.len()], Vec::new());
        let node = |name: u32| {
            higher.clear();
            higher.extend(above(name).iter().copied().filter(|&other| other != name && is_leader[other as usize]));
            higher.sort_unstable_by_key(|&other| std::cmp::Reverse(sizes[other as usize]));
            higher.retain(|&other| {
                let is_nearest = covered_for[other as usize] != name;
                if is_nearest {
                    above(other).iter().for_each(|&beyond| covered_for[beyond as usize] = name);
                }
                is_nearest
            });
            TaxonomyNode { names: spelled(&mut Vec::from_iter(group(name))), parents: spelled(&mut higher) }
        };
        Self {
            nodes: all.clone().filter(|&name| is_leader[name as usize]).map(node).collect(),
            unsatisfiable: spelled(&mut Vec::from_iter(all.filter(|&name| supers[name as usize].is_none()))),
            universal: spelled(&mut universal),
        }
    }

    pub(super) fn of_names(supers: &Supers) -> Self {
        let names = Vec::from_iter(supers.keys().map(String::as_str));
        let places = |above: &BTreeSet<Name>| {
            above.iter().filter_map(|name| Some(names.binary_search(&name.as_str()).ok()? as u32)).collect()
        };
        Self::new(&names, &Vec::from_iter(supers.values().map(|above| above.as_ref().map(places))), Vec::new())
    }

    /// Gives each of `names` that it lacks a group of its own, directly below the top.
    pub(super) fn add_unrelated(&mut self, mut names: BTreeSet<&str>) {
        let known = self.nodes.iter().flat_map(|node| &node.names).chain(&self.universal).chain(&self.unsatisfiable);
        known.for_each(|name| _ = names.remove(name.as_str()));
        if !names.is_empty() {
            self.nodes.extend(
                names.into_iter().map(|name| TaxonomyNode { names: vec![name.to_owned()], parents: Vec::new() }),
            );
            self.nodes.sort_by(|one, other| one.names[0].cmp(&other.names[0]));
        }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn without_unsatisfiable(&self) -> Self {
        Self { unsatisfiable: Vec::new(), ..self.clone() }
    }

    /// Every pair of different names of which the second includes the first.
    pub fn subsumptions(&self) -> BTreeSet<(&str, &str)> {
        let groups = self.nodes.iter().map(|node| &node.names).chain([&self.universal, &self.unsatisfiable]);
        let (top, bottom) = (self.nodes.len(), self.nodes.len() + 1);
        let grouped =
            groups.enumerate().flat_map(|(group, names)| names.iter().map(move |name| (name.as_str(), group)));
        let mut names = Vec::from_iter(grouped);
        names.sort();
        let mut members = vec![Vec::new(); bottom + 1];
        names.iter().enumerate().for_each(|(place, &(_, group))| members[group].push(place));
        let groups: FxHashMap<_, _> = names.iter().copied().collect();
        let parents_of =
            |node: &TaxonomyNode| node.parents.iter().filter_map(|name| groups.get(name.as_str()).copied()).collect();
        let mut parents: Vec<Vec<usize>> = self.nodes.iter().map(parents_of).collect();
        parents.extend([Vec::new(), (0..top).collect()]);

        // By group, the last name that has reached it.
        let (mut reached_by, mut pairs) = (vec![usize::MAX; bottom + 1], Vec::new());
        for (place, &(sub, group)) in names.iter().enumerate() {
            let (mut pending, mut above) = (vec![group, top], Vec::new());
            while let Some(group) = pending.pop() {
                if std::mem::replace(&mut reached_by[group], place) != place {
                    above.extend(members[group].iter().filter(|&&other| other != place));
                    pending.extend(&parents[group]);
                }
            }
            above.sort_unstable();
            pairs.extend(above.into_iter().map(|sup: usize| (sub, names[sup].0)));
        }
        pairs.into_iter().collect()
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
        let taxonomy = Taxonomy::of_names(&supers);
        let nodes = taxonomy.nodes.iter().map(|node| format!("{}<{}", node.names.concat(), node.parents.concat()));
        assert_eq!(nodes.collect::<Vec<_>>(), ["A<", "BC<A", "D<B"]);
        assert_eq!(taxonomy.unsatisfiable, ["E"]);
    }
}
