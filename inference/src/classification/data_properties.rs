//! Which data properties include which, and which are empty. Each is asked of one made-up value.

use std::collections::BTreeSet;

use dlog_translator::logic::{Concept, ConceptKind, RoleKind, Theory};
use dlog_translator::owl::vocabulary::{BOTTOM_DATA_PROPERTY, LITERAL, OWL};
use dlog_translator::owl::{Axiom, EntityKind, Expression, Name, Property};
use dlog_translator::{Hints, PropertyKind, Saturation};

use super::probe::Probe;
use super::taxonomy::Supers;
use crate::{Engine, Result};

fn has_value(property: &str) -> Expression {
    Expression::Some(Property::named(property), Expression::Name(LITERAL.into()).into())
}

pub(super) fn supers(engine: &Engine<'_>, base: &Theory) -> Result<Supers> {
    let is_other = |&(name, kind): &(&Name, PropertyKind)| {
        kind != PropertyKind::Annotation
            && name != BOTTOM_DATA_PROPERTY
            && base.symbols.role(&Property::named(name)).is_none()
    };
    let names: BTreeSet<_> = base.properties.iter().filter(is_other).map(|(name, _)| name.as_str()).collect();
    let stated = |name: &str| {
        base.properties.superproperties(name).into_iter().filter(|sup| names.contains(sup)).map(str::to_owned).collect()
    };
    let mut supers: Supers = names.iter().map(|&name| (name.to_owned(), Some(stated(name)))).collect();
    let data = Vec::from_iter(
        names
            .iter()
            .copied()
            .filter(|name| base.properties.kind(name) == Some(PropertyKind::Data) && !name.starts_with(OWL)),
    );
    if data.is_empty() {
        return Ok(supers);
    }

    // To include another, a property needs values that no fact gives it, and no choice of which.
    let is_forced = |name: &&str| {
        let role = base.symbols.role_of(&RoleKind::Data((*name).to_owned()));
        base.implied_values.iter().any(|implied| base.properties.includes(name, &implied.property))
            || base.value_groups.iter().any(|group| {
                (!group.demands.is_empty() || !base.concluded_nominals.is_empty())
                    && role.is_some_and(|role| group.roles.contains(&role))
            })
    };
    let forced = Vec::from_iter(data.iter().copied().filter(is_forced));
    let asked = data.iter().map(|name| !has_value(name)).chain(forced.iter().map(|name| has_value(name)));
    let applied = engine.theory_with(Hints { asked: asked.collect(), ..Hints::default() }, Saturation::AheadOfTime)?;
    let (symbols, mut probe) = (&applied.theory().symbols, Probe::new(&applied, engine.snapshot)?);
    let mut candidates = Vec::new();
    for &name in &data {
        let having = |sup| Some((symbols.concept(&ConceptKind::Asked(has_value(sup)))?, sup));
        let others = Vec::from_iter(
            forced.iter().copied().filter(|sup| !base.properties.includes(sup, name)).filter_map(having),
        );
        let demand = symbols.concept(&ConceptKind::Concluded(has_value(name)));
        match probe.consequences(demand, |concept| others.iter().any(|other| other.0 == concept))? {
            None => _ = supers.insert(name.to_owned(), None),
            Some(found) => {
                candidates.extend(others.iter().filter(|other| found.contains(&other.0)).map(|other| [name, other.1]))
            }
        }
    }
    for [sub, sup] in included(engine, &candidates)? {
        supers
            .entry(sub.to_owned())
            .and_modify(|above| above.iter_mut().for_each(|above| _ = above.insert(sup.to_owned())));
    }
    Ok(supers)
}

/// Those of the `candidates` whose second property includes their first.
fn included<'a>(engine: &Engine<'_>, candidates: &[[&'a str; 2]]) -> Result<Vec<[&'a str; 2]>> {
    let differences =
        Vec::from_iter(candidates.iter().enumerate().map(|(place, &[sub, sup])| Difference::new(place, sub, sup)));
    let empty = engine.are_empty(&differences)?;
    Ok(candidates.iter().zip(empty).filter_map(|(&pair, is_empty)| is_empty.then_some(pair)).collect())
}

/// A new data property, for the values that two have in common, or that the first has and the second does not.
pub struct Difference {
    name: Name,
    axioms: Vec<Axiom>,
}

impl Difference {
    fn below(number: usize, property: &str, other: impl FnOnce(Property) -> Axiom) -> Self {
        let name = format!("x-dlog:values{number}");
        let own = Property::named(&name);
        let axioms = vec![
            Axiom::Declaration(EntityKind::DataProperty, name.clone()),
            Axiom::SubProperty(own.clone(), Property::named(property)),
            other(own),
        ];
        Self { name, axioms }
    }

    /// For the values of `sub` that are none of `sup`. `number` tells it from others in the same question.
    pub fn new(number: usize, sub: &str, sup: &str) -> Self {
        Self::below(number, sub, |own| Axiom::DisjointProperties(vec![own, Property::named(sup)]))
    }

    /// For the values of both.
    pub fn of_common(left: &str, right: &str) -> Self {
        Self::below(0, left, |own| Axiom::SubProperty(own, Property::named(right)))
    }
}

impl Engine<'_> {
    /// For each of these properties, whether nobody can have a value of it.
    pub fn are_empty(&self, properties: &[Difference]) -> Result<Vec<bool>> {
        if properties.is_empty() {
            return Ok(Vec::new());
        }
        let supposed = properties.iter().flat_map(|property| property.axioms.iter().cloned()).collect();
        let asserted = Vec::from_iter(properties.iter().map(|property| has_value(&property.name)));
        let applied = self
            .theory_with(Hints { supposed, asserted: asserted.clone(), ..Hints::default() }, Saturation::AheadOfTime)?;
        let mut probe = Probe::new(&applied, self.snapshot)?;
        let concepts =
            asserted.into_iter().map(|class| applied.theory().symbols.concept(&ConceptKind::Asserted(class)));
        concepts.map(|concept: Option<Concept>| Ok(probe.consequences(concept, |_| false)?.is_none())).collect()
    }
}
