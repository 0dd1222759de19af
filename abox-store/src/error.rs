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
    /// An [optimistic](crate::Meter::allow_optimism) read has to be made again, in a transaction.
    #[error("the knowledge base has changed since it was last read")]
    Outdated,
    /// The store cannot be reached now, or another process has it.
    #[error("{0}")]
    Unavailable(String),
    /// The database takes no writes now, as a standby does not.
    #[error("{0}")]
    ReadOnly(String),
    /// Our role in the database lacks a right.
    #[error("{0}")]
    Forbidden(String),
    /// A lock was not granted in time.
    #[error("{0}")]
    Locked(String),
    /// The encoding of the database has no place for some character.
    #[error("{0}")]
    Encoding(String),
    /// This store cannot do what is asked.
    #[error("{0}")]
    Unsupported(String),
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
        let Some(cause) = error.as_database_error() else {
            return match error {
                sqlx::Error::Io(_) => Self::Unavailable(format!("PostgreSQL is not available: {error}")),
                _ => Self::Failed(format!("PostgreSQL failed: {error}")),
            };
        };
        let (code, message) = (cause.code().unwrap_or_default(), cause.message());
        match &*code {
            "25006" => Self::ReadOnly(format!("PostgreSQL is not available for writes: {message}")),
            "42501" => Self::Forbidden(format!("dlog's role in PostgreSQL lacks a right: {message}")),
            "55P03" | "40P01" => Self::Locked(format!("PostgreSQL is not available: {message}")),
            "22P05" => Self::Encoding(format!("the database's encoding cannot hold this data: {message}; use UTF8")),
            // A lost connection, a conflict on a standby, a lack of resources, a shutdown.
            _ if ["08", "40", "53", "57"].iter().any(|class| code.starts_with(class)) => {
                Self::Unavailable(format!("PostgreSQL is not available: {error}"))
            }
            _ => Self::Failed(format!("PostgreSQL failed: {error}")),
        }
    }
}
