//! OAuth's endpoints. They follow its RFCs, and not the API's conventions, so the OpenAPI document leaves them out.

mod authorize;
mod metadata;
mod tokens;

use actix_web::web::{ServiceConfig, get, post};
use zam_market::Rules;

pub(crate) use self::metadata::challenge;

pub(crate) fn serve(config: &mut ServiceConfig, rules: &Rules) {
    if !rules.oauth {
        return;
    }
    config.route("/.well-known/oauth-protected-resource{path:.*}", get().to(metadata::protected_resource));
    config.route("/.well-known/oauth-authorization-server{path:.*}", get().to(metadata::authorization_server));
    config.route("/oauth/authorize", get().to(authorize::ask)).route("/oauth/authorize", post().to(authorize::consent));
    config.route("/oauth/register", post().to(tokens::register));
    config.route("/oauth/token", post().to(tokens::exchange)).route("/oauth/revoke", post().to(tokens::revoke));
}
