//! Deposits and payouts, which are safe to repeat because of their idempotency keys.

use reqwest::Method;
use zam_wire::{Deposit, NewDeposit, NewPayout, Payout};

use crate::request::Request;
use crate::{Client, Result};

impl Client {
    /// `POST /v1/deposits`. This client signs no x402 payment, so it is for cards.
    pub async fn create_deposit(&self, deposit: &NewDeposit, idempotency_key: &str) -> Result<Deposit> {
        self.once("/v1/deposits", idempotency_key).body(deposit).json().await
    }

    /// `POST /v1/payouts`
    pub async fn create_payout(&self, payout: &NewPayout, idempotency_key: &str) -> Result<Payout> {
        self.once("/v1/payouts", idempotency_key).body(payout).json().await
    }

    fn once(&self, path: &str, idempotency_key: &str) -> Request {
        self.request(Method::POST, path, &[]).header("idempotency-key", idempotency_key.to_owned()).idempotent()
    }
}
