//! Replies that complete an order: every kind of body, compression, and the output schema.

use crate::support::*;

#[tokio::test]
async fn any_2xx_reply_completes_the_order_with_its_encoding() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(100 * PRICE).await);
    let utf16: Vec<u8> = "[\"é\"]".encode_utf16().flat_map(u16::to_le_bytes).collect();

    for (answer, result, encoding) in [
        (Answer::status(201).body("application/problem+json", "[1]"), json!([1]), "json"),
        (Answer::json("\u{feff} [1]\n"), json!([1]), "json"),
        (Answer::json("[1]").chunked(), json!([1]), "json"),
        (Answer::json("[1]").gzip(), json!([1]), "json"),
        (Answer::json("[1]").gzip().chunked(), json!([1]), "json"),
        (Answer::ok("application/json; charset=utf-16le", utf16), json!(["é"]), "json"),
        (Answer::json("[1]").gzip_in_two_members(), json!([1]), "json"),
        (Answer::ok("application/octet-stream", "[1]"), json!([1]), "json"),
        (Answer::json("{not JSON"), json!("{not JSON"), "text"),
        (Answer::ok("text/plain", "héllo \"you\"\n"), json!("héllo \"you\"\n"), "text"),
        (Answer::ok("text/plain; charset=ISO-8859-1", *b"h\xe9llo"), json!("héllo"), "text"),
        (Answer::ok("text/plain", "a\0b"), json!("a\0b"), "text"),
        (Answer::ok("image/png", *b"\x89PNG\r\n\x1a\n\0\xff"), json!("iVBORw0KGgoA/w=="), "base64"),
    ] {
        seller.mock.answer(answer);
        let order = buyer.buy(&seller).await.completed();
        order.has(json!({"result": result, "resultEncoding": encoding}));
        assert_eq!(buyer.poll(&order).await.ok(), order);
    }
    for empty in [Answer::status(204), Answer::status(200), Answer::json(""), Answer::json("").gzip()] {
        seller.mock.answer(empty);
        buyer.buy(&seller).await.completed().has(json!({"result": null}));
    }
    assert_eq!(seller.balance().await, (17 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_reply_that_a_database_or_a_parser_would_refuse_is_delivered() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(10 * PRICE).await);
    for body in [r#"{"s":"\u0000"}"#, r#"{"s":"\ud800"}"#, r#"{"a":1,"a":2}"#] {
        seller.mock.answer(Answer::json(body));
        let reply = buyer.poll(&buyer.buy(&seller).await.completed()).await;
        assert!(reply.text.contains(body), "{reply}");
    }
    seller.mock.answer(Answer::json(nested_arrays(100_000)));
    let reply = buyer.buy(&seller).await;
    assert!(reply.status == 201 && reply.text.contains(r#""orderState":"completed""#), "{reply}");
    app.finish().await;
}

#[tokio::test]
async fn a_reply_of_8_mib_passes_and_one_byte_more_fails_however_it_is_sent() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let too_large = Answer::ok("text/plain", vec![b'x'; 8 * MIB + 1]);
    for answer in [too_large.clone(), too_large.clone().chunked(), too_large.gzip()] {
        seller.mock.answer(answer);
        buyer.buy(&seller).await.failed("response_too_large");
    }
    seller.mock.answer(Answer::ok("text/plain", vec![b'x'; 8 * MIB]));
    assert_eq!(buyer.buy(&seller).await.completed().text("result").len(), 8 * MIB);
    assert_eq!(buyer.balance().await, (PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_reply_that_breaks_the_output_schema_is_flagged_or_if_strict_withheld_and_free() {
    let app = App::start().await;
    let contract = json!({"outputSchema": {"type": "object", "required": ["celsius"]}});
    let lax = app.seller_with(json!({"runContract": contract})).await;
    let strict = app.seller_with(json!({"runContract": contract, "strictOutput": true})).await;
    let buyer = app.buyer(10 * PRICE).await;

    for seller in [&lax, &strict] {
        buyer.order(seller, json!({"celsius": 1})).wait().await.completed().has(json!({"outputValid": true}));
    }
    for answer in [Answer::json(r#"{"valuable":1}"#), Answer::ok("text/plain", "valuable"), Answer::status(204)] {
        lax.mock.answer(answer.clone());
        buyer.buy(&lax).await.completed().has(json!({"outputValid": false}));

        strict.mock.answer(answer);
        let order = buyer.buy(&strict).await.failed("invalid_output");
        assert!(order["upstream"]["body"].is_null());
        for seen in [buyer.poll(&order).await.ok(), order] {
            assert!(!seen.to_string().contains("valuable"), "{seen}");
        }
    }
    assert_eq!((lax.balance().await, strict.balance().await), ((4 * PRICE, 0), (PRICE, 0)));
    app.finish().await;
}
