//! What goes into an import, and what comes out.

use url::Url;
use zam_wire::ProviderInput;

/// What the seller says beside the document.
#[derive(Debug, Clone, Default)]
pub struct Context {
    /// Where the document came from, which its relative URLs start from.
    pub document_url: Option<Url>,
    /// Replaces the document's servers.
    pub server_url: Option<Url>,
    /// The headers that the seller sets itself, so that they are no inputs.
    pub header_names: Vec<String>,
    /// The same for the query.
    pub query_names: Vec<String>,
}

/// All that a document offers.
#[derive(Debug, Default)]
pub struct Api {
    pub title: String,
    pub operations: Vec<Operation>,
    pub warnings: Vec<String>,
}

#[derive(Debug)]
pub struct Operation {
    pub id: String,
    /// The base URL that its endpoint starts with.
    pub server: Option<Url>,
    /// The listing, or why there can be none.
    pub listing: Result<ProviderInput, String>,
    pub warnings: Vec<String>,
}
