//! API keys: their routes, their expiry, and that none is wider than its maker.

use crate::support::*;

const HOUR: Duration = Duration::from_secs(3600);
const MANAGING: [&str; 4] = ["api_key:create", "api_key:update", "api_key:delete", "order:read"];

#[tokio::test]
async fn a_key_is_shown_once_then_listed_edited_and_revoked() {
    let app = App::start().await;
    let owner = app.wallet().await;
    let key = owner.new_key(json!({"name": "Zoë's agent", "scopes": ["WALLET:READ"]})).await;
    assert_eq!(hex::decode(key.key.strip_prefix("zam_").unwrap()).unwrap().len(), 20);
    let shown = json!({
        "id": key.key_id, "name": "Zoë's agent", "keyPrefix": key.key[..12], "scopes": ["wallet:read"],
        "expiresAt": null, "spendLimit": null, "maxPriceMillicents": null, "remainingMillicents": null,
        "resetsAt": null, "createdAt": key.made.text("createdAt"),
    });
    key.made.has(shown.clone()).has(json!({"lastUsedAt": null}));

    for reply in [owner.get(key.path()).await, key.current_key().await] {
        reply.ok().has(shown.clone());
        assert!(!reply.text.contains(&key.key));
    }
    let pages = json!(owner.pages(&format!("{KEYS}?limit=1")).await);
    pages.has(json!([[shown], [{"keyPrefix": owner.key[..12]}]]));
    assert!(![pages.to_string(), app.stored_text(), app.log()].iter().any(|text| text.contains(&key.key[12..])));
    key.get("/v1/wallets/me").await.ok().has(json!({"id": owner.id}));
    wait_until("the use to show", async || owner.get(key.path()).await.ok()["lastUsedAt"].is_string()).await;

    let fetched_and_edited = merged(owner.get(key.path()).await.ok(), json!({"name": "renamed"}));
    owner.edit_key(&key, fetched_and_edited).await.ok().has(merged(shown, json!({"name": "renamed"})));
    owner.edit_key(&key, json!({"scopes": []})).await.ok().has(json!({"name": "renamed", "scopes": []}));
    key.get("/v1/wallets/me").await.error(403, "missing_scope").mentions("wallet:read");

    owner.revoke(&key).await.expect(204);
    key.current_key().await.error(401, "unauthorized").mentions("revoked");
    for call in [owner.get(key.path()), owner.edit_key(&key, json!({"name": "back"})), owner.revoke(&key)] {
        call.await.error(404, "not_found");
    }
    owner.get(KEYS).await.ok().has(json!([{"keyPrefix": owner.key[..12]}]));
}

#[tokio::test]
async fn a_bad_field_is_named_and_changes_nothing() {
    let app = App::start().await;
    let owner = app.wallet().await;
    let key = owner.new_key(json!({})).await;
    let limit = |amount: Value, period| json!({"amountMillicents": amount, "period": period});
    for (field, value) in [
        ("name", json!("")),
        ("name", json!("a\0b")),
        ("name", json!("n".repeat(10_000))),
        ("name", json!(null)),
        ("scopes", json!(null)),
        ("scopes", json!(["order:write"])),
        ("expiresAt", json!("2001-01-01T00:00:00Z")),
        ("expiresAt", json!("tomorrow")),
        ("maxPriceMillicents", json!(-1)),
        ("maxPriceMillicents", json!(0.5)),
        ("spendLimit", limit(json!(-1), "day")),
        ("spendLimit", limit(json!(i64::MAX), "day")),
        ("spendLimit", limit(json!(1), "week")),
        ("spendLimit", json!({"period": "day"})),
        ("spend_limit", limit(json!(1), "day")),
        ("maxPrice", json!(1)),
    ] {
        owner.ask_for_key(json!({field: value})).await.invalid().mentions(field);
        owner.edit_key(&key, json!({field: value})).await.invalid().mentions(field);
    }
    let unchanged = merged(key.made.clone(), json!({"plaintextKey": null}));
    owner.get(KEYS).await.ok().has(json!([unchanged, {}]));
}

#[tokio::test]
async fn revocation_narrowing_and_expiry_stop_a_key_that_has_just_ordered() {
    let app = App::builder().in_process().start().await;
    let (seller, owner) = (app.seller().await, app.buyer(10 * PRICE).await);
    let expiry = json!({"expiresAt": app.clock().now() + HOUR});
    let [revoked, narrowed, expiring, extended] =
        join_all([(); 4].map(|()| owner.new_key(expiry.clone()))).await.try_into().ok().unwrap();
    expiring.made.has(expiry);
    for key in [&revoked, &narrowed, &expiring, &extended] {
        key.buy(&seller).await.completed();
    }

    owner.revoke(&revoked).await.expect(204);
    revoked.buy(&seller).await.error(401, "unauthorized");
    owner.edit_key(&narrowed, json!({"scopes": ["order:read"]})).await.ok();
    narrowed.buy(&seller).await.error(403, "missing_scope");
    owner.edit_key(&extended, json!({"expiresAt": null})).await.ok().has(json!({"expiresAt": null}));
    app.clock().advance(HOUR);
    for call in [expiring.buy(&seller), expiring.current_key()] {
        call.await.error(401, "unauthorized").mentions("expired");
    }
    extended.buy(&seller).await.completed();
    assert_eq!((owner.balance().await, seller.mock.calls().len()), ((5 * PRICE, 0), 5));
    app.finish().await;
}

#[tokio::test]
async fn a_key_makes_changes_and_revokes_only_keys_that_are_no_wider() {
    const UNTIL: &str = "2100-01-01T00:00:00Z";
    let app = App::start().await;
    let owner = app.wallet().await;
    let maker = owner.new_key(json!({"scopes": MANAGING, "expiresAt": UNTIL})).await;
    let within = json!({"scopes": ["order:read"], "expiresAt": UNTIL});
    let child = maker.new_key(within.clone()).await;

    for (widening, code) in [
        (json!({"scopes": ["order:read", "order:create"]}), "missing_scope"),
        (json!({"expiresAt": "2100-01-01T00:00:00.001Z"}), "key_too_wide"),
        (json!({"expiresAt": null}), "key_too_wide"),
    ] {
        let wide = merged(within.clone(), widening.clone());
        let wider = owner.new_key(wide.clone()).await;
        for call in [
            maker.ask_for_key(wide),
            maker.edit_key(&child, widening.clone()),
            maker.edit_key(&maker, widening),
            maker.edit_key(&wider, within.clone()),
            maker.revoke(&wider),
        ] {
            call.await.error(403, code);
        }
        wider.current_key().await.ok().has(json!({"scopes": wider.made["scopes"]}));
    }
    maker.edit_key(&child, json!({"scopes": MANAGING})).await.ok();
    maker.revoke(&child).await.expect(204);
    maker.revoke(&maker).await.expect(204);
    maker.current_key().await.error(401, "unauthorized");
}

#[tokio::test]
async fn a_key_with_a_limit_or_a_ceiling_can_never_make_or_change_keys() {
    let app = App::start().await;
    let owner = app.wallet().await;
    for bound in [json!({"spendLimit": {"amountMillicents": 5, "period": "total"}}), json!({"maxPriceMillicents": 0})] {
        for scope in ["api_key:create", "api_key:update"] {
            let power = json!({"scopes": [scope]});
            let (bounded, powerful) = (owner.new_key(bound.clone()).await, owner.new_key(power.clone()).await);
            owner.ask_for_key(merged(bound.clone(), power.clone())).await.invalid().mentions(scope);
            owner.edit_key(&bounded, power).await.invalid().mentions(scope);
            owner.edit_key(&powerful, bound.clone()).await.invalid().mentions(scope);
        }
    }
}

#[tokio::test]
async fn a_wallet_holds_a_thousand_keys_even_in_a_race_and_can_still_be_recovered() {
    let app = App::start().await;
    let owner = app.wallet().await;
    let first = owner.new_key(json!({})).await;
    let mut refused = 0;
    for _ in 0..101 {
        for reply in at_once(10, |_| owner.ask_for_key(json!({}))).await.iter().filter(|reply| reply.status != 201) {
            reply.error(409, "limit_reached");
            refused += 1;
        }
    }
    assert_eq!(refused, 2 + 1010 - 1000);
    owner.revoke(&first).await.expect(204);
    owner.new_key(json!({})).await;
    owner.recover().await.new_key(json!({})).await;
}
