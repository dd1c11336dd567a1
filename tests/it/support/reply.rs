//! A reply from the marketplace, with assertions that also hold it to the API's conventions.

use std::fmt;

use reqwest::StatusCode;
use reqwest::header::HeaderMap;
use serde_json::{Value, json};

use super::JsonExt;

pub struct Reply {
    request: String,
    pub status: StatusCode,
    pub headers: HeaderMap,
    /// The body as it was sent, for tests of exact bytes.
    pub text: String,
    /// `null` if the body is not JSON.
    pub json: Value,
}

impl Reply {
    pub(super) async fn read(request: String, response: reqwest::Response) -> Self {
        let (status, headers) = (response.status(), response.headers().clone());
        let text = response.text().await.unwrap();
        // A lone surrogate is valid JSON that a Rust string cannot hold.
        let json = serde_json::from_str(&text.replace(r"\ud800", r"\ufffd")).unwrap_or_default();
        let reply = Self { request, status, headers, text, json };
        assert!(reply.header("x-request-id").is_some(), "no x-request-id: {reply}");
        reply
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// Asserts the status, and gives the body.
    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{self}");
        self.json.clone()
    }

    #[track_caller]
    pub fn ok(&self) -> Value {
        self.expect(200)
    }

    #[track_caller]
    pub fn created(&self) -> Value {
        self.expect(201)
    }

    /// Asserts the status, the code, and the shape that every error has.
    #[track_caller]
    pub fn error(&self, status: u16, code: &str) -> &Self {
        let request_id = self.header("x-request-id");
        let body = self.expect(status);
        body.has(json!({"code": code, "requestId": request_id, "error": self.status.canonical_reason()}));
        assert!(!body.text("message").is_empty(), "{self}");
        assert!(body.get("details").is_some(), "{self}");
        assert!(!matches!(status, 429 | 503) || self.header("retry-after").is_some(), "no Retry-After: {self}");
        self
    }

    #[track_caller]
    pub fn invalid(&self) -> &Self {
        self.error(400, "invalid_request")
    }

    /// Asserts that an error's message or details hold these words.
    #[track_caller]
    pub fn mentions(&self, words: &str) -> &Self {
        let said = format!("{} {}", self.json["message"], self.json["details"]);
        assert!(said.contains(words), "`{words}` is not mentioned: {self}");
        self
    }

    /// Asserts that an error's details point at this JSON Pointer, or inside it.
    #[track_caller]
    pub fn at(&self, pointer: &str) -> &Self {
        let paths = self.json["details"].each("path");
        assert!(paths.iter().any(|path| path.as_str().unwrap().starts_with(pointer)), "nothing at {pointer}: {self}");
        self
    }

    /// Asserts a new order that completed and was paid, and gives it.
    #[track_caller]
    pub fn completed(&self) -> Value {
        let order = self.created();
        order.has(json!({"orderState": "completed", "errorCode": null, "payment": {"status": "paid"}}));
        order
    }

    /// Asserts a new order that failed free of charge, and gives it.
    #[track_caller]
    pub fn failed(&self, error_code: &str) -> Value {
        let order = self.created();
        order.has(json!({"orderState": "failed", "errorCode": error_code, "result": null}));
        order.has(json!({"payment": {"status": "released"}}));
        order
    }

    /// The path and query of a list's next page.
    pub fn next_page(&self) -> Option<String> {
        let target = self.header("link")?.strip_prefix('<').unwrap().strip_suffix(r#">; rel="next""#).unwrap();
        let url = url::Url::parse("http://relative.test").unwrap().join(target).unwrap();
        Some(url[url::Position::BeforePath..].to_owned())
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} gave {} {:.2000}", self.request, self.status, self.text)
    }
}
