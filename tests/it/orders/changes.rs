//! A change holds for the very next order, although the node has cached the key and the listing for earlier ones.

use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

/// The orders that a buyer has made before the change.
const EARLIER: i64 = 10;

// What other nodes do.
const SPEND_ALL: &str = "UPDATE api_keys SET spent_millicents = limit_millicents WHERE limit_millicents > 0";
/// In a window that has yet to begin, so that midnight cannot end it.
const USE_UP_QUOTAS: &str = "UPDATE invocation_counts SET used = 1000, since = since + 2 * 86400000";
const SWEEP: [&str; 2] = [
    "UPDATE wallets SET available_millicents = available_millicents + held_millicents, held_millicents = 0",
    "UPDATE orders SET state = 'failed', failure_code = 'interrupted', claim = NULL, deadline_at = NULL, \
        completed_at = created_at WHERE deadline_at IS NOT NULL",
];

/// A buyer whose key and listing are in the caches.
struct RepeatBuyer {
    owner: Wallet,
    agent: Key,
    seller: Seller,
}

impl RepeatBuyer {
    async fn of(app: &App) -> Self {
        Self::with(app, json!({}), json!({})).await
    }

    async fn with(app: &App, key: Value, listing: Value) -> Self {
        let (owner, seller) = (app.buyer(2 * EARLIER * PRICE).await, app.seller_with(listing).await);
        let repeat = Self { agent: owner.new_key(key).await, owner, seller };
        for number in 0..EARLIER {
            repeat.buy().idempotent(&number.to_string()).await.completed();
        }
        repeat
    }

    fn buy(&self) -> Call {
        self.agent.buy(&self.seller)
    }

    async fn is_refused(&self, status: u16, code: &str) {
        self.buy().await.error(status, code);
        assert_eq!(self.owner.balance().await.1, 0);
    }
}

fn limit(orders: i64) -> Value {
    json!({"spendLimit": {"amountMillicents": orders * PRICE, "period": "total"}})
}

fn quota() -> Value {
    json!({"invocationLimit": {"calls": 1000, "periodSeconds": 86_400}})
}

#[tokio::test]
async fn a_change_to_the_key_holds_at_once() {
    let app = App::start().await;
    for (before, change, status, code) in [
        (json!({}), json!({"scopes": ["order:read"]}), 403, "missing_scope"),
        (json!({}), json!({"maxPriceMillicents": PRICE - 1}), 409, "price_exceeds_maximum"),
        (json!({}), limit(EARLIER), 402, "spend_limit_reached"),
        (limit(2 * EARLIER), limit(EARLIER), 402, "spend_limit_reached"),
    ] {
        let repeat = RepeatBuyer::with(&app, before, json!({})).await;
        repeat.owner.edit_key(&repeat.agent, change).await.ok();
        repeat.is_refused(status, code).await;
    }

    let repeat = RepeatBuyer::of(&app).await;
    repeat.owner.revoke(&repeat.agent).await.expect(204);
    repeat.is_refused(401, "unauthorized").await;

    let repeat = RepeatBuyer::of(&app).await;
    app.execute_sql("UPDATE api_keys SET expires_at = 1 WHERE name = 'agent'");
    repeat.is_refused(401, "unauthorized").await;
    app.finish().await;
}

#[tokio::test]
async fn a_change_to_either_wallet_or_to_the_listing_holds_at_once() {
    let app = App::start().await;
    let freeze = async |wallet: &Wallet| app.admin.post(format!("/v1/admin/wallets/{}/freeze", wallet.id)).await.ok();

    let repeat = RepeatBuyer::of(&app).await;
    freeze(&repeat.owner).await;
    repeat.is_refused(403, "wallet_frozen").await;

    let repeat = RepeatBuyer::of(&app).await;
    freeze(&repeat.seller).await;
    repeat.is_refused(404, "not_found").await;

    let repeat = RepeatBuyer::of(&app).await;
    let payout = json!({"address": repeat.owner.address, "amountMillicents": EARLIER * PRICE - 1, "reference": "most"});
    app.admin.post("/v1/admin/withdrawals").json(payout).await.created();
    repeat.is_refused(402, "insufficient_funds").await;
    app.deposit(&repeat.owner, PRICE).await;
    repeat.buy().await.completed();

    let repeat = RepeatBuyer::of(&app).await;
    repeat.seller.amend(json!({"providerState": "paused"})).await.ok();
    repeat.is_refused(404, "not_found").await;

    let repeat = RepeatBuyer::of(&app).await;
    let endpoint = Endpoint::of(&repeat.seller).await;
    repeat.buy().await.completed();
    assert_eq!(endpoint.log().await.len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn what_another_node_has_counted_or_ended_holds_at_once() {
    let app = App::start().await;

    let repeat = RepeatBuyer::with(&app, limit(2 * EARLIER), json!({})).await;
    app.execute_sql(SPEND_ALL);
    repeat.is_refused(402, "spend_limit_reached").await;

    let repeat = RepeatBuyer::with(&app, json!({}), quota()).await;
    app.execute_sql(USE_UP_QUOTAS);
    repeat.is_refused(429, "invocation_limit_reached").await;

    let repeat = RepeatBuyer::of(&app).await;
    repeat.buy().idempotent("0").await.ok();
    assert_eq!(repeat.owner.balance().await, (EARLIER * PRICE, 0));

    let repeat = RepeatBuyer::of(&app).await;
    let gate = repeat.seller.mock.hold();
    let sweep = async {
        repeat.seller.mock.wait_for_calls(usize::try_from(EARLIER).unwrap() + 1).await;
        SWEEP.iter().for_each(|statement| app.execute_sql(statement));
        gate.open();
    };
    let (late, ()) = tokio::join!(async { repeat.buy().await }, sweep);
    late.failed("interrupted");
    assert_eq!(
        (repeat.owner.balance().await, repeat.seller.balance().await.0),
        ((EARLIER * PRICE, 0), EARLIER * PRICE)
    );
    app.finish().await;
}

#[tokio::test]
async fn what_commits_while_an_admission_waits_for_its_wallet_holds_too() {
    let app = App::start().await;
    let Some(postgres) = app.postgres() else { return say_that_it_needs_postgres() };

    let repeat = RepeatBuyer::of(&app).await;
    let use_the_key = "UPDATE orders SET idempotency_key = 'twin' WHERE idempotency_key = '0'";
    postgres.change_during(use_the_key, repeat.buy().idempotent("twin")).await.ok();
    assert_eq!(repeat.owner.balance().await, (EARLIER * PRICE, 0));

    let repeat = RepeatBuyer::of(&app).await;
    let harmless = "UPDATE wallets SET frozen = frozen; UPDATE api_keys SET last_used_at = 1";
    postgres.change_during(harmless, repeat.buy()).await.completed();
    assert_eq!(repeat.owner.balance().await, ((EARLIER - 1) * PRICE, 0));

    let lower_the_quota = "UPDATE providers SET limit_calls = 0, version = version + 1 WHERE limit_calls > 0";
    for (key, listing, change, status, code) in [
        (json!({}), json!({}), "UPDATE api_keys SET revoked_at = 1 WHERE name = 'agent'", 401, "unauthorized"),
        (limit(2 * EARLIER), json!({}), SPEND_ALL, 402, "spend_limit_reached"),
        (json!({}), quota(), USE_UP_QUOTAS, 429, "invocation_limit_reached"),
        (json!({}), quota(), lower_the_quota, 429, "invocation_limit_reached"),
        (json!({}), json!({}), "UPDATE wallets SET frozen = true", 403, "wallet_frozen"),
    ] {
        let repeat = RepeatBuyer::with(&app, key, listing).await;
        postgres.change_during(change, repeat.buy()).await.error(status, code);
        assert_eq!(repeat.owner.balance().await, (EARLIER * PRICE, 0));
    }
    app.finish().await;
}

#[tokio::test]
async fn what_commits_while_a_completion_waits_for_its_wallets_holds_too() {
    let app = App::start().await;
    let Some(postgres) = app.postgres() else { return say_that_it_needs_postgres() };
    let harmless = "UPDATE wallets SET frozen = frozen; UPDATE orders SET claim = claim";
    // The hold stays, as if for another order, so that only the order's state can stop the payment.
    for (change, paid) in [(harmless, PRICE), (SWEEP[1], 0)] {
        let repeat = RepeatBuyer::of(&app).await;
        let gate = repeat.seller.mock.hold();
        let reply = async {
            repeat.seller.mock.wait_for_calls(usize::try_from(EARLIER).unwrap() + 1).await;
            postgres.change_during(change, async { gate.open() }).await;
        };
        tokio::join!(async { repeat.buy().wait().await }, reply);
        assert_eq!(repeat.seller.balance().await.0, EARLIER * PRICE + paid);
    }
    app.execute_sql(SWEEP[0]);
    app.finish().await;
}
