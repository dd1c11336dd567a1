//! Serves the document, and a page that shows it with Swagger UI, from assets inside the binary.

use std::sync::Arc;

use actix_web::http::header::{CONTENT_SECURITY_POLICY, ContentType, LOCATION};
use actix_web::{HttpResponse, web};
use askama::Template;
use serde_json::json;
use utoipa_swagger_ui::Config;
use zam_market::Error;
use zam_wire::MarketInfo;

use crate::http::{Reply, RequestContext};
use crate::pages::{self, Site};

/// Allows nothing inline and no other host. Swagger UI's stylesheet has its icons as `data:` URLs.
const POLICY: &str = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";
const SWAGGER_FILES: [&str; 2] = ["swagger-ui.css", "swagger-ui-bundle.js"];

#[derive(Template)]
#[template(path = "docs.html")]
struct DocsPage {
    site: Site,
    info: MarketInfo,
}

pub(crate) fn serve(config: &mut web::ServiceConfig) {
    config.route("/openapi.json", web::get().to(document));
    config.route("/docs", web::get().to(to_folder)).route("/docs/", web::get().to(page));
    config.route("/docs/{file}", web::get().to(swagger_file));
}

/// Under a path prefix, the document's one server is that prefix.
async fn document(context: RequestContext) -> HttpResponse {
    let (root, text) = (Site::of(&context).root, super::document::json());
    let mut reply = HttpResponse::Ok();
    reply.content_type(ContentType::json());
    if root.is_empty() {
        return reply.body(text);
    }
    reply.body(text.replacen(r#""url": "/""#, &format!(r#""url": {}"#, json!(root)), 1))
}

async fn to_folder(context: RequestContext) -> HttpResponse {
    HttpResponse::Found().insert_header((LOCATION, format!("{}/docs/", Site::of(&context).root))).finish()
}

async fn page(context: RequestContext) -> Reply {
    let html =
        DocsPage { site: Site::of(&context), info: context.market().info() }.render().map_err(Error::internal)?;
    Ok(HttpResponse::Ok().content_type(ContentType::html()).insert_header((CONTENT_SECURITY_POLICY, POLICY)).body(html))
}

async fn swagger_file(context: RequestContext, name: web::Path<String>) -> Reply {
    if !SWAGGER_FILES.contains(&name.as_str()) {
        return pages::no_such_page(&context);
    }
    let found = utoipa_swagger_ui::serve(&name, Arc::new(Config::default())).map_err(Error::internal)?;
    let file = found.ok_or_else(|| Error::not_found("file"))?;
    Ok(HttpResponse::Ok().content_type(file.content_type).body(file.bytes.into_owned()))
}
