//! A `WHERE` matches literals by value, and facts are stored by spelling. This finds the facts that it matched.

use dlog_abox_store::{Join, Pairs};
use dlog_inference::stored::encoding::{self, Key, canonical};
use dlog_translator::owl::Term;
use indexmap::IndexMap;
use oxrdf::Triple;
use rustc_hash::FxHashMap;

use crate::version::Reading;
use crate::{Error, Result};

/// `triples`, each with every stored spelling of its literal. If `prefers_exact`, one that is stored as it stands
/// gets no other.
pub(super) fn as_stored(reading: &Reading<'_>, triples: Vec<Triple>, prefers_exact: bool) -> Result<Vec<Triple>> {
    let (mut found, mut by_property) = (Vec::new(), IndexMap::<_, Vec<_>>::new());
    for triple in triples {
        if triple.object.is_literal() {
            by_property.entry(triple.predicate.clone()).or_default().push(triple);
        } else {
            found.push(triple);
        }
    }
    for (property, triples) in by_property {
        let subjects: Vec<_> =
            triples.iter().map(|triple| Term::from(oxrdf::Term::from(triple.subject.clone()))).collect();
        let stored = spellings(reading, property.as_str(), &subjects)?;
        for (triple, subject) in triples.into_iter().zip(subjects) {
            let literal = Term::from(triple.object.clone());
            match stored.get(&(subject, canonical(&literal))) {
                Some(spellings) if !(prefers_exact && spellings.contains(&literal)) => {
                    found.extend(spellings.iter().map(|spelling| Triple { object: spelling.into(), ..triple.clone() }));
                }
                _ => found.push(triple),
            }
        }
    }
    Ok(found)
}

/// The literals that `subjects` have for `property`, by subject and canonical spelling.
fn spellings(reading: &Reading<'_>, property: &str, subjects: &[Term]) -> Result<FxHashMap<(Term, Term), Vec<Term>>> {
    let relations = reading.version.premises.relations.iter();
    let relations = relations.filter(|(key, _)| matches!(key.form(), Key::Value(name, _) if name == property));
    let values = Pairs::union(relations.map(|(_, predicate)| Pairs::stored(predicate)));
    let subjects = encoding::ids(reading.engine.stored, subjects)?.into_iter().flatten().collect();
    let mut found = FxHashMap::<_, Vec<_>>::default();
    encoding::select_terms::<Error>(reading.engine.stored, &Join::pairs(values, Some(subjects)), |row| {
        if let Ok([subject, literal]) = <[Term; 2]>::try_from(row) {
            found.entry((subject, canonical(&literal))).or_default().push(literal);
        }
        Ok(())
    })?;
    Ok(found)
}
