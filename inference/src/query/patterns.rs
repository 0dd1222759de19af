//! A conjunctive query as a pattern of the store's algebra, for a caller that asks the store for more than its rows.

use std::collections::BTreeSet;

use dlog_abox_store::algebra::{Domain, Pattern, PatternColumn, Sort, Variable};
use dlog_abox_store::{Join, Pairs, Set};
use dlog_translator::owl::Name;
use dlog_values::Datatype;

use super::plan::{Literals, Planner};
use super::{Query, Scope};
use crate::stored::encoding::Key;
use crate::{Engine, Result};

/// What planning has shown of a query.
pub struct Planned {
    /// Its solutions are the answer. `None` if some rows need a proof.
    pub pattern: Option<Pattern>,
    /// A guess at the number of rows, or of candidates.
    pub estimate: u64,
    /// Why rows may be missing.
    pub doubts: Vec<String>,
}

impl Engine<'_> {
    /// Plans `query`, whose head stands for these `variables`.
    pub fn plan(&self, query: &Query, scope: &Scope<'_>, variables: &[Variable]) -> Result<Planned> {
        let plan = self.narrowed_to(query, |engine| Planner::new(engine, query, scope)?.plan(usize::MAX))?;
        let is_exact = plan.is_for_store();
        let mut pattern = None;
        if let Some(join) = self.premises.equality.under_all_names(&plan.join).filter(|_| is_exact) {
            let column = |(&variable, own): (&Variable, &usize)| self.column(variable, plan.literals.get(own));
            let columns = variables.iter().zip(&plan.join.output).map(column).collect::<Result<_>>()?;
            pattern = Some(Pattern { join, columns });
        }
        Ok(Planned { pattern, estimate: plan.join.estimate(), doubts: plan.doubts.into_iter().collect() })
    }

    fn column(&self, variable: Variable, literals: Option<&Literals>) -> Result<PatternColumn> {
        let (relations, mut sorts) = (&self.premises.relations, BTreeSet::new());
        if literals.is_none_or(|literals| literals.has_links) {
            sorts.extend([Sort::Name, Sort::Blank]);
        }
        let Some(literals) = literals else {
            return Ok(PatternColumn { variable, sorts, is_canonical: true, places: None });
        };
        let datatypes = literals.datatypes();
        for datatype in &datatypes {
            sorts.extend(self.sorts(datatype, literals)?);
        }
        if literals.has_implied {
            sorts.extend([Sort::Opaque, Sort::Text, Sort::Tagged]);
        }
        let lines = sorts.iter().map(|sort| if let Sort::Typed(domain, _) = sort { domain.line() } else { None });
        let places = match Vec::from_iter(lines.collect::<BTreeSet<_>>())[..] {
            [Some(line)] => relations.get(&Key::Places(line)).map(Pairs::stored),
            _ => None,
        };
        let has_one_spelling = |datatype: &Name| relations.get(&Key::Respelled(datatype.clone())).is_none();
        Ok(PatternColumn {
            variable,
            sorts,
            is_canonical: self.premises.is_stated || literals.is_respelled || datatypes.iter().all(has_one_spelling),
            places,
        })
    }

    /// Those of the stored `literals` that have `datatype`.
    fn sorts(&self, datatype: &Name, literals: &Literals) -> Result<Vec<Sort>> {
        let relations = &self.premises.relations;
        let known = match Datatype::named(datatype) {
            Some(Datatype::String) => return Ok(vec![Sort::Text]),
            // One without a language is malformed.
            Some(Datatype::LangString) if relations.malformed(datatype).is_empty() => return Ok(vec![Sort::Tagged]),
            Some(Datatype::LangString) => return Ok(vec![Sort::Tagged, Sort::Opaque]),
            Some(known) if !Domain::of(known).is_empty() => known,
            _ => return Ok(vec![Sort::Opaque]),
        };
        let own = literals.stored.iter().filter(|(its, _)| its == datatype).map(|(_, values)| values.inverse());
        let odd = relations.odd(datatype).and([Set::at_least(1, Pairs::union(own))]);
        if !odd.is_empty() && !self.stored.select(&Join { limit: Some(1), ..Join::members(odd) })?.is_empty() {
            return Ok(vec![Sort::Opaque]);
        }
        let lines = Vec::from_iter(relations.places(datatype).into_iter().map(|(line, _)| line));
        let occurs = |domain: &&Domain| lines.is_empty() || domain.line().is_some_and(|line| lines.contains(&line));
        Ok(Domain::of(known).iter().filter(occurs).map(|&domain| Sort::Typed(domain, known)).collect())
    }
}
