//! Shows webhook deliveries, and waits for the attempt at one that was just queued.

use std::time::Duration;

use anyhow::{Context, Result};
use zam_client::Client;
use zam_core::{DeliveryState, limits};
use zam_wire::{Delivery, PageQuery};

use crate::cli::failure::Exit;
use crate::cli::session::Session;
use crate::cli::terminal::progress;
use crate::cli::terminal::table::{Field, or_empty, time};

/// This is a little longer than the marketplace's timeout for a receiver.
const WAIT: Duration = Duration::from_secs(20);
const POLL_INTERVAL: Duration = Duration::from_millis(250);

pub const DELIVERIES: &[Field<Delivery>] = &[
    ("ID", |delivery| delivery.id.to_string()),
    ("EVENT", |delivery| delivery.event_type.to_string()),
    ("STATE", |delivery| delivery.state.to_string()),
    ("ATTEMPTS", |delivery| delivery.attempts.len().to_string()),
    ("OUTCOME", outcome),
    ("CREATED", |delivery| time(delivery.created_at)),
    ("NEXT", |delivery| or_empty(delivery.next_attempt_at.map(time))),
];

const DELIVERY: &[Field<Delivery>] = &[
    ("Delivery", |delivery| delivery.id.to_string()),
    ("Event", |delivery| format!("{} {}", delivery.event_type, delivery.event_id)),
    ("State", |delivery| delivery.state.to_string()),
    ("Outcome", outcome),
    ("Took", |delivery| or_empty(delivery.attempts.last().map(|attempt| format!("{} ms", attempt.duration_ms)))),
    ("Reply", |delivery| or_empty(delivery.attempts.last().and_then(|attempt| attempt.response_body.as_ref()))),
    ("Next attempt", |delivery| or_empty(delivery.next_attempt_at.map(time))),
];

/// The last attempt's status, or why it got none.
fn outcome(delivery: &Delivery) -> String {
    or_empty(delivery.attempts.last().and_then(|last| last.status.map(|code| code.to_string()).or(last.error.clone())))
}

/// Waits for the next attempt and prints its outcome. Fails unless the delivery arrived.
pub async fn follow(session: &Session<'_>, market: &Client, queued: Delivery) -> Result<()> {
    let waiting = tokio::time::timeout(WAIT, after_attempt(market, &queued));
    let Ok(attempted) = progress::during("Waiting for the receiver", waiting).await else {
        session.show(&queued, DELIVERY)?;
        let command = session.command(format!("webhooks deliveries {}", queued.webhook_id));
        return Err(Exit::StillRunning
            .error_with_hint("The attempt has not ended yet.", format!("See it later with: {command}")));
    };
    let delivery = attempted?;
    session.show(&delivery, DELIVERY)?;
    if delivery.state == DeliveryState::Delivered {
        return Ok(());
    }
    let again = session.command(format!("webhooks retry {} {}", delivery.webhook_id, delivery.id));
    Err(Exit::Failed.error_with_hint("The receiver did not answer with 2xx.", format!("Try again with: {again}")))
}

async fn after_attempt(market: &Client, queued: &Delivery) -> Result<Delivery> {
    let last_start = |delivery: &Delivery| delivery.attempts.last().map(|attempt| attempt.started_at);
    let log = market.deliveries(queued.webhook_id);
    let mut page_query = PageQuery { limit: Some(limits::PAGE_ITEMS), cursor: None };
    loop {
        let page = log.page(&page_query).await?;
        match page.items.into_iter().find(|delivery| delivery.id == queued.id) {
            Some(now) if now.state != DeliveryState::Pending || last_start(&now) != last_start(queued) => {
                return Ok(now);
            }
            Some(_) => tokio::time::sleep(POLL_INTERVAL).await,
            None => page_query.cursor = Some(page.next_cursor.context("The delivery is no longer in the log.")?),
        }
    }
}
