//! How sources, their listings and their previews are shown.

use zam_wire::{OperationPreview, Source, SourceListing};

use crate::cli::commands::format::price;
use crate::cli::terminal::table::{Field, joined, or_empty, time, yes_or_no};

pub const SOURCE: &[Field<Source>] = &[
    ("Title", |source| source.title.clone()),
    ("Id", |source| source.id.to_string()),
    ("Kind", |source| source.kind.to_string()),
    ("URL", |source| or_empty(source.url.as_ref())),
    ("Server", |source| or_empty(source.server_url.as_ref())),
    ("Price", |source| or_empty(source.price.as_ref().map(|given| price(given.amount_cents.0)))),
    ("Prices", |source| {
        source.prices.iter().map(|(id, given)| format!("{id}: {}\n", price(given.amount_cents.0))).collect()
    }),
    ("Category", |source| or_empty(source.category.as_ref())),
    ("Tags", |source| joined(&source.tags, ", ")),
    ("Headers", |source| joined(&source.upstream_header_names, ", ")),
    ("Query", |source| joined(&source.upstream_query_names, ", ")),
    ("Sent only to", |source| or_empty(source.credential_origin.as_ref())),
    ("Signing secret", |source| yes_or_no(source.has_signing_secret)),
    ("Synced", synced),
];

pub const SOURCES: &[Field<Source>] = &[
    ("SOURCE", |source| source.id.to_string()),
    ("KIND", |source| source.kind.to_string()),
    ("TITLE", |source| source.title.clone()),
    ("LISTINGS", |source| source.listing_count.to_string()),
    ("SYNCED", synced),
];

/// The first column is left out where nothing was done.
pub const SOURCE_LISTINGS: &[Field<SourceListing>] = &[
    ("ACTION", |listing| listing.action.to_string()),
    ("OPERATION", |listing| listing.operation_id.clone()),
    ("LISTING", |listing| or_empty(listing.zid.as_ref())),
    ("STATE", |listing| or_empty(listing.provider_state)),
    ("TITLE", |listing| or_empty(listing.title.as_ref())),
];

/// Each operation with its number.
pub const OPERATIONS: &[Field<(usize, OperationPreview)>] = &[
    ("#", |(number, _)| number.to_string()),
    ("OPERATION", |(_, operation)| operation.operation_id.clone()),
    ("CALL", |(_, operation)| or_empty(call(operation))),
    ("TITLE", |(_, operation)| {
        or_empty(operation.provider.as_ref().and_then(|provider| provider.title.clone().change()?))
    }),
];

fn call(operation: &OperationPreview) -> Option<String> {
    let contract = operation.provider.as_ref()?.run_contract.clone().change()??;
    let (method, endpoint) = (contract.method.change()??, contract.endpoint_path.change()??);
    Some(format!("{method} /{}", endpoint.splitn(4, '/').nth(3)?))
}

fn synced(source: &Source) -> String {
    source.synced_at.map_or_else(|| "not finished".to_owned(), time)
}
