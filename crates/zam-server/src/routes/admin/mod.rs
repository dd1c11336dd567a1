//! The operator's routes.

mod access;
mod money;
mod oversight;
mod payments;
mod review;

use utoipa_actix_web::service_config::ServiceConfig;

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    for subject in [payments::routes, access::routes, review::routes, money::routes, oversight::routes] {
        subject(config);
    }
}
