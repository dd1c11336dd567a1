//! Why a use case did not do what was asked. What the caller reads and what the log gets are kept apart.

use std::fmt::{self, Display};
use std::time::Duration;

use zam_core::{Millicents, OrderId};
use zam_schema::Fault;
use zam_wire::{Detail, ErrorCode};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone)]
pub struct Error {
    pub code: ErrorCode,
    /// For the caller: what to change.
    pub message: String,
    pub details: Vec<Detail>,
    pub retry_after: Option<Duration>,
    /// With `outcome_unknown`: the order to look for.
    pub order_id: Option<OrderId>,
    /// With `insufficient_funds`: what an x402 payment for the order must be.
    pub amount_due: Option<Millicents>,
    /// For the log alone.
    pub cause: Option<Box<str>>,
}

impl Error {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            details: Vec::new(),
            retry_after: None,
            order_id: None,
            amount_due: None,
            cause: None,
        }
    }

    /// A fault in the request at this JSON Pointer.
    pub fn invalid(path: &str, message: impl Into<String>) -> Self {
        Detail { path: path.to_owned(), message: message.into() }.into()
    }

    pub fn not_found(what: &str) -> Self {
        Self::new(ErrorCode::NotFound, format!("No such {what} was found. Check its id."))
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::new(ErrorCode::Internal, "The server is at fault. Give its operator this request's id.").because(cause)
    }

    pub fn overloaded(what: &str) -> Self {
        Self::new(ErrorCode::Unavailable, format!("The server has too many {what} at the moment. Try again shortly."))
    }

    /// The message names the first fault, since many clients show nothing else.
    pub(crate) fn with_details(code: ErrorCode, subject: &str, details: Vec<Detail>) -> Self {
        let first = details.first().map(|Detail { path, message }| match path.as_str() {
            "" => format!(": {message}"),
            _ => format!(" at {path}: {message}"),
        });
        let message = format!("{subject}{}", first.unwrap_or_default());
        Self { details, ..Self::new(code, message) }
    }

    /// A schema's or a document's faults, with their paths under `prefix`.
    pub(crate) fn from_schema(fault: Fault, code: ErrorCode, subject: &str, prefix: &str) -> Self {
        let detail = |path: &str, message: String| Detail { path: format!("{prefix}{path}"), message };
        let details = match fault {
            Fault::Refused(findings) => findings.into_iter().map(|found| detail(&found.path, found.message)).collect(),
            Fault::TooCostly => vec![detail("", "checking it takes too much time or memory; send less".to_owned())],
            Fault::Busy => return Self::overloaded("schema checks"),
            Fault::Broken(cause) => return Self::overloaded("schema checks").because(cause),
        };
        Self::with_details(code, subject, details)
    }

    pub(crate) fn because(self, cause: impl Display) -> Self {
        Self { cause: Some(cause.to_string().into()), ..self }
    }

    pub(crate) fn retry_after(self, wait: Duration) -> Self {
        Self { retry_after: Some(wait), ..self }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.cause.as_deref().unwrap_or(&self.message))
    }
}

impl std::error::Error for Error {}

impl From<Detail> for Error {
    fn from(detail: Detail) -> Self {
        Self::with_details(ErrorCode::InvalidRequest, "The request is invalid", vec![detail])
    }
}

impl From<zam_store::Error> for Error {
    fn from(error: zam_store::Error) -> Self {
        let (code, message) = match error {
            zam_store::Error::OutcomeUnknown(_) => {
                (ErrorCode::OutcomeUnknown, "The change may or may not have been stored. Look before you repeat it.")
            }
            _ => (ErrorCode::Unavailable, "The database did not take this, and nothing changed. Try again shortly."),
        };
        Self::new(code, message).because(error)
    }
}

/// Only JSON that we wrote ourselves is read this way.
impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::internal(error)
    }
}

/// Why a market cannot open.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("cannot use the database (ZAM_DATABASE_URL, or ZAM_DATA_DIR without it)")]
    Database(#[from] zam_store::OpenError),
    #[error(
        "ZAM_MASTER_KEY (or master.key in the data folder) is not this database's key. If a rotation was interrupted, run it again. \
         A backup from before a rotation needs the former key (master.key.until-…)"
    )]
    WrongMasterKey,
    #[error("cannot set up calls to sellers (see ZAM_EXTRA_CA_FILE)")]
    Outbound(#[from] zam_outbound::SetupError),
    #[error("cannot use the blob store (ZAM_BLOB_URL): {0}")]
    Blobs(String),
    #[error("ZAM_STRIPE_SECRET_KEY is live, and this database has money from test cards; start a new database")]
    TestMoney,
    #[error("cannot open the search index: {0}")]
    Search(#[from] zam_search::Error),
}

impl From<zam_store::Error> for StartError {
    fn from(error: zam_store::Error) -> Self {
        Self::Database(error.into())
    }
}
