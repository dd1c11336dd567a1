//! SQLite's files: the lock that keeps a second server out, the check for a lost or damaged database, and backups.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::Text;
use zam_core::Timestamp;

use crate::OpenError;
use crate::schema::treasury;

/// On a restart, the previous process may still be exiting.
const LOCK_ATTEMPTS: u32 = 60;
const LOCK_PAUSE: Duration = Duration::from_millis(50);

/// An exclusive lock on a database. The operating system releases it however the process ends.
///
/// The lock's file is never deleted, so it also shows that the folder has had a database. Only a folder without any of
/// the database's files gets a new one. A marker file stands for that decision until the database is complete, so that
/// a first start that crashed is resumed.
pub struct FileLock {
    _file: File,
    database: PathBuf,
}

impl FileLock {
    pub async fn acquire(database: &Path) -> Result<Self, OpenError> {
        let name = || database.display().to_string();
        let create = |path| File::create(path).map_err(|error| OpenError::Lock(name(), error));
        if ![lock_path(database), database.to_owned(), with_suffix(database, "-wal")].iter().any(|path| path.exists()) {
            create(marker_path(database))?;
        }
        let file = create(lock_path(database))?;
        for _ in 0..LOCK_ATTEMPTS {
            match file.try_lock() {
                Ok(()) => return Ok(Self { _file: file, database: database.to_owned() }),
                Err(TryLockError::WouldBlock) => tokio::time::sleep(LOCK_PAUSE).await,
                Err(TryLockError::Error(error)) => return Err(OpenError::Lock(name(), error)),
            }
        }
        Err(OpenError::InUse(name()))
    }

    /// On the first start, creates a file that only its owner can read. SQLite gives its WAL the same mode.
    pub(super) fn create_or_verify_database(&self) -> Result<(), OpenError> {
        let database = self.database.display().to_string();
        if !marker_path(&self.database).exists() {
            let lock = lock_path(&self.database).display().to_string();
            return verify(&self.database).map_err(|cause| OpenError::Damaged { cause, database, lock });
        }
        tracing::info!(file = database, "creating the database of a new, empty market");
        let created = OpenOptions::new().append(true).create(true).mode(0o600).open(&self.database);
        created.map(drop).map_err(|error| crate::Error::Unavailable(format!("{database}: {error}")).into())
    }

    /// From now on, a missing or empty database is a loss and not a first start.
    pub fn mark_database_created(&self) -> io::Result<()> {
        match fs::remove_file(marker_path(&self.database)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }
}

fn lock_path(database: &Path) -> PathBuf {
    database.with_extension("lock")
}

fn marker_path(database: &Path) -> PathBuf {
    database.with_extension("creating")
}

/// Checks that the file holds a market and is not truncated. It changes neither the file nor its WAL.
fn verify(database: &Path) -> io::Result<()> {
    let name = database.display();
    let unsound = |why: &dyn std::fmt::Display| io::Error::other(format!("{name} is not a sound zam database: {why}"));
    // SQLite would create a missing file, and delete the WAL of an empty one, so the header is read without it.
    let mut header = [0; 32];
    File::open(database).and_then(|mut file| file.read_exact(&mut header)).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => unsound(&"it is empty or truncated"),
        _ => io::Error::other(format!("cannot read {name}: {error}")),
    })?;
    // A connection that can write would checkpoint the WAL on closing, which pads a truncated file with zeros.
    let path = std::path::absolute(database)?.to_string_lossy().replace('%', "%25");
    let uri = format!("file://{}?mode=ro", path.replace('?', "%3F").replace('#', "%23"));
    let mut conn = SqliteConnection::establish(&uri).map_err(|error| unsound(&error))?;
    conn.batch_execute("PRAGMA busy_timeout = 5000").map_err(|error| unsound(&error))?;
    treasury::table.select(treasury::id).get_result::<i32>(&mut conn).map_err(|error| unsound(&error))?;

    // The header has the page size at offset 16, and the number of pages at offset 28.
    let page_size = u64::from(u16::from_be_bytes([header[16], header[17]]));
    let pages = u64::from(u32::from_be_bytes([header[28], header[29], header[30], header[31]]));
    if database.metadata()?.len() >= pages * page_size {
        return Ok(());
    }
    // A crash during a checkpoint also leaves a short file, but then the WAL has the missing pages.
    let has_wal = with_suffix(database, "-wal").metadata().is_ok_and(|wal| wal.len() > 0);
    let check = diesel::select(diesel::dsl::sql::<Text>("quick_check FROM pragma_quick_check"));
    if has_wal && check.get_result::<String>(&mut conn).is_ok_and(|verdict| verdict == "ok") {
        return Ok(());
    }
    Err(unsound(&"it is truncated"))
}

/// Writes a consistent snapshot of a market's database to a new file, while a server may be using it.
pub fn copy_database(source: &Path, target: &Path) -> io::Result<()> {
    // SQLite takes a name that starts with `file:` for a URI.
    let (source, target) = (&std::path::absolute(source)?, &std::path::absolute(target)?);
    if target.exists() {
        return Err(io::Error::other(format!("{} exists already", target.display())));
    }
    verify(source)?;
    let mut conn = SqliteConnection::establish(&source.to_string_lossy()).map_err(io::Error::other)?;
    conn.batch_execute("PRAGMA busy_timeout = 5000").map_err(io::Error::other)?;

    let draft = with_suffix(target, &format!(".partial-{}", Timestamp::system_now().0));
    let file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(&draft);
    let file = file.map_err(|error| io::Error::other(format!("cannot make {}: {error}", draft.display())))?;
    if let Err(error) = diesel::sql_query("VACUUM INTO ?").bind::<Text, _>(draft.to_string_lossy()).execute(&mut conn) {
        fs::remove_file(&draft)?;
        return Err(io::Error::other(format!("cannot copy {}: {error}", source.display())));
    }
    file.sync_all()?;
    move_database(&draft, target)
}

/// Renames a database that nothing has open, with its WAL if it has one.
pub fn move_database(source: &Path, target: &Path) -> io::Result<()> {
    for suffix in ["-wal", "-shm", ""].into_iter().filter(|suffix| with_suffix(source, suffix).exists()) {
        fs::rename(with_suffix(source, suffix), with_suffix(target, suffix))?;
    }
    File::open(std::path::absolute(target)?.parent().unwrap_or(Path::new("/")))?.sync_all()
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
