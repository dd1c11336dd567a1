//! The operator's transfers, which are safe to repeat because of their references.

use reqwest::Method;
use zam_wire::{NewTransfer, Transfer};

use crate::{Client, Result};

impl Client {
    /// `POST /v1/admin/deposits`
    pub async fn deposit(&self, transfer: &NewTransfer) -> Result<Transfer> {
        self.request(Method::POST, "/v1/admin/deposits", &[]).body(transfer).idempotent().json().await
    }

    /// `POST /v1/admin/withdrawals`
    pub async fn withdraw(&self, transfer: &NewTransfer) -> Result<Transfer> {
        self.request(Method::POST, "/v1/admin/withdrawals", &[]).body(transfer).idempotent().json().await
    }
}
