//! Which data properties include which, and which are empty. Each is asked of one made-up value.

use std::collections::{BTreeMap, BTreeSet};

use dlog_translator::logic::{Concept, ConceptKind, RoleKind, Theory};
use dlog_translator::owl::vocabulary::{BOTTOM_DATA_PROPERTY, LITERAL, OWL};
use dlog_translator::owl::{Axiom, EntityKind, Expression, Name, Property};
use dlog_translator::{Hints, PropertyKind, PropertyKinds, Saturation};

use super::contexts::Subsumers;
use super::probe::Probe;
use super::taxonomy::Supers;
use crate::{Engine, Result};

fn has_value(property: &str) -> Expression {
    Expression::Some(Property::named(property), Expression::Name(LITERAL.into()).into())
}

/// The concept that demands a value of `property`.
fn demand(theory: &Theory, property: &str) -> Option<Concept> {
    theory.symbols.concept(&ConceptKind::Concluded(has_value(property)))
}

/// The property, if `concept` stands for having a value of one.
fn valued(theory: &Theory, concept: Concept) -> Option<&str> {
    match theory.symbols.concept_kind(concept) {
        ConceptKind::Asked(class @ Expression::Some(property, _)) if *class == has_value(&property.name) => {
            Some(&property.name)
        }
        _ => None,
    }
}

/// The data properties, but for the top and the bottom.
pub(super) struct DataQuestions(Vec<Name>);

/// For each property: those that whoever has a value of it may have to have one of, or `None` if nobody has one.
type Companions = BTreeMap<Name, Option<Vec<Name>>>;

impl DataQuestions {
    pub fn new(kinds: &PropertyKinds) -> Self {
        let names = kinds.iter().map(|(name, _)| name);
        Self(
            names
                .filter(|name| kinds.kind(name) == Some(PropertyKind::Data) && !name.starts_with(OWL))
                .cloned()
                .collect(),
        )
    }

    /// What the theory has to have concepts for.
    pub fn asked(&self) -> impl Iterator<Item = Expression> {
        self.0.iter().flat_map(|name| [!has_value(name), has_value(name)])
    }

    /// For each property, the atom whose subsumers tell its companions.
    pub fn atoms(&self, theory: &Theory) -> impl Iterator<Item = Option<Concept>> {
        self.0.iter().map(|name| demand(theory, name))
    }

    /// Given what was `found` for each of the [`atoms`](Self::atoms). It has all properties that have no role.
    pub fn supers(&self, engine: &Engine<'_>, theory: &Theory, found: Vec<Subsumers>) -> Result<Supers> {
        let (mut supers, forced) = (stated_supers(theory), forced(theory));
        let (mut companions, mut open) = (Companions::new(), Vec::new());
        for (name, subsumers) in self.0.iter().zip(found) {
            match subsumers {
                Subsumers::All => _ = companions.insert(name.clone(), None),
                Subsumers::Between { known, possible } => {
                    let names = known.into_iter().chain(possible).filter_map(|concept| valued(theory, concept));
                    companions.insert(name.clone(), Some(names.map(str::to_owned).collect()));
                }
                Subsumers::AtLeast(_) => open.push(name.as_str()),
            }
        }
        tracing::debug!(open = open.len(), "left data properties to the search");
        companions.extend(by_search(engine, &open, &forced)?);

        let mut candidates = Vec::new();
        for (name, companions) in &companions {
            let Some(companions) = companions else {
                supers.insert(name.clone(), None);
                continue;
            };
            let is_candidate = |sup: &&Name| forced.contains(sup.as_str()) && !theory.properties.includes(sup, name);
            candidates.extend(companions.iter().filter(is_candidate).map(|sup| [name.as_str(), sup]));
        }
        tracing::debug!(candidates = candidates.len(), "left inclusions of data properties to the search");
        for [sub, sup] in included(engine, &candidates)? {
            if let Some(Some(above)) = supers.get_mut(sub) {
                above.insert(sup.to_owned());
            }
        }
        Ok(supers)
    }
}

/// For the properties that have no role, and are not for annotations.
fn stated_supers(theory: &Theory) -> Supers {
    let is_other = |&(name, kind): &(&Name, PropertyKind)| {
        kind != PropertyKind::Annotation
            && name != BOTTOM_DATA_PROPERTY
            && theory.symbols.role(&Property::named(name)).is_none()
    };
    let names: BTreeSet<_> = theory.properties.iter().filter(is_other).map(|(name, _)| name.as_str()).collect();
    let stated = |name: &str| {
        theory
            .properties
            .superproperties(name)
            .into_iter()
            .filter(|sup| names.contains(sup))
            .map(str::to_owned)
            .collect()
    };
    names.iter().map(|&name| (name.to_owned(), Some(stated(name)))).collect()
}

/// To include another, a property needs values that no fact gives it, and no choice of which.
fn forced(theory: &Theory) -> BTreeSet<&str> {
    let implied = theory.implied_values.iter().flat_map(|implied| theory.properties.superproperties(&implied.property));
    let is_of_tbox = |concept: Concept| concept.index() < theory.additions.base_concepts;
    let groups = theory.value_groups.iter().filter(|group| {
        group.demands.iter().any(|demand| is_of_tbox(demand.concept)) || !theory.concluded_nominals.is_empty()
    });
    let in_groups = groups.flat_map(|group| &group.roles).filter_map(|&role| match theory.symbols.role_kind(role) {
        RoleKind::Data(name) => Some(name.as_str()),
        _ => None,
    });
    implied.chain(in_groups).collect()
}

/// The companions of `names` among the `forced` properties.
fn by_search(engine: &Engine<'_>, names: &[&str], forced: &BTreeSet<&str>) -> Result<Companions> {
    if names.is_empty() {
        return Ok(Companions::new());
    }
    let asked = names.iter().map(|name| !has_value(name)).chain(forced.iter().map(|name| has_value(name)));
    let applied = engine.theory_with(Hints { asked: asked.collect(), ..Hints::default() }, Saturation::AheadOfTime)?;
    let (theory, mut probe) = (applied.theory(), Probe::new(&applied, engine.snapshot)?);
    let mut companions = |name: &str| {
        let is_other = |concept| valued(theory, concept).is_some_and(|sup| !theory.properties.includes(sup, name));
        let found = probe.consequences(demand(theory, name), is_other)?;
        let names =
            |found: Vec<Concept>| found.into_iter().filter_map(|its| valued(theory, its)).map(str::to_owned).collect();
        Ok((name.to_owned(), found.map(names)))
    };
    names.iter().map(|name| companions(name)).collect()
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
        let supposed = Vec::from_iter(properties.iter().flat_map(|property| property.axioms.iter().cloned()));
        let classes = Vec::from_iter(properties.iter().map(|property| has_value(&property.name)));
        let known = self.are_empty_by_contexts(&supposed, &classes)?;
        let open =
            Vec::from_iter(properties.iter().zip(&known).filter(|(_, known)| known.is_none()).map(|(open, _)| open));
        let mut searched = self.are_empty_by_search(&open)?.into_iter();
        Ok(known.into_iter().flat_map(|known| known.or_else(|| searched.next())).collect())
    }

    fn are_empty_by_search(&self, properties: &[&Difference]) -> Result<Vec<bool>> {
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
