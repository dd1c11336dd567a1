//! The headers by which a reply asks an x402 client to pay, or confirms its payment.

use actix_web::HttpMessage;
use actix_web::dev::ServiceResponse;
use actix_web::http::header::{HeaderName, HeaderValue};

/// A handler leaves this in its request's extensions.
pub(super) struct PaymentReceipt(pub Option<String>);

pub(super) fn add_headers(response: &mut ServiceResponse, demand: Option<String>) {
    let receipt = response.request().extensions_mut().remove::<PaymentReceipt>().and_then(|receipt| receipt.0);
    for (name, value) in [("payment-required", demand), ("payment-response", receipt)] {
        if let Some(value) = value.and_then(|text| HeaderValue::try_from(text).ok()) {
            response.headers_mut().insert(HeaderName::from_static(name), value);
        }
    }
}
