//! Fetches a statement, whole or piece by piece.

use bytes::Bytes;
use reqwest::{Method, Response};
use zam_wire::{AccountQuery, Statement, StatementQuery};

use crate::request::Request;
use crate::{Client, Error, Result};

/// A statement that has not been fetched yet.
#[must_use]
pub struct StatementRequest(Request, StatementQuery);

/// A statement's text, as it comes.
pub struct StatementFile(Response);

impl Client {
    /// `GET /v1/wallets/me/statement`
    pub fn statement(&self, query: &StatementQuery) -> StatementRequest {
        StatementRequest(self.request(Method::GET, "/v1/wallets/me/statement", &[]), query.clone())
    }

    /// `GET /v1/admin/statement`
    pub fn any_statement(&self, account: &AccountQuery, query: &StatementQuery) -> StatementRequest {
        StatementRequest(self.request(Method::GET, "/v1/admin/statement", &[]).query(account), query.clone())
    }
}

impl StatementRequest {
    /// All of it at once, up to 64 MiB.
    pub async fn get(mut self) -> Result<Statement> {
        self.1.format = None;
        self.0.query(&self.1).slow().json().await
    }

    /// In the query's format, and of any length.
    pub async fn open(self) -> Result<StatementFile> {
        self.0.query(&self.1).open().await.map(StatementFile)
    }
}

impl StatementFile {
    /// The next piece, or none after the last. A statement that breaks off is an error.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>> {
        self.0.chunk().await.map_err(Error::transport)
    }
}
