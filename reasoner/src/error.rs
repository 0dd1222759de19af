//! Why a request failed.

use dlog_abox_store::StoreError;
use dlog_translator::ReadError;
use dlog_translator::sat::Stopped;

use crate::Clash;

/// The result of a request.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A request failed. A write that fails has changed nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A document cannot be read.
    #[error(transparent)]
    Document(#[from] ReadError),
    /// A query is at fault.
    #[error(transparent)]
    Query(#[from] QueryError),
    /// A mapping does not fit its tables or their rows, or its database is not configured.
    #[error("{0}")]
    Mapping(String),
    /// The request makes no sense as it stands.
    #[error("{0}")]
    Invalid(String),
    /// The request has a form that dlog does not support.
    #[error("{0}")]
    Unsupported(String),
    /// The request would write, and may only read.
    #[error("this would write, which takes a write token")]
    ReadOnly,
    /// The role in the database lacks a right that the request takes.
    #[error("{0}")]
    Forbidden(String),
    /// No knowledge base has this name.
    #[error("there is no knowledge base named {0:?}")]
    NotFound(String),
    /// The knowledge base has no model, so it entails everything.
    #[error("the knowledge base is inconsistent{}", .0.first().map_or(String::new(), |clash| format!(": {}", clash.message)))]
    Inconsistent(Vec<Clash>),
    /// The request passed its deadline, or was cancelled.
    #[error("the request passed its time limit or was cancelled")]
    Timeout,
    /// The request is beyond a limit of the reasoner.
    #[error("{0}")]
    TooHard(String),
    /// The store cannot be reached now.
    #[error("{0}")]
    Unavailable(String),
    /// The store failed, or holds what this version cannot read.
    #[error("{0}")]
    Store(String),
    /// An export could not be written.
    #[error("cannot write the output: {0}")]
    Output(#[from] std::io::Error),
}

/// A fault in the text of a query.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("query:{line}:{column}: {message}")]
#[non_exhaustive]
pub struct QueryError {
    /// What sort of fault it is.
    pub kind: QueryErrorKind,
    /// The line, from 1.
    pub line: u64,
    /// The column, from 1.
    pub column: u64,
    /// The cause.
    pub message: String,
}

impl QueryError {
    pub(crate) fn at(kind: QueryErrorKind, text: &str, offset: usize, message: impl Into<String>) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count();
        Self { kind, line: before.matches('\n').count() as u64 + 1, column: column as u64 + 1, message: message.into() }
    }
}

/// The sorts of [`QueryError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueryErrorKind {
    /// The text is not a query.
    Syntax,
    /// The knowledge base has no such class or property.
    UnknownName,
    /// A bare name fits several.
    AmbiguousName,
}

impl Error {
    /// A stable word for the sort of error.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Document(_) => "bad_document",
            Self::Query(error) => match error.kind {
                QueryErrorKind::Syntax => "bad_query",
                QueryErrorKind::UnknownName => "unknown_name",
                QueryErrorKind::AmbiguousName => "ambiguous_name",
            },
            Self::Mapping(_) => "bad_mapping",
            Self::Invalid(_) => "bad_request",
            Self::Unsupported(_) => "unsupported",
            Self::ReadOnly | Self::Forbidden(_) => "forbidden",
            Self::NotFound(_) => "kb_not_found",
            Self::Inconsistent(_) => "inconsistent",
            Self::Timeout => "timeout",
            Self::TooHard(_) => "too_hard",
            Self::Unavailable(_) => "unavailable",
            Self::Store(_) | Self::Output(_) => "internal",
        }
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::NotFound(name) => Self::NotFound(name),
            StoreError::Mapping(message) => Self::Mapping(message),
            StoreError::Stopped => Self::Timeout,
            StoreError::Unavailable(message) | StoreError::ReadOnly(message) | StoreError::Locked(message) => {
                Self::Unavailable(message)
            }
            StoreError::Forbidden(message) => Self::Forbidden(message),
            StoreError::Encoding(message) | StoreError::Unsupported(message) => Self::Invalid(message),
            other => Self::Store(other.to_string()),
        }
    }
}

impl From<dlog_inference::Error> for Error {
    fn from(error: dlog_inference::Error) -> Self {
        match error {
            dlog_inference::Error::Store(error) => error.into(),
            dlog_inference::Error::Stopped(stopped) => stopped.into(),
            dlog_inference::Error::Damaged(message) => Self::Store(message),
            dlog_inference::Error::Undecided(message) => Self::TooHard(message),
            dlog_inference::Error::NoModel => Self::Inconsistent(Vec::new()),
        }
    }
}

impl From<Stopped> for Error {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::Interrupted => Self::Timeout,
            Stopped::TooManyWitnesses(_) | Stopped::TooManyNominals => Self::TooHard(stopped.to_string()),
        }
    }
}
