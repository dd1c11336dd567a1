//! Storage errors, classified by what the caller may do next.

use diesel::result::{DatabaseErrorKind, Error as DieselError};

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

impl From<DieselError> for Error {
    fn from(error: DieselError) -> Self {
        match error {
            // The statement is not at fault, and may succeed on the primary.
            DieselError::DatabaseError(DatabaseErrorKind::ReadOnlyTransaction, _) => {
                Self::Unavailable(error.to_string())
            }
            _ => Self::Statement(error.to_string()),
        }
    }
}

/// Why a database cannot be served.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error(transparent)]
    Store(#[from] Error),
    #[error("the database has migration {0}, which this version of zam does not know; run a newer zam")]
    Newer(String),
    #[error(
        "the database needs a migration, but nodes of an older zam are still connected: {0}. Nothing was changed. Stop \
        every old node, make a backup, and start this version again"
    )]
    OlderNodes(String),
    #[error(
        "the URL leads to a pooler in transaction or statement mode, but zam needs a session for each connection; \
        connect to PostgreSQL directly, or set PgBouncer's pool_mode to session for this database"
    )]
    TransactionPooling,
    #[error(
        "the database's encoding is {0}, which cannot store all text; use a database made with \
        `createdb --encoding=UTF8 --locale=C --template=template0`"
    )]
    Encoding(String),
    #[error(
        "{cause}. To restore the market, run `zam admin restore BACKUP`. To start a new, empty market instead, move \
        {database}* and {lock} to another folder"
    )]
    Damaged { cause: std::io::Error, database: String, lock: String },
    #[error("the database could not be migrated: {0}")]
    Migration(String),
    #[error("another zam process is using {0}; stop it, or use PostgreSQL to run several")]
    InUse(String),
    #[error("cannot lock {0}: {1}")]
    Lock(String, std::io::Error),
}
