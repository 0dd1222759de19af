//! The value of each ground atom: by the facts, a model, and the choices of this round.

use std::cell::RefCell;
use std::sync::Arc;

use dlog_abox_store::Id;
use dlog_translator::sat::Stop;
use rustc_hash::FxHashMap;

use super::ground::{GroundAtom, GroundLiteral};
use super::model::{Model, Truth};
use crate::Result;
use crate::clause_index::{ClauseIndex, Item};
use crate::extensions::Extensions;
use crate::stored::Lookups;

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

/// An interpretation of the named individuals, over the facts.
///
/// Invariant: a model has every fact about a class, and every choice.
pub(super) struct Interpretation<'a> {
    pub extensions: &'a Extensions,
    pub index: Arc<ClauseIndex>,
    /// `None` for a partial interpretation.
    pub model: Option<Model>,
    /// Goals that were found to be entailed.
    pub proved: FxHashMap<GroundAtom, bool>,
    /// Whether only stored facts count as fixed, so that every other step shows in the instances.
    pub doubts_all: bool,
    pub stop: Stop,
    /// In a model, for a bound at a hub: all the neighbours that it counts, and perhaps a few more.
    pub hubs: RefCell<FxHashMap<(Item, Id), Vec<Id>>>,
    chosen: FxHashMap<GroundAtom, bool>,
    /// What the model had for each chosen atom, oldest first.
    trail: Vec<(GroundAtom, Truth)>,
}

impl<'a> Interpretation<'a> {
    pub fn new(extensions: &'a Extensions, index: Arc<ClauseIndex>, model: Option<Model>, stop: Stop) -> Self {
        Self {
            extensions,
            index,
            model,
            proved: FxHashMap::default(),
            doubts_all: false,
            stop,
            hubs: RefCell::default(),
            chosen: FxHashMap::default(),
            trail: Vec::new(),
        }
    }

    pub fn value(&self, atom: GroundAtom, lookups: &mut Lookups<'_>) -> Result<Value> {
        if let Some(&truth) = self.chosen.get(&atom) {
            return Ok(Value::Chosen(truth));
        }
        let in_model = self.model.as_ref().map(|model| model.get(atom));
        if in_model == Some(Truth::Certain) && !self.doubts_all {
            return Ok(Value::Fixed(true));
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
            GroundAtom::Edge(role, x, y) => {
                if extensions.is_towards(role, y) || lookups.links(extensions.told(role), x, y)? {
                    Some(true)
                } else if extensions.may_be_towards(role, x, y) || lookups.links(extensions.possible(role), x, y)? {
                    None
                } else {
                    Some(false)
                }
            }
        })
    }

    pub fn holds(&self, GroundLiteral { atom, sign }: GroundLiteral, lookups: &mut Lookups<'_>) -> Result<bool> {
        match (atom, &self.model) {
            (GroundAtom::Class(..), Some(model)) => Ok((model.get(atom) != Truth::False) == sign),
            _ => Ok(self.value(atom, lookups)?.truth() == Some(sign)),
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

    pub fn is_chosen(&self, atom: GroundAtom) -> bool {
        self.chosen.contains_key(&atom)
    }

    /// Makes a literal true, until the choices are undone.
    pub fn choose(&mut self, GroundLiteral { atom, sign }: GroundLiteral) {
        if let Some(model) = &mut self.model {
            self.trail.push((atom, model.get(atom)));
            model.set(atom, if sign { Truth::Supposed } else { Truth::False });
        }
        self.chosen.insert(atom, sign);
    }

    /// Ends a round, and gives its choices. A model keeps them.
    pub fn keep_choices(&mut self) -> impl Iterator<Item = GroundLiteral> {
        self.trail.clear();
        self.chosen.drain().map(|(atom, sign)| atom.is(sign))
    }

    pub fn undo_choices(&mut self) {
        self.chosen.clear();
        if let Some(model) = &mut self.model {
            for (atom, before) in self.trail.drain(..).rev() {
                model.set(atom, before);
            }
        }
    }
}
