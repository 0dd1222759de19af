//! Classifies documents without loading them. What only a stored knowledge base needs is left out: annotations, verbatim
//! triples, the program for queries, and any model that no hierarchy depends on.

use std::collections::BTreeSet;
use std::sync::Arc;

use dlog_abox_store::{EmbeddedStore, Store, Transaction};
use dlog_inference::stored::Relations;
use dlog_inference::stored::encoding::Key;
use dlog_inference::{Classifier, DataProfile, Engine, Memo, Premises, Tbox, Translate, Translation, keep_up_equality};
use dlog_translator::owl::{Axiom, EntityKind, Name};
use dlog_translator::{Batch, Document, Hints, PropertyKind, PropertyKinds, Relation, Saturation};

use super::{KnowledgeBase, batches};
use crate::keyed_facts::{KeyedFacts, TboxTerms};
use crate::note::Note;
use crate::write::MalformedLiterals;
use crate::{Classified, Error, Reasoner, Result};

/// Saturating ahead of time pays once there are this many facts for each axiom.
const MANY_FACTS_PER_AXIOM: u64 = 20;
/// Translating recurses as deeply as expressions nest.
const STACK_SIZE: usize = 64 << 20;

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

impl KnowledgeBase<'_> {
    /// The hierarchies of just `documents`, under the settings of these requests. Nothing is read from the store, or
    /// written to it. This is much quicker than to [`load`](Self::load) them and ask for the [`hierarchy`](Self::hierarchy).
    pub fn classify(&self, documents: &[Document]) -> Result<Classified> {
        match self.classify_logic(documents) {
            Ok(Some(classified)) => Ok(classified),
            // It takes a load to explain a contradiction.
            Ok(None) | Err(Error::Inconsistent(_)) => self.classify_loaded(documents),
            Err(error) => Err(error),
        }
    }

    fn classify_loaded(&self, documents: &[Document]) -> Result<Classified> {
        let reasoner = Reasoner::in_memory();
        let mut kb = reasoner.kb("documents").or_create().with_progress(Arc::clone(&self.progress));
        (kb.unique_names, kb.timeout, kb.cancelled) = (self.unique_names, self.timeout, Arc::clone(&self.cancelled));
        let warnings = kb.load(documents)?.warnings;
        Ok(Classified { hierarchy: kb.hierarchy()?, warnings })
    }

    /// `None` if the documents contradict, or if their annotations matter after all.
    fn classify_logic(&self, documents: &[Document]) -> Result<Option<Classified>> {
        let meter = self.meter();
        let documents = Vec::from_iter(documents.iter().cloned().map(Document::without_annotations));
        let (mut axioms, mut warnings, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        for batch in batches(&documents) {
            meter.check()?;
            let mut batch = batch?;
            axioms.append(&mut batch.axioms);
            warnings.append(&mut batch.warnings);
            parts.push(batch);
        }
        let Some(kinds) = annotation_kinds(&axioms) else { return Ok(None) };
        let (tbox, store) = (Arc::new(Tbox { axioms }), EmbeddedStore::in_memory());
        let mut transaction = store.write("documents", true, meter)?;
        let (mut note, mut malformed) = (Note::default(), MalformedLiterals::default());
        for batch in parts {
            let facts = logical_facts(batch, &kinds);
            note.observe(&facts);
            malformed.note(&facts.insert_with_derived(&mut *transaction)?, &mut warnings);
        }
        warnings.extend(malformed.rest());
        let has_individuals = add_individuals(&tbox, &mut *transaction)?;

        let facts = Relations::new(transaction.catalog())?.facts();
        let has_many_facts = facts > MANY_FACTS_PER_AXIOM * tbox.axioms.len() as u64;
        let saturation = if has_many_facts { Saturation::AheadOfTime } else { Saturation::OnDemand };
        let profile = DataProfile {
            blank_properties: note.blank_properties,
            no_unique_names: self.unique_names == Some(false),
            ..DataProfile::default()
        };
        let translator = Arc::new(Translator { saturation, translations: Memo::default() });
        let premises = Premises::new(tbox, translator, &*transaction, profile, None)?;
        warnings.extend(premises.missing_imports.iter().cloned());
        let classified = Engine::open(&premises, &*transaction, |engine| {
            let Some(classifier) = prepare(engine, has_individuals || facts > 0)? else { return Ok(None) };
            let classification = classifier.classify(&engine, &self.progress)?;
            if classification.may_have_gaps() {
                warnings.extend(engine.gap_warnings()?);
            }
            Ok(Some(Classified { hierarchy: engine.hierarchy(classification)?, warnings }))
        });
        // Freeing a large TBox takes a twentieth of all the time, which the caller need not wait for.
        _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || drop(premises));
        classified
    }
}

/// Makes the classifier, while another core checks any facts. `None` if those contradict.
fn prepare(engine: Engine<'_>, has_facts: bool) -> Result<Option<Classifier>> {
    let (axioms, hints) = (&engine.premises.tbox.axioms, &engine.premises.hints);
    let make = || Classifier::new(axioms, hints);
    if !has_facts {
        return Ok(Some(make()));
    }
    std::thread::scope(|scope| {
        let maker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, make);
        let is_consistent = engine.is_consistent()?;
        let made = |maker: std::thread::ScopedJoinHandle<'_, Classifier>| {
            maker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        Ok(is_consistent.then(|| maker.map_or_else(|_no_thread| make(), made)))
    })
}

/// Kinds that tell which properties are for annotations; `None` if the values of one may be those of another kind too.
fn annotation_kinds(axioms: &[Axiom]) -> Option<PropertyKinds> {
    let is_about_properties = |axiom: &&Axiom| match axiom {
        Axiom::Declaration(kind, _) => *kind != EntityKind::Class,
        _ => matches!(axiom, Axiom::SubProperty(..) | Axiom::EquivalentProperties(..)),
    };
    let axioms = Vec::from_iter(axioms.iter().filter(is_about_properties).cloned());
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

fn logical_facts(batch: Batch, kinds: &PropertyKinds) -> KeyedFacts {
    let is_annotation = |relation: &Relation| matches!(relation, Relation::Link(name) if kinds.kind(name) == Some(PropertyKind::Annotation));
    let Batch { relations, terms, facts, .. } = batch.without_facts_of(is_annotation);
    KeyedFacts::new(&relations, terms, facts)
}

/// Adds the individuals that only axioms mention, and ends the changes. Returns whether there are such.
fn add_individuals(tbox: &Tbox, transaction: &mut dyn Transaction) -> Result<bool> {
    let individuals = TboxTerms::individuals(tbox);
    transaction.insert(&KeyedFacts::members(Key::Mentioned, individuals.iter()).rows()?)?;
    transaction.flush()?;
    keep_up_equality(transaction, &Relations::default(), None)?;
    Ok(!individuals.is_empty())
}
