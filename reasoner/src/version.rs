//! One version of a knowledge base, and what is kept with it between requests.

use std::sync::{Arc, Mutex, OnceLock};

use dlog_abox_store::{Join, Merged, Snapshot};
use dlog_translator::compile::CompileOptions;
use dlog_translator::owl::Term;
use dlog_translator::owl::vocabulary::{PREFIXES, SAME_AS, is_builtin_datatype};
use dlog_translator::{Hints, Saturation};

use crate::cache::{Cache, lock};
use crate::data::encoding::{self, Attachment, Key, from_json};
use crate::data::{Note, Relations, Sources, Tbox};
use crate::query::Names;
use crate::resolution::Views;
use crate::search::Model;
use crate::translation::{Analysis, Translation};
use crate::upgrade::DERIVATION;
use crate::{Answer, Clash, Hierarchy, Mapping, Options, Result, Vocabulary};

/// All that a server keeps. Every entry is keyed by content or by version, so none goes stale.
#[derive(Default)]
pub(crate) struct Caches {
    pub tboxes: Cache<String, Arc<Tbox>, 32>,
    translations: Cache<(String, Hints, Saturation), Arc<Translation>, 64>,
    pub mappings: Cache<Arc<Mapping>, Arc<crate::mapping::Compiled>, 32>,
    pub versions: Cache<u64, Arc<Version>, 32>,
}

pub(crate) struct Version {
    pub stamp: u64,
    pub note: Note,
    pub tbox: Arc<Tbox>,
    pub relations: Relations,
    pub hints: Hints,
    /// The names that `owl:sameAs` joins.
    pub merged: Option<Merged>,
    /// Why no answer is complete.
    pub missing_imports: Vec<String>,
    /// Warnings for every answer, which leave it complete.
    pub remarks: Vec<String>,
    /// The version that this one is a supposed change to. Its names stay known.
    pub actual: Option<Arc<Version>>,
    pub consistent: OnceLock<bool>,
    /// Whether it has facts in mapped tables. Queries then assume that it is consistent.
    pub is_mapped: bool,
    /// The stored mapping, once it has been read.
    pub mapping: OnceLock<Option<Arc<Mapping>>>,
    pub clashes: OnceLock<Vec<Clash>>,
    pub hierarchy: OnceLock<Hierarchy>,
    pub answers: Cache<(String, Options, Option<usize>), Answer, 64>,
    /// By relation, a sentence on one of its literals that is malformed.
    pub malformations: Cache<Key, Option<String>, 256>,
    names: Arc<OnceLock<Names>>,
    bindings: Cache<(Hints, Saturation), Arc<Binding>, 16>,
}

impl Version {
    /// The committed version that `snapshot` shows.
    pub fn of(caches: &Caches, snapshot: &dyn Snapshot) -> Result<Arc<Self>> {
        let catalog = snapshot.catalog();
        caches.versions.get_or_try(catalog.stamp, |_| {
            Self::new(
                caches,
                snapshot,
                if catalog.note.is_empty() {
                    Note { derivation: DERIVATION, ..Note::default() }
                } else {
                    from_json(&catalog.note)?
                },
            )
            .map(Arc::new)
        })
    }

    pub fn new(caches: &Caches, snapshot: &dyn Snapshot, note: Note) -> Result<Self> {
        let tbox = caches.tboxes.get_or_try(note.tbox.clone(), |digest| {
            if digest.is_empty() { Ok(Arc::default()) } else { from_json(&snapshot.tbox()?) }
        })?;
        let relations = Relations::new(snapshot.catalog())?;
        let same = relations.pairs(&Key::Link(SAME_AS.into()));
        Ok(Self {
            stamp: snapshot.catalog().stamp,
            hints: relations.hints(&note),
            merged: if same.is_empty() { None } else { Some(Merged::new(&snapshot.select(&Join::pairs(same, None))?)) },
            missing_imports: tbox.missing_imports(),
            remarks: Vec::new(),
            actual: None,
            consistent: note
                .consistent
                .filter(|_| note.derivation >= DERIVATION)
                .map_or_else(OnceLock::new, OnceLock::from),
            is_mapped: false,
            mapping: OnceLock::new(),
            clashes: OnceLock::new(),
            hierarchy: OnceLock::new(),
            answers: Cache::default(),
            malformations: Cache::default(),
            names: Arc::default(),
            bindings: Cache::default(),
            note,
            tbox,
            relations,
        })
    }

    /// A version with the same axioms and relations, but perhaps other facts. It keeps only what does not depend on those.
    pub fn with_other_facts(&self) -> Option<Self> {
        let bindings = Cache::default();
        if let Some(known) = self.known_binding().filter(|known| known.sources.is_general) {
            let (sources, analysis, views) =
                (Arc::clone(&known.sources), Arc::clone(&known.analysis), Arc::clone(&known.views));
            let binding =
                Binding { sources, analysis, views, model: Mutex::default(), counts_blank_node: OnceLock::new() };
            bindings.insert((Hints::default(), Saturation::AheadOfTime), Arc::new(binding));
        }
        self.merged.is_none().then(|| Self {
            stamp: self.stamp,
            note: self.note.clone(),
            tbox: Arc::clone(&self.tbox),
            relations: self.relations.clone(),
            hints: self.hints.clone(),
            merged: None,
            missing_imports: self.missing_imports.clone(),
            remarks: self.remarks.clone(),
            actual: self.actual.clone(),
            consistent: OnceLock::new(),
            is_mapped: self.is_mapped,
            mapping: OnceLock::new(),
            clashes: OnceLock::new(),
            hierarchy: OnceLock::new(),
            answers: Cache::default(),
            malformations: Cache::default(),
            names: Arc::clone(&self.names),
            bindings,
        })
    }

    /// The verdict, if it is known or assumed.
    pub fn verdict(&self) -> Option<bool> {
        self.consistent.get().copied().or(self.is_mapped.then_some(true))
    }

    /// Whether an earlier release wrote it; see [`crate::upgrade`].
    pub fn is_outdated(&self) -> bool {
        self.note.derivation < DERIVATION
    }

    pub fn has_mapping(&self) -> bool {
        !self.relations.set(&Key::Attached(Attachment::Mapping)).is_empty()
    }

    pub fn names(&self) -> &Names {
        self.names.get_or_init(|| Names::new(self))
    }

    pub fn vocabulary(&self) -> Vocabulary {
        let standard = PREFIXES.map(|(prefix, namespace)| (prefix.into(), namespace.into()));
        Vocabulary {
            classes: self.names().classes().filter(|name| !is_builtin_datatype(name)).cloned().collect(),
            properties: self.names().properties().cloned().collect(),
            prefixes: standard.into_iter().chain(self.note.agreed_prefixes().cloned()).collect(),
        }
    }

    /// The binding without query expressions, if some request has made it.
    pub fn known_binding(&self) -> Option<Arc<Binding>> {
        self.bindings.get(&(Hints::default(), Saturation::AheadOfTime))
    }

    /// Runs `work` on this version as `snapshot` shows it.
    pub fn open<T>(&self, caches: &Caches, snapshot: &dyn Snapshot, work: impl FnOnce(&Reading<'_>) -> T) -> T {
        let merged = self.merged.as_ref().map(|merged| merged.view(snapshot));
        work(&Reading {
            caches,
            version: self,
            snapshot: merged.as_ref().map_or(snapshot, |view| view),
            stored: snapshot,
        })
    }
}

/// A version, with a snapshot that shows it.
#[derive(Clone)]
pub(crate) struct State<'a> {
    pub caches: &'a Caches,
    pub snapshot: &'a dyn Snapshot,
    pub version: Arc<Version>,
}

impl State<'_> {
    pub fn open<T>(&self, work: impl FnOnce(&Reading<'_>) -> T) -> T {
        self.version.open(self.caches, self.snapshot, work)
    }

    /// The text that is kept under this name.
    pub fn attached(&self, attachment: Attachment) -> Result<Option<String>> {
        let (holder, mut text) = (self.version.relations.set(&Key::Attached(attachment)), None);
        encoding::select_terms(self.snapshot, &Join::members(holder), |mut row| {
            text = if let Some(Term::Literal(literal)) = row.pop() { Some(literal.value) } else { None };
            Ok(())
        })?;
        Ok(text)
    }
}

/// A version that is open for one request.
pub(crate) struct Reading<'a> {
    pub caches: &'a Caches,
    pub version: &'a Version,
    /// The facts, with the names of one individual joined.
    pub snapshot: &'a dyn Snapshot,
    /// The facts as they were loaded.
    pub stored: &'a dyn Snapshot,
}

impl Reading<'_> {
    /// The theory of the TBox alone, on this version's facts.
    pub fn binding(&self) -> Result<Arc<Binding>> {
        self.binding_with(|_| {}, true)
    }

    /// The theory with the expressions that `extend` adds to empty hints. The stored TBox is not touched.
    pub fn binding_with(&self, extend: impl FnOnce(&mut Hints), presaturation: bool) -> Result<Arc<Binding>> {
        let (version, saturation) =
            (self.version, if presaturation { Saturation::AheadOfTime } else { Saturation::OnDemand });
        let mut extra = Hints::default();
        extend(&mut extra);
        version.bindings.get_or_try((extra, saturation), |(extra, _)| {
            let asserted = [&version.hints.asserted[..], &extra.asserted].concat();
            let hints =
                Hints { asserted, asked: extra.asked.clone(), empty: extra.empty.clone(), ..version.hints.clone() };
            let key = (version.note.tbox.clone(), hints, saturation);
            let translation = self
                .caches
                .translations
                .get_or(key, |(_, hints, _)| Arc::new(Translation::new(&version.tbox, hints, saturation)));
            Ok(Arc::new(Binding::new(Sources::new(&translation, &version.relations, self.snapshot)?)))
        })
    }
}

/// A theory, bound to the facts of one version.
pub(crate) struct Binding {
    pub sources: Arc<Sources>,
    pub analysis: Arc<Analysis>,
    /// One model of the data, once a request has needed it.
    model: Mutex<Option<Model>>,
    views: Arc<Cache<(CompileOptions, bool), Arc<Views>, 4>>,
    /// By bound, whether it counts a blank node beside another neighbour.
    pub counts_blank_node: OnceLock<Vec<bool>>,
}

impl Binding {
    pub fn new(sources: Sources) -> Self {
        let (analysis, sources) = (sources.translation.analysis(sources.signature()), Arc::new(sources));
        Self { sources, analysis, model: Mutex::default(), views: Arc::default(), counts_blank_node: OnceLock::new() }
    }

    pub fn translation(&self) -> &Translation {
        &self.sources.translation
    }

    pub fn views(&self, options: &Options) -> Arc<Views> {
        self.views.get_or((options.for_compiler(), options.pushdown), |&(compiler, pushdown)| {
            Arc::new(Views::new(self.analysis.program(compiler), pushdown))
        })
    }

    pub fn model(&self) -> Option<Model> {
        lock(&self.model).clone()
    }

    pub fn keep_model(&self, model: Model) {
        *lock(&self.model) = Some(model);
    }
}
