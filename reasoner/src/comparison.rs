//! What follows from one knowledge base and not from another.

use std::collections::BTreeSet;

use dlog_inference::{Taxonomy, summarised};
use dlog_translator::owl::Term;
use dlog_translator::owl::vocabulary::NOTHING;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::lattice::Lattice;
use crate::realisation::{Asker, Realisation};
use crate::version::Reading;
use crate::{KnowledgeBase, Result};

/// What an edit has changed.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Comparison {
    /// What follows only after it.
    pub gained: Vec<Consequence>,
    /// What follows only before it.
    pub lost: Vec<Consequence>,
    /// Whether all consequences were found, before and after. If not, one in the lists may in truth hold on both sides.
    pub complete: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Something that follows about two names.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Consequence {
    /// `SubClassOf`, `SubPropertyOf` or `Type`. An unsatisfiable class is only said to be below `owl:Nothing`.
    pub relation: &'static str,
    /// The full name of a class, a property or an individual.
    pub subject: String,
    /// That of the class or property which includes it.
    pub object: String,
    /// Whether no other name lies between the two.
    pub direct: bool,
}

/// All consequences of one side. Names go by their places in a list that both sides share.
struct Side {
    /// By relation, subject and object: whether it is direct.
    consequences: FxHashMap<(&'static str, usize, usize), bool>,
    /// The names of the classes and properties that can have no instance.
    empty: BTreeSet<usize>,
    doubts: IndexSet<String>,
}

impl Side {
    fn of(reading: &Reading<'_>, names: &mut IndexSet<String>) -> Result<Self> {
        let (hierarchy, mut asker) = (reading.hierarchy()?, Asker::new(reading, None));
        let mut this = Self {
            consequences: FxHashMap::default(),
            empty: BTreeSet::new(),
            doubts: hierarchy.warnings.iter().cloned().collect(),
        };
        let mut place = |name: &str| names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.to_owned()).0);
        this.add_order("SubClassOf", &hierarchy.classes, &mut place);
        this.add_order("SubPropertyOf", &hierarchy.properties, &mut place);
        for class in &hierarchy.classes.unsatisfiable {
            this.consequences.insert(("SubClassOf", place(class), place(NOTHING)), true);
        }
        let lattice = Lattice::new(&hierarchy.classes);
        for membership in Realisation::new(&lattice, &mut asker)?.memberships(&lattice) {
            // A blank node of one document is none of another.
            let Term::Named(individual) = membership.individual else { continue };
            for class in lattice.groups[membership.group] {
                this.consequences.insert(("Type", place(individual), place(class)), membership.is_direct);
            }
        }
        this.doubts.extend(asker.doubts);
        Ok(this)
    }

    fn add_order(&mut self, relation: &'static str, taxonomy: &Taxonomy, place: &mut impl FnMut(&str) -> usize) {
        self.empty.extend(taxonomy.unsatisfiable.iter().map(|name| place(name)));
        let satisfiable = Taxonomy::without_unsatisfiable(taxonomy);
        let lattice = Lattice::new(&satisfiable);
        for (sub, sup) in satisfiable.subsumptions() {
            let is_direct = lattice
                .place(sub)
                .zip(lattice.place(sup))
                .is_some_and(|(sub, sup)| sub == sup || lattice.parents[sub].contains(&sup));
            self.consequences.insert((relation, place(sub), place(sup)), is_direct);
        }
    }

    fn beyond(&self, other: &Self, names: &IndexSet<String>) -> Vec<Consequence> {
        // What has no instance is below everything.
        let is_new = |key @ &(relation, subject, _): &(&str, usize, usize)| {
            !other.consequences.contains_key(key) && (relation == "Type" || !other.empty.contains(&subject))
        };
        let new = self.consequences.iter().filter(|(key, _)| is_new(key));
        let mut found = Vec::from_iter(new.map(|(&(relation, subject, object), &direct)| Consequence {
            relation,
            subject: names[subject].clone(),
            object: names[object].clone(),
            direct,
        }));
        found.sort_unstable();
        found
    }
}

impl KnowledgeBase<'_> {
    /// The subsumptions and instances that `edited` has gained and lost, compared with this knowledge base.
    pub fn compare(&self, edited: &KnowledgeBase<'_>) -> Result<Comparison> {
        let mut names = IndexSet::new();
        let before = self.read_consistent(|reading| Side::of(reading, &mut names))?;
        let after = edited.read_consistent(|reading| Side::of(reading, &mut names))?;
        let (gained, lost) = (after.beyond(&before, &names), before.beyond(&after, &names));
        let warnings = summarised(before.doubts.into_iter().chain(after.doubts).collect());
        Ok(Comparison { gained, lost, complete: warnings.is_empty(), warnings })
    }
}
