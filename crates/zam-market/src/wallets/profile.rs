//! The name and the website that a seller's listings show.

use zam_core::limits;
use zam_wire::{ErrorCode, Profile, Wallet};

use super::balance::wallet_view;
use crate::needs::WalletWrite;
use crate::origins::read_origin;
use crate::providers::read_text;
use crate::{Error, Market, Permit, Result, fields};

impl Market {
    pub async fn update_profile(&self, permit: &Permit<WalletWrite>, input: Profile) -> Result<Wallet> {
        let matured_by = self.matured_by();
        self.write_as(&permit.key, move |tx, actor| {
            actor.ensure_not_frozen()?;
            let mut wallet = tx.wallet(actor.wallet.id)?.ok_or_else(|| Error::not_found("wallet"))?;
            if let Some(name) = input.display_name.change() {
                wallet.profile.display_name =
                    fields::line("/displayName", read_text("/displayName", name, limits::LABEL_CHARS)?)?;
            }
            if let Some(given) = input.website.change() {
                let website = given
                    .filter(|text| !text.trim().is_empty())
                    .map(|text| read_origin("/website", &text))
                    .transpose()?;
                if let Some(website) = &website
                    && !tx.is_origin_verified(actor.wallet.id, website)?
                {
                    let message =
                        format!("A website must be a verified origin. Prove {website} with POST /v1/origins first.");
                    return Err(Error::new(ErrorCode::OriginNotVerified, message));
                }
                wallet.profile.website = website;
            }
            tx.save_profile(actor.wallet.id, &wallet.profile)?;
            wallet_view(tx, wallet, matured_by)
        })
        .await
    }
}
