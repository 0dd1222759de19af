//! The unary and edge clauses, as rules about a witness.

use std::ops::Index;

use super::star::{Feature, NominalLit, Refutation};
use crate::logic::{Clause, Lit, Origin, Role, Spoke, Theory};

/// `conditions(w) → conclusions(w) ∨ centre(x) ∨ at_nominals`
#[derive(Debug)]
pub(super) struct WitnessRule {
    pub conditions: Vec<Feature>,
    pub conclusions: Vec<Feature>,
    pub centre: Vec<Lit>,
    pub at_nominals: Vec<NominalLit>,
    pub origin: Origin,
}

/// Rules by their conditions, so that a star costs what its witnesses reach and not the whole TBox.
#[derive(Debug)]
pub(super) struct WitnessRules {
    rules: Vec<WitnessRule>,
    by_concept: Vec<Vec<usize>>,
    by_role: Vec<Vec<usize>>,
    pub unconditional: Vec<usize>,
    /// How many it was made with. Those that are learned come after them.
    pub given: usize,
}

impl WitnessRules {
    pub fn new<'a>(theory: &Theory, clauses: impl Iterator<Item = &'a Clause>) -> Self {
        let mut this = Self {
            rules: Vec::new(),
            by_concept: vec![Vec::new(); theory.symbols.concepts().len()],
            by_role: vec![Vec::new(); theory.symbols.roles().len()],
            unconditional: Vec::new(),
            given: 0,
        };
        clauses.for_each(|clause| this.add(clause));
        this.given = this.len();
        this
    }

    pub fn len(&self) -> usize {
        self.rules.len()
    }

    /// Adds an edge clause in both directions. A clause with more neighbours says nothing about a
    /// witness, which has one neighbour that is not its own witness.
    pub fn add(&mut self, clause: &Clause) {
        self.add_both_ways(clause, &[]);
    }

    /// Adds what `refutation` says of witnesses.
    pub fn learn(&mut self, Refutation { clause, at_nominals, links, .. }: &Refutation, theory: &Theory) {
        let is_about_nominal = |spoke: &Spoke| spoke.classes.iter().any(|lit| theory.symbols.is_nominal(lit.concept()));
        match &clause.spokes[..] {
            _ if !links.is_empty() => {}
            // No fresh witness is a nominal, so that is the centre.
            [spoke] if is_about_nominal(spoke) => {
                clause.flipped().iter().for_each(|flipped| self.add_rule(flipped, at_nominals))
            }
            _ => self.add_both_ways(clause, at_nominals),
        }
    }

    fn add_both_ways(&mut self, clause: &Clause, at_nominals: &[NominalLit]) {
        if clause.spokes.is_empty() {
            let spokes = vec![Spoke { classes: clause.centre.clone(), ..Spoke::default() }];
            self.add_rule(&Clause { centre: Vec::new(), spokes, origin: clause.origin.clone() }, at_nominals);
        } else if let Some(flipped) = clause.flipped() {
            [clause, &flipped].into_iter().for_each(|clause| self.add_rule(clause, at_nominals));
        }
    }

    /// The witness is the one spoke of `clause`.
    fn add_rule(&mut self, Clause { centre, spokes, origin }: &Clause, at_nominals: &[NominalLit]) {
        let Spoke { requires, concludes, classes } = &spokes[0];
        let features = |roles: &[Role], positive: bool| -> Vec<_> {
            let concepts =
                classes.iter().filter(|lit| lit.is_positive() == positive).map(|lit| Feature::Concept(lit.concept()));
            roles.iter().copied().map(Feature::Role).chain(concepts).collect()
        };
        let rule = WitnessRule {
            conditions: features(requires, false),
            conclusions: features(concludes, true),
            centre: centre.clone(),
            at_nominals: at_nominals.to_vec(),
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
