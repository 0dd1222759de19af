//! Finds the files that documents [import](Document::with_imports).

use std::collections::{HashMap, HashSet, VecDeque};
use std::io::Read;
use std::path::{Path, PathBuf};

use horned_catalog::Catalog;
use percent_encoding::percent_decode_str;

use super::error::{Fault, ReadError};
use super::syntax::{self, Syntax};
use super::{Batch, Document, Statement, rdf};
use crate::owl::vocabulary::PREFIXES;
use crate::owl::{Axiom, EntityKind, Name};

const CATALOG: &str = "catalog-v001.xml";
/// OBO projects keep what they import in a folder of this name.
const SUBFOLDER: &str = "imports";
const ENDINGS: [&str; 14] =
    ["owl", "rdf", "rdfs", "xml", "owx", "ttl", "nt", "n3", "trig", "jsonld", "ofn", "fss", "omn", "obo"];
/// A file that does not mention an ontology within so many bytes is not read to see whether it is that one.
const HEAD: u64 = 64 << 10;

/// An IRI, without what people add to its end or leave out.
fn plain(name: &str) -> &str {
    name.trim_end_matches(['#', '/'])
}

/// The name of a file or the last part of an IRI, without its endings.
fn stem(name: &str) -> &str {
    plain(name).rsplit(['/', '\\', ':']).next().and_then(|last| last.split('.').next()).unwrap_or_default()
}

/// What to do about an import.
pub(super) enum Next {
    Read(Document),
    Give(Batch),
}

#[derive(Default)]
pub(super) struct Imports {
    /// The IRIs of the ontologies that have been read, and of the imports that have been looked for.
    known: HashSet<Name>,
    files_read: HashSet<PathBuf>,
    /// Each with the document that has it.
    waiting: VecDeque<(Name, Document)>,
    /// The one whose file is being read.
    under_way: Option<Name>,
    /// By file, the IRIs that it gives its ontology.
    headers: HashMap<PathBuf, Vec<Name>>,
}

impl Imports {
    pub fn observe(&mut self, batch: &Batch, document: &Document) {
        for axiom in &batch.axioms {
            match axiom {
                Axiom::Declaration(EntityKind::Ontology, name) => _ = self.known.insert(plain(name).to_owned()),
                Axiom::Import(name) if !document.import_folders.is_empty() => {
                    self.waiting.push_back((name.clone(), document.clone()))
                }
                _ => {}
            }
        }
    }

    pub fn note_read(&mut self, document: &Document) {
        self.files_read.extend(document.path().and_then(|path| path.canonicalize().ok()));
    }

    /// For when all documents so far have been read. `None` if no import is left that has a file.
    pub fn next(&mut self) -> Result<Option<Next>, ReadError> {
        // A catalog can name a file whose ontology has another IRI.
        if let Some(name) = self.under_way.take().filter(|name| self.known.insert(plain(name).to_owned())) {
            return Ok(Some(Next::Give(Batch::from_iter([Statement::Axiom(Axiom::Declaration(
                EntityKind::Ontology,
                name,
            ))]))));
        }
        while let Some((name, importer)) = self.waiting.pop_front() {
            if self.known.contains(plain(&name)) || PREFIXES.iter().any(|(_, built_in)| plain(built_in) == plain(&name))
            {
                continue;
            }
            let mut warnings = Vec::new();
            let Some(file) = in_catalog(&name, &importer, &mut warnings)?.or_else(|| self.beside(&name, &importer))
            else {
                self.known.insert(plain(&name).to_owned());
                return Ok(Some(Next::Give(Batch { warnings, ..Batch::default() })));
            };
            self.under_way = Some(name);
            let is_new = file.canonicalize().is_ok_and(|file| self.files_read.insert(file));
            return Ok(Some(if is_new { Next::Read(importer.import(&file)?) } else { Next::Give(Batch::default()) }));
        }
        Ok(None)
    }

    /// A file near `importer` that is the ontology `name`. Those that are called after it come first.
    fn beside(&mut self, name: &str, importer: &Document) -> Option<PathBuf> {
        let folders = importer.import_folders.iter().flat_map(|folder| [folder.clone(), folder.join(SUBFOLDER)]);
        let mut files = Vec::from_iter(folders.flat_map(|folder| ontology_files(&folder)));
        files.sort_by_key(|file| stem(&file.to_string_lossy()) != stem(name));
        // An import may also give the file's own name.
        let is_path = !name.contains(':') || name.starts_with("file:");
        let last = percent_decode_str(name.rsplit('/').next()?).decode_utf8_lossy();
        files.into_iter().find(|file| is_path && file.ends_with(&*last) || self.is_ontology(file, name))
    }

    fn is_ontology(&mut self, file: &Path, name: &str) -> bool {
        if !self.headers.contains_key(file) {
            self.headers.extend(header(file, name).map(|names| (file.to_owned(), names)));
        }
        // OBO's tools give `x.obo` the IRI of `x.owl`.
        let as_owl = name.strip_suffix(".obo").map(|start| format!("{start}.owl"));
        self.headers
            .get(file)
            .into_iter()
            .flatten()
            .any(|own| plain(own) == plain(name) || Some(own) == as_owl.as_ref())
    }
}

fn in_catalog(name: &str, importer: &Document, warnings: &mut Vec<String>) -> Result<Option<PathBuf>, ReadError> {
    for folder in &importer.import_folders {
        let path = folder.join(CATALOG);
        importer.note_imported(&path);
        if !path.is_file() {
            continue;
        }
        let document = Document::from_path(&path)?;
        let catalog = Catalog::from_str(&document.to_text()?, folder)
            .map_err(|error| Fault::new(error).in_document(document.name()))?;
        let spellings = [name.to_owned(), plain(name).to_owned(), format!("{name}/"), format!("{name}#")];
        let Some(file) = spellings.iter().find_map(|spelling| catalog.resolve(spelling)) else { continue };
        let decoded = PathBuf::from(&*percent_decode_str(&file.to_string_lossy()).decode_utf8_lossy());
        match [&file, &decoded].into_iter().find(|file| file.is_file()) {
            Some(found) => return Ok(Some(found.clone())),
            None => warnings.push(format!(
                "{}: it gives {} for <{name}>, but there is no such file",
                document.name(),
                file.display()
            )),
        }
        importer.note_imported(&file);
    }
    Ok(None)
}

/// Sorted.
fn ontology_files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
    let has_ending =
        |name: &str| name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.contains(&ending));
    let named =
        entries.map(|entry| entry.file_name()).filter(|name| has_ending(&name.to_string_lossy().to_lowercase()));
    let mut files = Vec::from_iter(named.map(|name| folder.join(name)).filter(|file| file.is_file()));
    files.sort();
    files
}

/// The IRIs that `file` gives its ontology. `None` if it cannot be read, or plainly is not the `wanted` one.
fn header(file: &Path, wanted: &str) -> Option<Vec<Name>> {
    let document = Document::from_path(file).ok()?.without_annotations(false);
    let syntax = syntax::detect(&document).ok().filter(|syntax| !matches!(syntax, Syntax::Csv | Syntax::Dig))?;
    if let Some(names) = stacker::grow(super::DEEP_STACK, || rdf::ontology_names(&document, syntax)) {
        return Some(names);
    }
    let mut head = Vec::new();
    document.text().ok()?.take(HEAD).read_to_end(&mut head).ok()?;
    memchr::memmem::find(&head, stem(wanted).as_bytes())?;
    let axioms = super::read(&[document]).flatten().flat_map(|batch| batch.axioms);
    Some(
        axioms
            .filter_map(
                |axiom| if let Axiom::Declaration(EntityKind::Ontology, name) = axiom { Some(name) } else { None },
            )
            .collect(),
    )
}
