//! Everyone's wallets and providers, and the record of actions.

use zam_core::{ListingRef, Timestamp};
use zam_store::{ActionRow, Db, ProviderFilter, WalletRow};
use zam_wire::{Action, ActionQuery, AllProvidersQuery, Page, PageQuery, Provider, Wallet};

use crate::may::Read;
use crate::providers::Record;
use crate::wallets::labelled_view;
use crate::{Error, Market, Operator, Result, paging};

impl Market {
    pub async fn all_wallets(&self, _: &Operator<Read>, page: PageQuery) -> Result<Page<Wallet>> {
        let (range, matured_by) = (paging::range(&page)?, self.matured_by());
        let read = move |db: &mut Db| {
            paging::page(db.wallets(range)?, range, |row| row.state.id.0)
                .try_map(|row| labelled_view(db, row, matured_by))
        };
        self.store.read(read).await
    }

    /// `name` is an id or an address.
    pub async fn any_wallet(&self, _: &Operator<Read>, name: String) -> Result<Wallet> {
        let matured_by = self.matured_by();
        self.store.read(move |db| find_wallet(db, &name).and_then(|row| labelled_view(db, row, matured_by))).await
    }

    pub async fn all_providers(
        &self,
        _: &Operator<Read>,
        query: AllProvidersQuery,
        page: PageQuery,
    ) -> Result<Page<Provider>> {
        let awaiting_approval = query.awaiting_approval.unwrap_or_default();
        self.records(ProviderFilter { wallet: query.wallet_id, awaiting_approval, ..ProviderFilter::default() }, page)
            .await?
            .try_map(Record::provider_view)
    }

    pub async fn any_provider(&self, _: &Operator<Read>, name: ListingRef) -> Result<Provider> {
        self.store.read(move |db| find_record(db, &name)).await?.provider_view()
    }

    pub async fn actions(&self, _: &Operator<Read>, query: ActionQuery, page: PageQuery) -> Result<Page<Action>> {
        let (times, range) =
            ((query.from.unwrap_or_default(), query.to.unwrap_or(Timestamp::NEVER)), paging::range(&page)?);
        let rows = self.store.read(move |db| db.actions(times, query.actor.as_deref(), range)).await?;
        paging::page(rows, range, |row| row.id.0).try_map(|row| {
            let ActionRow { id, kind, subject, reason, actor, token_id, amount_millicents, created_at } = row;
            Ok(Action { id, kind, subject, reason, actor, token_id, amount_millicents, created_at })
        })
    }
}

pub(crate) fn find_wallet(db: &mut Db, name: &str) -> Result<WalletRow> {
    let found = match name.parse() {
        Ok(id) => db.wallet(id)?,
        Err(_) if zam_core::text::is_name(name) => db.wallet_at(&name.to_ascii_lowercase())?,
        Err(_) => None,
    };
    found.ok_or_else(|| Error::not_found("wallet"))
}

pub(super) fn find_record(db: &mut Db, name: &ListingRef) -> Result<Record> {
    Record::load(db, name)?.ok_or_else(|| Error::not_found("provider"))
}
