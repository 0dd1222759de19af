//! What can go wrong in a store.

/// The result of a call to a store.
pub type Result<T, E = StoreError> = std::result::Result<T, E>;

/// A call to a store failed. A failed write has changed nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// No knowledge base has this name.
    #[error("there is no knowledge base named {0:?}")]
    NotFound(String),
    /// The [`Meter`](crate::Meter) ended the work.
    #[error("the work was stopped")]
    Stopped,
    /// The store cannot be reached now, or another process has it.
    #[error("{0}")]
    Unavailable(String),
    /// The store may be read, but not written.
    #[error("{0}")]
    ReadOnly(String),
    /// A mapping does not fit its tables, or their rows.
    #[error("{0}")]
    Mapping(String),
    /// Anything else.
    #[error("{0}")]
    Failed(String),
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        Self::Failed(format!("the embedded store failed: {error}"))
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        // A lost connection, a conflict on a standby, a lack of resources, a shutdown, a primary that is no longer one.
        let is_transient = match &error {
            sqlx::Error::Database(error) => error
                .code()
                .is_some_and(|code| ["08", "40", "53", "57", "25006"].iter().any(|class| code.starts_with(class))),
            other => matches!(other, sqlx::Error::Io(_)),
        };
        if is_transient {
            Self::Unavailable(format!("PostgreSQL is not available: {error}"))
        } else {
            Self::Failed(format!("PostgreSQL failed: {error}"))
        }
    }
}
