//! Metered prices, streams, deferred orders and large results.

mod callbacks;
mod client;
mod large;
mod metering;
mod polling;
mod streams;

use crate::support::*;

pub const EVENTS: &str = "text/event-stream";

/// 10 millicents a call, and 60 for 1,000 tokens.
pub fn by_the_token(from: Option<&str>) -> Value {
    json!({"baseMillicents": 10, "meters": [{"name": "tokens", "from": from, "amountMillicents": 60, "per": 1000}]})
}

pub fn path(order: &Value, rest: &str) -> String {
    format!("/v1/orders/{}{rest}", order.text("id"))
}

/// A seller with these changes to its contract, and a buyer with money for ten calls.
pub async fn parties(app: &App, contract: Value) -> (Seller, Wallet) {
    (app.seller_with(json!({"runContract": contract})).await, app.buyer(10 * PRICE).await)
}

/// The path of the callback in the seller's last call. It holds on any node, and after a restart on another port.
pub fn callback_of(seller: &Seller) -> String {
    let call = seller.mock.last_call();
    let url = call.header("x-zam-callback-url").unwrap();
    assert_eq!(call.verify(&seller.secret).unwrap()["callbackUrl"], url);
    url[url.find("/v1/").unwrap()..].to_owned()
}

/// Places an order, and waits until its seller's 202 is committed.
pub async fn start_job(app: &App, buyer: &Wallet, seller: &Seller) -> (Value, String) {
    let calls = seller.mock.calls().len();
    let order = buyer.order(seller, "{}").await.created();
    seller.mock.wait_for_calls(calls + 1).await;
    let has_no_task = async || app.admin.get("/metrics").await.text.contains("{queue=\"open_orders\"} 0\n");
    wait_until("the order to give up its task", has_no_task).await;
    (order, callback_of(seller))
}

/// A market whose large results go to a folder, on either engine.
pub async fn with_blob_folder(builder: Builder) -> (App, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (builder.set("blob-url", folder.path().display()).start().await, folder)
}

/// Bytes in which every position can be told from its neighbours.
pub fn pattern(length: usize) -> Vec<u8> {
    (0..251).collect::<Vec<u8>>().repeat(length / 251 + 1)[..length].to_vec()
}
