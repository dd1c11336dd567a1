//! A wallet's endpoints. To change one or read its log, a key needs the scopes of all events that it ever had.

use secrecy::ExposeSecret;
use zam_core::{Timestamp, WalletId, WebhookId, limits};
use zam_store::{Db, KeyLimits, WebhookRow};
use zam_wire::{ErrorCode, Page, PageQuery, Patch, Webhook, WebhookInput, WebhookRotation, WebhookWithSecret};

use super::edit;
use crate::auth::tokens;
use crate::needs::{WebhookRead, WebhookWrite};
use crate::vault::Vault;
use crate::{Error, Market, Permit, Result, paging};

impl Market {
    pub async fn create_webhook(
        &self,
        permit: &Permit<WebhookWrite>,
        mut input: WebhookInput,
    ) -> Result<WebhookWithSecret> {
        if input.url.is_keep() {
            input.url = Patch::Clear;
        }
        let (input, vault) = (self.with_vetted_url(&permit.key, input).await?, self.vault.clone());
        self.write_as(&permit.key, move |tx, actor| {
            let (mut row, secret) = (edit::blank(actor.wallet.id, actor.now), tokens::new_signing_secret());
            row.sealed_secret = vault.seal(row.id.0, &secret)?;
            edit::apply(&mut row, input, &vault, actor.now)?;
            ensure_may_read(&row, &actor.limits)?;
            if tx.webhooks_of(actor.wallet.id)?.len() >= limits::WEBHOOKS_PER_WALLET {
                let message =
                    format!("A wallet has at most {} endpoints. Delete one first.", limits::WEBHOOKS_PER_WALLET);
                return Err(Error::new(ErrorCode::LimitReached, message));
            }
            tx.save_webhook(&row)?;
            Ok(WebhookWithSecret { webhook: view(row, &vault, actor.now)?, secret })
        })
        .await
    }

    pub async fn update_webhook(
        &self,
        permit: &Permit<WebhookWrite>,
        id: WebhookId,
        input: WebhookInput,
    ) -> Result<Webhook> {
        let (input, vault) = (self.with_vetted_url(&permit.key, input).await?, self.vault.clone());
        self.write_as(&permit.key, move |tx, actor| {
            let mut row = owned(tx, actor.wallet.id, id)?;
            edit::apply(&mut row, input, &vault, actor.now)?;
            ensure_may_read(&row, &actor.limits)?;
            tx.save_webhook(&row)?;
            view(row, &vault, actor.now)
        })
        .await
    }

    pub async fn rotate_webhook_secret(
        &self,
        permit: &Permit<WebhookWrite>,
        id: WebhookId,
        rotation: WebhookRotation,
    ) -> Result<WebhookWithSecret> {
        let (overlap, vault) =
            (tokens::rotation_time("/overlapSeconds", rotation.overlap_seconds)?, self.vault.clone());
        self.write_as(&permit.key, move |tx, actor| {
            let (mut row, secret) = (readable(tx, &actor.limits, id)?, tokens::new_signing_secret());
            let old = std::mem::replace(&mut row.sealed_secret, vault.seal(id.0, &secret)?);
            (row.sealed_old_secret, row.overlap_ends_at) =
                (!overlap.is_zero()).then_some((old, actor.now + overlap)).unzip();
            row.updated_at = actor.now;
            tx.save_webhook(&row)?;
            Ok(WebhookWithSecret { webhook: view(row, &vault, actor.now)?, secret })
        })
        .await
    }

    pub async fn delete_webhook(&self, permit: &Permit<WebhookWrite>, id: WebhookId) -> Result<()> {
        self.write_as(&permit.key, move |tx, actor| {
            let row = owned(tx, actor.wallet.id, id)?;
            Ok(tx.delete_webhook(&row)?)
        })
        .await
    }

    pub async fn webhook(&self, permit: &Permit<WebhookRead>, id: WebhookId) -> Result<Webhook> {
        let wallet = permit.key.wallet_id();
        view(self.store.read(move |db| owned(db, wallet, id)).await?, &self.vault, self.clock.now())
    }

    pub async fn webhooks(&self, permit: &Permit<WebhookRead>, page: PageQuery) -> Result<Page<Webhook>> {
        let (wallet, range) = (permit.key.wallet_id(), paging::range(&page)?);
        let mut rows = self.store.read(move |db| db.webhooks_of(wallet)).await?;
        rows.retain(|row| row.id.0 < range.before);
        paging::page(rows, range, |row| row.id.0).try_map(|row| view(row, &self.vault, self.clock.now()))
    }
}

fn owned(db: &mut Db, wallet: WalletId, id: WebhookId) -> Result<WebhookRow> {
    db.webhook(id)?.filter(|row| row.wallet_id == wallet).ok_or_else(|| Error::not_found("webhook endpoint"))
}

pub(super) fn readable(db: &mut Db, key: &KeyLimits, id: WebhookId) -> Result<WebhookRow> {
    let row = owned(db, key.wallet_id, id)?;
    ensure_may_read(&row, key).map(|()| row)
}

fn ensure_may_read(row: &WebhookRow, key: &KeyLimits) -> Result<()> {
    let hidden = row
        .past_events
        .iter()
        .find_map(|event| event.scopes().find(|scope| !key.scopes.contains(*scope)).zip(Some(event)));
    hidden.map_or(Ok(()), |(scope, event)| {
        Err(Error::new(
            ErrorCode::MissingScope,
            format!("An endpoint for {event} also takes a key with the scope {scope}."),
        ))
    })
}

pub(super) fn view(row: WebhookRow, vault: &Vault, now: Timestamp) -> Result<Webhook> {
    Ok(Webhook {
        id: row.id,
        url: vault.open(row.id.0, &row.sealed_url)?.expose_secret().to_owned(),
        events: row.events.iter().collect(),
        scheme: row.scheme,
        signature_header: row.signature_header,
        event_header: row.event_header,
        enabled: row.enabled,
        disabled_reason: row.disabled_reason,
        failing_since: row.failing_since,
        overlap_ends_at: row.overlap_ends_at.filter(|end| *end > now),
        created_at: row.created_at,
        updated_at: row.updated_at,
    })
}
