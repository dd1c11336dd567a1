//! Fetches a result as a file, piece by piece, and resumes when the connection breaks.

use bytes::Bytes;
use reqwest::header::CONTENT_TYPE;
use reqwest::{Method, StatusCode};
use zam_core::OrderId;

use crate::request::{Request, Resumable};
use crate::{Client, Error, Result};

/// A result that is being fetched.
pub struct Download {
    pub content_type: String,
    /// Its whole size.
    pub bytes: u64,
    bytes_read: u64,
    request: Request,
    reply: Resumable,
}

impl Client {
    /// `GET /v1/orders/{}/result`
    pub async fn download(&self, id: OrderId) -> Result<Download> {
        // A proxy that compressed the reply would hide its length.
        let request =
            self.request(Method::GET, "/v1/orders/{}/result", &[&id]).header("accept-encoding", "identity".to_owned());
        let response = request.try_clone()?.open().await?;
        let bytes = response.content_length().ok_or_else(|| unexpected("it has no length"))?;
        let content_type =
            response.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default().to_owned();
        Ok(Download {
            content_type,
            bytes,
            bytes_read: 0,
            request,
            reply: Resumable { response: Some(response), breaks: 0 },
        })
    }
}

impl Download {
    /// The next piece, or none after the last.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>> {
        while self.bytes_read < self.bytes {
            if let Some(chunk) = self.reply.chunk().await {
                (self.bytes_read, self.reply.breaks) = (self.bytes_read + chunk.len() as u64, 0);
                return Ok(Some(chunk));
            }
            self.reply.reopen(self.request.try_clone()?.header("range", format!("bytes={}-", self.bytes_read))).await?;
            if self.reply.response.take_if(|rest| rest.status() != StatusCode::PARTIAL_CONTENT).is_some() {
                return Err(unexpected("it broke off, and cannot be resumed"));
            }
        }
        Ok(None)
    }
}

fn unexpected(problem: &str) -> Error {
    Error::Unexpected { status: 200, problem: problem.to_owned() }
}
