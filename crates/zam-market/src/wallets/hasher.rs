//! Argon2id, off the request threads and one at a time: each run takes 19 MiB and tens of milliseconds of a core.

use std::sync::Arc;
use std::time::Duration;

use argon2::{Argon2, PasswordHasher, PasswordVerifier};
use tokio::sync::Semaphore;

use super::phrase::Phrase;
use crate::{Error, Result};

const MAX_WAITING: usize = 128;
const MAX_WAIT: Duration = Duration::from_secs(20);

pub(crate) struct Hasher {
    running: Arc<Semaphore>,
    queue: Semaphore,
}

impl Default for Hasher {
    fn default() -> Self {
        Self { running: Arc::new(Semaphore::new(1)), queue: Semaphore::new(MAX_WAITING) }
    }
}

impl Hasher {
    pub(super) async fn hash(&self, phrase: &Phrase) -> Result<String> {
        let words = phrase.words();
        let hashed = self.run(move || Argon2::default().hash_password(words.as_bytes()).map(|hash| hash.to_string()));
        hashed.await?.map_err(Error::internal)
    }

    pub(super) async fn verify(&self, phrase: &Phrase, hash: String) -> Result<bool> {
        let words = phrase.words();
        self.run(move || Argon2::default().verify_password(words.as_bytes(), hash.as_str()).is_ok()).await
    }

    async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let busy = || Error::overloaded("sign-ups and recoveries");
        let _queued = self.queue.try_acquire().map_err(|_| busy())?;
        let waited = tokio::time::timeout(MAX_WAIT, Arc::clone(&self.running).acquire_owned()).await;
        let permit = waited.map_err(|_| busy())?.map_err(Error::internal)?;
        // The thread holds the permit, since it goes on even if the caller hangs up.
        let working = tokio::task::spawn_blocking(move || (work(), drop(permit)).0);
        working.await.map_err(Error::internal)
    }
}
