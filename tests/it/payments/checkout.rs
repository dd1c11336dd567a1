//! Just enough of Stripe for one payment of 50 cents and its chargeback. `tests/interop` has the full fake.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::SeqCst};

use zam_verify::webhook::{Message, Scheme, sign};

use crate::support::*;

const SECRET: &str = "whsec_of_the_tests";
pub const AMOUNT: i64 = 50_000;

pub struct Checkout {
    mock: Mock,
    is_paid: Arc<AtomicBool>,
    withdrawn_cents: Arc<AtomicI64>,
}

pub fn open_deposit(wallet: &Wallet) -> Call {
    wallet.post("/v1/deposits").json(json!({"method": "card", "amountMillicents": AMOUNT}))
}

impl Checkout {
    pub fn start() -> Self {
        let stripe = Self { mock: Mock::start(), is_paid: Arc::default(), withdrawn_cents: Arc::default() };
        let (is_paid, withdrawn) = (Arc::clone(&stripe.is_paid), Arc::clone(&stripe.withdrawn_cents));
        let answer = move |call: &Received| {
            let list = |data| json!({"data": data, "has_more": false});
            let entries = json!([{"amount": -withdrawn.load(SeqCst), "currency": "usd"}]);
            Answer::json(match call.path.as_str() {
                "/v1/disputes" => list(json!([{"id": "dp_1", "amount": 50, "balance_transactions": entries}])),
                path if path.ends_with("/cs_1") || !call.text().is_empty() => json!({
                    "id": "cs_1", "url": "https://checkout.example/1", "mode": "payment", "livemode": false,
                    "payment_status": if is_paid.load(SeqCst) { "paid" } else { "unpaid" },
                    "amount_total": 50, "currency": "usd", "payment_intent": "pi_1",
                }),
                _ => list(json!([])),
            })
        };
        stripe.mock.on_call(answer.clone());
        stripe.mock.on_probe(answer);
        stripe
    }

    pub fn serve(&self, builder: Builder) -> Builder {
        let keyed = builder.set("stripe-secret-key", "sk_test_1").set("stripe-webhook-secret", SECRET);
        keyed.set("stripe-api-url", self.mock.url(""))
    }

    pub async fn pay(&self, wallet: &Wallet) -> Value {
        let deposit = open_deposit(wallet).await.created();
        self.is_paid.store(true, SeqCst);
        announce(wallet, &deposit, "completed").await
    }

    pub async fn charge_back(&self, wallet: &Wallet, deposit: &Value) {
        self.withdrawn_cents.store(50, SeqCst);
        announce(wallet, deposit, "reversed").await;
    }

    pub async fn win_dispute(&self, wallet: &Wallet, deposit: &Value) {
        self.withdrawn_cents.store(0, SeqCst);
        announce(wallet, deposit, "completed").await;
    }
}

/// Any event about a deposit makes zam read all of it again.
async fn announce(wallet: &Wallet, deposit: &Value, status: &str) -> Value {
    let object = json!({"client_reference_id": deposit["id"]});
    let event =
        json!({"id": "evt_1", "type": "checkout.session.completed", "livemode": false, "data": {"object": object}});
    let (body, unix_seconds) = (event.to_string(), jiff::Timestamp::now().as_second());
    let signature =
        sign(Scheme::Timestamped, SECRET, None, &Message { id: "", unix_seconds, body: body.as_bytes() }).unwrap();
    wallet.post("/v1/payments/stripe/events").header("stripe-signature", &signature).body(body).await.expect(200);
    wait_for(status, async || {
        Some(wallet.get(format!("/v1/deposits/{}", deposit.text("id"))).await.ok())
            .filter(|now| now["status"] == status)
    })
    .await
}
