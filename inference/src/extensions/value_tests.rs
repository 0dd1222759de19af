//! Who passes a test of values, by the stored literals.

use dlog_abox_store::{Join, Pairs, Set, Snapshot};
use dlog_translator::logic::{Concept, Values};
use dlog_translator::owl::{Coverage, Expression, RangeTest, Term, is_known_datatype};

use super::Extensions;
use crate::Result;
use crate::stored::{Relations, encoding};

impl Extensions {
    /// The individuals with enough values in a range.
    pub(super) fn having(
        &mut self,
        concept: Concept,
        wanted: &Values,
        relations: &Relations,
        snapshot: &dyn Snapshot,
    ) -> Result<Set> {
        let (mut inside, translation) = (Vec::new(), std::sync::Arc::clone(&self.translation));
        // Literals of a datatype that we do not know may be spellings of one value.
        let comparable = relations
            .values(&translation.theory.properties, &wanted.property)
            .filter(|(datatype, _)| wanted.count == 1 || is_known_datatype(datatype));
        for (datatype, values) in comparable {
            let coverage = wanted.range.coverage(datatype);
            self.is_general &= matches!(coverage, Coverage::Whole(_));
            let values = match (coverage, &wanted.range) {
                (Coverage::Whole(false), _) => continue,
                (Coverage::Whole(true), _) if wanted.takes_any_literal() => values,
                (Coverage::Whole(true), _) => relations.well_formed(datatype, values),
                (_, Expression::OneOf(members)) => {
                    let members =
                        encoding::ids(snapshot, &members.iter().map(encoding::canonical).collect::<Vec<_>>())?;
                    let members = Set::ids(members.into_iter().flatten().collect());
                    inside.push(relations.canonical(Some(datatype), values).ending_in(members));
                    continue;
                }
                _ => {
                    let literals = Set::at_least(1, values.inverse());
                    let (sure, unsure) = match wanted
                        .range
                        .facets_for(datatype)
                        .and_then(|facets| relations.sifted(datatype, &facets))
                    {
                        Some(sifted) => (sifted.inside, sifted.unsure.and([literals])),
                        None => (Set::empty(), literals),
                    };
                    values.ending_in(Set::union([sure, self.literals_in_range(concept, wanted, unsure, snapshot)?]))
                }
            };
            inside.push(if wanted.count > 1 { relations.canonical(Some(datatype), values) } else { values });
        }
        if wanted.count > 1 {
            self.note_uncounted(concept, wanted, relations, snapshot)?;
        }
        // A data property may be given an IRI all the same, and its domain still applies.
        if wanted.takes_any_literal() {
            inside.push(relations.links(&self.translation.theory.properties, &wanted.property));
        }
        Ok(Set::at_least(wanted.count, Pairs::union(inside)))
    }

    /// The count is undecided for whoever has enough literals of datatypes that we do not know.
    fn note_uncounted(
        &mut self,
        concept: Concept,
        wanted: &Values,
        relations: &Relations,
        snapshot: &dyn Snapshot,
    ) -> Result<()> {
        let stored = relations.values(&self.translation.theory.properties, &wanted.property);
        let unknown =
            Vec::from_iter(stored.filter(|(datatype, _)| !is_known_datatype(datatype)).map(|(_, values)| values));
        if unknown.is_empty() {
            return Ok(());
        }
        self.is_general = false;
        let values = Pairs::union(unknown);
        let uncounted = Set::at_least(1, values.inverse().ending_in(Set::at_least(wanted.count, values.clone())));
        let ids = snapshot.select(&Join { limit: Some(1), ..Join::members(uncounted) })?.column(0);
        if let Some(Term::Literal(literal)) = encoding::terms(snapshot, &ids)?.pop() {
            self.undecided.insert(concept, literal);
        }
        Ok(())
    }

    /// Reads the `literals`, and tests each against the range.
    fn literals_in_range(
        &mut self,
        concept: Concept,
        wanted: &Values,
        literals: Set,
        snapshot: &dyn Snapshot,
    ) -> Result<Set> {
        let ids = snapshot.select(&Join::members(literals))?.column(0);
        let (mut inside, test) = (Vec::new(), RangeTest::new(&wanted.range));
        for (term, id) in encoding::terms(snapshot, &ids)?.into_iter().zip(ids) {
            let Term::Literal(literal) = term else { continue };
            match test.admits(&literal) {
                Some(true) => inside.push(id),
                Some(false) => {}
                None => _ = self.undecided.entry(concept).or_insert(literal),
            }
        }
        Ok(Set::ids(inside))
    }
}
