//! What is outside OWL 2 DL. It is used as far as is sound, and leaves a [`Gap`] for the rest.

use super::{Normaliser, Source};
use crate::logic::{Concept, ConceptKind, Gap, Lit, Needs, NodeId, Role};
use crate::owl::vocabulary::{DIFFERENT_FROM, LITERAL, RDFS, SAME_AS, TOP_DATA_PROPERTY, TOP_OBJECT_PROPERTY};
use crate::owl::{Expression, Name, Property, Term};

pub(super) const MISUSED_WORD: &str = "it uses OWL's own vocabulary as a property";

impl Normaliser<'_> {
    pub(super) fn gap(&mut self, how: &str, gap: Gap) {
        self.theory.gaps.push(Gap { message: format!("`{}` {how}", self.source), ..gap });
    }

    /// The axiom at hand is not used, and nothing is known of what it might affect.
    pub(super) fn total_gap(&mut self, why: &str) {
        self.gap(&format!("is not used: {why}"), Gap { affects_everything: true, ..Gap::default() });
    }

    /// As [`total_gap`](Self::total_gap), for an axiom that says nothing while `property` has no link or value.
    pub(super) fn gap_on_property(&mut self, property: &Property, why: &str) {
        if self.is_reserved(&property.name) {
            return self.total_gap(why);
        }
        let mut gaps = vec![Gap { lits: vec![self.lacks_values(property)], ..Gap::default() }];
        if self.is_role(property) {
            gaps.push(Gap { requires: vec![self.role(property)], ..Gap::default() });
        }
        for gap in gaps {
            self.gap(&format!("is not used: {why}"), Gap { affects_everything: true, ..gap });
        }
    }

    /// `property ⊑ rdf:type`
    pub(super) fn gap_on_typing(&mut self, property: &Property, why: &str) {
        let first = self.theory.gaps.len();
        self.gap_on_property(property, why);
        self.theory.gaps[first..].iter_mut().for_each(|gap| gap.needs = Needs::Typing);
    }

    fn lacks_values(&mut self, property: &Property) -> Lit {
        let node = self.values(1, property, &Expression::Name(LITERAL.into()), false);
        self.name(node, false)
    }

    /// Triples that make up no axiom. The first may still show whom they are about.
    pub(super) fn unread(&mut self, triples: &[(Term, Name, Term)]) {
        let why = "these triples make up no OWL axiom";
        match triples.first() {
            Some((Term::Named(class), predicate, _)) if predicate.strip_prefix(RDFS) == Some("subClassOf") => {
                let outside = self.concept(&Expression::Name(class.clone()), false);
                let lits = if outside == self.truth(false) { Vec::new() } else { vec![self.name(outside, false)] };
                self.gap(&format!("is not used: {why}"), Gap { lits, affects_everything: true, ..Gap::default() });
            }
            _ => self.total_gap(why),
        }
    }

    /// As a conclusion, it can affect anything once someone is in it. As a condition, it may hold of anyone.
    pub(super) fn opaque(&mut self, class: &Expression, positive: bool) -> NodeId {
        let concept = self.theory.symbols.add_concept(ConceptKind::Opaque(class.clone()));
        let gap = Gap { lits: vec![concept.lit(!positive)], affects_everything: positive, ..Gap::default() };
        self.gap(&format!("is weakened: `{class}` is outside OWL 2 DL, and is treated as a name"), gap);
        self.lit(concept.lit(positive))
    }

    /// A phrase that names the axioms which keep `role` from being simple, if any do.
    pub(super) fn why_not_simple(&self, role: Role) -> Option<String> {
        let origin = self.theory.roles.why_not_simple(role)?;
        let causes: Vec<_> = origin.axioms().map(|index| format!("`{}`", self.axioms[index])).collect();
        let by = if causes.is_empty() { String::new() } else { format!(", by {}", causes.join(" and ")) };
        Some(format!("{} is not simple{by}", self.theory.symbols.property(role)))
    }

    /// For a bound with this `side`. The neighbours that it misses could pass it, or have to be joined.
    pub(super) fn check_counted(&mut self, side: &[Lit], role: Role, filler: Option<Concept>) {
        if let Some(cause) = self.why_not_simple(role) {
            let lits = side.iter().copied().chain(filler.map(|filler| filler.lit(false))).collect();
            self.uncounted.push(self.theory.gaps.len());
            self.gap(
                &format!("is weakened: only direct links are counted, as {cause}"),
                Gap { lits, requires: vec![role], ..Gap::default() },
            );
        }
    }

    /// Once all restrictions are known: where a bound that misses neighbours may count one without a unique name, the
    /// gap can affect anything.
    pub(super) fn widen_uncounted(&mut self) {
        let (hints, theory) = (self.hints, &mut self.theory);
        for &place in &self.uncounted {
            let links = theory.roles.links_of(theory.gaps[place].requires[0]);
            let is_on_path = |role: Role| {
                links
                    .iter()
                    .any(|&link| theory.roles.includes(link, role) || theory.roles.includes(link, role.inverse()))
            };
            let may_count_witness = theory.at_least.iter().any(|at_least| is_on_path(at_least.role));
            theory.gaps[place].affects_everything =
                may_count_witness || hints.no_unique_names || !hints.blank_properties.is_empty();
        }
    }

    pub(super) fn facts_of_reserved_properties(&mut self) {
        let hints = self.hints;
        let is_known =
            |name: &&Name| [SAME_AS, DIFFERENT_FROM, TOP_OBJECT_PROPERTY, TOP_DATA_PROPERTY].contains(&name.as_str());
        let stated = hints.linking.iter().chain(hints.datatypes.keys()).filter(|name| !is_known(name));
        for name in stated.chain(hints.denied.iter().filter(|&name| name != TOP_DATA_PROPERTY)) {
            if self.is_reserved(name) {
                self.start(Source::Text(format!("{}(…)", Property::named(name))));
                self.total_gap(MISUSED_WORD);
            }
        }
    }
}
