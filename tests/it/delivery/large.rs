//! Results as files, results over 8 MiB, and inputs over 1 MiB.

use std::fs;
use std::path::Path;

use super::{callback_of, parties, path, pattern, with_blob_folder};
use crate::support::*;

const LARGE: usize = 17 * MIB + 5;

fn buy_large(buyer: &Wallet, seller: &Seller) -> Call {
    buyer.post("/v1/orders").json(json!({"listingId": seller.zid, "acceptLargeResult": true}))
}

async fn wait_for_files(folder: &Path, count: usize) {
    wait_until("the blob folder to be cleaned", async || folder.read_dir().unwrap().count() == count).await;
}

#[tokio::test]
async fn any_result_is_a_download_that_no_browser_runs() {
    let app = App::start().await;
    let (seller, buyer) = parties(&app, json!({})).await;
    let named = Answer::ok("text/html", "<script>1</script>")
        .header("content-disposition", r#"inline; filename="../a b.html""#);
    for (answer, content_type, name, body) in [
        (Answer::json(r#"{"p": 1.10}"#), "application/json", ".json\"", r#"{"p": 1.10}"#.as_bytes()),
        (named, "text/html", "filename=\"a b.html\"", b"<script>1</script>"),
        (Answer::ok("text/plain; charset=latin1", [0xe9]), "text/plain; charset=utf-8", ".txt\"", "é".as_bytes()),
        (Answer::ok("image/png", [0x89, 0, 0xff, 1]), "image/png", ".png\"", &[0x89, 0, 0xff, 1]),
        (Answer::status(204), "application/octet-stream", ".bin\"", b""),
    ] {
        seller.mock.answer(answer);
        let order = buyer.buy(&seller).await.completed();
        let shown = json!({"resultUrl": app.url(&path(&order, "/result")), "resultBytes": body.len()});
        order.has(shown.clone());
        buyer.orders().await[0].has(shown);
        let file = buyer.get(path(&order, "/result")).open().await;
        let header = |name| file.headers()[name].to_str().unwrap();
        assert_eq!([header("content-type"), header("x-content-type-options")], [content_type, "nosniff"]);
        assert!(
            header("content-disposition").starts_with("attachment;") && header("content-disposition").ends_with(name)
        );
        assert!(header("content-security-policy").starts_with("sandbox"));
        assert_eq!(file.bytes().await.unwrap(), body);
    }
    seller.mock.answer(Answer::status(500));
    let failed = buyer.buy(&seller).await.failed("upstream_error");
    buyer.get(path(&failed, "/result")).await.error(409, "invalid_transition");
    app.finish().await;
}

#[tokio::test]
async fn a_large_result_is_served_whole_and_by_range_and_a_missing_blob_is_an_error_for_its_order_alone() {
    let (app, folder) = with_blob_folder(App::builder()).await;
    let ((seller, buyer), body) = (parties(&app, json!({"maxResultBytes": LARGE})).await, pattern(LARGE));
    seller.mock.answer(Answer::ok("video/mp4", body.clone()));
    let large = buy_large(&buyer, &seller).wait().await.completed();
    large.has(json!({"result": null, "resultBytes": LARGE}));
    seller.mock.answer(Answer::ok("video/mp4", &body[..100]));
    let small = buy_large(&buyer, &seller).wait().await.completed();
    assert!(buyer.get(path(&large, "/result")).open().await.bytes().await.unwrap() == body);

    for (order, length) in [(&large, LARGE), (&small, 100)] {
        let ask = |range: &str| buyer.get(path(order, "/result")).header("range", &format!("bytes={range}"));
        for (range, first, last) in [
            ("10-19", 10, 19),
            ("-3", length - 3, length - 1),
            (&format!("{}-99999999", length - 1), length - 1, length - 1),
        ] {
            let part = ask(range).open().await;
            assert_eq!(
                (part.status().as_u16(), part.headers()["content-range"].to_str().unwrap()),
                (206, &*format!("bytes {first}-{last}/{length}"))
            );
            assert_eq!(part.bytes().await.unwrap(), body[first..=last]);
        }
        let past_the_end = ask(&format!("{length}-")).await;
        assert_eq!(
            past_the_end.error(416, "range_not_satisfiable").header("content-range"),
            Some(&*format!("bytes */{length}"))
        );
    }
    folder.path().read_dir().unwrap().for_each(|blob| fs::remove_file(blob.unwrap().path()).unwrap());
    buyer.get(path(&large, "/result")).await.error(410, "result_missing");
    buyer.get(path(&small, "/result")).await.ok();
    fs::remove_dir(&folder).unwrap();
    buyer.get(path(&large, "/result")).await.error(503, "unavailable");
    app.finish().await;
}

#[tokio::test]
async fn a_large_result_that_fails_or_whose_node_dies_is_free_and_leaves_nothing_behind() {
    let (mut app, folder) = with_blob_folder(App::builder().set("seller-timeout-ms", 2000)).await;
    let (seller, buyer) = parties(&app, json!({"maxResultBytes": LARGE, "timeoutSeconds": 10})).await;
    let file = |length| Answer::ok("video/mp4", pattern(length)).chunked();
    seller.mock.answer(file(LARGE));
    let kept = buy_large(&buyer, &seller).wait().await.completed();
    buyer.buy(&seller).await.failed("response_too_large");
    assert!(
        seller.post(seller.path("/test")).await.ok().has(json!({"ok": true})).to_string().contains("acceptLargeResult")
    );
    seller.mock.answer(file(LARGE + 1));
    buy_large(&buyer, &seller).wait().await.failed("response_too_large");
    seller.mock.answer(file(LARGE).cut_off());
    buy_large(&buyer, &seller).wait().await.failed("unreachable");
    wait_for_files(folder.path(), 1).await;

    seller.mock.answer(file(LARGE).stalled());
    let order = buy_large(&buyer, &seller).await.created();
    wait_for_files(folder.path(), 2).await;
    app.restart().await;
    buyer.outcome(&order).await.has(json!({"errorCode": "interrupted"}));
    wait_for_files(folder.path(), 1).await;
    assert_eq!(buyer.get(path(&kept, "/result")).open().await.bytes().await.unwrap().len(), LARGE);
    assert_eq!(buyer.balance().await, (9 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_blob_store_that_is_away_fails_a_reply_free_and_lets_a_callback_try_again() {
    let (app, folder) = with_blob_folder(App::builder()).await;
    let (seller, buyer) = parties(&app, json!({"maxResultBytes": LARGE, "delivery": "deferred"})).await;
    fs::remove_dir(&folder).unwrap();
    seller.mock.answer(Answer::ok("video/mp4", pattern(LARGE)));
    let order = buy_large(&buyer, &seller).wait().await.failed("interrupted");
    seller
        .get(seller.path(&format!("/orders/{}", order.text("id"))))
        .await
        .ok()
        .has(json!({"failureDetail": "the marketplace could not store the reply: its blob store is full or away"}));

    seller.mock.answer(Answer::status(202));
    let order = buy_large(&buyer, &seller).await.created();
    seller.mock.wait_for_calls(2).await;
    let deliver = || app.post(callback_of(&seller)).body(pattern(8 * MIB + 1));
    deliver().await.error(503, "unavailable").mentions("blob store");
    fs::create_dir(&folder).unwrap();
    deliver().await.ok();
    buyer.poll(&order).await.ok().has(json!({"orderState": "completed", "resultBytes": 8 * MIB + 1}));
    app.finish().await;
}

#[tokio::test]
async fn only_sqlite_has_a_blob_store_by_default() {
    let app = App::start().await;
    let (seller, buyer) = parties(&app, json!({"maxResultBytes": LARGE})).await;
    seller.mock.answer(Answer::ok("video/mp4", pattern(8 * MIB + 1)));
    let order = buy_large(&buyer, &seller).wait().await.created();
    assert_eq!(order["errorCode"], json!(app.postgres().map(|_| "response_too_large")));
    app.finish().await;
}

#[tokio::test]
async fn the_operator_lifts_the_limit_on_an_input_and_on_nothing_else() {
    let app = App::builder().set("max-request-bytes", 4 * MIB).start().await;
    let (seller, buyer) = parties(&app, json!({"inputSchema": {"type": "string"}})).await;
    let text = json!("a".repeat(3 * MIB));
    assert!(buyer.order(&seller, &text).wait().await.completed()["result"] == text);
    let announcing = |call: Call, bytes: usize| call.header("content-length", &bytes.to_string());
    announcing(buyer.post("/v1/orders"), 4 * MIB + 1).await.error(413, "payload_too_large").mentions("4 MiB");
    announcing(buyer.post(KEYS), MIB + 1).await.error(413, "payload_too_large").mentions("1 MiB");
    app.finish().await;
}
