//! A knowledge base that is made for one look, and is never stored.
//!
//! It has just the logic of its documents, and perhaps their labels. What a load does beyond that is left out or put
//! off: annotations, verbatim triples, the translation for queries and the check of consistency.

use std::collections::BTreeSet;
use std::sync::Arc;

use dlog_abox_store::{EmbeddedStore, Meter, Store};
use dlog_inference::stored::Relations;
use dlog_inference::stored::encoding::Key;
use dlog_inference::{DataProfile, Memo, Premises, Tbox, Translate, Translation, keep_up_equality};
use dlog_translator::owl::vocabulary::is_builtin_annotation;
use dlog_translator::owl::{Axiom, EntityKind, Name, Term};
use dlog_translator::{Batch, Document, Hints, PropertyKind, PropertyKinds, Relation, Saturation, read};

use crate::Result;
use crate::keyed_facts::{KeyedFacts, TboxTerms};
use crate::note::Note;
use crate::upgrade::DERIVATION;
use crate::version::{Caches, Layer, Version};
use crate::write::{Change, MalformedLiterals, PendingWrite};

const NAME: &str = "skimmed";
/// Saturating ahead of time pays once there are this many facts for each axiom.
const MANY_FACTS_PER_AXIOM: u64 = 20;

/// Translates one TBox in one way.
struct Translator {
    saturation: Saturation,
    translations: Memo<Hints, Arc<Translation>, 4>,
}

impl Translate for Translator {
    fn translate(&self, tbox: &Tbox, hints: Hints, _: Saturation) -> Arc<Translation> {
        self.translations.get_or(hints, |hints| Arc::new(Translation::new(&tbox.axioms, hints, self.saturation)))
    }
}

pub(crate) struct Skim {
    store: EmbeddedStore,
    caches: Caches,
    version: Arc<Version>,
    /// What reading it has given.
    pub warnings: Vec<String>,
}

impl Skim {
    pub fn of_documents(
        documents: &[Document],
        keeps_labels: bool,
        unique_names: bool,
        meter: Arc<Meter>,
    ) -> Result<Self> {
        let lean = Vec::from_iter(documents.iter().map(|document| document.clone().without_annotations(keeps_labels)));
        let mut batches = Vec::new();
        for batch in read(&lean) {
            meter.check()?;
            batches.push(batch?);
        }
        let has_sheets = batches.iter().any(|batch| !batch.sheets.is_empty());
        let Some((kinds, first)) = annotation_kinds(&batches).filter(|_| !has_sheets).zip(lean.first()) else {
            return Self::loaded(documents, unique_names, meter);
        };
        let is_dropped = |relation: &Relation, object: Option<&Term>| {
            let Relation::Link(name) = relation else { return false };
            let has_datatype = matches!(object, Some(Term::Literal(literal)) if !literal.is_plain());
            !has_datatype && first.drops(name) && kinds.kind(name) == Some(PropertyKind::Annotation)
        };
        Self::new(batches.into_iter().map(|batch| batch.without_facts(is_dropped)), unique_names, meter)
    }

    /// For documents of which all is needed.
    fn loaded(documents: &[Document], unique_names: bool, meter: Arc<Meter>) -> Result<Self> {
        let (store, caches) = (EmbeddedStore::in_memory(), Caches::default());
        let mut write = PendingWrite::new(store.write(NAME, true, Arc::clone(&meter))?, &caches, Change::Load)?;
        write.set_unique_names(unique_names);
        read(documents).try_for_each(|batch| write.take(batch?))?;
        let warnings = write.commit()?.warnings;
        let version = Version::of(&caches, &*store.read(NAME, 0, meter)?)?;
        Ok(Self { store, caches, version, warnings })
    }

    pub fn new(batches: impl IntoIterator<Item = Batch>, unique_names: bool, meter: Arc<Meter>) -> Result<Self> {
        let (store, caches) = (EmbeddedStore::in_memory(), Caches::default());
        let mut transaction = store.write(NAME, true, meter)?;
        let mut note =
            Note { tbox: NAME.into(), no_unique_names: !unique_names, derivation: DERIVATION, ..Note::default() };
        let (mut tbox, mut warnings, mut malformed) = (Tbox::default(), Vec::new(), MalformedLiterals::default());
        for mut batch in batches {
            tbox.axioms.append(&mut batch.axioms);
            warnings.append(&mut batch.warnings);
            note.prefixes.extend(batch.prefixes);
            let facts = KeyedFacts::new(&batch.relations, batch.terms, batch.facts);
            note.observe(&facts);
            malformed.note(&facts.insert_with_derived(&mut *transaction)?, &mut warnings);
        }
        warnings.extend(malformed.rest());
        transaction.insert(&KeyedFacts::members(Key::Mentioned, TboxTerms::individuals(&tbox).iter()).rows()?)?;
        transaction.flush()?;
        let relations = Relations::new(transaction.catalog())?;
        if has_undeclared_property(&relations, &tbox) {
            transaction
                .insert(&KeyedFacts::members(Key::Vocabulary, TboxTerms::of(&tbox).vocabulary.iter()).rows()?)?;
            transaction.flush()?;
        }
        keep_up_equality(&mut *transaction, &Relations::default(), None)?;

        let has_many_facts = relations.facts() > MANY_FACTS_PER_AXIOM * tbox.axioms.len() as u64;
        let saturation = if has_many_facts { Saturation::AheadOfTime } else { Saturation::OnDemand };
        let translator = Arc::new(Translator { saturation, translations: Memo::default() });
        let profile = DataProfile {
            blank_properties: note.blank_properties.clone(),
            no_unique_names: !unique_names,
            ..DataProfile::default()
        };
        let tbox = caches.tboxes.insert(note.tbox.clone(), Arc::new(tbox));
        let premises = Premises::new(tbox, translator, &*transaction, profile, None)?;
        warnings.extend(premises.missing_imports.iter().cloned());
        let version = Arc::new(Version::fresh(transaction.catalog().stamp, note, premises));
        transaction.commit(1, "")?;
        Ok(Self { store, caches, version, warnings })
    }

    pub fn open<T, E: From<crate::Error>>(
        &self,
        meter: Arc<Meter>,
        work: impl FnOnce(Layer<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let snapshot = self.store.read(NAME, 0, meter).map_err(crate::Error::from)?;
        work(Layer { caches: &self.caches, snapshot: &*snapshot, version: Arc::clone(&self.version) })
    }
}

/// Only the vocabulary tells whether the subjects of such a property are individuals.
fn has_undeclared_property(relations: &Relations, tbox: &Tbox) -> bool {
    let properties = relations
        .iter()
        .filter_map(|(key, _)| if let Key::Link(name) | Key::Value(name, _) = key { Some(name) } else { None });
    let mut undeclared = BTreeSet::from_iter(properties.filter(|name| !is_builtin_annotation(name)));
    for axiom in &tbox.axioms {
        match axiom {
            _ if undeclared.is_empty() => break,
            Axiom::Declaration(_, name) => _ = undeclared.remove(name),
            _ => {}
        }
    }
    !undeclared.is_empty()
}

/// Kinds that tell which properties are for annotations; `None` if the values of one may be those of another kind too.
fn annotation_kinds(batches: &[Batch]) -> Option<PropertyKinds> {
    let is_about_properties = |axiom: &&Axiom| match axiom {
        Axiom::Declaration(kind, _) => *kind != EntityKind::Class,
        _ => matches!(axiom, Axiom::SubProperty(..) | Axiom::EquivalentProperties(..)),
    };
    let axioms = Vec::from_iter(batches.iter().flat_map(|batch| &batch.axioms).filter(is_about_properties).cloned());
    let kinds = PropertyKinds::new(&axioms, &Hints::default());
    let declared: BTreeSet<&Name> = axioms
        .iter()
        .filter_map(|axiom| {
            if let Axiom::Declaration(EntityKind::AnnotationProperty, name) = axiom { Some(name) } else { None }
        })
        .collect();
    let is_annotation = |name: &str| kinds.kind(name) == Some(PropertyKind::Annotation);
    let mut dropped = kinds.iter().map(|(name, _)| name).filter(|name| declared.contains(name) || is_annotation(name));
    dropped.all(|name| kinds.superproperties(name).into_iter().all(is_annotation)).then(|| kinds.clone())
}
