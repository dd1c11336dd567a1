//! The addresses in a request: where its code may be sent, and what its tokens are for.

use url::{Host, Url};

use super::error::{OauthError, Result};

/// The first is open to anyone, as far as the catalog is. The second asks for a sign-in at once.
pub const MCP_PATHS: [&str; 2] = ["/mcp", "/mcp/auth"];
/// A browser would run these, or read them from the machine.
const UNSAFE_SCHEMES: [&str; 6] = ["javascript", "vbscript", "data", "file", "blob", "about"];

pub fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        name => name == Some(Host::Domain("localhost")),
    }
}

/// HTTPS, HTTP on loopback, or an app's own scheme.
pub(super) fn is_safe(uri: &str) -> bool {
    Url::parse(uri).is_ok_and(|url| {
        let is_plain = url.fragment().is_none() && url.username().is_empty() && url.password().is_none();
        is_plain && !UNSAFE_SCHEMES.contains(&url.scheme()) && (url.scheme() != "http" || is_loopback(&url))
    })
}

/// An app on the user's machine listens on whichever port is free.
pub(super) fn matches(registered: &str, asked: &str) -> bool {
    let without_port = |uri: &str| {
        let mut url = Url::parse(uri).ok().filter(is_loopback)?;
        url.set_port(None).ok().map(|()| url)
    };
    is_safe(asked)
        && (registered == asked || without_port(registered).is_some_and(|url| Some(url) == without_port(asked)))
}

/// Clients older than MCP's rule send no `resource`, and their tokens open nothing more.
pub(super) fn check_resource(base_url: &str, resource: Option<&str>) -> Result<()> {
    let path = resource.map(|url| url.trim_end_matches('/').strip_prefix(base_url));
    if path.is_some_and(|path| !path.is_some_and(|path| MCP_PATHS.contains(&path))) {
        return Err(OauthError::new("invalid_target", format!("Tokens are given only for {base_url}/mcp.")));
    }
    Ok(())
}
