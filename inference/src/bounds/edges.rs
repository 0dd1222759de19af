//! Bounds on the pairs in a role.

use dlog_abox_store::{Id, Pairs, Set};
use dlog_translator::logic::{ConceptKind, Group, PathAlgebra, Role};

use super::Bounds;
use crate::extensions::Extensions;
use crate::model::{Source, Truth};
use crate::stored::unstored::made_up;

/// Reads the edges that are told, and those that a model adds.
pub(crate) struct Edges<'a> {
    extensions: &'a Extensions,
    /// Without one, nothing that takes a whole model may bear on the roles.
    source: Option<&'a Source>,
    /// The different ids that are one individual, each pair both ways round.
    pub same: Bounds<Pairs>,
}

/// Builds paths, along which each individual may go by any of its ids.
struct Paths<'a, F> {
    edges: F,
    same: &'a Pairs,
}

impl<F: Fn(Role) -> Pairs> PathAlgebra for Paths<'_, F> {
    type Path = Pairs;

    fn stored(&self, role: Role) -> Pairs {
        (self.edges)(role)
    }

    fn union(&self, paths: Vec<Pairs>) -> Pairs {
        Pairs::union(paths)
    }

    fn then(&self, first: Pairs, second: Pairs) -> Pairs {
        to_all_ids(first, self.same).then(second)
    }

    fn closure(&self, path: Pairs) -> Pairs {
        to_all_ids(path, self.same).closure()
    }
}

fn to_all_ids(pairs: Pairs, same: &Pairs) -> Pairs {
    Pairs::union([pairs.clone().then(same.clone()), pairs])
}

fn from_all_ids(pairs: Pairs, same: &Pairs) -> Pairs {
    Pairs::union([same.clone().then(pairs.clone()), pairs])
}

impl<'a> Edges<'a> {
    pub fn new(extensions: &'a Extensions, source: Option<&'a Source>) -> Self {
        let mut this = Self { extensions, source, same: Bounds::exact(Pairs::empty()) };
        if let (Some(same), Some(_)) = (extensions.translation.theory.same, source) {
            this.same = this.derived(same).map(|edges| Pairs::union([edges.inverse(), edges]).closure());
        }
        this
    }

    /// Whether the model joins any two individuals.
    pub fn has_joined(&self) -> bool {
        !self.same.upper.is_empty()
    }

    /// The edges that are not told.
    pub fn derived(&self, role: Role) -> Bounds<Pairs> {
        let Some(source) = self.source.filter(|_| self.extensions.translation.is_derivable(role)) else {
            let is_exact = !self.extensions.translation.is_derivable(role);
            let upper = if is_exact { Pairs::empty() } else { self.extensions.possible(role).clone() };
            return Bounds { lower: Pairs::empty(), upper, is_exact };
        };
        let [lower, supposed] = [Truth::Certain, Truth::Supposed].map(|truth| source.edges(role, truth));
        Bounds { is_exact: supposed.is_empty(), upper: Pairs::union([lower.clone(), supposed]), lower }
    }

    /// The edges that clauses see, each between the ids that it was told or derived for.
    pub fn direct(&self, role: Role) -> Bounds<Pairs> {
        self.derived(role).map(|derived| Pairs::union([self.extensions.told(role).clone(), derived]))
    }

    /// `pairs`, from every id of their first individual.
    pub fn for_all_subjects(&self, pairs: Bounds<Pairs>) -> Bounds<Pairs> {
        pairs.with(&self.same, from_all_ids)
    }

    /// `pairs`, between all ids of their individuals.
    pub fn between_all_ids(&self, pairs: Bounds<Pairs>) -> Bounds<Pairs> {
        self.for_all_subjects(pairs.with(&self.same, to_all_ids))
    }

    /// `set`, with all ids of its members.
    pub fn with_all_ids(&self, set: Bounds) -> Bounds {
        set.with(&self.same, |set, same| Set::union([Set::at_least(1, same.clone().ending_in(set.clone())), set]))
    }

    /// The pairs that a path of `role` joins through no implied individual.
    pub fn paths(&self, role: Role) -> Bounds<Pairs> {
        self.paths_with(role, |_| Pairs::empty())
    }

    fn paths_with(&self, role: Role, shortcuts: impl Fn(Role) -> Pairs) -> Bounds<Pairs> {
        let roles = &self.extensions.translation.theory.roles;
        let along = |edges: &dyn Fn(Role) -> Pairs, same: &Pairs| {
            let edges = |link: Role| Pairs::union([self.extensions.stored(link).clone(), edges(link)]);
            Pairs::union(roles.entailed_pairs([role].into_iter(), &Paths { edges, same }))
        };
        let lower = along(&|link| self.derived(link).lower, &self.same.lower);
        let upper = along(&|link| Pairs::union([self.derived(link).upper, shortcuts(link)]), &self.same.upper);
        let is_exact = roles.links_of(role).into_iter().all(|link| self.derived(link).is_exact);
        self.between_all_ids(Bounds { lower, upper, is_exact })
    }

    /// All pairs of individuals of the facts in `role`.
    pub fn of_role(&self, role: Role) -> Bounds<Pairs> {
        if self.extensions.translation.theory.has_paths_through_witnesses(role) {
            return Bounds { is_exact: false, ..self.paths_with(role, |link| self.by_way_of_witnesses(link)) };
        }
        self.paths(role)
    }

    /// The individuals of the spare nominals, which only a model in memory can have.
    fn spares(&self) -> Vec<Id> {
        let Some(Source::Memory(_)) = self.source else { return Vec::new() };
        self.extensions.translation.theory.spares.iter().map(|&spare| self.extensions.individual(spare)).collect()
    }

    /// The individuals that an edge of one of `roles` may link with an implied one: a witness of their own, or for a
    /// nominal, that of anyone.
    pub fn with_implied_neighbour(&self, roles: &[Role]) -> Set {
        let theory = &self.extensions.translation.theory;
        let own = self.with_witness(|group| roles.iter().any(|role| group.roles.contains(role)));
        let points_back =
            |group: &Group| group.reaches_nominals && roles.iter().any(|role| group.roles.contains(&role.inverse()));
        match self.source {
            Some(source) if theory.groups.iter().any(points_back) => {
                let nominals = Vec::from_iter(theory.concluded_nominals.iter().chain(&theory.spares).copied());
                Set::union([own, source.members(&nominals, Truth::Supposed)])
            }
            _ => own,
        }
    }

    /// The individuals that have a witness of a group which `is_wanted`.
    fn with_witness(&self, is_wanted: impl Fn(&Group) -> bool) -> Set {
        let theory = &self.extensions.translation.theory;
        let demands = theory.groups.iter().filter(|group| is_wanted(group)).flat_map(|group| &group.at_least);
        let guards = Vec::from_iter(demands.map(|&place| theory.at_least[place].guard));
        match self.source {
            _ if guards.is_empty() => Set::empty(),
            Some(source) => source.members(&guards, Truth::Supposed),
            None => self.extensions.everyone.clone(),
        }
    }

    /// Where an edge of `role` may lead, if each witness is taken for the individual of the facts that it lies below.
    fn by_way_of_witnesses(&self, role: Role) -> Pairs {
        let theory = &self.extensions.translation.theory;
        let groups_with = |role: Role| theory.groups.iter().filter(move |group| group.roles.contains(&role));
        let is_among_witnesses = groups_with(role).chain(groups_with(role.inverse())).next().is_some()
            || theory.symbols.concept(&ConceptKind::Loop(role.forward())).is_some();
        let to_nominals = |role: Role| {
            if !groups_with(role).any(|group| group.reaches_nominals) {
                return Pairs::empty();
            }
            let nominals = theory.concluded_nominals.iter().map(|&nominal| self.extensions.individual(nominal));
            let nominals = nominals.chain(self.spares());
            let to_junction = Pairs::towards(self.with_witness(|group| group.reaches_nominals), made_up(0));
            to_junction.then(Pairs::towards(Set::ids(nominals.collect()), made_up(0)).inverse())
        };
        let within = if is_among_witnesses { Pairs::loops(self.with_witness(|_| true)) } else { Pairs::empty() };
        Pairs::union([within, to_nominals(role), to_nominals(role.inverse()).inverse()])
    }
}
