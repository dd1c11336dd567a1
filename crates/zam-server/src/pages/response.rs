//! Renders a page, or the error that stopped it, as an HTML response with the storefront's security headers.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, ContentType, REFERRER_POLICY, WWW_AUTHENTICATE};
use askama::Template;
use zam_market::Error;
use zam_wire::MarketInfo;

use crate::http::{Reply, RequestContext};

pub(super) const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    worker-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

#[derive(Template)]
#[template(path = "problem.html")]
struct ProblemPage {
    info: MarketInfo,
    heading: &'static str,
    message: String,
}

/// Its script asks for the page again, with the key that the visitor has signed in with.
#[derive(Template)]
#[template(path = "members.html")]
struct MembersPage {
    info: MarketInfo,
}

/// A 400, 401 or 404 is rendered as a page. Any other error is returned as the API's JSON, with a request id for the log.
pub(super) fn respond(context: &RequestContext, page: Result<impl Template, Error>) -> Reply {
    let problem =
        |heading, error: Error| ProblemPage { info: context.market().info(), heading, message: error.message }.render();
    let (status, html) = match page {
        Ok(page) => (StatusCode::OK, page.render()),
        Err(error) if error.code.status() == 404 => (StatusCode::NOT_FOUND, problem("Not on the market", error)),
        Err(error) if error.code.status() == 400 => {
            (StatusCode::BAD_REQUEST, problem("That request cannot be served", error))
        }
        Err(error) if error.code.status() == 401 => {
            (StatusCode::UNAUTHORIZED, MembersPage { info: context.market().info() }.render())
        }
        Err(error) => return Err(error.into()),
    };
    let mut reply = HttpResponse::build(status);
    if status == StatusCode::UNAUTHORIZED {
        reply.insert_header((WWW_AUTHENTICATE, "Bearer"));
    }
    // A shared cache must not give a member's page to a stranger.
    if context.credential().is_some() {
        reply.insert_header((CACHE_CONTROL, "no-store"));
    }
    reply.content_type(ContentType::html()).insert_header((CONTENT_SECURITY_POLICY, POLICY));
    Ok(reply.insert_header((REFERRER_POLICY, "no-referrer")).body(html.map_err(Error::internal)?))
}
