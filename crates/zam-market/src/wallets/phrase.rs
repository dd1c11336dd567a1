//! The recovery phrase, and the address that follows from it.

use bip39::{Language, Mnemonic};
use sha2::{Digest, Sha256};
use zam_search::folded;

use crate::{Error, Result};

const WORDS: usize = 12;
const MAX_BYTES: usize = 2000;

/// Twelve BIP-39 English words. It has no `Debug` or `Display`, so it cannot slip into a log.
pub(super) struct Phrase(Mnemonic);

impl Phrase {
    pub fn generate() -> Result<Self> {
        Mnemonic::from_entropy(&rand::random::<[u8; 16]>()).map(Self).map_err(Error::internal)
    }

    /// Only letters count, so numbering, commas, quotes and line ends do no harm. No message repeats a word.
    pub fn read(typed: &str) -> Result<Self> {
        let refused = |message: String| Error::invalid("/recoveryPhrase", message);
        if typed.len() > MAX_BYTES {
            return Err(refused(format!("expected {WORDS} words, and this is far longer")));
        }
        let plain = folded(typed);
        let words: Vec<_> =
            plain.split(|character: char| !character.is_alphabetic()).filter(|word| !word.is_empty()).collect();
        if let Some(index) = words.iter().position(|word| Language::English.find_word(word).is_none()) {
            return Err(refused(format!("word {} is not in the BIP-39 English list; check its spelling", index + 1)));
        }
        if words.len() != WORDS {
            return Err(refused(format!("expected {WORDS} words, and found {}", words.len())));
        }
        let checked = Mnemonic::parse_in_normalized(Language::English, &words.join(" "));
        checked.map(Self).map_err(|_| refused("the checksum fails, so a word is wrong or out of order".to_owned()))
    }

    pub fn words(&self) -> String {
        self.0.to_string()
    }

    pub fn address(&self) -> String {
        let digest = Sha256::new().chain_update("zam address\0").chain_update(self.0.to_entropy()).finalize();
        format!("zw_{:.40}", hex::encode(digest))
    }
}
