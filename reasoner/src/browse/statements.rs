//! Gathers the statements about one name, under their headings.

use dlog_abox_store::{Join, Pairs};
use dlog_inference::stored::encoding::{self, Key};
use dlog_inference::{Argument, Atom, Hierarchy};
use dlog_translator::owl::vocabulary::SAME_AS;
use dlog_translator::owl::{Axiom, Expression, Fact, Name, Property, Term};
use dlog_translator::{PropertyKind, Statement};
use indexmap::IndexMap;

use crate::lattice::{BOTTOM, Lattice, TOP};
use crate::names::Sort;
use crate::realisation::{Asker, variables};
use crate::verbatim::select_facts;
use crate::version::Reading;
use crate::{Error, Result};

/// In the order of a page.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Heading {
    Annotations,
    Equivalents,
    Superclasses,
    Superproperties,
    Axioms,
    Subclasses,
    Subproperties,
    Instances,
    Pairs,
    Types,
    Values,
    LinksToIt,
    Uses,
}

impl Heading {
    pub fn title(self) -> &'static str {
        match self {
            Self::Annotations => "Annotations",
            Self::Equivalents => "Equivalent to",
            Self::Superclasses => "Superclasses",
            Self::Superproperties => "Superproperties",
            Self::Axioms => "Other axioms",
            Self::Subclasses => "Subclasses",
            Self::Subproperties => "Subproperties",
            Self::Instances => "Instances",
            Self::Pairs => "Pairs",
            Self::Types => "Types",
            Self::Values => "Values",
            Self::LinksToIt => "Links to it",
            Self::Uses => "Used in",
        }
    }
}

pub(super) struct Gatherer<'a> {
    name: &'a Name,
    reading: &'a Reading<'a>,
    /// So many rows are read for one class or property.
    limit: usize,
    /// Each statement, with whether it is stated.
    pub found: IndexMap<Heading, IndexMap<Statement, bool>>,
}

fn class(name: &str) -> Expression {
    Expression::Name(name.to_owned())
}

impl<'a> Gatherer<'a> {
    pub fn new(name: &'a Name, reading: &'a Reading<'a>, limit: usize) -> Self {
        Self { name, reading, limit, found: IndexMap::new() }
    }

    fn add(&mut self, heading: Heading, statement: Statement, is_stated: bool) {
        *self.found.entry(heading).or_default().entry(statement).or_default() |= is_stated;
    }

    fn is(&self, sort: Sort) -> bool {
        self.reading.version.names().has(sort, self.name)
    }

    pub fn add_stated_axioms(&mut self) {
        let name = self.name;
        let (is_it, is_own) = (
            |class: &Expression| matches!(class, Expression::Name(own) if own == name),
            |property: &Property| property.name == *name,
        );
        for axiom in &self.reading.version.premises.tbox.axioms {
            let mut is_mentioned = false;
            axiom.mentions(&mut |mention| is_mentioned |= mention.name() == Some(name));
            let heading = match axiom {
                Axiom::Declaration(..) => continue,
                _ if !is_mentioned => continue,
                Axiom::SubClass(sub, _) if is_it(sub) => Heading::Superclasses,
                Axiom::SubClass(_, sup) if is_it(sup) => Heading::Subclasses,
                Axiom::SubProperty(sub, _) if is_own(sub) => Heading::Superproperties,
                Axiom::SubProperty(_, sup) | Axiom::Chain(_, sup) if is_own(sup) => Heading::Subproperties,
                Axiom::EquivalentClasses(left, right) if is_it(left) || is_it(right) => Heading::Equivalents,
                Axiom::EquivalentProperties(left, right) if left.inverse == right.inverse => Heading::Equivalents,
                Axiom::Domain(property, _) | Axiom::Range(property, _) if !is_own(property) => Heading::Uses,
                Axiom::Chain(..) | Axiom::Rule(..) => Heading::Uses,
                _ if axiom.expressions().into_iter().any(is_it) || axiom.properties().into_iter().any(is_own) => {
                    Heading::Axioms
                }
                _ => Heading::Uses,
            };
            self.add(heading, Statement::Axiom(axiom.clone()), true);
        }
    }

    /// Returns whether it is an individual.
    pub fn add_stated_facts(&mut self) -> Result<bool> {
        let (name, engine, limit) = (self.name, &self.reading.engine, Some(self.limit));
        let ids = Vec::from_iter(encoding::ids(engine.stored, &[Term::Named(name.clone())])?.into_iter().flatten());
        let is_individual = !engine.individuals_among(ids.clone())?.is_empty();
        for (key, rows) in engine.premises.relations.iter().filter(|(key, _)| !key.is_derived()) {
            let (is_own, is_annotation) = match key {
                Key::Link(own) | Key::Value(own, _) | Key::NoLink(own) => (
                    own == name,
                    engine.premises.kinds().kind(own).map_or(!is_individual, |kind| kind == PropertyKind::Annotation),
                ),
                _ => (*key == Key::Member(class(name)), false),
            };
            let is_class = matches!(key, Key::Member(_));
            let mut select = |heading, subjects| {
                select_facts(engine.stored, key, rows, subjects, limit, &mut |fact| {
                    if !matches!(&fact, Fact::Member(class, _) if class.is_thing()) || is_own {
                        self.add(heading, Statement::Fact(fact), true);
                    }
                    Ok(())
                })
            };
            if is_own {
                select(if is_class { Heading::Instances } else { Heading::Pairs }, None)?;
            }
            if is_annotation && !ids.is_empty() {
                select(Heading::Annotations, Some(&ids))?;
            } else if is_individual {
                select(if is_class { Heading::Types } else { Heading::Values }, Some(&ids))?;
            }
            if is_individual
                && !is_annotation
                && let Key::Link(property) = key
            {
                let join = Join { limit, ..Join::pairs(Pairs::stored(rows).inverse(), Some(ids.clone())) };
                encoding::select_terms::<Error>(engine.stored, &join, |row| {
                    if let Ok([object, subject]) = <[Term; 2]>::try_from(row) {
                        self.add(
                            Heading::LinksToIt,
                            Statement::Fact(Fact::Link(property.clone(), subject, object)),
                            true,
                        );
                    }
                    Ok(())
                })?;
            }
        }
        Ok(is_individual)
    }

    pub fn add_inferred(&mut self, hierarchy: &Hierarchy, is_individual: bool, asker: &mut Asker<'_>) -> Result<()> {
        let (name, classes, properties) =
            (self.name, Lattice::new(&hierarchy.classes), Lattice::new(&hierarchy.properties));
        if let Some(place) = classes.place_of_class(name) {
            let relatives =
                |places: &[usize]| Vec::from_iter(places.iter().flat_map(|&place| classes.classes_at(place)));
            let above = if place == BOTTOM {
                vec![Expression::nothing()]
            } else {
                relatives(&classes.parents[place]).iter().map(|sup| class(sup)).collect()
            };
            above
                .into_iter()
                .filter(|sup| !sup.is_thing() && *sup != class(name))
                .for_each(|sup| self.infer(Heading::Superclasses, Axiom::SubClass(class(name), sup)));
            let children = Vec::from_iter(classes.children[place].iter().copied().filter(|&child| child != BOTTOM));
            relatives(&children)
                .iter()
                .for_each(|sub| self.infer(Heading::Subclasses, Axiom::SubClass(class(sub), class(name))));
            for other in relatives(&[place]).iter().filter(|&other| other != name && place != BOTTOM) {
                self.infer(
                    Heading::Equivalents,
                    Axiom::EquivalentClasses(class(name.min(other)), class(name.max(other))),
                );
            }

            for individual in asker.instances(name)? {
                self.add(Heading::Instances, Statement::Fact(Fact::Member(class(name), individual)), false);
            }
        }
        if let Some(place) = properties.place(name).filter(|&place| place != BOTTOM) {
            let relatives = |places: &[usize]| {
                Vec::from_iter(
                    places.iter().filter(|&&place| place != BOTTOM).flat_map(|&place| properties.groups[place]),
                )
            };
            let below = |sub: &Name, sup: &Name| Axiom::SubProperty(Property::named(sub), Property::named(sup));
            relatives(&properties.parents[place])
                .into_iter()
                .for_each(|sup| self.infer(Heading::Superproperties, below(name, sup)));
            relatives(&properties.children[place])
                .into_iter()
                .for_each(|sub| self.infer(Heading::Subproperties, below(sub, name)));
            for other in relatives(&[place]).into_iter().filter(|&other| other != name) {
                self.infer(
                    Heading::Equivalents,
                    Axiom::EquivalentProperties(Property::named(name.min(other)), Property::named(name.max(other))),
                );
            }
        }
        if self.is(Sort::Property) {
            self.add_links(Heading::Pairs, name, variables(), asker)?;
        }
        if is_individual { self.add_inferred_facts(&classes, &properties, asker) } else { Ok(()) }
    }

    fn infer(&mut self, heading: Heading, axiom: Axiom) {
        self.add(heading, Statement::Axiom(axiom), false);
    }

    fn add_inferred_facts(
        &mut self,
        classes: &Lattice<'_>,
        properties: &Lattice<'_>,
        asker: &mut Asker<'_>,
    ) -> Result<()> {
        let (individual, [x, _]) = (Term::Named(self.name.clone()), variables());
        let itself = Argument::Constant(individual.clone());
        let types = classes.descend(|group| {
            Ok(!asker.rows(Atom::Class(class(&classes.groups[group][0]), itself.clone()))?.is_empty())
        })?;
        for name in types.into_iter().flat_map(|group| classes.groups[group]) {
            self.add(Heading::Types, Statement::Fact(Fact::Member(class(name), individual.clone())), false);
        }
        for (heading, ends) in
            [(Heading::Values, [itself.clone(), x.clone()]), (Heading::LinksToIt, [x.clone(), itself.clone()])]
        {
            properties.descend(|group| {
                let counts = properties.groups[group]
                    .iter()
                    .map(|property| self.add_links(heading, property, ends.clone(), asker));
                Ok(counts.sum::<Result<usize>>()? > 0)
            })?;
        }
        properties.groups[TOP].iter().try_for_each(|property| {
            self.add_links(Heading::Values, property, [itself.clone(), x.clone()], asker).map(drop)
        })?;
        self.add_links(Heading::Equivalents, &SAME_AS.to_owned(), [itself, x], asker).map(drop)
    }

    /// Returns how many there are.
    fn add_links(
        &mut self,
        heading: Heading,
        property: &Name,
        ends: [Argument; 2],
        asker: &mut Asker<'_>,
    ) -> Result<usize> {
        let [subject, object] = ends.clone();
        let rows = asker.rows(Atom::Property(Property::named(property), subject, object))?;
        for row in &rows {
            let mut row = row.iter();
            let terms =
                ends.each_ref().map(|end| if let Argument::Constant(term) = end { Some(term) } else { row.next() });
            if let [Some(subject), Some(object)] = terms
                && (property != SAME_AS || subject != object)
            {
                self.add(
                    heading,
                    Statement::Fact(Fact::Link(property.clone(), subject.clone(), object.clone())),
                    false,
                );
            }
        }
        Ok(rows.len())
    }
}
