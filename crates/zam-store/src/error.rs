//! Storage failures, told apart by what the caller may do next.

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    /// Nothing was stored, and the same work may succeed later.
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    /// Nothing was stored, because the database refused a statement.
    #[error("a statement failed: {0}")]
    Statement(String),
    /// The commit was sent, and may or may not have taken effect.
    #[error("the outcome of a commit is unknown: {0}")]
    OutcomeUnknown(String),
}

impl From<diesel::result::Error> for Error {
    fn from(error: diesel::result::Error) -> Self {
        Self::Statement(error.to_string())
    }
}

/// Why a database cannot be served.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error(transparent)]
    Store(#[from] Error),
    #[error("the database has migration {0}, which this version of zam does not know; run a newer zam")]
    Newer(String),
    #[error("the database could not be migrated: {0}")]
    Migration(String),
    #[error("another zam process is using {0}; stop it, or use PostgreSQL to run several")]
    InUse(String),
    #[error("cannot lock {0}: {1}")]
    Lock(String, std::io::Error),
}
