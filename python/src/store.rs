//! An open store.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dlog_reasoner::{Error, Reasoner, Result};
use pyo3::prelude::*;
use serde_json::json;

use crate::failure::Failure;
use crate::job::Job;

#[pyclass(frozen, module = "dlog._native")]
#[derive(Default)]
pub struct Store {
    /// `None` until it is opened, and once it is closed.
    reasoner: Arc<Mutex<Option<Arc<Reasoner>>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Read from the Python class of the same name.
#[derive(FromPyObject)]
struct Place {
    data: Option<PathBuf>,
    database_url: Option<String>,
    standby_urls: Vec<String>,
    /// Pairs of a name and a URL.
    sources: Vec<(String, String)>,
}

impl Place {
    fn open(&self) -> Result<Reasoner> {
        let standbys = Vec::from_iter(self.standby_urls.iter().map(String::as_str));
        let reasoner = match (&self.database_url, &self.data) {
            (Some(url), _) => Reasoner::postgres_with_standbys(url, &standbys)?,
            (None, Some(folder)) => Reasoner::embedded(folder)?,
            (None, None) => Reasoner::in_memory(),
        };
        self.sources.iter().try_fold(reasoner, |reasoner, (name, url)| reasoner.with_source(name, url))
    }
}

impl Store {
    pub fn reasoner(&self) -> Result<Arc<Reasoner>, Failure> {
        lock(&self.reasoner).clone().ok_or_else(|| Error::Invalid("the knowledge base is closed".into()).into())
    }
}

#[pymethods]
impl Store {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn open(&self, place: Place) -> PyResult<Job> {
        let slot = Arc::clone(&self.reasoner);
        Job::start(u64::MAX, move |_| place.open().map(|reasoner| *lock(&slot) = Some(Arc::new(reasoner))))
    }

    /// The requests that are running keep it open until they end.
    fn close(&self, python: Python<'_>) {
        let reasoner = lock(&self.reasoner).take();
        python.detach(|| drop(reasoner));
    }

    fn starter(&self, source: String, schema: String, base: String) -> PyResult<Job> {
        let reasoner = self.reasoner()?;
        Job::start(u64::MAX, move |_| {
            let starter = reasoner.starter(&source, &schema, &base)?;
            Ok(json!({"mapping": starter.mapping, "ontology": starter.ontology, "warnings": starter.warnings}))
        })
    }
}
