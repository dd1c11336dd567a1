//! Backs up and restores a market's database. These run in a process of their own, on the database's machine.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use zam_core::{ActionKind, BlobId, Clock, Timestamp};
use zam_store::{ActionRow, FileLock, Location, OpenError, Store, Tx, copy_database, move_database, with_suffix};

use crate::orders;

/// Why a backup or a restore failed. The database is then as it was.
#[derive(Debug, thiserror::Error)]
pub enum BackupError {
    #[error(transparent)]
    File(#[from] std::io::Error),
    #[error(transparent)]
    Database(#[from] OpenError),
}

/// What a restore did.
#[derive(Debug)]
pub struct Restored {
    pub closed_orders: usize,
    /// Where the replaced database is kept.
    pub replaced: Option<PathBuf>,
}

/// Copies a SQLite database while its server keeps running.
pub fn back_up(database: &Path, target: &Path) -> Result<(), BackupError> {
    Ok(copy_database(database, target)?)
}

/// Replaces a SQLite database, which may be missing or damaged, with a backup. The backup's open orders are failed in
/// a temporary copy first, so that a crash cannot leave them open in the live file.
pub async fn restore(backup: &Path, database: &Path) -> Result<Restored, BackupError> {
    if let Some(folder) = database.parent() {
        DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    }
    let lock = FileLock::acquire(database).await?;
    let now = Timestamp::system_now().0;
    let draft = with_suffix(database, &format!(".restoring-{now}.db"));
    copy_database(backup, &draft)?;
    let closed = close_open_orders(Location::Sqlite(draft.clone())).await;
    fs::remove_file(draft.with_extension("lock"))?;
    let closed_orders = closed.inspect_err(|_| drop(fs::remove_file(&draft)))?;
    // A WAL is moved away even if its database is gone, because SQLite would replay it into the restored file.
    let kept = with_suffix(database, &format!(".replaced-{now}"));
    move_database(database, &kept)?;
    move_database(&draft, database)?;
    lock.mark_database_created()?;
    Ok(Restored { closed_orders, replaced: kept.exists().then_some(kept) })
}

/// Fails every open order of a database that was restored: any of them may have been sent since the backup was made.
pub async fn close_open_orders(database: Location) -> Result<usize, BackupError> {
    let (store, now) = (Store::open(database).await?, Timestamp::system_now());
    let close = move |tx: &mut Tx<'_>| {
        let closed = orders::interrupt_all(tx, &Clock::default())?;
        let reason = Some(format!("Open orders failed: {closed}"));
        tx.record_action(ActionRow { reason, ..ActionRow::from_command_line(ActionKind::Restore, now) })?;
        Ok::<_, zam_store::Error>(closed)
    };
    Ok(store.write(close).await.map_err(OpenError::from)?)
}

/// Copies the large results that `to` lacks, and gives their number. A blob never changes, so a copy that is made after
/// that of the database has all that the database names.
pub fn copy_blobs(from: &Path, to: &Path) -> Result<usize, BackupError> {
    let mut copied = 0;
    for entry in from.is_dir().then(|| fs::read_dir(from)).transpose()?.into_iter().flatten() {
        let (name, draft) = (entry?.file_name(), to.join("copying"));
        if name.to_str().is_none_or(|name| name.parse::<BlobId>().is_err()) || to.join(&name).exists() {
            continue;
        }
        DirBuilder::new().recursive(true).mode(0o700).create(to)?;
        match fs::copy(from.join(&name), &draft) {
            // It has just been deleted, since no order names it.
            Err(_) if !from.join(&name).exists() => continue,
            copy => copy.map(drop)?,
        }
        fs::File::open(&draft)?.sync_all()?;
        fs::rename(&draft, to.join(&name))?;
        fs::File::open(to)?.sync_all()?;
        copied += 1;
    }
    Ok(copied)
}

/// The folder beside a backup that has its large results.
pub fn blobs_of(backup: &Path) -> PathBuf {
    with_suffix(backup, ".blobs")
}
