//! `zam activate`: buys one call.

use std::time::Duration;

use anyhow::Result;
use tokio::signal::unix::{SignalKind, signal};
use zam_client::{Client, Error, Purchase};
use zam_core::{DeliveryMode, ListingRef, Millicents, OrderState, text};
use zam_wire::{ErrorCode, Order};

use super::follow;
use crate::cli::commands::attachments::Attachments;
use crate::cli::commands::format;
use crate::cli::commands::result::{self, Destination};
use crate::cli::failure::Exit;
use crate::cli::input;
use crate::cli::session::Session;
use crate::cli::terminal::{note, progress};
use crate::cli::values::{amount, pair};

const EXAMPLES: &str = "\
Examples:
  zam activate ZL-7K3M9QW2XH4T --request-body '{\"city\": \"Lisbon\"}' --max-price 2c
  zam activate ZL-7K3M9QW2XH4T --request-body @input.json --timeout 60 --output map.png";

/// Buy one call, and print its result
#[derive(clap::Args)]
#[command(visible_alias = "buy", after_help = EXAMPLES)]
pub struct Activate {
    /// The listing's id or ZID
    listing: ListingRef,
    /// What the seller gets: JSON, @FILE, or - for stdin
    #[arg(long, short = 'd', default_value = "{}", value_name = "JSON", allow_negative_numbers = true)]
    request_body: String,
    #[command(flatten)]
    attachments: Attachments,
    /// How long to wait for the result, or for its next chunk or report of progress. The order goes on afterwards
    #[arg(long, default_value_t = 10, value_name = "SECONDS")]
    timeout: u32,
    /// Buy nothing if the price is higher than this, such as 2c or 0.02usd
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    max_price: Option<Millicents>,
    /// Makes the command safe to repeat: the same key gives the same order, and one charge
    #[arg(long, value_name = "KEY", value_parser = idempotency_key)]
    idempotency_key: Option<String>,
    /// A note of your own, by which `zam orders list` finds the order. The seller never sees it. Repeat it for more
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    metadata: Vec<(String, String)>,
    #[command(flatten)]
    destination: Destination,
}

impl Activate {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let input = self.attachments.add_to(input::json("--request-body", &self.request_body)?)?;
        let mut purchase = Purchase::new(&self.listing, input);
        purchase.order.max_price_millicents = self.max_price;
        let metadata = zam_wire::read_metadata(&serde_json::to_string(&zam_wire::Metadata::from_iter(self.metadata))?);
        let rule = "--metadata takes up to 16 pairs, with names of 64 and values of 500 characters at most.";
        purchase.order.metadata =
            Some(metadata.ok_or_else(|| Exit::Usage.error(rule))?).filter(|pairs| !pairs.is_empty());
        if let Some(key) = self.idempotency_key {
            purchase.idempotency_key = key;
        }
        self.destination.check(session)?;
        let repeat = format!("repeat this command with --idempotency-key {}", purchase.idempotency_key);
        let outcome_unknown = format!("The order may have been placed. To get it without paying twice, {repeat}");

        let (market, mut interrupts) = (session.user()?, signal(SignalKind::interrupt())?);
        let (patience, shows_result) =
            (Duration::from_secs(self.timeout.into()), !session.options.json && !self.destination.is_given());
        let bought = tokio::select! {
            bought = buy(&market, &purchase, patience, shows_result) => bought,
            _ = interrupts.recv() => return Err(Exit::Interrupted.error(outcome_unknown)),
        };
        let (order, is_printed) = bought.inspect_err(|error| {
            if !matches!(error.downcast_ref(), Some(Error::Api(api_error)) if api_error.status < 500) {
                note(&outcome_unknown);
            }
        })?;

        if order.order_state == OrderState::Completed && !session.options.json {
            let usage =
                order.usage.as_ref().map(|usage| format!(" ({})", format::usage(Some(usage)))).unwrap_or_default();
            note(format!("Order {} completed for {}{usage}.", order.id, order.payment.amount_millicents));
        }
        if session.options.json {
            session.print_reply(&order, String::new)?;
        } else if shows_result && !is_printed {
            result::print_result(session, &market, &order).await?;
        }
        self.destination.save(&market, &order).await?;
        result::outcome(session, &order, &format!("\nWith a key that lacks order:read, {repeat}"))
    }
}

/// Gives the order as last seen, and whether its result was printed as chunks.
async fn buy(market: &Client, purchase: &Purchase, patience: Duration, prints_chunks: bool) -> Result<(Order, bool)> {
    let order = progress::during("Placing the order", market.place_order(purchase, Duration::ZERO)).await?;
    if order.delivery == Some(DeliveryMode::Stream) {
        let (order, had_chunks) = follow::read_stream(market.stream(purchase), order, patience, prints_chunks).await?;
        let needs_result = !had_chunks && order.order_state == OrderState::Completed;
        return Ok((
            if needs_result { market.place_order(purchase, Duration::ZERO).await? } else { order },
            had_chunks,
        ));
    }
    let id = order.id;
    // Repeating the purchase takes no further scope, but sends the input again.
    let poll = async |time| match market.wait_for_order(id, time).await {
        Err(error) if error.is(ErrorCode::MissingScope) => market.buy(purchase, time).await,
        polled => polled,
    };
    Ok((follow::wait(order, patience, poll).await, false))
}

fn idempotency_key(key: &str) -> Result<String, &'static str> {
    if text::is_name(key) { Ok(key.to_owned()) } else { Err(text::NAME_RULE) }
}
