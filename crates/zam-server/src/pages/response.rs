//! Renders a page, or the error that stopped it, as an HTML response with the storefront's security headers.

use actix_web::HttpResponse;
use actix_web::http::header::{
    ACCEPT, CACHE_CONTROL, CONTENT_SECURITY_POLICY, ContentType, REFERRER_POLICY, WWW_AUTHENTICATE,
};
use actix_web::http::{Method, StatusCode};
use askama::Template;
use zam_market::Error;
use zam_wire::MarketInfo;

use super::assets::POLICY;
use super::site::Site;
use crate::http::{Reply, RequestContext};

const BAD_REQUEST: &str = "That request cannot be served";

#[derive(Template)]
#[template(path = "problem.html")]
struct ProblemPage {
    site: Site,
    info: MarketInfo,
    heading: &'static str,
    message: String,
    /// Where an app that sent the browser here is told of the problem.
    app_url: Option<String>,
}

/// Its script asks for the page again, with the key that the visitor has signed in with.
#[derive(Template)]
#[template(path = "members.html")]
struct MembersPage {
    site: Site,
    info: MarketInfo,
}

/// A 400, 401 or 404 is rendered as a page. Any other error is returned as the API's JSON, with a request id for the log.
pub(super) fn respond(context: &RequestContext, page: Result<impl Template, Error>) -> Reply {
    let problem = |heading, error: Error| problem_page(context, heading, error.message).render();
    let (status, html) = match page {
        Ok(page) => (StatusCode::OK, page.render()),
        Err(error) if error.code.status() == 404 => (StatusCode::NOT_FOUND, problem("Not on the market", error)),
        Err(error) if error.code.status() == 400 => (StatusCode::BAD_REQUEST, problem(BAD_REQUEST, error)),
        Err(error) if error.code.status() == 401 => {
            (StatusCode::UNAUTHORIZED, MembersPage { site: Site::of(context), info: context.market().info() }.render())
        }
        Err(error) => return Err(error.into()),
    };
    html_reply(context, status, html)
}

/// Whether a person has opened this address in a browser. The API's own paths always answer in JSON.
pub(crate) fn wants_page(context: &RequestContext) -> bool {
    let request = context.request();
    let accepted = request.headers().get(ACCEPT).and_then(|types| types.to_str().ok()).unwrap_or_default();
    request.method() == Method::GET && accepted.contains("text/html") && !request.path().starts_with("/v1/")
}

pub(crate) fn no_such_page(context: &RequestContext) -> Reply {
    let page = problem_page(context, "There is no such page", "Check its address for a typing error.".to_owned());
    html_reply(context, StatusCode::NOT_FOUND, page.render())
}

pub(crate) fn refusal(context: &RequestContext, message: String, app_url: String) -> Reply {
    let page = ProblemPage { app_url: Some(app_url), ..problem_page(context, BAD_REQUEST, message) };
    html_reply(context, StatusCode::BAD_REQUEST, page.render())
}

fn problem_page(context: &RequestContext, heading: &'static str, message: String) -> ProblemPage {
    ProblemPage { site: Site::of(context), info: context.market().info(), heading, message, app_url: None }
}

fn html_reply(context: &RequestContext, status: StatusCode, html: askama::Result<String>) -> Reply {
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
