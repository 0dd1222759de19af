//! `Self`: an individual's edges to itself, as concepts.

use std::collections::BTreeSet;

use super::Normaliser;
use crate::logic::{Clause, Concept, ConceptKind, Gap, Needs, Node, NodeId, Origin, Role, RoleKind, Spoke};
use crate::owl::Property;

/// What has been made of loops so far.
#[derive(Default)]
pub(super) struct Loops {
    /// The roles whose loops can be implied. None is an inverse.
    implied: BTreeSet<Role>,
    /// Those of them whose concept gives the edge already.
    linked: BTreeSet<Role>,
    /// How many clauses have been applied to loops.
    clauses_seen: usize,
}

impl Normaliser<'_> {
    pub(super) fn has_self(&mut self, property: &Property, positive: bool) -> NodeId {
        let role = self.role(property).forward();
        let concept = self.loop_concept(role);
        if positive {
            self.loops.implied.insert(role);
        } else if let Some(cause) = self.why_not_simple(role) {
            let gap = Gap { lits: vec![concept.lit(true)], requires: vec![role], ..Gap::default() };
            self.gap(&format!("is weakened: only direct links are followed, as {cause}"), gap);
        }
        self.lit(concept.lit(positive))
    }

    /// `¬R(x, x)`
    pub(super) fn forbid_loops(&mut self, role: Role, origin: &Origin) {
        let has_loop = self.loop_concept(role.forward());
        self.theory.clauses.extend(Clause::new(vec![has_loop.lit(false)], Vec::new(), origin.clone()));
        if let Some(cause) = self.why_not_simple(role) {
            self.theory.pair_constraints.push(crate::logic::PairConstraint::Irreflexive(role));
            let gap = Gap { requires: vec![role], needs: Needs::ImpliedEdge, ..Gap::default() };
            self.gap(&format!("is weakened: longer paths are checked along stored facts only, as {cause}"), gap);
        }
    }

    /// `¬identity(x,y) ∨ ¬R(x,y) ∨ loop_R(x)`
    fn loop_concept(&mut self, role: Role) -> Concept {
        let concept = self.theory.symbols.add_concept(ConceptKind::Loop(role));
        if self.defined.insert(concept) {
            let requires = vec![self.theory.symbols.add_role(RoleKind::Identity), role];
            let spoke = Spoke { requires, concludes: Vec::new(), classes: Vec::new() };
            self.theory.clauses.extend(Clause::new(vec![concept.lit(true)], vec![spoke], Origin::default()));
        }
        concept
    }

    /// Lets the restrictions and clauses so far see the loops that can be implied.
    pub(super) fn relate_loops(&mut self) {
        self.add_superroles_to_loops();
        let is_counted = self.theory.at_most.iter().any(|at_most| self.loops.implied.contains(&at_most.role.forward()));
        if is_counted {
            // An individual may then have to be its own witness, of any restriction.
            let demanded = self.theory.at_least.iter().map(|at_least| at_least.role);
            self.loops
                .implied
                .extend(demanded.chain(self.theory.at_most.iter().map(|at_most| at_most.role)).map(Role::forward));
            self.add_superroles_to_loops();
        }
        for role in &self.loops.implied - &self.loops.linked {
            self.link_loops(role);
            self.loops.clauses_seen = 0;
        }
        if is_counted {
            self.count_loops();
        }
        if !self.loops.implied.is_empty() {
            let new = &self.theory.clauses[self.loops.clauses_seen..];
            let on_loops: Vec<_> = new.iter().filter_map(|clause| self.on_loop(clause)).collect();
            self.theory.clauses.extend(on_loops);
            self.loops.clauses_seen = self.theory.clauses.len();
        }
    }

    fn add_superroles_to_loops(&mut self) {
        let above = self.loops.implied.iter().flat_map(|&role| self.theory.roles.superroles(role));
        self.loops.implied = above.map(Role::forward).collect();
    }

    /// `¬loop_R(x) ∨ ¬identity(x,y) ∨ R(x,y)`
    fn link_loops(&mut self, role: Role) {
        self.loops.linked.insert(role);
        let (concept, identity) = (self.loop_concept(role), self.theory.symbols.add_role(RoleKind::Identity));
        let spoke = Spoke { requires: vec![identity], concludes: vec![role], classes: Vec::new() };
        self.theory.clauses.extend(Clause::new(vec![concept.lit(false)], vec![spoke], Origin::default()));
    }

    /// `loop_R ⊑ ∃R.⊤` for each `R` that a bound counts. It gives an implied individual with a loop a star to be checked.
    fn count_loops(&mut self) {
        for role in self.loops.implied.clone() {
            let concept = self.loop_concept(role);
            self.theory.counted_loops.extend([(role, concept), (role.inverse(), concept)]);
        }
        for role in BTreeSet::from_iter(self.theory.at_most.iter().map(|at_most| at_most.role)) {
            let anyone = self.truth(true);
            let has_neighbour = self.node(Node::AtLeast(1, role, anyone));
            self.assert(vec![self.theory.counted_loops[&role].lit(false)], &[has_neighbour], &Origin::default());
        }
    }

    /// ```text
    ///   C(x) ∨ ¬R(x,y) ∨ S(x,y) ∨ D(y)
    /// ──────────────────────────────────────
    /// C(x) ∨ ¬loop_R(x) ∨ loop_S(x) ∨ D(x)
    /// ```
    fn on_loop(&self, clause: &Clause) -> Option<Clause> {
        let [spoke] = &clause.spokes[..] else { return None };
        let loop_of = |role: &Role| {
            let role = Some(role.forward()).filter(|role| self.loops.implied.contains(role))?;
            self.theory.symbols.concept(&ConceptKind::Loop(role))
        };
        let mut lits: Vec<_> = clause.lits().collect();
        for (roles, sign) in [(&spoke.requires, false), (&spoke.concludes, true)] {
            for role in roles {
                lits.push(loop_of(role)?.lit(sign));
            }
        }
        Clause::new(lits, Vec::new(), clause.origin.clone())
    }
}
