//! What SHIQ lacks, data apart. Each construct is used as far as is sound, and leaves a [`Gap`]
//! for the rest.

use super::{Normaliser, pairs};
use crate::logic::{Clause, Concept, ConceptKind, Gap, Lit, NodeId, Origin, PairConstraint, Role, RoleKind, Spoke};
use crate::owl::vocabulary::{DIFFERENT_FROM, LITERAL, SAME_AS, is_reserved_property};
use crate::owl::{Expression, Property, RuleAtom, RulePredicate, Term};

/// Nominals are kept apart by a clause for each pair, up to this many of them.
const MAX_SEPARATED_NOMINALS: usize = 200;

impl Normaliser<'_> {
    pub(super) fn gap(&mut self, how: &str, gap: Gap) {
        self.theory.gaps.push(Gap { message: format!("`{}` {how}", self.source), ..gap });
    }

    /// The axiom at hand is not used, and nothing is known of what it might affect.
    pub(super) fn total_gap(&mut self, why: &str) {
        self.gap(&format!("is not used: {why}"), Gap { affects_everything: true, ..Gap::default() });
    }

    pub(super) fn opaque(&mut self, class: &Expression, positive: bool) -> NodeId {
        self.gap(
            &format!("is weakened: `{class}` is outside OWL 2 DL or SHIQ, and is treated as a name"),
            Gap { affects_everything: true, ..Gap::default() },
        );
        let concept = self.theory.symbols.add_concept(ConceptKind::Opaque(class.clone()));
        self.lit(concept.lit(positive))
    }

    /// A concept that implies `meaning`, to stand for the positive occurrences of `class`.
    pub(super) fn concluded(&mut self, class: Expression, meaning: NodeId) -> Concept {
        let concept = self.theory.symbols.add_concept(ConceptKind::Concluded(class));
        if self.defined.insert(concept) {
            self.assert(vec![concept.lit(false)], &[meaning], &Origin::default());
        }
        concept
    }

    fn nominal(&mut self, individual: &Term, positive: bool) -> NodeId {
        let concept = self.theory.symbols.add_concept(ConceptKind::Nominal(individual.clone()));
        self.lit(concept.lit(positive))
    }

    /// `{a}` becomes a concept that holds of `a`. That is exact where it occurs negatively.
    pub(super) fn enumeration(&mut self, members: &[Term], positive: bool) -> NodeId {
        let nominals = members.iter().map(|member| self.nominal(member, positive)).collect();
        let node = self.junction(!positive, nominals);
        if !positive {
            return node;
        }
        let concept = self.concluded(Expression::OneOf(members.to_vec()), node);
        let gap = Gap { lits: vec![concept.lit(false)], affects_everything: true, ..Gap::default() };
        self.gap("is weakened: an instance of an enumeration is not identified with one of its members", gap);
        self.lit(concept.lit(true))
    }

    /// ```text
    ///             C ⊑ ∃R.{a}
    /// ─────────────────────────────────────
    /// ¬C(x) ∨ ¬towards_a(x,y) ∨ R(x,y)
    /// ```
    pub(super) fn has_value(&mut self, property: &Property, value: &Term, positive: bool) -> NodeId {
        let (role, filler) = (self.role(property), self.nominal(value, positive));
        let node = self.quantified(1, role, filler, positive);
        if !positive {
            return node;
        }
        let towards = self.theory.symbols.add_role(RoleKind::Towards(value.clone()));
        let known = self.defined.len();
        let concept = self.concluded(Expression::HasValue(property.clone(), value.clone()), node);
        if self.defined.len() > known {
            let spoke = Spoke { requires: vec![towards], concludes: vec![role], classes: Vec::new() };
            self.theory.clauses.extend(Clause::new(vec![concept.lit(false)], vec![spoke], Origin::default()));
        }
        let gap = Gap { lits: vec![concept.lit(false)], concludes: vec![role], ..Gap::default() };
        self.gap(&format!("is weakened: implied individuals are not linked to {value} itself"), gap);
        self.lit(concept.lit(true))
    }

    /// `∃R.Self` becomes a name below `∃R.⊤` and `∃R⁻.⊤`.
    pub(super) fn has_self(&mut self, property: &Property, positive: bool) -> NodeId {
        let (role, class) = (self.role(property), Expression::HasSelf(Property::named(&property.name)));
        let name = self.theory.symbols.add_concept(ConceptKind::Opaque(class.clone()));
        let how = "is weakened: links from an individual to itself are not followed";
        if !positive {
            self.gap(how, Gap { lits: vec![name.lit(true)], requires: vec![role], ..Gap::default() });
            return self.lit(name.lit(false));
        }
        let top = self.truth(true);
        let parts = vec![
            self.lit(name.lit(true)),
            self.quantified(1, role, top, true),
            self.quantified(1, role.inverse(), top, true),
        ];
        let meaning = self.junction(true, parts);
        let concept = self.concluded(class, meaning);
        self.gap(how, Gap { lits: vec![concept.lit(false)], concludes: vec![role], ..Gap::default() });
        self.lit(concept.lit(true))
    }

    /// Under unique names, `{a} ⊓ {b} ⊑ ⊥`.
    pub(super) fn relate_nominals(&mut self) {
        let symbols = &self.theory.symbols;
        let is_named_nominal =
            |concept: &Concept| matches!(symbols.concept_kind(*concept), ConceptKind::Nominal(Term::Named(_)));
        let concluded =
            self.theory.clauses.iter().flat_map(Clause::lits).filter(|lit| lit.is_positive()).map(Lit::concept);
        let is_concluded = concluded
            .chain(self.theory.at_least.iter().filter_map(|at_least| at_least.filler))
            .any(|concept| is_named_nominal(&concept));
        let nominals: Vec<_> = symbols.concepts().filter(is_named_nominal).collect();
        // Where no nominal is concluded, each holds of its own individual alone.
        if is_concluded && nominals.len() <= MAX_SEPARATED_NOMINALS && !self.hints.linking.contains(SAME_AS) {
            let clauses = pairs(&nominals)
                .filter_map(|(a, b)| Clause::new(vec![a.lit(false), b.lit(false)], Vec::new(), Origin::default()));
            self.theory.clauses.extend(clauses);
        }
    }

    pub(super) fn check_simple(&mut self, role: Role) {
        let Some(origin) = self.theory.roles.why_not_simple(role) else { return };
        let causes: Vec<_> = origin.axioms().map(|index| format!("`{}`", self.axioms[index])).collect();
        let property = self.theory.symbols.property(role);
        let how = format!(
            "is weakened: only direct links are counted, as {property} is not simple, by {}",
            causes.join(" and ")
        );
        self.gap(&how, Gap { requires: vec![role], affects_everything: true, ..Gap::default() });
    }

    pub(super) fn chain_gap(&mut self, chain: &[Property], sup: &Property) {
        if chain != [sup.clone(), sup.clone()] {
            let (requires, sup) = (chain.iter().map(|link| self.role(link)).collect(), self.role(sup));
            let is_regular = self.theory.roles.is_regular(sup);
            let how = if is_regular {
                "the chain is followed along stored facts only"
            } else {
                "chains that depend on each other in a circle are followed only part of the way"
            };
            self.gap(
                &format!("is weakened: {how}"),
                Gap { requires, concludes: vec![sup], needs_implied_edge: is_regular, ..Gap::default() },
            );
        }
    }

    pub(super) fn forbid(&mut self, constraint: PairConstraint, origin: &Origin) {
        self.theory.pair_constraints.push((constraint, origin.clone()));
        let requires = match constraint {
            PairConstraint::Irreflexive(role) => vec![role],
            PairConstraint::Disjoint(left, right) => vec![left, right],
        };
        self.gap(
            "is weakened: it is checked against stored facts, and nothing is inferred from it",
            Gap { requires, needs_implied_edge: true, ..Gap::default() },
        );
    }

    /// Adds to `gap` that a property has some link, as a condition or as a conclusion.
    fn add_link(&mut self, gap: &mut Gap, property: &Property, concluded: bool) {
        if self.is_role(property) {
            let role = self.role(property);
            if concluded { gap.concludes.push(role) } else { gap.requires.push(role) }
        } else if concluded {
            gap.affects_everything = true;
        } else if !is_reserved_property(&property.name) {
            let has_value = self.values(1, property, &Expression::Name(LITERAL.into()), false);
            gap.lits.push(self.name(has_value, false));
        }
    }

    fn add_class(&mut self, gap: &mut Gap, class: &Expression, concluded: bool) {
        if !class.is_thing() && !self.theory.properties.is_data_range(class) {
            let node = self.concept(class, concluded);
            gap.lits.push(self.name(node, concluded));
        }
    }

    pub(super) fn key_gap(&mut self, class: &Expression, key: &[Property]) {
        // Under unique names a key equates nobody; it can only be violated.
        let mut gap = Gap { affects_everything: self.hints.has_blank_nodes, ..Gap::default() };
        self.add_class(&mut gap, class, false);
        key.iter().for_each(|property| self.add_link(&mut gap, property, false));
        self.gap("is not used: keys are outside SHIQ", gap);
    }

    pub(super) fn disjoint_data_gap(&mut self, properties: &[Property]) {
        for (left, right) in pairs(properties) {
            let mut gap = Gap::default();
            self.add_link(&mut gap, left, false);
            self.add_link(&mut gap, right, false);
            self.gap("is not used: disjoint data properties are outside SHIQ", gap);
        }
    }

    pub(super) fn rule_gap(&mut self, body: &[RuleAtom], head: &[RuleAtom]) {
        let mut gap = Gap::default();
        for (atom, concluded) in body.iter().map(|atom| (atom, false)).chain(head.iter().map(|atom| (atom, true))) {
            match &atom.predicate {
                RulePredicate::Class(class) => self.add_class(&mut gap, class, concluded),
                RulePredicate::Property(property) => self.add_link(&mut gap, property, concluded),
                RulePredicate::Builtin(_) => {}
            }
        }
        self.gap(crate::UNUSED_RULE, gap);
    }

    pub(super) fn facts_beyond_shiq(&mut self) {
        let hints = self.hints;
        for name in &hints.denied {
            let (property, mut gap) = (Property::named(name), Gap::default());
            self.start(|| format!("not {property}(…)"));
            if self.kind(&property).is_some() {
                gap.needs_implied_edge = self.is_role(&property);
                self.add_link(&mut gap, &property, false);
                self.gap("is weakened: negative property assertions are checked against stored facts, and nothing is inferred from them", gap);
            }
        }
        for name in hints.linking.iter().chain(hints.datatypes.keys()).chain(&hints.denied) {
            if is_reserved_property(name) && name != SAME_AS && name != DIFFERENT_FROM {
                self.start(|| format!("{}(…)", Property::named(name)));
                self.total_gap("the top and bottom properties are outside SHIQ");
            }
        }
    }
}
