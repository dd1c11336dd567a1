//! Webhooks. An event is committed with its cause as a delivery and a job, and is then sent at least once.

mod attempt;
mod basic_auth;
mod deliveries;
mod disable;
mod edit;
mod endpoints;
mod load;
mod outbox;
mod results;

pub(crate) use attempt::WebhookSender;
pub(crate) use deliveries::erase_replies;
pub(crate) use disable::disable_all;
pub(crate) use load::DeliveryLoader;
pub(crate) use outbox::Outbox;
pub(crate) use results::Results;
