//! `zam activate`: buys one call.

use std::time::Duration;

use anyhow::Result;
use tokio::signal::unix::{SignalKind, signal};
use zam_client::{Error, Purchase};
use zam_core::{ListingRef, Millicents, OrderState, text};

use super::attachments::Attachments;
use super::result::{self, Destination};
use crate::cli::failure::Exit;
use crate::cli::input;
use crate::cli::session::Session;
use crate::cli::terminal::{note, progress};
use crate::cli::values::amount;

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
    /// How long to wait for the result. The order goes on afterwards
    #[arg(long, default_value_t = 10, value_name = "SECONDS")]
    timeout: u32,
    /// Buy nothing if the price is higher than this, such as 2c or 0.02usd
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    max_price: Option<Millicents>,
    /// Makes the command safe to repeat: the same key gives the same order, and one charge
    #[arg(long, value_name = "KEY", value_parser = idempotency_key)]
    idempotency_key: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl Activate {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let input = self.attachments.add_to(input::json("--request-body", &self.request_body)?)?;
        let mut purchase = Purchase::new(&self.listing, input);
        purchase.order.max_price_millicents = self.max_price;
        if let Some(key) = self.idempotency_key {
            purchase.idempotency_key = key;
        }
        self.destination.check(session)?;
        let repeat = format!("repeat this command with --idempotency-key {}", purchase.idempotency_key);
        let outcome_unknown = format!("The order may have been placed. To get it without paying twice, {repeat}");

        let (market, mut interrupts) = (session.user()?, signal(SignalKind::interrupt())?);
        let buying = market.buy(&purchase, Duration::from_secs(self.timeout.into()));
        let bought = tokio::select! {
            bought = progress::during("Waiting for the seller", buying) => bought,
            _ = interrupts.recv() => return Err(Exit::Interrupted.error(outcome_unknown)),
        };
        let order = bought.inspect_err(|error| {
            if !matches!(error, Error::Api(api_error) if api_error.status < 500) {
                note(&outcome_unknown);
            }
        })?;

        if order.order_state == OrderState::Completed && !session.options.json {
            note(format!("Order {} completed for {}.", order.id, order.payment.amount_millicents));
        }
        if session.options.json {
            session.print_reply(&order, String::new)?;
        } else if !self.destination.is_given() {
            result::print_result(session, &order)?;
        }
        self.destination.save(&order)?;
        result::outcome(session, &order, &format!("\nWith a key that lacks order:read, {repeat}"))
    }
}

fn idempotency_key(key: &str) -> Result<String, &'static str> {
    if text::is_name(key) { Ok(key.to_owned()) } else { Err(text::NAME_RULE) }
}
