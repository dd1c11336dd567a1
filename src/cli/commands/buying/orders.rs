//! `zam orders`: the calls that the wallet has bought.

use std::time::Duration;

use anyhow::Result;
use zam_client::Client;
use zam_core::{ApiKeyId, DeliveryMode, ListingRef, OrderId, OrderState, Timestamp, limits};
use zam_wire::{NewDispute, Order, OrderQuery};

use super::follow;
use crate::cli::commands::format::{dispute, erasure, json, payment, progress, usage};
use crate::cli::commands::result::{self, Destination};
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::note;
use crate::cli::terminal::table::{Field, or_empty, time};
use crate::cli::values::{one_of, pair};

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
        /// Only orders with this pair in their metadata. Repeat it for more
        #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
        metadata: Vec<(String, String)>,
        /// Only orders made at or after this date or time, in UTC
        #[arg(long, value_name = "TIME")]
        from: Option<Timestamp>,
        /// Only orders made before this date or time, in UTC
        #[arg(long, value_name = "TIME")]
        to: Option<Timestamp>,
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
    /// Wait for an order's end, and print a stream's chunks as they come, or else its result
    Follow {
        /// The order's id
        order: OrderId,
    },
    /// Cancel an order that has not been sent yet, or a job whose listing allows that. It then costs nothing
    Cancel {
        /// The order's id
        order: OrderId,
    },
    /// Ask for a paid order's money back. The seller may refund it, or the operator decides
    Dispute {
        /// The order's id
        order: OrderId,
        /// What is wrong. The seller and the operator see it
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// Erase ended orders' inputs and results, for you and their sellers. They can then no longer be disputed
    Erase {
        /// The orders' ids
        #[arg(required = true, value_name = "ORDER")]
        orders: Vec<OrderId>,
    },
}

const ORDERS: &[Field<Order>] = &[
    ("ORDER", |order| order.id.to_string()),
    ("STATE", |order| order.order_state.to_string()),
    ("PAYMENT", payment),
    ("CREATED", |order| time(order.created_at)),
    ("LISTING", |order| order.listing_id.to_string()),
    ("RESULT BYTES", |order| if order.bodies_erased { "erased".to_owned() } else { or_empty(order.result_bytes) }),
];

const ORDER: &[Field<Order>] = &[
    ("Order", |order| order.id.to_string()),
    ("State", |order| order.order_state.to_string()),
    ("Listing", |order| order.listing_id.to_string()),
    ("Progress", |order| or_empty(progress(order))),
    ("Payment", payment),
    ("Usage", |order| usage(order.usage.as_ref())),
    ("Metadata", |order| {
        Vec::from_iter(order.metadata.iter().flatten().map(|(name, value)| format!("{name}={value}"))).join("\n")
    }),
    ("Created", |order| time(order.created_at)),
    ("Ended", |order| or_empty(order.completed_at.map(time))),
    ("Error", |order| or_empty(order.error_message.as_ref())),
    ("Dispute", dispute),
    ("Erased", erasure),
    ("Request", |order| json(order.request_body.as_ref())),
    ("Result", |order| result::describe(order.result.as_ref(), order.result_encoding)),
    ("Large result", |order| {
        or_empty(
            order
                .result_bytes
                .filter(|_| result::is_large(order))
                .map(|bytes| format!("{bytes} bytes, which --output saves")),
        )
    }),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.user()?;
        match self {
            Self::List { state, listing, key_id, metadata, from, to, list_limit } => {
                let query = OrderQuery {
                    order_state: state,
                    listing_id: listing,
                    api_key_id: key_id,
                    from,
                    to,
                    metadata: metadata.into_iter().collect(),
                };
                session.list("orders", market.orders(&query), &list_limit, ORDERS).await
            }
            Self::Get { order, wait, destination } => {
                destination.check(session)?;
                let order =
                    wait_for(&market, market.order(order).await?, Duration::from_secs(wait.unwrap_or(0).into())).await;
                if !destination.is_stdout() {
                    session.show(&order, ORDER)?;
                }
                destination.save(&market, &order).await?;
                result::outcome(session, &order, "")
            }
            Self::Follow { order } => follow_to_end(session, &market, market.order(order).await?).await,
            Self::Cancel { order } => session.show(&market.cancel_order(order).await?, ORDER),
            Self::Dispute { order, reason } => {
                session.show(&market.dispute_order(order, &NewDispute { reason }).await?, ORDER)
            }
            Self::Erase { orders } => {
                session.confirm("Erase for good?")?;
                for order in orders {
                    market.erase_order(order).await?;
                    note(format!("Erased {order}."));
                }
                Ok(())
            }
        }
    }
}

async fn wait_for(market: &Client, order: Order, patience: Duration) -> Order {
    let id = order.id;
    follow::wait(order, patience, async |time| market.wait_for_order(id, time).await).await
}

async fn follow_to_end(session: &Session<'_>, market: &Client, order: Order) -> Result<()> {
    if order.delivery == Some(DeliveryMode::Stream) && !session.options.json {
        let events = market.order_events(order.id);
        if let (ended, true) = follow::read_stream(events, order.clone(), limits::JOB_TIME, true).await? {
            return result::outcome(session, &ended, "");
        }
    }
    let order = wait_for(market, order, limits::JOB_TIME).await;
    if session.options.json {
        session.print_reply(&order, String::new)?;
    } else {
        result::print_result(session, market, &order).await?;
    }
    result::outcome(session, &order, "")
}
