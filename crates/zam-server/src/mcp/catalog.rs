//! The tool definitions for `tools/list`. Their schemas are fixed and flat; a seller's schema appears only in results.

use rmcp::model::{Tool, ToolAnnotations};
use serde_json::{Value, json};
use zam_core::Scope;

/// The scopes of which a tool needs one. None if it needs no key.
pub(super) fn scopes_of(tool: &str) -> Option<&'static [Scope]> {
    Some(match tool {
        "zam_activate" | "zam_cancel" => &[Scope::OrderCreate],
        "zam_get_result" => &[Scope::OrderRead],
        "zam_balance" => &[],
        "zam_create" | "zam_create_from_service" => &[Scope::ListingCreate, Scope::ProviderCreate],
        "zam_create_from_openapi" => &[Scope::ProviderCreate],
        _ => return None,
    })
}

/// With OAuth, each tool says whether it needs a sign-in, which ChatGPT asks for.
pub(super) fn tools(has_oauth: bool) -> Vec<Tool> {
    let with_schemes = |mut tool: Tool| {
        let scheme = scopes_of(&tool.name).map_or(
            json!({"type": "noauth"}),
            |any| json!({"type": "oauth2", "scopes": any.get(..1).unwrap_or_default()}),
        );
        tool.meta = serde_json::from_value(json!({"securitySchemes": [scheme]})).ok().filter(|_| has_oauth);
        tool
    };
    definitions().into_iter().map(with_schemes).collect()
}

fn definitions() -> Vec<Tool> {
    let typed = |kind: &str, about: &str| json!({"type": kind, "description": about});
    let text = |about| typed("string", about);
    let listing_id = text("The listing's id or ZID, from zam_search.");
    let order_id = text("The id that zam_activate gave.");
    let wait = |default: u8| json!({"type": "integer", "minimum": 0, "maximum": 35, "default": default, "description": "Seconds to wait for the order's end."});
    let start_paused = typed("boolean", "Keep it paused after review, until its signing secret is deployed.");
    let reads = || ToolAnnotations::new().read_only(true).open_world(false);
    let publishes = || ToolAnnotations::new().read_only(false).destructive(false).idempotent(false).open_world(true);
    vec![
        tool(
            ("zam_search", "Find services", reads()),
            "Search the marketplace for API calls to buy. Gives the best first, each with its price, health, success rate, and the `input` that zam_activate takes. Free.",
            &[],
            json!({
                "query": text("What you need, in words or as a question. Leave it out to browse."),
                "category": text("Only this category."),
                "tag": text("Only listings with this tag."),
                "includeRunContract": typed("boolean", "Also give each listing's schemas and examples."),
                "maxPriceMillicents": typed("integer", "Only listings that cost at most this. 1,000 is one cent."),
                "limit": {"type": "integer", "minimum": 1, "maximum": 25, "default": 10},
                "cursor": text("nextCursor from the search before, for more results."),
            }),
        ),
        tool(
            ("zam_get_listing", "Read a listing", reads()),
            "Read one listing, with the input schema that zam_activate's requestBody must fit, and an example. Free.",
            &["listingId"],
            json!({"listingId": listing_id}),
        ),
        tool(
            ("zam_activate", "Buy one call", publishes().destructive(true)),
            "Buy one call to a listing. THIS SPENDS MONEY: the listing's price, or less if it is metered, if the order \
             completes. A failed order is free. If the order is still running when this returns, do not buy again: call zam_get_result with its id.",
            &["listingId"],
            json!({
                "listingId": listing_id,
                "requestBody": {"description": "The input, which must fit the listing's inputSchema. Usually an object.", "anyOf": [
                    {"type": "object"}, {"type": "array", "items": {}}, {"type": "string"}, {"type": "number"}, {"type": "boolean"}, {"type": "null"},
                ]},
                "metadata": typed("object", "Up to 16 notes of your own, each a string. The seller never sees them."),
                "maxPriceMillicents": typed("integer", "Refuse if the price is higher. Pass the priceMillicents that you saw."),
                "idempotencyKey": text("A name of your own for this purchase. Repeating it gives the same order and pays once."),
                "waitSeconds": wait(super::buying::DEFAULT_WAIT_SECONDS),
            }),
        ),
        tool(
            ("zam_get_result", "Fetch an order", reads()),
            "Fetch an order's state and result. Free.",
            &["orderId"],
            json!({
                "orderId": order_id,
                "waitSeconds": wait(0),
                "offset": {"type": "integer", "minimum": 0, "description": "nextOffset from the call before, for the next part of a long result."},
            }),
        ),
        tool(
            (
                "zam_cancel",
                "Cancel an order",
                ToolAnnotations::new().read_only(false).destructive(true).idempotent(true).open_world(false),
            ),
            "Cancel an order that is still queued, or that is running if its listing is cancellable. It then costs nothing.",
            &["orderId"],
            json!({"orderId": order_id}),
        ),
        tool(
            ("zam_balance", "See your budget", reads()),
            "See what this API key may still spend, and the wallet's balance if the key may read it. Free.",
            &[],
            json!({}),
        ),
        tool(
            ("zam_create", "Sell an endpoint", publishes()),
            "List an HTTP endpoint of yours for sale. It is reviewed, and then anyone can find and buy it.",
            &["title", "runContract"],
            json!({
                "title": text("A short name."),
                "description": text("What it does."),
                "category": text("One word, such as data."),
                "tags": {"type": "array", "items": {"type": "string"}},
                "price": {"type": "object", "description": "Leave it out for free.", "properties": {
                    "amountCents": typed("number", "US cents for each call, with up to three decimals."),
                }},
                "exampleQueries": {"type": "array", "items": {"type": "string"}, "description": "Up to 20 things that a buyer might ask for."},
                "metering": typed("object", "Charges by use, up to the price: {baseMillicents, meters: [{name, from, amountMillicents, per}]}. from is a JSON Pointer into the reply."),
                "runContract": {"type": "object", "required": ["method", "endpointPath"], "properties": {
                    "method": {"type": "string", "enum": ["GET", "POST", "PUT", "PATCH", "DELETE"]},
                    "endpointPath": text("The absolute HTTPS URL to call. Buyers never see it. {name} in its path is filled from the input."),
                    "delivery": {"type": "string", "description": "reply (the default), stream or deferred."},
                    "healthEndpoint": text("An HTTPS URL that answers GET with 2xx."),
                    "inputSchema": typed("object", "A JSON Schema for the input."),
                    "outputSchema": typed("object", "A JSON Schema for the reply."),
                    "requestExampleJson": text("An example input, as JSON text."),
                    "responseExampleJson": text("An example reply, as JSON text."),
                }},
                "startPaused": start_paused,
            }),
        ),
        tool(
            ("zam_create_from_service", "Sell a service by its URL", publishes()),
            "List a service that describes itself at /contract. It is reviewed, and then anyone can find and buy it.",
            &["url"],
            json!({"url": text("The service's base URL."), "startPaused": start_paused}),
        ),
        tool(
            ("zam_create_from_openapi", "Sell a whole API", publishes()),
            "List the operations of an API for sale, from its OpenAPI document. With credentials every buyer acts as that \
             one account, so preview first, and name only the operations that are safe to sell.",
            &[],
            json!({
                "url": text("The URL of the OpenAPI document."),
                "document": text("The document's text, in place of url."),
                "serverUrl": text("The API's base URL, if the document has none or a wrong one."),
                "preview": typed("boolean", "Only show the operations. It saves nothing, and needs no price."),
                "operations": {"type": "array", "items": {"type": "string"}, "description": "The ids of the operations to sell, or [\"*\"]. Required with credentials."},
                "price": {"type": "object", "description": "For each operation.", "properties": {
                    "amountCents": typed("number", "US cents for each call, with up to three decimals."),
                }},
                "prices": typed("object", "Prices of the same form, by operation id."),
                "upstreamHeaders": typed("object", "Credentials to send as headers, by name. Never shown again."),
                "upstreamQuery": typed("object", "Credentials to send in the query, by name. Never shown again."),
                "category": text("One word, such as data."),
                "tags": {"type": "array", "items": {"type": "string"}},
                "startPaused": start_paused,
            }),
        ),
    ]
}

fn tool(
    (name, title, hints): (&'static str, &str, ToolAnnotations),
    about: &'static str,
    required: &[&str],
    properties: Value,
) -> Tool {
    let schema = [("type", json!("object")), ("properties", properties), ("required", json!(required))];
    let schema: serde_json::Map<_, _> =
        schema.into_iter().map(|(keyword, value)| (keyword.to_owned(), value)).collect();
    Tool::new(name, about, schema).with_title(title).with_annotations(hints)
}
