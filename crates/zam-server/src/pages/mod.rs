//! The storefront. Its public pages are rendered from the same use cases as the API; all that needs a key happens in
//! the browser, through the API itself.

mod asset_files;
mod assets;
mod chart;
mod consent;
mod figures;
mod listing;
mod market;
mod response;
mod schema_shape;
mod schema_table;
mod site;
mod snippets;

use actix_web::web;
use askama::Template;
use zam_wire::MarketInfo;

pub(crate) use self::consent::consent;
use self::response::respond;
pub(crate) use self::response::{no_such_page, refusal, wants_page};
pub(crate) use self::site::Site;
use crate::http::{Reply, RequestContext};

pub(crate) fn serve(config: &mut web::ServiceConfig) {
    config.route("/", web::get().to(market::page)).route("/listings/{id}", web::get().to(listing::page));
    config.route("/account", web::get().to(async |context| dashboard(&context, "Account", "account.js")));
    config.route("/admin", web::get().to(async |context| dashboard(&context, "Operator", "admin.js")));
    config.route("/assets/{file:.+}", web::get().to(assets::file));
}

/// A page that its script draws.
#[derive(Template)]
#[template(path = "dashboard.html")]
struct DashboardPage {
    site: Site,
    info: MarketInfo,
    heading: &'static str,
    script: &'static str,
}

fn dashboard(context: &RequestContext, heading: &'static str, script: &'static str) -> Reply {
    respond(context, Ok(DashboardPage { site: Site::of(context), info: context.market().info(), heading, script }))
}
