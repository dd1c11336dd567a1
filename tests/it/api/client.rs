//! The typed client: against the real binary, and against a mock for replies that the binary does not give at will.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use zam_client::wire::{ApiKeyInput, ErrorCode, NewTransfer, OrderQuery, PageQuery, Patch, RawJson, SaleQuery};
use zam_client::wire::{FailureCode, Millicents, OrderState, Scope};
use zam_client::{Client, Error, Purchase};

use crate::support::*;

const LONG_TIMEOUT: Duration = Duration::from_secs(45);

fn client(wallet: &Wallet) -> Client {
    client_at(&wallet.url(""), &wallet.key)
}

fn client_at(url: &str, key: &str) -> Client {
    Client::new(url).unwrap().with_key(key)
}

fn purchase(seller: &Seller) -> Purchase {
    Purchase::new(&seller.zid, RawJson::parse("{}").unwrap())
}

fn key_input() -> ApiKeyInput {
    ApiKeyInput { name: Patch::Set("agent".into()), scopes: Patch::Set(vec![Scope::OrderRead]), ..Default::default() }
}

async fn market() -> (App, Seller, Wallet) {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(5 * PRICE).await);
    (app, seller, buyer)
}

#[tokio::test]
async fn a_wallet_that_it_signs_up_buys_byte_for_byte() {
    let app = App::builder().set("pow-bits", 12).start().await;
    let seller = app.seller().await;
    let anonymous = Client::new(&app.url("/")).unwrap();
    let made = anonymous.sign_up().await.unwrap();
    let buyer = anonymous.with_key(&made.api_key);
    let exact = r#"{"z":123456789012345678901234567890, "a":[],"p":1.10}"#;
    let purchase = Purchase::new(&seller.zid, RawJson::parse(exact).unwrap());
    assert!(buyer.buy(&purchase, LONG_TIMEOUT).await.unwrap_err().is(ErrorCode::InsufficientFunds));

    let deposit = NewTransfer { address: made.address, amount_millicents: Millicents(PRICE), reference: "1".into() };
    anonymous.with_key(ADMIN_TOKEN).deposit(&deposit).await.unwrap();
    let too_dear = buyer.buy(&purchase.clone().max_price(Millicents(PRICE - 1)), LONG_TIMEOUT).await;
    assert!(too_dear.unwrap_err().is(ErrorCode::PriceExceedsMaximum));
    assert_eq!(buyer.buy(&purchase, LONG_TIMEOUT).await.unwrap().result.unwrap().as_str(), exact);
    assert_eq!(buyer.wallet().await.unwrap().available_millicents, Millicents::ZERO);
    let sales = client(&seller).sales(&seller.zid.parse().unwrap(), &SaleQuery::default()).all().await.unwrap();
    assert_eq!(sales[0].order.request_body.as_ref().unwrap().as_str(), exact);
    app.finish().await;
}

#[tokio::test]
async fn a_list_is_walked_across_pages_with_its_filter() {
    let (app, other, buyer) = market().await;
    let free = app.seller_with(json!({"price": null})).await;
    buyer.buy(&other).await.completed();
    let mut placed = Vec::new();
    for _ in 0..5 {
        placed.extend(at_once(41, |_| buyer.buy(&free)).await.iter().map(|reply| reply.completed().text("id")));
    }
    placed.sort_by(|a, b| b.cmp(a));

    let orders = client(&buyer).orders(&OrderQuery { listing_id: free.zid.parse().ok(), ..Default::default() });
    let ids = |orders: &[zam_client::wire::Order]| orders.iter().map(|order| order.id.to_string()).collect::<Vec<_>>();
    assert_eq!(ids(&orders.all().await.unwrap()), placed);
    let first = orders.take(202).await.unwrap();
    assert_eq!(ids(&first.items), placed[..202]);
    let rest = orders.page(&PageQuery { limit: None, cursor: first.next_cursor }).await.unwrap();
    assert_eq!((ids(&rest.items), rest.next_cursor), (placed[202..].to_vec(), None));
    app.finish().await;
}

#[tokio::test]
async fn a_wait_that_runs_out_gives_the_open_order_and_a_later_one_its_end() {
    let (app, seller, buyer) = market().await;
    let (gate, client, purchase) = (seller.mock.hold(), client(&buyer), purchase(&seller));
    let open = client.buy(&purchase, Duration::ZERO).await.unwrap();
    assert!(!open.order_state.is_final());
    assert!(!client.wait_for_order(open.id, Duration::from_millis(300)).await.unwrap().order_state.is_final());

    let (polled, repeated, ()) =
        tokio::join!(client.wait_for_order(open.id, LONG_TIMEOUT), client.buy(&purchase, LONG_TIMEOUT), async {
            gate.open()
        });
    for ended in [polled.unwrap(), repeated.unwrap()] {
        assert_eq!((ended.id, ended.order_state), (open.id, OrderState::Completed));
    }
    assert_eq!((seller.mock.calls().len(), buyer.balance().await), (1, (4 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn an_order_whose_replies_are_lost_is_one_order_and_one_charge() {
    let (app, seller, buyer) = market().await;
    let proxy = LossyProxy::start(&app, 2).await;
    let mut purchase = purchase(&seller);
    purchase.idempotency_key = r#"my "first" \ café"#.into();
    let order = client_at(&proxy.url, &buyer.key).buy(&purchase, LONG_TIMEOUT).await.unwrap();
    buyer.orders().await.has(json!([{"id": order.id, "orderState": "completed"}]));
    assert_eq!((seller.mock.calls().len(), buyer.balance().await), (1, (4 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_change_whose_reply_is_lost_is_not_repeated() {
    let app = App::start().await;
    let (wallet, proxy) = (app.wallet().await, LossyProxy::start(&app, 1).await);
    let outcome = client_at(&proxy.url, &wallet.key).create_key(&key_input()).await;
    assert!(matches!(outcome, Err(Error::Transport(_))));
    assert_eq!(client(&wallet).keys().all().await.unwrap().iter().filter(|key| key.name == "agent").count(), 1);
}

#[tokio::test]
async fn after_a_gateway_error_only_a_read_is_repeated_and_five_times_at_most() {
    let gateway = Mock::start();
    gateway.answer(Answer::status(503).body("text/html", "<h1>Try later</h1>"));
    gateway.on_probe(|_| Answer::status(502));
    let client = client_at(&gateway.url(""), "key");
    assert!(matches!(client.create_key(&key_input()).await, Err(Error::Unexpected { status: 503, .. })));
    assert!(matches!(client.wallet().await, Err(Error::Unexpected { status: 502, .. })));
    assert_eq!((gateway.calls().len(), gateway.probes().len()), (1, 5));
}

#[tokio::test]
async fn a_short_retry_after_is_waited_out_whoever_sends_it() {
    let ours = json!({"error": "", "message": "", "code": "rate_limited", "requestId": UNKNOWN_ID, "details": []});
    for body in [ours.to_string(), "<h1>A proxy says slow down</h1>".to_owned()] {
        let (mock, arrivals) = (Mock::start(), Arc::new(Mutex::new(Vec::new())));
        let noted = Arc::clone(&arrivals);
        mock.on_call(move |_| {
            let mut arrivals = noted.lock().unwrap();
            arrivals.push(Instant::now());
            match arrivals.len() {
                1 => Answer::status(429).header("retry-after", "1").body("text/plain", body.clone()),
                _ => Answer::status(204),
            }
        });
        client_at(&mock.url(""), "key").delete_key(UNKNOWN_ID.parse().unwrap()).await.unwrap();
        let arrivals = arrivals.lock().unwrap();
        assert!(arrivals[1] - arrivals[0] >= Duration::from_secs(1));
    }
}

#[tokio::test]
async fn a_long_retry_after_is_left_to_the_caller() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"invocationLimit": {"calls": 1, "periodSeconds": u32::MAX}})).await;
    let client = client(&app.buyer(2 * PRICE).await);
    client.buy(&purchase(&seller), LONG_TIMEOUT).await.unwrap();
    let Err(Error::Api(refusal)) = client.buy(&purchase(&seller), LONG_TIMEOUT).await else { panic!("not refused") };
    assert_eq!((refusal.status, refusal.body.code.as_str()), (429, "invocation_limit_reached"));
    assert!(refusal.retry_after.unwrap() > Duration::from_secs(30));
    app.finish().await;
}

#[tokio::test]
async fn a_newer_servers_fields_and_values_are_read() {
    let (app, seller, buyer) = market().await;
    let order = merged(buyer.buy(&seller).await.completed(), json!({"errorCode": "eclipse", "colour": "red"}));
    let key = merged(buyer.current_key().await.ok(), json!({"scopes": ["order:read", "moon:read"]}));
    let newer = Mock::start();
    newer.on_probe(move |request| Answer::json(if request.path.contains("orders") { &order } else { &key }));
    let client = client_at(&newer.url(""), "key");
    assert_eq!(client.order(UNKNOWN_ID.parse().unwrap()).await.unwrap().error_code, Some(FailureCode::Unrecognized));
    assert_eq!(client.current_key().await.unwrap().scopes, [Scope::OrderRead, Scope::Unrecognized]);
    app.finish().await;
}

#[tokio::test]
async fn the_key_follows_neither_a_redirect_nor_a_link() {
    let (market, elsewhere) = (Mock::start(), Mock::start());
    let target = elsewhere.url("/v1/api-keys?cursor=next");
    market.on_probe(move |request| match request.path.as_str() {
        "/under/v1/api-keys" if request.query.contains("cursor=next") => Answer::json("[]"),
        "/under/v1/api-keys" => Answer::json("[]").header("link", &format!("<{target}>; rel=\"next\"")),
        _ => Answer::status(307).header("location", &target),
    });
    let client = client_at(&market.url("/under/"), "key");
    assert!(client.keys().all().await.unwrap().is_empty());
    assert!(matches!(client.wallet().await, Err(Error::Unexpected { status: 307, .. })));
    assert_eq!((market.probes().len(), elsewhere.connections()), (3, 0));
}
