//! The neighbours that a bound counts, and the instances that say there are too many.

use dlog_abox_store::Id;
use dlog_translator::logic::AtMost;
use indexmap::IndexSet;

use super::instances::about_all;
use super::interpretation::Interpretation;
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{Bound, GroundAtom, Instance, about};
use crate::stored::Lookups;

/// An individual with more neighbours is not scanned again for each change.
const HUB: usize = 64;

impl Interpretation<'_> {
    /// ```text
    /// side ∨ ≤n R.B      R(x, y₀)  B(y₀)   …   R(x, yₙ)  B(yₙ)
    /// ────────────────────────────────────────────────────────
    ///                 side(x) ∨ ⋁ᵢ<ⱼ yᵢ = yⱼ
    /// ```
    ///
    /// Among neighbours that cannot be joined, one [`Bound`] says that of each n + 1.
    pub(super) fn check_bound(
        &self,
        place: usize,
        centre: Id,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
    ) -> Result<()> {
        let at_most = &self.extensions.translation.theory.at_most[place];
        let limit = at_most.bound as usize;
        if self.any_holds(about_all(&at_most.side, centre), lookups)?
            || self.all_neighbours(at_most.role, centre, lookups)?.len() <= limit
        {
            return Ok(());
        }
        let counted = self.counted(place, centre, lookups)?;
        if counted.len() <= limit {
            return Ok(());
        }
        let mut instance = Instance::of(Item::AtMost(place), centre, about_all(&at_most.side, centre));
        let mut members = Vec::new();
        for &y in counted.iter().filter(|&&y| self.extensions.differences.is_unique(y)) {
            if self.ids_of(centre, lookups)?.or(self.ids_of(y, lookups)?).is_none() {
                members.push(counting_atoms(at_most, centre, y).collect());
            }
        }
        if members.len() > limit {
            instance.bound = Some(Bound { limit, members });
        } else {
            let chosen = self.most_different(counted, limit + 1, lookups)?;
            for &y in &chosen {
                let edge = self
                    .why_linked(at_most.role, centre, y, lookups)?
                    .unwrap_or_else(|| vec![GroundAtom::edge(at_most.role, centre, y)]);
                instance.literals.extend(at_most.filler.map(|filler| about(filler.lit(false), y)));
                instance.literals.extend(edge.into_iter().map(|atom| atom.is(false)));
            }
            instance.literals.extend(self.equations(&chosen));
        }
        found.push(instance);
        Ok(())
    }

    /// `count` of `ids`, with those first that are known to differ from each other.
    fn most_different(&self, mut ids: Vec<Id>, count: usize, lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        let differences = &self.extensions.differences;
        ids.sort_by_key(|&id| !differences.is_unique(id));
        let mut best = IndexSet::new();
        for start in (0..ids.len().min(HUB)).take_while(|_| differences.are_any_stated()) {
            let mut chosen = IndexSet::new();
            'ids: for &id in &ids[start..] {
                for &other in &chosen {
                    if !differences.differ(other, id, lookups)? {
                        continue 'ids;
                    }
                }
                if chosen.insert(id) && chosen.len() == count {
                    return Ok(chosen.into_iter().collect());
                }
            }
            best = std::cmp::max_by_key(chosen, best, IndexSet::len);
        }
        best.extend(ids);
        Ok(best.into_iter().take(count).collect())
    }

    /// The neighbours that a bound may count, each by its representative.
    pub(super) fn counted(&self, place: usize, centre: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Id>> {
        let (at_most, key) = (&self.extensions.translation.theory.at_most[place], (Item::AtMost(place), centre));
        let (neighbours, is_joined) =
            (self.all_neighbours(at_most.role, centre, lookups)?, self.ids_of(centre, lookups)?.is_some());
        let known = self.hubs.borrow_mut().remove(&key).filter(|_| !is_joined);
        let mut candidates = known.unwrap_or_else(|| neighbours.to_vec());
        candidates.sort_unstable();
        candidates.dedup();
        let is_told = !self.extensions.translation.is_derivable(at_most.role);
        let (mut counted, mut watched) = (Vec::new(), Vec::new());
        for y in candidates {
            let representative = self.representative(y, lookups)?;
            let is_outside =
                self.any_holds(at_most.filler.map(|filler| about(filler.lit(false), representative)), lookups)?;
            if !is_outside
                && (is_told && neighbours.binary_search(&y).is_ok()
                    || self.is_linked(at_most.role, centre, y, lookups)?)
            {
                counted.push(representative);
                watched.push(y);
            } else if representative != y || counting_atoms(at_most, centre, y).any(|atom| self.is_chosen(atom)) {
                // The choice may be undone.
                watched.push(y);
            }
        }
        if self.model.is_some() && neighbours.len() > HUB && !is_joined {
            self.hubs.borrow_mut().insert(key, watched);
        }
        counted.sort_unstable();
        counted.dedup();
        Ok(counted)
    }
}

fn counting_atoms(at_most: &AtMost, centre: Id, neighbour: Id) -> impl Iterator<Item = GroundAtom> {
    let filler = at_most.filler.map(|filler| GroundAtom::Class(filler, neighbour));
    filler.into_iter().chain([GroundAtom::edge(at_most.role, centre, neighbour)])
}
