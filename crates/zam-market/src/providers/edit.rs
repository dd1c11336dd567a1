//! Applies what a seller sent to a record. Creating is editing a blank one, so both keep the same rules.

use zam_core::{Millicents, ProviderState, limits};
use zam_wire::{InvocationLimit, Patch, ProviderInput};

use super::{Record, headers, price};
use crate::{Error, Market, Result};

impl Market {
    /// The record with these fields changed. Its state is left to the caller.
    pub(super) async fn edited(&self, before: &Record, input: ProviderInput) -> Result<Record> {
        let mut record = before.clone();
        let row = &mut record.row;
        if let Some(title) = input.title.change() {
            row.title = text("/title", title, limits::TITLE_CHARS)?.unwrap_or_default();
        }
        if row.title.is_empty() {
            return Err(Error::invalid("/title", "this field is required"));
        }
        if let Some(description) = input.description.change() {
            row.description = text("/description", description, limits::DESCRIPTION_CHARS)?;
        }
        if let Some(category) = input.category.change() {
            row.category = text("/category", category, limits::LABEL_CHARS)?;
        }
        if let Some(given) = input.tags.change() {
            row.tags = serde_json::to_string(&tags(given.unwrap_or_default())?)?;
        }
        if let Some(given) = input.price.change() {
            row.price_millicents = given.map_or(Ok(Millicents::ZERO), price::read)?;
        }
        if let Some(limit) = input.invocation_limit.change() {
            (row.limit_calls, row.limit_period_seconds) = limit.map(invocation_limit).transpose()?.unzip();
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
            Patch::Set(changes) => record.contract = Some(self.edited_contract(before, changes).await?),
        }

        // Credentials for one origin must never travel to another.
        let origin = |record: &Record| record.endpoint().map(|url| url.map(|url| url.origin()));
        let moved = before.contract.is_some() && origin(before)? != origin(&record)?;
        if let Some(given) = input.upstream_headers.change().or(moved.then_some(None)) {
            headers::set(&mut record.row, given.unwrap_or_default(), &self.vault)?;
        }
        Ok(record)
    }
}

/// Trimmed, with blank text as none.
fn text(path: &str, given: Option<String>, max_chars: usize) -> Result<Option<String>> {
    let trimmed = given.as_deref().map(str::trim).filter(|text| !text.is_empty());
    if trimmed.is_some_and(|text| text.chars().count() > max_chars) {
        return Err(Error::invalid(path, format!("shorten this to {max_chars} characters")));
    }
    Ok(trimmed.map(str::to_owned))
}

fn tags(given: Vec<String>) -> Result<Vec<String>> {
    if given.len() > limits::TAGS {
        return Err(Error::invalid("/tags", format!("give at most {} tags", limits::TAGS)));
    }
    let mut tags = Vec::new();
    for (index, tag) in given.into_iter().enumerate() {
        let tag = text(&format!("/tags/{index}"), Some(tag), limits::LABEL_CHARS)?;
        tags.extend(tag.filter(|tag| !tags.contains(tag)));
    }
    Ok(tags)
}

fn invocation_limit(InvocationLimit { calls, period_seconds }: InvocationLimit) -> Result<(i64, i64)> {
    let positive = |name: &str, number: u32| match number {
        0 => Err(Error::invalid(&format!("/invocationLimit/{name}"), "expected at least 1")),
        _ => Ok(i64::from(number)),
    };
    Ok((positive("calls", calls)?, positive("periodSeconds", period_seconds)?))
}
