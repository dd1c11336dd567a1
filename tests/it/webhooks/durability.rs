//! An event is committed together with its cause, survives a crash, and is not delayed by another receiver.

use std::collections::BTreeSet;

use super::endpoint::*;
use crate::support::*;

fn distinct(items: &[Value], field: &str) -> BTreeSet<String> {
    items.iter().map(|item| item.text(field)).collect()
}

#[tokio::test]
async fn after_sigkill_events_that_were_under_way_or_not_yet_sent_arrive_under_their_ids() {
    const ORDERS: usize = 30;
    let mut app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(100 * PRICE).await);
    let hook = Endpoint::of(&buyer).await;
    let gate = hook.mock.hold();
    let orders: Vec<_> = at_once(ORDERS, |_| buyer.buy(&seller)).await.iter().map(Reply::completed).collect();
    hook.mock.wait_for_calls(1).await;
    let committed = hook.log().await;

    app.kill();
    assert!(hook.mock.calls().len() < ORDERS, "some had not been sent");
    gate.open();
    app.restart().await;

    let events = hook.events().await;
    assert!(events.len() > ORDERS, "those without an answer were sent again");
    assert_eq!(distinct(&events, "id"), distinct(&committed, "eventId"));
    assert_eq!(distinct(&hook.data_of("order.completed").await, "id"), distinct(&orders, "id"));
    app.finish().await;
}

#[tokio::test]
async fn a_change_that_is_rolled_back_sends_nothing() {
    let app = App::start().await;
    let (owner, service) = (app.wallet().await, Mock::start());
    let watched = json!({"listingState": "published", "runContract": {"healthEndpoint": service.url("/health")}});
    let publish = || owner.post("/v1/listings").json(record(&service.url("/run"), watched.clone()));
    publish().await.created();
    let hook = Endpoint::with(&owner, json!({"events": ["provider.published"]})).await;

    // Scheduling its first probe is the last step in publishing a listing, after the event.
    app.execute_sql("CREATE UNIQUE INDEX one_probe ON jobs (kind) WHERE kind = 'probe'");
    publish().await.error(503, "unavailable");
    app.execute_sql("DROP INDEX one_probe");
    let published = publish().await.created();

    assert_eq!(json!(hook.data_of("provider.published").await).each("id"), [published["id"].clone()]);
}

#[tokio::test]
async fn wallets_without_endpoints_touch_no_table_of_webhooks() {
    let app = App::start().await;
    let (buyer, listener) = (app.wallet().await, app.wallet().await);
    let former = Endpoint::of(&buyer).await;
    buyer.request("DELETE", former.path("")).await.expect(204);
    let _hook = Endpoint::of(&listener).await;
    for table in ["webhooks", "deliveries"] {
        app.execute_sql(&format!("ALTER TABLE {table} RENAME TO out_of_reach_{table}"));
    }

    let seller = app.seller().await;
    app.deposit(&buyer, 2 * PRICE).await;
    buyer.buy(&seller).await.completed();
    seller.mock.answer(Answer::status(500));
    buyer.buy(&seller).await.failed("upstream_error");

    // A wallet with an endpoint does need those tables, and its money does not move unless its event is stored.
    let deposit = json!({"address": listener.address, "amountMillicents": 1, "reference": "untold"});
    app.admin.post("/v1/admin/deposits").json(deposit).await.error(503, "unavailable");
    assert_eq!(listener.balance().await, (0, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_hanging_receiver_and_a_hanging_seller_hold_up_no_quick_one() {
    const BACKLOG: usize = 200;
    let app = App::builder().set("seller-concurrency", 24).start().await;
    let (slow_seller, quick_seller) = (app.seller().await, app.seller().await);
    let buyer = app.buyer(1000 * PRICE).await;
    let hanging = Endpoint::with(&buyer, json!({"events": ["webhook.test"]})).await;
    let quick = Endpoint::with(&buyer, json!({"events": ["order.completed"]})).await;
    let gates = [hanging.mock.hold(), slow_seller.mock.hold()];
    for reply in at_once(BACKLOG, |_| hanging.test()).await {
        reply.ok();
    }
    for reply in at_once(BACKLOG, |_| buyer.order(&slow_seller, "{}")).await {
        reply.created();
    }

    let order = buyer.buy(&quick_seller).await.completed();
    json!(quick.data_of("order.completed").await).has(json!([{"id": order["id"]}]));
    for mock in [&hanging.mock, &slow_seller.mock] {
        assert!((1..BACKLOG / 2).contains(&mock.calls().len()), "most of the backlog was still waiting its turn");
    }

    gates.iter().for_each(Gate::open);
    assert_eq!(distinct(&hanging.events().await, "id").len(), BACKLOG);
    app.finish().await;
}
