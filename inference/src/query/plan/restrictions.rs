//! What a caller is going to keep of a query's rows, so that the store can leave out others.

use dlog_abox_store::Set;
use dlog_translator::owl::vocabulary::{LANG_STRING, STRING};
use dlog_translator::owl::{Name, Term};
use dlog_values::{Facet, Value};

use super::Planner;
use crate::Result;
use crate::stored::encoding::{self, Key};

/// A test on one variable. No row fails it with an individual. One may with a literal, and is kept if the test would
/// leave a doubt.
#[derive(Clone, Debug)]
pub enum Restriction {
    /// It is one of these terms, or has the value of one.
    Among(Vec<Term>),
    /// It is `=` to one of these names or strings.
    Equal(Vec<Term>),
    /// Its value lies within these bounds.
    Range(Vec<(Facet, Value)>),
}

fn is_plain(datatype: &Name) -> bool {
    datatype == STRING || datatype == LANG_STRING
}

impl Planner<'_> {
    pub(super) fn add_restrictions(&mut self) -> Result<()> {
        let mut sets = Vec::new();
        for &(variable, restriction) in &self.restricted {
            let literals = self.plan.literals.get(&variable);
            let has_typed = literals.is_some_and(|literals| !literals.datatypes().iter().all(is_plain));
            let has_literal = |terms: &[Term]| terms.iter().any(|term| matches!(term, Term::Literal(_)));
            let set = match restriction {
                _ if literals.is_some_and(|literals| literals.has_implied) => None,
                Restriction::Equal(terms) if has_typed && has_literal(terms) => None,
                Restriction::Among(terms) | Restriction::Equal(terms) => Some(self.spellings(terms, has_typed)?),
                Restriction::Range(facets) => {
                    match literals.and_then(|literals| self.within(&literals.datatypes(), facets)) {
                        Some(within) => Some(within.without(self.excluded_ends(facets)?)),
                        None => None,
                    }
                }
            };
            sets.extend(set.map(|set| (set, variable)));
        }
        if !sets.is_empty() {
            self.plan.join = self.plan.join.with_listings();
        }
        sets.into_iter().for_each(|(set, variable)| self.require(set, variable));
        Ok(())
    }

    /// The ids of `terms`, and if they `may_be_respelled`, of all literals with their values.
    fn spellings(&self, terms: &[Term], may_be_respelled: bool) -> Result<Set> {
        let terms: Vec<_> = terms.iter().map(|term| self.sought(term)).collect();
        let may_be_respelled = may_be_respelled && !self.engine.premises.is_stated;
        let ids = Set::ids(encoding::ids(self.engine.snapshot, &terms)?.into_iter().flatten().collect());
        let relations = self.engine.premises.relations.iter();
        let spellings =
            relations.filter(|(key, _)| may_be_respelled && matches!(key, Key::Canonical | Key::MappedCanonical(_)));
        let others =
            spellings.map(|(_, found)| Set::at_least(1, dlog_abox_store::Pairs::stored(found).ending_in(ids.clone())));
        Ok(Set::union(others.chain([ids.clone()])))
    }

    /// The index cannot tell them from the values beside them, and many facts may have one.
    fn excluded_ends(&self, facets: &[(Facet, Value)]) -> Result<Set> {
        let ends = facets.iter().filter(|(facet, _)| matches!(facet, Facet::MinExclusive | Facet::MaxExclusive));
        let ends = Vec::from_iter(ends.map(|(_, end)| Term::Literal(end.spelling().into())));
        if ends.is_empty() { Ok(Set::empty()) } else { self.spellings(&ends, false) }
    }

    fn within(&self, datatypes: &[Name], facets: &[(Facet, Value)]) -> Option<Set> {
        let are_numbers =
            facets.iter().all(|(_, bound)| matches!(bound, Value::Number(_) | Value::Float(_) | Value::Double(_)));
        let (mut sets, mut seen) = (Vec::new(), Vec::new());
        // A string is plainly no number.
        for datatype in datatypes.iter().filter(|datatype| !(are_numbers && is_plain(datatype))) {
            let relations = &self.engine.premises.relations;
            let lines = Vec::from_iter(relations.places(datatype).into_iter().map(|(line, _)| line));
            if seen.contains(&lines) {
                sets.push(relations.odd(datatype));
            } else {
                sets.push(relations.possibly_within(datatype, facets)?);
                seen.push(lines);
            }
        }
        Some(Set::union(sets))
    }
}
