//! A statement while it is read. It holds no connection between pages, so a slow reader slows nothing. The ledger is only
//! appended to, so its pages need no common snapshot.

use std::sync::Arc;

use zam_core::{EntryId, Millicents, Timestamp, Uuid};
use zam_store::Db;
use zam_wire::{AccountQuery, StatementLine, StatementQuery};

use super::account::{Holder, Seen};
use super::lines::{Sums, lines};
use crate::limits::{Reservation, Tenant};
use crate::may::Read;
use crate::needs::WalletRead;
use crate::operator::{FEES, find_wallet};
use crate::{Error, Market, Operator, Permit, Result};

const PAGE_ROWS: u16 = 1000;
const FIRST_PAGE: Option<EntryId> = Some(EntryId(Uuid::nil()));

pub struct OpenStatement {
    pub from: Timestamp,
    pub to: Timestamp,
    /// The opening balance, plus the lines that have been given.
    pub balance: Millicents,
    market: Arc<Market>,
    holder: Holder,
    /// None once the last row has been read.
    after: Option<EntryId>,
    sums: Option<Sums>,
    _reserved: Reservation,
}

impl Market {
    pub async fn statement(
        self: &Arc<Self>,
        permit: &Permit<WalletRead>,
        query: &StatementQuery,
    ) -> Result<OpenStatement> {
        permit.ensure_sees_all_orders()?;
        self.open_statement(Holder::Wallet(permit.wallet_id()), permit.wallet_id().into(), query).await
    }

    pub async fn any_statement(
        self: &Arc<Self>,
        _: &Operator<Read>,
        AccountQuery { account }: AccountQuery,
        query: &StatementQuery,
    ) -> Result<OpenStatement> {
        let holder = match account.map(|name| name.trim().to_ascii_lowercase()) {
            None => Holder::Market,
            Some(name) if name == FEES => Holder::Fees,
            Some(name) => Holder::Wallet(self.store.read(move |db| find_wallet(db, &name)).await?.state.id),
        };
        self.open_statement(holder, Tenant::Operator, query).await
    }

    async fn open_statement(
        self: &Arc<Self>,
        holder: Holder,
        tenant: Tenant,
        query: &StatementQuery,
    ) -> Result<OpenStatement> {
        let from = query.from.unwrap_or_default();
        // The end is not part of the period, and an entry of this very millisecond must be.
        let to = query.to.unwrap_or(Timestamp(self.clock.now().0 + 1).max(from));
        if to < from {
            return Err(Error::invalid("/to", "this is earlier than `from`"));
        }
        let mut statement = OpenStatement {
            from,
            to,
            balance: Millicents::ZERO,
            market: Arc::clone(self),
            holder,
            after: query.from.and(FIRST_PAGE),
            sums: query.group_by.map(Sums::new),
            _reserved: self.seller_requests.reserve(tenant, 0)?,
        };
        let total = |_: &mut Db, rows: Vec<Seen>| Ok(rows.iter().map(|seen| seen.amount).sum());
        while let Some(amount) = statement.read_page((Timestamp(0), from), total).await? {
            statement.balance += amount;
        }
        Ok(OpenStatement { after: FIRST_PAGE, ..statement })
    }
}

impl OpenStatement {
    /// The next lines, or none after the last.
    pub async fn next_lines(&mut self) -> Result<Vec<StatementLine>> {
        let mut given = Vec::new();
        while given.is_empty()
            && let Some(page) = self.read_page((self.from, self.to), lines).await?
        {
            match &mut self.sums {
                Some(sums) => page.into_iter().for_each(|line| sums.add(line)),
                None => given = page,
            }
        }
        given.extend(self.sums.iter_mut().flat_map(|sums| sums.take(PAGE_ROWS.into())));
        self.balance += given.iter().map(|line| line.amount_millicents).sum();
        Ok(given)
    }

    async fn read_page<T: Send + 'static>(
        &mut self,
        period: (Timestamp, Timestamp),
        convert: fn(&mut Db, Vec<Seen>) -> Result<T>,
    ) -> Result<Option<T>> {
        let (Some(after), holder) = (self.after, self.holder) else { return Ok(None) };
        let read = move |db: &mut Db| -> Result<_> {
            let (rows, after) = holder.read(db, period, after, PAGE_ROWS.into())?;
            Ok((convert(db, rows)?, after))
        };
        let _turn = self.market.statement_reads.acquire().await;
        let (page, after) = self.market.store.snapshot(read).await?;
        self.after = after;
        Ok(Some(page))
    }
}
