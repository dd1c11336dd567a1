//! When the marketplace disables an endpoint, and what becomes of its pending deliveries.

use super::endpoint::*;
use crate::support::*;

#[tokio::test]
async fn status_410_disables_an_endpoint_until_its_owner_enables_it() {
    let app = App::start().await;
    let hook = Endpoint::of(&app.wallet().await).await;
    hook.mock.answer(Answer::status(410));
    let delivery = hook.tested().await;
    delivery.has(json!({"state": "failed", "nextAttemptAt": null}));
    assert!(hook.shown().await.has(json!({"enabled": false})).text("disabledReason").contains("410"));

    for call in [hook.test(), hook.retry(&delivery)] {
        call.await.error(409, "invalid_transition").mentions("disabled");
    }
    app.deposit(&hook.owner, 1).await;
    assert_eq!(hook.log().await.len(), 1);

    hook.mock.answer(Answer::status(200));
    hook.change(json!({"enabled": true})).await.ok().has(json!({"disabledReason": null, "failingSince": null}));
    hook.retry(&delivery).await.ok();
    app.deposit(&hook.owner, 2).await;
    json!(hook.data_of("wallet.credited").await).has(json!([{"amountMillicents": 2}]));
    app.finish().await;
}

#[tokio::test]
async fn five_days_of_failure_disable_an_endpoint_and_a_success_or_a_new_url_starts_the_count_anew() {
    let app = steered(&[30 * DAY]).await;
    let owner = app.wallet().await;
    let hooks = join_all([(); 3].map(|()| Endpoint::of(&owner))).await;
    let [dead, recovered, moved] = &hooks[..] else { unreachable!() };
    let all_fail = async || {
        for hook in &hooks {
            hook.mock.answer(Answer::status(500));
            hook.tested().await;
        }
    };
    all_fail().await;
    let failing = json!({"enabled": true, "failingSince": dead.shown().await.text("failingSince")});

    app.clock().advance(5 * DAY - HOUR);
    all_fail().await;
    dead.change(json!({"url": dead.mock.url("/hook")})).await.ok().has(failing);
    recovered.mock.answer(Answer::status(200));
    recovered.tested().await;
    moved.change(json!({"url": moved.mock.url("/new")})).await.ok();

    app.clock().advance(HOUR);
    all_fail().await;
    assert!(dead.shown().await.has(json!({"enabled": false})).text("disabledReason").contains("5 days"));
    for hook in [recovered, moved] {
        hook.shown().await.has(json!({"enabled": true}));
    }
}

#[tokio::test]
async fn what_waits_for_a_deleted_or_disabled_endpoint_is_never_sent() {
    let app = steered(&[HOUR]).await;
    let owner = app.wallet().await;
    let (deleted, disabled) = (Endpoint::of(&owner).await, Endpoint::of(&owner).await);
    deleted.mock.answer(Answer::status(500));
    disabled.mock.answer(Answer::status(500));
    deleted.tested().await;
    app.clock().advance(HOUR / 2);
    let due_last = disabled.tested().await;
    owner.request("DELETE", deleted.path("")).await.expect(204);
    disabled.change(json!({"enabled": false})).await.ok();

    app.clock().advance(2 * HOUR);
    disabled.once(&due_last, |now| now["state"] == "failed").await.has(json!({"attempts": [{"status": 500}]}));
    Endpoint::of(&owner).await.tested().await;
    assert_eq!((deleted.mock.calls().len(), disabled.mock.calls().len()), (1, 1));
}
