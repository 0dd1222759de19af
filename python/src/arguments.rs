//! The arguments of requests. Each is read from the Python class of the same name.

use std::path::PathBuf;
use std::time::Duration;

use dlog_reasoner::{CsvOptions, Document, Error, KnowledgeBase, Mapping, Reasoner, Result};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// A document that has not been opened yet, since that may block.
pub enum Source {
    File(PathBuf, CsvOptions),
    InMemory(Document),
}

#[derive(FromPyObject)]
struct SourceFields {
    path: Option<PathBuf>,
    content: PyBackedBytes,
    name: String,
    row_class: Option<String>,
    name_column: Option<String>,
    decimal_comma: Option<bool>,
    day_first: Option<bool>,
    column_types: Option<Vec<String>>,
}

impl FromPyObject<'_, '_> for Source {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let fields: SourceFields = object.extract()?;
        let mut csv = CsvOptions::default();
        (csv.class, csv.name_column) = (fields.row_class, fields.name_column);
        (csv.decimal_comma, csv.day_first) = (fields.decimal_comma, fields.day_first);
        if let Some(path) = fields.path {
            return Ok(Self::File(path, csv));
        }
        let document = Document::from_bytes(&fields.name, &*fields.content).with_csv_options(csv);
        Ok(Self::InMemory(fields.column_types.into_iter().fold(document, Document::with_column_types)))
    }
}

impl Source {
    pub fn open(self) -> Result<Document> {
        match self {
            Self::File(path, csv) => Ok(Document::from_path(path)?.with_csv_options(csv)),
            Self::InMemory(document) => Ok(document),
        }
    }
}

/// Just the `sources`, as for a retraction.
pub fn documents_alone(sources: Vec<Source>) -> Result<Vec<Document>> {
    sources.into_iter().map(Source::open).collect()
}

/// The `sources`, with their imports.
pub fn documents(sources: Vec<Source>) -> Result<Vec<Document>> {
    Ok(documents_alone(sources)?.into_iter().map(Document::with_imports).collect())
}

#[derive(FromPyObject)]
pub struct MappingSource {
    document: Source,
    database: String,
}

impl MappingSource {
    pub fn read(self) -> Result<Mapping> {
        Mapping::new(&self.document.open()?, &self.database)
    }
}

#[derive(FromPyObject)]
pub struct Settings {
    kb: String,
    unique_names: Option<bool>,
    shards: Option<u32>,
    language: Option<String>,
    assume: Vec<Source>,
    without: Vec<Source>,
    mapping: Option<MappingSource>,
    limit: Option<usize>,
    timeout: Option<f64>,
    /// In JSON.
    options: String,
    pub max_memory: u64,
}

impl Settings {
    pub fn apply(self, reasoner: &Reasoner) -> Result<KnowledgeBase<'_>> {
        let options =
            serde_json::from_str(&self.options).map_err(|error| Error::Invalid(format!("bad option: {error}")))?;
        let timeout = self.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let mut kb = reasoner.kb(&self.kb).with_options(options).with_limit(self.limit).with_timeout(timeout);
        if let Some(are_unique) = self.unique_names {
            kb = kb.with_unique_names(are_unique);
        }
        if let Some(count) = self.shards {
            kb = kb.with_shards(count);
        }
        if let Some(language) = &self.language {
            kb = kb.with_labels(language);
        }
        if let Some(mapping) = self.mapping {
            kb = kb.with_mapping(mapping.read()?);
        }
        Ok(kb.assuming(documents(self.assume)?).without(documents_alone(self.without)?))
    }
}
