//! Costly schemas, inputs and replies get an answer from the real server, while other people's orders go on.

use std::cell::Cell;

use crate::support::hostile::*;
use crate::support::*;

/// Leaves room for the rest of an order within the limit on a request.
const LARGEST_INPUT: usize = MIB - 100;

/// A free listing whose schemas a test changes, on a marketplace that others use too.
struct Fixture {
    app: App,
    costly: Seller,
    /// Their listings are checked inline and in a worker.
    bystanders: [Seller; 2],
}

impl Fixture {
    async fn new() -> Self {
        let app = App::start().await;
        let free = |schema| json!({"price": null, "runContract": {"inputSchema": schema}});
        let (costly, plain) = tokio::join!(app.seller_with(free(json!({}))), app.seller_with(free(json!({}))));
        let recursive = plain.sell(Mock::start(), free(nested_lists())).await;
        Self { app, costly, bystanders: [plain, recursive] }
    }

    fn save(&self, field: &str, schema: Value) -> Call {
        self.costly.amend(json!({"runContract": {field: schema}}))
    }

    /// Gives the reply, and how many rounds of bystanders' orders completed before it came.
    async fn amid_orders(&self, call: Call) -> (Reply, usize) {
        let (answered, mut rounds) = (Cell::new(false), 0);
        let costly = async {
            let reply = call.await;
            answered.set(true);
            reply
        };
        let others = async {
            while !answered.get() {
                for bystander in &self.bystanders {
                    bystander.order(bystander, "[[]]").wait().await.completed();
                }
                rounds += usize::from(!answered.get());
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        };
        (tokio::join!(costly, others).0, rounds)
    }

    async fn order(&self, schema: Value, input: String) -> (Reply, usize) {
        self.save("inputSchema", schema).await.ok();
        self.amid_orders(self.costly.order(&self.costly, input).wait()).await
    }
}

#[tokio::test]
async fn a_costly_schema_is_refused_when_it_is_saved() {
    let fixture = Fixture::new().await;
    for (field, schema) in [("inputSchema", doubling("allOf")), ("outputSchema", huge_patterns())] {
        fixture.amid_orders(fixture.save(field, schema)).await.0.invalid().at(&format!("/runContract/{field}"));
    }
    fixture.costly.buy(&fixture.costly).await.completed();
    fixture.app.finish().await;
}

#[tokio::test]
async fn a_costly_input_gets_a_verdict_and_holds_up_no_other_order() {
    let fixture = Fixture::new().await;
    let (endless, rounds) = fixture.order(endless_schema(), endless_input()).await;
    endless.error(400, "invalid_input").mentions("too much time or memory");
    assert!(rounds >= 2, "other orders waited for the endless check");

    for (schema, input) in [
        (ten_required(), array_of("{}", LARGEST_INPUT)),
        (json!({"uniqueItems": true}), array_of("[1]", LARGEST_INPUT)),
        (json!({"pattern": "^(a+)+$"}), format!("\"{}!\"", "a".repeat(100_000))),
    ] {
        fixture.order(schema, input).await.0.error(400, "invalid_input");
    }
    assert!(fixture.costly.mock.calls().is_empty());

    for schema in [long_chain(300), json!({"$ref": "#"})] {
        let (reply, _) = fixture.order(schema, nested_arrays(95)).await;
        assert!(reply.json["orderState"] == "completed" || reply.json["code"] == "invalid_input", "{reply}");
    }
    fixture.app.finish().await;
}

#[tokio::test]
async fn the_largest_reply_with_millions_of_errors_completes_as_not_valid() {
    let fixture = Fixture::new().await;
    fixture.save("outputSchema", ten_required()).await.ok();
    let objects = array_of(r#"{"id":1,"name":"abcdefghijklmnopqrstuvwxyz"}"#, 8 * MIB);
    fixture.costly.mock.answer(Answer::json(&objects));
    let (reply, _) = fixture.amid_orders(fixture.costly.buy(&fixture.costly)).await;
    reply.json.has(json!({"orderState": "completed", "outputValid": false}));
    assert!(reply.text.contains(&objects));
    fixture.app.finish().await;
}
