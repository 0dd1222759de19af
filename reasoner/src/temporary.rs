//! Knowledge bases that are dropped once they are idle, since some DIG clients never release theirs.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use crate::{Error, Reasoner, Result};

const PREFIX: &str = "dig-";

/// The name alone tells, so every server that shares a store agrees.
pub(crate) fn is_temporary(name: &str) -> bool {
    name.strip_prefix(PREFIX).is_some_and(|rest| rest.len() == 32 && rest.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

pub(crate) fn new_name() -> String {
    let [high, low] = [0, 1].map(|half| RandomState::new().hash_one((half, std::time::SystemTime::now())));
    format!("{PREFIX}{high:016x}{low:016x}")
}

impl Reasoner {
    /// Drops the knowledge bases that DIG's `newKB` made, and that no request has used for `idle`.
    /// Returns their names.
    pub fn drop_idle(&self, idle: Duration) -> Result<Vec<String>> {
        let mut dropped = Vec::new();
        for name in self.list()?.into_iter().filter(|name| is_temporary(name)) {
            if self.store.idle_time(&name)? >= idle {
                match self.store.remove(&name).map_err(Error::from) {
                    // Another server was quicker.
                    Err(Error::NotFound(_)) => {}
                    outcome => dropped.push(outcome.map(|()| name)?),
                }
            }
        }
        Ok(dropped)
    }
}
