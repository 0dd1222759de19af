//! The embedded store: relations in memory, made durable by one SQLite file.

mod dictionary;
mod relation;
mod sqlite;
mod state;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::lock::lock;
use crate::turns::Turns;
use crate::{Meter, Result, Snapshot, Store, StoreError, Transaction};
use sqlite::File;
use state::{EmbeddedSnapshot, State};

/// Knowledge bases in memory. A write makes a new state that shares what it did not touch, so
/// readers neither wait nor see it half done.
#[derive(Default)]
pub struct EmbeddedStore {
    /// `None` until the knowledge base is first read from the file.
    states: Mutex<BTreeMap<String, Option<Arc<State>>>>,
    /// Taken before `states`, by whoever takes both.
    file: Option<Mutex<File>>,
    turns: Turns,
    touched: Mutex<BTreeMap<String, Instant>>,
}

impl EmbeddedStore {
    /// A store that keeps nothing when it is dropped.
    pub fn in_memory() -> Self {
        Self::default()
    }

    /// The store in `folder`, which is made if it is missing. One process at a time can have it.
    pub fn open(folder: &Path) -> Result<Self> {
        let file = File::open(folder)?;
        let states = file.names()?.into_iter().map(|name| (name, None)).collect();
        Ok(Self { states: Mutex::new(states), file: Some(Mutex::new(file)), ..Self::default() })
    }

    fn state(&self, name: &str) -> Result<Option<Arc<State>>> {
        let known = || lock(&self.states).get(name).cloned();
        let (Some(None), Some(file)) = (known(), &self.file) else { return Ok(known().flatten()) };
        let file = lock(file);
        // Someone else may have read or dropped it meanwhile.
        if let Some(None) = known() {
            let state = Arc::new(file.load(name)?);
            lock(&self.states).insert(name.to_owned(), Some(state));
        }
        Ok(known().flatten())
    }
}

impl Store for EmbeddedStore {
    fn list(&self) -> Result<Vec<String>> {
        Ok(lock(&self.states).keys().cloned().collect())
    }

    fn remove(&self, name: &str) -> Result<()> {
        let _turn = self.turns.take(name, &Meter::default())?;
        let mut file = self.file.as_ref().map(lock);
        file.as_mut().map(|file| file.remove(name)).transpose()?;
        lock(&self.touched).remove(name);
        lock(&self.states).remove(name).map(drop).ok_or_else(|| StoreError::NotFound(name.to_owned()))
    }

    fn read(&self, name: &str, _min_version: u64, meter: Arc<Meter>) -> Result<Box<dyn Snapshot + '_>> {
        let state = self.state(name)?.ok_or_else(|| StoreError::NotFound(name.to_owned()))?;
        Ok(Box::new(EmbeddedSnapshot::new(state, meter, ())))
    }

    fn write(&self, name: &str, create: bool, meter: Arc<Meter>) -> Result<Box<dyn Transaction + '_>> {
        let turn = self.turns.take(name, &meter)?;
        let state = self
            .state(name)?
            .or_else(|| create.then(Arc::default))
            .ok_or_else(|| StoreError::NotFound(name.to_owned()))?;
        Ok(Box::new(EmbeddedSnapshot::for_writing(state, meter, self, turn)))
    }

    fn touch(&self, name: &str) -> Result<()> {
        if let Some(time) = lock(&self.touched).get_mut(name) {
            *time = Instant::now();
        }
        Ok(())
    }

    fn idle_time(&self, name: &str) -> Result<Duration> {
        Ok(lock(&self.touched).entry(name.to_owned()).or_insert_with(Instant::now).elapsed())
    }

    fn ping(&self) -> Result<()> {
        Ok(())
    }
}
