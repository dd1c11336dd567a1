//! The REST routes, by subject. A route's doc comment is its text in the OpenAPI document.

mod admin;
mod callbacks;
mod deposits;
mod disputes;
mod keys;
mod listings;
mod marketplace;
mod orders;
mod origins;
mod payouts;
mod probes;
mod providers;
mod seller_tools;
mod sources;
mod statements;
mod wallets;
mod webhooks;

use utoipa_actix_web::service_config::ServiceConfig;

/// Routes are tried in order, so the busiest come first.
pub(crate) fn all(config: &mut ServiceConfig<'_>) {
    for subject in [
        orders::routes,
        callbacks::routes,
        wallets::routes,
        marketplace::routes,
        providers::routes,
        seller_tools::routes,
        listings::routes,
        sources::routes,
        keys::routes,
        webhooks::routes,
        origins::routes,
        disputes::routes,
        statements::routes,
        deposits::routes,
        payouts::routes,
        admin::routes,
        probes::routes,
    ] {
        subject(config);
    }
}
