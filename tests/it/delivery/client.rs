//! The typed client's streams and downloads, when connections break.

use std::sync::Mutex;

use zam_client::wire::RawJson;
use zam_client::{Client, OrderEvent, Purchase};

use super::{EVENTS, parties, pattern};
use crate::support::*;

/// A stand-in for a marketplace, which gives these answers to GETs in turn.
fn stand_in(answers: Vec<Answer>) -> (Mock, Client) {
    let (mock, answers) = (Mock::start(), Mutex::new(answers.into_iter()));
    mock.on_probe(move |_| answers.lock().unwrap().next().unwrap());
    let client = Client::new(&mock.url("")).unwrap();
    (mock, client)
}

#[tokio::test]
async fn it_streams_with_only_the_scope_to_order_and_resumes_without_a_repeat() {
    let app = App::start().await;
    let (seller, buyer) = parties(&app, json!({"delivery": "stream"})).await;
    seller.mock.answer(Answer::ok(EVENTS, "data: a\ndata: b\n\ndata: 2\n\n"));
    let (key, proxy) = (buyer.new_key(json!({"scopes": ["order:create"]})).await, LossyProxy::start(&app, 1).await);
    let read_all = async |mut events: zam_client::OrderEvents| {
        let mut seen = Vec::new();
        while let Some(event) = events.next().await.unwrap() {
            seen.push(match event {
                OrderEvent::Chunk(data) => data,
                OrderEvent::Accepted(order) | OrderEvent::Ended(order) => order.order_state.is_final().to_string(),
                other => panic!("{other:?}"),
            });
        }
        assert_eq!(seen, ["false", "a\nb", "2", "true"]);
    };
    read_all(
        Client::new(&proxy.url)
            .unwrap()
            .with_key(&key.key)
            .stream(&Purchase::new(&seller.zid, RawJson::parse("{}").unwrap())),
    )
    .await;
    assert_eq!(seller.mock.calls().len(), 1);

    let id = buyer.orders().await[0].text("id");
    let sent = |read: &'static str| buyer.get(format!("/v1/orders/{id}/events")).header("last-event-id", read);
    let (whole, rest) = (sent("0").await.text, sent("1").await.text);
    let broken = &whole[..whole.find("id: 2").unwrap() + 10];
    let (mock, client) = stand_in(vec![Answer::ok(EVENTS, broken), Answer::ok(EVENTS, rest)]);
    read_all(client.order_events(id.parse().unwrap())).await;
    assert_eq!(mock.probes()[1].header("last-event-id"), Some("1"));
    app.finish().await;
}

#[tokio::test]
async fn a_download_that_breaks_off_is_resumed_where_it_stopped() {
    let body = pattern(1000);
    let (mock, client) = stand_in(vec![
        Answer::ok("video/mp4", body.clone()).cut_off(),
        Answer::status(206).body("video/mp4", &body[500..]),
    ]);
    let (mut download, mut read) = (client.download(UNKNOWN_ID.parse().unwrap()).await.unwrap(), Vec::new());
    while let Some(chunk) = download.chunk().await.unwrap() {
        read.extend(chunk);
    }
    assert_eq!((read, mock.probes()[1].header("range")), (body, Some("bytes=500-")));
}
