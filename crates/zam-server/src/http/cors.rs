//! Lets the web pages that the operator names call the API from a browser.

use std::sync::Arc;

use actix_cors::Cors;
use actix_web::http::header::HeaderValue;
use actix_web::middleware::Condition;
use zam_market::oauth::MCP_PATHS;

const PREFLIGHT_SECONDS: usize = 3600;

#[derive(Clone)]
pub(crate) struct CorsOrigins(pub Arc<[String]>);

impl CorsOrigins {
    pub fn allows(&self, origin: &HeaderValue) -> bool {
        self.0.iter().any(|allowed| allowed == "*" || allowed == origin)
    }

    /// Keys travel in headers and never in cookies, so no credentials are allowed.
    pub fn middleware(&self, has_oauth: bool) -> Condition<Cors> {
        let origins = self.clone();
        let cors = Cors::default().allowed_origin_fn(move |origin, request| {
            let path = request.uri.path();
            (has_oauth && is_of_oauth(path)) || (is_open(path) && origins.allows(origin))
        });
        let cors = cors.allow_any_method().allow_any_header().expose_any_header().max_age(PREFLIGHT_SECONDS);
        Condition::new(has_oauth || !self.0.is_empty(), cors)
    }
}

/// Any app may use these. Consent is not among them.
fn is_of_oauth(path: &str) -> bool {
    path.starts_with("/.well-known/oauth-") || matches!(path, "/oauth/register" | "/oauth/token" | "/oauth/revoke")
}

fn is_mcp(path: &str) -> bool {
    MCP_PATHS.contains(&path.trim_end_matches('/'))
}

fn is_open(path: &str) -> bool {
    // The router decodes a path, so an escape could spell "admin".
    let subject = path.strip_prefix("/v1/").and_then(|rest| rest.split('/').next());
    path == "/openapi.json" || is_mcp(path) || subject.is_some_and(|name| name != "admin" && !name.contains('%'))
}
