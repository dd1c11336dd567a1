//! Connection pools. Queries run on blocking threads, so that no request thread waits for the database.

use std::sync::Arc;
use std::time::Duration;

use deadpool::managed::{self, Metrics, PoolError, RecycleError, RecycleResult};
use tokio::sync::Notify;

use super::{migrate, preflight};
use crate::{Db, Error, FileLock, Location, OpenError, Result, Tx};

const SQLITE_READERS: usize = 4;
const POSTGRES_READERS: usize = 6;
const POSTGRES_WRITERS: usize = 4;
const POSTGRES_BATCH_WRITERS: usize = 2;
const CONNECTION_WAIT: Duration = Duration::from_secs(10);
/// A connection is pinged before use if its last ping is older than this, whether it was idle or busy meanwhile. The
/// server may have restarted, turned read-only or reloaded its settings.
const PING_INTERVAL: Duration = Duration::from_millis(500);
/// When this many tasks wait for a connection, further ones are refused at once.
const MAX_WAITING: usize = 1024;

type Pool = managed::Pool<Connector>;
type PooledConnection = managed::Object<Connector>;

/// The database. Cheap to clone.
#[derive(Clone)]
pub struct Store {
    readers: Pool,
    writers: Pool,
    /// For the group-commit writers. On SQLite this is also `writers`, since only one connection can write.
    batches: Pool,
    file_lock: Option<Arc<FileLock>>,
    failed_commits: Arc<Notify>,
}

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: Location) -> Result<Self, OpenError> {
        match location.clone() {
            Location::Sqlite(path) => {
                let lock = Arc::new(FileLock::acquire(&path).await?);
                let (writers, preparing) = (pool(&location, 1, true)?, Arc::clone(&lock));
                blocking(move || preparing.create_or_verify_database()).await??;
                with_connection(&writers, migrate::run).await?;
                lock.mark_database_created().map_err(|error| OpenError::Lock(path.display().to_string(), error))?;
                let readers = pool(&location, SQLITE_READERS, false)?;
                Ok(Self {
                    readers,
                    batches: writers.clone(),
                    writers,
                    file_lock: Some(lock),
                    failed_commits: Arc::default(),
                })
            }
            Location::Postgres(url) => {
                // The pools' connections need the schema, so the migration has a connection of its own.
                blocking(move || {
                    preflight::run(&url)?;
                    migrate::run(&mut Db::connect(&Location::Postgres(url))?)
                })
                .await??;
                Ok(Self {
                    readers: pool(&location, POSTGRES_READERS, false)?,
                    writers: pool(&location, POSTGRES_WRITERS, false)?,
                    batches: pool(&location, POSTGRES_BATCH_WRITERS, true)?,
                    file_lock: None,
                    failed_commits: Arc::default(),
                })
            }
        }
    }

    /// Whether no other process can be using this database.
    pub fn is_exclusive(&self) -> bool {
        self.file_lock.is_some()
    }

    /// How many tasks wait for a connection.
    pub fn waiting(&self) -> usize {
        self.readers.status().waiting + self.writers.status().waiting
    }

    /// Reads outside a transaction: each statement sees the latest commit.
    pub async fn read<T: Send + 'static, E: From<Error> + Send + 'static>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        with_connection(&self.readers, |db| {
            let result = work(db);
            // A lost connection is the real cause of a failure, so it is reported instead.
            if result.is_err() {
                db.ping()?;
            }
            result
        })
        .await
    }

    /// Reads one consistent state, for as long as it takes, and blocks no writer.
    pub async fn snapshot<T: Send + 'static, E: From<Error> + Send + 'static>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        with_connection(&self.readers, |db| db.snapshot(work)).await
    }

    /// Commits all that `work` did, or nothing if it fails.
    pub async fn write<T: Send + 'static, E: From<Error> + Send + 'static>(
        &self,
        work: impl FnOnce(&mut Tx<'_>) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E> {
        let failed_commits = Arc::clone(&self.failed_commits);
        let write = move |db: &mut Db| {
            let mut reached_commit = false;
            let outcome = db.write(|tx| work(tx).inspect(|_| reached_commit = true));
            if reached_commit && outcome.is_err() {
                failed_commits.notify_one();
            }
            outcome
        };
        with_connection(&self.writers, write).await
    }

    /// Returns once a commit of [`Self::write`] has failed since the last call.
    pub async fn wait_for_failed_commit(&self) {
        self.failed_commits.notified().await;
    }

    /// A connection for a group-commit writer, whose thread may block.
    pub(crate) async fn batch_connection(&self) -> Result<PooledConnection> {
        check_out(&self.batches).await
    }
}

async fn check_out(pool: &Pool) -> Result<PooledConnection> {
    if pool.status().waiting > MAX_WAITING {
        return Err(Error::Unavailable("too many tasks are waiting for a connection".to_owned()));
    }
    pool.get().await.map_err(|error| match error {
        PoolError::Backend(error) => error,
        other => Error::Unavailable(other.to_string()),
    })
}

async fn with_connection<T: Send + 'static, E: From<Error> + Send + 'static>(
    pool: &Pool,
    work: impl FnOnce(&mut Db) -> Result<T, E> + Send + 'static,
) -> Result<T, E> {
    let mut pooled = check_out(pool).await?;
    blocking(move || work(connection(&mut pooled)?)).await?
}

pub(crate) fn connection(pooled: &mut PooledConnection) -> Result<&mut Db> {
    Option::as_mut(pooled).ok_or_else(lost)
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
        blocking(move || Db::connect_for_pool(&location, for_batches)).await?.map(Some)
    }

    async fn recycle(&self, slot: &mut Option<Db>, _: &Metrics) -> RecycleResult<Error> {
        let mut db = slot.take().filter(|db| !db.poisoned).ok_or(RecycleError::Backend(lost()))?;
        if matches!(self.location, Location::Postgres(_)) && db.last_ping.elapsed() > PING_INTERVAL {
            db = blocking(move || db.ping().map(|()| db)).await??;
        }
        *slot = Some(db);
        Ok(())
    }
}
