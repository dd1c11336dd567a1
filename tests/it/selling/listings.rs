//! The listing routes: drafts, inline review, and that they show the same record as the provider routes.

use crate::support::*;

fn state(name: &str) -> Value {
    json!({"listingState": name})
}

fn path(view: &str, record: &Value) -> String {
    format!("/v1/{view}/{}", record.text("id"))
}

#[tokio::test]
async fn a_draft_is_unreviewed_and_private_until_it_passes_review_inline() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    mock.on_probe(|_| Answer::status(502));
    let draft = wallet.post("/v1/listings").json(record(&mock.url("/run"), json!({"price": null}))).await.created();
    draft.has(json!({"listingState": "draft", "providerId": null}));
    wallet.revise("listings", &draft, json!({"title": "!!!"})).await.ok().has(state("draft"));
    assert_eq!(mock.connections(), 0);

    wallet.get("/v1/listings").await.ok().has(json!([{"id": draft["id"]}]));
    assert_eq!((wallet.get("/v1/providers").await.ok(), app.titles("").await), (json!([]), json!([])));
    for hidden in [wallet.get(path("providers", &draft)), app.public(&draft, ""), wallet.buy_listed(&draft)] {
        hidden.await.error(404, "not_found");
    }

    let secret = wallet.post(path("providers", &draft) + "/signing-secret").await.created();
    mock.verify_with(&secret.text("secret"));
    wallet.post(path("providers", &draft) + "/test").await.ok().has(json!({"ok": true, "signed": true}));

    let publication = json!({"title": "Weather", "listingState": "published"});
    wallet.revise("listings", &draft, publication.clone()).await.error(422, "review_failed").mentions("502");
    wallet.get(path("listings", &draft)).await.ok().has(json!({"title": "!!!", "listingState": "draft"}));
    mock.on_probe(|_| Answer::status(404));
    wallet.revise("listings", &draft, publication.clone()).await.ok().has(publication);
    wallet.buy_listed(&draft).await.completed();
}

#[tokio::test]
async fn a_listing_that_fails_review_or_asks_for_another_first_state_is_not_stored() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let create = |changes| wallet.post("/v1/listings").json(record(&mock.url("/run"), changes));
    create(json!({"title": "!!!", "listingState": "published"})).await.error(422, "review_failed");
    for first in ["archived", "pending_review", "live"] {
        create(state(first)).await.invalid().at("/listingState");
    }
    assert_eq!(wallet.get("/v1/listings").await.ok(), json!([]));
}

#[tokio::test]
async fn a_listing_moves_between_published_and_paused_but_never_back_to_draft() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let listing = wallet.post("/v1/listings").json(record(&mock.url("/run"), json!({}))).await.created();
    for (to, refused) in [
        ("draft", &["paused", "pending_review"][..]),
        ("published", &["draft", "pending_review"]),
        ("paused", &["draft"]),
        ("published", &[]),
        ("archived", &["draft", "published", "paused"]),
    ] {
        wallet.revise("listings", &listing, state(&to.to_uppercase())).await.ok().has(state(to));
        for other in refused {
            wallet.revise("listings", &listing, state(other)).await.error(409, "invalid_transition");
        }
        assert_eq!(app.public(&listing, "").await.status == 200, to == "published");
    }
}

#[tokio::test]
async fn only_a_listing_may_lack_a_contract_and_then_it_cannot_be_ordered() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let listing = wallet.publish(&mock, json!({"price": null, "runContract": null})).await;
    app.public(&listing, "").await.ok().has(json!({"runContract": null}));
    wallet.buy_listed(&listing).await.error(422, "no_run_contract");

    wallet.revise("listings", &listing, json!({"runContract": {"method": "POST"}})).await.invalid().at("/runContract");
    wallet.revise("listings", &listing, record(&mock.url("/run"), json!({"price": null}))).await.ok();
    wallet.buy_listed(&listing).await.completed();
    wallet.revise("listings", &listing, json!({"runContract": null})).await.ok();
    wallet.buy_listed(&listing).await.error(422, "no_run_contract");
}

#[tokio::test]
async fn a_reviewed_provider_and_its_listing_are_one_record() {
    let app = App::start().await;
    let seller = app.seller().await;
    let rejected = seller.review(record(&seller.mock.url("/run"), json!({"title": "!!!"}))).await;
    seller.get(path("listings", &rejected)).await.error(404, "not_found");
    let ids = json!({"id": seller.listing_id, "providerId": seller.provider_id, "zid": seller.zid});
    seller.get("/v1/listings").await.ok().has(json!([ids]));

    let by_zid = format!("/v1/listings/{}", seller.zid);
    seller.request("PATCH", &by_zid).json(json!({"title": "Rain", "listingState": "paused"})).await.ok();
    seller.provider().await.has(json!({"title": "Rain", "providerState": "paused"}));
    seller.request("DELETE", &by_zid).await.expect(204);
    seller.provider().await.has(json!({"providerState": "archived"}));
}

#[tokio::test]
async fn what_was_fetched_can_be_edited_and_patched_back_in_either_view() {
    let app = App::start().await;
    let changes = json!({
        "tags": ["daily"], "price": {"amountMillicents": 1005}, "upstreamHeaders": {"X-Token": "hush-hush"},
        "invocationLimit": {"calls": 5, "periodSeconds": 60},
        "runContract": {"inputSchema": {"type": "object"}, "requestExampleJson": "{\"p\": 1.10}"},
    });
    let seller = app.seller_with(changes).await;
    for (view, state_field, to) in [("providers", "providerState", "paused"), ("listings", "listingState", "published")]
    {
        let mut fetched = seller.get(format!("/v1/{view}/{}", seller.provider_id)).await.ok();
        (fetched["title"], fetched[state_field]) = (view.into(), to.into());
        let reply = seller.revise(view, &fetched, fetched.clone()).await;
        assert_eq!(reply.header("x-zam-ignored"), None);
        reply.ok().has(merged(fetched, json!({"updatedAt": null, "reviewChecks": null})));
    }

    let mut fetched = seller.provider().await;
    fetched["price"]["amountCents"] = 7.into();
    seller.amend(fetched).await.ok().has(json!({"priceMillicents": 7000}));
}

#[tokio::test]
async fn start_paused_passes_review_but_sells_nothing_until_the_seller_says_so() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let changes = json!({"startPaused": true, "price": null});
    let provider = wallet.review(record(&mock.url("/run"), changes.clone())).await;
    for made in [provider, wallet.publish(&mock, changes).await] {
        let listing = wallet.get(format!("/v1/listings/{}", made.text("zid"))).await.ok();
        assert_eq!(listing.has(state("paused"))["reviewChecks"].each("status"), ["passed"; 3]);
        wallet.buy_listed(&listing).await.error(404, "not_found");
        wallet.revise("listings", &listing, state("published")).await.ok();
        wallet.buy_listed(&listing).await.completed();
    }
}

#[tokio::test]
async fn a_record_that_is_meant_to_wait_does_not_go_on_sale() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    for state in [json!({"providerState": "paused"}), json!({"listingState": "draft"})] {
        wallet.review(record(&mock.url("/run"), state)).await.has(json!({"providerState": "paused"}));
    }
    let draft = wallet.post("/v1/listings").json(record(&mock.url("/run"), json!({}))).await.created();
    let change = json!({"listingState": "published", "startPaused": true});
    wallet.revise("listings", &draft, change).await.ok().has(json!({"listingState": "paused"}));
    assert_eq!(app.titles("").await, json!([]));
}

#[tokio::test]
async fn a_price_under_its_read_only_name_makes_no_free_listing() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let creation = wallet.post("/v1/listings").json(json!({"title": "Dice", "priceMillicents": 5000}));
    creation.await.invalid().at("/priceMillicents");
}

#[tokio::test]
async fn a_title_category_or_tag_is_one_line_without_tabs() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    for label in [json!({"title": "a\tb"}), json!({"category": "a\nb"}), json!({"tags": ["a\rb"]})] {
        wallet.review(record(&mock.url("/run"), label)).await.rejected_by("content");
    }
}
