//! SQLite's files: the lock that keeps a second server out, and whole copies for backups.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::Text;
use zam_core::Timestamp;

use crate::OpenError;
use crate::schema::treasury;

/// On a restart, the process before may still be on its way out.
const LOCK_ATTEMPTS: u32 = 60;
const LOCK_PAUSE: Duration = Duration::from_millis(50);

/// The right to be the only server on a database file. The operating system takes it back however the process ends.
pub struct FileLock {
    _held: File,
}

impl FileLock {
    pub async fn acquire(database: &Path) -> Result<Self, OpenError> {
        let name = || database.display().to_string();
        let file = File::create(database.with_extension("lock")).map_err(|error| OpenError::Lock(name(), error))?;
        for _ in 0..LOCK_ATTEMPTS {
            match file.try_lock() {
                Ok(()) => return Ok(Self { _held: file }),
                Err(TryLockError::WouldBlock) => tokio::time::sleep(LOCK_PAUSE).await,
                Err(TryLockError::Error(error)) => return Err(OpenError::Lock(name(), error)),
            }
        }
        Err(OpenError::InUse(name()))
    }
}

/// Makes an empty database that only its owner can read, unless there is one. SQLite gives its journal the same mode.
pub(crate) fn create_privately(database: &Path) -> Result<(), crate::Error> {
    match OpenOptions::new().write(true).create_new(true).mode(0o600).open(database) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            Err(crate::Error::Unavailable(format!("{}: {error}", database.display())))
        }
        _ => Ok(()),
    }
}

/// Writes one consistent state of a market's database to a new file, while a server may be using it.
pub fn copy_database(source: &Path, target: &Path) -> io::Result<()> {
    // SQLite takes a name that starts with `file:` for a URI.
    let (source, target) = (&std::path::absolute(source)?, &std::path::absolute(target)?);
    if target.exists() {
        return Err(io::Error::other(format!("{} exists already", target.display())));
    }
    // SQLite would make a missing file, and copy that.
    File::open(source).map_err(|error| io::Error::other(format!("cannot read {}: {error}", source.display())))?;
    let not_ours = |error: &dyn std::fmt::Display| {
        io::Error::other(format!("{} is not a sound zam database: {error}", source.display()))
    };
    let mut conn = SqliteConnection::establish(&source.to_string_lossy()).map_err(|error| not_ours(&error))?;
    conn.batch_execute("PRAGMA busy_timeout = 5000").map_err(|error| not_ours(&error))?;
    treasury::table.select(treasury::id).get_result::<i32>(&mut conn).map_err(|error| not_ours(&error))?;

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

/// Renames a database that nothing has open, with its journal if it has one.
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
