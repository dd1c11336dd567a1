//! Sign-up with proof of work, and what a new wallet has.

use std::collections::HashSet;

use crate::support::*;

async fn challenge(app: &App) -> Value {
    app.get("/v1/wallets/challenge").await.ok()
}

fn submit_proof(app: &App, challenge: &Value, nonce: impl Into<Value>) -> Call {
    app.post("/v1/wallets").json(json!({"challengeId": challenge["challengeId"], "nonce": nonce.into()}))
}

#[tokio::test]
async fn a_new_wallet_has_a_key_a_phrase_and_no_money() {
    let app = App::start().await;
    let (wallet, other) = (app.wallet().await, app.wallet().await);

    assert_eq!(hex::decode(wallet.key.strip_prefix("zam_").unwrap()).unwrap().len(), 20);
    assert_eq!(bip39::Mnemonic::parse(&wallet.phrase).unwrap().word_count(), 12);
    assert_eq!(wallet.id.parse::<uuid::Uuid>().unwrap().get_version_num(), 7);
    assert!(wallet.address != other.address && wallet.key != other.key && wallet.phrase != other.phrase);

    let me = wallet.get("/v1/wallets/me").await.ok();
    me.has(json!({"id": wallet.id, "address": wallet.address, "currency": "USD"}));
    me.has(json!({"availableMillicents": 0, "heldMillicents": 0}));
    assert!(me.text("createdAt").ends_with('Z') && me.text("createdAt").parse::<jiff::Timestamp>().is_ok());
}

#[tokio::test]
async fn challenges_fetched_together_all_differ() {
    let app = App::start().await;
    let replies = at_once(200, |_| app.get("/v1/wallets/challenge")).await;
    let ids: HashSet<uuid::Uuid> =
        replies.iter().map(|reply| reply.ok().text("challengeId").parse().unwrap()).collect();
    assert_eq!(ids.len(), replies.len());
    assert!(ids.iter().all(|id| id.get_version_num() == 7));
}

#[tokio::test]
async fn the_nonce_needs_exactly_the_announced_bits_as_a_string_or_an_integer() {
    let app = App::builder().set("pow-bits", 9).start().await;
    let with_bits = |challenge: &Value, bits| (0..).find(|&nonce| zero_bits(challenge, nonce) == bits).unwrap();

    let first = challenge(&app).await;
    first.has(json!({"difficulty": 9}));
    submit_proof(&app, &first, with_bits(&first, 8)).await.error(400, "invalid_proof");
    submit_proof(&app, &first, with_bits(&first, 9)).await.created();

    let second = challenge(&app).await;
    for nonce in [json!(null), json!(1.5), json!(true), json!([1])] {
        submit_proof(&app, &second, nonce).await.invalid().mentions("nonce");
    }
    submit_proof(&app, &second, with_bits(&second, 9).to_string()).await.created();
}

#[tokio::test]
async fn a_challenge_that_the_market_did_not_issue_is_refused() {
    let app = App::builder().set("pow-bits", 0).start().await;
    let issued = challenge(&app).await.text("challengeId");
    let altered = format!("{}{}", &issued[..issued.len() - 1], if issued.ends_with('0') { '1' } else { '0' });
    for id in [UNKNOWN_ID, "nonsense", &altered] {
        submit_proof(&app, &json!({"challengeId": id}), 0).await.error(400, "invalid_proof");
    }
}

#[tokio::test]
async fn a_challenge_makes_one_wallet_even_in_a_race_or_after_a_restart() {
    let mut app = App::start().await;
    let (raced, kept) = (challenge(&app).await, challenge(&app).await);

    let replies = at_once(8, |_| submit_proof(&app, &raced, solve(&raced))).await;
    let (won, lost): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
    assert_eq!(won.len(), 1);
    for reply in lost {
        reply.error(409, "challenge_used");
    }

    app.restart().await;
    let respelt = json!({"challengeId": raced.text("challengeId").to_uppercase()});
    submit_proof(&app, &respelt, solve(&raced)).await.error(409, "challenge_used");
    submit_proof(&app, &kept, solve(&kept)).await.created();
}

#[tokio::test]
async fn a_challenge_lasts_five_minutes() {
    let app = App::builder().in_process().start().await;
    let (early, late) = (challenge(&app).await, challenge(&app).await);
    assert!(early.text("expiresAt").parse::<jiff::Timestamp>().is_ok());

    app.clock().advance(Duration::from_secs(4 * 60));
    submit_proof(&app, &early, solve(&early)).await.created();
    app.clock().advance(Duration::from_secs(61));
    submit_proof(&app, &late, solve(&late)).await.error(400, "invalid_proof");
}

#[tokio::test]
async fn no_key_phrase_or_secret_is_stored_or_logged_in_the_clear() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"upstreamHeaders": {"X-Token": "the-upstream-token"}})).await;
    app.buyer(PRICE).await.buy(&seller).await.completed();

    let (stored, log) = (app.stored_text(), app.log());
    assert!(stored.contains(&seller.address) && stored.contains("$argon2id$"));
    for secret in [&seller.key, &seller.phrase, &seller.secret["whsec_".len()..], "the-upstream-token", ADMIN_TOKEN] {
        assert!(!stored.contains(secret) && !log.contains(secret), "{secret}");
    }
    app.finish().await;
}

#[tokio::test]
async fn sign_up_credit_is_in_the_ledger_and_is_warned_of() {
    let app = App::builder().set("signup-credit-millicents", 500).start().await;
    let wallet = app.wallet().await;
    assert_eq!(wallet.balance().await, (500, 0));
    wallet.get("/v1/wallets/me/ledger").await.ok().has(json!([{"kind": "signup_credit", "amountMillicents": 500}]));
    assert!(app.log().lines().any(|line| line.contains("WARN") && line.to_lowercase().contains("credit")));
    app.finish().await.has(json!({"creditedMillicents": 500, "depositedMillicents": 0}));
}
