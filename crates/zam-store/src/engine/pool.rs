//! Lends connections to blocking threads, so that no request thread ever waits for the database.

use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{self, Metrics, PoolError, RecycleError, RecycleResult};

use super::{files, migrate};
use crate::{Db, Error, FileLock, Location, OpenError, Result, Tx};

const SQLITE_READERS: usize = 4;
const POSTGRES_READERS: usize = 6;
const POSTGRES_WRITERS: usize = 4;
const POSTGRES_BATCH_WRITERS: usize = 2;
const CONNECTION_WAIT: Duration = Duration::from_secs(10);
/// A connection that rested this long is pinged before use, since the server may have restarted.
const PING_AFTER: Duration = Duration::from_millis(500);
/// More who wait for a connection are refused at once.
const MAX_WAITING: usize = 1024;

type Pool = managed::Pool<Connector>;
type Lent = managed::Object<Connector>;

/// The database. Cheap to clone.
#[derive(Clone)]
pub struct Store {
    readers: Pool,
    writers: Pool,
    /// For the group-commit writers. On SQLite there is one connection that writes, and all take turns in order.
    batches: Pool,
    file_lock: Option<Arc<FileLock>>,
}

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: Location) -> Result<Self, OpenError> {
        let batches =
            pool(&location, if matches!(location, Location::Sqlite(_)) { 1 } else { POSTGRES_BATCH_WRITERS }, true)?;
        let (readers, writers, file_lock) = match &location {
            Location::Sqlite(path) => {
                let lock = FileLock::acquire(path).await?;
                files::create_privately(path)?;
                (SQLITE_READERS, batches.clone(), Some(Arc::new(lock)))
            }
            Location::Postgres(_) => (POSTGRES_READERS, pool(&location, POSTGRES_WRITERS, false)?, None),
        };
        lend(&batches, migrate::run).await?;
        Ok(Self { readers: pool(&location, readers, false)?, writers, batches, file_lock })
    }

    /// Whether no other process can be using this database.
    pub fn is_exclusive(&self) -> bool {
        self.file_lock.is_some()
    }

    /// How many wait for a connection.
    pub fn waiting(&self) -> usize {
        self.readers.status().waiting + self.writers.status().waiting
    }

    /// Reads outside a transaction: each statement sees the latest commit.
    pub async fn read<T: Send + 'static, E: From<Error> + Send + 'static>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        lend(&self.readers, |db| {
            let outcome = work(db);
            if outcome.is_err() {
                db.ping().inspect_err(|_| db.suspect = true)?;
            }
            outcome
        })
        .await
    }

    /// Reads one consistent state, for as long as it takes, and blocks no writer.
    pub async fn snapshot<T: Send + 'static, E: From<Error> + Send + 'static>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        lend(&self.readers, |db| db.snapshot(work)).await
    }

    /// Commits all that `work` did, or nothing if it fails.
    pub async fn write<T: Send + 'static, E: From<Error> + Send + 'static>(
        &self,
        work: impl FnOnce(&mut Tx<'_>) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        lend(&self.writers, |db| db.write(work)).await
    }

    /// For a thread that may block.
    pub(crate) async fn batch_connection(&self) -> Result<Lent> {
        borrow(&self.batches).await
    }
}

async fn borrow(pool: &Pool) -> Result<Lent> {
    if pool.status().waiting > MAX_WAITING {
        return Err(Error::Unavailable("too many are waiting for a connection".to_owned()));
    }
    pool.get().await.map_err(|error| match error {
        PoolError::Backend(error) => error,
        other => Error::Unavailable(other.to_string()),
    })
}

async fn lend<T: Send + 'static, E: From<Error> + Send + 'static>(
    pool: &Pool,
    work: impl FnOnce(&mut Db) -> Result<T, E> + Send + 'static,
) -> Result<T, E> {
    let mut lent = borrow(pool).await?;
    blocking(move || work(connection(&mut lent)?)).await?
}

pub(crate) fn connection(lent: &mut Lent) -> Result<&mut Db> {
    Option::as_mut(lent).ok_or_else(lost)
}

async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Error::Unavailable(error.to_string()))
}

fn lost() -> Error {
    Error::Unavailable("the connection was lost".to_owned())
}

fn pool(location: &Location, size: usize, for_batches: bool) -> Result<Pool> {
    let builder = Pool::builder(Connector { location: location.clone(), for_batches })
        .max_size(size)
        .runtime(deadpool::Runtime::Tokio1);
    builder.wait_timeout(Some(CONNECTION_WAIT)).build().map_err(|error| Error::Unavailable(error.to_string()))
}

pub(crate) struct Connector {
    location: Location,
    for_batches: bool,
}

impl managed::Manager for Connector {
    /// Empty only while a ping has the connection on another thread.
    type Type = Option<Db>;
    type Error = Error;

    async fn create(&self) -> Result<Option<Db>> {
        let (location, for_batches) = (self.location.clone(), self.for_batches);
        let tuned = move |db: Db| if for_batches { db.tune_for_batches() } else { Ok(db) };
        blocking(move || Db::connect(&location).and_then(tuned)).await?.map(Some)
    }

    async fn recycle(&self, slot: &mut Option<Db>, metrics: &Metrics) -> RecycleResult<Error> {
        let mut db = slot.take().filter(|db| !db.suspect).ok_or(RecycleError::Backend(lost()))?;
        if matches!(self.location, Location::Postgres(_)) && metrics.last_used() > PING_AFTER {
            db = blocking(move || db.ping().map(|()| db)).await??;
        }
        *slot = Some(db);
        Ok(())
    }
}
