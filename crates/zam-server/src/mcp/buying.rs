//! The tools that read a listing and buy. Their results are kept small enough for a context window.

use std::time::Duration;

use rmcp::model::CallToolResult;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zam_core::{Millicents, OrderId, OrderState};
use zam_market::needs::OrderCreate;
use zam_market::{Error, Permit, PlaceOrder, Result};
use zam_wire::{ErrorCode, NewOrder, Order, RawJson};

use super::context::ToolContext;
use super::results::{structured, with_ignored};

pub(super) const DEFAULT_WAIT_SECONDS: u8 = 20;
/// The size limit for an order's result.
const MAX_BYTES: usize = 32 << 10;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ActivateArguments {
    listing_id: String,
    request_body: Option<RawJson>,
    max_price_millicents: Option<Millicents>,
    idempotency_key: Option<String>,
    wait_seconds: Option<u32>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct OrderResult {
    order_id: OrderId,
    #[serde(flatten)]
    order: Order,
    order_url: String,
    note: Option<String>,
}

impl ToolContext {
    pub(super) async fn get_listing(&self) -> Result<CallToolResult> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            listing_id: zam_core::ListingRef,
        }
        structured(
            &self.market.market_listing(&self.visitor().await?, self.arguments::<Arguments>()?.listing_id).await?,
        )
    }

    pub(super) async fn activate(&self) -> Result<CallToolResult> {
        let permit = self.permit().await?;
        let read = self.read_arguments()?;
        let ActivateArguments { listing_id, request_body, max_price_millicents, idempotency_key, wait_seconds } =
            read.value;
        // A model that misplaces the input would otherwise pay for a call with none.
        if let (None, Some(unknown)) = (&request_body, read.ignored.first()) {
            return Err(Error::invalid(unknown, "no such argument; the input goes in requestBody, which may be {}"));
        }
        let request_body = match request_body.as_ref().and_then(RawJson::as_string) {
            Some(inner) => self.parse_string_input(&permit, &listing_id, &inner).await?.or(request_body),
            None => request_body,
        };
        let wait = Duration::from_secs(wait_seconds.unwrap_or(DEFAULT_WAIT_SECONDS.into()).into());
        let order = NewOrder { listing_id, request_body, max_price_millicents, accept_large_result: Some(true) };
        let asked = PlaceOrder { order, idempotency_key, wait, follows: false };
        Ok(with_ignored(self.order_result(self.market.place_order(&permit, asked).await?.order)?, &read.ignored))
    }

    pub(super) async fn get_result(&self) -> Result<CallToolResult> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Arguments {
            order_id: OrderId,
            wait_seconds: Option<u32>,
        }
        let permit = self.permit().await?;
        let Arguments { order_id, wait_seconds } = self.arguments()?;
        self.order_result(
            self.market.order(&permit, order_id, Duration::from_secs(wait_seconds.unwrap_or(0).into())).await?,
        )
    }

    pub(super) async fn balance(&self) -> Result<CallToolResult> {
        let key = self.market.current_key(&self.permit().await?).await?;
        let wallet = match self.permit().await {
            Ok(permit) => Some(self.market.wallet(&permit).await?),
            Err(error) if error.code == ErrorCode::MissingScope => None,
            Err(error) => return Err(error),
        };
        structured(&json!({"key": key, "wallet": wallet}))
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

    /// An order that is still open is not marked as an error, because a model would then buy again.
    fn order_result(&self, mut order: Order) -> Result<CallToolResult> {
        let (id, state) = (order.id, order.order_state);
        let too_long = order.result.as_ref().map(RawJson::as_str).filter(|whole| whole.len() > MAX_BYTES);
        let start =
            too_long.map(|whole| RawJson::of(&whole.get(..whole.floor_char_boundary(MAX_BYTES)))).transpose()?;
        let note = match state {
            OrderState::Completed if start.is_some() => Some(
                "result is the first 32 KiB of the result's JSON text. GET orderUrl with the API key for all of it."
                    .to_owned(),
            ),
            OrderState::Completed if order.truncated => {
                Some("The stream was cut at its limit, and there is no more of it.".to_owned())
            }
            OrderState::Completed => (order.result.is_none() && order.result_bytes > Some(MAX_BYTES as u64))
                .then(|| "The result is a large file. GET resultUrl with the API key to download it.".to_owned()),
            OrderState::Failed => Some("The order failed, and nothing was charged.".to_owned()),
            _ => Some(format!(
                "The seller is still working. Do not buy again: call zam_get_result with orderId {id} and waitSeconds 20."
            )),
        };
        order.truncated |= start.is_some();
        order.result = start.or(order.result);
        order.request_body = order.request_body.filter(|input| input.as_str().len() <= MAX_BYTES / 32);
        order.bodies_omitted = order.request_body.is_none();
        let order_url = format!("{}/v1/orders/{id}", self.base_url);
        let mut result = structured(&OrderResult { order_id: id, order, order_url, note })?;
        result.is_error = Some(state == OrderState::Failed);
        Ok(result)
    }
}
