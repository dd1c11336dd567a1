//! Describes the requests that the marketplace sends to webhook endpoints.

use serde_json::json;
use utoipa::openapi::path::{Operation, OperationBuilder};
use utoipa::openapi::request_body::RequestBodyBuilder;
use utoipa::openapi::{
    Content, HttpMethod, ObjectBuilder, PathItem, Paths, PathsBuilder, Ref, Required, Response, Type,
};
use zam_core::EventType::{self, *};

pub(super) fn webhooks() -> Paths {
    let add = |paths: PathsBuilder, event: &EventType| {
        paths.path(event.as_str(), PathItem::new(HttpMethod::Post, operation(*event)))
    };
    EventType::ALL.iter().fold(PathsBuilder::new(), add).build()
}

fn operation(event: EventType) -> Operation {
    let (data, summary) = match event {
        OrderCompleted => ("Order", "Your order has completed"),
        OrderFailed => ("Order", "Your order has failed, free of charge"),
        SaleCompleted => ("Sale", "You have sold a call"),
        SaleFailed => ("Sale", "An order to you has failed"),
        ProviderPublished => ("Provider", "Your provider has passed review, or is on sale again"),
        ProviderRejected => ("Provider", "Your provider has failed review"),
        ProviderHealthChanged => ("Provider", "Your provider's health has changed"),
        WalletCredited => ("LedgerEntry", "A deposit, a refund or a returned payment has reached your wallet"),
        OrderRefunded => ("Order", "Your order has been refunded"),
        SaleRefunded => ("Sale", "Your sale has been refunded"),
        DisputeOpened => ("Order", "Your order or sale is disputed"),
        DisputeResolved => ("Order", "The dispute of your order or sale has ended"),
        PayoutPaid => ("Payout", "Your payout has been paid"),
        PayoutFailed => ("Payout", "Your payout has failed, and its amount is back in your wallet"),
        DepositReversed => ("Deposit", "A refund or a chargeback has taken back some or all of your deposit"),
        _ => ("Webhook", "You have asked for a test"),
    };
    let text = |about: &str| ObjectBuilder::new().schema_type(Type::String).description(Some(about));
    let body = ObjectBuilder::new()
        .property("id", text("The same on every attempt.").examples([json!("019b5235-6f90-7499-85d6-cb4c5d6e7f89")]))
        .property("type", text("Also sent in the endpoint's `eventHeader`.").enum_values(Some([event.as_str()])))
        .property("timestamp", text("The time of this attempt.").examples([json!("2030-01-31T12:00:00.000Z")]))
        .property("data", Ref::from_schema_name(data));
    let body = ["id", "type", "timestamp", "data"].into_iter().fold(body, ObjectBuilder::required);
    let request =
        RequestBodyBuilder::new().required(Some(Required::True)).content("application/json", Content::new(Some(body)));
    OperationBuilder::new()
        .tag("Webhooks")
        .summary(Some(summary))
        .description(Some("Signed by the endpoint's scheme, and sent at least once. Drop repeats by `id`."))
        .request_body(Some(request.build()))
        .response("2XX", Response::new("Delivered. Any other answer, or none in 15 seconds, is tried again later."))
        .response("410", Response::new("Disables the endpoint."))
        .build()
}
