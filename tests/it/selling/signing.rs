//! The signing secret, and the signed call that the seller gets.

use crate::support::*;

#[tokio::test]
async fn calls_are_unsigned_until_a_secret_is_made_which_happens_once() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let provider = wallet.review(record(&mock.url("/run"), json!({"price": null}))).await;
    let path = format!("/v1/providers/{}", provider.text("id"));
    let order = || wallet.post("/v1/orders").json(json!({"listingId": provider["listingId"]})).wait();

    order().await.completed();
    assert_eq!((mock.last_call().header("x-zam-payload"), mock.last_call().header("x-zam-signature")), (None, None));

    let replies = at_once(4, |_| wallet.post(format!("{path}/signing-secret"))).await;
    let (won, lost): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
    assert_eq!(won.len(), 1);
    for reply in lost {
        reply.error(409, "secret_exists").mentions("rotat");
    }
    let secret = won[0].json.text("secret");
    assert!(secret.starts_with("whsec_"));
    assert!(!wallet.get(&path).await.ok().has(json!({"hasSigningSecret": true})).to_string().contains(&secret));

    order().await.completed();
    mock.last_call().verify(&secret).unwrap();
}

#[tokio::test]
async fn a_rotation_is_in_force_at_once_and_after_a_restart() {
    let mut app = App::start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    seller.buy(&seller).await.completed();

    let secret = seller.post(seller.path("/signing-secret/rotate")).await.ok().text("secret");
    seller.buy(&seller).await.failed("upstream_error").has(json!({"upstream": {"body": "wrong signature"}}));
    seller.mock.verify_with(&secret);
    seller.buy(&seller).await.completed();
    app.restart().await;
    seller.buy(&seller).await.completed();
}

#[tokio::test]
async fn the_signature_covers_the_bytes_that_the_buyer_sent() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let input = "{ \"s\": \"é \\u00e9 😀 \\/ \u{2028}\",\n\t\"n\": 1e2 }";
    let order = buyer.order(&seller, input).wait().await.completed();

    let call = seller.mock.last_call();
    assert_eq!(call.text(), input);
    let received = zam_verify::order::Received {
        payload: call.header("x-zam-payload"),
        signature: call.header("x-zam-signature"),
        body: &call.body,
        query: &call.query,
    };
    assert_eq!(zam_verify::Verifier::new(&seller.secret).order(&received).unwrap().order_id, order.text("id"));
    app.finish().await;
}
