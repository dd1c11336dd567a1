//! Removes what a closed wallet no longer needs. Its ledger rows, its orders and its listings' texts stay.

use diesel::prelude::*;
use zam_core::{ProviderState, Timestamp, WalletId};

use crate::schema::{api_keys, origins, payout_accounts, payouts, providers, wallets};
use crate::{Result, Tx};

impl Tx<'_> {
    /// The wallet must be locked. A key's row stays, since orders name it.
    pub fn close_wallet(&mut self, id: WalletId, now: Timestamp) -> Result<()> {
        self.set_frozen(id, true)?;
        let (no_text, no_bytes) = (None::<&str>, None::<&[u8]>);
        let names = (wallets::label.eq(no_text), wallets::display_name.eq(no_text), wallets::website.eq(no_text));
        let closed = (names, wallets::phrase_hash.eq(""), wallets::closed_at.eq(now));
        diesel::update(wallets::table.find(id)).set(closed).execute(&mut self.conn)?;

        self.revoke_keys_of(id, now)?;
        let blank = (
            api_keys::key_hash.eq(api_keys::id),
            api_keys::key_prefix.eq(""),
            api_keys::name.eq(""),
            api_keys::oauth_client.eq(no_text),
        );
        let revoked = api_keys::table.filter(api_keys::wallet_id.eq(id)).filter(api_keys::revoked_at.is_not_null());
        diesel::update(revoked).set(blank).execute(&mut self.conn)?;

        let archived = (
            providers::state.eq(ProviderState::Archived),
            providers::version.eq(providers::version + 1),
            providers::sealed_secret.eq(no_bytes),
            providers::sealed_next_secret.eq(no_bytes),
            providers::sealed_headers.eq(no_bytes),
            providers::sealed_query.eq(no_bytes),
            providers::credential_names.eq("[[],[]]"),
        );
        diesel::update(providers::table.filter(providers::wallet_id.eq(id))).set(archived).execute(&mut self.conn)?;
        diesel::delete(origins::table.filter(origins::wallet_id.eq(id))).execute(&mut self.conn)?;
        diesel::delete(payout_accounts::table.find(id)).execute(&mut self.conn)?;
        let own_payouts = payouts::table.filter(payouts::wallet_id.eq(id));
        diesel::update(own_payouts).set(payouts::sealed_destination.eq(no_bytes)).execute(&mut self.conn)?;
        for (source, ..) in self.source_addresses(id)? {
            self.delete_source(source)?;
        }
        self.webhooks_of(id)?.iter().try_for_each(|endpoint| self.delete_webhook(endpoint))
    }
}
