//! Data restrictions. Each becomes a concept that holds by the stored values, and clauses relate
//! those concepts where one plainly implies another.

use super::{Normaliser, pairs};
use crate::logic::{Clause, Concept, ConceptKind, Gap, Lit, NodeId, Origin, Values};
use crate::owl::vocabulary::LITERAL;
use crate::owl::{Axiom, Coverage, Expression, Property, Term, is_known_datatype};

/// Datatype definitions may be circular.
const MAX_DEFINITION_DEPTH: usize = 8;

impl Normaliser<'_> {
    pub(super) fn datatype_definitions(&mut self) {
        for axiom in self.axioms {
            if let Axiom::EquivalentClasses(left @ Expression::Name(name), right) = axiom
                && self.theory.properties.is_data_range(right)
            {
                // Of two names, the built-in one is the definition.
                match right {
                    Expression::Name(other) if is_known_datatype(name) => self.datatypes.insert(other, left),
                    _ => self.datatypes.insert(name, right),
                };
            }
        }
    }

    fn expanded(&self, range: &Expression, depth: usize) -> Expression {
        let parts = || range.operands().iter().map(|part| self.expanded(part, depth)).collect();
        match range {
            _ if range.is_thing() => Expression::Name(LITERAL.into()),
            Expression::Name(name) if depth < MAX_DEFINITION_DEPTH => self
                .datatypes
                .get(name.as_str())
                .map_or_else(|| range.clone(), |definition| self.expanded(definition, depth + 1)),
            Expression::Not(inner) => match self.expanded(inner, depth) {
                Expression::Not(twice) => *twice,
                once => !once,
            },
            Expression::And(_) => Expression::and(parts()),
            Expression::Or(_) => Expression::or(parts()),
            _ => range.clone(),
        }
    }

    /// `≥count property.range`, or its complement.
    pub(super) fn values(&mut self, count: u32, property: &Property, range: &Expression, positive: bool) -> NodeId {
        let values = Values { count, property: property.name.clone(), range: self.expanded(range, 0) };
        if values.range == !Expression::Name(LITERAL.into()) {
            return self.truth(!positive);
        }
        let mut concept = self.theory.symbols.add_concept(ConceptKind::Values(values.clone()));
        if positive {
            let (class, meaning) = (self.theory.symbols.meaning(concept.lit(true)), self.lit(concept.lit(true)));
            concept = self.concluded(class, meaning);
        }
        let uses = if positive { &mut self.concluded_values } else { &mut self.tested_values };
        uses.entry(values).or_insert_with(|| (concept, self.source.clone()));
        self.lit(concept.lit(positive))
    }

    pub(super) fn relate_values(&mut self) {
        let (concluded, tested) = (std::mem::take(&mut self.concluded_values), std::mem::take(&mut self.tested_values));
        for (values, (concept, source)) in &concluded {
            if let Some(malformation) = values.range.malformation() {
                self.data_gap(source, &malformation, vec![concept.lit(false)]);
            } else if !values.range.holds_at_least(values.count) {
                self.data_gap(
                    source,
                    "its data range is not checked for having enough values",
                    vec![concept.lit(false)],
                );
            }
        }
        for (test, (tested, source)) in &tested {
            let is_below = |property: &str| self.theory.properties.includes(&test.property, property);
            let stored: Vec<_> = self
                .hints
                .datatypes
                .iter()
                .filter(|(property, _)| is_below(property))
                .flat_map(|(_, datatypes)| datatypes)
                .collect();
            let is_unclear = |datatype: &&&String| match test.range.coverage(datatype) {
                Coverage::Whole(false) => false,
                coverage => coverage == Coverage::Unknown || (test.count > 1 && !is_known_datatype(datatype)),
            };
            let unclear = stored.iter().find(is_unclear).map(|datatype| Expression::Name((*datatype).clone()));
            let may_be_undecided = stored.iter().any(|datatype| test.range.coverage(datatype) == Coverage::ByValue)
                || !test.takes_any_literal() && self.hints.suspect.iter().any(|property| is_below(property));
            let implied: Vec<_> = concluded.iter().filter(|(values, _)| is_below(&values.property)).collect();
            if let Some(malformation) = test.range.malformation() {
                self.data_gap(source, &malformation, vec![tested.lit(true)]);
            } else if let Some(datatype) = unclear {
                self.data_gap(
                    source,
                    &format!("values of {datatype} cannot be tested against it"),
                    vec![tested.lit(true)],
                );
            }
            if may_be_undecided {
                let (lits, needs_undecided_value) = (vec![tested.lit(true)], Some(*tested));
                self.theory.gaps.push(Gap { lits, needs_undecided_value, ..Gap::default() });
            }
            for &(values, (concept, _)) in &implied {
                if !self.imply(values, *concept, test, *tested) {
                    self.data_gap(
                        source,
                        "it is tested on stored values, and only in plain cases on implied ones",
                        vec![concept.lit(false), tested.lit(true)],
                    );
                }
            }
            if test.count == 2 {
                self.count_two_values(
                    &implied.iter().map(|&(values, (concept, _))| (values, *concept)).collect::<Vec<_>>(),
                    test,
                    *tested,
                );
            }
        }
    }

    /// Relates an implied value to a test. Returns whether that settles the matter.
    ///
    /// ```text
    /// P ⊑ Q    D ⊆ E    n ≥ m
    /// ───────────────────────
    ///    ≥n P.D ⊑ ≥m Q.E
    /// ```
    fn imply(&mut self, values: &Values, concept: Concept, test: &Values, tested: Concept) -> bool {
        if values.count >= test.count && values.range.is_subrange_of(&test.range) {
            self.theory.clauses.extend(Clause::new(
                vec![concept.lit(false), tested.lit(true)],
                Vec::new(),
                Origin::default(),
            ));
            return true;
        }
        let complement = self.expanded(&!test.range.clone(), 0);
        values.range.is_subrange_of(&complement)
    }

    /// `∃P.{u} ⊓ ∃P.{v} ⊑ ≥2 P` for different values `u` and `v`.
    fn count_two_values(&mut self, implied: &[(&Values, Concept)], test: &Values, tested: Concept) {
        let single = |&(values, _): &(&Values, Concept)| match &values.range {
            Expression::OneOf(members)
                if let [Term::Literal(value)] = members.as_slice()
                    && value.is_in(&test.range) == Some(true) =>
            {
                Some((value.clone(), self.theory.symbols.concept(&ConceptKind::Values(values.clone()))?))
            }
            _ => None,
        };
        let singles: Vec<_> = implied.iter().filter_map(single).collect();
        for ((u, left), (v, right)) in pairs(&singles) {
            if u.same_value(v) == Some(false) {
                self.theory.clauses.extend(Clause::new(
                    vec![left.lit(false), right.lit(false), tested.lit(true)],
                    Vec::new(),
                    Origin::default(),
                ));
            }
        }
    }

    fn data_gap(&mut self, source: &str, why: &str, lits: Vec<Lit>) {
        source.clone_into(&mut self.source);
        self.gap(&format!("is weakened: {why}"), Gap { lits, ..Gap::default() });
    }
}
