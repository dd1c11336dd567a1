//! A further API key of a wallet, as an owner would hand it to an agent.

use std::ops::Deref;

use serde_json::{Value, json};

use super::{Call, JsonExt, Wallet, merged};

pub const KEYS: &str = "/v1/api-keys";

/// Derefs to its wallet, called with this key.
#[derive(Clone)]
pub struct Key {
    wallet: Wallet,
    pub key_id: String,
    /// The reply that made it.
    pub made: Value,
}

impl Wallet {
    /// Asks for a key that may order and read orders, with `changes` merged in.
    pub fn ask_for_key(&self, changes: Value) -> Call {
        self.post(KEYS).json(merged(json!({"name": "agent", "scopes": ["order:create", "order:read"]}), changes))
    }

    pub async fn new_key(&self, changes: Value) -> Key {
        let made = self.ask_for_key(changes).await.created();
        Key { wallet: self.using(&made.text("plaintextKey")), key_id: made.text("id"), made }
    }

    pub fn edit_key(&self, key: &Key, changes: Value) -> Call {
        self.request("PATCH", key.path()).json(changes)
    }

    pub fn revoke(&self, key: &Key) -> Call {
        self.request("DELETE", key.path())
    }

    pub fn current_key(&self) -> Call {
        self.get(format!("{KEYS}/current"))
    }
}

impl Key {
    pub fn path(&self) -> String {
        format!("{KEYS}/{}", self.key_id)
    }
}

impl Deref for Key {
    type Target = Wallet;

    fn deref(&self) -> &Wallet {
        &self.wallet
    }
}
