//! The operator's choices about payments.

use std::time::Duration;

use zam_core::{DepositMethod, PayoutMethod};

use super::x402::X402Terms;

#[derive(Debug, Clone)]
pub struct PaymentRules {
    pub takes_cards: bool,
    pub x402: Option<X402Terms>,
    pub payouts: PayoutMethod,
    /// How old earnings, and a payout account, must be before a payout.
    pub payout_hold: Duration,
}

#[cfg(test)]
impl Default for PaymentRules {
    fn default() -> Self {
        Self { takes_cards: false, x402: None, payouts: PayoutMethod::Off, payout_hold: Duration::ZERO }
    }
}

impl PaymentRules {
    pub(crate) fn deposit_methods(&self) -> Vec<DepositMethod> {
        let methods =
            [self.takes_cards.then_some(DepositMethod::Card), self.x402.as_ref().map(|_| DepositMethod::X402)];
        methods.into_iter().flatten().collect()
    }
}
