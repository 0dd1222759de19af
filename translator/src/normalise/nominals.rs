//! Enumerations, `hasValue` and the top property.

use super::{Normaliser, says_nothing};
use crate::logic::{AtLeast, Chain, Clause, Concept, ConceptKind, NodeId, Origin, Role, RoleKind, Spoke};
use crate::owl::vocabulary::TOP_OBJECT_PROPERTY;
use crate::owl::{Axiom, Expression, Mention, Property, Term};

/// How many implied individuals can be given a name.
const SPARES: u32 = 128;

impl Normaliser<'_> {
    /// `{a}`, which holds of `a`.
    pub(super) fn nominal(&mut self, individual: &Term) -> Concept {
        self.theory.symbols.add_concept(ConceptKind::Nominal(individual.clone()))
    }

    pub(super) fn enumeration(&mut self, members: &[Term], positive: bool) -> NodeId {
        let nominals: Vec<_> = members.iter().map(|member| self.nominal(member)).collect();
        let operands = nominals.iter().map(|nominal| self.lit(nominal.lit(positive))).collect();
        let node = self.junction(!positive, operands);
        if !positive {
            return node;
        }
        self.theory.concluded_nominals.extend(nominals);
        let concept = self.concluded(Expression::OneOf(members.to_vec()), node);
        self.lit(concept.lit(true))
    }

    /// ```text
    ///              C ⊑ ∃R.{a}
    /// ─────────────────────────────────────
    ///   ¬C(x) ∨ ¬towards_a(x,y) ∨ R(x,y)
    /// ```
    ///
    /// An implied individual has no edge of `towards_a`, so the restriction stays as well.
    pub(super) fn has_value(&mut self, role: Role, value: &Term, positive: bool) -> NodeId {
        let nominal = self.nominal(value);
        if !positive {
            let others = self.lit(nominal.lit(false));
            return self.quantified(1, role, others, false);
        }
        let class = match self.theory.symbols.role_kind(role) {
            RoleKind::Hub => Expression::thing(),
            _ => Expression::HasValue(self.theory.symbols.property(role), value.clone()),
        };
        let guard = self.theory.symbols.add_concept(ConceptKind::Concluded(class));
        if self.defined.insert(guard) {
            let towards = self.theory.symbols.add_role(RoleKind::Towards(value.clone()));
            let spoke = Spoke { requires: vec![towards], concludes: vec![role], classes: Vec::new() };
            self.theory.clauses.extend(Clause::new(vec![guard.lit(false)], vec![spoke], Origin::default()));
            self.theory.at_least.push(AtLeast { guard, count: 1, role, filler: Some(nominal), is_value: true });
            self.theory.concluded_nominals.insert(nominal);
        }
        self.lit(guard.lit(true))
    }

    /// Makes new spare nominals ready, if a bound at a nominal could need them.
    pub(super) fn add_spares(&mut self) {
        if !self.theory.concluded_nominals.is_empty() && !self.theory.at_most.is_empty() {
            let first = self.theory.spares.len() as u32;
            let spares =
                (first..first + SPARES).map(|number| self.theory.symbols.add_concept(ConceptKind::Spare(number)));
            self.theory.spares = spares.collect();
        }
    }

    /// Whether anything is said of `owl:topObjectProperty` that does not hold anyway.
    pub(super) fn is_top_used(&self) -> bool {
        if self.theory.properties.kind(TOP_OBJECT_PROPERTY).is_none() {
            return false;
        }
        let mut is_used = self.hints.denied.contains(TOP_OBJECT_PROPERTY);
        let mut note = |mention: Mention<'_>| is_used |= matches!(mention, Mention::Property(TOP_OBJECT_PROPERTY));
        for axiom in self.axioms.iter().filter(|axiom| !matches!(axiom, Axiom::Declaration(..)) && !says_nothing(axiom))
        {
            axiom.mentions(&mut note);
        }
        self.hints
            .asserted
            .iter()
            .chain(&self.hints.asked)
            .chain(&self.hints.empty)
            .for_each(|class| class.mentions(&mut note));
        is_used
    }

    /// `hub ∘ hub⁻ ⊑ top`
    pub(super) fn chain_for_top(&mut self) -> Chain {
        let (hub, role) =
            (self.theory.symbols.add_role(RoleKind::Hub), self.role(&Property::named(TOP_OBJECT_PROPERTY)));
        Chain { links: vec![hub, hub.inverse()], role, origin: Origin::default() }
    }

    /// `⊤ ⊑ ∃hub.{h}`
    pub(super) fn link_all_to_hub(&mut self) {
        let hub = self.theory.symbols.add_role(RoleKind::Hub);
        let linked = self.has_value(hub, &Term::Blank(" hub".into()), true);
        self.assert(Vec::new(), &[linked], &Origin::default());
    }
}
