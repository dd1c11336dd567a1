//! Schemas as generators and people write them, with the values that their libraries write.

use crate::support::*;

#[tokio::test]
async fn each_is_saved_and_means_what_its_author_meant_in_input_and_output() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let format = |name: &str| json!({"type": "string", "format": name});
    let pattern = |text: &str| json!({"type": "string", "pattern": text});
    let cases = [
        (json!({"type": "string", "nullable": true}), json!([null, "a"]), json!([1])),
        (json!({"type": "string", "enum": ["a"], "nullable": true}), json!([null, "a"]), json!(["b"])),
        (
            format("date-time"),
            json!(["2027-02-03T14:30:00", "2027-02-03T14:30:00.5+01:00"]),
            json!(["2027-02-30T14:30:00", "2027-02-03"]),
        ),
        (format("time"), json!(["09:30:00", "09:30:00Z"]), json!(["25:30:00"])),
        (format("duration"), json!(["PT1M30.25S", "PT1H5S", "-P1D", "P1Y2D"]), json!(["P", "PT", "1 day"])),
        (
            format("uri"),
            json!(["https://example.com/café", "https://example.com/a b", "https://example.com/?f=a|b"]),
            json!(["/a", "no url"]),
        ),
        (pattern(r"\ \€$"), json!(["5 €"]), json!(["5€"])),
        (pattern(r"^\<svg"), json!(["<svg x"]), json!(["svg"])),
        (pattern(r"^[\d-x]+$"), json!(["1-x"]), json!(["a"])),
        (pattern(r"^[^]*$"), json!(["a\nb"]), json!([1])),
        (pattern(r"^{\d+}$"), json!(["{12}"]), json!(["12"])),
        (pattern(r"^(?:[\uD800-\uDBFF][\uDC00-\uDFFF]|[a-z])+$"), json!(["a😀"]), json!(["A"])),
        (
            json!({"type": "number", "minimum": 0, "exclusiveMinimum": true, "maximum": 2, "exclusiveMaximum": false}),
            json!([1, 2]),
            json!([0, 3]),
        ),
        (
            json!({"type": "array", "items": [{"type": "number"}, {"type": "string"}], "additionalItems": false}),
            json!([[1, "a"]]),
            json!([["a", 1], [1, "a", 2]]),
        ),
        (
            json!({"$ref": "#/$defs/Result<Order é>", "$defs": {"Result<Order é>": {"type": "object"}}}),
            json!([{}]),
            json!([1]),
        ),
        (
            json!({"properties": {"q": {"type": "string", "required": true}, "n": {"required": false}}}),
            json!([{"q": "a"}]),
            json!([{"n": 1}]),
        ),
        (json!({"type": "object", "examples": {"basic": {"value": {}}}}), json!([{}]), json!([1])),
        (json!({"properties": {"limit": {"default": 10}}, "required": ["limit"]}), json!([{"limit": 1}]), json!([{}])),
    ];
    for (schema, valid, invalid) in cases {
        let seller = wallet.sell_path("/run", json!({"inputSchema": schema, "outputSchema": schema})).await;
        for value in valid.as_array().unwrap().iter().filter(|value| !value.is_null()) {
            seller.order(&seller, value).wait().await.completed().has(json!({"outputValid": true}));
        }
        for value in invalid.as_array().unwrap() {
            seller.order(&seller, value).await.error(400, "invalid_input");
        }
        if valid[0].is_null() {
            let nested = json!({"properties": {"note": schema}});
            seller.amend(json!({"runContract": {"inputSchema": nested, "outputSchema": nested}})).await.ok();
            seller.order(&seller, json!({"note": null})).wait().await.completed().has(json!({"outputValid": true}));
        }
    }
}

#[tokio::test]
async fn review_warns_of_a_requirement_that_other_tools_would_waive() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for (field, property, named) in [
        ("inputSchema", json!({"default": 10}), "default"),
        ("inputSchema", json!({"readOnly": true}), "readOnly"),
        ("outputSchema", json!({"writeOnly": true}), "writeOnly"),
    ] {
        let seller =
            wallet.sell_path("/run", json!({field: {"properties": {"limit": property}, "required": ["limit"]}})).await;
        let check = seller.provider().await["reviewChecks"][2].take();
        let message = check.has(json!({"status": "warning"})).text("message");
        assert!(message.contains("limit") && message.contains(named), "{message}");
    }
}
