//! The instances of all classes.

use std::collections::BTreeSet;

use dlog_inference::{Argument, Atom, Query, Scope};
use dlog_translator::owl::{Expression, Name, Property, Term};
use indexmap::IndexSet;

use crate::Result;
use crate::lattice::{Lattice, TOP};
use crate::version::Reading;

/// The variable that these queries have first, and the one that they have second.
pub(crate) fn variables() -> [Argument; 2] {
    ["x", "y"].map(|name| Argument::Variable(name.into()))
}

/// Asks for atoms, and gathers why their rows may not be all.
pub(crate) struct Asker<'a> {
    pub reading: &'a Reading<'a>,
    pub limit: Option<usize>,
    pub doubts: IndexSet<String>,
}

impl<'a> Asker<'a> {
    pub fn new(reading: &'a Reading<'a>, limit: Option<usize>) -> Self {
        Self { reading, limit, doubts: IndexSet::new() }
    }

    /// A row has the terms of its variables, in their order.
    pub fn rows(&mut self, atom: Atom) -> Result<Vec<Vec<Term>>> {
        // The first query compiles the whole ontology, which takes seconds for a large one.
        if !self.reading.version.premises.may_have_individuals() {
            return Ok(Vec::new());
        }
        let head = atom
            .arguments()
            .into_iter()
            .filter_map(|argument| if let Argument::Variable(name) = argument { Some(name.clone()) } else { None });
        let query = Query { head: head.collect(), atoms: vec![atom] };
        let answer = self.reading.ask(&query, &Scope { limit: self.limit, ..Scope::default() })?;
        self.doubts.extend(answer.warnings.into_iter().filter(|_| !answer.complete));
        Ok(answer.rows)
    }

    pub fn instances(&mut self, class: &Name) -> Result<Vec<Term>> {
        let [x, _] = variables();
        Ok(self.rows(Atom::Class(Expression::Name(class.clone()), x))?.into_iter().flatten().collect())
    }

    pub fn pairs(&mut self, property: &Name) -> Result<Vec<Vec<Term>>> {
        let [x, y] = variables();
        self.rows(Atom::Property(Property::named(property), x, y))
    }
}

pub(crate) struct Realisation {
    pub individuals: IndexSet<Term>,
    /// By group of the lattice, places among the individuals.
    members: Vec<BTreeSet<usize>>,
}

/// That an individual is in a group of classes.
pub(crate) struct Membership<'a> {
    pub individual: &'a Term,
    pub group: usize,
    /// Whether it is in no group below.
    pub is_direct: bool,
}

impl Realisation {
    /// A class is not asked for if one above it has no instance.
    pub fn new(lattice: &Lattice<'_>, asker: &mut Asker<'_>) -> Result<Self> {
        let (mut individuals, mut members) = (IndexSet::new(), vec![BTreeSet::new(); lattice.groups.len()]);
        let mut has_members = |group: usize| {
            let Some(class) = lattice.groups[group].first() else { return Ok(false) };
            members[group] = asker.instances(class)?.into_iter().map(|term| individuals.insert_full(term).0).collect();
            Ok(!members[group].is_empty())
        };
        has_members(TOP)?;
        lattice.descend(has_members)?;
        Ok(Self { individuals, members })
    }

    pub fn memberships<'a>(&'a self, lattice: &'a Lattice<'_>) -> impl Iterator<Item = Membership<'a>> {
        self.members.iter().enumerate().flat_map(move |(group, members)| {
            let below = BTreeSet::from_iter(lattice.children[group].iter().flat_map(|&child| &self.members[child]));
            members.iter().map(move |member| Membership {
                individual: &self.individuals[*member],
                group,
                is_direct: !below.contains(member),
            })
        })
    }
}
