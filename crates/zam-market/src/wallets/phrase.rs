//! The recovery phrase, and the address that follows from it.

use bip39::Mnemonic;
use sha2::{Digest, Sha256};

use crate::{Error, Result};

/// Twelve BIP-39 English words. It has no `Debug` or `Display`, so it cannot slip into a log.
pub(super) struct Phrase(Mnemonic);

impl Phrase {
    pub fn generate() -> Result<Self> {
        Mnemonic::from_entropy(&rand::random::<[u8; 16]>()).map(Self).map_err(Error::internal)
    }

    pub fn words(&self) -> String {
        self.0.to_string()
    }

    pub fn address(&self) -> String {
        let digest = Sha256::new().chain_update("zam address\0").chain_update(self.0.to_entropy()).finalize();
        format!("zw_{:.40}", hex::encode(digest))
    }
}
