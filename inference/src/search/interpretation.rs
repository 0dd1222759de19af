//! The value of each ground atom: by the facts, a model, and the choices of this round.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use dlog_abox_store::{Id, Pairs, Set};
use dlog_translator::NominalTypes;
use dlog_translator::logic::{Concept, Lit, Role, Spoke};
use dlog_translator::sat::Stop;
use rustc_hash::FxHashMap;

use super::background::Background;
use super::blocked::is_blocked;
use super::joins::Joins;
use crate::Result;
use crate::clause_index::{ClauseIndex, Item};
use crate::extensions::Extensions;
use crate::ground::{GroundAtom, GroundLiteral};
use crate::model::{Model, Source, Truth};
use crate::stored::Lookups;

/// The store picks the neighbours of which a literal is false, until changes have made it false of more than this many.
const MAX_LOWERED: usize = 32;

/// The value of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// In every model.
    Fixed(bool),
    /// Chosen in this round of repairs, and not to be changed in it.
    Chosen(bool),
    /// As the model has it, or undecided.
    Free(Option<bool>),
}

impl Value {
    pub fn truth(self) -> Option<bool> {
        match self {
            Self::Fixed(truth) | Self::Chosen(truth) => Some(truth),
            Self::Free(truth) => truth,
        }
    }
}

/// What an interpretation is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// It has to satisfy every clause.
    Model,
    /// It has to show that a model exists where some goal is false: an instance of this concept, if it is one.
    Goals(Option<Concept>),
}

/// An interpretation of the named individuals, over the facts.
///
/// Invariant: a model has every fact about a class, and every choice.
pub(super) struct Interpretation<'a> {
    pub extensions: &'a Extensions,
    pub index: Arc<ClauseIndex>,
    /// `None` for a partial interpretation.
    pub model: Option<Model>,
    /// Lets a partial interpretation satisfy stars.
    pub background: Option<Background>,
    pub purpose: Purpose,
    /// What is less true than this in the model is taken as false.
    pub least_true: Truth,
    /// Goals that were found to be entailed.
    pub proved: FxHashMap<GroundAtom, bool>,
    /// Whether only stored facts count as fixed, so that every other step shows in the instances.
    pub doubts_all: bool,
    pub stop: Stop,
    /// In a model, for a bound at a hub: all the neighbours that it counts, and perhaps a few more.
    pub hubs: RefCell<FxHashMap<(Item, Id), Vec<Id>>>,
    pub joins: Joins,
    /// What the stars see of the nominals, until one of those changes.
    pub nominal_types: RefCell<Option<Arc<NominalTypes>>>,
    chosen: FxHashMap<GroundAtom, bool>,
    /// What the model had for each chosen atom, oldest first.
    trail: Vec<(GroundAtom, Truth)>,
    /// The told edges of a role that end where the stored model makes a literal false.
    edges_to_false: RefCell<FxHashMap<(Role, Lit, Truth), Pairs>>,
    /// By the place of a clause.
    blocked: RefCell<FxHashMap<usize, bool>>,
}

impl<'a> Interpretation<'a> {
    pub fn new(extensions: &'a Extensions, index: Arc<ClauseIndex>, model: Option<Model>, stop: Stop) -> Self {
        Self {
            joins: Joins::new(extensions.translation.theory.same, model.as_ref()),
            nominal_types: RefCell::default(),
            extensions,
            index,
            model,
            background: None,
            purpose: Purpose::Model,
            least_true: Truth::Supposed,
            proved: FxHashMap::default(),
            doubts_all: false,
            stop,
            hubs: RefCell::default(),
            chosen: FxHashMap::default(),
            trail: Vec::new(),
            edges_to_false: RefCell::default(),
            blocked: RefCell::default(),
        }
    }

    /// Whether the clause at `place` may be left violated.
    pub fn is_blocked(&self, place: usize) -> bool {
        let (Purpose::Goals(goal), clause) = (self.purpose, &self.index.clauses[place]) else { return false };
        let find = || is_blocked(clause, goal, &self.index, self.extensions);
        clause.spokes.len() == 1 && *self.blocked.borrow_mut().entry(place).or_insert_with(find)
    }

    fn in_model(&self, atom: GroundAtom, lookups: &mut Lookups<'_>) -> Result<Option<Truth>> {
        let truth = self.model.as_ref().map(|model| model.get(atom, lookups)).transpose()?;
        Ok(truth.map(|truth| if truth < self.least_true { Truth::False } else { truth }))
    }

    /// The concepts that the model gives `x`, sorted.
    pub fn concepts(&self, x: Id, lookups: &mut Lookups<'_>) -> Result<Vec<Concept>> {
        let Some(model) = &self.model else { return Ok(Vec::new()) };
        Ok(model.type_of(x, lookups)?.at_least(self.least_true))
    }

    pub fn value(&self, atom: GroundAtom, lookups: &mut Lookups<'_>) -> Result<Value> {
        if let Some(&truth) = self.chosen.get(&atom) {
            return Ok(Value::Chosen(truth));
        }
        let in_model = self.in_model(atom, lookups)?;
        if in_model == Some(Truth::Certain) && !self.doubts_all {
            return Ok(Value::Fixed(true));
        }
        if let (Some(background), GroundAtom::Class(concept, x)) = (&self.background, atom) {
            match background.truth(concept, x, lookups)? {
                Some(true) if !self.doubts_all => return Ok(Value::Fixed(true)),
                Some(false) if !lookups.contains(self.extensions.members(concept.lit(false)), x)? => {
                    return Ok(Value::Free(Some(false)));
                }
                _ => {}
            }
        }
        Ok(match self.by_facts(atom, in_model, lookups)?.or_else(|| self.proved.get(&atom).copied()) {
            Some(truth) => Value::Fixed(truth),
            None => Value::Free(in_model.map(|truth| truth != Truth::False)),
        })
    }

    /// The value that the stored facts give `atom`, if they do.
    fn by_facts(&self, atom: GroundAtom, in_model: Option<Truth>, lookups: &mut Lookups<'_>) -> Result<Option<bool>> {
        let extensions = self.extensions;
        // A model has each stored member as certain, which saves asking the store.
        let may_be_member = in_model.is_none_or(|truth| truth != Truth::False && self.doubts_all);
        Ok(match atom {
            GroundAtom::Class(concept, x) => {
                if may_be_member && lookups.contains(extensions.members(concept.lit(true)), x)? {
                    Some(true)
                } else if lookups.contains(extensions.members(concept.lit(false)), x)? {
                    Some(false)
                } else {
                    None
                }
            }
            GroundAtom::Edge(_, x, y) if self.as_equation(atom).is_some() => {
                let is_open = in_model.is_some_and(|truth| truth != Truth::False)
                    || !extensions.differences.differ(x, y, lookups)?;
                (!is_open).then_some(false)
            }
            GroundAtom::Edge(role, x, y) => {
                if self.is_told(role, x, y, lookups)? {
                    Some(true)
                } else if in_model.is_some_and(|truth| truth != Truth::False)
                    || self.is_possible(role, x, y, lookups)?
                {
                    None
                } else {
                    Some(false)
                }
            }
        })
    }

    fn is_told(&self, role: Role, x: Id, y: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        let told = [role, role.inverse()].map(|role| self.extensions.told(role));
        match self.extensions.fixed_end(role, x) {
            Some(end) => Ok(end == y),
            None => lookups.links_either_way(told, x, y),
        }
    }

    fn is_possible(&self, role: Role, x: Id, y: Id, lookups: &mut Lookups<'_>) -> Result<bool> {
        let possible = [role, role.inverse()].map(|role| self.extensions.possible(role));
        Ok(self.model.is_some() && self.extensions.translation.is_unbounded(role)
            || self.extensions.may_be_along_fixed(role, x, y)
            || lookups.links_either_way(possible, x, y)?)
    }

    pub fn holds(&self, GroundLiteral { atom, sign }: GroundLiteral, lookups: &mut Lookups<'_>) -> Result<bool> {
        match (atom, self.in_model(atom, lookups)?) {
            (GroundAtom::Class(..), Some(truth)) => Ok((truth != Truth::False) == sign),
            (GroundAtom::Edge(role, x, y), Some(truth)) => {
                Ok((truth != Truth::False || self.is_told(role, x, y, lookups)?) == sign)
            }
            (_, None) => Ok(self.value(atom, lookups)?.truth() == Some(sign)),
        }
    }

    pub fn any_holds(
        &self,
        literals: impl IntoIterator<Item = GroundLiteral>,
        lookups: &mut Lookups<'_>,
    ) -> Result<bool> {
        for literal in literals {
            if self.holds(literal, lookups)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// All to which `x` may have an edge of `role`, sorted. Unless the role can be derived, it has one to each.
    pub fn neighbours(&self, role: Role, x: Id, lookups: &mut Lookups<'_>) -> Result<Rc<[Id]>> {
        if let Some(end) = self.extensions.fixed_end(role, x) {
            return Ok([end].into());
        }
        if self.model.is_none() {
            return lookups.neighbours(self.extensions.possible(role), x);
        }
        let told = lookups.neighbours(self.extensions.told(role), x)?;
        self.with_derived(told, Vec::new(), role, x, lookups)
    }

    /// As [`neighbours`](Self::neighbours) by the first role of `spoke`, but perhaps without some that satisfy it.
    pub fn neighbours_against(&self, spoke: &Spoke, x: Id, lookups: &mut Lookups<'_>) -> Result<Rc<[Id]>> {
        let role = spoke.requires[0];
        let told = self.extensions.told(role);
        let Some(model @ Model { source: Source::Stored(stored), .. }) = &self.model else {
            return self.neighbours(role, x, lookups);
        };
        let is_as_stored = |lit: &Lit| {
            model.added.as_ref().is_none_or(|added| !added.has(lit.concept()))
                && model.lowered(*lit).len() <= MAX_LOWERED
        };
        let usable = spoke.classes.iter().copied().filter(is_as_stored).min_by_key(|lit| lit.is_positive());
        let Some(lit) =
            usable.filter(|_| !lookups.has_fetched(told, x) && self.extensions.fixed_end(role, x).is_none())
        else {
            return self.neighbours(role, x, lookups);
        };
        let edges_to_false = || {
            let members = stored.members(&[lit.concept()], self.least_true);
            let everyone = self.extensions.everyone.clone();
            told.clone().ending_in(if lit.is_positive() { Set::without(everyone, members) } else { members })
        };
        let key = (role, lit, self.least_true);
        let edges = self.edges_to_false.borrow_mut().entry(key).or_insert_with(edges_to_false).clone();
        let (unchanged, mut changed) = (lookups.neighbours(&edges, x)?, Vec::new());
        for &y in model.lowered(lit) {
            if lookups.links_either_way([told, self.extensions.told(role.inverse())], x, y)? {
                changed.push(y);
            }
        }
        self.with_derived(unchanged, changed, role, x, lookups)
    }

    /// The sorted `told`, with `more` and the ends of the derived edges.
    fn with_derived(
        &self,
        told: Rc<[Id]>,
        mut more: Vec<Id>,
        role: Role,
        x: Id,
        lookups: &mut Lookups<'_>,
    ) -> Result<Rc<[Id]>> {
        if let Some(model) = self.model.as_ref().filter(|_| self.extensions.translation.is_derivable(role)) {
            more.extend(model.derived_neighbours(role, x, lookups)?);
        }
        if more.is_empty() {
            return Ok(told);
        }
        more.extend(told.iter());
        more.sort_unstable();
        more.dedup();
        Ok(more.into())
    }

    pub fn is_chosen(&self, atom: GroundAtom) -> bool {
        self.chosen.contains_key(&atom)
    }

    /// Makes a literal true, until the choices are undone.
    pub fn choose(&mut self, GroundLiteral { atom, sign }: GroundLiteral, lookups: &mut Lookups<'_>) -> Result<()> {
        if self.model.is_some() {
            let before = self.set(atom, if sign { Truth::Supposed } else { Truth::False }, lookups)?;
            self.trail.push((atom, before));
        }
        self.joins.parted.extend(self.as_equation(atom).filter(|_| !sign));
        self.chosen.insert(atom, sign);
        Ok(())
    }

    /// Changes the model for good. Returns what it had before.
    pub fn set(&mut self, atom: GroundAtom, truth: Truth, lookups: &mut Lookups<'_>) -> Result<Truth> {
        self.note_change(atom);
        self.model.as_mut().map_or(Ok(Truth::False), |model| model.set(atom, truth, lookups))
    }

    fn note_change(&mut self, atom: GroundAtom) {
        match atom {
            GroundAtom::Class(_, x) if self.extensions.is_concluded(x) => *self.nominal_types.get_mut() = None,
            GroundAtom::Edge(..) if self.as_equation(atom).is_some() => self.joins.note_change(),
            _ => {}
        }
    }

    /// For when any atom may look different.
    pub fn forget_what_was_seen(&mut self) {
        *self.nominal_types.get_mut() = None;
        self.joins.forget();
    }

    /// Ends a round, and gives its choices. A model keeps them.
    pub fn keep_choices(&mut self) -> impl Iterator<Item = GroundLiteral> {
        self.trail.clear();
        self.joins.parted.clear();
        self.chosen.drain().map(|(atom, sign)| atom.is(sign))
    }

    pub fn undo_choices(&mut self) {
        self.chosen.clear();
        self.joins.parted.clear();
        while let Some((atom, before)) = self.trail.pop() {
            self.note_change(atom);
            self.model.iter_mut().for_each(|model| model.set_again(atom, before));
        }
    }
}
