//! Data restrictions. One that is a condition becomes a *test*: a concept that holds by the stored values. One that is
//! a conclusion becomes a *demand* for values that may be in no fact. `families` works out what demands mean for tests.

mod families;
mod nonstandard;
mod unknown_values;

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Normaliser, Source};
use crate::logic::{Concept, ConceptKind, Gap, Lit, Needs, NodeId, Role, RoleKind, Values};
use crate::owl::vocabulary::LITERAL;
use crate::owl::{Axiom, Coverage, Expression, Name, Property, is_known_datatype};

/// Datatype definitions may be circular.
const MAX_DEFINITION_DEPTH: usize = 8;

/// What the axioms so far say of data.
#[derive(Default)]
pub(super) struct Data<'a> {
    definitions: FxHashMap<&'a str, &'a Expression>,
    demands: IndexMap<Values, Occurrence>,
    pub tests: IndexMap<Values, Occurrence>,
    /// The properties whose values rules and keys look at.
    pub read: BTreeSet<Name>,
    /// Those of keys.
    pub keyed: BTreeSet<Name>,
    /// Those that rules give values to.
    pub written: BTreeSet<Name>,
}

/// Where a restriction first stands.
pub(super) struct Occurrence {
    pub concept: Concept,
    source: String,
}

impl Normaliser<'_> {
    pub(super) fn datatype_definitions(&mut self) {
        for axiom in self.axioms {
            if let Axiom::EquivalentClasses(left @ Expression::Name(name), right) = axiom
                && self.theory.properties.is_data_range(right)
            {
                // Of two names, the built-in one is the definition.
                match right {
                    Expression::Name(other) if is_known_datatype(name) => self.data.definitions.insert(other, left),
                    _ => self.data.definitions.insert(name, right),
                };
            }
        }
    }

    /// `range`, with its definition in the place of each datatype that has one.
    pub(super) fn expanded(&self, range: &Expression) -> Expression {
        self.expanded_within(range, MAX_DEFINITION_DEPTH)
    }

    fn expanded_within(&self, range: &Expression, depth: usize) -> Expression {
        let parts = || range.operands().iter().map(|part| self.expanded_within(part, depth)).collect();
        match range {
            _ if range.is_thing() => Expression::Name(LITERAL.into()),
            Expression::Name(name)
                if depth > 0
                    && let Some(definition) = self.data.definitions.get(name.as_str()) =>
            {
                self.expanded_within(definition, depth - 1)
            }
            Expression::Not(inner) => match self.expanded_within(inner, depth) {
                Expression::Not(twice) => *twice,
                once => !once,
            },
            Expression::And(_) => Expression::and(parts()),
            Expression::Or(_) => Expression::or(parts()),
            _ => range.clone(),
        }
    }

    pub(super) fn data_role(&mut self, property: &str) -> Role {
        self.theory.symbols.add_role(RoleKind::Data(property.to_owned()))
    }

    /// `≥count property.range`, or its complement.
    pub(super) fn values(&mut self, count: u32, property: &Property, range: &Expression, positive: bool) -> NodeId {
        let values = Values { count, property: property.name.clone(), range: self.expanded(range) };
        if values.range == !Expression::Name(LITERAL.into()) {
            return self.truth(!positive);
        }
        let mut concept = self.theory.symbols.add_concept(ConceptKind::Values(values.clone()));
        if positive {
            let (class, meaning) = (self.theory.symbols.meaning(concept.lit(true)), self.lit(concept.lit(true)));
            concept = self.concluded(class, meaning);
        }
        let uses = if positive { &mut self.data.demands } else { &mut self.data.tests };
        uses.entry(values).or_insert_with(|| Occurrence { concept, source: self.source.to_string() });
        self.lit(concept.lit(positive))
    }

    /// Whether the axioms so far may give someone a value that no fact does.
    pub(super) fn implies_values(&self) -> bool {
        !self.data.demands.is_empty()
    }

    pub(super) fn relate_values(&mut self) {
        let data = std::mem::take(&mut self.data);
        let harmless = self.harmless_datatypes(&data);
        data.tests.iter().for_each(|(test, occurrence)| self.check_on_stored_values(test, occurrence, &harmless));
        self.relate_families(&data);
    }

    /// Leaves a gap where `test` cannot be decided for all stored literals.
    fn check_on_stored_values(&mut self, test: &Values, occurrence: &Occurrence, harmless: &BTreeSet<Name>) {
        let Occurrence { concept, source } = occurrence;
        let is_below = |property: &str| self.theory.properties.includes(&test.property, property);
        let below = self.hints.datatypes.iter().filter(|(property, _)| is_below(property));
        let mut stored: Vec<_> = below.flat_map(|(_, datatypes)| datatypes).collect();
        // Harmless literals can all be one value, so they count only where someone has several.
        let counts_harmless =
            test.count > 1 && !stored.is_empty() && stored.iter().all(|&datatype| harmless.contains(datatype));
        if counts_harmless
            || stored.iter().any(|&datatype| harmless.contains(datatype)) && self.is_range(test, *concept)
        {
            stored.retain(|&datatype| !harmless.contains(datatype));
        }
        let is_unclear = |datatype: &&&String| match test.range.coverage(datatype) {
            Coverage::Whole(false) => false,
            coverage => coverage == Coverage::Unknown || (test.count > 1 && !is_known_datatype(datatype)),
        };
        let unclear = stored.iter().find(is_unclear).map(|datatype| Expression::Name((*datatype).clone()));
        let may_be_undecided = counts_harmless
            || stored.iter().any(|datatype| test.range.coverage(datatype) == Coverage::ByValue)
            || !test.takes_any_literal() && self.hints.suspect.iter().any(|property| is_below(property));
        let lits = vec![concept.lit(true)];
        if let Some(malformation) = test.range.malformation() {
            self.data_gap(source, &malformation, lits.clone());
        } else if let Some(datatype) = unclear {
            self.data_gap(source, &format!("values of {datatype} cannot be tested against it"), lits.clone());
        }
        if may_be_undecided {
            self.theory.gaps.push(Gap { lits, needs: Needs::UndecidedValue(*concept), ..Gap::default() });
        }
    }

    fn data_gap(&mut self, source: &str, why: &str, lits: Vec<Lit>) {
        self.source = Source::Text(source.to_owned());
        self.gap(&format!("is weakened: {why}"), Gap { lits, ..Gap::default() });
    }
}
