//! The operator's commands that list records, refund, freeze and suspend.

use super::user::User;
use crate::support::*;

#[tokio::test]
async fn the_operator_refunds_an_order_freezes_a_wallet_and_suspends_a_provider() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let order = buyer.order(&seller, r#"{"city":"Lisbon"}"#).wait().await.completed().text("id");
    let operator = User::of(&app).with("ZAM_ADMIN_TOKEN", ADMIN_TOKEN);
    let (zid, address) = (&seller.zid, &buyer.address);

    for (arguments, shown) in [
        ("wallets".to_owned(), [&*seller.id, address]),
        (format!("wallets {address}"), [&buyer.id, "Frozen no"]),
        (format!("providers --seller {}", seller.id), [zid, "published"]),
        (format!("providers {zid}"), [&seller.provider_id, "/run"]),
        (format!("orders --state completed --listing {zid} --buyer {}", buyer.id), [&order, "paid"]),
        (format!("orders {order}"), [&buyer.id, "Lisbon"]),
        (format!("refund {order} --reason 'Wrong city'"), [&order, "refunded"]),
        (format!("freeze {address} --reason Chargeback"), [&buyer.id, "Frozen yes"]),
        (format!("unfreeze {}", buyer.id), [address, "Frozen no"]),
        (format!("suspend {zid} --reason Misleading"), ["State paused", "Suspended Misleading"]),
        (format!("reinstate {zid}"), [zid, "State published"]),
        ("actions".to_owned(), ["Wrong city", "Chargeback"]),
        ("metrics".to_owned(), [r#"zam_orders_total{outcome="completed"} 1"#, "# EOF"]),
    ] {
        operator.zam(&format!("admin {arguments}")).await.shows(&shown);
    }
    let kinds = operator.json("admin actions --all").await.each("kind");
    assert_eq!(kinds, ["reinstate", "suspend", "unfreeze", "freeze", "refund", "deposit"]);
    for filtered in [format!("orders --buyer {}", seller.id), format!("providers --seller {}", buyer.id)] {
        assert_eq!(operator.json(&format!("admin {filtered}")).await, json!([]));
    }

    operator.zam(&format!("admin suspend {zid}")).await.exits(2, "--reason");
    operator.zam(&format!("admin orders {order} --state failed")).await.exits(2, "cannot be used with");
    operator.zam(&format!("admin refund {UNKNOWN_ID}")).await.exits(1, "not_found");
    User::holding(&app, &buyer).zam("admin wallets").await.exits(5, "ZAM_ADMIN_TOKEN");
    app.finish().await;
}
