//! The call to a seller: check the input, sign, send once, and judge what came back.

mod blanking;
mod decoding;
mod outcome;
mod query;

use std::sync::Arc;

use bytes::Bytes;
use http::header::{ACCEPT, CONTENT_TYPE};
use http::{HeaderMap, HeaderValue};
use secrecy::{ExposeSecret, SecretString};
use url::Url;
use zam_core::{Method, Millicents, OrderId, Timestamp, WalletId, Zid, limits};
use zam_outbound::{Failure, Reply, Request, Room};
use zam_schema::Schema;
use zam_verify::order::{self as signature, PAYLOAD_HEADER, SIGNATURE_HEADER};
use zam_wire::{ErrorCode, RawJson};

pub(super) use self::outcome::{MAX_DETAIL_CHARS, Outcome};
use crate::providers::{Record, header_map};
use crate::vault::Vault;
use crate::{Error, Market, Result};

/// All that calling one provider takes.
pub(super) struct Endpoint {
    zid: Zid,
    seller_id: WalletId,
    method: Method,
    url: Url,
    /// The seller's own.
    headers: HeaderMap,
    input_schema: Option<Schema>,
    output_schema: Option<Schema>,
    strict_output: bool,
    secret: Option<SecretString>,
    next_secret: Option<(Timestamp, SecretString)>,
}

/// A call whose input has passed its checks.
pub(super) struct Prepared {
    endpoint: Arc<Endpoint>,
    input: RawJson,
    /// For GET: the endpoint's URL with the input in its query.
    url: Option<Box<Url>>,
}

/// What the signature tells the seller about the payment.
pub(super) struct Receipt {
    pub order_id: OrderId,
    pub buyer_id: WalletId,
    pub status: &'static str,
    pub amount: Millicents,
}

impl Endpoint {
    pub fn of(record: &Record, vault: &Vault) -> Result<Option<Self>> {
        let (Some(contract), Some(url), row) = (&record.contract, record.endpoint()?, &record.row) else {
            return Ok(None);
        };
        let open = |sealed: &Option<Vec<u8>>| sealed.as_ref().map(|sealed| vault.open(row.id.0, sealed)).transpose();
        Ok(Some(Self {
            zid: row.zid.clone(),
            seller_id: row.wallet_id,
            method: contract.method,
            url,
            headers: header_map(&record.headers(vault)?)?,
            input_schema: contract.input_schema.as_deref().map(Schema::new),
            output_schema: contract.output_schema.as_deref().map(Schema::new),
            strict_output: row.strict_output,
            secret: open(&row.sealed_secret)?,
            next_secret: row.next_secret_at.zip(open(&row.sealed_next_secret)?),
        }))
    }

    fn secret_at(&self, now: Timestamp) -> Option<&SecretString> {
        let next = self.next_secret.as_ref().filter(|(from, _)| *from <= now);
        next.map(|(_, secret)| secret).or(self.secret.as_ref())
    }
}

impl Prepared {
    pub fn input(&self) -> &RawJson {
        &self.input
    }
}

impl Market {
    pub(super) async fn prepare_call(
        &self,
        endpoint: &Arc<Endpoint>,
        buyer: WalletId,
        input: &RawJson,
    ) -> Result<Prepared> {
        let checked =
            self.schemas.check(buyer.0.as_u128(), endpoint.input_schema.as_ref(), Bytes::from_owner(input.clone()));
        checked.await.map_err(|fault| Error::from_schema(fault, ErrorCode::InvalidInput, query::SUBJECT, ""))?;
        let url = (endpoint.method == Method::Get).then(|| query::with_input(&endpoint.url, input)).transpose()?;
        Ok(Prepared { endpoint: Arc::clone(endpoint), input: input.clone(), url: url.map(Box::new) })
    }

    /// Sends the call, once.
    pub(super) async fn call(
        &self,
        prepared: &Prepared,
        receipt: Receipt,
        room: Option<&dyn Room>,
    ) -> Result<Reply, Failure> {
        let Prepared { endpoint, input, url } = prepared;
        let body = url.is_none().then(|| Bytes::from_owner(input.clone()));
        let mut headers = endpoint.headers.clone();
        headers.entry(ACCEPT).or_insert(HeaderValue::from_static("application/json, */*;q=0.8"));
        if body.is_some() {
            headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        }
        if let Some(secret) = endpoint.secret_at(self.clock.now()) {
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
        let request = Request {
            method: http_method(endpoint.method),
            url: url.as_deref().unwrap_or(&endpoint.url).clone(),
            headers,
            body,
            timeout: self.rules.seller_timeout,
            max_reply_bytes: limits::REPLY_BYTES,
            max_error_bytes: blanking::READ_BYTES,
        };
        self.outbound.send_within(request, room).await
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
