//! Finding listings.

mod meaning;
mod paging;
mod ranking;
mod words;

use url::form_urlencoded::byte_serialize;

use crate::support::*;

/// A marketplace with these listings, oldest first.
async fn market_with_listings(listings: Value) -> (App, Wallet, Mock) {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    for changes in listings.as_array().unwrap() {
        wallet.publish(&mock, changes.clone()).await;
    }
    (app, wallet, mock)
}

async fn found(app: &App, query: &str) -> Value {
    app.titles(&format!("query={}", byte_serialize(query.as_bytes()).collect::<String>())).await
}

async fn assert_finds(app: &App, query: &str, titles: &[&str]) {
    assert_eq!(found(app, query).await, json!(titles), "for {query:?}");
}

fn titles(pages: &[Value]) -> Vec<Value> {
    pages.iter().flat_map(|page| page.each("title")).collect()
}
