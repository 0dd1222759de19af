//! The nominals in a star.
//!
//! An individual of the facts has just the edges to nominals that its model gives it. A witness is in no model, so
//! its star chooses those edges, under the edge clauses.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Formula, Known};
use crate::logic::{AtLeast, Concept, Role, Theory};
use crate::sat::{SatLit, Stopped};
use crate::saturate::star::Feature;
use crate::saturate::star::satisfies;
use crate::saturate::witness_rules::WitnessRule;

/// The edge from the centre to a nominal that a witness may have to be.
pub(super) struct Link {
    pub nominal: Concept,
    /// The roles that the star may choose for it. `None` if the model has chosen.
    roles: Option<IndexMap<Role, SatLit, FxBuildHasher>>,
    /// For a witness: that the nominal is the centre above it, if so it is.
    pub is_parent: Option<SatLit>,
}

/// That the centre is one of those whom a bound at a nominal counts.
pub(super) struct Naming {
    nominal: Concept,
    /// A place in [`Theory::at_most`].
    bound: usize,
    pub is_named: SatLit,
}

/// The purposes that spare nominals have been given. Each stays for good, since learned clauses rest on it.
#[derive(Debug, Default)]
pub(in crate::saturate) struct Spares {
    given: FxHashMap<(Concept, usize), std::ops::Range<usize>>,
    used: usize,
}

impl Spares {
    /// Names for all that the bound of `naming` counts.
    pub(super) fn for_bound<'t>(&mut self, naming: &Naming, theory: &'t Theory) -> Result<&'t [Concept], Stopped> {
        let next = self.used..self.used + theory.at_most[naming.bound].bound as usize;
        let places = self.given.get(&(naming.nominal, naming.bound)).cloned().unwrap_or(next);
        let spares = theory.spares.get(places.clone()).ok_or(Stopped::TooManyNominals)?;
        self.used = self.used.max(places.end);
        self.given.insert((naming.nominal, naming.bound), places);
        Ok(spares)
    }
}

impl<'a> Formula<'a> {
    pub(super) fn add_links(&mut self, at_least: &[&AtLeast]) {
        let mut nominals: Vec<_> = self.reachable.iter().filter_map(|&feature| self.as_nominal(feature)).collect();
        self.consulted.extend(&nominals);
        if !self.star.is_witness {
            return nominals.into_iter().for_each(|nominal| self.add_given_link(nominal, at_least));
        }
        let is_parent =
            |nominal: Concept| self.star.neighbours.iter().any(|parent| parent.has(Feature::Concept(nominal)));
        nominals.sort_by_key(|&nominal| !is_parent(nominal));
        let parent = nominals.first().copied().filter(|&nominal| is_parent(nominal));
        for nominal in nominals {
            self.add_chosen_link(nominal, at_least, parent == Some(nominal));
        }
    }

    /// That the link at `place` has `role`, if it can.
    pub(super) fn is_linked(&mut self, place: usize, role: Role) -> Option<SatLit> {
        match &self.links[place].roles {
            Some(roles) => roles.get(&role).copied(),
            None => Some(self.visible(Known::Nominal(self.links[place].nominal), Feature::Role(role))),
        }
    }

    /// A nominal that is no other element has no edge from the centre.
    fn add_given_link(&mut self, nominal: Concept, at_least: &[&AtLeast]) {
        let (star, feature) = (self.star, Feature::Concept(nominal));
        let is_centre = !self.theory.counted_loops.is_empty() && star.satisfies(nominal.lit(true));
        let neighbour = star.neighbours.iter().position(|neighbour| neighbour.has(feature)).map(Known::Neighbour);
        let Some(same) = is_centre.then_some(Known::Centre).or(neighbour) else {
            return self.links.push(Link { nominal, roles: None, is_parent: None });
        };
        let roles: IndexMap<_, _, _> =
            at_least.iter().map(|at_least| (at_least.role, self.sat.variable(false))).collect();
        let is_same = self.visible(same, feature);
        roles.values().for_each(|&is_linked| self.sat.add([!is_same, !is_linked]));
        self.links.push(Link { nominal, roles: Some(roles), is_parent: None });
    }

    fn add_chosen_link(&mut self, nominal: Concept, at_least: &[&AtLeast], is_parent: bool) {
        let (element, concepts) = (Known::Nominal(nominal), self.types.of(nominal));
        let from_parent = if is_parent { &self.star.neighbours[0].roles[..] } else { &[] };
        let roles = self.roles_under_rules(
            nominal,
            at_least.iter().map(|at_least| at_least.role).chain(from_parent.iter().copied()),
        );

        // A link needs the nominal to be in the model, and not to be one that has a link already.
        let earlier = self.links.iter().map(|link| link.nominal.lit(false));
        let unmet = earlier.chain([nominal.lit(true)]).find(|&lit| !satisfies(concepts, lit));
        for is_met in self.literals(element, unmet.as_slice()) {
            roles.values().for_each(|&is_linked| self.sat.add([!is_linked, is_met]));
        }
        let is_parent = is_parent.then(|| self.visible(Known::Neighbour(0), Feature::Concept(nominal)));
        for (&role, &is_linked) in &roles {
            match is_parent {
                // The star of the parent has counted this edge.
                Some(is_parent) if from_parent.contains(&role) => {
                    let has_role = self.visible(Known::Neighbour(0), Feature::Role(role));
                    self.sat.add([!is_parent, !has_role, is_linked]);
                }
                _ => self.add_namings(nominal, role, is_linked),
            }
        }
        self.links.push(Link { nominal, roles: Some(roles), is_parent });
    }

    /// A variable for each of the `first` roles on an edge to `nominal`, and for each that edge clauses lead to.
    fn roles_under_rules(
        &mut self,
        nominal: Concept,
        first: impl Iterator<Item = Role>,
    ) -> IndexMap<Role, SatLit, FxBuildHasher> {
        let (rules, concepts) = (self.rules, self.types.of(nominal));
        let (mut roles, mut next) = (IndexMap::<_, _, FxBuildHasher>::default(), 0);
        first.for_each(|role| _ = roles.entry(role).or_insert_with(|| self.sat.variable(false)));
        while let Some((&role, _)) = roles.get_index(next) {
            for rule in rules
                .testing(Feature::Role(role))
                .iter()
                .filter(|&&index| index < rules.given)
                .map(|&index| &rules[index])
            {
                let is_met = |condition: &Feature| match *condition {
                    // A rule is taken up at the last of its roles.
                    Feature::Role(role) => roles.get_index_of(&role).is_some_and(|place| place <= next),
                    Feature::Concept(concept) => satisfies(concepts, concept.lit(true)),
                };
                let holds = |conclusion: &Feature| matches!(*conclusion, Feature::Concept(concept) if satisfies(concepts, concept.lit(true)));
                if rule.conditions.iter().all(is_met)
                    && !rule.conclusions.iter().any(holds)
                    && !self.holds_elsewhere(rule)
                {
                    self.add_rule_on_link(rule, nominal, &mut roles);
                }
            }
            next += 1;
        }
        roles
    }

    fn add_rule_on_link(
        &mut self,
        rule: &'a WitnessRule,
        nominal: Concept,
        roles: &mut IndexMap<Role, SatLit, FxBuildHasher>,
    ) {
        let mut clause = self.literals(Known::Centre, &rule.centre);
        for (features, sign) in [(&rule.conditions, false), (&rule.conclusions, true)] {
            for &feature in features {
                let atom = match feature {
                    Feature::Role(role) => *roles.entry(role).or_insert_with(|| self.sat.variable(false)),
                    Feature::Concept(_) => self.visible(Known::Nominal(nominal), feature),
                };
                clause.push(atom ^ !sign);
            }
        }
        self.sat.add(clause);
        self.origins.push(&rule.origin);
    }

    /// A bound at a nominal would count every copy of a witness, so those that it counts are given names (after
    /// Horrocks and Sattler, IJCAI 2005):
    ///
    /// ```text
    ///          R(x, o)    side ∨ ≤n R⁻.B
    /// ───────────────────────────────────────────   the oᵢ are new
    /// side(o) ∨ ¬B(x) ∨ {o₁}(x) ∨ … ∨ {oₙ}(x)
    /// ```
    fn add_namings(&mut self, nominal: Concept, role: Role, is_linked: SatLit) {
        for (bound, at_most) in
            self.theory.at_most.iter().enumerate().filter(|(_, at_most)| at_most.role == role.inverse())
        {
            let outside = at_most.filler.map(|filler| filler.lit(false));
            if outside.is_some_and(|lit| self.star.satisfies(lit))
                || at_most.side.iter().any(|&lit| satisfies(self.types.of(nominal), lit))
            {
                continue;
            }
            let is_named = self.sat.variable(false);
            let escapes = [
                self.literals(Known::Nominal(nominal), &at_most.side),
                self.literals(Known::Centre, outside.as_slice()),
            ];
            self.sat.add(escapes.concat().into_iter().chain([!is_linked, is_named]));
            self.namings.push(Naming { nominal, bound, is_named });
            self.origins.push(&at_most.origin);
        }
    }
}
