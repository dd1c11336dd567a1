//! Calls out go only where the operator allows. Every target here is a mock of the test's own.

use crate::support::*;

#[tokio::test]
async fn by_default_no_spelling_of_loopback_is_called() {
    let app = App::builder().unset("allow-networks").in_process().start().await;
    app.resolver().point("seller.test", &["127.0.0.1"]);
    let wallet = app.wallet().await;
    for mock in [Mock::start(), Mock::start_tls()] {
        for host in ["127.0.0.1", "[::ffff:127.0.0.1]", "2130706433", "0x7f.1", "0177.0.0.1", "127.1", "seller.test"] {
            wallet.review(record(&mock.url_as(host, "/run"), json!({}))).await.rejected_by("security");
        }
        assert_eq!(mock.connections(), 0);
    }
}

#[tokio::test]
async fn an_allowed_port_opens_no_other_port_by_address_or_by_name() {
    let (allowed, other) = (Mock::start(), Mock::start());
    let app = App::builder().set("allow-networks", allowed.address).in_process().start().await;
    app.resolver().point("seller.test", &["127.0.0.1"]);
    let wallet = app.wallet().await;

    for host in ["127.0.0.1", "seller.test"] {
        let (good, bad) = (allowed.url_as(host, "/run"), other.url_as(host, "/run"));
        wallet.review(record(&good, json!({}))).await.has(json!({"providerState": "published"}));
        wallet.review(record(&bad, json!({}))).await.rejected_by("security");
        wallet.review(record(&good, json!({"runContract": {"healthEndpoint": bad}}))).await.rejected_by("security");
    }
    assert_eq!(other.connections(), 0);
}

#[tokio::test]
async fn credentials_other_schemes_and_unknown_names_never_pass() {
    let app = App::builder().in_process().start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    for url in [mock.url_as("user:pass@127.0.0.1", "/run"), mock.url("/run").replace("http", "ftp")] {
        let reply = wallet.submit(record(&url, json!({}))).await;
        if reply.status != 400 {
            wallet.verdict(&reply.created()).await.rejected_by("security");
        }
    }
    let unknown = wallet.review(record(&mock.url_as("unknown.test", "/run"), json!({}))).await;
    assert!(unknown.text("reviewRejectionReason").contains("unknown.test"), "{unknown}");
    assert_eq!(mock.connections(), 0);
}

/// Only Linux has all of 127.0.0.0/8 on its loopback interface.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_name_is_checked_again_whenever_it_is_dialled() {
    let app = App::builder().in_process().start().await;
    let mock = Mock::start();
    let forbidden = Mock::start_at(([127, 0, 0, 2], mock.address.port()).into());
    mock.on_probe(|_| Answer::status(404).header("connection", "close"));
    mock.answer(Answer::json("{}").header("connection", "close"));
    let by_name = json!({"runContract": {"endpointPath": mock.url_as("seller.test", "/run")}});
    app.resolver().point("seller.test", &["127.0.0.1"]);
    let seller = app.wallet().await.sell(mock, by_name.clone()).await;
    let buyer = app.buyer(2 * PRICE).await;

    app.resolver().point("seller.test", &["127.0.0.2", "127.0.0.1"]);
    buyer.buy(&seller).await.completed();
    seller.review(record("", by_name)).await.rejected_by("security");

    app.resolver().point("seller.test", &["127.0.0.2"]);
    let order = buyer.buy(&seller).await.failed("unreachable");
    assert!(!order.to_string().contains("seller.test") && !order.to_string().contains("127.0.0"), "{order}");
    assert_eq!((seller.mock.calls().len(), forbidden.connections()), (1, 0));
    app.finish().await;
}

#[tokio::test]
async fn https_needs_a_trusted_certificate_for_the_right_name() {
    let mut app = App::builder().set("extra-ca-file", CA_FILE).in_process().start().await;
    app.resolver().point("seller.test", &["127.0.0.1"]);
    app.resolver().point("impostor.test", &["127.0.0.1"]);
    let (buyer, mock) = (app.buyer(2 * PRICE).await, Mock::start_tls());
    let impostor = record(&mock.url_as("impostor.test", "/run"), json!({}));
    let by_name = json!({"runContract": {"endpointPath": mock.url_as("seller.test", "/run")}});
    let seller = app.wallet().await.sell(mock, by_name).await;

    buyer.buy(&seller).await.completed();
    let reason = seller.review(impostor).await.rejected_by("reachability");
    assert!(reason.contains("certificate"), "{reason}");

    app.stop().await;
    app.unset("extra-ca-file");
    app.restart().await;
    buyer.buy(&seller).await.failed("unreachable");
    assert_eq!(seller.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn proxy_variables_are_ignored() {
    let proxy = Mock::start();
    let mut builder = App::builder().env("NO_PROXY", "").env("no_proxy", "");
    for name in ["HTTP_PROXY", "http_proxy", "HTTPS_PROXY", "ALL_PROXY"] {
        builder = builder.env(name, &proxy.url(""));
    }
    let app = builder.start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    seller.buy(&seller).await.completed();
    assert_eq!((seller.mock.calls().len(), proxy.connections()), (1, 0));
}
