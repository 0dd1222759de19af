//! What inference starts from: a TBox, and the relations that a store has.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use dlog_abox_store::{Catalog, Join, Snapshot};
use dlog_translator::owl::vocabulary::{OWL, RDF, RDFS, XSD};
use dlog_translator::owl::{Axiom, EntityKind, Name, Term};
use dlog_translator::{Hints, PropertyKinds, Saturation, composite_properties};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::applied_theory::AppliedTheory;
use crate::equality::Equality;
use crate::extensions::Extensions;
use crate::memo::Memo;
use crate::model::{ModelSummary, Source, StoredModel};
use crate::stored::encoding::{self, Key};
use crate::stored::unstored::ImpliedLiterals;
use crate::stored::{Relations, class_literal, needs_own_concept};
use crate::translation::Translation;

/// Each negative assertion on a composite property is translated as an axiom, up to this many for a property.
const MAX_DENIALS: usize = 1000;

/// The axioms. Its JSON is part of the stored format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tbox {
    /// In the order in which they arrived.
    pub axioms: Vec<Axiom>,
}

impl Tbox {
    /// A warning for each import that no loaded document meets.
    fn missing_imports(&self) -> Vec<String> {
        fn plain(name: &str) -> &str {
            name.trim_end_matches(['#', '/'])
        }
        // The meaning of these vocabularies is built in.
        let mut loaded = BTreeSet::from([OWL, RDF, RDFS, XSD].map(plain));
        let mut imports = Vec::new();
        for axiom in &self.axioms {
            match axiom {
                Axiom::Declaration(EntityKind::Ontology, name) => _ = loaded.insert(plain(name)),
                Axiom::Import(name) => imports.push(name),
                _ => {}
            }
        }
        let missing = imports.into_iter().filter(|name| !loaded.contains(plain(name)));
        missing
            .map(|name| format!("the import <{name}> is not loaded; imports are never fetched, so give its file too"))
            .collect()
    }
}

/// Where translations of one TBox come from. Translating is slow, so an implementation may keep them.
pub trait Translate: Send + Sync {
    /// What [`Translation::new`] gives.
    fn translate(&self, tbox: &Tbox, hints: Hints, saturation: Saturation) -> Arc<Translation>;
}

/// Translates anew each time.
pub(crate) struct Unshared;

impl Translate for Unshared {
    fn translate(&self, tbox: &Tbox, hints: Hints, saturation: Saturation) -> Arc<Translation> {
        Arc::new(Translation::new(&tbox.axioms, &hints, saturation))
    }
}

/// What has to be known of the facts that the names of their relations do not show.
#[derive(Clone, Debug, Default)]
pub struct DataProfile {
    /// The properties that may link a blank node.
    pub blank_properties: BTreeSet<Name>,
    /// For each property, the datatypes whose literals no load has checked, so that they may be malformed.
    pub unchecked: BTreeMap<Name, BTreeSet<Name>>,
    /// Whether some are in mapped tables, so that nothing derived from all of them is stored.
    pub has_mapped_facts: bool,

    /// Whether two names may be one individual.
    pub no_unique_names: bool,
}

impl DataProfile {
    pub(crate) fn is_unchecked(&self, property: &str, datatype: &str) -> bool {
        self.unchecked.get(property).is_some_and(|datatypes| datatypes.contains(datatype))
    }
}

/// A TBox and one state of the facts, with what has been worked out from them so far.
///
/// Every snapshot that it is opened on must show those same facts.
pub struct Premises {
    /// The axioms.
    pub tbox: Arc<Tbox>,
    /// The relations that have facts.
    pub relations: Relations,
    /// What translation has to know of the facts.
    pub hints: Hints,
    /// A warning for each import that is not loaded. With one, no answer is complete.
    pub missing_imports: Vec<String>,
    pub(crate) profile: DataProfile,
    /// Whether just what is [stated](Self::stated) is to be found.
    pub(crate) is_stated: bool,
    /// The names that `owl:sameAs` joins.
    pub(crate) equality: Equality,
    /// By relation, a sentence on one of its literals that is malformed.
    pub(crate) malformations: Memo<Key, Option<String>, 256>,
    /// The model in the store, if it has one of these facts.
    stored_model: Option<Arc<StoredModel>>,
    implied_literals: ImpliedLiterals,
    kinds: Arc<OnceLock<PropertyKinds>>,
    translator: Arc<dyn Translate>,
    /// By the expressions that a question adds to the TBox.
    theories: Memo<(Hints, Saturation), Arc<AppliedTheory>, 16>,
    /// By the names in a query, the same premises with just the axioms that can bear on it, if that is worth while.
    pub(crate) modules: Memo<BTreeSet<Name>, Option<Arc<Self>>, 16>,
}

impl Premises {
    /// `tbox`, with the facts of `snapshot`, which may hold a `model` of them.
    pub fn new(
        tbox: Arc<Tbox>,
        translator: Arc<dyn Translate>,
        snapshot: &dyn Snapshot,
        profile: DataProfile,
        model: Option<ModelSummary>,
    ) -> Result<Self> {
        let mut relations = Relations::new(snapshot.catalog())?;
        if profile.has_mapped_facts {
            relations = relations.without_places();
        }
        let equality = if profile.has_mapped_facts {
            Equality::in_memory(&relations, snapshot)?
        } else {
            Equality::stored(&relations)
        };
        Ok(Self {
            hints: Hints { denials: denials(&tbox, &relations, snapshot)?, ..hints(&relations, &profile) },
            missing_imports: tbox.missing_imports(),
            stored_model: model.map(|summary| Arc::new(StoredModel::new(summary, &relations))),
            tbox,
            relations,
            profile,
            is_stated: false,
            equality,
            malformations: Memo::default(),
            implied_literals: ImpliedLiterals::default(),
            kinds: Arc::default(),
            translator,
            theories: Memo::default(),
            modules: Memo::default(),
        })
    }

    /// Premises with the same axioms and relations, but perhaps other facts. They keep only what does not depend on
    /// those. `None` if `owl:sameAs` joins names, since then nearly all does.
    pub fn with_other_facts(&self) -> Option<Self> {
        let premises = Self {
            kinds: Arc::clone(&self.kinds),
            ..self.fresh(Arc::clone(&self.tbox), Arc::clone(&self.translator))?
        };
        if let Some(applied) = self.known_theory().and_then(|known| known.with_other_facts()) {
            premises.theories.insert((Hints::default(), Saturation::AheadOfTime), Arc::new(applied));
        }
        Some(premises)
    }

    /// The same facts under a part of the axioms. `None` if `owl:sameAs` joins names.
    pub(crate) fn with_tbox(&self, tbox: Tbox) -> Option<Self> {
        self.fresh(Arc::new(tbox), Arc::new(Unshared))
    }

    fn fresh(&self, tbox: Arc<Tbox>, translator: Arc<dyn Translate>) -> Option<Self> {
        let unreasoned = (!self.equality.joins_names()).then(|| self.stated(translator))?;
        let (hints, missing_imports) = (self.hints.clone(), self.missing_imports.clone());
        Some(Self { tbox, hints, missing_imports, is_stated: false, ..unreasoned })
    }

    /// The same triples, from which nothing follows. Queries match them as they are spelled. `translator` is for no axioms.
    pub fn stated(&self, translator: Arc<dyn Translate>) -> Self {
        Self {
            tbox: Arc::default(),
            relations: self.relations.clone(),
            hints: Hints::default(),
            missing_imports: Vec::new(),
            profile: self.profile.clone(),
            is_stated: true,
            equality: Equality::None,
            stored_model: None,
            malformations: Memo::default(),
            implied_literals: ImpliedLiterals::default(),
            kinds: Arc::default(),
            translator,
            theories: Memo::default(),
            modules: Memo::default(),
        }
    }

    /// The kinds of the properties. To know them takes no translation.
    pub fn kinds(&self) -> &PropertyKinds {
        self.kinds.get_or_init(|| PropertyKinds::new(&self.tbox.axioms, &self.hints))
    }

    /// Whether a fact or an axiom may mention an individual.
    pub fn may_have_individuals(&self) -> bool {
        !self.relations.individuals(self.kinds()).is_empty()
    }

    /// Whether they are [`stated`](Self::stated) ones.
    pub fn is_stated(&self) -> bool {
        self.is_stated
    }

    /// Takes note that the store has been given a `model`, or has lost one, and now has this `catalog`.
    pub fn set_model(&mut self, model: Option<ModelSummary>, catalog: &Catalog) -> Result<()> {
        self.relations = Relations::new(catalog)?;
        self.stored_model = model.map(|summary| Arc::new(StoredModel::new(summary, &self.relations)));
        if let Some(applied) = self.known_theory() {
            self.offer_model(&applied);
        }
        Ok(())
    }

    pub(crate) fn stored_model(&self) -> Option<&Arc<StoredModel>> {
        self.stored_model.as_ref()
    }

    fn offer_model(&self, applied: &AppliedTheory) {
        if let Some(stored) = self.stored_model.as_ref().filter(|stored| stored.fits(applied.theory())) {
            applied.keep_source(Source::Stored(Arc::clone(stored)));
        }
    }

    /// Whether the store has a model that was made for another translation of the TBox, as by another release.
    pub fn has_unfit_model(&self) -> bool {
        let translation = || self.translator.translate(&self.tbox, self.hints.clone(), Saturation::AheadOfTime);
        self.stored_model.as_ref().is_some_and(|stored| match self.known_theory() {
            Some(known) => !stored.fits(known.theory()),
            None => !stored.fits(&translation().theory),
        })
    }

    /// Whether the TBox has been translated and applied to the relations already.
    pub fn is_prepared(&self) -> bool {
        self.known_theory().is_some()
    }

    /// The theory of the TBox alone, if something has needed it.
    pub(crate) fn known_theory(&self) -> Option<Arc<AppliedTheory>> {
        self.theories.get(&(Hints::default(), Saturation::AheadOfTime))
    }

    /// The theory of the TBox with the class expressions in `extra`.
    pub(crate) fn theory(
        &self,
        extra: Hints,
        saturation: Saturation,
        snapshot: &dyn Snapshot,
    ) -> Result<Arc<AppliedTheory>> {
        self.theories.get_or_try((extra, saturation), |(extra, _)| {
            let hints = Hints {
                asserted: [&self.hints.asserted[..], &extra.asserted].concat(),
                asked: extra.asked.clone(),
                empty: extra.empty.clone(),
                supposed: extra.supposed.clone(),
                asks_equality: extra.asks_equality,
                ..self.hints.clone()
            };
            let translation = self.translator.translate(&self.tbox, hints, saturation);
            let base = (!extra.asked.is_empty() || extra.asks_equality)
                .then(|| self.theory(Hints::default(), saturation, snapshot));
            let mut extensions = Extensions::new(&translation, &self.relations, &self.implied_literals, snapshot)?;
            extensions.links_blank_nodes = !self.profile.blank_properties.is_empty();
            let applied = AppliedTheory::new(extensions, base.transpose()?);
            if *extra == Hints::default() && saturation == Saturation::AheadOfTime {
                self.offer_model(&applied);
            }
            Ok(Arc::new(applied))
        })
    }
}

/// See [`Hints::denials`].
fn denials(tbox: &Tbox, relations: &Relations, snapshot: &dyn Snapshot) -> Result<BTreeMap<Name, Vec<[Term; 2]>>> {
    let (composite, mut denials) = (std::cell::LazyCell::new(|| composite_properties(&tbox.axioms)), BTreeMap::new());
    for (key, predicate) in relations.iter() {
        if let Key::NoLink(property) = key
            && predicate.facts <= MAX_DENIALS as u64
            && composite.contains(property)
        {
            let ends = encoding::terms(snapshot, snapshot.select(&Join::pairs(relations.pairs(key), None))?.cells())?;
            let pairs = ends
                .chunks(2)
                .filter(|pair| !matches!(pair[1], Term::Literal(_)))
                .map(|pair| [pair[0].clone(), pair[1].clone()]);
            denials.insert(property.clone(), BTreeSet::from_iter(pairs).into_iter().collect());
        }
    }
    Ok(denials)
}

fn hints(relations: &Relations, profile: &DataProfile) -> Hints {
    let DataProfile { blank_properties, no_unique_names, .. } = profile;
    let mut hints =
        Hints { blank_properties: blank_properties.clone(), no_unique_names: *no_unique_names, ..Hints::default() };
    for (key, _) in relations.iter() {
        match key {
            Key::Member(class) if needs_own_concept(class) => hints.asserted.push(class.clone()),
            Key::Member(class) if let Some((name, false)) = class_literal(class) => {
                _ = hints.negated.insert(name.clone())
            }
            Key::Link(property) => _ = hints.linking.insert(property.clone()),
            Key::Value(property, datatype) => {
                hints.datatypes.entry(property.clone()).or_default().insert(datatype.clone());
                if !relations.malformed(datatype).is_empty() || profile.is_unchecked(property, datatype) {
                    hints.suspect.insert(property.clone());
                }
            }
            Key::NoLink(property) => _ = hints.denied.insert(property.clone()),
            _ => {}
        }
    }
    hints
}
