//! Builds the OpenAPI document from the routes themselves.

use std::sync::LazyLock;

use actix_web::App;
use serde_json::json;
use utoipa::OpenApi as _;
use utoipa::openapi::path::Operation;
use utoipa::openapi::security::{ApiKey, ApiKeyValue, HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{OpenApi, PathItem};
use utoipa_actix_web::AppExt;
use zam_wire::{API_KEY_HEADER, ErrorBody};

use super::{conventions, events};
use crate::{routes, schemas};

#[derive(utoipa::OpenApi)]
#[openapi(
    info(title = "zam", description = include_str!("introduction.md")),
    servers((url = "/", description = "The market that serves this document.")),
    tags(
        (name = "Marketplace", description = "Find something to buy. No key is needed, unless the catalog is for members."),
        (name = "Orders", description = "Buy a call, and fetch its result."),
        (name = "Wallets", description = "Sign up, and see your money."),
        (name = "Payments", description = "Add money, and take your earnings out."),
        (name = "API keys", description = "Give a program or an agent a key with scopes and a budget."),
        (name = "Providers", description = "Sell an endpoint."),
        (name = "Listings", description = "The same records as your providers, with drafts and import."),
        (name = "Sources", description = "Sell a whole API, from its OpenAPI document or its MCP server."),
        (name = "Origins", description = "Prove that you control the endpoints that you sell."),
        (name = "Callbacks", description = "End a deferred order that you have accepted."),
        (name = "Webhooks", description = "Hear of orders, sales, verdicts and outages."),
        (name = "Operator", description = "Run the marketplace."),
    ),
    components(schemas(ErrorBody, zam_core::ListingRef, zam_core::Sort, zam_core::StatementGroup, zam_core::StatementFormat)),
)]
struct BaseDocument;

/// The OpenAPI 3.1 document, as `/openapi.json` serves it.
pub(super) fn json() -> &'static str {
    static TEXT: LazyLock<String> = LazyLock::new(|| build().to_pretty_json().unwrap_or_default() + "\n");
    &TEXT
}

/// The method and path pattern of every route.
pub(crate) fn routes() -> &'static [(&'static str, String)] {
    static ROUTES: LazyLock<Vec<(&str, String)>> = LazyLock::new(|| {
        let of_path = |(path, mut item): (String, PathItem)| {
            operations(&mut item).map(|(method, _)| (method, path.clone())).collect::<Vec<_>>()
        };
        collect().paths.paths.into_iter().flat_map(of_path).collect()
    });
    &ROUTES
}

fn collect() -> OpenApi {
    App::new().into_utoipa_app().openapi(BaseDocument::openapi()).configure(routes::all).split_for_parts().1
}

fn build() -> OpenApi {
    let mut api = collect();
    api.info.license = None;
    let components = api.components.get_or_insert_default();
    let bearer = |about| {
        SecurityScheme::Http(HttpBuilder::new().scheme(HttpAuthScheme::Bearer).description(Some(about)).build())
    };
    let header = ApiKey::Header(ApiKeyValue::with_description(API_KEY_HEADER, "A wallet's API key."));
    components.add_security_scheme("apiKey", SecurityScheme::ApiKey(header));
    components.add_security_scheme("bearerKey", bearer("A wallet's API key, as a bearer token."));
    components.add_security_scheme("adminToken", bearer("`ZAM_ADMIN_TOKEN`, or a named token with a role."));
    let mut request_bodies = Vec::new();
    for (path, item) in &mut api.paths.paths {
        for (method, operation) in operations(item) {
            conventions::apply(method, path, operation, components);
            request_bodies.push(json!(operation.request_body));
        }
    }
    schemas::refine(components, &request_bodies.into());
    api.webhooks = Some(events::webhooks());
    api
}

fn operations(item: &mut PathItem) -> impl Iterator<Item = (&'static str, &mut Operation)> {
    let all =
        [("GET", &mut item.get), ("POST", &mut item.post), ("PATCH", &mut item.patch), ("DELETE", &mut item.delete)];
    all.into_iter().filter_map(|(method, operation)| Some((method, operation.as_mut()?)))
}
