//! The page on which a wallet's owner lets an app buy, and sets its limits.

use askama::Template;
use zam_core::Scope;
use zam_market::Error;
use zam_market::oauth::{AuthorizationRequest, is_loopback};
use zam_wire::MarketInfo;

use super::response::respond;
use super::site::Site;
use crate::http::{Reply, RequestContext};

#[derive(Template)]
#[template(path = "consent.html")]
struct ConsentPage {
    site: Site,
    info: MarketInfo,
    request: AuthorizationRequest,
    /// Anyone can claim any name, so this is what the owner must judge by.
    destination: String,
    is_on_this_device: bool,
    further_scopes: Vec<(Scope, &'static str)>,
}

pub(crate) fn consent(context: &RequestContext, request: Result<AuthorizationRequest, Error>) -> Reply {
    let page = |request: AuthorizationRequest| {
        let (url, is_web) = (&request.redirect, matches!(request.redirect.scheme(), "http" | "https"));
        let host = url.host_str().unwrap_or_default();
        ConsentPage {
            site: Site::of(context),
            info: context.market().info(),
            destination: if is_web { host.to_owned() } else { format!("{}://{host}", url.scheme()) },
            is_on_this_device: !is_web || is_loopback(url),
            further_scopes: request.further_scopes.iter().map(|scope| (*scope, describe(*scope))).collect(),
            request,
        }
    };
    respond(context, request.map(page))
}

fn describe(scope: Scope) -> &'static str {
    match scope {
        Scope::WalletRead => "See the wallet's balance",
        Scope::ListingCreate => "Publish listings in your name",
        _ => "Submit endpoints and whole APIs for sale in your name",
    }
}
