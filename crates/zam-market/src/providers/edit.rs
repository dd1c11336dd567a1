//! Applies what a seller sent to a record. Creating is editing a blank one, so both keep the same rules.

use zam_core::{Millicents, ProviderState, limits};
use zam_wire::{InvocationLimit, Patch, ProviderInput};

use super::{Credentials, Record, contract, metering, price};
use crate::vault::Vault;
use crate::{Error, Market, Result};

impl Market {
    /// The record with these fields changed, and its new schemas vetted. Its state is left to the caller.
    pub(super) async fn edited(&self, before: &Record, input: ProviderInput) -> Result<Record> {
        let record = before.with_changes(input, &self.vault)?;
        let largest = |record: &Record| record.contract.as_ref()?.max_result_bytes;
        let most = self.rules.max_result_bytes;
        if largest(&record) != largest(before) && largest(&record) > i64::try_from(most).ok() {
            return Err(Error::invalid(
                "/runContract/maxResultBytes",
                format!("this marketplace allows at most {most}"),
            ));
        }
        self.vet_new_schemas(before, &record).await.map(|()| record)
    }
}

impl Record {
    /// The caller must vet the schemas.
    pub fn with_changes(&self, input: ProviderInput, vault: &Vault) -> Result<Self> {
        let mut record = self.clone();
        let row = &mut record.row;
        if let Some(title) = input.title.change() {
            row.title = read_text("/title", title, limits::TITLE_CHARS)?.unwrap_or_default();
        }
        if row.title.is_empty() {
            return Err(Error::invalid("/title", "this field is required"));
        }
        if let Some(description) = input.description.change() {
            row.description = read_text("/description", description, limits::DESCRIPTION_CHARS)?;
        }
        if let Some(category) = input.category.change() {
            row.category = read_text("/category", category, limits::LABEL_CHARS)?;
        }
        if let Some(given) = input.tags.change() {
            row.tags = serde_json::to_string(&read_tags(given.unwrap_or_default())?)?;
        }
        if let Some(given) = input.example_queries.change() {
            let queries = read_list(
                "exampleQueries",
                given.unwrap_or_default(),
                limits::EXAMPLE_QUERIES,
                limits::EXAMPLE_QUERY_CHARS,
            )?;
            row.example_queries = serde_json::to_string(&queries)?;
        }
        if let Some(given) = input.price.change() {
            row.price_millicents = given.map_or(Ok(Millicents::ZERO), |given| price::read("/price", given))?;
        }
        if let Some(given) = input.metering.change() {
            row.metering = given.map(metering::read).transpose()?;
        }
        if let Some(limit) = input.invocation_limit.change() {
            (row.limit_calls, row.limit_period_seconds) = read_limit("invocationLimit", limit)?;
        }
        if let Some(limit) = input.buyer_limit.change() {
            (record.controls.buyer_limit_calls, record.controls.buyer_limit_seconds) = read_limit("buyerLimit", limit)?;
        }
        if let Some(strict) = input.strict_output.change() {
            row.strict_output = strict.unwrap_or_default();
        }
        if matches!(row.state, ProviderState::Draft | ProviderState::PendingReview) {
            row.start_paused = input.start_paused.unwrap_or(row.start_paused);
        }
        match input.run_contract {
            Patch::Keep => {}
            Patch::Clear => record.contract = None,
            Patch::Set(changes) => record.contract = Some(contract::merged(self, changes)?),
        }

        // Credentials for one origin must never travel to another.
        let origin = |record: &Record| record.endpoint().map(|url| url.map(|url| url.origin()));
        let moved = self.contract.is_some() && origin(self)? != origin(&record)?;
        if moved || !input.upstream_headers.is_keep() || !input.upstream_query.is_keep() {
            let kept = if moved { Credentials::default() } else { self.credentials(vault)? };
            kept.changed(input.upstream_headers, input.upstream_query)?.store_in(&mut record.row, vault)?;
        }
        record.check_contract()?;
        Ok(record)
    }
}

/// Trimmed, with blank text as none.
pub(crate) fn read_text(path: &str, given: Option<String>, max_chars: usize) -> Result<Option<String>> {
    let trimmed = given.as_deref().map(str::trim).filter(|text| !text.is_empty());
    if trimmed.is_some_and(|text| text.chars().count() > max_chars) {
        return Err(Error::invalid(path, format!("shorten this to {max_chars} characters")));
    }
    Ok(trimmed.map(str::to_owned))
}

pub(crate) fn read_tags(given: Vec<String>) -> Result<Vec<String>> {
    read_list("tags", given, limits::TAGS, limits::LABEL_CHARS)
}

/// Trimmed, and without blanks or repeats.
fn read_list(field: &str, given: Vec<String>, max_items: usize, max_chars: usize) -> Result<Vec<String>> {
    if given.len() > max_items {
        return Err(Error::invalid(&format!("/{field}"), format!("give at most {max_items} {field}")));
    }
    let mut items = Vec::new();
    for (index, item) in given.into_iter().enumerate() {
        let item = read_text(&format!("/{field}/{index}"), Some(item), max_chars)?;
        items.extend(item.filter(|item| !items.contains(item)));
    }
    Ok(items)
}

/// Its calls and its seconds.
fn read_limit(field: &str, given: Option<InvocationLimit>) -> Result<(Option<i64>, Option<i64>)> {
    let Some(InvocationLimit { calls, period_seconds }) = given else { return Ok((None, None)) };
    let positive = |name: &str, number: u32| match number {
        0 => Err(Error::invalid(&format!("/{field}/{name}"), "expected at least 1")),
        _ => Ok(Some(i64::from(number))),
    };
    Ok((positive("calls", calls)?, positive("periodSeconds", period_seconds)?))
}
