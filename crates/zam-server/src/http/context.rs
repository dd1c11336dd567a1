//! The one argument of every handler. A handler extracts the key, path, query and body in that order, which decides the
//! error that a caller sees first. It builds its reply here too, so that unknown names are always reported.

use std::cell::{Cell, RefCell};
use std::future::{Ready, ready};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use actix_web::dev::Payload;
use actix_web::http::StatusCode;
use actix_web::http::header::{Accept, CACHE_CONTROL, HOST, Header, LINK};
use actix_web::{FromRequest, HttpMessage, HttpRequest, HttpResponse, HttpResponseBuilder, web};
use serde::Serialize;
use serde::de::DeserializeOwned;
use url::form_urlencoded;
use zam_core::WalletId;
use zam_core::json::pointer_to;
use zam_market::{Duty, Error, Market, Need, Operator, OrderEvents, Permit, Result, Visitor};
use zam_wire::{Deposit, Metadata, Page, lenient, read_metadata};

use super::x402::PaymentReceipt;
use super::{AppState, HttpError, Reply, body, event_stream, headers};

const MAX_IGNORED_NAMES: usize = 20;

pub(crate) struct RequestContext {
    request: HttpRequest,
    payload: Cell<Option<Payload>>,
    state: web::Data<AppState>,
    /// The query parameters that nothing has asked for yet.
    unread: RefCell<Vec<(String, String)>>,
    ignored_fields: RefCell<Vec<String>>,
}

impl FromRequest for RequestContext {
    type Error = HttpError;
    type Future = Ready<Result<Self, HttpError>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let context = request.app_data::<web::Data<AppState>>().map(|state| Self {
            request: request.clone(),
            payload: Cell::new(Some(payload.take())),
            state: state.clone(),
            unread: RefCell::new(form_urlencoded::parse(request.query_string().as_bytes()).into_owned().collect()),
            ignored_fields: RefCell::default(),
        });
        ready(context.ok_or_else(|| Error::internal("the app has no state").into()))
    }
}

impl RequestContext {
    pub fn market(&self) -> &Arc<Market> {
        &self.state.market
    }

    pub fn state(&self) -> &AppState {
        &self.state
    }

    pub fn request(&self) -> &HttpRequest {
        &self.request
    }

    pub fn public_url(&self) -> &str {
        &self.state.public_url
    }

    pub fn address(&self) -> std::net::IpAddr {
        super::address::client(&self.request, &self.state.trusted_proxies)
    }

    /// Returns the public URL, or without one the address that the request was sent to.
    pub fn base_url(&self) -> String {
        let host = self.request.headers().get(HOST).and_then(|host| host.to_str().ok()).unwrap_or("localhost");
        if self.public_url().is_empty() { format!("http://{host}") } else { self.public_url().to_owned() }
    }

    pub fn credential(&self) -> Option<&str> {
        headers::credential(self.request.headers())
    }

    pub async fn permit<N: Need>(&self) -> Result<Permit<N>> {
        self.market().authorize(self.credential()).await
    }

    pub async fn operator<D: Duty>(&self) -> Result<Operator<D>> {
        self.market().authorize_operator(headers::bearer(self.request.headers())).await
    }

    pub async fn visitor(&self) -> Result<Visitor> {
        self.market().authorize_visitor(self.credential()).await
    }

    /// Parses the path's `{id}`. A malformed id gives 404, as an unknown one does.
    pub fn id<T: FromStr>(&self, what: &str) -> Result<T> {
        self.segment("id", what)
    }

    pub fn segment<T: FromStr>(&self, name: &str, what: &str) -> Result<T> {
        self.request.match_info().get(name).and_then(|text| text.parse().ok()).ok_or_else(|| Error::not_found(what))
    }

    /// Takes the query parameters that `T` knows.
    pub fn query<T: DeserializeOwned>(&self) -> Result<T> {
        let mut unread = self.unread.borrow_mut();
        let read = lenient::from_query(&unread)?;
        unread.retain(|(name, _)| read.ignored.contains(&pointer_to("", name)));
        Ok(read.value)
    }

    /// Takes the query parameters that are written as `metadata[name]=value`.
    pub fn metadata_query(&self) -> Result<Metadata> {
        let inner = |name: &str| Some(name.strip_prefix("metadata[")?.strip_suffix(']')?.to_owned());
        let mut unread = self.unread.borrow_mut();
        let given = unread.extract_if(.., |(name, _)| inner(name).is_some());
        let pairs: Metadata = given.filter_map(|(name, value)| Some((inner(&name)?, value))).collect();
        let rule = "expected at most 16 pairs, with names of 64 and values of 500 characters at most";
        read_metadata(&serde_json::to_string(&pairs)?).ok_or_else(|| Error::invalid("/metadata", rule))
    }

    pub async fn bytes(&self) -> Result<web::BytesMut> {
        body::read(&self.request, &self.state, self.payload()).await
    }

    /// The body as it arrives, without any limit.
    pub fn payload(&self) -> Payload {
        self.payload.take().unwrap_or(Payload::None)
    }

    pub async fn body<T: DeserializeOwned>(&self) -> Result<T> {
        let read = lenient::from_json(&self.bytes().await?)?;
        self.ignored_fields.replace(read.ignored);
        Ok(read.value)
    }

    pub fn preferred_wait(&self) -> Duration {
        headers::preferred_wait(self.request.headers())
    }

    /// Whether the client prefers server-sent events to every other type.
    pub fn wants_events(&self) -> bool {
        Accept::parse(&self.request).is_ok_and(|types| types.preference().essence_str() == event_stream::CONTENT_TYPE)
    }

    pub fn last_event_id(&self) -> Result<usize> {
        headers::last_event_id(self.request.headers())
    }

    pub fn idempotency_key(&self) -> Result<Option<String>> {
        headers::idempotency_key(self.request.headers())
    }

    /// A value that is not ASCII reads as empty.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.request.headers().get(name).map(|value| value.to_str().unwrap_or_default())
    }

    /// Has the reply, even an error, confirm this deposit to an x402 client, if it was paid that way.
    pub fn confirm_payment(&self, deposit: &Deposit) {
        self.request.extensions_mut().insert(PaymentReceipt(Market::payment_receipt(deposit)));
    }

    pub fn ok(&self, body: &impl Serialize) -> Reply {
        Ok(self.reply(StatusCode::OK).json(body))
    }

    pub fn created(&self, body: &impl Serialize) -> Reply {
        Ok(self.reply(StatusCode::CREATED).json(body))
    }

    pub fn no_content(&self) -> Reply {
        Ok(self.reply(StatusCode::NO_CONTENT).finish())
    }

    pub fn created_or_replayed(&self, body: &impl Serialize, replayed: bool) -> Reply {
        Ok(self.creation_reply(replayed).json(body))
    }

    pub fn creation_reply(&self, replayed: bool) -> HttpResponseBuilder {
        let mut reply = self.reply(if replayed { StatusCode::OK } else { StatusCode::CREATED });
        if replayed {
            reply.insert_header(("idempotent-replayed", "true"));
        }
        reply
    }

    pub fn event_stream(&self, reply: HttpResponseBuilder, events: OrderEvents, buyer: WalletId) -> Reply {
        Ok(event_stream::respond(reply, events, self.state.large_replies.clone(), buyer.into()))
    }

    pub fn page<T: Serialize>(&self, page: &Page<T>) -> Reply {
        let mut reply = self.reply(StatusCode::OK);
        if let Some(cursor) = &page.next_cursor {
            let kept =
                form_urlencoded::parse(self.request.query_string().as_bytes()).filter(|(name, _)| name != "cursor");
            let query = form_urlencoded::Serializer::new(String::new())
                .extend_pairs(kept)
                .append_pair("cursor", cursor)
                .finish();
            reply.insert_header((
                LINK,
                format!("<{}{}?{query}>; rel=\"next\"", self.state.public_url, self.request.path()),
            ));
        }
        Ok(reply.json(&page.items))
    }

    pub fn reply(&self, status: StatusCode) -> HttpResponseBuilder {
        let mut reply = HttpResponse::build(status);
        reply.insert_header((CACHE_CONTROL, "no-store"));
        let (fields, parameters) = (self.ignored_fields.borrow(), self.unread.borrow());
        let names = fields
            .iter()
            .map(|path| path.trim_start_matches('/'))
            .chain(parameters.iter().map(|(name, _)| name.as_str()));
        let listed: Vec<_> = names.take(MAX_IGNORED_NAMES).map(encode_for_header).collect();
        if !listed.is_empty() {
            reply.insert_header(("x-zam-ignored", listed.join(", ")));
        }
        reply
    }
}

/// Percent-encodes each segment of the name, and truncates the result.
fn encode_for_header(name: &str) -> String {
    let parts: Vec<String> =
        name.split('/').map(|part| form_urlencoded::byte_serialize(part.as_bytes()).collect()).collect();
    parts.join("/").chars().take(100).collect()
}
