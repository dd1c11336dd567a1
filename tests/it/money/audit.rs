//! The audit finds forged books, also in a history that it has to read in several ranges.

use crate::support::*;

const COPIES: i64 = 25_000;

/// The id of a copied order. Its sale has the id of a later copy, so that many lie in different ranges.
fn copied(number: &str) -> String {
    match engine() {
        "postgres" => format!("decode(lpad(to_hex(2 * ({number})), 32, '0'), 'hex')"),
        _ => format!("unhex(printf('%032x', 2 * ({number})))"),
    }
}

async fn long_history(app: &App) -> (Wallet, Seller) {
    let (seller, buyer) = (app.seller().await, app.buyer((COPIES + 1) * PRICE).await);
    buyer.buy(&seller).await.completed();
    let numbers = format!("WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {COPIES})");
    let order = "buyer_id, api_key_id, provider_id, seller_id, price_millicents, fee_millicents, created_at, state, \
        completed_at, request_body";
    let sale = "kind, payer_id, payee_id, amount_millicents, fee_millicents, created_at";
    let (id, later) = (copied("n"), copied("n + 3000"));
    app.execute_sql(&format!("{numbers} INSERT INTO orders (id, {order}) SELECT {id}, {order} FROM orders, s"));
    app.execute_sql(&format!(
        "{numbers} INSERT INTO ledger (id, order_id, {sale}) SELECT {later}, {id}, {sale} FROM ledger, s WHERE kind = 'sale'"
    ));
    add(app, &buyer, "available", -COPIES * PRICE);
    add(app, &seller, "available", COPIES * PRICE);
    (buyer, seller)
}

fn add(app: &App, wallet: &Wallet, amount: &str, change: i64) {
    let (column, address) = (format!("{amount}_millicents"), &wallet.address);
    app.execute_sql(&format!("UPDATE wallets SET {column} = {column} + {change} WHERE address = '{address}'"));
}

async fn problems(app: &App) -> Value {
    let audit = app.admin.get("/v1/admin/audit").await.ok();
    audit.has(json!({"ok": false}));
    audit["problems"].clone()
}

#[tokio::test]
async fn it_names_each_wallet_and_order_that_is_wrong_though_the_totals_agree() {
    let app = App::start().await;
    let (buyer, seller) = long_history(&app).await;
    app.audit().await.has(json!({"availableMillicents": (COPIES + 1) * PRICE}));

    let forge = |sign: i64| {
        add(&app, &seller, "available", sign * -PRICE);
        app.execute_sql(&format!("UPDATE fee_shards SET millicents = millicents + {sign} * 5"));
        add(&app, &buyer, "held", sign * PRICE);
    };
    forge(1);
    let expected = [
        "the ledger leaves $0.00 in fees, but the fee account holds $0.00005".to_owned(),
        format!("wallet {} is off by $0.01 in its balance and $0.01 in its holds", buyer.id),
        format!("wallet {} is off by -$0.01 in its balance and $0.00 in its holds", seller.id),
    ];
    assert_eq!(problems(&app).await, json!(expected));
    forge(-1);

    // One order is paid twice, and one in another range not at all.
    let point_sale_at = |order| {
        app.execute_sql(&format!("UPDATE ledger SET order_id = {} WHERE id = {}", copied(order), copied("27000")));
    };
    point_sale_at("1");
    let expected =
        [1, 24_000].map(|number| format!("the ledger does not match order {}", uuid::Uuid::from_u128(2 * number)));
    assert_eq!(problems(&app).await, json!(expected));
    point_sale_at("24000");
    app.finish().await;
}

#[tokio::test]
async fn a_transfer_of_an_unknown_kind_can_be_read_and_is_reported() {
    let app = App::start().await;
    let wallet = app.buyer(PRICE).await;
    app.execute_sql("UPDATE ledger SET kind = 'dividend'");
    wallet.get("/v1/wallets/me/ledger").await.ok().has(json!([{"amountMillicents": PRICE}]));
    assert!(problems(&app).await.to_string().contains("of a kind that this version of zam does not know"));
    app.execute_sql("UPDATE ledger SET kind = 'deposit'");
    app.finish().await;
}
