//! Turns an endpoint and an input into a signed HTTP request, without any I/O.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::header::{ACCEPT, ACCEPT_ENCODING, CONTENT_LENGTH};
use http::{HeaderMap, HeaderValue};
use secrecy::ExposeSecret;
use zam_core::{DeliveryMode, Method, Millicents, OrderId, Timestamp, WalletId};
use zam_mapping::Mapped;
use zam_outbound::{Failure, Request};
use zam_verify::order::{self as signature, CALLBACK_HEADER, Extras, PAYLOAD_HEADER, SIGNATURE_HEADER};
use zam_wire::{Detail, RawJson};

use super::{Endpoint, redact};
use crate::trace_context;

/// What a callback's token follows in its URL.
pub(crate) const CALLBACK_PATH: &str = "/v1/callbacks/";

/// A call whose input has passed its checks.
pub(crate) struct Call {
    pub endpoint: Arc<Endpoint>,
    pub input: RawJson,
    pub(super) mapped: Box<Mapped>,
}

/// What a call knows about its order.
pub(crate) struct Receipt {
    pub order_id: OrderId,
    pub buyer_id: WalletId,
    pub status: &'static str,
    pub amount: Millicents,
    pub callback_url: Option<String>,
    pub accepts_large_result: bool,
    /// When the call is made, which decides the signing secret.
    pub now: Timestamp,
}

/// Which parts of a request's URL its signature covers.
#[derive(Clone, Copy)]
pub(super) struct Covered {
    pub path: bool,
    pub query: bool,
}

impl Call {
    pub(super) fn new(endpoint: &Arc<Endpoint>, input: &RawJson) -> Result<Self, Detail> {
        Ok(Self {
            endpoint: Arc::clone(endpoint),
            input: input.clone(),
            mapped: Box::new(endpoint.mapping.apply(input)?),
        })
    }

    /// A signed request to the call's URL. An MCP session makes several, each with a method and body of its own.
    pub(super) fn request(
        &self,
        method: http::Method,
        body: Option<Bytes>,
        receipt: &Receipt,
        timeout: Duration,
    ) -> Result<Request, Failure> {
        let (mapping, mut headers) = (&self.endpoint.mapping, self.mapped.headers.clone());
        // Some servers answer 411 to such a request without a length.
        if body.as_ref().is_none_or(Bytes::is_empty) && ![http::Method::GET, http::Method::DELETE].contains(&method) {
            headers.insert(CONTENT_LENGTH, 0.into());
        }
        if self.endpoint.delivery == DeliveryMode::Stream {
            headers.insert(ACCEPT, HeaderValue::from_static("text/event-stream, application/x-ndjson, */*;q=0.8"));
            // A server that compresses holds events back until it has enough of them.
            headers.insert(ACCEPT_ENCODING, HeaderValue::from_static("identity"));
        }
        let request = Request { body, ..Request::new(method, self.mapped.url.clone(), headers, timeout) };
        self.endpoint.signed(request, receipt, Covered { path: mapping.signs_path(), query: mapping.signs_query })
    }
}

impl Endpoint {
    /// Adds the seller's own headers, the callback and the signature.
    pub(super) fn signed(&self, mut request: Request, receipt: &Receipt, covered: Covered) -> Result<Request, Failure> {
        let Request { url, headers, body, .. } = &mut request;
        headers.extend(self.headers.iter().map(|(name, value)| (name.clone(), value.clone())));
        headers.entry(ACCEPT).or_insert(HeaderValue::from_static("application/json, */*;q=0.8"));
        trace_context::pass_on(headers);
        if let Some(callback_url) = &receipt.callback_url {
            insert(headers, CALLBACK_HEADER, callback_url.clone())?;
        }
        if let Some(secret) = self.secret_at(receipt.now) {
            let call = signature::Call {
                // The seller compares it with the true time, whatever the database's clock says.
                unix_seconds: Timestamp::system_now().unix_seconds(),
                order_id: &receipt.order_id.to_string(),
                listing_zid: self.zid.as_str(),
                buyer_id: &receipt.buyer_id.to_string(),
                payment_status: receipt.status,
                amount_millicents: receipt.amount.0,
                body: body.as_deref().unwrap_or_default(),
                query: covered.query.then(|| url.query().unwrap_or_default()),
            };
            let mut extras = Extras::default();
            (extras.path, extras.callback_url) = (covered.path.then(|| url.path()), receipt.callback_url.as_deref());
            let signed = signature::sign_with(secret.expose_secret(), &call, &extras);
            insert(headers, PAYLOAD_HEADER, signed.payload)?;
            insert(headers, SIGNATURE_HEADER, signed.signature)?;
        }
        Ok(Request { max_error_bytes: redact::READ_BYTES, ..request })
    }
}

fn insert(headers: &mut HeaderMap, name: &'static str, value: String) -> Result<(), Failure> {
    headers.insert(name, value.try_into().map_err(|_| Failure::Refused(format!("{name} could not be written")))?);
    Ok(())
}

pub(super) fn http_method(method: Method) -> http::Method {
    match method {
        Method::Get => http::Method::GET,
        Method::Post => http::Method::POST,
        Method::Put => http::Method::PUT,
        Method::Patch => http::Method::PATCH,
        Method::Delete => http::Method::DELETE,
    }
}
