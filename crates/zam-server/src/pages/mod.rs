//! The storefront. Its public pages are rendered from the same use cases as the API; all that needs a key happens in
//! the browser, through the API itself.

mod assets;
mod chart;
mod figures;
mod listing;
mod market;
mod schema_table;
mod snippets;

use actix_web::http::StatusCode;
use actix_web::http::header::{CONTENT_SECURITY_POLICY, ContentType, REFERRER_POLICY};
use actix_web::{HttpResponse, web};
use askama::Template;
use zam_market::Error;
use zam_wire::MarketInfo;

use crate::http::{Call, Reply};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    worker-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub(crate) fn serve(config: &mut web::ServiceConfig) {
    config.route("/", web::get().to(market::page)).route("/listings/{id}", web::get().to(listing::page));
    config.route("/account", web::get().to(account)).route("/assets/{file:.+}", web::get().to(assets::file));
}

#[derive(Template)]
#[template(path = "account.html")]
struct AccountPage {
    info: MarketInfo,
}

#[derive(Template)]
#[template(path = "problem.html")]
struct ProblemPage {
    info: MarketInfo,
    heading: &'static str,
    message: String,
}

async fn account(call: Call) -> Reply {
    respond(&call, Ok(AccountPage { info: call.market().info() }))
}

/// A visitor's own mistake gets a page. Any other error is the API's, with its log line and request id.
fn respond(call: &Call, page: Result<impl Template, Error>) -> Reply {
    let problem =
        |heading, error: Error| ProblemPage { info: call.market().info(), heading, message: error.message }.render();
    let (status, html) = match page {
        Ok(page) => (StatusCode::OK, page.render()),
        Err(error) if error.code.status() == 404 => (StatusCode::NOT_FOUND, problem("Not on the market", error)),
        Err(error) if error.code.status() == 400 => {
            (StatusCode::BAD_REQUEST, problem("That search cannot be made", error))
        }
        Err(error) => return Err(error.into()),
    };
    let mut reply = HttpResponse::build(status);
    reply.content_type(ContentType::html()).insert_header((CONTENT_SECURITY_POLICY, POLICY));
    Ok(reply.insert_header((REFERRER_POLICY, "no-referrer")).body(html.map_err(Error::internal)?))
}
