//! What a batch of commands has read under its locks, and what it has changed so far.

use std::collections::HashMap;

use zam_core::{ApiKeyId, Clock, EventType, OrderId, OrderState, ProviderId, Quota, Timestamp, WalletId};
use zam_store::{Job, ListingAndBuyer, ListingStatus, NewOrderRow, OrderUpdate, Result, Tx, WalletState};

use super::Command;
use crate::auth::AllowList;
use crate::ledger::LedgerTransaction;
use crate::webhooks::Outbox;

pub(super) struct UnitOfWork<'a> {
    /// Read after the locks were taken, since waiting for them can take long.
    pub now: Timestamp,
    pub ledger: LedgerTransaction,
    /// The sellers of failing orders. They are only told of the failure, so they are read without a lock.
    unlocked_sellers: HashMap<WalletId, WalletState>,
    listings: HashMap<ProviderId, ListingStatus>,
    /// Of the keys that have one. A list that cannot be read is left out, and so allows nothing.
    pub allow_lists: HashMap<ApiKeyId, AllowList>,
    /// The state of each order that a command names.
    pub states: HashMap<OrderId, OrderState>,
    /// The order that each of the batch's idempotency keys has made, if any.
    pub used_keys: HashMap<(WalletId, String), OrderId>,
    /// The quotas that this batch has counted orders against.
    pub quotas: HashMap<ProviderId, Quota>,
    /// The orders that count against the limits for each buyer, and the start of their window.
    pub buyer_counts: HashMap<ListingAndBuyer, (i64, Timestamp)>,
    pub new_orders: Vec<NewOrderRow<'a>>,
    pub updates: Vec<OrderUpdate<'a>>,
    pub jobs: Vec<Job>,
    outbox: Outbox,
}

impl UnitOfWork<'_> {
    /// Locks first and reads afterwards, because a statement that waited for a lock sees other rows as they were before.
    pub fn begin(tx: &mut Tx<'_>, commands: &[Command], clock: &Clock) -> Result<Self> {
        let (mut wallets, mut sellers, mut keys) = (Vec::new(), Vec::new(), Vec::new());
        let (mut listings, mut orders, mut idempotency_keys) = (Vec::new(), Vec::new(), Vec::new());
        let mut limited_buyers = Vec::new();
        for command in commands {
            let terms = command.terms();
            wallets.push(terms.buyer_id);
            match command {
                Command::Admit(new) => {
                    // An admission changes nothing of the seller's but a quota.
                    wallets.extend(new.has_quota.then_some(terms.seller_id));
                    keys.push(terms.api_key_id);
                    listings.push(terms.provider_id);
                    limited_buyers.extend(new.buyer_limit.map(|_| (terms.provider_id, terms.buyer_id)));
                    idempotency_keys.extend(new.idempotency_key.as_deref().map(|key| (terms.buyer_id, key)));
                }
                Command::Claim(_) => {
                    wallets.push(terms.seller_id);
                    listings.push(terms.provider_id);
                    orders.push(terms.id);
                }
                Command::Defer(_) => orders.push(terms.id),
                Command::Finish(ending) if ending.is_completion() => {
                    wallets.push(terms.seller_id);
                    // What is not charged returns to the key's budget.
                    keys.extend((ending.terms.price_millicents < terms.price_millicents).then_some(terms.api_key_id));
                    orders.push(terms.id);
                }
                Command::Finish(_) => {
                    sellers.push(terms.seller_id);
                    keys.push(terms.api_key_id);
                    orders.push(terms.id);
                }
            }
        }
        let mut keys = distinct(keys);
        let ledger = LedgerTransaction::begin(tx, &wallets, &keys)?;
        keys.retain(|id| ledger.key(*id).is_ok_and(|key| key.has_allow_list));
        let allow_list = |(key, json): (_, Option<String>)| Some((key, AllowList::read(json.as_deref()).ok()?));
        Ok(Self {
            now: clock.now(),
            ledger,
            unlocked_sellers: tx
                .wallet_states(&distinct(sellers))?
                .into_iter()
                .map(|state| (state.id, state))
                .collect(),
            listings: tx.listing_statuses(&distinct(listings))?.into_iter().map(|status| (status.id, status)).collect(),
            allow_lists: tx.allow_lists(&keys)?.into_iter().filter_map(allow_list).collect(),
            states: tx.order_states(&orders)?.into_iter().collect(),
            used_keys: tx.orders_by_key(&idempotency_keys)?,
            quotas: HashMap::new(),
            buyer_counts: tx.buyer_counts(&distinct(limited_buyers))?,
            new_orders: Vec::new(),
            updates: Vec::new(),
            jobs: Vec::new(),
            outbox: Outbox::default(),
        })
    }

    /// None if the listing has changed since this version.
    pub fn listing(&self, id: ProviderId, version: i64) -> Option<ListingStatus> {
        self.listings.get(&id).copied().filter(|listing| listing.version == version)
    }

    /// Adds an event about an order if the wallet listens for it, and says whether it does.
    pub fn emit(&mut self, wallet: WalletId, event: EventType, order: OrderId) -> bool {
        let state = self.ledger.wallet(wallet).ok().or(self.unlocked_sellers.get(&wallet));
        state.is_some_and(|state| self.outbox.add_order_event(state, event, order))
    }

    pub fn save(self, tx: &mut Tx<'_>) -> Result<()> {
        let (money, quotas) = (self.ledger.into_changes(), Vec::from_iter(self.quotas));
        let buyer_counts = Vec::from_iter(self.buyer_counts);
        let orders = tx.bulk_write().insert_orders(&self.new_orders)?.update_orders(&self.updates)?;
        let counts = orders.save_ledger(&money)?.save_quotas(&quotas)?.save_buyer_counts(&buyer_counts)?;
        counts.schedule_jobs(&self.jobs)?.write()?;
        self.outbox.save(tx, self.now)
    }
}

fn distinct<T: Ord>(mut values: Vec<T>) -> Vec<T> {
    values.sort_unstable();
    values.dedup();
    values
}
