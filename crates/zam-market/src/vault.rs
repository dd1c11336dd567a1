//! All that the master key does: it encrypts (seals) secrets for the database, and authenticates what this market issued.

use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305, XNonce};
use hmac::{Hmac, Mac};
use regex::Regex;
use secrecy::{ExposeSecret, SecretBox, SecretString};
use sha2::Sha256;
use subtle::ConstantTimeEq;
use zam_core::{OrderId, ParseError, Timestamp, Uuid};
use zam_store::Tx;

use crate::{Error, Result, StartError};

const NONCE_BYTES: usize = 24;
const HMAC_BLOCK_BYTES: usize = 64;
const CALLBACK_TOKEN_PREFIX: &str = "zcb_";
/// The prefix, and then the order's id and a MAC of it in hex.
#[allow(clippy::unwrap_used, reason = "the pattern is a constant")]
pub(crate) static CALLBACK_TOKEN: LazyLock<Regex> = LazyLock::new(|| Regex::new("zcb_[0-9a-f]{96}").unwrap());

#[derive(Debug, Clone)]
pub struct MasterKey(Arc<SecretBox<[u8; 32]>>);

impl FromStr for MasterKey {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut key = Box::new([0; 32]);
        hex::decode_to_slice(text.trim(), key.as_mut_slice()).map_err(|_| ParseError("64 hex digits".to_owned()))?;
        Ok(Self(Arc::new(SecretBox::new(key))))
    }
}

pub(crate) struct Vault {
    key: MasterKey,
    mac: Hmac<Sha256>,
    cipher: XChaCha20Poly1305,
    /// Each key that was replaced, with the time of its rotation, the oldest first.
    former: Vec<(Timestamp, Self)>,
}

impl Vault {
    fn new(key: &MasterKey) -> Self {
        // HMAC pads a key to its block with zeros; doing so here gives a constructor that cannot fail.
        let mut block = [0; HMAC_BLOCK_BYTES];
        block.iter_mut().zip(key.0.expose_secret()).for_each(|(slot, byte)| *slot = *byte);
        let mac = Hmac::<Sha256>::new(&block.into());
        let cipher = XChaCha20Poly1305::new(&mac_for(&mac, "sealing key", &[]).into());
        Self { key: key.clone(), mac, cipher, former: Vec::new() }
    }

    /// Binds a new database to this key, or checks that an old one was bound to it.
    pub fn unlock(tx: &mut Tx<'_>, key: &MasterKey) -> Result<Self, StartError> {
        let (mut vault, stored) = (Self::new(key), tx.master_key()?);
        match stored.check {
            None => tx.set_master_key(&vault.key_check(), None)?,
            Some(check) if check == vault.key_check() => {}
            Some(_) => return Err(StartError::WrongMasterKey),
        }
        if let Some(sealed) = stored.former_keys {
            vault.former = vault.read_former_keys(&sealed).map_err(|_| StartError::WrongMasterKey)?;
        }
        Ok(vault)
    }

    /// Binds the database to another key. The caller must seal every secret again with the vault that this gives.
    pub fn replace_key(&self, tx: &mut Tx<'_>, key: &MasterKey, now: Timestamp) -> Result<Self> {
        let former = self.former.iter().map(|(until, vault)| (*until, vault)).chain([(now, self)]);
        let former: Vec<_> = former.map(|(until, vault)| (until, hex::encode(vault.key.0.expose_secret()))).collect();
        let next = Self::new(key);
        tx.set_master_key(&next.key_check(), Some(&next.seal(Uuid::nil(), &serde_json::to_string(&former)?)?))?;
        Ok(next)
    }

    fn read_former_keys(&self, sealed: &[u8]) -> Result<Vec<(Timestamp, Self)>> {
        let keys: Vec<(Timestamp, String)> = serde_json::from_slice(&self.open_bytes(Uuid::nil(), sealed)?)?;
        keys.iter().map(|(until, key)| Ok((*until, Self::new(&key.parse().map_err(Error::internal)?)))).collect()
    }

    fn key_check(&self) -> [u8; 32] {
        self.mac("key check", &[])
    }

    /// A value that only a holder of the key can compute. Each purpose has its own.
    pub fn mac(&self, purpose: &str, message: &[u8]) -> [u8; 32] {
        mac_for(&self.mac, purpose, message)
    }

    /// The same, by the key that was in force when this record was made, so that it outlasts a rotation.
    pub fn lasting_mac(&self, record: Uuid, purpose: &str, message: &[u8]) -> [u8; 32] {
        let former = self.former.iter().find(|(until, _)| record < until.first_id());
        former.map_or(self, |(_, vault)| vault).mac(purpose, message)
    }

    /// The right to end one deferred order. Any node can check it, and nothing is stored.
    pub fn callback_token(&self, order: OrderId) -> String {
        format!(
            "{CALLBACK_TOKEN_PREFIX}{}{}",
            order.0.simple(),
            hex::encode(self.lasting_mac(order.0, "callback", order.0.as_bytes()))
        )
    }

    pub fn order_of_callback(&self, token: &str) -> Option<OrderId> {
        let order = OrderId(token.strip_prefix(CALLBACK_TOKEN_PREFIX)?.get(..32)?.parse().ok()?);
        bool::from(self.callback_token(order).as_bytes().ct_eq(token.as_bytes())).then_some(order)
    }

    /// The nonce, then the ciphertext. It opens only for the same owner, so it cannot be moved to another row.
    pub fn seal(&self, owner: Uuid, secret: &str) -> Result<Vec<u8>> {
        self.seal_bytes(owner, secret.as_bytes())
    }

    pub fn seal_bytes(&self, owner: Uuid, secret: &[u8]) -> Result<Vec<u8>> {
        let nonce: [u8; NONCE_BYTES] = rand::random();
        let payload = Payload { msg: secret, aad: owner.as_bytes() };
        let ciphertext = self.cipher.encrypt(&XNonce::from(nonce), payload).map_err(Error::internal)?;
        Ok([nonce.as_slice(), &ciphertext].concat())
    }

    pub fn open(&self, owner: Uuid, sealed: &[u8]) -> Result<SecretString> {
        String::from_utf8(self.open_bytes(owner, sealed)?).map(SecretString::from).map_err(Error::internal)
    }

    pub fn open_bytes(&self, owner: Uuid, sealed: &[u8]) -> Result<Vec<u8>> {
        let damaged = || Error::internal(format!("a sealed secret of {owner} does not open"));
        let (nonce, msg) = sealed.split_first_chunk::<NONCE_BYTES>().ok_or_else(damaged)?;
        let plain = self.cipher.decrypt(&XNonce::from(*nonce), Payload { msg, aad: owner.as_bytes() });
        plain.map_err(|_| damaged())
    }
}

fn mac_for(mac: &Hmac<Sha256>, purpose: &str, message: &[u8]) -> [u8; 32] {
    mac.clone().chain_update(purpose).chain_update([0]).chain_update(message).finalize().into_bytes().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_opens_only_with_its_key_and_for_its_owner() {
        let [ours, theirs] = ["ab", "cd"].map(|digits| Vault::new(&digits.repeat(32).parse().unwrap()));
        let sealed = ours.seal(Uuid::nil(), "whsec_x").unwrap();
        assert_eq!(ours.open(Uuid::nil(), &sealed).unwrap().expose_secret(), "whsec_x");
        assert!(ours.open(Uuid::max(), &sealed).is_err());
        assert!(theirs.open(Uuid::nil(), &sealed).is_err());
        assert!(ours.open(Uuid::nil(), &sealed[..10]).is_err());
    }
}
