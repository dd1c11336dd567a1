//! Brings one stored listing into line with its operation. A link keeps a digest of each field as the source last gave it,
//! so a field with another value was edited by hand, and stays.

use std::collections::BTreeMap;

use serde::Serialize;
use sha2::{Digest, Sha256};
use zam_core::{ProviderState, SyncAction};
use zam_store::{SourceLink, Tx};
use zam_wire::SourceListing;

use super::definition::Definition;
use super::listing::OTHER_ORIGIN;
use super::views::source_listing;
use crate::Result;
use crate::auth::Actor;
use crate::providers::{Credentials, Record, ensure_room};
use crate::vault::Vault;

const CREDENTIALS: &str = "credentials";

/// By the field's name.
type Digests = BTreeMap<String, String>;

macro_rules! synced_fields {
    (row: $($row:ident),+; controls: $($control:ident),+; contract: $($contract:ident),+) => {
        fn digests(record: &Record) -> Result<Digests> {
            let contract = record.contract.as_ref();
            Ok(Digests::from([
                $((stringify!($row).to_owned(), digest(&record.row.$row)?),)+
                $((stringify!($control).to_owned(), digest(&record.controls.$control)?),)+
                $((stringify!($contract).to_owned(), digest(&contract.map(|contract| &contract.$contract))?),)+
            ]))
        }

        fn copy_fields(to: &mut Record, from: &Record, is_copied: impl Fn(&str) -> bool) {
            $(if is_copied(stringify!($row)) {
                to.row.$row.clone_from(&from.row.$row);
            })+
            $(if is_copied(stringify!($control)) {
                to.controls.$control = from.controls.$control;
            })+
            if let (Some(to), Some(from)) = (&mut to.contract, &from.contract) {
                $(if is_copied(stringify!($contract)) {
                    to.$contract.clone_from(&from.$contract);
                })+
            }
        }
    };
}

synced_fields! {
    row: title, description, category, tags, price_millicents, limit_calls, limit_period_seconds, strict_output, metering,
        example_queries;
    controls: buyer_limit_calls, buyer_limit_seconds;
    contract: method, endpoint, health_endpoint, input_schema, output_schema, request_example, response_example,
        parameters, body_from, body_encoding, form_fields, fixed_input, content_type, mcp_tool, reserved_paths, delivery,
        timeout_seconds, poll, cancellable, max_result_bytes
}

fn digest(value: &impl Serialize) -> Result<String> {
    Ok(hex::encode(Sha256::digest(serde_json::to_vec(value)?)).split_off(40))
}

/// Whether the URLs of `wanted` differ from those that the source last gave.
pub(super) fn has_new_urls(wanted: &Record, link: &SourceLink) -> Result<bool> {
    let (last, new): (Digests, _) = (serde_json::from_str(&link.digests)?, digests(wanted)?);
    Ok(["endpoint", "health_endpoint"].into_iter().any(|field| last.get(field) != new.get(field)))
}

/// What the source says about an operation now.
pub(super) enum Wanted {
    /// The reviewed record, and why it starts paused if it is new.
    Listing(Box<Record>, Option<&'static str>),
    Skipped(String),
    Withdrawn(&'static str),
}

pub(super) struct Merger<'a> {
    pub source: &'a Definition,
    pub vault: &'a Vault,
    pub actor: &'a Actor,
}

impl Merger<'_> {
    pub fn merge(&self, tx: &mut Tx<'_>, operation_id: String, wanted: Wanted) -> Result<SourceListing> {
        let stored =
            tx.operation_listing(self.source.row.id, &operation_id)?.map(|id| Record::by_id(tx, id)).transpose()?;
        let skipped =
            |reason: String| Ok(source_listing(operation_id.clone(), None, SyncAction::Skipped, Some(reason)));
        match (stored.and_then(|record| Some((record.source.clone()?, record))), wanted) {
            (Some((link, record)), wanted) => self.update(tx, &record, link, wanted),
            (None, Wanted::Listing(record, pause)) => match ensure_room(tx.count_providers(self.actor.wallet.id)?) {
                Ok(()) => self.create(tx, operation_id, *record, pause),
                Err(full) => skipped(full.message),
            },
            (None, Wanted::Skipped(reason)) => skipped(reason),
            (None, Wanted::Withdrawn(reason)) => skipped(reason.to_owned()),
        }
    }

    fn create(
        &self,
        tx: &mut Tx<'_>,
        operation_id: String,
        mut record: Record,
        pause: Option<&str>,
    ) -> Result<SourceListing> {
        let mut given = digests(&record)?;
        let credentials = record.credentials(self.vault)?;
        given.insert(CREDENTIALS.to_owned(), self.keyed_digest(&credentials)?);
        let link = SourceLink {
            provider_id: record.row.id,
            source_id: self.source.row.id,
            operation_id,
            withdrawn: false,
            digests: serde_json::to_string(&given)?,
        };
        self.source.secrets.signing.store_in(&mut record.row, self.vault)?;
        record.row.start_paused |= pause.is_some();
        record.source = Some(link.clone());
        record.go_live();
        record.submit(tx, None, &self.actor.wallet, self.actor.policy, self.actor.now)?;
        tx.replace_source_link(&link)?;
        let reason = pause.or(self.note_on_credentials(&record));
        Ok(source_listing(link.operation_id, Some(&record.row), SyncAction::Created, reason.map(str::to_owned)))
    }

    fn update(&self, tx: &mut Tx<'_>, before: &Record, old_link: SourceLink, wanted: Wanted) -> Result<SourceListing> {
        let report = |record: &Record, action, reason| {
            Ok(source_listing(old_link.operation_id.clone(), Some(&record.row), action, reason))
        };
        if before.row.state == ProviderState::Archived {
            return report(before, SyncAction::Skipped, Some("Its listing was archived, which is final.".to_owned()));
        }
        let (mut after, mut link) = (before.clone(), old_link.clone());
        let mut last: Digests = serde_json::from_str(&link.digests)?;
        let (action, mut reason) = match wanted {
            Wanted::Listing(wanted, _) => match self.with_fields(before, &wanted, &mut last) {
                Ok((merged, kept)) => {
                    after = merged;
                    if std::mem::take(&mut link.withdrawn) && after.row.state == ProviderState::Paused {
                        (
                            Some(SyncAction::Updated),
                            Some("It is back, and stays paused until you resume it.".to_owned()),
                        )
                    } else {
                        (
                            None,
                            (!kept.is_empty()).then(|| {
                                format!("The source has changed what you edited by hand, and yours stays: {kept}.")
                            }),
                        )
                    }
                }
                Err(error) => (
                    Some(SyncAction::Skipped),
                    Some(format!("Its changes do not go with those made by hand. {}", error.message)),
                ),
            },
            Wanted::Skipped(reason) => (Some(SyncAction::Skipped), Some(reason)),
            // It is paused only once, so that the seller can choose to go on selling it.
            Wanted::Withdrawn(reason) if link.withdrawn => (None, Some(reason.to_owned())),
            Wanted::Withdrawn(reason) => {
                link.withdrawn = true;
                after.pause();
                (Some(SyncAction::Paused), Some(reason.to_owned()))
            }
        };
        if self.give_credentials(before, &mut after, &mut last)? {
            reason = Some("The source's credentials have replaced those that you gave it by hand.".to_owned());
        }
        reason = reason.or(self.note_on_credentials(&after).map(str::to_owned));
        link.digests = serde_json::to_string(&last)?;
        if link != old_link {
            tx.replace_source_link(&link)?;
        }
        if after == *before {
            return report(&after, action.unwrap_or(SyncAction::Unchanged), reason);
        }
        after.submit(tx, Some(before), &self.actor.wallet, self.actor.policy, self.actor.now)?;
        report(&after, action.unwrap_or(SyncAction::Updated), reason)
    }

    /// Also names the fields that the source has changed in vain, since they were edited by hand.
    fn with_fields(&self, before: &Record, wanted: &Record, last: &mut Digests) -> Result<(Record, String)> {
        let (mut after, current) = (before.clone(), digests(before)?);
        copy_fields(&mut after, wanted, |field| current.get(field) == last.get(field));
        if after.endpoint()? != before.endpoint()? {
            after.row.review_checks.clone_from(&wanted.row.review_checks);
        }
        // The names of the credentials are left out of this check, since they are about to be replaced.
        let mut bare = after.clone();
        Credentials::default().store_in(&mut bare.row, self.vault)?;
        bare.check_contract()?;
        let new = digests(wanted)?;
        let is_kept = |field: &&String| {
            current.get(*field) != last.get(*field)
                && ![&current, &*last].iter().any(|old| old.get(*field) == new.get(*field))
        };
        let kept: Vec<_> =
            new.keys().filter(is_kept).map(|field| field.trim_end_matches("_millicents").replace('_', " ")).collect();
        last.extend(new);
        Ok((after, kept.join(", ")))
    }

    /// A change to the source's credentials reaches every listing, but for one that was moved by hand and given its own.
    /// Says whether that replaced credentials that were given by hand.
    fn give_credentials(&self, before: &Record, after: &mut Record, last: &mut Digests) -> Result<bool> {
        let Some(endpoint) = after.endpoint()? else { return Ok(false) };
        let (current, wanted) = (before.credentials(self.vault)?, self.source.credentials_for(&endpoint));
        let last_digest = last.insert(CREDENTIALS.to_owned(), self.keyed_digest(&wanted)?);
        let source_has_changed = last.get(CREDENTIALS) != last_digest.as_ref();
        let is_edited = last_digest != Some(self.keyed_digest(&current)?);
        let is_replaced = if before.endpoint()?.is_some_and(|old| old.origin() == endpoint.origin()) {
            source_has_changed && (!is_edited || self.source.is_credential_origin(&endpoint))
        } else {
            true
        };
        if !is_replaced || wanted == current {
            return Ok(false);
        }
        wanted.store_in(&mut after.row, self.vault).map(|()| is_edited && !current.is_empty())
    }

    /// A plain digest would let a reader of the database test guesses.
    fn keyed_digest(&self, credentials: &Credentials) -> Result<String> {
        digest(&self.vault.lasting_mac(
            self.source.row.id.0,
            "credentials of a source",
            &serde_json::to_vec(credentials)?,
        ))
    }

    fn note_on_credentials(&self, record: &Record) -> Option<&'static str> {
        let has_none = record.row.sealed_headers.is_none() && record.row.sealed_query.is_none();
        let is_elsewhere = record.endpoint().ok()?.is_some_and(|endpoint| !self.source.is_credential_origin(&endpoint));
        (has_none && is_elsewhere && !self.source.secrets.credentials.is_empty()).then_some(OTHER_ORIGIN)
    }
}
