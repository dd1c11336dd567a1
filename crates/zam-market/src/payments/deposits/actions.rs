//! What a wallet's owner and the operator can do with deposits.

use zam_core::{ActionKind, DepositId, DepositMethod, DepositStatus, JobKind, Millicents, SubjectId, WalletId};
use zam_store::{ActionRow, DepositRow, Tx};
use zam_wire::{Deposit, DepositQuery, DepositResolution, ErrorCode, NewDeposit, Page, PageQuery};

use super::record::{LockedDeposit, find, view};
use crate::may::{MoveMoney, Read};
use crate::needs::{AnyDeposit, WalletDeposit};
use crate::payments::books::{Created, SHORTEST_PAUSE, check_amount};
use crate::payments::gateways::not_enabled;
use crate::{Error, Market, Operator, Permit, Result, fields, paging};

/// Stripe charges no less.
const SMALLEST_CARD_AMOUNT: Millicents = Millicents(50_000);

impl Market {
    /// `signature` is the value of `PAYMENT-SIGNATURE`.
    pub async fn create_deposit(
        &self,
        permit: &Permit<WalletDeposit>,
        NewDeposit { method, amount_millicents: amount }: NewDeposit,
        idempotency_key: Option<String>,
        signature: Option<&str>,
    ) -> Result<Created<Deposit>> {
        if !self.rules.payments.deposit_methods().contains(&method) {
            return Err(not_enabled(&format!("deposits by {method}")));
        }
        let is_card = method == DepositMethod::Card;
        check_amount(amount, if is_card { SMALLEST_CARD_AMOUNT } else { Millicents(1) }, is_card)?;
        let new = DepositRow::new(permit.wallet_id(), method, amount, self.clock.now());
        let new = DepositRow { idempotency_key: fields::idempotency_key(idempotency_key)?, ..new };
        let Created { record, replayed } = if is_card {
            self.pay_by_card(&permit.key, new).await
        } else {
            self.pay_by_x402(&permit.key, new, signature).await
        }?;
        Ok(Created { record: view(record), replayed })
    }

    /// Whoever looks at a pending deposit has probably just paid, so its job runs soon.
    pub async fn own_deposit(&self, permit: &Permit<AnyDeposit>, id: DepositId) -> Result<Deposit> {
        let row = self.store.read(move |db| find(db, id)).await?;
        if row.wallet_id != permit.wallet_id() {
            return Err(Error::not_found("deposit"));
        }
        if row.status == DepositStatus::Pending {
            let soon = self.clock.now() + SHORTEST_PAUSE;
            self.store.write(move |tx| tx.hasten_job(JobKind::Deposit, SubjectId(id.0), soon)).await?;
        }
        Ok(view(row))
    }

    pub async fn own_deposits(
        &self,
        permit: &Permit<AnyDeposit>,
        query: DepositQuery,
        page: PageQuery,
    ) -> Result<Page<Deposit>> {
        self.deposits(Some(permit.wallet_id()), query, page).await
    }

    pub async fn all_deposits(
        &self,
        _: &Operator<Read>,
        query: DepositQuery,
        page: PageQuery,
    ) -> Result<Page<Deposit>> {
        self.deposits(None, query, page).await
    }

    pub async fn resolve_deposit(
        &self,
        operator: &Operator<MoveMoney>,
        id: DepositId,
        input: DepositResolution,
    ) -> Result<Deposit> {
        let (reference, now) = (fields::required_line("/reference", input.reference)?, self.clock.now());
        let action = operator.action(ActionKind::ResolveDeposit, now).on(id, Some(reference.clone()));
        let commit = move |tx: &mut Tx<'_>| {
            let mut deposit = LockedDeposit::find(tx, id, now)?;
            // A transfer can still arrive after its deposit was given up.
            let is_open =
                deposit.row.status == DepositStatus::Pending || (input.paid && deposit.row.completed_at.is_none());
            if deposit.row.method != DepositMethod::X402 || !is_open {
                return Err(Error::new(
                    ErrorCode::InvalidTransition,
                    "Only a deposit by x402 that is pending can be resolved, or a failed one as paid.",
                ));
            }
            if input.paid {
                deposit.complete(tx, reference)?;
            } else {
                deposit.end(DepositStatus::Failed, Some(reference));
            }
            tx.record_action(ActionRow {
                amount_millicents: input.paid.then_some(deposit.row.amount_millicents),
                ..action
            })?;
            deposit.save(tx).map(view)
        };
        self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())
    }

    async fn deposits(&self, wallet: Option<WalletId>, query: DepositQuery, page: PageQuery) -> Result<Page<Deposit>> {
        let range = paging::range(&page)?;
        let rows = self.store.read(move |db| db.deposits(wallet, query.status, range)).await?;
        paging::page(rows, range, |row| row.id.0).try_map(|row| Ok(view(row)))
    }
}
