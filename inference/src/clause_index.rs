//! The clauses of a theory, by the literals whose falsity may violate them.

use std::collections::BTreeSet;

use dlog_translator::Relevant;
use dlog_translator::logic::{Clause, Concept, Conclusion, Condition, Group, Lit, Role, Rule, Theory, Variable};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// Joining two individuals can violate any item.
const RISK_OF_JOINING: usize = 1 << 20;

/// Something that every individual has to satisfy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Item {
    /// A place in [`ClauseIndex::clauses`].
    Clause(usize),
    /// A place in the theory's at-most restrictions.
    AtMost(usize),
    /// The stars of all open groups.
    Stars,
    /// The stars of all individuals whose witnesses can reach a nominal, whatever the centre.
    NominalStars,
    /// A place in the theory's value groups.
    Values(usize),
    /// A place in the theory's rules, and the variable that stands for the centre.
    Rule(usize, Variable),
    /// That the centre is the individual of each of its nominals, and is one with nobody that it differs from.
    Equality,
    /// That the centre has the type of each that it is joined with.
    Likeness,
}

#[derive(Debug, Default)]
pub(crate) struct ClauseIndex {
    /// An edge clause is here as seen from each end.
    pub clauses: Vec<Clause>,
    /// Each clause and bound, once.
    pub items: Vec<Item>,
    /// The clauses with no condition at all, which hold of an individual that no fact is about.
    pub for_everyone: Vec<Item>,
    /// By literal: the items that hold it about their centre.
    pub at_centre: FxHashMap<Lit, Vec<Item>>,
    /// By literal: the counting items that hold it about a neighbour, with the role to that neighbour.
    pub at_neighbour: FxHashMap<Lit, BTreeSet<(Item, Role)>>,
    /// By role and sign: the items that hold that literal, from their centre.
    pub on_edge: FxHashMap<(Role, bool), Vec<Item>>,
    /// The concepts that demand a star.
    pub guards: FxHashSet<Concept>,
    /// Those of them whose stars can reach a nominal.
    pub nominal_guards: Vec<Concept>,
    /// The roles to the witnesses of those.
    pub nominal_roles: BTreeSet<Role>,
    /// The items that see all edges of their centre together, and so mind when it is joined with another.
    pub on_joining: Vec<Item>,
    /// The roles whose ends a centre counts. It minds when one of those is parted from another.
    pub counted_roles: BTreeSet<Role>,
    /// Those where it also minds when two are joined.
    pub fragile_roles: BTreeSet<Role>,
    nominals: FxHashSet<Concept>,
}

impl ClauseIndex {
    /// The whole theory, or else the part that is `relevant`, without open groups. `derivable` is by role.
    pub fn new(theory: &Theory, derivable: &[bool], relevant: Option<&Relevant>) -> Self {
        let mut this = Self::default();
        for (place, clause) in theory.clauses.iter().enumerate() {
            // The store applies the hierarchy to told edges.
            let is_applied = clause.inclusion().is_some_and(|(sub, _)| !derivable[sub.index()]);
            if !is_applied && relevant.is_none_or(|relevant| relevant.clauses.contains(&place)) {
                this.items.push(Item::Clause(this.clauses.len()));
                this.add_clause(clause.clone());
                if let Some(flipped) = clause.flipped() {
                    this.add_clause(flipped);
                }
            }
        }
        for (place, at_most) in theory
            .at_most
            .iter()
            .enumerate()
            .filter(|(place, _)| relevant.is_none_or(|relevant| relevant.at_most.contains(place)))
        {
            let item = Item::AtMost(place);
            this.items.push(item);
            this.on_joining.push(item);
            this.counted_roles.insert(at_most.role);
            at_most.side.iter().for_each(|&lit| this.at_centre.entry(lit).or_default().push(item));
            if let Some(filler) = at_most.filler {
                this.watch_neighbour(filler.lit(false), item, at_most.role);
            }
            this.on_edge.entry((at_most.role, false)).or_default().push(item);
        }
        if relevant.is_none() {
            theory.groups.iter().for_each(|group| this.add_group(theory, group));
            (0..theory.value_groups.len()).for_each(|place| this.add_value_group(theory, place));
            theory.rules.iter().enumerate().for_each(|(place, rule)| this.add_rule(place, rule));
            this.nominals = theory.symbols.concepts().filter(|&concept| theory.symbols.is_nominal(concept)).collect();
        }
        this
    }

    /// `concepts`, with all that lie above one of them.
    pub fn with_superconcepts(&self, concepts: impl Iterator<Item = Concept>) -> IndexSet<Concept> {
        let (mut concepts, mut next) = (IndexSet::from_iter(concepts), 0);
        while let Some(&concept) = concepts.get_index(next) {
            concepts
                .extend(self.only_alternatives(concept.lit(false)).filter(|lit| lit.is_positive()).map(Lit::concept));
            next += 1;
        }
        concepts
    }

    fn add_group(&mut self, theory: &Theory, group: &Group) {
        // An edge clause gives an individual of the facts the link that a `hasValue` demands.
        let at_least = Vec::from_iter(group.at_least.iter().map(|&place| &theory.at_least[place]));
        let demanding = at_least.iter().filter(|at_least| !at_least.is_value);
        let at_most = group.at_most.iter().map(|&place| &theory.at_most[place]);
        let counted: BTreeSet<_> = at_most.clone().map(|at_most| at_most.role).collect();
        // Of two neighbours that are joined, a copy can mostly take the place of one.
        if at_least.iter().any(|at_least| at_least.count > 1) && (counted.len() > 1 || group.reaches_nominals) {
            self.fragile_roles.extend(counted.iter().copied().chain(demanding.clone().map(|at_least| at_least.role)));
        }
        if !group.open {
            return;
        }
        self.guards.extend(demanding.clone().map(|at_least| at_least.guard));
        if group.reaches_nominals {
            self.nominal_guards.extend(demanding.clone().map(|at_least| at_least.guard));
            self.nominal_roles.extend(demanding.map(|at_least| at_least.role).chain(counted.iter().copied()));
        }
        // A star minds a neighbour that is counted, or that cannot be a witness.
        let helping = at_least.iter().filter_map(|at_least| Some(at_least.filler?.lit(true)));
        for lit in helping.chain(at_most.filter_map(|at_most| Some(at_most.filler?.lit(false)))) {
            counted.iter().for_each(|&role| self.watch_neighbour(lit, Item::Stars, role));
        }
    }

    fn add_value_group(&mut self, theory: &Theory, place: usize) {
        let (item, group) = (Item::Values(place), &theory.value_groups[place]);
        let demands = group.demands.iter().map(|demand| demand.concept.lit(false));
        for lit in demands.chain(group.tests.iter().map(|test| test.concept.lit(true))) {
            self.at_centre.entry(lit).or_default().push(item);
        }
        for literal in group.roles.iter().flat_map(|&role| [(role, false), (role, true)]) {
            self.on_edge.entry(literal).or_default().push(item);
        }
        self.on_joining.push(item);
    }

    fn add_rule(&mut self, place: usize, rule: &Rule) {
        for (lit, x) in rule.lits() {
            self.at_centre.entry(lit).or_default().push(Item::Rule(place, x));
        }
        let mut is_bound = vec![false; rule.variables];
        for condition in &rule.conditions {
            match *condition {
                Condition::Class(_, x) => is_bound[x] = true,
                Condition::Edge(role, x, y) => {
                    (is_bound[x], is_bound[y]) = (true, true);
                    self.on_edge.entry((role, false)).or_default().push(Item::Rule(place, x));
                }
                Condition::InRange(..) | Condition::Builtin(..) => {}
            }
        }
        for conclusion in &rule.conclusions {
            if let Conclusion::Edge(role, x, _) = *conclusion {
                self.on_edge.entry((role, true)).or_default().push(Item::Rule(place, x));
            }
        }
        self.for_everyone.extend((0..rule.individuals).filter(|&x| !is_bound[x]).map(|x| Item::Rule(place, x)));
        self.on_joining.extend((0..rule.individuals).map(|x| Item::Rule(place, x)));
    }

    fn add_clause(&mut self, clause: Clause) {
        let item = Item::Clause(self.clauses.len());
        if clause.spokes.is_empty() && clause.lits().all(Lit::is_positive) {
            self.for_everyone.push(item);
        }
        clause.centre.iter().for_each(|&lit| self.at_centre.entry(lit).or_default().push(item));
        for spoke in &clause.spokes {
            for (roles, sign) in [(&spoke.requires, false), (&spoke.concludes, true)] {
                roles.iter().for_each(|&role| self.on_edge.entry((role, sign)).or_default().push(item));
            }
            if clause.spokes.len() > 1 {
                spoke.classes.iter().for_each(|&lit| self.watch_neighbour(lit, item, spoke.requires[0]));
            }
        }
        if clause.spokes.iter().map(|spoke| spoke.requires.len()).sum::<usize>() > 1 {
            self.on_joining.push(item);
        }
        self.clauses.push(clause);
    }

    fn watch_neighbour(&mut self, lit: Lit, item: Item, role: Role) {
        self.at_neighbour.entry(lit).or_default().insert((item, role));
    }

    /// The clause that `item` is, if it is one.
    pub fn clause(&self, item: Item) -> Option<&Clause> {
        if let Item::Clause(place) = item { Some(&self.clauses[place]) } else { None }
    }

    /// The other literal of each unary clause that has `lit` and one more.
    pub fn only_alternatives(&self, lit: Lit) -> impl Iterator<Item = Lit> {
        let clauses = self.at_centre.get(&lit).into_iter().flatten().filter_map(|&item| self.clause(item));
        let binary = clauses.filter(|clause| clause.spokes.is_empty() && clause.centre.len() == 2);
        binary.flat_map(|clause| &clause.centre).copied().filter(move |&other| other != lit)
    }

    /// Whether checking the item at one centre takes in all its neighbours, and so is worth delaying.
    pub fn counts(&self, item: Item) -> bool {
        !matches!(item, Item::Clause(place) if self.clauses[place].spokes.len() < 2)
    }

    pub fn is_nominal(&self, concept: Concept) -> bool {
        self.nominals.contains(&concept)
    }

    /// How many items making `lit` true can violate.
    pub fn risk(&self, lit: Lit) -> usize {
        self.at_centre.get(&!lit).map_or(0, Vec::len)
            + self.at_neighbour.get(&!lit).map_or(0, BTreeSet::len)
            + usize::from(lit.is_positive() && self.guards.contains(&lit.concept()))
            + if lit.is_positive() && self.is_nominal(lit.concept()) { RISK_OF_JOINING } else { 0 }
    }
}
