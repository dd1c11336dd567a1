//! Stripe's events. They come late, twice and in any order, so only what they are about is read.

use secrecy::ExposeSecret;
use serde::Deserialize;
use serde_json::Value;
use zam_core::{DepositId, PayoutId, Timestamp};
use zam_verify::Verifier;
use zam_verify::webhook::{Received, Scheme};

use super::client::{Listed, Result, Stripe};

const TYPES: [&str; 11] = [
    "checkout.session.completed",
    "checkout.session.async_payment_succeeded",
    "checkout.session.async_payment_failed",
    "checkout.session.expired",
    "refund.created",
    "refund.updated",
    "refund.failed",
    "charge.dispute.funds_withdrawn",
    "charge.dispute.funds_reinstated",
    "transfer.created",
    "transfer.reversed",
];

#[derive(Deserialize)]
pub(crate) struct Event {
    pub id: String,
    #[serde(rename = "type")]
    pub kind: String,
    livemode: bool,
    #[serde(default)]
    data: Value,
}

pub(crate) enum Subject {
    Deposit(DepositId),
    PaymentIntent(String),
    Payout(PayoutId),
}

impl Listed for Event {
    fn id(&self) -> &str {
        &self.id
    }
}

impl Stripe {
    /// An error names the cause.
    pub fn verify_event(
        &self,
        signature: Option<&str>,
        body: &[u8],
        now: Timestamp,
    ) -> std::result::Result<Event, String> {
        let verifier = Verifier::new(self.config.webhook_secret.expose_secret()).at(now.unix_seconds());
        let signature = signature.ok_or("it has no Stripe-Signature")?;
        let received = Received { signature: Some(signature), body, ..Received::default() };
        verifier.webhook(Scheme::Timestamped, &received).map_err(|error| error.to_string())?;
        serde_json::from_slice(body).map_err(|error| error.to_string())
    }

    /// An error says why the event is none of ours.
    pub fn subject_of(&self, event: &Event) -> std::result::Result<Subject, &'static str> {
        if event.livemode != self.is_live() {
            return Err(if event.livemode {
                "it is live, and the key is a test key"
            } else {
                "it is a test, and the key is live"
            });
        }
        let field = |name| event.data.get("object")?.get(name)?.as_str();
        let subject = match event.kind.split('.').next() {
            _ if !TYPES.contains(&&*event.kind) => return Err("its type is of no use here"),
            Some("checkout") => field("client_reference_id").and_then(|id| id.parse().ok()).map(Subject::Deposit),
            Some("transfer") => field("transfer_group").and_then(|id| id.parse().ok()).map(Subject::Payout),
            _ => field("payment_intent").map(|id| Subject::PaymentIntent(id.to_owned())),
        };
        subject.ok_or("it is about nothing that this marketplace made")
    }

    pub async fn events_since(&self, time: Timestamp) -> Result<Vec<Event>> {
        let (since, names) = (time.unix_seconds().to_string(), (0..TYPES.len()).map(|index| format!("types[{index}]")));
        let names: Vec<_> = names.collect();
        let query: Vec<_> = names.iter().map(String::as_str).zip(TYPES).chain([("created[gte]", &*since)]).collect();
        self.list(&["v1", "events"], &query).await
    }
}
