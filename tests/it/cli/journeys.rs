//! Whole journeys with nothing but the command line.

use super::user::User;
use crate::support::*;

const SCHEMA: &str = r#"{"type":"object","required":["city"]}"#;

#[tokio::test]
async fn a_seller_and_a_buyer_go_from_sign_up_to_payout() {
    let app = App::builder().set("fee-bps", 1000).start().await;
    let (seller, buyer, service) = (User::of(&app), User::of(&app), Mock::start());
    let operator = User::of(&app).with("ZAM_ADMIN_TOKEN", ADMIN_TOKEN);

    let seller_address = seller.zam("wallet create").await.ok().field("Address");
    let flags = format!("--title Weather --category data --tags sun,rain --price '$0.02' --input-schema '{SCHEMA}'");
    let create =
        format!("providers create {flags} --endpoint {} -H 'X-Token: t0ps3cret' --start-paused", service.url("/run"));
    let made = seller.zam(&create).await.exits(0, "Review passed").shows(&[
        "State paused",
        "Price $0.02",
        "reachability passed",
    ]);
    let (id, zid) = (made.field("Id"), made.field("ZID"));
    service.verify_with(seller.zam(&format!("listings get-secret {id}")).await.ok().stdout.trim());
    seller.zam(&format!("listings get-secret {id}")).await.exits(1, "zam listings rotate-secret");
    seller.zam(&format!(r#"providers test {id} -d '{{"city":"Faro"}}'"#)).await.shows(&[
        "Passed yes",
        "Signed yes",
        "Faro",
    ]);
    assert_eq!(buyer.zam("search weather").await.exits(0, "No listings").stdout, "");
    seller.zam(&made.suggestion()).await.shows(&["State published"]);

    let address = buyer.json("wallet create").await.text("address");
    buyer
        .zam("search weather --category data --tag sun --max-price 2c --sort price")
        .await
        .shows(&[&format!("{zid} Weather $0.02")]);
    buyer.zam("search --max-price 1999").await.exits(0, "No listings");
    buyer.zam(&format!("show {zid}")).await.shows(&["Tags sun, rain", r#""required": [ "city" ]"#]);
    buyer.zam("categories").await.shows(&["data 1"]);
    buyer.zam("info").await.shows(&["Fee 10%"]);
    let buy = format!(r#"activate {zid} --request-body '{{"city": "Lisbon", "n": 1.10}}' --timeout 40"#);
    buyer.zam(&buy).await.exits(6, "$0.02 (2000 millicents) short");
    operator.zam(&format!("admin deposit {address} 1usd --reference invoice-1")).await.shows(&["Amount $1.00"]);
    buyer.zam(&format!("activate {zid}")).await.exits(1, "city");
    assert_eq!(buyer.zam(&buy).await.exits(0, "for $0.02").stdout, "{\"city\": \"Lisbon\", \"n\": 1.10}\n");
    assert_eq!(service.last_call().header("x-token"), Some("t0ps3cret"));

    let order = buyer.json("orders list --state completed").await[0].text("id");
    buyer.zam("orders list").await.shows(&[&format!("{order} completed $0.02 paid")]);
    buyer.zam("wallet show").await.shows(&["Available $0.98"]);
    buyer.zam("wallet ledger").await.shows(&["purchase -$0.02", "deposit $1.00", "invoice-1"]);
    buyer.zam(&format!("history {zid}")).await.ok();

    seller.zam(&format!("providers sales {id}")).await.shows(&[&order]);
    seller.zam(&format!("providers sale {id} {order}")).await.shows(&["Fee $0.002", "Lisbon"]);
    let rotated = seller.zam(&format!("listings rotate-secret {id}")).await.ok();
    seller.zam(&format!(r#"providers test {id} -d '{{"city":"Faro"}}'"#)).await.exits(3, "would have failed");
    service.verify_with(rotated.stdout.trim());
    seller.write("free.json", r#"{"title": "Dice", "priceMillicents": 5000}"#);
    seller.zam("listings create --file free.json").await.exits(1, "priceMillicents");
    seller.write("stale.json", r#"{"listingState": "archived"}"#);
    let edit = format!("providers update {id} --file stale.json --price 0.5c --clear category,input-schema");
    let changed = seller.json(&edit).await;
    assert_ne!(changed["providerState"], "archived");
    changed.has(json!({"priceMillicents": 500, "category": null, "tags": ["sun", "rain"], "runContract": {"inputSchema": null}}));
    seller.zam(&format!("providers test {id}")).await.ok();
    seller.zam(&format!("providers pause {id}")).await.ok();
    seller.zam("providers list").await.shows(&[&format!("{id} {zid} Weather paused $0.005")]);
    seller.zam(&format!("providers delete {id} --yes")).await.ok();
    buyer.zam(&buy).await.exits(1, "not_found");

    operator.zam(&format!("admin withdraw {seller_address} 1800 --reference payout-1")).await.shows(&["$0.018"]);
    operator.zam("admin audit").await.shows(&["Balanced yes", "Available $0.98", "Fees $0.002"]);
    app.finish().await;
}

#[tokio::test]
async fn a_service_is_previewed_imported_and_submitted_from_its_contract() {
    let app = App::start().await;
    let (seller, service) = (User::holding(&app, &app.wallet().await), Mock::start());
    let contract = json!({"provider": record("run", json!({"colour": "blue"}))});
    service.on_probe(move |_| Answer::json(&contract));
    let url = service.url("");

    seller.zam(&format!("listings preview {url} > weather.json")).await.exits(0, "colour");
    seller.zam("listings create --file weather.json --start-paused").await.shows(&["State paused", "Price $0.01"]);
    let create = format!("listings create --title Draft --endpoint {url}/run");
    let draft = seller.zam(&create).await.shows(&["State draft", "Price free"]);
    seller.zam(&draft.suggestion()).await.shows(&["Title Draft", "State published"]);
    seller.zam(&format!("listings import {url} --start-paused")).await.shows(&["State paused"]);
    seller.zam(&format!("providers create-from-service {url}")).await.exits(0, "published as ZL-");
    seller.zam(&format!("providers create-from-service {url} --start-paused")).await.shows(&["State paused"]);

    let zid = draft.field("ZID");
    seller.zam(&format!("listings get {zid} --json > fetched.json")).await.ok();
    seller.zam(&format!("listings update {zid} --file fetched.json --price 3c")).await.shows(&["Price $0.03"]);
    seller.zam(&format!("listings delete {zid} -y")).await.ok();
    seller.zam("listings list").await.shows(&["Weather published $0.01", "Weather paused"]);
    assert_eq!(app.titles("").await, json!(["Weather"]));
}

#[tokio::test]
async fn a_rejection_names_its_cause_and_the_command_that_submits_again() {
    let app = App::start().await;
    let (seller, service) = (User::holding(&app, &app.wallet().await), Mock::start());
    service.on_probe(|_| Answer::status(302).header("location", "/run/"));
    let create = format!("providers create --title Weather --endpoint {}", service.url("/run"));
    let rejected = seller.zam(&create).await.exits(3, "/run/");

    let gate = Gate::default();
    let held = gate.clone();
    service.on_probe(move |_| Answer::status(200).after(&held));
    let waiting = seller.zam(&format!("{create} --timeout 0")).await.exits(4, "has not ended");
    seller.zam(&waiting.suggestion()).await.shows(&["State pending_review"]);
    gate.open();
    seller.zam(&rejected.suggestion()).await.exits(0, "published as ZL-");
}

#[tokio::test]
async fn a_budgeted_key_is_made_spent_widened_and_revoked() {
    let app = App::start().await;
    let (seller, owner) = (app.seller().await, User::holding(&app, &app.buyer(10 * PRICE).await));
    let create = "api-keys create --name agent --scopes order:create,ORDER:READ --spend-limit 1c --period total";
    let key = owner.zam(&format!("{create} --max-price 5c --expires 30d")).await.ok().stdout;
    let (agent, buy) =
        (User::of(&app).with("ZAM_API_KEY", key.trim()), format!("activate {} --timeout 40", seller.zid));

    agent.zam(&buy).await.ok();
    agent.zam(&buy).await.exits(6, "zam api-keys current");
    agent.zam("wallet show").await.exits(5, "wallet:read");
    let id = agent.zam("api-keys current").await.shows(&["Left $0.00", "Max price $0.05", "Expires 2"]).field("Id");
    let widened = owner.json(&format!("api-keys update {id} --clear spend-limit,expires")).await;
    widened.has(json!({"spendLimit": null, "expiresAt": null, "maxPriceMillicents": 5000}));
    agent.zam(&buy).await.ok();
    owner.zam(&format!("api-keys get {id}")).await.shows(&["Scopes order:create, order:read"]);
    owner.zam("api-keys list").await.shows(&[&format!("{id} agent {}", &key[..12])]);
    assert_eq!(owner.zam("api-keys list -L 1 --json").await.exits(0, "--all").json().each("id").len(), 1);
    owner.zam(&format!("api-keys delete {id}")).await.ok();
    agent.zam(&buy).await.exits(5, "revoked");
    app.finish().await;
}

#[tokio::test]
async fn amounts_are_read_exactly_and_ambiguous_ones_are_refused() {
    let app = App::start().await;
    let (wallet, operator) = (app.wallet().await, User::of(&app).with("ZAM_ADMIN_TOKEN", ADMIN_TOKEN));
    let deposit =
        |amount: &str| format!("admin deposit --json --reference '{amount}' -- {} '{amount}'", wallet.address);
    for (amount, millicents) in
        [("$0.07", 7000), ("$3", 300_000), ("1.15 USD", 115_000), ("1c", 1000), (".001c", 1), ("25", 25)]
    {
        operator.zam(&deposit(amount)).await.ok().json().has(json!({"amountMillicents": millicents}));
    }
    for (amount, cause) in [
        ("0.01", "ambiguous"),
        ("$0.000001", "finer"),
        ("99999999999999999usd", "too large"),
        ("bash.01", "single quotes"),
        ("$1,000", "expected"),
        ("-1c", "expected"),
        ("1e3", "expected"),
    ] {
        operator.zam(&deposit(amount)).await.exits(2, cause);
    }
    app.finish().await;
}
