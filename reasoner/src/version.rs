//! One version of a knowledge base, and what is kept with it between requests.
//!
//! A [`Layer`] is a version with a snapshot that shows it. Opened for inference, it is a [`Reading`].

use std::sync::{Arc, OnceLock};

use dlog_abox_store::algebra::Prepared;
use dlog_abox_store::{Join, Snapshot};
use dlog_inference::stored::encoding::{self, Attachment, Key, from_json};
use dlog_inference::{
    Classification, Classifier, DataProfile, Engine, Hierarchy, Memo, Premises, Progress, Query, Scope, Support, Tbox,
    Translate, Translation,
};
use dlog_translator::owl::vocabulary::{PREFIXES, is_builtin_datatype};
use dlog_translator::owl::{Name, Term, Wording};
use dlog_translator::{Hints, Saturation, Statement};
use rustc_hash::FxHashMap;

use crate::labels::{self, LabelIndex};
use crate::names::Names;
use crate::note::Note;
use crate::slips::Sought;
use crate::upgrade::DERIVATION;
use crate::{Answer, Error, Mapping, Options, Result, Vocabulary};

/// What a server keeps of its knowledge bases. Every entry is keyed by content or by version, so none goes stale.
#[derive(Default)]
pub(crate) struct Caches {
    /// By digest.
    pub tboxes: Memo<String, Arc<Tbox>, 32>,
    /// By stamp.
    pub versions: Memo<u64, Arc<Version>, 32>,
    translations: Arc<Translations>,
    classifications: Arc<Classifications>,
}

/// By the digest of the TBox.
type Classifications = Memo<String, Arc<Classification>, 16>;

/// By the digest of the TBox first.
type Translations = Memo<(String, Hints, Saturation), Arc<Translation>, 64>;

/// Shares translations among all versions, of any knowledge base, that have the TBox with this digest.
struct SharedTranslations {
    digest: String,
    translations: Arc<Translations>,
}

impl Translate for SharedTranslations {
    fn translate(&self, tbox: &Tbox, hints: Hints, saturation: Saturation) -> Arc<Translation> {
        let key = (self.digest.clone(), hints, saturation);
        self.translations.get_or(key, |(_, hints, _)| Arc::new(Translation::new(&tbox.axioms, hints, saturation)))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct AnswerKey {
    pub text: String,
    pub options: Options,
    pub limit: Option<usize>,
    /// It decides what a label stands for.
    pub language: Option<String>,
}

/// The one statement for a whole SPARQL query.
pub(crate) struct QueryStatement {
    pub prepared: Prepared,
    /// Those of a `SELECT`; `None` for an `ASK`.
    pub variables: Option<Vec<String>>,
    /// Why its patterns may lack a solution.
    pub doubts: Vec<String>,
    /// The literals in those.
    pub literals: Vec<Sought>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct StatementKey {
    pub text: String,
    /// The number of solutions.
    pub wanted: usize,
    pub is_stated: bool,
}

type Statements = Memo<StatementKey, Arc<QueryStatement>, 128>;

/// Some verbatim triples of one predicate.
#[derive(Default)]
pub(crate) struct SchemaTriples {
    pub objects: FxHashMap<Term, Vec<Term>>,
    pub subjects: FxHashMap<Term, Vec<Term>>,
}

/// By predicate, and for `rdf:type` also by class.
type KeptSchemaTriples = Memo<(Name, Option<Name>), Arc<SchemaTriples>, 16>;

/// The statements of a clash.
#[derive(Clone)]
pub(crate) struct Contradiction {
    pub support: Support,
    /// Two individuals whose being different it rests on.
    pub different: Option<Vec<Term>>,
}

pub(crate) struct Version {
    pub stamp: u64,
    pub note: Note,
    pub premises: Premises,
    /// Warnings for every answer, which leave it complete.
    pub remarks: Vec<String>,
    /// The version that this one is a supposed change to. Its names stay known.
    pub actual: Option<Arc<Version>>,
    pub consistent: OnceLock<bool>,
    pub contradictions: OnceLock<Vec<Contradiction>>,
    pub answers: Memo<AnswerKey, Answer, 64>,
    pub statements: Arc<Statements>,
    pub schema_triples: Arc<KeptSchemaTriples>,
    stated: OnceLock<Premises>,
    /// The stored mapping, once it has been read.
    mapping: OnceLock<Option<Arc<Mapping>>>,
    hierarchy: OnceLock<Hierarchy>,
    /// `None` if no other version will come.
    classifications: Option<Arc<Classifications>>,
    names: Arc<OnceLock<Names>>,
    label_index: OnceLock<LabelIndex>,
}

impl Version {
    /// The committed version that `snapshot` shows.
    pub fn of(caches: &Caches, snapshot: &dyn Snapshot) -> Result<Arc<Self>> {
        let catalog = snapshot.catalog();
        caches.versions.get_or_try(catalog.stamp, |_| {
            let note = if catalog.note.is_empty() {
                Note { derivation: DERIVATION, ..Note::default() }
            } else {
                from_json(&catalog.note)?
            };
            Self::new(caches, snapshot, note).map(Arc::new)
        })
    }

    pub fn new(caches: &Caches, snapshot: &dyn Snapshot, note: Note) -> Result<Self> {
        let tbox = caches.tboxes.get_or_try(note.tbox.clone(), |digest| {
            if digest.is_empty() { Ok(Arc::default()) } else { from_json(&snapshot.tbox()?) }
        })?;
        let translator =
            SharedTranslations { digest: note.tbox.clone(), translations: Arc::clone(&caches.translations) };
        let profile = DataProfile {
            blank_properties: note.blank_properties.clone(),
            unchecked: note.unchecked.clone(),
            has_mapped_facts: note.is_mapped,
            no_unique_names: note.no_unique_names,
        };
        let premises = Premises::new(tbox, Arc::new(translator), snapshot, profile, note.model.clone())?;
        let consistent = match note.consistent {
            Some(verdict) if note.derivation >= DERIVATION => OnceLock::from(verdict),
            _ => OnceLock::new(),
        };
        let classifications = Some(Arc::clone(&caches.classifications));
        Ok(Self { consistent, classifications, ..Self::fresh(snapshot.catalog().stamp, note, premises) })
    }

    /// One that shares nothing with others.
    pub fn fresh(stamp: u64, note: Note, premises: Premises) -> Self {
        Self {
            stamp,
            note,
            premises,
            remarks: Vec::new(),
            actual: None,
            consistent: OnceLock::new(),
            contradictions: OnceLock::new(),
            answers: Memo::default(),
            statements: Arc::default(),
            schema_triples: Arc::default(),
            stated: OnceLock::new(),
            mapping: OnceLock::new(),
            hierarchy: OnceLock::new(),
            classifications: None,
            names: Arc::default(),
            label_index: OnceLock::new(),
        }
    }

    /// A version with the same axioms and relations, but perhaps other facts; see [`Premises::with_other_facts`].
    pub fn with_other_facts(&self) -> Option<Self> {
        let premises = self.premises.with_other_facts()?;
        Some(Self {
            remarks: self.remarks.clone(),
            actual: self.actual.clone(),
            names: Arc::clone(&self.names),
            classifications: self.classifications.clone(),
            statements: Arc::clone(&self.statements),
            schema_triples: Arc::clone(&self.schema_triples),
            ..Self::fresh(self.stamp, self.note.clone(), premises)
        })
    }

    /// The verdict, if it is known or assumed.
    pub fn verdict(&self) -> Option<bool> {
        match self.consistent.get() {
            None if self.note.is_mapped => Some(true),
            known => known.copied(),
        }
    }

    /// Whether an earlier release wrote it; see [`crate::upgrade`].
    pub fn is_outdated(&self) -> bool {
        self.note.derivation < DERIVATION || self.premises.has_unfit_model()
    }

    pub fn has_mapping(&self) -> bool {
        !self.premises.relations.set(&Key::Attached(Attachment::Mapping)).is_empty()
    }

    /// The warnings that hold for any answer.
    pub fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        if self.note.is_mapped {
            caveats.push(Mapping::ASSUMED_CONSISTENT.into());
        }
        caveats.extend(self.remarks.iter().cloned());
        caveats
    }

    pub fn names(&self) -> &Names {
        self.names
            .get_or_init(|| Names::new(&self.note, &self.premises, self.actual.as_ref().map(|actual| &actual.premises)))
    }

    pub fn vocabulary(&self) -> Vocabulary {
        let standard = PREFIXES.map(|(prefix, namespace)| (prefix.into(), namespace.into()));
        Vocabulary {
            classes: self.names().classes().filter(|name| !is_builtin_datatype(name)).cloned().collect(),
            properties: self.names().properties().cloned().collect(),
            prefixes: standard.into_iter().chain(self.note.agreed_prefixes().cloned()).collect(),
            labels: Default::default(),
        }
    }
}

/// A version, with a snapshot that shows it.
#[derive(Clone)]
pub(crate) struct Layer<'a> {
    pub caches: &'a Caches,
    pub snapshot: &'a dyn Snapshot,
    pub version: Arc<Version>,
}

impl Layer<'_> {
    pub fn open<T>(&self, work: impl FnOnce(&Reading<'_>) -> T) -> T {
        self.open_with_labels(None, work)
    }

    /// As [`open`](Self::open), for texts that show names by their labels in any `language`.
    pub fn open_with_labels<T>(&self, language: Option<&str>, work: impl FnOnce(&Reading<'_>) -> T) -> T {
        let version = &*self.version;
        Engine::open(&version.premises, self.snapshot, |engine| work(&Reading { version, engine, language }))
    }

    /// As [`open`](Self::open), on just what is stated.
    pub fn open_stated<T>(&self, work: impl FnOnce(&Reading<'_>) -> T) -> T {
        let premises = self.version.stated.get_or_init(|| {
            let translations = Arc::clone(&self.caches.translations);
            self.version.premises.stated(Arc::new(SharedTranslations { digest: String::new(), translations }))
        });
        Engine::open(premises, self.snapshot, |engine| {
            work(&Reading { version: &self.version, engine, language: None })
        })
    }

    /// The text that is kept under this name.
    pub fn attached(&self, attachment: Attachment) -> Result<Option<String>> {
        let holder = self.version.premises.relations.set(&Key::Attached(attachment));
        let mut text = None;
        encoding::select_terms::<Error>(self.snapshot, &Join::members(holder), |mut row| {
            if let Some(Term::Literal(literal)) = row.pop() {
                text = Some(literal.value);
            }
            Ok(())
        })?;
        Ok(text)
    }

    /// The stored mapping.
    pub fn mapping(&self) -> Result<Option<Arc<Mapping>>> {
        if !self.version.has_mapping() {
            return Ok(None);
        }
        if let Some(known) = self.version.mapping.get() {
            return Ok(known.clone());
        }
        let found = self.attached(Attachment::Mapping)?.as_deref().map(from_json).transpose()?;
        Ok(self.version.mapping.get_or_init(|| found).clone())
    }
}

/// A version that is open for one request.
pub(crate) struct Reading<'a> {
    pub version: &'a Version,
    pub engine: Engine<'a>,
    /// That of the labels which texts are to show. With `None` they show local names.
    pub language: Option<&'a str>,
}

impl<'a> Reading<'a> {
    pub fn is_consistent(&self) -> Result<bool> {
        if let Some(&known) = self.version.consistent.get() {
            return Ok(known);
        }
        let verdict = self.engine.is_consistent()?;
        Ok(*self.version.consistent.get_or_init(|| verdict))
    }

    pub fn hierarchy(&self) -> Result<&'a Hierarchy> {
        self.hierarchy_by(|| Ok(Classifier::new(&self.version.premises)), &Progress::default())
    }

    fn kept_classification(&self) -> Option<Arc<Classification>> {
        let Version { classifications, note, premises, .. } = self.version;
        classifications.as_ref()?.get(&note.tbox).filter(|kept| kept.suits(premises))
    }

    /// Whether the hierarchy takes no more reasoning.
    pub fn has_hierarchy(&self) -> bool {
        self.version.hierarchy.get().is_some() || self.kept_classification().is_some()
    }

    /// `classifier` is called only if the hierarchy is not known.
    pub fn hierarchy_by(
        &self,
        classifier: impl FnOnce() -> Result<Classifier>,
        progress: &Progress,
    ) -> Result<&'a Hierarchy> {
        let Version { hierarchy, classifications, note, premises, .. } = self.version;
        if let Some(known) = hierarchy.get() {
            return Ok(known);
        }
        let classification = match self.kept_classification() {
            Some(kept) => Classification::clone(&kept),
            None => {
                let made = classifier()?.classify(&self.engine, progress)?;
                if let Some(classifications) = classifications.as_ref().filter(|_| made.suits(premises)) {
                    classifications.remove(&note.tbox);
                    classifications.insert(note.tbox.clone(), Arc::new(made.clone()));
                }
                made
            }
        };
        let found = self.engine.hierarchy(classification)?;
        Ok(hierarchy.get_or_init(|| found))
    }

    /// The language that decides among several labels.
    pub fn label_language(&self) -> &'a str {
        self.language.unwrap_or(labels::ENGLISH)
    }

    /// The labels of the classes and properties.
    pub fn label_index(&self) -> Result<&'a LabelIndex> {
        if let Some(known) = self.version.label_index.get() {
            return Ok(known);
        }
        let names = self.version.names();
        let index = LabelIndex::new(names.classes().chain(names.properties()).map(String::as_str), &self.engine)?;
        Ok(self.version.label_index.get_or_init(|| index))
    }

    /// How to write the names in `statements`.
    pub fn wording<'s>(&self, statements: impl IntoIterator<Item = &'s Statement>) -> Result<Wording> {
        let (Some(language), mut names) = (self.language, Vec::new()) else { return Ok(Wording::default()) };
        statements.into_iter().for_each(|statement| statement.mentions(&mut |mention| names.extend(mention.name())));
        Ok(Wording::with_labels(labels::of(names, language, &self.engine)?))
    }

    /// Gives `sink` the rows of `query`. The answer that it returns has none.
    pub fn answer(
        &self,
        query: &Query,
        scope: &Scope<'_>,
        sink: &mut dyn FnMut(Vec<Term>) -> Result<()>,
    ) -> Result<Answer> {
        Ok(Answer::new(query, Vec::new(), self.engine.answer(query, scope, sink)?))
    }

    /// The answer to `query`, with its rows.
    pub fn ask(&self, query: &Query, scope: &Scope<'_>) -> Result<Answer> {
        let (rows, findings) = self.engine.rows(query, scope)?;
        Ok(Answer::new(query, rows, findings))
    }
}
