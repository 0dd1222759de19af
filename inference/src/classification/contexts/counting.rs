//! Checks the at-most restrictions of a type against its links.

use std::cmp::Reverse;

use dlog_translator::logic::{Concept, Lit};

use super::draft::Local;
use super::links::Link;
use super::outcome::{Basis, Member};
use super::rules::Bound;
use super::star::Star;

/// A neighbour that a bound counts.
#[derive(Clone, Copy)]
enum Counted<'a> {
    Parent,
    /// With its atom for the bound's filler, if that has one.
    Witness(&'a Link, Option<Member>),
}

/// That two neighbours are one, unless a demand makes them differ.
fn equation(one: Counted<'_>, other: Counted<'_>) -> Option<Local> {
    match (one, other) {
        (Counted::Witness(one, _), Counted::Witness(other, _)) if !one.differs_from(other) => {
            Some(Local::Same(one.leader().min(other.leader()), one.leader().max(other.leader())))
        }
        (Counted::Witness(link, _), Counted::Parent) | (Counted::Parent, Counted::Witness(link, _)) => {
            Some(Local::IsParent(link.leader()))
        }
        _ => None,
    }
}

impl Star<'_, '_> {
    /// For the bounds that are `chosen`.
    pub fn check_bounds(&mut self, links: &[Link], chosen: impl Fn(&Bound) -> bool) {
        let rules = self.rules;
        let mut counting = Vec::new();
        for (place, link) in links.iter().enumerate().filter(|(_, link)| !link.is_parent) {
            let bounds = link.roles.iter().flat_map(|role| rules.bounds_on.get(role.index()));
            let in_force = bounds.filter(|&&bound| {
                let bound = &rules.bounds[bound as usize];
                chosen(bound) && self.solver.is_under(bound)
            });
            counting.extend(in_force.map(|&bound| (bound, place)));
        }
        counting.sort_unstable();
        counting.dedup();
        for of_one in counting.chunk_by(|one, other| one.0 == other.0) {
            self.check_bound(&rules.bounds[of_one[0].0 as usize], of_one.iter().map(|&(_, place)| &links[place]));
        }
        // A loop is no link, so it is not merged with any.
        let has_parent_and_loop = |bound: &Bound| {
            bound.counts_loop.is_some_and(|has_loop| self.solver.has(has_loop)) && self.solver.has(bound.counts_parent)
        };
        if links.iter().any(|link| link.is_parent) {
            self.findings.is_doubtful |= rules.bounds.iter().any(has_parent_and_loop);
        }
    }

    fn check_bound<'l>(&mut self, bound: &Bound, links: impl Iterator<Item = &'l Link>) {
        let mut counted = Vec::from_iter(self.solver.has(bound.counts_parent).then_some(Counted::Parent));
        let mut unmerged = u64::from(bound.counts_loop.is_some_and(|has_loop| self.solver.has(has_loop)));
        for link in links {
            let member = match bound.filler {
                Some(filler) if let Some(member) = link.neighbour_type().and_then(|its| its.find(filler)) => {
                    Some(member)
                }
                Some(_) => continue,
                None => None,
            };
            counted.push(Counted::Witness(link, member));
            unmerged += u64::from(link.copies);
        }
        let most = bound.most as usize;
        if counted.len() <= most {
            self.findings.is_doubtful |= counted.len() as u64 + unmerged > u64::from(bound.most);
            return;
        }
        self.order_by_difference(&mut counted, most);
        // Under a bound of one, all have to be the first, so all lemmas are needed.
        let ends = if most == 1 { counted.len() } else { most + 1 };
        for last in most..ends {
            self.forbid_all(bound, &[&counted[..most], &[counted[last]]].concat());
        }
    }

    /// Starts `counted` with `most + 1` that are likely to differ, since those leave the fewest ways out.
    fn order_by_difference(&self, counted: &mut [Counted<'_>], most: usize) {
        counted.sort_by_key(|counted| match counted {
            Counted::Parent => Reverse((1, usize::MAX)),
            Counted::Witness(link, _) => {
                let demands = link.witnesses.iter().filter_map(|its| self.rules.traits[its.guard.index()].demand);
                // A neighbour in many classes is the least likely to fit another.
                let classes = link.neighbour_type().map_or(0, |its| its.wanted.len());
                Reverse((demands.map(|demand| demand.count).max().unwrap_or(1), classes))
            }
        });
        for place in 1..=most {
            let (chosen, others) = counted.split_at_mut(place);
            let doubts = |other: Counted<'_>| chosen.iter().filter(|&&one| self.may_be_one(one, other)).count();
            let best = (0..others.len()).min_by_key(|&other| doubts(others[other])).unwrap_or_default();
            others[..=best].rotate_right(1);
        }
    }

    fn may_be_one(&self, one: Counted<'_>, other: Counted<'_>) -> bool {
        equation(one, other).is_some_and(|equation| {
            let known = self.draft.locals.get_index_of(&equation);
            known.is_none_or(|place| !self.solver.excludes(Concept::from_index(self.rules.atoms() + place)))
        })
    }

    /// ```text
    /// side ∨ ≤n R.C      y₀, …, yₙ are R-neighbours
    /// ─────────────────────────────────────────────
    ///      side ∨ ⋁ᵢ ¬C(yᵢ) ∨ ⋁ᵢ<ⱼ yᵢ = yⱼ
    /// ```
    fn forbid_all(&mut self, bound: &Bound, counted: &[Counted<'_>]) {
        let mut lemma = bound.side.clone();
        for (place, &one) in counted.iter().enumerate() {
            match one {
                Counted::Parent => lemma.push(bound.counts_parent.lit(false)),
                Counted::Witness(link, member) => lemma.extend(self.escapes_from(link, member)),
            }
            let equations = counted[..place].iter().filter_map(|&other| equation(one, other));
            lemma.extend(equations.map(|equation| self.atom(equation).lit(true)));
        }
        self.findings.add_lemma(lemma);
    }

    /// The literals of which one holds, unless the neighbour is there and has the atom of any `member`.
    pub fn escapes_from(&mut self, link: &Link, member: Option<Member>) -> Vec<Lit> {
        match member {
            Some(Member { atom, basis }) if !basis.is_certain() => {
                let outside = self.atom(Local::Outside(link.leader(), atom));
                link.escapes(Basis::default()).chain([outside.lit(true)]).collect()
            }
            _ => link.escapes(member.map_or_else(Basis::default, |member| member.basis)).collect(),
        }
    }
}
