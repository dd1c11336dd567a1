//! The stylesheet, the scripts and the icon, from inside the binary.

use std::hash::{DefaultHasher, Hash, Hasher};

use actix_web::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, ETAG, IF_NONE_MATCH};
use actix_web::{HttpRequest, HttpResponse, web};
use zam_market::Error;

use super::response::POLICY;
use crate::http::Reply;

macro_rules! embedded {
    ($($name:literal),+ $(,)?) => { &[$(($name, include_str!(concat!("../../assets/", $name)))),+] };
}

const FILES: &[(&str, &str)] = embedded![
    "style.css",
    "icon.svg",
    "api.js",
    "dom.js",
    "consent.js",
    "format.js",
    "listing.js",
    "members.js",
    "account.js",
    "account/sign-in.js",
    "account/solver.js",
    "account/widgets.js",
    "account/overview.js",
    "account/orders.js",
    "account/keys.js",
    "account/providers.js",
    "account/webhooks.js",
];

pub(super) async fn file(request: HttpRequest, name: web::Path<String>) -> Reply {
    let (name, text) = FILES.iter().find(|(known, _)| *known == *name).ok_or_else(|| Error::not_found("file"))?;
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let tag = format!("\"{:x}\"", hasher.finish());
    let is_cached = request.headers().get(IF_NONE_MATCH).is_some_and(|known| *known == *tag);
    let mut reply = if is_cached { HttpResponse::NotModified() } else { HttpResponse::Ok() };
    // The browser revalidates each asset on every use, so that an upgrade never mixes old scripts with new pages.
    reply.insert_header((CACHE_CONTROL, "no-cache")).insert_header((ETAG, tag));
    reply.insert_header((CONTENT_SECURITY_POLICY, POLICY)).content_type(match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    });
    Ok(if is_cached { reply.finish() } else { reply.body(*text) })
}
