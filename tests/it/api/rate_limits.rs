//! Rate limits: whom a request counts against, and when `X-Forwarded-For` is trusted.

use crate::support::*;

/// What an address may send at once under the lowest limit, which then gives it one more each second.
const ADDRESS_BURST: usize = 20;
const LONGEST_FLOOD: usize = 500;
const INFO: &str = "/v1/marketplace/info";
const OF_A_WALLET: &str = "This wallet";
const OF_AN_ADDRESS: &str = "without a valid key";

/// Restarts the market with a limit of one request a second for a wallet.
async fn lower_rate_limit(app: &mut App) {
    app.set("rate-limit", 1);
    app.restart().await;
}

/// Sends requests until one is refused with a message that contains `limit`. Returns how many came before it.
async fn flood(limit: &str, call: impl Fn(usize) -> Call) -> usize {
    for sent in 0..LONGEST_FLOOD {
        let reply = call(sent).await;
        if reply.status == 429 {
            reply.error(429, "rate_limited").mentions(limit);
            return sent;
        }
    }
    panic!("none of {LONGEST_FLOOD} requests was refused");
}

fn forwarded(app: &App, hops: &str) -> Call {
    app.get(INFO).header("x-forwarded-for", hops)
}

#[tokio::test]
async fn a_wallets_keys_share_a_limit_that_refills_and_holds_back_nobody_else() {
    let mut app = App::start().await;
    let (seller, buyer) = (app.seller_with(json!({"price": null})).await, app.wallet().await);
    let mut keys = Vec::new();
    for _ in 0..ADDRESS_BURST / 2 {
        keys.push(buyer.new_key(json!({})).await);
    }
    lower_rate_limit(&mut app).await;
    for key in &keys {
        key.current_key().await.ok();
    }

    // Each key sends once, so only a limit that they share can refuse.
    let replies = at_once(keys.len(), |number| keys[number].buy(&seller)).await;
    let (refused, served): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 429);
    refused[0].error(429, "rate_limited").mentions(OF_A_WALLET);
    assert_eq!(seller.mock.calls().len(), served.len());
    // A key's first request counts against its address, and its second against its wallet.
    for other in [seller.current_key(), seller.current_key(), app.get(INFO)] {
        other.await.ok();
    }
    wait_until("the limit to refill", async || keys[0].current_key().await.status == 200).await;
}

#[tokio::test]
async fn a_flood_without_a_valid_key_spares_known_keys_the_operator_and_the_probes() {
    let mut app = App::start().await;
    let wallet = app.wallet().await;
    lower_rate_limit(&mut app).await;
    wallet.current_key().await.ok();

    let guess = |number| app.with_key(&format!("zam_{number:040}")).get("/v1/wallets/me");
    assert!(flood(OF_AN_ADDRESS, guess).await >= ADDRESS_BURST - 1);
    flood(OF_AN_ADDRESS, |number| app.with_bearer(&format!("guess-{number}")).get("/v1/admin/audit")).await;
    wallet.current_key().await.ok();
    for _ in 0..2 * ADDRESS_BURST {
        for spared in [app.admin.get("/v1/admin/wallets"), app.get("/healthz"), app.get("/readyz")] {
            spared.await.ok();
        }
    }
}

#[tokio::test]
async fn a_revoked_key_stops_counting_against_its_wallet_also_on_a_public_route() {
    let mut app = App::start().await;
    let owner = app.wallet().await;
    let stolen = owner.new_key(json!({})).await;
    lower_rate_limit(&mut app).await;
    stolen.current_key().await.ok();
    owner.revoke(&stolen).await.expect(204);

    wait_until("the thief's own limit", async || stolen.get(INFO).await.text.contains(OF_AN_ADDRESS)).await;
    wait_until("the owner's turn", async || {
        flood(OF_AN_ADDRESS, |_| stolen.get(INFO)).await;
        owner.current_key().await.status == 200
    })
    .await;
}

#[tokio::test]
async fn sign_ups_and_recoveries_have_a_tighter_limit() {
    // An address may send 100 requests at once, and sign up 20 times.
    let app = App::builder().set("rate-limit", 200).start().await;
    let attempt = |number: usize| match number % 2 {
        0 => app.post("/v1/wallets").json(json!({"challengeId": UNKNOWN_ID, "nonce": 1})),
        _ => app.post("/v1/wallets/recover").json(json!({"recoveryPhrase": "no phrase"})),
    };
    assert!(flood("sign-ups and recoveries", attempt).await >= 20);
    app.get(INFO).await.ok();
}

#[tokio::test]
async fn a_forwarded_address_is_ignored_from_a_peer_that_is_no_trusted_proxy() {
    for proxies in ["", "10.0.0.0/8"] {
        let app = App::builder().set("rate-limit", 1).set("trusted-proxies", proxies).start().await;
        flood(OF_AN_ADDRESS, |number| forwarded(&app, &format!("198.18.{}.{}", number / 256, number % 256))).await;
    }
}

#[tokio::test]
async fn behind_trusted_proxies_each_client_has_a_limit_that_it_cannot_escape() {
    let app = App::builder().set("rate-limit", 1).set("trusted-proxies", "127.0.0.1, 10.0.0.0/8").start().await;
    let disguises: [fn(usize) -> String; 5] = [
        |number| format!("2001:db8:{number:x}::1, 192.0.2.1"),
        |number| format!("192.0.2.2, 10.0.{}.{}", number / 256, number % 256),
        |number| format!("192.0.2.3:{}", 1024 + number),
        |number| format!("2001:db8::{number:x}"),
        |number| format!("192.0.2.4, unknown-{number}"),
    ];
    for disguise in disguises {
        let served = flood(OF_AN_ADDRESS, |number| forwarded(&app, &disguise(number))).await;
        assert!(served >= ADDRESS_BURST, "{} was held to another client's limit", disguise(0));
    }
    let in_two_headers =
        |number| forwarded(&app, &format!("2001:db8:{number:x}::1")).header("x-forwarded-for", "192.0.2.5");
    assert!(flood(OF_AN_ADDRESS, in_two_headers).await >= ADDRESS_BURST);
}
