//! Wallets, and their locks.

use diesel::prelude::*;
use zam_core::{EventTypes, Millicents, ProviderState, Timestamp, WalletId};

use crate::engine::connection::{AnyConnection, on_either};
use crate::schema::{catalog, providers, wallets};
use crate::sql::load_by_keys;
use crate::sql::sum;
use crate::{Db, PageRange, Result, Tx};

/// The part of a wallet that its lock guards.
#[derive(Debug, Clone, Copy, Queryable, Selectable, Insertable)]
#[diesel(table_name = wallets, treat_none_as_default_value = false)]
pub struct WalletState {
    pub id: WalletId,
    pub available_millicents: Millicents,
    /// The prices of its open orders.
    pub held_millicents: Millicents,
    /// While it has any, nothing is available.
    pub debt_millicents: Millicents,
    /// The part of its available and held money that it earned from other wallets.
    pub earned_millicents: Millicents,
    pub frozen: bool,
    /// The events that any of its enabled endpoints wants.
    pub subscribed: EventTypes,
    /// The size of the bodies of its purchases.
    pub stored_bytes: i64,
}

/// How a wallet appears as a seller.
#[derive(Debug, Clone, Default, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = wallets, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct WalletProfile {
    pub display_name: Option<String>,
    pub website: Option<String>,
}

impl WalletState {
    pub fn empty(id: WalletId) -> Self {
        let (available_millicents, held_millicents, debt_millicents, earned_millicents) = Default::default();
        let (frozen, subscribed, stored_bytes) = Default::default();
        Self {
            id,
            available_millicents,
            held_millicents,
            debt_millicents,
            earned_millicents,
            frozen,
            subscribed,
            stored_bytes,
        }
    }

    /// What is available, or its debt as a negative amount.
    pub fn net(&self) -> Millicents {
        self.available_millicents - self.debt_millicents
    }
}

#[derive(Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = wallets, treat_none_as_default_value = false)]
pub struct WalletRow {
    #[diesel(embed)]
    pub state: WalletState,
    pub address: String,
    pub phrase_hash: String,
    /// Whom the operator made it for.
    pub label: Option<String>,
    #[diesel(embed)]
    pub profile: WalletProfile,
    /// A closed wallet is also frozen.
    pub closed_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

impl WalletRow {
    pub fn new(id: WalletId, address: String, phrase_hash: String, created_at: Timestamp) -> Self {
        let (state, profile) = (WalletState::empty(id), WalletProfile::default());
        Self { state, address, phrase_hash, label: None, profile, closed_at: None, created_at }
    }
}

type AddressAndLabel = (String, Option<String>);

impl Db {
    pub fn wallet(&mut self, id: WalletId) -> Result<Option<WalletRow>> {
        Ok(wallets::table.find(id).select(WalletRow::as_select()).get_result(&mut self.conn).optional()?)
    }

    pub fn wallet_at(&mut self, address: &str) -> Result<Option<WalletRow>> {
        let found = wallets::table.filter(wallets::address.eq(address)).select(WalletRow::as_select());
        Ok(found.get_result(&mut self.conn).optional()?)
    }

    pub fn wallets(&mut self, range: PageRange) -> Result<Vec<WalletRow>> {
        let newest = wallets::table.filter(wallets::id.lt(range.before::<WalletId>())).order(wallets::id.desc());
        Ok(newest.limit(range.rows).select(WalletRow::as_select()).load(&mut self.conn)?)
    }

    pub fn wallet_states(&mut self, ids: &[WalletId]) -> Result<Vec<WalletState>> {
        Ok(load_by_keys!(self, wallets::table.select(WalletState::as_select()), wallets::id, ids))
    }

    /// The address and the label of each.
    pub fn wallet_names(&mut self, ids: &[WalletId]) -> Result<Vec<(WalletId, AddressAndLabel)>> {
        let names = wallets::table.select((wallets::id, (wallets::address, wallets::label)));
        Ok(load_by_keys!(self, names, wallets::id, ids))
    }

    /// What all wallets have available, have on hold, and owe.
    pub fn wallet_totals(&mut self) -> Result<(Millicents, Millicents, Millicents)> {
        let totals = (sum("available_millicents"), sum("held_millicents"), sum("debt_millicents"));
        Ok(wallets::table.select(totals).get_result(&mut self.conn)?)
    }
}

impl Tx<'_> {
    /// Locks these wallets, and all that they own, until the transaction ends. Call it once, before any other read.
    pub fn lock_wallets(&mut self, ids: &[WalletId]) -> Result<Vec<WalletState>> {
        let states = wallets::table.select(WalletState::as_select());
        let mut ids = ids.to_vec();
        ids.sort_unstable();
        ids.dedup();
        Ok(match &mut self.conn {
            AnyConnection::Postgres(conn) => {
                states.filter(wallets::id.eq_any(ids)).order(wallets::id).for_no_key_update().load(conn)?
            }
            // SQLite has one writer at a time, so reading is enough.
            AnyConnection::Sqlite(_) => self.wallet_states(&ids)?,
        })
    }

    pub fn lock_wallet(&mut self, id: WalletId) -> Result<WalletState> {
        Ok(self.lock_wallets(&[id])?.pop().ok_or(diesel::NotFound)?)
    }

    pub fn insert_wallet(&mut self, wallet: &WalletRow) -> Result<()> {
        diesel::insert_into(wallets::table).values(wallet).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn save_profile(&mut self, id: WalletId, profile: &WalletProfile) -> Result<()> {
        diesel::update(wallets::table.find(id)).set(profile).execute(&mut self.conn)?;
        Ok(())
    }

    /// Also takes the listings that it has on sale out of the catalog, or puts them back.
    pub fn set_frozen(&mut self, id: WalletId, frozen: bool) -> Result<()> {
        diesel::update(wallets::table.find(id)).set(wallets::frozen.eq(frozen)).execute(&mut self.conn)?;
        let published =
            providers::table.filter(providers::wallet_id.eq(id)).filter(providers::state.eq(ProviderState::Published));
        let on_sale = published.filter(providers::suspended_reason.is_null()).select(providers::id);
        let relist = diesel::update(catalog::table.filter(catalog::provider_id.eq_any(on_sale)))
            .set((catalog::listed.eq(!frozen), catalog::change.eq(self.next_catalog_change()?)));
        on_either!(&mut self.conn, |conn| relist.execute(conn))?;
        Ok(())
    }
}
