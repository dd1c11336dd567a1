//! The storefront. Its public pages are rendered from the same use cases as the API; all that needs a key happens in
//! the browser, through the API itself.

mod assets;
mod chart;
mod consent;
mod figures;
mod listing;
mod market;
mod response;
mod schema_table;
mod snippets;

use actix_web::web;
use askama::Template;
use zam_wire::MarketInfo;

pub(crate) use self::consent::consent;
use self::response::respond;
use crate::http::{Reply, RequestContext};

pub(crate) fn serve(config: &mut web::ServiceConfig) {
    config.route("/", web::get().to(market::page)).route("/listings/{id}", web::get().to(listing::page));
    config.route("/account", web::get().to(account)).route("/assets/{file:.+}", web::get().to(assets::file));
}

#[derive(Template)]
#[template(path = "account.html")]
struct AccountPage {
    info: MarketInfo,
}

async fn account(context: RequestContext) -> Reply {
    respond(&context, Ok(AccountPage { info: context.market().info() }))
}
