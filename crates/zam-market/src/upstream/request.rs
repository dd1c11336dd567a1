//! Turns an endpoint and an input into a signed HTTP request, without any I/O.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::HeaderValue;
use http::header::{ACCEPT, CONTENT_TYPE};
use secrecy::ExposeSecret;
use url::Url;
use zam_core::{Method, Millicents, OrderId, Timestamp, WalletId, limits};
use zam_outbound::{Failure, Request};
use zam_verify::order::{self as signature, PAYLOAD_HEADER, SIGNATURE_HEADER};
use zam_wire::RawJson;

use super::{Endpoint, query, redact};
use crate::Result;

/// A call whose input has passed its checks.
pub(crate) struct Call {
    pub(super) endpoint: Arc<Endpoint>,
    pub input: RawJson,
    /// For GET: the endpoint's URL with the input in its query.
    url: Option<Box<Url>>,
}

/// What the signature tells the seller about the payment.
pub(crate) struct Receipt {
    pub order_id: OrderId,
    pub buyer_id: WalletId,
    pub status: &'static str,
    pub amount: Millicents,
}

impl Call {
    pub(super) fn new(endpoint: &Arc<Endpoint>, input: &RawJson) -> Result<Self> {
        let url = (endpoint.method == Method::Get).then(|| query::with_input(&endpoint.url, input)).transpose()?;
        Ok(Self { endpoint: Arc::clone(endpoint), input: input.clone(), url: url.map(Box::new) })
    }

    pub(super) fn request(&self, receipt: &Receipt, now: Timestamp, timeout: Duration) -> Result<Request, Failure> {
        let Self { endpoint, input, url } = self;
        let body = url.is_none().then(|| Bytes::from_owner(input.clone()));
        let mut headers = endpoint.headers.clone();
        headers.entry(ACCEPT).or_insert(HeaderValue::from_static("application/json, */*;q=0.8"));
        if body.is_some() {
            headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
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
                query: url.as_ref().map(|url| url.query().unwrap_or_default()),
            };
            let signed = signature::sign(secret.expose_secret(), &call);
            for (name, value) in [(PAYLOAD_HEADER, signed.payload), (SIGNATURE_HEADER, signed.signature)] {
                headers.insert(
                    name,
                    value.try_into().map_err(|_| Failure::Refused("the call could not be signed".into()))?,
                );
            }
        }
        Ok(Request {
            method: http_method(endpoint.method),
            url: url.as_deref().unwrap_or(&endpoint.url).clone(),
            headers,
            body,
            timeout,
            max_reply_bytes: limits::REPLY_BYTES,
            max_error_bytes: redact::READ_BYTES,
        })
    }
}

fn http_method(method: Method) -> http::Method {
    match method {
        Method::Get => http::Method::GET,
        Method::Post => http::Method::POST,
        Method::Put => http::Method::PUT,
        Method::Patch => http::Method::PATCH,
        Method::Delete => http::Method::DELETE,
    }
}
