//! Keeps a knowledge base in step with the files that it is made of.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use dlog_reasoner::{Document, Result, WriteReport};
use serde::Serialize;
use utoipa::ToSchema;

/// Looking at a few files this often costs nothing, and works in containers and on shared folders too.
const INTERVAL: Duration = Duration::from_millis(250);

/// The files that a knowledge base follows.
#[derive(Clone, Default, Serialize, ToSchema)]
pub struct Files {
    /// As they were given to `dlog serve --watch`. It is empty for any other knowledge base.
    pub files: Vec<String>,
    /// How often they have been read without an error.
    pub edition: u64,
    /// Why they cannot be read now. The last good edition is then in service.
    pub error: Option<String>,
}

pub struct Watch {
    pub kb: String,
    files: Vec<PathBuf>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    status: Files,
    /// Each file that was looked at, with what was seen of it.
    seen: Vec<(PathBuf, Option<Stamp>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: SystemTime,
    size: u64,
}

fn stamped(file: PathBuf) -> (PathBuf, Option<Stamp>) {
    let stamp = std::fs::metadata(&file).and_then(|found| Ok(Stamp { modified: found.modified()?, size: found.len() }));
    (file, stamp.ok())
}

impl Watch {
    pub fn new(kb: &str, files: Vec<PathBuf>) -> Self {
        let status = Files { files: files.iter().map(|file| file.display().to_string()).collect(), ..Files::default() };
        Self { kb: kb.to_owned(), files, state: Mutex::new(State { status, seen: Vec::new() }) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn status(&self) -> Files {
        self.state().status.clone()
    }

    /// Has `load` take the files, as `open` makes documents of them.
    pub fn read(
        &self,
        open: impl FnOnce(&[PathBuf]) -> Result<Vec<Document>>,
        load: impl FnOnce(&[Document]) -> Result<WriteReport>,
    ) -> Result<WriteReport> {
        // A change while they are read has to show afterwards.
        let earlier = std::mem::take(&mut self.state().seen).into_iter().map(|(file, _)| file);
        let before = Vec::from_iter(self.files.iter().cloned().chain(earlier).map(stamped));
        let mut files = self.files.clone();
        let outcome = open(&self.files).and_then(|documents| {
            let outcome = load(&documents);
            files.extend(documents.iter().flat_map(Document::imported_files));
            outcome
        });
        files.sort();
        files.dedup();
        let seen = files
            .into_iter()
            .map(|file| before.iter().find(|(own, _)| *own == file).cloned().unwrap_or_else(|| stamped(file)));
        let mut state = self.state();
        state.seen = seen.collect();
        state.status.error = outcome.as_ref().err().map(ToString::to_string);
        state.status.edition += u64::from(outcome.is_ok());
        outcome
    }

    /// Returns once a file has changed since they were read, and is no longer being written.
    pub fn wait_for_change(&self) {
        let seen = self.state().seen.clone();
        let mut last = seen.clone();
        loop {
            std::thread::sleep(INTERVAL);
            let now = Vec::from_iter(seen.iter().map(|(file, _)| stamped(file.clone())));
            if now != seen && now == last {
                return;
            }
            last = now;
        }
    }
}
