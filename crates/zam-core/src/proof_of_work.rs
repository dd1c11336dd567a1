//! The proof of work that a sign-up costs: SHA-256 of the challenge followed by the nonce starts with zero bits.

use sha2::{Digest, Sha256};

pub fn is_solved(challenge: &str, nonce: &str, difficulty: u8) -> bool {
    let digest: [u8; 32] = Sha256::new().chain_update(challenge).chain_update(nonce).finalize().into();
    digest.first_chunk().is_some_and(|start| u64::from_be_bytes(*start).leading_zeros() >= difficulty.into())
}

/// The first of `nonces` that solves the challenge.
pub fn solve(challenge: &str, difficulty: u8, nonces: impl IntoIterator<Item = u64>) -> Option<u64> {
    nonces.into_iter().find(|nonce| is_solved(challenge, &nonce.to_string(), difficulty))
}

#[cfg(test)]
mod tests {
    #[test]
    fn bits_are_counted_not_hex_digits() {
        // SHA-256 of "hello" starts with 0x2c: two zero bits.
        assert!(super::is_solved("hel", "lo", 2));
        assert!(!super::is_solved("hel", "lo", 3));
    }
}
