//! Doubts: the reasons why an answer may lack a row. An answer is complete if it has none.

use dlog_abox_store::{Join, Pairs, Set};
use dlog_translator::logic::{Concept, ConceptKind, Needs};
use dlog_translator::owl::{Expression, Name, Property, Term, is_known_datatype, malformation};
use dlog_translator::{PropertyKind, Relevant};
use indexmap::IndexSet;

use crate::applied_theory::AppliedTheory;
use crate::stored::encoding::{self, Key};
use crate::{Engine, Error, Result};

/// An answer or a verdict gives at most this many reasons for being incomplete.
const MAX_REASONS: usize = 10;

/// The first few `reasons`, and a count of the rest.
pub fn summarised(reasons: IndexSet<String>) -> Vec<String> {
    let rest = reasons.len().saturating_sub(MAX_REASONS);
    let mut first: Vec<_> = reasons.into_iter().take(MAX_REASONS).collect();
    if rest > 0 {
        first.push(format!("{rest} more axioms are weakened or not used"));
    }
    first
}

impl Engine<'_> {
    /// A warning for each axiom that is weakened or not used.
    pub fn gap_warnings(&self) -> Result<IndexSet<String>> {
        let applied = self.theory()?;
        let gaps = applied.theory().gaps.iter().filter(|gap| gap.is_of_axiom());
        Ok(gaps.map(|gap| gap.message.clone()).collect())
    }

    /// Why conclusions that only `relevant` things can lead to may be missing.
    pub(crate) fn doubts(&self, applied: &AppliedTheory, relevant: &Relevant) -> Result<IndexSet<String>> {
        let mut doubts: IndexSet<_> = self.premises.missing_imports.iter().cloned().collect();
        for gap in relevant.gaps.iter().map(|&index| &applied.theory().gaps[index]) {
            match gap.needs {
                Needs::UndecidedValue(test) => doubts.extend(self.undecided_value(applied, test)?),
                _ => _ = doubts.insert(gap.message.clone()),
            }
        }
        Ok(doubts)
    }

    /// Why premises in which no clash was found may have one.
    pub fn doubts_on_consistency(&self) -> Result<Vec<String>> {
        let applied = self.theory()?;
        let kinds = &applied.theory().properties;
        let mut doubts = self.doubts(&applied, &applied.analysis.to_consistency)?;
        // A fact with a malformed literal is true in no model, unless it is a slip of the pen.
        doubts.extend(self.malformed_value(|property| kinds.kind(property) != Some(PropertyKind::Annotation))?);
        Ok(summarised(doubts))
    }

    /// Whether axioms that are weakened or not used could contradict. It reads no literal.
    pub fn may_miss_a_clash(&self) -> Result<bool> {
        let applied = self.theory()?;
        let (relevant, gaps) = (&applied.analysis.to_consistency, &applied.theory().gaps);
        Ok(relevant.gaps.iter().any(|&index| gaps[index].is_of_axiom()))
    }

    /// A stored literal on which the `test` of values is undecided.
    fn undecided_value(&self, applied: &AppliedTheory, test: Concept) -> Result<Option<String>> {
        let theory = applied.theory();
        let ConceptKind::Values(values) = theory.symbols.concept_kind(test) else { return Ok(None) };
        let Some(literal) = applied.extensions.undecided.get(&test) else {
            return self.malformed_value(|property| theory.properties.includes(&values.property, property));
        };
        Ok(Some(match malformation(literal) {
            Some(malformation) => of_property(&values.property, &malformation),
            None if values.count > 1 && !is_known_datatype(&literal.datatype) => {
                let datatype = Expression::Name(literal.datatype.clone());
                of_property(&values.property, &format!("the datatype {datatype} is not known"))
            }
            None => format!("it cannot be decided whether {:?} is in {}", literal.value, values.range),
        }))
    }

    /// A malformed literal that one of the `wanted` properties has.
    pub fn malformed_value(&self, wanted: impl Fn(&str) -> bool) -> Result<Option<String>> {
        let premises = self.premises;
        for (key, predicate) in premises.relations.iter().filter(|_| !premises.hints.suspect.is_empty()) {
            if let Key::Value(property, datatype) = key
                && premises.hints.suspect.contains(property)
                && wanted(property)
            {
                let find = |_: &Key| self.malformed_among(property, datatype, &Pairs::stored(predicate));
                if let Some(malformation) = premises.malformations.get_or_try(key.clone(), find)? {
                    return Ok(Some(of_property(property, &malformation)));
                }
            }
        }
        Ok(None)
    }

    fn malformed_among(&self, property: &Name, datatype: &Name, values: &Pairs) -> Result<Option<String>> {
        let literals = Set::at_least(1, values.inverse());
        // A load has sifted the stored literals. Those in mapped tables have to be read.
        let candidates = if self.premises.profile.is_unchecked(property, datatype) {
            Join::members(literals)
        } else {
            Join { limit: Some(1), ..Join::members(self.premises.relations.malformed(datatype).and([literals])) }
        };
        let mut found = None;
        // The query's own statement is still to come.
        self.stored.hold()?;
        encoding::select_terms(self.snapshot, &candidates, |row| {
            if let (None, [Term::Literal(literal)]) = (&found, row.as_slice()) {
                found = malformation(literal);
            }
            Ok::<_, Error>(())
        })?;
        Ok(found)
    }
}

fn of_property(property: &str, malformation: &str) -> String {
    format!("a value of {} cannot be compared: {malformation}", Property::named(property))
}
