//! The tools that read a listing, buy, and follow an order.

use std::time::Duration;

use rmcp::model::{CallToolResult, ProgressNotificationParam, ProgressToken};
use rmcp::{Peer, RoleServer};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::Instant;
use zam_core::{Millicents, OrderId, limits};
use zam_market::needs::OrderCreate;
use zam_market::{Error, Permit, PlaceOrder, Result};
use zam_wire::lenient::Read;
use zam_wire::{ErrorCode, NewOrder, Order, RawJson, read_metadata};

use super::context::ToolContext;
use super::order_result::order_result;
use super::results::{Warnings, structured};

pub(super) const DEFAULT_WAIT_SECONDS: u8 = 20;
const PROGRESS_EVERY: Duration = Duration::from_secs(1);
const OF_THE_SELLER: &[&str] = &["title", "description", "tags", "exampleQueries", "runContract", "seller"];

/// A caller that has asked to hear of progress.
pub(super) struct Progress {
    pub token: ProgressToken,
    pub peer: Peer<RoleServer>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ActivateArguments {
    listing_id: String,
    request_body: Option<RawJson>,
    max_price_millicents: Option<Millicents>,
    idempotency_key: Option<String>,
    wait_seconds: Option<u32>,
    metadata: Option<RawJson>,
}

impl ToolContext {
    pub(super) async fn get_listing(&self) -> Result<CallToolResult> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            listing_id: zam_core::ListingRef,
        }
        let visitor = self.visitor().await?;
        let listing = self.market.market_listing(&visitor, self.arguments::<Arguments>()?.listing_id).await?;
        structured(&listing, Warnings { untrusted: OF_THE_SELLER, ..Warnings::default() })
    }

    pub(super) async fn activate(&self, progress: Option<Progress>) -> Result<CallToolResult> {
        let permit = self.permit().await?;
        let mut read = self.read_arguments()?;
        let ActivateArguments {
            listing_id,
            request_body,
            max_price_millicents,
            idempotency_key,
            wait_seconds,
            metadata,
        } = read.value;
        // Some hosts pass an object as a string.
        let metadata = metadata.and_then(|given| read_metadata(given.as_string().as_deref().unwrap_or(given.as_str())));
        read.ignored.retain(|name| name != "/metadata" || metadata.is_none());
        // A model that misplaces the input would otherwise pay for a call with none.
        if let (None, Some(unknown)) = (&request_body, read.ignored.first()) {
            return Err(Error::invalid(unknown, "no such argument; the input goes in requestBody, which may be {}"));
        }
        let request_body = match request_body.as_ref().and_then(RawJson::as_string) {
            Some(inner) => self.parse_string_input(&permit, &listing_id, &inner).await?.or(request_body),
            None => request_body,
        };
        let wait = Duration::from_secs(wait_seconds.unwrap_or(DEFAULT_WAIT_SECONDS.into()).into());
        let order =
            NewOrder { listing_id, request_body, max_price_millicents, accept_large_result: Some(true), metadata };
        let asked = PlaceOrder { order, idempotency_key, wait: Duration::ZERO, follows: false };
        let order = self.market.place_order(&permit, asked).await?.order;
        order_result(self.await_order(order, wait, progress).await, None, &self.base_url, &read.ignored)
    }

    pub(super) async fn get_result(&self, progress: Option<Progress>) -> Result<CallToolResult> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            order_id: OrderId,
            wait_seconds: Option<u32>,
            offset: Option<u32>,
        }
        let permit = self.permit().await?;
        let Read { value: Arguments { order_id, wait_seconds, offset }, ignored } = self.read_arguments()?;
        let order = self.market.order(&permit, order_id, Duration::ZERO).await?;
        let order = self.await_order(order, Duration::from_secs(wait_seconds.unwrap_or(0).into()), progress).await;
        order_result(order, offset.filter(|offset| *offset > 0).map(|offset| offset as usize), &self.base_url, &ignored)
    }

    pub(super) async fn cancel(&self) -> Result<CallToolResult> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            order_id: OrderId,
        }
        let permit = self.permit().await?;
        let Read { value: Arguments { order_id }, ignored } = self.read_arguments()?;
        let mut result =
            order_result(self.market.cancel_order(&permit, order_id).await?, None, &self.base_url, &ignored)?;
        // The order has failed, which is what was asked for.
        result.is_error = Some(false);
        Ok(result)
    }

    /// A notification's number must grow, and a seller's fraction need not, so that number is the seconds waited.
    async fn await_order(&self, mut order: Order, wait: Duration, progress: Option<Progress>) -> Order {
        let Some(Progress { token, peer }) = progress else { return self.market.await_order(order, wait).await };
        let (start, wait) = (Instant::now(), wait.min(limits::LONG_POLL));
        for tick in 1..=wait.as_secs() {
            order = self.market.await_order(order, PROGRESS_EVERY.min(wait.saturating_sub(start.elapsed()))).await;
            let done = order.progress.as_ref().and_then(|progress| progress.fraction);
            let done = done.map(|fraction| format!(", and {:.0}% done", fraction * 100.0)).unwrap_or_default();
            let mut notification = ProgressNotificationParam::new(token.clone(), tick as f64);
            notification.message = Some(format!("Order {} is under way{done}.", order.id));
            if order.order_state.is_final() || peer.notify_progress(notification).await.is_err() {
                break;
            }
        }
        order
    }

    pub(super) async fn balance(&self) -> Result<CallToolResult> {
        let key = self.market.current_key(&self.permit().await?).await?;
        let wallet = match self.permit().await {
            Ok(permit) => Some(self.market.wallet(&permit).await?),
            Err(error) if error.code == ErrorCode::MissingScope => None,
            Err(error) => return Err(error),
        };
        structured(&json!({"key": key, "wallet": wallet}), Warnings::default())
    }

    /// MCP hosts often pass an object as a string. This parses such a string once, unless the contract wants a string.
    async fn parse_string_input(
        &self,
        permit: &Permit<OrderCreate>,
        listing: &str,
        inner: &str,
    ) -> Result<Option<RawJson>> {
        let schema = match listing.trim().parse() {
            Ok(name) => self.market.input_schema(permit, name).await?,
            Err(_) => None,
        };
        let types = schema
            .and_then(|schema| serde_json::from_str::<Value>(schema.as_str()).ok()?.get("type").map(Value::to_string));
        let (looks_like_json, parsed) = (inner.trim_start().starts_with(['{', '[']), RawJson::parse(inner));
        match types.map(|types| types.contains("string")) {
            Some(true) => Ok(None),
            Some(false) if looks_like_json => {
                parsed.map(Some).map_err(|error| Error::invalid("/requestBody", format!("not valid JSON: {error}")))
            }
            Some(false) => Ok(parsed.ok()),
            None => Ok(parsed.ok().filter(|_| looks_like_json)),
        }
    }
}
