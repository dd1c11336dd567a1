//! Turns an endpoint and an input into a signed HTTP request, without any I/O.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::HeaderValue;
use http::header::{ACCEPT, CONTENT_LENGTH};
use secrecy::ExposeSecret;
use zam_core::{Method, Millicents, OrderId, Timestamp, WalletId, limits};
use zam_outbound::{Failure, Request};
use zam_verify::order::{self as signature, PAYLOAD_HEADER, SIGNATURE_HEADER};
use zam_wire::{Detail, RawJson};

use super::mapping::Mapped;
use super::{Endpoint, redact};

/// A call whose input has passed its checks.
pub(crate) struct Call {
    pub(super) endpoint: Arc<Endpoint>,
    pub input: RawJson,
    pub(super) mapped: Box<Mapped>,
}

/// What the signature tells the seller about the payment.
pub(crate) struct Receipt {
    pub order_id: OrderId,
    pub buyer_id: WalletId,
    pub status: &'static str,
    pub amount: Millicents,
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
        (method, body): (http::Method, Option<Bytes>),
        receipt: &Receipt,
        now: Timestamp,
        timeout: Duration,
    ) -> Result<Request, Failure> {
        let (endpoint, url, mut headers) = (&self.endpoint, &self.mapped.url, self.mapped.headers.clone());
        headers.extend(endpoint.headers.iter().map(|(name, value)| (name.clone(), value.clone())));
        headers.entry(ACCEPT).or_insert(HeaderValue::from_static("application/json, */*;q=0.8"));
        // Some servers answer 411 to such a request without a length.
        if body.as_ref().is_none_or(Bytes::is_empty) && ![http::Method::GET, http::Method::DELETE].contains(&method) {
            headers.insert(CONTENT_LENGTH, 0.into());
        }
        if let Some(secret) = endpoint.secret_at(now) {
            let call = signature::Call {
                // The seller compares it with the true time, whatever the database's clock says.
                unix_seconds: Timestamp::system_now().unix_seconds(),
                order_id: &receipt.order_id.to_string(),
                listing_zid: endpoint.zid.as_str(),
                buyer_id: &receipt.buyer_id.to_string(),
                payment_status: receipt.status,
                amount_millicents: receipt.amount.0,
                body: body.as_deref().unwrap_or_default(),
                query: endpoint.mapping.signs_query.then(|| url.query().unwrap_or_default()),
            };
            let secret = secret.expose_secret();
            let signed = if endpoint.mapping.signs_path() {
                signature::sign_at(secret, url.path(), &call)
            } else {
                signature::sign(secret, &call)
            };
            for (name, value) in [(PAYLOAD_HEADER, signed.payload), (SIGNATURE_HEADER, signed.signature)] {
                headers.insert(
                    name,
                    value.try_into().map_err(|_| Failure::Refused("the call could not be signed".into()))?,
                );
            }
        }
        Ok(Request {
            method,
            url: url.clone(),
            headers,
            body,
            timeout,
            max_reply_bytes: limits::REPLY_BYTES,
            max_error_bytes: redact::READ_BYTES,
        })
    }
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
