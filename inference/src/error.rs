//! Why inference ended without a verdict.

use dlog_abox_store::StoreError;
use dlog_translator::sat::Stopped;

/// A verdict, or why there is none.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no verdict.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The store failed, or its meter says to stop.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The SAT solver was stopped, or met a limit.
    #[error(transparent)]
    Stopped(#[from] Stopped),
    /// A rule needs a value that cannot be worked out.
    #[error("{0}")]
    Undecided(String),
    /// What is stored cannot be read.
    #[error("{0}")]
    Damaged(String),
    /// The premises were taken to be consistent, and are not.
    #[error("the premises have no model")]
    NoModel,
}
