//! A seller's side of a deferred order.

use bytes::Bytes;
use reqwest::Method;
use serde_json::json;
use zam_wire::CallbackReply;

use crate::request::Request;
use crate::{Client, Result};

/// Reports on one job. Each of its requests is safe to repeat, and is repeated.
#[derive(Clone)]
pub struct Callback {
    client: Client,
    headers: Vec<(&'static str, String)>,
}

impl Callback {
    /// `url` is the `callbackUrl` of a call that you have verified.
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self { client: Client::new(url.trim())?, headers: Vec::new() })
    }

    /// The units that the result will report, such as `seconds=12.5, images=2`.
    #[must_use]
    pub fn usage(mut self, readings: impl Into<String>) -> Self {
        self.headers.push(("x-zam-usage", readings.into()));
        self
    }

    /// The name under which the buyer will download the result.
    #[must_use]
    pub fn file_name(mut self, name: &str) -> Self {
        let encoded: String = url::form_urlencoded::byte_serialize(name.as_bytes()).collect();
        self.headers
            .push(("content-disposition", format!("attachment; filename*=UTF-8''{}", encoded.replace('+', "%20"))));
        self
    }

    /// `POST /v1/callbacks/{}`
    pub async fn complete(&self, content_type: &str, result: impl Into<Bytes>) -> Result<CallbackReply> {
        let request =
            self.headers.iter().fold(self.post(""), |request, (name, value)| request.header(name, value.clone()));
        request.header("content-type", content_type.to_owned()).bytes(result.into()).slow().json().await
    }

    /// `POST /v1/callbacks/{}/fail`
    pub async fn fail(&self, message: &str) -> Result<CallbackReply> {
        self.post("/fail").body(&json!({"message": message})).json().await
    }

    /// `POST /v1/callbacks/{}/progress`
    pub async fn progress(&self, fraction: Option<f64>, message: Option<&str>) -> Result<CallbackReply> {
        self.post("/progress").body(&json!({"fraction": fraction, "message": message})).json().await
    }

    fn post(&self, path: &str) -> Request {
        self.client.request(Method::POST, path, &[]).idempotent()
    }
}
