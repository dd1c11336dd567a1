//! Inputs and results read the same whether they lie in the order's row or, compressed, beside it.

use crate::support::*;

const LISTED_BYTES: usize = 16 << 10;

/// A JSON string of exactly this size.
fn text(word: &str, bytes: usize) -> String {
    format!("\"{}\"", &word.repeat(bytes)[..bytes - 2])
}

#[tokio::test]
async fn a_body_of_any_size_is_read_listed_replayed_and_erased_alike() {
    let app = App::start().await;
    let sizes = [10, 1024, 1025, LISTED_BYTES, LISTED_BYTES + 1, 300_000];
    let (seller, buyer) = (app.seller().await, app.buyer(6 * PRICE).await);
    for (input_bytes, result_bytes) in sizes.into_iter().zip(sizes.into_iter().cycle().skip(1)) {
        let (input, result) = (text("ask ", input_bytes), text("say ", result_bytes));
        let whole = |json: &str| serde_json::from_str::<Value>(json).unwrap();
        let listed = |json: &str| if json.len() <= LISTED_BYTES { whole(json) } else { Value::Null };
        seller.mock.answer(Answer::json(&result));
        let place = |input: &str| buyer.order(&seller, input).wait().idempotent(&input_bytes.to_string());
        let order = place(&input).await.completed();

        let bodies = json!({"requestBody": whole(&input), "result": whole(&result), "resultBytes": result_bytes});
        buyer.poll(&order).await.ok().has(bodies.clone());
        place(&input).await.ok().has(bodies);
        buyer.orders().await[0].has(json!({
            "requestBody": listed(&input), "result": listed(&result), "resultBytes": result_bytes,
            "bodiesOmitted": input_bytes.max(result_bytes) > LISTED_BYTES, "bodiesErased": false,
        }));
        buyer.get("/v1/wallets/me").await.ok().has(json!({"storedBytes": input_bytes + result_bytes}));

        buyer.request("DELETE", format!("/v1/orders/{}/content", order.text("id"))).await.expect(204);
        place(&input).await.ok().has(json!({"requestBody": null, "result": null, "bodiesErased": true}));
        place(&text("ASK ", input_bytes)).await.error(422, "idempotency_mismatch");
        assert!(app.empty_tables().contains(&"order_bodies".to_owned()));
    }
    buyer.get("/v1/wallets/me").await.ok().has(json!({"storedBytes": 0}));
    app.finish().await;
}

#[tokio::test]
async fn a_damaged_body_is_named_in_the_log_and_can_be_erased() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let order = buyer.order(&seller, text("ask ", 5000)).wait().idempotent("once").await.completed();
    app.execute_sql("UPDATE order_bodies SET zstd = substr(zstd, 1, 10)");
    buyer.poll(&order).await.error(503, "unavailable");
    let named = format!("a body of order {} is damaged", order.text("id"));
    wait_until("the log line", async || app.log().contains(&named)).await;
    buyer.request("DELETE", format!("/v1/orders/{}/content", order.text("id"))).await.expect(204);
    buyer.orders().await[0].has(json!({"bodiesErased": true}));
    app.finish().await;
}
