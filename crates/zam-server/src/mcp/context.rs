//! What a tool needs from its request: the market, the caller's key and the arguments.

use std::net::IpAddr;
use std::sync::Arc;

use secrecy::{ExposeSecret, SecretString};
use serde::de::DeserializeOwned;
use zam_market::{Market, Need, Permit, Result};
use zam_wire::{RawJson, lenient};

/// The state of one request. Each tool is a method of it.
#[derive(Clone)]
pub(super) struct ToolContext {
    pub market: Arc<Market>,
    pub credential: Option<SecretString>,
    pub address: IpAddr,
    pub base_url: String,
    pub arguments: Option<RawJson>,
}

impl ToolContext {
    pub async fn permit<N: Need>(&self) -> Result<Permit<N>> {
        self.market.authorize(self.credential.as_ref().map(ExposeSecret::expose_secret)).await
    }

    pub fn arguments<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(self.read_arguments()?.value)
    }

    pub fn read_arguments<T: DeserializeOwned>(&self) -> Result<lenient::Read<T>> {
        Ok(lenient::from_json(self.arguments.as_ref().map_or(&[], AsRef::as_ref))?)
    }
}
