//! Sign-up challenges. Issuing one stores nothing: its id holds its time and a MAC by this market's key.

use std::sync::Arc;
use std::time::Duration;

use subtle::ConstantTimeEq;
use zam_core::limits::CHALLENGE_LIFETIME;
use zam_core::{ChallengeId, Timestamp, Uuid, proof_of_work};
use zam_wire::{Challenge, ErrorCode, SignUp};

use crate::{Background, Error, Market, Result};

/// A UUIDv7 starts with 48 bits of time. Ours ends with 48 bits of the MAC.
const TIME_SHIFT: u32 = 80;
const MAC_MASK: u128 = (1 << 48) - 1;
const VERSION_AND_VARIANT: u128 = 0x7000_8000 << 48;
/// The rest must be random: `Uuid::now_v7` has a counter's high bits there, which repeat within a millisecond.
const RANDOM_MASK: u128 = 0x0fff_3fff << 48;
const MAX_NONCE_BYTES: usize = 256;
/// A spent challenge is remembered long past its end, for sign-ups that were under way by then.
const REMEMBER_SPENT: Duration = Duration::from_secs(900);

impl Market {
    pub fn challenge(&self) -> Challenge {
        let now = self.clock.now();
        let random = rand::random::<u128>() & RANDOM_MASK;
        let id = self.with_mac(now.first_id().as_u128() | VERSION_AND_VARIANT | random);
        let (challenge, difficulty) = (self.challenge_text(id), self.rules.pow_bits);
        Challenge { challenge_id: id, challenge, difficulty, expires_at: now + CHALLENGE_LIFETIME }
    }

    /// Gives the challenge that this proof solves. The commit checks whether it was used before.
    pub(super) fn check_proof(&self, proof: &SignUp) -> Result<ChallengeId> {
        let refused = |message: &str| Error::new(ErrorCode::InvalidProof, message);
        let raw = proof.nonce.as_str();
        let integer = raw.trim_start_matches('-').bytes().all(|digit| digit.is_ascii_digit());
        let nonce = proof.nonce.as_string().or_else(|| integer.then(|| raw.to_owned()));
        let nonce = nonce.filter(|nonce| nonce.len() <= MAX_NONCE_BYTES).ok_or_else(|| {
            Error::invalid("/nonce", format!("expected an integer, or a string of at most {MAX_NONCE_BYTES} bytes"))
        })?;
        let ours = |id: &ChallengeId| bool::from(self.with_mac(id.0.as_u128()).0.as_bytes().ct_eq(id.0.as_bytes()));
        let id = proof.challenge_id.trim().parse().ok().filter(ours);
        let id =
            id.ok_or_else(|| refused("This challengeId was not issued here. Get one from /v1/wallets/challenge."))?;
        let issued_at = Timestamp(i64::try_from(id.0.as_u128() >> TIME_SHIFT).unwrap_or_default());
        if self.clock.now() >= issued_at + CHALLENGE_LIFETIME {
            return Err(refused("This challenge has expired. Get a new one, and solve it within 5 minutes."));
        }
        if !proof_of_work::is_solved(&self.challenge_text(id), &nonce, self.rules.pow_bits) {
            let bits = self.rules.pow_bits;
            return Err(refused(&format!(
                "SHA-256 of the challenge followed by the nonce must start with {bits} zero bits."
            )));
        }
        Ok(id)
    }

    pub(crate) fn start_forgetting_challenges(self: &Arc<Self>, background: &mut Background) {
        background.every(CHALLENGE_LIFETIME, "forgetting spent challenges", self, |market| async move {
            let oldest = ChallengeId((market.clock.now() - REMEMBER_SPENT).first_id());
            Ok(market.store.write(move |tx| tx.forget_challenges_before(oldest)).await?)
        });
    }

    fn with_mac(&self, id: u128) -> ChallengeId {
        let head = id & !MAC_MASK;
        let mac = self.vault.mac("challenge id", &head.to_be_bytes());
        let mac = mac.first_chunk().map_or(0, |start| u128::from_be_bytes(*start));
        ChallengeId(Uuid::from_u128(head | (mac & MAC_MASK)))
    }

    fn challenge_text(&self, id: ChallengeId) -> String {
        hex::encode(self.vault.mac("challenge", id.0.as_bytes())).chars().take(32).collect()
    }
}
