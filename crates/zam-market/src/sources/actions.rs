//! What a seller does with a source.

use std::collections::HashSet;
use std::time::Duration;

use zam_core::{ProviderState, SourceId, text};
use zam_import::{Api, Operation};
use zam_store::Tx;
use zam_wire::{OperationPreview, Patch, Rotation, SigningSecret, Source, SourceInput, SourcePreview};

use super::definition::Definition;
use super::document::DocumentFrom;
use super::listing::skips_operation;
use super::settings::{ALL_OPERATIONS, price_path};
use crate::auth::{Actor, Key, tokens};
use crate::needs::{ProviderCreate, ProviderDelete, ProviderUpdate};
use crate::providers::Record;
use crate::{Error, Market, Permit, Result};

const ARCHIVE_BATCH: i64 = 50;

impl Market {
    pub async fn preview_source(&self, permit: &Permit<ProviderCreate>, input: SourceInput) -> Result<SourcePreview> {
        let mut source = Definition::new(permit.key.wallet_id(), &input, self.clock.now())?;
        let mut document = self.read_document(&mut source, document_from(&input)).await?;
        check_names(&input, &document.api)?;
        let mut operations = Vec::new();
        for mut operation in document.api.operations.drain(..).filter(|one| source.settings.chooses(&one.id)) {
            let listing = self.listing_for(&source, &mut operation).await;
            let (provider, skip_reason) =
                match listing.and_then(|(input, mut record)| self.review_imported(&mut record, None).map(|()| input)) {
                    Err(error) if skips_operation(&error) => (None, Some(error.message)),
                    other => (Some(other?), None),
                };
            operations.push(OperationPreview {
                operation_id: operation.id,
                provider,
                warnings: operation.warnings,
                skip_reason,
            });
        }
        if operations.iter().filter_map(|one| one.provider.as_ref()).any(|provider| provider.price.is_keep()) {
            document
                .api
                .warnings
                .push("Some operations have no price yet. Give them one before you list them.".to_owned());
        }
        Ok(SourcePreview { operations, warnings: document.api.warnings })
    }

    pub async fn create_source(&self, permit: &Permit<ProviderCreate>, input: SourceInput) -> Result<Source> {
        let source = Definition::new(permit.key.wallet_id(), &input, self.clock.now())?;
        self.save_source(&permit.key, None, source, &input).await
    }

    /// Fetches nothing unless `url` is given, so credentials and prices can be changed while the service is down.
    pub async fn update_source(
        &self,
        permit: &Permit<ProviderUpdate>,
        id: SourceId,
        input: SourceInput,
    ) -> Result<Source> {
        let before = self.own_source(&permit.key, id).await?;
        self.save_source(&permit.key, Some(&before), before.changed(&input)?, &input).await
    }

    pub async fn sync_source(&self, permit: &Permit<ProviderUpdate>, id: SourceId) -> Result<Source> {
        let before = self.own_source(&permit.key, id).await?;
        let mut source = before.clone();
        let document = self.read_document(&mut source, DocumentFrom::Latest).await?;
        let is_changed = self.stored_document(id).await? != *document.bytes;
        self.sync(&permit.key, Some(&before), source, document, is_changed).await
    }

    /// Archives its listings.
    pub async fn delete_source(&self, permit: &Permit<ProviderDelete>, id: SourceId) -> Result<()> {
        self.own_source(&permit.key, id).await?;
        let archive_some = move |tx: &mut Tx<'_>, actor: &Actor| {
            let open = tx.unarchived_source_listings(id, ARCHIVE_BATCH)?;
            for provider_id in &open {
                let before = Record::by_id(tx, *provider_id)?;
                let mut after = before.clone();
                after.row.state = ProviderState::Archived;
                after.save(tx, Some(&before), &actor.wallet, actor.now)?;
            }
            Ok(open.is_empty().then(|| tx.delete_source(id)).transpose()?)
        };
        while self.write_as(&permit.key, archive_some).await?.is_none() {}
        Ok(())
    }

    pub async fn create_source_secret(&self, permit: &Permit<ProviderUpdate>, id: SourceId) -> Result<SigningSecret> {
        self.add_source_secret(&permit.key, id, None).await
    }

    pub async fn rotate_source_secret(
        &self,
        permit: &Permit<ProviderUpdate>,
        id: SourceId,
        rotation: Rotation,
    ) -> Result<SigningSecret> {
        let delay = tokens::rotation_time("/activateAfterSeconds", rotation.activate_after_seconds)?;
        self.add_source_secret(&permit.key, id, Some(delay)).await
    }

    /// One transaction, since the secret is shown only once, and must then be that of every listing.
    async fn add_source_secret(&self, key: &Key, id: SourceId, delay: Option<Duration>) -> Result<SigningSecret> {
        let vault = self.vault.clone();
        self.write_as(key, move |tx, actor| {
            let mut source = Definition::load(tx, actor.wallet.id, id, &vault)?;
            let added = source.secrets.signing.add(delay, &format!("/v1/sources/{id}"), actor.now)?;
            (source.row.version, source.row.updated_at) = (source.row.version + 1, actor.now);
            tx.update_source(&source.sealed(&vault)?)?;
            for (_, row) in tx.source_listings(id)?.into_iter().filter(|(_, row)| row.state != ProviderState::Archived)
            {
                source.secrets.signing.save(tx, row, &vault, actor.now)?;
            }
            Ok(added)
        })
        .await
    }

    async fn own_source(&self, key: &Key, id: SourceId) -> Result<Definition> {
        let (wallet, vault) = (key.wallet_id(), self.vault.clone());
        self.store.read(move |db| Definition::load(db, wallet, id, &vault)).await
    }

    async fn save_source(
        &self,
        key: &Key,
        before: Option<&Definition>,
        mut source: Definition,
        input: &SourceInput,
    ) -> Result<Source> {
        if source.settings.operations.is_none() && !source.secrets.credentials.is_empty() {
            let why = "with credentials every buyer acts as that one account, so name the operations to sell, or give [\"*\"]";
            return Err(Error::invalid("/operations", why));
        }
        let checked = source.clone();
        self.store.read(move |db| checked.ensure_unique(db)).await?;
        let document = self.read_document(&mut source, document_from(input)).await?;
        check_names(input, &document.api)?;
        if before.is_none() || !(input.price.is_keep() && input.prices.is_keep() && input.operations.is_keep()) {
            check_prices(&source, &document.api)?;
        }
        self.sync(key, before, source, document, true).await
    }
}

fn document_from(input: &SourceInput) -> DocumentFrom {
    match (&input.document, &input.url) {
        (Patch::Set(text), _) => DocumentFrom::Request(text.clone()),
        (_, Patch::Set(_)) => DocumentFrom::Latest,
        _ => DocumentFrom::Database,
    }
}

/// Refuses an operation id that the document does not have, since it is probably a typing mistake.
fn check_names(input: &SourceInput, api: &Api) -> Result<()> {
    let known: HashSet<_> = api.operations.iter().map(|operation| operation.id.as_str()).collect();
    let unknown = |path: &str, id: &str| {
        Error::invalid(
            path,
            format!("the document has no operation \"{}\"; a preview lists them", text::excerpt(id, 100)),
        )
    };
    if let Patch::Set(ids) = &input.operations
        && let Some((index, id)) =
            ids.iter().enumerate().find(|(_, id)| id.trim() != ALL_OPERATIONS && !known.contains(id.trim()))
    {
        return Err(unknown(&format!("/operations/{index}"), id));
    }
    let Patch::Set(prices) = &input.prices else { return Ok(()) };
    prices.keys().find(|id| !known.contains(id.trim())).map_or(Ok(()), |id| Err(unknown(&price_path(id), id)))
}

fn check_prices(source: &Definition, api: &Api) -> Result<()> {
    let mut chosen = api.operations.iter().filter(|operation| source.settings.chooses(&operation.id));
    let lacks_price = |one: &&Operation| {
        source.settings.price_of(&one.id).is_none()
            && one.listing.as_ref().is_ok_and(|listing| !matches!(listing.price, Patch::Set(_)))
    };
    let refused = |id: &str| {
        Error::invalid(
            "/price",
            format!("the operation \"{id}\" has no price; give `price` for all, or name it in `prices`"),
        )
    };
    chosen.find(lacks_price).map_or(Ok(()), |operation| Err(refused(&operation.id)))
}
