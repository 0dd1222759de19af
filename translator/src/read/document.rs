//! A file or a buffer that can be read more than once.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use sha2::{Digest, Sha256};

use super::error::{Fault, Position, ReadError};
use super::limits::DocumentLimits;
use super::text::Text;
use crate::owl::vocabulary::LABELS;

/// An ontology or data, in any accepted syntax and encoding, gzipped or not. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Document {
    name: String,
    content: Content,
    size: u64,
    bytes_read: Arc<AtomicU64>,
    pub(super) limits: DocumentLimits,
    pub(super) is_from_dig_client: bool,
    pub(super) has_stored_blank_nodes: bool,
    pub(super) drops_annotations: bool,
    pub(super) keeps_labels: bool,
    /// Those that are read with it, itself included. Their labels can stand for names in it.
    pub(super) companions: Arc<[Self]>,
    /// Whether it is read just to find those labels.
    pub(super) is_read_for_labels: bool,
    pub(super) csv: CsvOptions,
    /// Those of a [typed table](Self::with_column_types).
    pub(super) column_types: Option<Arc<[String]>>,
    /// Where its imports are looked for, the nearest first.
    pub(super) import_folders: Vec<PathBuf>,
    /// The files that have been opened for those, and for theirs.
    imported: Arc<Mutex<Vec<PathBuf>>>,
}

/// What a CSV file leaves open.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CsvOptions {
    /// A class that each row is an instance of.
    pub class: Option<String>,
    /// The heading of the column that names the individuals.
    pub name_column: Option<String>,
    /// Whether one and a half is `1,5`, and not `1.5`.
    pub decimal_comma: Option<bool>,
    /// Whether `01/02/2024` is in February, and not in January.
    pub day_first: Option<bool>,
}

#[derive(Clone, Debug)]
enum Content {
    File(PathBuf),
    Bytes(Arc<[u8]>),
}

impl Document {
    /// The document in a file. A pipe is read into memory, as it cannot be read twice.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let open = || match std::fs::metadata(path)? {
            metadata if metadata.is_file() => Ok(Self::new(&name, Content::File(path.to_owned()), metadata.len())),
            _ => Ok(Self::from_bytes(&name, std::fs::read(path)?)),
        };
        open().map_err(|error: io::Error| Fault::from(error).in_document(&name))
    }

    /// A document in memory, which messages will call `name`.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        let size = bytes.len() as u64;
        Self::new(name, Content::Bytes(bytes.into()), size)
    }

    fn new(name: &str, content: Content, size: u64) -> Self {
        Self {
            name: name.to_owned(),
            content,
            size,
            bytes_read: Arc::default(),
            limits: DocumentLimits::default(),
            is_from_dig_client: false,
            has_stored_blank_nodes: false,
            drops_annotations: false,
            keeps_labels: false,
            companions: Arc::default(),
            is_read_for_labels: false,
            csv: CsvOptions::default(),
            column_types: None,
            import_folders: Vec::new(),
            imported: Arc::default(),
        }
    }

    /// The same document under another name.
    #[must_use]
    pub fn renamed(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// The same document, under other limits than the default ones.
    #[must_use]
    pub fn with_limits(self, limits: DocumentLimits) -> Self {
        Self { limits, ..self }
    }

    /// The same document, with these options if it is a CSV file.
    #[must_use]
    pub fn with_csv_options(self, csv: CsvOptions) -> Self {
        Self { csv, ..self }
    }

    /// The same CSV, as a program has written it from typed values: with commas, the header first and decimal points. Its
    /// cells are taken as they are. A column's type is the IRI of a datatype, or that of `owl:Thing` for individuals, and
    /// counts where the ontology does not say.
    #[doc(hidden)]
    #[must_use]
    pub fn with_column_types(mut self, types: Vec<String>) -> Self {
        self.csv.decimal_comma = Some(false);
        Self { column_types: Some(types.into()), ..self }
    }

    /// The same file, together with what it imports and no other document is: the files that a `catalog-v001.xml` beside
    /// it names, or else those beside it that have the ontology's IRI. The network is never used.
    #[must_use]
    pub fn with_imports(self) -> Self {
        Self { import_folders: self.path().and_then(Path::parent).map(Path::to_owned).into_iter().collect(), ..self }
    }

    /// The files that have been opened for its [imports](Self::with_imports), through this value or a clone of it.
    pub fn imported_files(&self) -> Vec<PathBuf> {
        self.imported.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn note_imported(&self, file: &Path) {
        self.imported.lock().unwrap_or_else(PoisonError::into_inner).push(file.to_owned());
    }

    /// The document in a `file` that this one imports, to be read in the same way.
    pub(super) fn import(&self, file: &Path) -> Result<Self, ReadError> {
        self.note_imported(file);
        let mut own = Self::from_path(file)?.with_imports();
        own.import_folders.extend_from_slice(&self.import_folders);
        own.import_folders.dedup();
        let Self { name, content, size, bytes_read, import_folders, .. } = own;
        Ok(Self { name, content, size, bytes_read, import_folders, ..self.clone() })
    }

    pub(super) fn path(&self) -> Option<&Path> {
        if let Content::File(path) = &self.content { Some(path) } else { None }
    }

    /// The same `tells`, read as a DIG request: `clearKB` takes effect, and a tell that cannot be used is a warning.
    #[doc(hidden)]
    #[must_use]
    pub fn sent_by_dig_client(self) -> Self {
        Self { is_from_dig_client: true, ..self }
    }

    /// The same document, whose blank nodes have the labels that they have in the store.
    #[doc(hidden)]
    #[must_use]
    pub fn with_stored_blank_nodes(self) -> Self {
        Self { has_stored_blank_nodes: true, ..self }
    }

    /// The same document, of which a reader may leave out the verbatim triples, and the facts of properties that are
    /// built in or declared for annotations, unless they have a value that might be malformed. Its statements may then
    /// come in any order, and more than once.
    #[doc(hidden)]
    #[must_use]
    pub fn without_annotations(self, keeps_labels: bool) -> Self {
        Self { drops_annotations: true, keeps_labels, ..self }
    }

    /// Whether the annotations by `property` that have a text or a name as their value may be left out.
    #[doc(hidden)]
    pub fn drops(&self, property: &str) -> bool {
        self.drops_annotations && !(self.keeps_labels && LABELS.contains(&property))
    }

    /// What messages call the document.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The size in bytes, before any unzipping.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// How many of those bytes have been parsed so far, through this value or a clone of it.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// The whole text, whatever its encoding.
    #[doc(hidden)]
    pub fn to_text(&self) -> Result<String, ReadError> {
        let mut text = String::new();
        let outcome = self.text().and_then(|mut reader| reader.read_to_string(&mut text));
        outcome.map(|_| text).map_err(|error| Fault::from(error).in_document(&self.name))
    }

    pub(super) fn text(&self) -> io::Result<Text> {
        Text::new(self.bytes()?, self.limits)
    }

    pub(super) fn text_with_progress(&self) -> io::Result<Text> {
        self.bytes_read.store(0, Ordering::Relaxed);
        Text::new(Box::new(Counting(self.bytes()?, Arc::clone(&self.bytes_read))), self.limits)
    }

    fn bytes(&self) -> io::Result<Box<dyn Read>> {
        Ok(match &self.content {
            Content::File(path) => Box::new(File::open(path)?),
            Content::Bytes(bytes) => Box::new(Cursor::new(Arc::clone(bytes))),
        })
    }

    /// A digest of the text, in hexadecimal, that is the same in every encoding.
    pub(super) fn digest(&self) -> io::Result<String> {
        let (mut text, mut hasher) = (self.text()?, Sha256::new());
        while let chunk @ [_, ..] = text.fill_buf()? {
            let length = chunk.len();
            chunk.split(|&byte| byte == b'\r').for_each(|part| hasher.update(part));
            text.consume(length);
        }
        Ok(hasher.finalize()[..10].iter().map(|byte| format!("{byte:02x}")).collect())
    }

    /// Where `needle` first stands, for faults that show only after parsing.
    pub(super) fn find(&self, needle: &str) -> Option<Position> {
        let mut lines = self.text().ok()?.lines().map_while(Result::ok).zip(1..);
        lines.find_map(|(text, line)| {
            Some(Position { line, column: text[..text.find(needle)?].chars().count() as u64 + 1 })
        })
    }
}

struct Counting(Box<dyn Read>, Arc<AtomicU64>);

impl Read for Counting {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.fetch_add(length as u64, Ordering::Relaxed);
        Ok(length)
    }
}
