//! An order that an x402 client pays for as it places it.

use std::sync::Arc;

use zam_core::{DepositMethod, DepositStatus, Millicents};
use zam_store::DepositRow;
use zam_wire::{Deposit, ErrorCode};

use super::record::view;
use crate::needs::OrderCreate;
use crate::payments::x402;
use crate::{Error, Market, Permit, PlaceOrder, Placed, Result};

impl Market {
    /// For an order that was refused for nothing but `lack_of_funds`. Settles its payment, and places it again. Gives
    /// the deposit too, since that stays whatever becomes of the order.
    pub async fn pay_for_order(
        self: &Arc<Self>,
        permit: &Permit<OrderCreate>,
        asked: PlaceOrder,
        lack_of_funds: Error,
        signature: Option<&str>,
    ) -> Result<(Result<Placed>, Deposit)> {
        let (wallet, order_key) = (permit.wallet_id(), asked.idempotency_key.clone());
        let amount = lack_of_funds.amount_due.unwrap_or(Millicents::ZERO);
        let new = DepositRow {
            order_key: order_key.clone(),
            ..DepositRow::new(wallet, DepositMethod::X402, amount, self.clock.now())
        };
        let deposit = match self.store.read(move |db| db.open_deposit_for(wallet, order_key.as_deref())).await? {
            Some(open) => open,
            None if signature.is_none() => return Err(lack_of_funds),
            None => self.pay_by_x402(&permit.key, new, signature).await?.record,
        };
        let id = deposit.id;
        // A client that heard 402 would sign a second payment.
        if deposit.status == DepositStatus::Pending {
            let message = format!(
                "The payment, deposit {id}, is not confirmed yet, and no order was placed. Do not pay again: repeat the order later, with the same Idempotency-Key."
            );
            return Err(Error::new(ErrorCode::OutcomeUnknown, message));
        }
        let mention_deposit = |error: Error| Error {
            message: format!("{} Your payment was credited, as deposit {id}.", error.message),
            ..error
        };
        Ok((self.place_order(permit, asked).await.map_err(mention_deposit), view(deposit)))
    }

    /// The value of `PAYMENT-REQUIRED` for an error on this path, if an x402 payment would mend it.
    pub fn payment_demand(&self, error: &Error, path: &str) -> Option<String> {
        let (terms, amount) = self.rules.payments.x402.as_ref().zip(error.amount_due)?;
        Some(terms.demand(amount, &format!("{}{path}", self.rules.base_url), &error.message))
    }

    /// The value of `PAYMENT-RESPONSE` for a deposit that x402 has paid.
    pub fn payment_receipt(deposit: &Deposit) -> Option<String> {
        Some(x402::receipt(deposit.authorization.as_deref()?, deposit.reference.as_deref()?))
    }
}
