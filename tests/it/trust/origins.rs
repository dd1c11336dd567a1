//! Proof of origin, and a seller's public name.

use zam_core::DAY;

use crate::support::*;

#[tokio::test]
async fn a_proof_by_file_allows_a_listing_and_a_website_and_lapses_when_the_file_stays_away() {
    let app = App::builder().set("require-origin-proof", true).in_process().start().await;
    let (seller, mock) = (app.wallet().await, Mock::start());
    let profile = || {
        seller.request("PATCH", "/v1/wallets/me").json(json!({"displayName": "Tides Ltd", "website": mock.url("/")}))
    };
    let unproved = seller.review(record(&mock.url("/run"), json!({}))).await;
    assert!(unproved.text("reviewRejectionReason").contains("origin"), "{unproved}");
    profile().await.error(422, "origin_not_verified");

    seller.prove(&mock, false).await.has(json!({"origin": mock.url(""), "verified": true}));
    profile().await.ok();
    let listing = seller.publish(&mock, json!({})).await;
    let shown = json!({"originVerified": true, "seller": {"displayName": "Tides Ltd", "website": mock.url("")}});
    app.public(&listing, "").await.ok().has(shown);

    mock.on_probe(|_| Answer::status(404));
    let claim = async || seller.get("/v1/origins").await.ok()[0].clone();
    app.clock().advance(DAY + DAY / 2);
    wait_until("the next check", async || claim().await["failure"].is_string()).await;
    app.public(&listing, "").await.ok().has(json!({"originVerified": true}));
    app.clock().advance(3 * DAY);
    wait_until("the proof to lapse", async || claim().await["verified"] == false).await;
    app.public(&listing, "").await.error(404, "not_found");
    seller.get("/v1/wallets/me").await.ok().has(json!({"displayName": "Tides Ltd", "website": null}));
}

#[tokio::test]
async fn a_txt_record_proves_an_origin_but_not_another_wallets_token_or_one_inside_a_page() {
    let app = App::builder().in_process().start().await;
    let (owner, other, mock) = (app.wallet().await, app.wallet().await, Mock::start());
    app.resolver().point("tides.test", &["127.0.0.1"]);
    let claim = |wallet: &Wallet| wallet.post("/v1/origins").json(json!({"origin": mock.url_as("Tides.test", "")}));
    let verify = |wallet: &Wallet, claim: &Value| wallet.post(format!("/v1/origins/{}/verify", claim.text("id")));
    let (own, others) = (claim(&owner).await.created(), claim(&other).await.created());
    claim(&owner).await.ok().has(json!({"token": own["token"]}));
    let page = Answer::ok("text/html", format!("<p>{}</p>", others.text("token")));
    mock.on_probe(move |_| page.clone());
    verify(&owner, &own).await.error(422, "origin_not_verified").mentions("_zam.tides.test");
    app.resolver().set_text("_zam.tides.test", &["v=spf1", &own.text("token")]);
    verify(&owner, &own).await.ok().has(json!({"verified": true}));
    verify(&other, &others).await.error(422, "origin_not_verified");
    owner.post("/v1/origins").json(json!({"origin": "ftp://tides.test"})).await.invalid().at("/origin");
}

#[tokio::test]
async fn an_exclusive_origin_is_listed_by_no_other_wallet_until_it_is_given_up() {
    let app = App::start().await;
    let (squatter, owner, mock) = (app.wallet().await, app.wallet().await, Mock::start());
    let copy = squatter.publish(&mock, json!({})).await;
    let claim = owner.prove(&mock, true).await;
    app.public(&copy, "").await.error(404, "not_found");
    let again = async || squatter.review(record(&mock.url("/other"), json!({}))).await;
    assert!(again().await.text("reviewRejectionReason").contains("nother wallet"));
    owner.publish(&mock, json!({})).await.has(json!({"originVerified": true}));
    owner.request("DELETE", format!("/v1/origins/{}", claim.text("id"))).await.expect(204);
    again().await.has(json!({"providerState": "published", "originVerified": false}));
}
