//! A change holds for the very next order, however many just like it went before. On PostgreSQL those are judged from
//! memory, so each case here outdates one thing that a node remembers.

use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

/// Enough to outlast a node's pause after its memory was wrong.
const HABIT: i64 = 10;

// What other nodes do.
const SPEND_ALL: &str = "UPDATE api_keys SET spent_millicents = limit_millicents WHERE limit_millicents > 0";
/// In a window that has yet to begin, so that midnight cannot end it.
const USE_UP_QUOTAS: &str = "UPDATE invocation_counts SET used = 1000, since = since + 2 * 86400000";
const SWEEP: [&str; 2] = [
    "UPDATE wallets SET available_millicents = available_millicents + held_millicents, held_millicents = 0",
    "UPDATE orders SET state = 'failed', failure_code = 'interrupted', claim = NULL, deadline_at = NULL, \
        completed_at = created_at WHERE deadline_at IS NOT NULL",
];

struct Regular {
    owner: Wallet,
    agent: Key,
    seller: Seller,
}

impl Regular {
    async fn of(app: &App) -> Self {
        Self::with(app, json!({}), json!({})).await
    }

    async fn with(app: &App, key: Value, listing: Value) -> Self {
        let (owner, seller) = (app.buyer(2 * HABIT * PRICE).await, app.seller_with(listing).await);
        let regular = Self { agent: owner.new_key(key).await, owner, seller };
        for number in 0..HABIT {
            regular.buy().idempotent(&number.to_string()).await.completed();
        }
        regular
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
        (json!({}), limit(HABIT), 402, "spend_limit_reached"),
        (limit(2 * HABIT), limit(HABIT), 402, "spend_limit_reached"),
    ] {
        let regular = Regular::with(&app, before, json!({})).await;
        regular.owner.edit_key(&regular.agent, change).await.ok();
        regular.is_refused(status, code).await;
    }

    let regular = Regular::of(&app).await;
    regular.owner.revoke(&regular.agent).await.expect(204);
    regular.is_refused(401, "unauthorized").await;

    let regular = Regular::of(&app).await;
    app.execute_sql("UPDATE api_keys SET expires_at = 1 WHERE name = 'agent'");
    regular.is_refused(401, "unauthorized").await;
    app.finish().await;
}

#[tokio::test]
async fn a_change_to_either_wallet_or_to_the_listing_holds_at_once() {
    let app = App::start().await;
    let freeze = async |wallet: &Wallet| app.admin.post(format!("/v1/admin/wallets/{}/freeze", wallet.id)).await.ok();

    let regular = Regular::of(&app).await;
    freeze(&regular.owner).await;
    regular.is_refused(403, "wallet_frozen").await;

    let regular = Regular::of(&app).await;
    freeze(&regular.seller).await;
    regular.is_refused(404, "not_found").await;

    let regular = Regular::of(&app).await;
    let payout = json!({"address": regular.owner.address, "amountMillicents": HABIT * PRICE - 1, "reference": "most"});
    app.admin.post("/v1/admin/withdrawals").json(payout).await.created();
    regular.is_refused(402, "insufficient_funds").await;
    app.deposit(&regular.owner, PRICE).await;
    regular.buy().await.completed();

    let regular = Regular::of(&app).await;
    regular.seller.amend(json!({"providerState": "paused"})).await.ok();
    regular.is_refused(404, "not_found").await;

    let regular = Regular::of(&app).await;
    let endpoint = Endpoint::of(&regular.seller).await;
    regular.buy().await.completed();
    assert_eq!(endpoint.log().await.len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn what_another_node_has_counted_or_ended_holds_at_once() {
    let app = App::start().await;

    let regular = Regular::with(&app, limit(2 * HABIT), json!({})).await;
    app.execute_sql(SPEND_ALL);
    regular.is_refused(402, "spend_limit_reached").await;

    let regular = Regular::with(&app, json!({}), quota()).await;
    app.execute_sql(USE_UP_QUOTAS);
    regular.is_refused(429, "invocation_limit_reached").await;

    let regular = Regular::of(&app).await;
    regular.buy().idempotent("0").await.ok();
    assert_eq!(regular.owner.balance().await, (HABIT * PRICE, 0));

    let regular = Regular::of(&app).await;
    let gate = regular.seller.mock.hold();
    let sweep = async {
        regular.seller.mock.wait_for_calls(usize::try_from(HABIT).unwrap() + 1).await;
        SWEEP.iter().for_each(|statement| app.execute_sql(statement));
        gate.open();
    };
    let (late, ()) = tokio::join!(async { regular.buy().await }, sweep);
    late.failed("interrupted");
    assert_eq!((regular.owner.balance().await, regular.seller.balance().await.0), ((HABIT * PRICE, 0), HABIT * PRICE));
    app.finish().await;
}

#[tokio::test]
async fn what_commits_while_an_admission_waits_for_its_wallet_holds_too() {
    let app = App::start().await;
    let Some(postgres) = app.postgres() else { return say_that_it_needs_postgres() };

    let regular = Regular::of(&app).await;
    let use_the_key = "UPDATE orders SET idempotency_key = 'twin' WHERE idempotency_key = '0'";
    postgres.change_during(use_the_key, regular.buy().idempotent("twin")).await.ok();
    assert_eq!(regular.owner.balance().await, (HABIT * PRICE, 0));

    let regular = Regular::of(&app).await;
    let harmless = "UPDATE wallets SET frozen = frozen; UPDATE api_keys SET last_used_at = 1";
    postgres.change_during(harmless, regular.buy()).await.completed();
    assert_eq!(regular.owner.balance().await, ((HABIT - 1) * PRICE, 0));

    let lower_the_quota = "UPDATE providers SET limit_calls = 0, version = version + 1 WHERE limit_calls > 0";
    for (key, listing, change, status, code) in [
        (json!({}), json!({}), "UPDATE api_keys SET revoked_at = 1 WHERE name = 'agent'", 401, "unauthorized"),
        (limit(2 * HABIT), json!({}), SPEND_ALL, 402, "spend_limit_reached"),
        (json!({}), quota(), USE_UP_QUOTAS, 429, "invocation_limit_reached"),
        (json!({}), quota(), lower_the_quota, 429, "invocation_limit_reached"),
        (json!({}), json!({}), "UPDATE wallets SET frozen = true", 403, "wallet_frozen"),
    ] {
        let regular = Regular::with(&app, key, listing).await;
        postgres.change_during(change, regular.buy()).await.error(status, code);
        assert_eq!(regular.owner.balance().await, (HABIT * PRICE, 0));
    }
    app.finish().await;
}

#[tokio::test]
async fn what_commits_while_a_settlement_waits_for_its_wallets_holds_too() {
    let app = App::start().await;
    let Some(postgres) = app.postgres() else { return say_that_it_needs_postgres() };
    let harmless = "UPDATE wallets SET frozen = frozen; UPDATE orders SET claim = claim";
    // The hold stays, as if for another order, so that only the order's state can stop the payment.
    for (change, paid) in [(harmless, PRICE), (SWEEP[1], 0)] {
        let regular = Regular::of(&app).await;
        let gate = regular.seller.mock.hold();
        let reply = async {
            regular.seller.mock.wait_for_calls(usize::try_from(HABIT).unwrap() + 1).await;
            postgres.change_during(change, async { gate.open() }).await;
        };
        tokio::join!(async { regular.buy().wait().await }, reply);
        assert_eq!(regular.seller.balance().await.0, HABIT * PRICE + paid);
    }
    app.execute_sql(SWEEP[0]);
    app.finish().await;
}
