//! Answers a request that matches no route: 405 if the path is known, else 404, which a browser gets as a page.

use zam_market::Error;
use zam_wire::ErrorCode;

use crate::http::{Reply, RequestContext, wrong_method};
use crate::{openapi, pages};

pub(crate) async fn no_route(context: RequestContext) -> Reply {
    let allowed = allowed_methods(context.request().path());
    if allowed.is_empty() && pages::wants_page(&context) {
        return pages::no_such_page(&context);
    }
    if allowed.is_empty() {
        return Err(Error::new(ErrorCode::NotFound, "There is no such route. /docs lists them all.").into());
    }
    wrong_method(&allowed)
}

fn allowed_methods(path: &str) -> String {
    match path {
        "/mcp" | "/mcp/" | "/mcp/auth" => "POST".to_owned(),
        "/" | "/account" | "/admin" | "/docs" | "/docs/" | "/openapi.json" => "GET".to_owned(),
        _ => documented_methods(path),
    }
}

fn documented_methods(path: &str) -> String {
    // `/v1/api-keys/current` is a route of its own, and not a key whose id is `current`.
    let is_literal = openapi::routes().iter().any(|(_, pattern)| pattern == path);
    let fits = |pattern: &str| {
        let segment_fits = |(wanted, given): (&str, &str)| {
            wanted == given || (!is_literal && wanted.starts_with('{') && !given.is_empty())
        };
        pattern.split('/').count() == path.split('/').count()
            && pattern.split('/').zip(path.split('/')).all(segment_fits)
    };
    let mut methods: Vec<_> =
        openapi::routes().iter().filter(|(_, pattern)| fits(pattern)).map(|(method, _)| *method).collect();
    methods.sort_unstable();
    methods.dedup();
    methods.join(", ")
}
