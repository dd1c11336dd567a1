//! What a seller does with its claims to origins.

use std::sync::Arc;

use url::Url;
use zam_core::{OriginId, WalletId, limits};
use zam_store::{Db, OriginRow, Tx};
use zam_wire::{ErrorCode, Origin, OriginInput, Page, PageQuery, Verification};

use super::lapse::withdraw_proof;
use super::recheck::next_check;
use crate::auth::tokens;
use crate::needs::{ProviderCreate, ProviderDelete, ProviderRead, ProviderUpdate};
use crate::providers::origin_of;
use crate::{Error, Market, Permit, Result, paging};

const MAX_ORIGIN_BYTES: usize = 300;

impl Market {
    /// Also says whether the wallet had claimed it before. It then keeps its token, and only `exclusive` changes.
    pub async fn create_origin(
        self: &Arc<Self>,
        permit: &Permit<ProviderCreate>,
        input: OriginInput,
    ) -> Result<(Origin, bool)> {
        let origin = read_origin("/origin", &input.origin)?;
        let stored = self.write_as(&permit.key, move |tx, actor| {
            actor.ensure_not_frozen()?;
            let own = tx.origins_of(actor.wallet.id)?;
            let earlier = own.iter().find(|claim| claim.origin == origin).cloned();
            if earlier.is_none() && own.len() >= limits::ORIGINS_PER_WALLET {
                let message = format!("A wallet has at most {} origins. Delete one first.", limits::ORIGINS_PER_WALLET);
                return Err(Error::new(ErrorCode::LimitReached, message));
            }
            let claim = earlier.clone().unwrap_or(OriginRow {
                id: OriginId::generate(),
                wallet_id: actor.wallet.id,
                origin,
                token: tokens::generate("zvt_"),
                is_exclusive: false,
                verified_at: None,
                failure: None,
                created_at: actor.now,
            });
            Ok((save(tx, claim, input.exclusive)?, earlier.is_some()))
        });
        let (claim, was_claimed) = stored.await?;
        Ok((self.enforced(claim).await?, was_claimed))
    }

    pub async fn origins(&self, permit: &Permit<ProviderRead>, page: PageQuery) -> Result<Page<Origin>> {
        let (wallet, range) = (permit.wallet_id(), paging::range(&page)?);
        let mut rows = self.store.read(move |db| db.origins_of(wallet)).await?;
        rows.retain(|row| row.id.0 < range.before);
        paging::page(rows, range, |row| row.id.0).try_map(|row| Ok(view(row)))
    }

    pub async fn verify_origin(
        self: &Arc<Self>,
        permit: &Permit<ProviderUpdate>,
        id: OriginId,
        input: Verification,
    ) -> Result<Origin> {
        let wallet = permit.wallet_id();
        let _reserved = self.seller_requests.reserve(wallet, 0)?;
        let claim = self.store.read(move |db| owned(db, wallet, id)).await?;
        self.find_token(&claim).await.map_err(|failure| Error::new(ErrorCode::OriginNotVerified, failure))?;
        let stored = self.write_as(&permit.key, move |tx, actor| {
            actor.ensure_not_frozen()?;
            let claim = OriginRow { verified_at: Some(actor.now), failure: None, ..owned(tx, wallet, id)? };
            tx.bulk_write().schedule_jobs(&[next_check(&claim, actor.now)])?.write()?;
            save(tx, claim, input.exclusive)
        });
        self.enforced(stored.await?).await
    }

    pub async fn delete_origin(&self, permit: &Permit<ProviderDelete>, id: OriginId) -> Result<()> {
        self.write_as(&permit.key, move |tx, actor| {
            let claim = owned(tx, actor.wallet.id, id)?;
            tx.delete_origin(id)?;
            withdraw_proof(tx, &claim, &actor.wallet, actor.policy, actor.now)
        })
        .await
    }

    /// Suspends what other wallets have listed at an origin that is now reserved.
    async fn enforced(self: &Arc<Self>, claim: OriginRow) -> Result<Origin> {
        if is_reserved(&claim) {
            let (owner, origin) = (claim.wallet_id, claim.origin.clone());
            let reason = format!("Another wallet has proved that it owns {origin}, and has reserved it.");
            self.suspend_providers(reason, move |found| found.seller != owner && origin_of(&found.endpoint) == origin)
                .await?;
        }
        Ok(view(claim))
    }
}

/// A bare host stands for its HTTPS origin.
pub(crate) fn read_origin(path: &str, given: &str) -> Result<String> {
    let text = given.trim();
    let url = Url::parse(&if text.contains("://") { text.to_owned() } else { format!("https://{text}") }).ok();
    let origin = url.filter(|url| matches!(url.scheme(), "http" | "https")).as_ref().map(origin_of);
    let origin = origin.filter(|origin| origin.len() <= MAX_ORIGIN_BYTES && Url::parse(origin).is_ok());
    origin.ok_or_else(|| Error::invalid(path, "expected an origin, such as https://weather.example"))
}

fn is_reserved(claim: &OriginRow) -> bool {
    claim.is_exclusive && claim.verified_at.is_some()
}

fn save(tx: &mut Tx<'_>, mut claim: OriginRow, exclusive: Option<bool>) -> Result<OriginRow> {
    claim.is_exclusive = exclusive.unwrap_or(claim.is_exclusive);
    if is_reserved(&claim) && tx.origin_reserved_by(&claim.origin)?.is_some_and(|owner| owner != claim.wallet_id) {
        let message = "Another wallet has reserved this origin. If the origin is yours, remove that wallet's token from its file or DNS, and that claim ends within four days.";
        return Err(Error::new(ErrorCode::InvalidTransition, message));
    }
    Ok(tx.save_origin(&claim).map(|()| claim)?)
}

fn owned(db: &mut Db, wallet: WalletId, id: OriginId) -> Result<OriginRow> {
    db.origin(id)?.filter(|claim| claim.wallet_id == wallet).ok_or_else(|| Error::not_found("origin"))
}

fn view(OriginRow { id, origin, token, is_exclusive, verified_at, failure, created_at, .. }: OriginRow) -> Origin {
    Origin {
        id,
        origin,
        token,
        exclusive: is_exclusive,
        verified: verified_at.is_some(),
        verified_at,
        failure,
        created_at,
    }
}
