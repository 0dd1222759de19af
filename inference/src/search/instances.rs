//! Finds the clause instances that an interpretation does not satisfy.

use dlog_abox_store::{Id, TermKind};
use dlog_translator::logic::{Concept, Lit, Spoke};

use super::agenda::Agenda;
use super::interpretation::Interpretation;
use crate::Result;
use crate::clause_index::Item;
use crate::ground::{GroundAtom, GroundLiteral, Instance, Task, about, different_representatives};
use crate::stored::Lookups;
use crate::stored::unstored::is_spare;

impl Interpretation<'_> {
    /// Adds to `found` what the truth of a literal leaves unsatisfied, and to `agenda` the checks
    /// that are better made once for many changes.
    pub fn follow(
        &self,
        GroundLiteral { atom, sign }: GroundLiteral,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
        agenda: &mut Agenda,
    ) -> Result<()> {
        let index = &*self.index;
        // A spare nominal is in the model from the first that is said of it.
        for spare in atom.individuals().into_iter().filter(|&id| is_spare(id)) {
            index.for_everyone.iter().chain([&Item::Equality]).for_each(|&item| agenda.delay(Task::Check(item, spare)));
        }
        match atom {
            _ if let Some(ends) = self.as_equation(atom) => return self.follow_equation(ends, sign, lookups, agenda),
            GroundAtom::Class(concept, x) => self.follow_class(concept, sign, x, lookups, found, agenda)?,
            GroundAtom::Edge(role, x, y) => {
                for (role, centre, neighbour) in [(role, x, y), (role.inverse(), y, x)] {
                    for &item in index.on_edge.get(&(role, !sign)).into_iter().flatten() {
                        match item {
                            // Its other orientation is met from the other end, so one of the two will do.
                            Item::Clause(_) if !index.counts(item) && role.is_inverse() => {}
                            Item::Clause(place) if !index.counts(item) => {
                                self.check_clause(place, centre, Some(neighbour), lookups, found)?
                            }
                            _ => self.recount(item, centre, Some(neighbour), agenda),
                        }
                    }
                }
            }
        }
        if self.may_change_star(atom) {
            let centres = atom.individuals().into_iter().filter(|id| id.kind() != TermKind::Literal);
            centres.for_each(|centre| agenda.delay(Task::Check(Item::Stars, centre)));
        }
        Ok(())
    }

    fn follow_class(
        &self,
        concept: Concept,
        sign: bool,
        x: Id,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
        agenda: &mut Agenda,
    ) -> Result<()> {
        let (index, falsified) = (&*self.index, concept.lit(!sign));
        for &item in index.at_centre.get(&falsified).into_iter().flatten() {
            if index.counts(item) { self.recount(item, x, None, agenda) } else { self.check(item, x, lookups, found)? }
        }
        for &(item, role) in index.at_neighbour.get(&falsified).into_iter().flatten() {
            for &centre in self.all_neighbours(role.inverse(), x, lookups)?.iter() {
                self.recount(item, centre, Some(x), agenda);
            }
        }
        self.follow_for_nominals(falsified, x, lookups, agenda)?;
        // A spare nominal holds of its own individual by no fact.
        if index.is_nominal(concept) && (sign || is_spare(x)) {
            agenda.delay(Task::Check(Item::Equality, x));
        }
        self.check_likeness(x, Some(concept), lookups, found)
    }

    /// The neighbour is the one that has changed, unless the centre has.
    fn recount(&self, item: Item, centre: Id, neighbour: Option<Id>, agenda: &mut Agenda) {
        if let Some(neighbour) = neighbour
            && let Some(counted) = self.hubs.borrow_mut().get_mut(&(item, centre))
        {
            counted.push(neighbour);
        }
        agenda.delay(Task::Check(item, centre));
    }

    /// Adds to `found` unsatisfied instances of `item` at `centre`: all of a unary or edge clause,
    /// and otherwise at least one, if there is any.
    pub fn check(&self, item: Item, centre: Id, lookups: &mut Lookups<'_>, found: &mut Vec<Instance>) -> Result<()> {
        match item {
            Item::Clause(place) => self.check_clause(place, centre, None, lookups, found),
            Item::AtMost(place) => self.check_bound(place, centre, lookups, found),
            Item::Stars => self.check_stars(centre, lookups, found),
            Item::NominalStars => self.check_nominal_stars(lookups, found),
            Item::Values(place) => self.check_values(place, centre, lookups, found),
            Item::Rule(place, variable) => self.check_rule(place, variable, centre, lookups, found),
            Item::Equality => self.check_equality(centre, lookups, found),
            Item::Likeness => self.check_likeness(centre, None, lookups, found),
        }
    }

    fn check_clause(
        &self,
        place: usize,
        centre: Id,
        only: Option<Id>,
        lookups: &mut Lookups<'_>,
        found: &mut Vec<Instance>,
    ) -> Result<()> {
        let (clause, item) = (&self.index.clauses[place], Item::Clause(place));
        if self.is_blocked(place) || self.any_holds(about_all(&clause.centre, centre), lookups)? {
            return Ok(());
        }
        if let [spoke] = &clause.spokes[..]
            && let [role] = spoke.requires[..]
        {
            // Where the role is told, finding the neighbour has tested it.
            let is_tested = only.is_none() && !self.extensions.translation.is_derivable(role);
            let neighbours =
                only.map_or_else(|| self.neighbours_against(spoke, centre, lookups), |only| Ok([only].into()))?;
            for &y in neighbours.iter() {
                let unlinked = GroundAtom::edge(role, centre, y).is(false);
                if !self.any_holds(beside_edge(spoke, centre, y).chain((!is_tested).then_some(unlinked)), lookups)? {
                    found.push(Instance::of(
                        item,
                        centre,
                        about_all(&clause.centre, centre).chain(beside_edge(spoke, centre, y)).chain([unlinked]),
                    ));
                }
            }
            return Ok(());
        }

        let mut candidates = Vec::new();
        for spoke in &clause.spokes {
            // However the other spokes are filled, one of that many is left for this one.
            let enough = if clause.spokes.len() > 1 { clause.spokes.len() } else { usize::MAX };
            let open = self.violating(spoke, centre, only, enough, lookups)?;
            if open.is_empty() {
                return Ok(());
            }
            candidates.push(open);
        }
        let choices = match candidates.as_slice() {
            [open] => open.iter().map(|&y| vec![y]).collect(),
            _ => Vec::from_iter(different_representatives(&candidates)),
        };
        for neighbours in choices {
            let mut literals = Vec::from_iter(about_all(&clause.centre, centre));
            for (spoke, &y) in clause.spokes.iter().zip(&neighbours) {
                literals.extend(self.spoke_literals(spoke, centre, y, lookups)?.unwrap_or_default());
            }
            found.push(Instance::of(item, centre, literals.into_iter().chain(self.equations(&neighbours))));
        }
        Ok(())
    }

    /// The representatives of up to `enough` neighbours that do not satisfy `spoke`.
    fn violating(
        &self,
        spoke: &Spoke,
        centre: Id,
        only: Option<Id>,
        enough: usize,
        lookups: &mut Lookups<'_>,
    ) -> Result<Vec<Id>> {
        let fixed = spoke.requires.iter().find_map(|&role| self.extensions.fixed_end(role, centre));
        let neighbours = match only.or(fixed) {
            Some(only) => [only].into(),
            None if self.ids_of(centre, lookups)?.is_some() => {
                self.all_neighbours(spoke.requires[0], centre, lookups)?
            }
            None => self.neighbours_against(spoke, centre, lookups)?,
        };
        let mut open = Vec::new();
        for &y in neighbours.iter() {
            let y = self.representative(y, lookups)?;
            if (enough == usize::MAX || !open.contains(&y))
                && !self.any_holds(beside_edge(spoke, centre, y), lookups)?
                && self.spoke_literals(spoke, centre, y, lookups)?.is_some()
            {
                open.push(y);
            }
            if open.len() == enough {
                break;
            }
        }
        Ok(open)
    }

    /// The literals of `spoke` about two individuals, unless one of the roles that it requires plainly does not join them.
    pub(super) fn spoke_literals(
        &self,
        spoke: &Spoke,
        centre: Id,
        y: Id,
        lookups: &mut Lookups<'_>,
    ) -> Result<Option<Vec<GroundLiteral>>> {
        let mut literals = Vec::from_iter(beside_edge(spoke, centre, y));
        for &role in &spoke.requires {
            let Some(atoms) = self.why_linked(role, centre, y, lookups)? else { return Ok(None) };
            literals.extend(atoms.into_iter().map(|atom| atom.is(false)));
        }
        Ok(Some(literals))
    }
}

pub(super) fn about_all(lits: &[Lit], individual: Id) -> impl Iterator<Item = GroundLiteral> {
    lits.iter().map(move |&lit| about(lit, individual))
}

/// The literals of a spoke, without the roles that it requires.
fn beside_edge(spoke: &Spoke, centre: Id, neighbour: Id) -> impl Iterator<Item = GroundLiteral> {
    about_all(&spoke.classes, neighbour)
        .chain(spoke.concludes.iter().map(move |&role| GroundAtom::edge(role, centre, neighbour).is(true)))
}
