//! Warnings on what a query is likely not to mean: a misspelt name, or a literal of the wrong datatype or language.

use dlog_abox_store::{Join, Pairs, Set};
use dlog_inference::stored::Relations;
use dlog_inference::stored::encoding::{self, Key};
use dlog_inference::{Argument, Atom, Engine, Query};
use dlog_translator::owl::vocabulary::{LANG_STRING, PREFIXES};
use dlog_translator::owl::{Expression, Literal, Name, Property, Term, misspelling};
use dlog_values::Datatype;
use indexmap::IndexSet;

use crate::names::{Names, Sort};
use crate::{Error, Result};

/// So many values of a property are read, to see which languages it has.
const SAMPLE: usize = 20;
/// So many literals of a query are looked into.
const MAX_LITERALS: usize = 5;

/// A literal that a query wants a property to have.
#[derive(Clone)]
pub(crate) struct Sought {
    pub property: Name,
    pub literal: Literal,
}

pub(crate) fn literals_in(query: &Query) -> Vec<Sought> {
    let mut found = Vec::new();
    let mut add = |property: &Property, value: &Term| {
        if let Term::Literal(literal) = value {
            found.push(Sought { property: property.name.clone(), literal: literal.clone() });
        }
    };
    for atom in &query.atoms {
        match atom {
            Atom::Property(property, _, Argument::Constant(value)) => add(property, value),
            Atom::Property(..) => {}
            Atom::Class(class, _) => class.walk(&mut |part| {
                if let Expression::HasValue(property, value) = part {
                    add(property, value);
                }
            }),
        }
    }
    found
}

/// For a query that has found nothing.
pub(crate) fn of_literals(sought: &[Sought], engine: &Engine<'_>) -> Result<Vec<String>> {
    sought.iter().take(MAX_LITERALS).filter_map(|sought| of_literal(sought, engine).transpose()).collect()
}

fn of_literal(Sought { property, literal }: &Sought, engine: &Engine<'_>) -> Result<Option<String>> {
    let may_equal = |datatype: &str| match (Datatype::named(datatype), Datatype::named(&literal.datatype)) {
        _ if datatype == LANG_STRING || literal.language.is_some() => false,
        (Some(own), Some(other)) => own.space() == other.space(),
        _ => datatype == literal.datatype,
    };
    let all = Vec::from_iter(engine.premises.relations.values(engine.premises.kinds(), property));
    let others = Vec::from_iter(all.iter().filter(|(datatype, _)| !may_equal(datatype)));
    if others.is_empty() {
        return Ok(None);
    }
    engine.stored.hold()?;
    let mut alike = IndexSet::new();
    for (datatype, values) in &others {
        if *datatype != LANG_STRING {
            alike.insert(Literal::typed(&literal.value, *datatype));
            continue;
        }
        let tags = first_values(values.clone(), engine)?.into_iter().filter_map(|value| value.language);
        alike.extend(tags.map(|tag| Literal::tagged(&literal.value, &tag)));
    }
    let has_own_language = alike.shift_remove(literal);
    let ids = encoding::ids(engine.stored, &Vec::from_iter(alike.into_iter().map(Term::Literal)))?;
    let values = Pairs::union(others.iter().map(|(_, values)| values.clone()));
    let found = first_values(values.ending_in(Set::ids(ids.into_iter().flatten().collect())), engine)?;
    let property = Property::named(property);
    Ok(match found.first() {
        Some(near) => {
            let difference =
                if near.language.is_some() || literal.language.is_some() { "language" } else { "datatype" };
            Some(format!("{literal} does not match {near}, a value of {property} with another {difference}"))
        }
        None if others.len() == all.len() && !has_own_language => {
            let kind = |datatype: &Name| {
                if datatype == LANG_STRING {
                    "a language tag".into()
                } else {
                    format!("the datatype {}", Expression::Name(datatype.clone()))
                }
            };
            let kinds = IndexSet::<String>::from_iter(others.iter().map(|(datatype, _)| kind(datatype)));
            Some(format!(
                "{literal} matches no value of {property}, as those have {}",
                Vec::from_iter(kinds).join(" or ")
            ))
        }
        None => None,
    })
}

fn first_values(values: Pairs, engine: &Engine<'_>) -> Result<Vec<Literal>> {
    let (join, mut found) = (Join { limit: Some(SAMPLE), ..Join::pairs(values, None) }, Vec::new());
    encoding::select_terms::<Error>(engine.stored, &join, |mut row| {
        found.extend(row.pop().and_then(|value| if let Term::Literal(literal) = value { Some(literal) } else { None }));
        Ok(())
    })?;
    Ok(found)
}

/// For a name in SPARQL, where one that is unknown is no error.
pub(crate) fn of_name(sort: Sort, name: &str, names: &Names, relations: &Relations) -> Option<String> {
    if let Some(slip) = misspelling(name) {
        return Some(slip);
    }
    let is_of_name = |key: &Key| match key.form() {
        Key::Link(own) | Key::Value(own, _) | Key::Member(Expression::Name(own)) => own == name,
        _ => false,
    };
    let is_reserved = PREFIXES.iter().any(|(_, namespace)| name.starts_with(namespace));
    if is_reserved || names.has(sort, name) || relations.iter().any(|(key, _)| is_of_name(key)) {
        return None;
    }
    let meant = names.likely_meant(sort, name)?;
    Some(format!("nothing mentions the {} <{name}>; did you mean <{meant}>?", sort.noun()))
}
