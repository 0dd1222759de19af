//! All the roles between two individuals, as a number.

use dlog_translator::logic::{Role, RoleBox};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::{Truth, Truths};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct LabelId(u32);

impl LabelId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The roles that lead from one individual to another.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Label {
    pub roles: Truths<Role>,
    /// Those of them that facts give.
    pub told: Truths<Role>,
}

impl Label {
    fn inverse(&self) -> Self {
        let mut inverse = Self::default();
        self.roles.iter().for_each(|(role, truth)| inverse.roles.set(role.inverse(), truth));
        self.told.iter().for_each(|(role, truth)| inverse.told.set(role.inverse(), truth));
        inverse
    }
}

/// Why a role holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Ground {
    Told,
    Derived(Truth),
}

pub(super) struct Labels<'a> {
    role_box: &'a RoleBox,
    all: IndexSet<Label, FxBuildHasher>,
    /// In the same places.
    inverses: Vec<LabelId>,
    steps: FxHashMap<(LabelId, Role, Ground), LabelId>,
}

impl<'a> Labels<'a> {
    pub const EMPTY: LabelId = LabelId(0);

    pub fn new(role_box: &'a RoleBox) -> Self {
        let all = IndexSet::from_iter([Label::default()]);
        Self { role_box, all, inverses: vec![Self::EMPTY], steps: FxHashMap::default() }
    }

    pub fn get(&self, id: LabelId) -> &Label {
        &self.all[id.0 as usize]
    }

    pub fn inverse(&self, id: LabelId) -> LabelId {
        self.inverses[id.0 as usize]
    }

    /// The label with `role` and all roles above it.
    pub fn with(&mut self, id: LabelId, role: Role, ground: Ground) -> LabelId {
        if let Some(&known) = self.steps.get(&(id, role, ground)) {
            return known;
        }
        let mut label = self.get(id).clone();
        for sup in self.role_box.superroles(role) {
            match ground {
                Ground::Told => {
                    label.roles.set(sup, Truth::Certain);
                    label.told.set(sup, Truth::Certain);
                }
                Ground::Derived(truth) => label.roles.raise(sup, truth),
            }
        }
        let inverse = label.inverse();
        let [next, its_inverse] = [label, inverse].map(|label| LabelId(self.all.insert_full(label).0 as u32));
        self.inverses.resize(self.all.len(), Self::EMPTY);
        self.inverses[next.0 as usize] = its_inverse;
        self.inverses[its_inverse.0 as usize] = next;
        self.steps.insert((id, role, ground), next);
        next
    }
}
