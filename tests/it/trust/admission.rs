//! Who gets in: invites, a catalog for members, manual review, and operators' tokens.

use crate::support::*;

async fn sign_up(app: &App, invite: &Value) -> Call {
    let challenge = app.get("/v1/wallets/challenge").await.ok();
    app.post("/v1/wallets")
        .json(json!({"challengeId": challenge["challengeId"], "nonce": solve(&challenge), "invite": invite}))
}

async fn invite(app: &App, terms: Value) -> Value {
    app.admin.post("/v1/admin/invites").json(terms).await.created()
}

#[tokio::test]
async fn an_invite_makes_no_more_wallets_than_its_uses_even_at_once() {
    let app = App::builder().set("signup", "invite").start().await;
    for wrong in [json!(null), json!(format!("zin_{}", "0".repeat(40)))] {
        sign_up(&app, &wrong).await.await.error(403, "signup_closed");
    }
    let made = invite(&app, json!({"label": "Research", "uses": 2, "creditMillicents": 700})).await;
    let mut calls = Vec::new();
    for _ in 0..5 {
        calls.push(sign_up(&app, &json!(format!(" {}\n", made.text("code")))).await.into_future());
    }
    let (admitted, refused): (Vec<_>, Vec<_>) =
        futures_util::future::join_all(calls).await.into_iter().partition(|reply| reply.status == 201);
    assert_eq!(admitted.len(), 2);
    refused.iter().for_each(|reply| _ = reply.error(403, "signup_closed"));
    let own = app.with_key(&admitted[0].json.text("apiKey")).get("/v1/wallets/me").await.ok();
    own.has(json!({"availableMillicents": 700, "label": null}));
    assert_eq!(app.admin.get("/v1/admin/wallets").await.ok().each("label"), ["Research"; 2]);
    app.admin.get("/v1/admin/invites").await.ok().has(json!([{"uses": 2, "used": 2}]));
    assert!(!app.stored_text().contains(&made.text("code")));
    app.finish().await.has(json!({"creditedMillicents": 1400}));
}

#[tokio::test]
async fn an_invite_ends_with_its_time_its_deletion_or_closed_sign_up() {
    let mut app = App::builder().set("signup", "invite").in_process().start().await;
    let expiring = invite(&app, json!({"expiresAt": app.clock().now() + Duration::from_secs(60)})).await;
    let (deleted, valid) = (invite(&app, json!({})).await, invite(&app, json!({})).await);
    app.admin.request("DELETE", format!("/v1/admin/invites/{}", deleted.text("id"))).await.expect(204);
    app.clock().advance(Duration::from_secs(61));
    for ended in [expiring, deleted] {
        sign_up(&app, &ended["code"]).await.await.error(403, "signup_closed");
    }
    app.set("signup", "closed");
    app.restart().await;
    sign_up(&app, &valid["code"]).await.await.error(403, "signup_closed");
    let issued = app.admin.post("/v1/admin/wallets").json(json!({"label": "Sales"})).await.created();
    app.with_key(&issued.text("apiKey")).get("/v1/wallets/me").await.ok().has(json!({"id": issued["id"]}));
}

#[tokio::test]
async fn a_catalog_for_members_shows_nothing_at_any_door_without_a_key() {
    let app = App::builder().set("catalog", "members").start().await;
    let seller = app.seller_with(json!({"title": "Payroll", "category": "Payroll"})).await;
    let (zid, member) = (&seller.zid, app.wallet().await.new_key(json!({"scopes": []})).await);
    let api = ["listings", "categories", &format!("listings/{zid}"), &format!("listings/{zid}/history")];
    let paths =
        api.map(|path| format!("/v1/marketplace/{path}")).into_iter().chain(["/".into(), format!("/listings/{zid}")]);
    for path in paths {
        for stranger in [Caller::clone(&app), app.with_key(&format!("zam_{}", "0".repeat(40)))] {
            let reply = stranger.get(&path).await;
            assert!(
                reply.status == 401 && !reply.text.contains("Payroll") && reply.header("x-total-count").is_none(),
                "{reply}"
            );
        }
        for insider in [&*member, &app.admin] {
            let reply = insider.get(&path).await;
            assert!(reply.status == 200 && reply.header("cache-control") == Some("no-store"), "{reply}");
        }
    }
    for (tool, arguments) in [("zam_search", json!({})), ("zam_get_listing", json!({"listingId": zid}))] {
        let call = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": tool, "arguments": arguments}});
        let refused = app.post("/mcp").json(call.clone()).await;
        assert!(refused.text.contains("unauthorized") && !refused.text.contains("Payroll"), "{refused}");
        assert!(member.post("/mcp").json(call).await.text.contains("Payroll"));
    }
    app.get("/v1/marketplace/info").await.ok().has(json!({"catalog": "members", "signup": "open"}));
}

async fn awaiting(seller: &Wallet, record: &Value) {
    let path = format!("/v1/providers/{}", record.text("id"));
    wait_until("the checks", async || seller.get(&path).await.ok()["awaitingApproval"] == true).await;
}

#[tokio::test]
async fn with_manual_review_nothing_is_on_sale_until_it_is_approved_also_after_a_change_of_origin() {
    let app = App::builder().set("review", "manual").start().await;
    let (seller, mock, elsewhere) = (app.wallet().await, Mock::start(), Mock::start());
    let provider = seller.submit(record(&mock.url("/run"), json!({"price": null}))).await.created();
    let decide = |verb: &str| app.admin.post(format!("/v1/admin/providers/{}/{verb}", provider.text("id")));
    let is_on_sale = async || app.public(&provider, "").await.status == 200;
    awaiting(&seller, &provider).await;
    assert!(!is_on_sale().await);
    let queue = app.admin.get("/v1/admin/providers?awaitingApproval=true").await.ok();
    queue.has(json!([{"id": provider["id"], "providerState": "pending_review"}]));

    decide("reject").json(json!({})).await.invalid().at("/reason");
    let rejected = decide("reject").json(json!({"reason": "Say more."})).await.ok();
    assert!(rejected.has(json!({"awaitingApproval": false})).text("reviewRejectionReason").contains("Say more."));
    decide("approve").await.error(409, "invalid_transition");
    seller.revise("providers", &provider, json!({"description": "More."})).await.ok();
    awaiting(&seller, &provider).await;
    decide("approve").await.ok().has(json!({"providerState": "published", "awaitingApproval": false}));
    seller.revise("providers", &provider, json!({"runContract": {"endpointPath": mock.url("/v2")}})).await.ok();
    seller.buy_listed(&provider).await.completed();

    let moved = json!({"runContract": {"endpointPath": elsewhere.url("/run")}});
    seller
        .revise("providers", &provider, moved)
        .await
        .ok()
        .has(json!({"providerState": "paused", "awaitingApproval": true}));
    seller.revise("providers", &provider, json!({"providerState": "published"})).await.error(409, "invalid_transition");
    assert!(!is_on_sale().await);
    decide("approve").await.ok();
    assert!(is_on_sale().await);

    let direct = record(&mock.url("/run"), json!({"listingState": "published"}));
    let listing = seller.post("/v1/listings").json(direct).await.created();
    awaiting(&seller, &listing).await;
    app.public(&listing, "").await.error(404, "not_found");
}

#[tokio::test]
async fn a_token_names_its_actions_hides_bodies_by_its_role_and_ends() {
    let app = App::builder().in_process().start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let order = buyer.order(&seller, json!("confidential")).wait().await.completed().text("id");
    buyer.post(format!("/v1/orders/{order}/dispute")).json(json!({"reason": "Wrong."})).await.ok();
    for (role, reads_bodies) in [("viewer", false), ("finance", false), ("support", true), ("admin", true)] {
        let operator = app.operator(role).await;
        for path in [&format!("orders/{order}"), "orders", "disputes"] {
            let reply = operator.get(format!("/v1/admin/{path}")).await;
            assert_eq!(
                (reply.text.contains(&order), reply.text.contains("confidential")),
                (true, reads_bodies),
                "{role}"
            );
        }
    }
    let terms =
        json!({"name": "Accounts", "role": "finance", "expiresAt": app.clock().now() + Duration::from_secs(3600)});
    let made = app.admin.post("/v1/admin/tokens").json(terms).await.created();
    app.clock().advance(Duration::from_secs(60));
    let (accountant, from) = (app.with_bearer(&made.text("token")), app.clock().now());
    assert!(
        !accountant.post(format!("/v1/admin/orders/{order}/refund")).await.ok().to_string().contains("confidential")
    );
    let refund = json!([{"kind": "refund", "actor": "Accounts", "tokenId": made["id"], "amountMillicents": PRICE}]);
    for filter in [format!("from={from}"), "actor=Accounts".to_owned()] {
        app.admin.get(format!("/v1/admin/actions?{filter}")).await.ok().has(refund.clone());
    }
    let earlier = app.admin.get(format!("/v1/admin/actions?to={from}")).await.ok();
    assert_eq!(earlier.each("actor"), ["ZAM_ADMIN_TOKEN"; 6]);
    assert!(!app.stored_text().contains(&made.text("token")));
    app.clock().advance(Duration::from_secs(3600));
    accountant.get("/v1/admin/audit").await.error(401, "unauthorized").mentions("expired");
    app.admin.request("DELETE", format!("/v1/admin/tokens/{}", made.text("id"))).await.expect(204);
    accountant.get("/v1/admin/audit").await.error(401, "unauthorized").mentions("deleted");
    app.finish().await;
}
