//! The stylesheets, the scripts and the icon, from inside the binary.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use actix_web::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, ETAG, IF_NONE_MATCH};
use actix_web::{HttpRequest, HttpResponse, web};
use zam_market::Error;

use super::asset_files::FILES;
use crate::http::Reply;

/// Allows nothing inline and no other host. A `blob:` is a result that a script has fetched, to show or to play it.
pub(super) const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; \
    media-src blob:; connect-src 'self'; worker-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

/// The folder that pages name their assets in. It changes with any of them, so an upgrade never mixes old scripts with
/// new pages, and a browser need not ask for one twice.
pub(super) fn version() -> &'static str {
    static VERSION: LazyLock<String> = LazyLock::new(|| {
        let mut hasher = DefaultHasher::new();
        FILES.hash(&mut hasher);
        format!("v-{:x}", hasher.finish())
    });
    &VERSION
}

/// Another version's folder is served too, since a page may have come from a node that is not yet upgraded.
pub(super) async fn file(request: HttpRequest, path: web::Path<String>) -> Reply {
    let (folder, name) = path.split_once('/').filter(|(folder, _)| folder.starts_with("v-")).unwrap_or(("", &path));
    let (name, text) = FILES.iter().find(|(known, _)| *known == name).ok_or_else(|| Error::not_found("file"))?;
    let tag = format!("\"{}\"", version());
    let is_cached = request.headers().get(IF_NONE_MATCH).is_some_and(|known| *known == *tag);
    let mut reply = if is_cached { HttpResponse::NotModified() } else { HttpResponse::Ok() };
    let caching = if folder == version() { "max-age=31536000, immutable" } else { "no-cache" };
    reply.insert_header((CACHE_CONTROL, caching)).insert_header((ETAG, tag));
    reply.insert_header((CONTENT_SECURITY_POLICY, POLICY)).content_type(match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("txt") => "text/plain; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    });
    Ok(if is_cached { reply.finish() } else { reply.body(*text) })
}
