//! The statements that an inferred ontology gains, and those that it loses.

use dlog_inference::stored::encoding::Key;
use dlog_inference::summarised;
use dlog_translator::Statement;
use dlog_translator::owl::vocabulary::{NOTHING, OWL, RDFS, SAME_AS, THING};
use dlog_translator::owl::{Axiom, Expression, Fact, Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Inferences;
use crate::Result;
use crate::lattice::{BOTTOM, Lattice, TOP};
use crate::realisation::{Asker, Realisation};
use crate::verbatim::select_triples;
use crate::version::{Layer, Reading};

pub(super) struct Conclusions {
    /// Whether what is stated is written too. Nothing of that is then among those `added`.
    pub with_stated: bool,
    pub added: Vec<Statement>,
    /// The stated subclass axioms that are left out, each as its two names.
    redundant: FxHashSet<[Name; 2]>,
    pub doubts: Vec<String>,
    pub remarks: Vec<String>,
}

fn class(name: &str) -> Expression {
    Expression::Name(name.to_owned())
}

impl Conclusions {
    pub fn new(layer: &Layer<'_>, reading: &Reading<'_>, wanted: Inferences) -> Result<Self> {
        let (hierarchy, axioms) = (reading.hierarchy()?, &reading.version.premises.tbox.axioms);
        let lattice = Lattice::new(&hierarchy.classes);
        let stated = FxHashSet::from_iter(axioms.iter().filter(|_| wanted.stated));
        let inferred = class_axioms(&lattice, wanted).into_iter().filter(|axiom| !stated.contains(axiom));
        let mut added = Vec::from_iter(inferred.map(Statement::Axiom));

        let (mut asker, mut facts) = (Asker::new(reading, None), Vec::new());
        asker.doubts.extend(hierarchy.warnings.iter().cloned());
        if wanted.types {
            for membership in
                Realisation::new(&lattice, &mut asker)?.memberships(&lattice).filter(|membership| membership.is_direct)
            {
                facts.extend(
                    lattice.groups[membership.group]
                        .iter()
                        .map(|name| Fact::Member(class(name), membership.individual.clone())),
                );
            }
        }
        let same_as = SAME_AS.to_owned();
        let properties = hierarchy.properties.nodes.iter().flat_map(|node| &node.names).filter(|_| wanted.values);
        let properties =
            properties.chain((wanted.equivalences && reading.version.note.no_unique_names).then_some(&same_as));
        for property in properties {
            let pairs = asker.pairs(property)?.into_iter().filter_map(|row| <[Term; 2]>::try_from(row).ok());
            facts.extend(
                pairs
                    .filter(|[one, other]| property != SAME_AS || one < other)
                    .map(|[subject, object]| Fact::Link(property.clone(), subject, object)),
            );
        }
        if wanted.stated {
            facts = layer.open_stated(|stated| unstated(facts, stated))?;
        }
        added.extend(facts.into_iter().map(Statement::Fact));
        added.sort_unstable();

        let annotated = annotated_subclass_axioms(reading)?;
        let redundant = axioms
            .iter()
            .filter(|_| wanted.subclasses)
            .filter_map(|axiom| redundant(axiom, &lattice, wanted))
            .filter(|names| !annotated.contains(names))
            .collect();
        let count = hierarchy.classes.unsatisfiable.len();
        let remarks = (count > 0)
            .then(|| format!("it has unsatisfiable classes, {count} in all; `dlog check` lists them"))
            .into_iter()
            .collect();
        Ok(Self { with_stated: wanted.stated, added, redundant, doubts: summarised(asker.doubts), remarks })
    }

    pub fn is_redundant(&self, sub: &str, sup: &str) -> bool {
        !self.redundant.is_empty() && self.redundant.contains(&[sub.to_owned(), sup.to_owned()])
    }
}

fn class_axioms(lattice: &Lattice<'_>, wanted: Inferences) -> Vec<Axiom> {
    let mut axioms = Vec::new();
    for (group, names) in lattice.groups.iter().enumerate() {
        let parents = match group {
            TOP => Vec::new(),
            BOTTOM => vec![NOTHING.to_owned()],
            _ => lattice.parents[group].iter().flat_map(|&parent| lattice.classes_at(parent)).collect(),
        };
        for (place, name) in names.iter().enumerate() {
            if wanted.subclasses {
                axioms.extend(parents.iter().map(|parent| Axiom::SubClass(class(name), class(parent))));
            }
            let equivalents = match group {
                TOP => vec![THING],
                BOTTOM if wanted.subclasses => Vec::new(),
                BOTTOM => vec![NOTHING],
                _ => names[place + 1..].iter().map(String::as_str).collect(),
            };
            // A stated one has its sides in this order.
            let equivalence = |other: &str| {
                Axiom::EquivalentClasses(class(name.as_str().min(other)), class(name.as_str().max(other)))
            };
            axioms.extend(equivalents.into_iter().filter(|_| wanted.equivalences).map(equivalence));
        }
    }
    axioms
}

/// Its two names, if `axiom` is a subclass axiom that follows from the inferred ones and is none of them.
fn redundant(axiom: &Axiom, lattice: &Lattice<'_>, wanted: Inferences) -> Option<[Name; 2]> {
    let Axiom::SubClass(Expression::Name(sub), Expression::Name(sup)) = axiom else { return None };
    let (below, above) = (lattice.place_of_class(sub)?, lattice.place_of_class(sup)?);
    let is_implied = if below == above { wanted.equivalences } else { !lattice.parents[below].contains(&above) };
    (is_implied && below != BOTTOM).then(|| [sub.clone(), sup.clone()])
}

/// The two names of each. Such an axiom stays even if it is redundant, or its annotations would be lost.
fn annotated_subclass_axioms(reading: &Reading<'_>) -> Result<FxHashSet<[Name; 2]>> {
    let named = |part: &str| -> Result<FxHashMap<Term, Name>> {
        let (wanted, mut found) = (Key::Link(format!("{OWL}annotated{part}")).verbatim(), FxHashMap::default());
        for (key, rows) in reading.version.premises.relations.iter().filter(|(key, _)| **key == wanted) {
            select_triples(reading.engine.stored, key, rows, None, &mut |triple| {
                if let Term::Named(name) = triple.object {
                    found.insert(triple.subject, name);
                }
                Ok(())
            })?;
        }
        Ok(found)
    };
    let (sources, properties, targets) = (named("Source")?, named("Property")?, named("Target")?);
    Ok(properties
        .iter()
        .filter(|(_, property)| property.strip_prefix(RDFS) == Some("subClassOf"))
        .filter_map(|(node, _)| Some([sources.get(node)?.clone(), targets.get(node)?.clone()]))
        .collect())
}

/// Those of `facts` that `stated` lacks.
fn unstated(mut facts: Vec<Fact>, stated: &Reading<'_>) -> Result<Vec<Fact>> {
    let predicate = |fact: &Fact| match fact {
        Fact::Member(Expression::Name(name), _) => Some((name.clone(), true)),
        Fact::Link(name, ..) => Some((name.clone(), false)),
        _ => None,
    };
    let (mut asker, mut known) = (Asker::new(stated, None), FxHashSet::default());
    for (name, is_class) in FxHashSet::from_iter(facts.iter().filter_map(predicate)) {
        if is_class {
            known.extend(asker.instances(&name)?.into_iter().map(|individual| Fact::Member(class(&name), individual)));
        } else {
            let pairs = asker.pairs(&name)?.into_iter().filter_map(|row| <[Term; 2]>::try_from(row).ok());
            known.extend(pairs.map(|[subject, object]| Fact::Link(name.clone(), subject, object)));
        }
    }
    facts.retain(|fact| !known.contains(fact));
    Ok(facts)
}
