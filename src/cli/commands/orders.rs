//! `zam orders`: the calls that the wallet has bought.

use std::time::Duration;

use anyhow::Result;
use zam_core::{ApiKeyId, ListingRef, OrderId, OrderState};
use zam_wire::{Order, OrderQuery};

use super::format::{json, payment};
use super::result::{self, Destination};
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::progress;
use crate::cli::terminal::table::{Field, or_empty, time};
use crate::cli::values::one_of;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List your orders, newest first
    List {
        /// Only orders in this state
        #[arg(long, value_parser = one_of!(OrderState))]
        state: Option<OrderState>,
        /// Only orders of this listing
        #[arg(long)]
        listing: Option<ListingRef>,
        /// Only orders that the API key with this id placed
        #[arg(long, value_name = "ID")]
        key_id: Option<ApiKeyId>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Show an order and its result. The exit code tells its state, as with `zam activate`
    Get {
        /// The order's id
        order: OrderId,
        /// Wait for the order's end, for this long or else 100 seconds
        #[arg(long, alias = "timeout", value_name = "SECONDS", num_args = 0..=1, default_missing_value = "100")]
        wait: Option<u32>,
        #[command(flatten)]
        destination: Destination,
    },
}

const ORDERS: &[Field<Order>] = &[
    ("ORDER", |order| order.id.to_string()),
    ("STATE", |order| order.order_state.to_string()),
    ("PAYMENT", payment),
    ("CREATED", |order| time(order.created_at)),
    ("LISTING", |order| order.listing_id.to_string()),
];

const ORDER: &[Field<Order>] = &[
    ("Order", |order| order.id.to_string()),
    ("State", |order| order.order_state.to_string()),
    ("Listing", |order| order.listing_id.to_string()),
    ("Payment", payment),
    ("Created", |order| time(order.created_at)),
    ("Ended", |order| or_empty(order.completed_at.map(time))),
    ("Error", |order| or_empty(order.error_message.as_ref())),
    ("Request", |order| json(order.request_body.as_ref())),
    ("Result", |order| result::describe(order.result.as_ref(), order.result_encoding)),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.user()?;
        match self {
            Self::List { state, listing, key_id, list_limit } => {
                let query = OrderQuery { order_state: state, listing_id: listing, api_key_id: key_id };
                session.list("orders", market.orders(&query), &list_limit, ORDERS).await
            }
            Self::Get { order, wait, destination } => {
                destination.check(session)?;
                let order = match wait.map(|seconds| Duration::from_secs(seconds.into())) {
                    Some(wait) => {
                        progress::during("Waiting for the seller", market.wait_for_order(order, wait)).await?
                    }
                    None => market.order(order).await?,
                };
                if !destination.is_stdout() {
                    session.show(&order, ORDER)?;
                }
                destination.save(&order)?;
                result::outcome(session, &order, "")
            }
        }
    }
}
