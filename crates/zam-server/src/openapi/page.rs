//! Serves the document, and Swagger UI for it from assets inside the binary.

use std::sync::Arc;

use actix_web::http::header::{CONTENT_SECURITY_POLICY, ContentType, LOCATION};
use actix_web::{HttpResponse, web};
use utoipa_swagger_ui::Config;
use zam_market::Error;

use crate::http::Reply;

/// Keeps the page from loading anything from another host. Swagger UI sets styles inline.
const POLICY: &str =
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

pub(crate) fn serve(config: &mut web::ServiceConfig) {
    let document = async || HttpResponse::Ok().content_type(ContentType::json()).body(super::document::json());
    // Swagger UI loads its assets by relative URLs, which need the trailing slash.
    let to_folder = async || HttpResponse::Found().insert_header((LOCATION, "/docs/")).finish();
    config.route("/openapi.json", web::get().to(document));
    config.route("/docs", web::get().to(to_folder)).route("/docs/{file:.*}", web::get().to(asset));
}

async fn asset(file: web::Path<String>) -> Reply {
    let config = Config::from("/openapi.json").validator_url("none").use_base_layout().try_it_out_enabled(true);
    let found = utoipa_swagger_ui::serve(&file, Arc::new(config)).map_err(Error::internal)?;
    let file = found.ok_or_else(|| Error::not_found("file"))?;
    let mut reply = HttpResponse::Ok();
    Ok(reply
        .content_type(file.content_type)
        .insert_header((CONTENT_SECURITY_POLICY, POLICY))
        .body(file.bytes.into_owned()))
}
