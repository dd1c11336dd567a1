//! Keeping listings in step with their document.

use super::{Service, Sold};
use crate::support::*;

#[tokio::test]
async fn a_sync_changes_just_what_the_document_changed_and_keeps_edits_by_hand() {
    let app = App::start().await;
    let (wallet, mut service) = (app.wallet().await, Service::start());
    let sold = service.sell(&wallet, json!({})).await;
    service.mock.verify_with(&sold.request("POST", "/signing-secret").await.created().text("secret"));
    let edited = wallet.revise("providers", &sold.provider("addPet").await, json!({"title": "Adopt"})).await.ok();
    assert_eq!(sold.sync().await, json!({}));
    assert_eq!(sold.provider("addPet").await, edited);

    service.change(json!({"paths": {
        "/pets": {"post": {"summary": "Register a pet", "description": "New."}},
        "/pets/mine": {"get": null, "put": {"operationId": "setPets"}},
    }}));
    assert_eq!(sold.sync().await, json!({"addPet": "updated", "myPets": "paused", "setPets": "created"}));
    service.change(json!({"paths": {"/pets": {"post": {"summary": "Enrol a pet"}}}}));
    let kept = sold.request("POST", "/sync").await.ok()["listings"][0].take();
    assert!(kept.has(json!({"action": "unchanged"})).text("reason").ends_with("yours stays: title."), "{kept}");
    sold.provider("addPet")
        .await
        .has(json!({"id": edited["id"], "title": "Adopt", "description": "New.\n\nPart of Pet shop."}));
    sold.buy("myPets", json!({})).await.error(404, "not_found");
    let new = sold.provider("setPets").await;
    wallet
        .revise("providers", new.has(json!({"providerState": "paused"})), json!({"providerState": "published"}))
        .await
        .ok();
    sold.buy("setPets", json!({})).await.completed();
    assert_eq!(sold.sync().await, json!({}));

    wallet.request("DELETE", format!("/v1/providers/{}", edited.text("id"))).await.expect(204);
    service.change(json!({"paths": {"/pets/mine": {"get": {"operationId": "myPets"}}}}));
    assert_eq!(sold.sync().await, json!({"addPet": "skipped", "myPets": "updated"}));
    sold.provider("myPets").await.has(json!({"providerState": "paused"}));
}

#[tokio::test]
async fn a_document_that_is_gone_empty_or_broken_changes_no_listing() {
    let app = App::start().await;
    let (wallet, service) = (app.wallet().await, Service::start());
    let sold = service.sell(&wallet, json!({})).await;
    let before = wallet.get("/v1/providers").await.ok();
    for (answer, code) in [
        (Answer::status(500), "non_ok_status"),
        (Answer::hang_up(), "network"),
        (Answer::json(""), "invalid_contract"),
        (Answer::json(merged(service.document.clone(), json!({"paths": null}))), "invalid_contract"),
        (Answer::ok("text/html", "<html>Back soon</html>"), "invalid_contract"),
    ] {
        service.serve(answer);
        sold.request("POST", "/sync").await.error(422, code);
    }
    assert_eq!(wallet.get("/v1/providers").await.ok(), before);

    // A change needs no fetch.
    let change = json!({"price": {"amountCents": 2}, "operations": ["addPet"]});
    sold.request("PATCH", "").json(change).await.ok();
    sold.provider("addPet").await.has(json!({"priceMillicents": 2000, "providerState": "published"}));
    sold.provider("myPets").await.has(json!({"priceMillicents": 0, "providerState": "paused"}));
}

#[tokio::test]
async fn an_import_that_is_cut_off_is_finished_by_a_sync() {
    let mut app = App::start().await;
    let (wallet, mut service, slow, gate) = (app.wallet().await, Service::start(), Mock::start(), Gate::default());
    let held = Answer::status(404).after(&gate);
    slow.on_probe(move |_| held.clone());
    let mut paths: serde_json::Map<_, _> =
        (0..30).map(|number| (format!("/q/{number:02}"), json!({"get": {}}))).collect();
    paths.insert("/z".into(), json!({"get": {"servers": [{"url": slow.url("")}]}}));
    service.change(json!({"paths": paths}));
    let creating = wallet.post("/v1/sources").json(service.input(json!({})));
    creating.hang_up_after(wait_until("the last origin's probe", async || !slow.probes().is_empty())).await;
    app.restart().await;
    gate.open();

    let source = wallet.get("/v1/sources").await.ok()[0].take();
    source.has(json!({"syncedAt": null, "listingCount": 30}));
    let sold = Sold { wallet, source };
    let synced = join_all([sold.sync(), sold.sync()]).await;
    assert_eq!(synced.iter().map(|done| done.as_object().unwrap().len()).sum::<usize>(), 4);
    assert_eq!(sold.request("GET", "").await.ok()["listings"].each("providerState"), ["published"; 34]);
}
