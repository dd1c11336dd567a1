//! A program that was written for a release keeps working: no route, field, tool, flag or setting goes or narrows.

use zam_server::Settings;

use super::surface::Surface;
use super::{commands, openapi, with_baselines};
use crate::support::*;

const NONE: [&str; 0] = [];

fn assert_kept(name: &str, today: String, read: fn(&str) -> Surface) {
    let (today, baselines) = with_baselines(name, today);
    for baseline in baselines {
        assert_eq!(read(&today).breaks(&read(&baseline)), NONE);
    }
}

async fn reference() -> String {
    let mut zam = Zam::spawn(["reference"], &[]);
    assert!(zam.exit().await.success());
    zam.stdout()
}

#[tokio::test]
async fn every_released_route_and_field_is_kept() {
    assert_kept("openapi.json", App::start().await.get("/openapi.json").await.text, openapi::of_api);
}

#[tokio::test]
async fn every_released_mcp_tool_is_kept() {
    let listed = App::start().await.post("/mcp").json(json!({"jsonrpc": "2.0", "id": 1, "method": "tools/list"})).await;
    assert_kept("mcp-tools.json", format!("{:#}\n", listed.ok()["result"]["tools"]), openapi::of_tools);
}

#[tokio::test]
async fn every_released_command_flag_and_setting_is_kept() {
    assert_kept("cli.md", reference().await, commands::of_reference);
}

/// The reference does not state these.
#[test]
fn every_setting_keeps_its_released_range() {
    for (flag, ends) in [
        ("--rate-limit", ["0", "100000000"]),
        ("--pow-bits", ["0", "40"]),
        ("--inline-window-ms", ["0", "35000"]),
        ("--seller-concurrency", ["1", "65535"]),
        ("--seller-timeout-ms", ["1", "3600000"]),
        ("--health-interval-ms", ["10", "86400000"]),
        ("--webhook-retry-ms", ["0", "4294967295"]),
        ("--signup-credit-millicents", ["0", "9007199254740991"]),
        ("--fee-bps", ["0", "10000"]),
    ] {
        ends.into_iter().for_each(|end| drop(Settings::from_flags([flag, end]).unwrap()));
    }
}

#[tokio::test]
async fn the_check_of_the_api_finds_each_kind_of_break_and_passes_additions() {
    let released = App::start().await.get("/openapi.json").await;
    let breaks = |patch: Value| {
        openapi::of_api(&merged(released.ok(), patch).to_string()).breaks(&openapi::of_api(&released.text))
    };
    let schema = |name: &str, patch: Value| json!({"components": {"schemas": {name: patch}}});
    let field = |name, field: &str, patch: Value| schema(name, json!({"properties": {field: patch}}));
    let route = |patch: Value| json!({"paths": {"/v1/orders": {"get": patch}}});
    for (patch, found) in [
        (route(Value::Null), "GET /v1/orders: is gone"),
        (route(json!({"parameters": []})), "GET /v1/orders query cursor: is gone"),
        (route(json!({"responses": {"200": {"headers": null}}})), "GET /v1/orders 200: no longer has the header Link"),
        (route(json!({"security": [{"apiKey": ["wallet:read"]}]})), "GET /v1/orders: no longer accepts"),
        (field("Order", "errorMessage", Value::Null), "POST /v1/orders 201/errorMessage: is gone"),
        (field("Payment", "currency", json!({"type": ["string", "null"]})), "payment/currency: now may be \"null\""),
        (schema("Payment", json!({"required": []})), "event sale.failed/data/payment: no longer always has"),
        (field("NewOrder", "requestBody", Value::Null), "POST /v1/orders body/requestBody: is gone"),
        (schema("NewOrder", json!({"required": ["listingId", "coupon"]})), "body: now requires \"coupon\""),
        (field("ProviderInput", "title", json!({"type": "string"})), "body/title: no longer may be \"null\""),
        (field("ProviderInput", "title", json!({"maxLength": 199})), "body/title: has a tighter maxLength"),
        (field("NewOrder", "listingId", json!({"minLength": 15})), "body/listingId: has a tighter minLength"),
        (schema("Method", json!({"enum": ["GET", "POST"]})), "runContract/method: no longer has the value \"PUT\""),
        (schema("OrderState", json!({"enum": ["held"]})), "201/orderState: now may be \"held\""),
        (
            json!({"components": {"responses": {"not_found": {"description": "`missing`: No such thing."}}}}),
            "POST /v1/orders 404: no longer has the code not_found",
        ),
    ] {
        let breaks = breaks(patch);
        assert!(breaks.iter().any(|line| line.contains(found)), "`{found}` is not in {breaks:#?}");
    }
    for addition in [
        json!({"paths": {"/v1/coupons": {"get": {"responses": {}}}}}),
        field("Order", "coupon", json!({"type": "string"})),
        field("NewOrder", "coupon", json!({"type": "string", "maxLength": 9})),
        field("ProviderInput", "title", json!({"maxLength": 201})),
        schema("Sort", json!({"enum": ["relevance", "newest", "price", "popular", "health"]})),
    ] {
        assert_eq!(breaks(addition), NONE);
    }
}

#[tokio::test]
async fn the_check_of_the_command_line_finds_each_kind_of_break_and_passes_additions() {
    let released = reference().await;
    let breaks = |old, new| {
        assert!(released.contains(old), "{old}");
        commands::of_reference(&released.replace(old, new)).breaks(&commands::of_reference(&released))
    };
    for (old, new, found) in [
        ("### `zam wallet show`", "### `zam wallet view`", "zam wallet show: is gone"),
        ("### `zam wallet show`", "### `zam wallet show <NAME>`", "zam wallet show: now requires argument 1"),
        ("### `zam wallet login`", "### `zam wallet login --key <KEY>`", "zam wallet login: now requires --key"),
        ("`--phrase <WORDS>`", "`--words <WORDS>`", "zam wallet recover --phrase: is gone"),
        ("`-L`, ", "", "zam wallet ledger -L: is gone"),
        ("`--all`", "`--all <BOOL>`", "zam wallet ledger --all: no longer stands alone"),
        ("`day`, `month`", "`day`", "zam api-keys create --period: no longer has Values: month"),
        ("Also: `buy`", "Also: `purchase`", "zam activate: no longer has Also: buy"),
        ("`ZAM_FEE_BPS`", "`ZAM_FEE`", "zam serve --fee-bps: no longer has Variable: ZAM_FEE_BPS"),
        ("Default: `30000`", "Default: `3000`", "zam serve --seller-timeout-ms: no longer has Default: 30000"),
        ("| `ZAM_CONFIG_DIR`", "| `ZAM_HOME`", "Variables ZAM_CONFIG_DIR: is gone"),
        ("| 6 |", "| 8 |", "Exit codes 6: is gone"),
    ] {
        let breaks = breaks(old, new);
        assert!(breaks.iter().any(|line| line == found), "`{found}` is not in {breaks:#?}");
    }
    assert_eq!(breaks("`day`, `month`", "`day`, `week`, `month`"), NONE);
    assert_eq!(breaks("| `--all` |", "| `--csv` | As a table. |\n| `--all` |"), NONE);
    assert_eq!(breaks("### `zam wallet use <NAME>`", "### `zam wallet use [NAME]`"), NONE);
}
