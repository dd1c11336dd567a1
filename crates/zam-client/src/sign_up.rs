//! Makes a wallet, with its proof of work.

use reqwest::Method;
use zam_core::{Timestamp, limits, proof_of_work};
use zam_wire::{NewWallet, RawJson, SignUp};

use crate::{Client, Error, Result};

const HASHES_PER_BATCH: u64 = 1 << 16;

impl Client {
    /// Fetches a challenge, solves it and makes a wallet.
    pub async fn sign_up(&self) -> Result<NewWallet> {
        self.sign_up_with_progress(|_, _| {}).await
    }

    /// Signs up as [`Self::sign_up`] does. `progress` gets the hashes tried so far, and how many it takes on average.
    pub async fn sign_up_with_progress(&self, progress: impl FnMut(u64, u64)) -> Result<NewWallet> {
        self.create_wallet(&self.solve_challenge(progress).await?).await
    }

    /// Fetches a challenge and solves it. To sign up with an invite, set the proof's `invite` and pass it to
    /// [`Self::create_wallet`].
    pub async fn solve_challenge(&self, mut progress: impl FnMut(u64, u64)) -> Result<SignUp> {
        let work = self.challenge().await?;
        let (expected, deadline) =
            (2_u64.saturating_pow(work.difficulty.into()), Timestamp::system_now() + limits::CHALLENGE_LIFETIME);
        let mut tried = 0;
        let nonce = loop {
            let (challenge, nonces) = (work.challenge.clone(), tried..tried + HASHES_PER_BATCH);
            let solving =
                tokio::task::spawn_blocking(move || proof_of_work::solve(&challenge, work.difficulty, nonces));
            if let Ok(Some(nonce)) = solving.await {
                break nonce;
            }
            if Timestamp::system_now() > deadline {
                return Err(Error::Invalid(format!(
                    "a proof of work of {} bits was not found in time",
                    work.difficulty
                )));
            }
            tried += HASHES_PER_BATCH;
            progress(tried, expected);
        };
        let nonce = RawJson::of(&nonce.to_string()).map_err(|error| Error::Invalid(error.to_string()))?;
        Ok(SignUp::new(work.challenge_id, nonce))
    }

    /// `POST /v1/wallets`, with a solved challenge.
    pub async fn create_wallet(&self, proof: &SignUp) -> Result<NewWallet> {
        self.request(Method::POST, "/v1/wallets", &[]).body(proof).json().await
    }
}
