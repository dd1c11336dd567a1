//! How a seller's providers, listings, test calls and sales are shown.

use zam_wire::{InvocationLimit, Listing, Provider, Sale, TestCall};

use crate::cli::commands::format::{delivery, dispute, erasure, json, listed_price, meters, payment, usage};
use crate::cli::commands::result::describe;
use crate::cli::terminal::table::{Field, joined, or_empty, time, yes_or_no};

/// Lists the fields that `Provider` and `Listing` share. The arguments are the fields in which they differ.
macro_rules! record_fields {
    ($($own:expr),+ $(,)?) => {
        &[
            ("Title", |record| record.title.clone()),
            ("Id", |record| record.id.to_string()),
            $($own,)+
            ("Rejected", |record| or_empty(record.review_rejection_reason.as_ref())),
            ("Suspended", |record| or_empty(record.suspended_reason.as_ref())),
            ("Price", |record| listed_price(record.price_millicents, record.metering.as_ref())),
            ("Meters", |record| meters(record.metering.as_ref())),
            ("Delivery", |record| or_empty(record.run_contract.as_ref().map(|run| delivery(run.delivery, run.timeout_seconds, run.cancellable, run.max_result_bytes)))),
            ("Description", |record| or_empty(record.description.as_ref())),
            ("Category", |record| or_empty(record.category.as_ref())),
            ("Tags", |record| joined(&record.tags, ", ")),
            ("Example queries", |record| joined(&record.example_queries, "\n")),
            ("Endpoint", |record| or_empty(record.run_contract.as_ref().map(|run| format!("{} {}", run.method, run.endpoint_path)))),
            ("Headers", |record| joined(&record.upstream_header_names, ", ")),
            ("Query", |record| joined(&record.upstream_query_names, ", ")),
            ("MCP tool", |record| or_empty(record.run_contract.as_ref().and_then(|run| run.mcp_tool.as_ref()))),
            ("Source", |record| or_empty(record.source_id)),
            ("Operation", |record| or_empty(record.operation_id.as_ref())),
            ("Signing secret", |record| yes_or_no(record.has_signing_secret)),
            ("Strict output", |record| yes_or_no(record.strict_output)),
            ("Limit", |record| limit(record.invocation_limit)),
            ("Limit for a buyer", |record| limit(record.buyer_limit)),
            ("Origin verified", |record| yes_or_no(record.origin_verified)),
            ("Health endpoint", |record| or_empty(record.run_contract.as_ref().and_then(|run| run.health_endpoint.as_ref()))),
            ("Health", |record| format!("{}\n{}", record.health.status, or_empty(record.health.reason.as_ref()))),
            ("Input schema", |record| json(record.run_contract.as_ref().and_then(|run| run.input_schema.as_ref()))),
            ("Output schema", |record| json(record.run_contract.as_ref().and_then(|run| run.output_schema.as_ref()))),
            ("Review", |record| {
                record.review_checks.iter().map(|check| format!("{} {}: {}\n", check.name, check.status, check.message)).collect()
            }),
        ]
    };
}

pub const PROVIDER: &[Field<Provider>] =
    record_fields![("ZID", |provider| or_empty(provider.zid.as_ref())), ("State", provider_state)];

pub const LISTING: &[Field<Listing>] =
    record_fields![("ZID", |listing| listing.zid.to_string()), ("State", |listing| listing.listing_state.to_string())];

pub const PROVIDERS: &[Field<Provider>] = &[
    ("PROVIDER", |provider| provider.id.to_string()),
    ("LISTING", |provider| or_empty(provider.zid.as_ref())),
    ("TITLE", |provider| provider.title.clone()),
    ("STATE", provider_state),
    ("PRICE", |provider| listed_price(provider.price_millicents, provider.metering.as_ref())),
    ("HEALTH", |provider| provider.health.status.to_string()),
];

pub const LISTINGS: &[Field<Listing>] = &[
    ("LISTING", |listing| listing.zid.to_string()),
    ("TITLE", |listing| listing.title.clone()),
    ("STATE", |listing| listing.listing_state.to_string()),
    ("PRICE", |listing| listed_price(listing.price_millicents, listing.metering.as_ref())),
    ("UPDATED", |listing| time(listing.updated_at)),
];

pub const TEST_CALL: &[Field<TestCall>] = &[
    ("Passed", |call| yes_or_no(call.ok)),
    ("Signed", |call| yes_or_no(call.signed)),
    ("Status", |call| or_empty(call.status)),
    ("Time", |call| format!("{} ms", call.duration_ms)),
    ("Content type", |call| or_empty(call.content_type.as_ref())),
    ("Cause", |call| or_empty(call.failure_detail.as_ref())),
    ("Schema findings", |call| {
        call.findings.iter().map(|found| format!("{} {}\n", found.path, found.message)).collect()
    }),
    ("Usage", |call| usage(call.usage.as_ref())),
    ("Charge", |call| or_empty(call.charge_millicents)),
    ("Warnings", |call| joined(&call.warnings, "\n")),
    ("Reply", |call| describe(call.body.as_ref(), call.result_encoding)),
];

pub const SALES: &[Field<Sale>] = &[
    ("ORDER", |sale| sale.order.id.to_string()),
    ("STATE", |sale| sale.order.order_state.to_string()),
    ("PAYMENT", |sale| payment(&sale.order)),
    ("CREATED", |sale| time(sale.order.created_at)),
    ("DISPUTE", |sale| or_empty(sale.order.dispute.as_ref().map(|dispute| dispute.status))),
    ("CAUSE", |sale| or_empty(sale.failure_detail.as_ref())),
];

pub const SALE: &[Field<Sale>] = &[
    ("Order", |sale| sale.order.id.to_string()),
    ("State", |sale| sale.order.order_state.to_string()),
    ("Buyer", |sale| sale.order.user_id.to_string()),
    ("Payment", |sale| payment(&sale.order)),
    ("Usage", |sale| usage(sale.order.usage.as_ref())),
    ("Fee", |sale| sale.fee_millicents.to_string()),
    ("Created", |sale| time(sale.order.created_at)),
    ("Cause", |sale| or_empty(sale.failure_detail.as_ref())),
    ("Dispute", |sale| dispute(&sale.order)),
    ("Erased", |sale| erasure(&sale.order)),
    ("Error reply", |sale| or_empty(sale.order.upstream.as_ref().and_then(|upstream| upstream.body.as_ref()))),
    ("Request", |sale| json(sale.order.request_body.as_ref())),
    ("Result", |sale| describe(sale.order.result.as_ref(), sale.order.result_encoding)),
];

fn limit(limit: Option<InvocationLimit>) -> String {
    or_empty(limit.map(|limit| format!("{} calls in {} s", limit.calls, limit.period_seconds)))
}

fn provider_state(provider: &Provider) -> String {
    let remark = match provider.review_rejection_reason {
        Some(_) => " (rejected)",
        None if provider.awaiting_approval => " (awaiting approval)",
        None => "",
    };
    format!("{}{remark}", provider.provider_state)
}
