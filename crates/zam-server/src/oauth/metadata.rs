//! What an app reads to find out how to sign in.

use serde_json::json;
use zam_core::Scope;
use zam_market::Error;
use zam_market::oauth::{DEFAULT_SCOPES, MCP_PATHS};

use crate::http::{Reply, RequestContext};

/// The value of `WWW-Authenticate` for one of MCP's paths. It asks for `further` scopes beside the usual ones.
pub(crate) fn challenge(base_url: &str, path: &str, error: Option<&str>, further: &[Scope]) -> String {
    let further = further.iter().filter(|scope| !DEFAULT_SCOPES.contains(scope));
    let scopes = DEFAULT_SCOPES.iter().chain(further).map(|scope| scope.as_str()).collect::<Vec<_>>().join(" ");
    let error = error.map(|name| format!(r#", error="{name}""#)).unwrap_or_default();
    format!(
        r#"Bearer resource_metadata="{base_url}/.well-known/oauth-protected-resource{path}", scope="{scopes}"{error}"#
    )
}

/// Behind a path prefix, a client puts that prefix before the MCP path here.
pub(super) async fn protected_resource(context: RequestContext) -> Reply {
    let (rules, asked) = (context.market().rules(), context.request().match_info().query("path").trim_end_matches('/'));
    let path = MCP_PATHS.into_iter().find(|path| asked.is_empty() || asked.ends_with(path));
    context.ok(&json!({
        "resource": format!("{}{}", rules.base_url, path.ok_or_else(|| Error::not_found("resource"))?),
        "resource_name": rules.name,
        "authorization_servers": [&*rules.base_url],
        "scopes_supported": DEFAULT_SCOPES,
        "bearer_methods_supported": ["header"],
    }))
}

pub(super) async fn authorization_server(context: RequestContext) -> Reply {
    let rules = context.market().rules();
    let endpoint = |name: &str| format!("{}/oauth/{name}", rules.base_url);
    context.ok(&json!({
        "issuer": &*rules.base_url,
        "authorization_endpoint": endpoint("authorize"),
        "token_endpoint": endpoint("token"),
        "registration_endpoint": endpoint("register"),
        "revocation_endpoint": endpoint("revoke"),
        "scopes_supported": DEFAULT_SCOPES,
        "response_types_supported": ["code"],
        "grant_types_supported": ["authorization_code", "refresh_token"],
        "code_challenge_methods_supported": ["S256"],
        "token_endpoint_auth_methods_supported": ["none"],
        "revocation_endpoint_auth_methods_supported": ["none"],
        "client_id_metadata_document_supported": rules.oauth_client_documents,
        "authorization_response_iss_parameter_supported": true,
    }))
}
