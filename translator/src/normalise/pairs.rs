//! Pairs of individuals that must not be linked: by disjoint properties, or by a negative assertion.

use super::{Normaliser, Source};
use crate::logic::{Clause, Gap, Needs, Origin, PairConstraint, Role, RoleKind, Spoke};
use crate::owl::{Expression, Property};

impl Normaliser<'_> {
    /// `¬R(x,y) ∨ ¬S(x,y)`
    pub(super) fn forbid_both(&mut self, left: Role, right: Role, origin: &Origin) {
        self.exclusion(left, right, origin.clone());
        if let Some(cause) = self.why_not_simple(left).or_else(|| self.why_not_simple(right)) {
            self.theory.pair_constraints.push(PairConstraint::Disjoint(left, right));
            let gap = Gap { requires: vec![left, right], needs: Needs::ImpliedEdge, ..Gap::default() };
            self.gap(&format!("is weakened: longer paths are checked along stored facts only, as {cause}"), gap);
        }
    }

    fn exclusion(&mut self, left: Role, right: Role, origin: Origin) {
        let spoke = Spoke { requires: vec![left, right], concludes: Vec::new(), classes: Vec::new() };
        self.theory.clauses.extend(Clause::new(Vec::new(), vec![spoke], origin));
    }

    /// The negative assertions on a property are a role that is disjoint from it. That says nothing of longer paths, so
    /// on a composite property each `¬R(a, b)` is `{a} ⊑ ∀R.¬{b}`.
    pub(super) fn add_denials(&mut self) {
        let hints = self.hints;
        for name in &hints.denied {
            let property = Property::named(name);
            if !self.is_role(&property) {
                continue;
            }
            self.start(Source::Text(format!("not {property}(…)")));
            let (role, denied) = (self.role(&property), self.theory.symbols.add_role(RoleKind::Denied(name.clone())));
            self.exclusion(role, denied, Origin::default());
            if let Some(denials) = hints.denials.get(name) {
                for [subject, object] in denials {
                    let unlinked = !Expression::HasValue(property.clone(), object.clone());
                    self.include(&Expression::OneOf(vec![subject.clone()]), &unlinked, &Origin::default());
                }
            } else if self.why_not_simple(role).is_some() {
                let gap = Gap { requires: vec![role], needs: Needs::ImpliedEdge, ..Gap::default() };
                self.gap("is weakened: there are so many that longer paths are checked along stored facts only", gap);
            }
        }
    }
}
