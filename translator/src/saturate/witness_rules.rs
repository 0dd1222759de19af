//! The unary and edge clauses, as rules about a witness.

use std::ops::Index;

use crate::logic::{Clause, Concept, Lit, Origin, Role, Theory};

/// What can be true of a witness: a concept, or a role from the centre to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Feature {
    Role(Role),
    Concept(Concept),
}

/// `conditions(w) → conclusions(w) ∨ centre(x)`
#[derive(Debug)]
pub(super) struct WitnessRule {
    pub conditions: Vec<Feature>,
    pub conclusions: Vec<Feature>,
    pub centre: Vec<Lit>,
    pub origin: Origin,
}

/// Rules by their conditions, so that a star costs what its witnesses reach and not the whole TBox.
#[derive(Debug)]
pub(super) struct WitnessRules {
    rules: Vec<WitnessRule>,
    by_concept: Vec<Vec<usize>>,
    by_role: Vec<Vec<usize>>,
    pub unconditional: Vec<usize>,
}

impl WitnessRules {
    pub fn new<'a>(theory: &Theory, clauses: impl Iterator<Item = &'a Clause>) -> Self {
        let mut this = Self {
            rules: Vec::new(),
            by_concept: vec![Vec::new(); theory.symbols.concepts().len()],
            by_role: vec![Vec::new(); theory.symbols.roles().len()],
            unconditional: Vec::new(),
        };
        clauses.for_each(|clause| this.add(clause));
        this
    }

    pub fn len(&self) -> usize {
        self.rules.len()
    }

    /// Adds an edge clause in both directions. A clause with more neighbours says nothing about a
    /// witness, which has one neighbour that is not its own witness.
    pub fn add(&mut self, clause: &Clause) {
        match clause.flipped() {
            None if clause.spokes.is_empty() => self.add_rule(&[], &clause.centre, &[], &[], &clause.origin),
            None => {}
            Some(flipped) => {
                for Clause { centre, spokes, origin } in [clause, &flipped] {
                    self.add_rule(centre, &spokes[0].classes, &spokes[0].requires, &spokes[0].concludes, origin);
                }
            }
        }
    }

    fn add_rule(&mut self, centre: &[Lit], classes: &[Lit], requires: &[Role], concludes: &[Role], origin: &Origin) {
        let features = |roles: &[Role], positive: bool| -> Vec<_> {
            let concepts =
                classes.iter().filter(|lit| lit.is_positive() == positive).map(|lit| Feature::Concept(lit.concept()));
            roles.iter().copied().map(Feature::Role).chain(concepts).collect()
        };
        let rule = WitnessRule {
            conditions: features(requires, false),
            conclusions: features(concludes, true),
            centre: centre.to_vec(),
            origin: origin.clone(),
        };
        let index = self.rules.len();
        if rule.conditions.is_empty() {
            self.unconditional.push(index);
        }
        for condition in &rule.conditions {
            match condition {
                Feature::Role(role) => self.by_role[role.index()].push(index),
                Feature::Concept(concept) => self.by_concept[concept.index()].push(index),
            }
        }
        self.rules.push(rule);
    }

    /// The rules with this among their conditions.
    pub fn testing(&self, feature: Feature) -> &[usize] {
        match feature {
            Feature::Role(role) => &self.by_role[role.index()],
            Feature::Concept(concept) => &self.by_concept[concept.index()],
        }
    }
}

impl Index<usize> for WitnessRules {
    type Output = WitnessRule;

    fn index(&self, index: usize) -> &WitnessRule {
        &self.rules[index]
    }
}
