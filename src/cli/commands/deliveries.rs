//! Shows webhook deliveries, and waits for the attempt at one that was just queued.

use std::time::Duration;

use anyhow::{Context, Result};
use zam_client::Client;
use zam_core::{DeliveryState, limits};
use zam_wire::{Delivery, PageQuery};

use crate::cli::failure::Exit;
use crate::cli::session::Session;
use crate::cli::terminal::progress;
use crate::cli::terminal::table::{Field, maybe, time};

/// A little more than the marketplace gives a receiver.
const WAIT: Duration = Duration::from_secs(20);
const LOOK_EVERY: Duration = Duration::from_millis(250);

pub const DELIVERIES: &[Field<Delivery>] = &[
    ("ID", |delivery| delivery.id.to_string()),
    ("EVENT", |delivery| delivery.event_type.to_string()),
    ("STATE", |delivery| delivery.state.to_string()),
    ("ATTEMPTS", |delivery| delivery.attempts.len().to_string()),
    ("OUTCOME", outcome),
    ("CREATED", |delivery| time(delivery.created_at)),
    ("NEXT", |delivery| maybe(delivery.next_attempt_at.map(time))),
];

const DELIVERY: &[Field<Delivery>] = &[
    ("Delivery", |delivery| delivery.id.to_string()),
    ("Event", |delivery| format!("{} {}", delivery.event_type, delivery.event_id)),
    ("State", |delivery| delivery.state.to_string()),
    ("Outcome", outcome),
    ("Took", |delivery| maybe(delivery.attempts.last().map(|attempt| format!("{} ms", attempt.duration_ms)))),
    ("Reply", |delivery| maybe(delivery.attempts.last().and_then(|attempt| attempt.response_body.as_ref()))),
    ("Next attempt", |delivery| maybe(delivery.next_attempt_at.map(time))),
];

/// The last attempt's status, or why it got none.
fn outcome(delivery: &Delivery) -> String {
    maybe(delivery.attempts.last().and_then(|last| last.status.map(|code| code.to_string()).or(last.error.clone())))
}

/// Shows how the attempt went. Only a delivery that arrived is a success.
pub async fn follow(session: &Session<'_>, market: &Client, queued: Delivery) -> Result<()> {
    let waiting = tokio::time::timeout(WAIT, after_attempt(market, &queued));
    let Ok(attempted) = progress::during("Waiting for the receiver", waiting).await else {
        session.show(&queued, DELIVERY)?;
        let look = session.command(format!("webhooks deliveries {}", queued.webhook_id));
        return Err(Exit::StillRunning.advise("The attempt has not ended yet.", format!("See it later with: {look}")));
    };
    let delivery = attempted?;
    session.show(&delivery, DELIVERY)?;
    if delivery.state == DeliveryState::Delivered {
        return Ok(());
    }
    let again = session.command(format!("webhooks retry {} {}", delivery.webhook_id, delivery.id));
    Err(Exit::Failed.advise("The receiver did not answer with 2xx.", format!("Try again with: {again}")))
}

async fn after_attempt(market: &Client, queued: &Delivery) -> Result<Delivery> {
    let last_start = |delivery: &Delivery| delivery.attempts.last().map(|attempt| attempt.started_at);
    let log = market.deliveries(queued.webhook_id);
    let mut place = PageQuery { limit: Some(limits::PAGE_ITEMS), cursor: None };
    loop {
        let page = log.page(&place).await?;
        match page.items.into_iter().find(|delivery| delivery.id == queued.id) {
            Some(now) if now.state != DeliveryState::Pending || last_start(&now) != last_start(queued) => {
                return Ok(now);
            }
            Some(_) => tokio::time::sleep(LOOK_EVERY).await,
            None => place.cursor = Some(page.next_cursor.context("The delivery is no longer in the log.")?),
        }
    }
}
