//! The clauses of a theory, by the literals whose falsity may violate them.

use std::collections::BTreeSet;

use dlog_translator::Relevant;
use dlog_translator::logic::{Clause, Concept, Lit, Role, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that every individual has to satisfy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Item {
    /// A place in [`ClauseIndex::clauses`].
    Clause(usize),
    /// A place in the theory's at-most restrictions.
    AtMost(usize),
    /// The stars of all open groups.
    Stars,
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
            at_most.side.iter().for_each(|&lit| this.at_centre.entry(lit).or_default().push(item));
            if let Some(filler) = at_most.filler {
                this.watch_neighbour(filler.lit(false), item, at_most.role);
            }
            this.on_edge.entry((at_most.role, false)).or_default().push(item);
        }
        for group in theory.groups.iter().filter(|group| group.open && relevant.is_none()) {
            let (at_least, at_most) = (
                group.at_least.iter().map(|&place| &theory.at_least[place]),
                group.at_most.iter().map(|&place| &theory.at_most[place]),
            );
            this.guards.extend(at_least.clone().map(|at_least| at_least.guard));
            // A star minds a neighbour that is counted, or that cannot be a witness.
            let minded: Vec<_> = at_least
                .filter_map(|at_least| Some(at_least.filler?.lit(true)))
                .chain(at_most.clone().filter_map(|at_most| Some(at_most.filler?.lit(false))))
                .collect();
            for role in at_most.map(|at_most| at_most.role).collect::<BTreeSet<_>>() {
                minded.iter().for_each(|&lit| this.watch_neighbour(lit, Item::Stars, role));
            }
        }
        this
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

    /// How many items making `lit` true can violate.
    pub fn risk(&self, lit: Lit) -> usize {
        self.at_centre.get(&!lit).map_or(0, Vec::len)
            + self.at_neighbour.get(&!lit).map_or(0, BTreeSet::len)
            + usize::from(lit.is_positive() && self.guards.contains(&lit.concept()))
    }
}
