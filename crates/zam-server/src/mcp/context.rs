//! What a tool needs from its request: the market, the caller's key and the arguments.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::sync::Arc;

use secrecy::{ExposeSecret, SecretString};
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use zam_market::needs::AnyKey;
use zam_market::{Market, Need, Permit, Result, Visitor};
use zam_wire::{RawJson, lenient};

/// The state of one request. Each tool is a method of it.
#[derive(Clone)]
pub(super) struct ToolContext {
    pub market: Arc<Market>,
    pub credential: Option<SecretString>,
    pub address: IpAddr,
    pub base_url: String,
    pub arguments: Option<RawJson>,
    /// Whether the client can read a stream of events, and so progress.
    pub takes_events: bool,
}

impl ToolContext {
    pub async fn permit<N: Need>(&self) -> Result<Permit<N>> {
        self.market.authorize_agent(self.credential.as_ref().map(ExposeSecret::expose_secret)).await
    }

    pub async fn visitor(&self) -> Result<Visitor> {
        match self.credential {
            Some(_) => self.permit::<AnyKey>().await.map(Into::into),
            None => self.market.authorize_visitor(None).await,
        }
    }

    pub fn arguments<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(self.read_arguments()?.value)
    }

    pub fn read_arguments<T: DeserializeOwned>(&self) -> Result<lenient::Read<T>> {
        let text = self.arguments.as_ref().map_or("", RawJson::as_str);
        Ok(lenient::from_json(without_blanks(text).as_deref().unwrap_or(text).as_bytes())?)
    }
}

/// Models often fill each optional argument with a blank string, whatever its type. None if there is no blank.
fn without_blanks(arguments: &str) -> Option<String> {
    let mut members: BTreeMap<String, &RawValue> = serde_json::from_str(arguments).ok()?;
    let count = members.len();
    members.retain(|_, value| !serde_json::from_str::<String>(value.get()).is_ok_and(|text| text.trim().is_empty()));
    (members.len() < count).then(|| serde_json::to_string(&members).ok())?
}
