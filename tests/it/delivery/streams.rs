//! Orders whose seller streams, and the events that any order has.

use rustix::process::Signal;

use super::{EVENTS, by_the_token, parties, path};
use crate::support::*;

/// Reads the marketplace's events by their exact text.
struct Events(reqwest::Response, Vec<u8>);

impl Events {
    async fn of(call: Call) -> Self {
        let response = call.header("accept", EVENTS).open().await;
        assert_eq!([&response.headers()["content-type"], &response.headers()["x-accel-buffering"]], [EVENTS, "no"]);
        Self(response, Vec::new())
    }

    async fn next(&mut self) -> String {
        let mut searched = 0;
        loop {
            if let Some(end) = self.1[searched..].windows(2).position(|pair| pair == b"\n\n") {
                return String::from_utf8(self.1.drain(..searched + end + 2).collect()).unwrap();
            }
            searched = self.1.len().saturating_sub(1);
            self.1.extend(self.0.chunk().await.unwrap().expect("the events ended"));
        }
    }

    async fn order(&mut self) -> Value {
        let event = self.next().await;
        serde_json::from_str(event.strip_prefix("event: order\ndata: ").expect(&event)).unwrap()
    }

    async fn expect_chunk(&mut self, id: usize, data: &str) {
        assert_eq!(self.next().await, format!("event: chunk\nid: {id}\ndata: {}\n\n", data.replace('\n', "\ndata: ")));
    }

    async fn last_order(mut self) -> Value {
        let order = self.order().await;
        assert!(self.0.chunk().await.unwrap().is_none() && self.1.is_empty());
        order
    }
}

async fn streaming(app: &App, changes: Value) -> (Seller, Wallet, Feed) {
    let ((seller, buyer), feed) = (parties(app, merged(json!({"delivery": "stream"}), changes)).await, Feed::default());
    seller.mock.answer(Answer::stream(EVENTS, &feed));
    (seller, buyer, feed)
}

#[tokio::test]
async fn each_chunk_reaches_the_buyer_before_the_next_is_written_and_the_last_usage_is_charged() {
    let app = App::start().await;
    let (seller, buyer, feed) = streaming(&app, json!({})).await;
    seller.amend(json!({"metering": by_the_token(Some("/usage/n"))})).await.ok();
    let mut events = Events::of(buyer.order(&seller, "{}")).await;
    let accepted = events.order().await;
    accepted.has(json!({"orderState": "pending", "delivery": "stream", "payment": {"status": "held"}}));

    let chunks = [r#"{"usage": {"n": 1}}"#, r#"{"usage":{"n":1000}}"#, r#"{"usage":null,"p":1.10}"#, "[DONE]"];
    for (id, data) in (1..).zip(chunks) {
        feed.write(format!("data: {data}\n\n"));
        events.expect_chunk(id, data).await;
    }
    feed.end();
    let charged =
        json!({"orderState": "completed", "result": null, "truncated": false, "payment": {"amountMillicents": 70}});
    events.last_order().await.has(charged);
    buyer.poll(&accepted).await.ok().has(json!({"result": [{"usage": {"n": 1}}, {}, {}, "[DONE]"]}));
    app.finish().await;
}

#[tokio::test]
async fn events_are_read_by_the_standard_and_a_stored_stream_gives_the_same_chunks() {
    let app = App::start().await;
    let (seller, buyer, feed) = streaming(&app, json!({})).await;
    let text = "\u{feff}data:é\r\r: comment\r\nevent: x\nid: 9\ndata: a\r\ndata\ndata:  b\r\n\r\nretry: 5\n\ndata: \"q\"\n\ndata:  \"q\"\n\ndata:\n\ndata: [1,\ndata: 2]\n\ndata: unfinished";
    text.bytes().for_each(|byte| feed.write([byte]));
    let chunks = ["é", "a\n\n b", "\"q\"", " \"q\"", "", "[1,\n2]"];
    let mut live = Events::of(buyer.order(&seller, "{}")).await;
    let order = live.order().await;
    for (id, data) in (1..).zip(chunks) {
        live.expect_chunk(id, data).await;
    }
    feed.end();
    live.last_order().await.has(json!({"orderState": "completed"}));
    assert_eq!(buyer.poll(&order).await.ok()["result"], json!(["é", "a\n\n b", "q", " \"q\"", "", [1, 2]]));

    for read in [0, 2, 6, 99] {
        let mut resumed =
            Events::of(buyer.get(path(&order, "/events")).header("last-event-id", &read.to_string())).await;
        resumed.order().await.has(json!({"orderState": "pending"}));
        for (id, data) in (1..).zip(chunks).skip(read) {
            resumed.expect_chunk(id, data).await;
        }
        resumed.last_order().await.has(json!({"orderState": "completed"}));
    }
    buyer.get(path(&order, "/events")).header("last-event-id", "x").await.invalid().mentions("Last-Event-ID");
    app.finish().await;
}

#[tokio::test]
async fn json_lines_are_recorded_though_nobody_reads_and_a_plain_reply_has_no_chunks() {
    let app = App::start().await;
    let (seller, buyer, _) = streaming(&app, json!({})).await;
    seller.mock.answer(Answer::ok("application/x-ndjson", "{\"a\":1}\r\n\nnot json\n2").gzip());
    buyer.buy(&seller).await.completed().has(json!({"result": [{"a": 1}, "not json", 2]}));

    seller.mock.answer(Answer::json("[1,2]"));
    let mut events = Events::of(buyer.order(&seller, "{}")).await;
    let order = events.order().await;
    events.last_order().await.has(json!({"orderState": "completed", "result": null, "bodiesOmitted": true}));
    buyer.poll(&order).await.ok().has(json!({"result": [1, 2]}));
    // A client that merely accepts events too still gets JSON.
    buyer.buy(&seller).header("accept", "application/json, text/event-stream").await.completed();
    app.finish().await;
}

#[tokio::test]
async fn a_stream_that_is_cut_off_is_free_and_serves_no_chunks_afterwards() {
    let app = App::start().await;
    let (seller, buyer, feed) = streaming(&app, json!({})).await;
    let mut events = Events::of(buyer.order(&seller, "{}")).await;
    let order = events.order().await;
    feed.write("data: 1\n\n");
    events.expect_chunk(1, "1").await;
    feed.cut_off();
    events.last_order().await.has(json!({"errorCode": "unreachable", "payment": {"status": "released"}}));
    let mut again = Events::of(buyer.get(path(&order, "/events"))).await;
    again.order().await;
    again.last_order().await.has(json!({"orderState": "failed", "result": null}));
    app.finish().await;
}

#[tokio::test]
async fn silence_an_endless_line_no_event_and_a_last_error_are_free() {
    let app = App::builder().set("seller-timeout-ms", 2000).start().await;
    let (seller, buyer, feed) = streaming(&app, json!({})).await;
    feed.write("data: 1\n\n");
    buyer.buy(&seller).await.failed("timeout");
    for content_type in [EVENTS, "application/x-ndjson"] {
        seller.mock.answer(Answer::ok(content_type, format!("data: {}", "a".repeat(9 * MIB))));
        buyer.buy(&seller).await.failed("response_too_large");
    }
    for events in [": nothing\n\n", "data: 1\n\nevent: error\ndata: overloaded\n\n"] {
        seller.mock.answer(Answer::ok(EVENTS, events));
        buyer.buy(&seller).await.failed("upstream_error");
    }
    assert_eq!(buyer.balance().await, (10 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_stream_that_flows_at_a_limit_completes_truncated_but_one_that_hangs_is_free() {
    let app = App::start().await;
    let (seller, buyer, feed) =
        streaming(&app, json!({"timeoutSeconds": 2, "maxResultBytes": 12, "outputSchema": {"type": "object"}})).await;
    seller.amend(json!({"strictOutput": true})).await.ok();
    feed.write("data: 1");
    buyer.buy(&seller).await.failed("timeout");
    feed.write("000\n\n");
    buyer.buy(&seller).await.failed("timeout");
    feed.write("data: 2000\n\ndata: 3000\n\n");
    buyer.buy(&seller).await.completed().has(json!({"truncated": true, "result": [1000, 2000], "outputValid": false}));

    seller.amend(json!({"runContract": {"maxResultBytes": null}})).await.ok();
    let flow = wait_until("the order to end", async || {
        feed.write("data: 4000\n\n");
        false
    });
    tokio::select! {
        () = flow => {}
        reply = buyer.buy(&seller).into_future() => assert_eq!(reply.completed()["truncated"], true),
    }
    app.finish().await;
}

#[tokio::test]
async fn a_chunk_that_a_frozen_node_reads_after_the_limit_does_not_make_a_hung_stream_paid() {
    let app = App::start().await;
    let (seller, buyer, feed) = streaming(&app, json!({"timeoutSeconds": 2})).await;
    let mut events = Events::of(buyer.order(&seller, "{}")).await;
    let order = events.order().await;
    feed.write("data: 1\n\n");
    events.expect_chunk(1, "1").await;
    app.signal(Signal::STOP);
    let frozen_at = std::time::Instant::now();
    feed.write("data: 2\n\n");
    wait_until("the limit to pass", async || frozen_at.elapsed().as_secs() >= 2).await;
    app.signal(Signal::CONT);
    assert_eq!(buyer.outcome(&order).await["orderState"], "failed");
    app.finish().await;
}

#[tokio::test]
async fn a_reader_that_stalls_holds_up_neither_the_order_nor_another_reader() {
    let app = App::start().await;
    let (seller, buyer, feed) = streaming(&app, json!({})).await;
    let mut stalled = Events::of(buyer.order(&seller, "{}")).await;
    let (order, data) = (stalled.order().await, "a".repeat(100_000));
    (0..70).for_each(|_| feed.write(format!("data: {data}\n\n")));
    feed.end();
    buyer.outcome(&order).await.has(json!({"orderState": "completed"}));
    for id in 1..=70 {
        stalled.expect_chunk(id, &data).await;
    }
    stalled.last_order().await.has(json!({"orderState": "completed"}));
    app.finish().await;
}

#[tokio::test]
async fn a_reader_on_another_node_gets_every_chunk_and_a_silent_order_keeps_its_connection_alive() {
    let app = App::start().await;
    let (seller, buyer, feed) = streaming(&app, json!({})).await;
    let mut other = app.postgres().map(|_| app.spawn_node());
    let reader = match &mut other {
        Some(node) => buyer.on(&Caller::new(&node.listening().await)),
        None => buyer.clone(),
    };
    let order = buyer.order(&seller, "{}").await.created();
    let mut events = Events::of(reader.get(path(&order, "/events"))).await;
    events.order().await;
    assert_eq!(events.next().await, ": keep-alive\n\n");
    feed.write("data: 1\n\n");
    feed.end();
    events.expect_chunk(1, "1").await;
    events.last_order().await.has(json!({"orderState": "completed"}));
    app.finish().await;
}
