//! `zam admin backup`, `restore` and `rotate-master-key`, which work on the database itself, and need no server and no token.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;
use zam_server::backup::{self, Restored};
use zam_server::{BlobLocation, Location, locate_blobs, locate_database};

use crate::cli::environment::variable;
use crate::cli::failure::Exit;
use crate::cli::session::Session;
use crate::cli::terminal::note;
use crate::cli::terminal::table::{Field, or_empty};

const MASTER_KEY_NOTE: &str = "The master key (ZAM_MASTER_KEY, or master.key in the data folder) is in no backup, and the \
    server does not start on one without it. Keep a copy of that key, and of your settings and admin token.";
const DATA_LOSS_NOTE: &str = "All that happened after the backup is undone: repeat the later deposits, withdrawals \
    and sanctions, and tell users that keys which they revoked since then work again.";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Copy the SQLite database to a new file, and its large results to FILE.blobs, while the server goes on. Keep the master key too
    #[command(after_help = "Example:\n  zam admin backup /backups/zam-monday.sqlite")]
    Backup {
        /// The file to make
        file: PathBuf,
        #[command(flatten)]
        database: Database,
    },
    /// Put a backup in the SQLite database's place, and fail its open orders, so that no seller is called twice
    ///
    /// Stop the server first, and run this as the server's user. With ZAM_DATABASE_URL, stop every node, restore with
    /// PostgreSQL's own tools, and run this without a file before any node starts: it then only fails the open orders.
    #[command(after_help = "Example:\n  zam admin restore /backups/zam-monday.sqlite")]
    Restore {
        /// A file that `zam admin backup` made
        file: Option<PathBuf>,
        #[command(flatten)]
        database: Database,
    },
    /// Encrypt every stored secret with a new master key. It can be interrupted, and run again
    ///
    /// Stop every node first. If the key is master.key in the data folder, a new one is made and takes its place. If it
    /// is ZAM_MASTER_KEY, set that and ZAM_NEW_MASTER_KEY, and afterwards start the nodes with the new one.
    RotateMasterKey {
        /// The server's data folder
        #[arg(long, env = "ZAM_DATA_DIR", default_value = zam_server::DEFAULT_DATA_DIR, value_name = "FOLDER")]
        data_dir: PathBuf,
    },
}

#[derive(clap::Args)]
pub struct Database {
    /// The server's data folder
    #[arg(long, env = "ZAM_DATA_DIR", default_value = zam_server::DEFAULT_DATA_DIR, value_name = "FOLDER")]
    data_dir: PathBuf,
    /// The server's blob store, if it is not in the data folder
    #[arg(long, env = "ZAM_BLOB_URL", value_name = "URL")]
    blob_url: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct BackupReport {
    database: String,
    backup: String,
    large_results: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct RestoreReport {
    closed_orders: usize,
    replaced_database: Option<String>,
}

const BACKUP_REPORT: &[Field<BackupReport>] = &[
    ("Database", |report| report.database.clone()),
    ("Backup", |report| report.backup.clone()),
    ("Large results", |report| report.large_results.to_string()),
];

const RESTORE_REPORT: &[Field<RestoreReport>] = &[
    ("Open orders failed", |report| report.closed_orders.to_string()),
    ("Old database kept as", |report| or_empty(report.replaced_database.as_ref())),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        match self {
            Self::RotateMasterKey { data_dir } => return rotate_master_key(&data_dir).await,
            Self::Backup { file, database } => back_up(session, &database, &file)?,
            Self::Restore { file, database } => restore(session, &database, file).await?,
        }
        note(MASTER_KEY_NOTE);
        Ok(())
    }
}

impl Database {
    fn locate(&self) -> Result<Location> {
        locate_database(variable("ZAM_DATABASE_URL").as_deref().map(str::trim), &self.data_dir)
            .map_err(|error| Exit::Usage.error(error.to_string()))
    }

    /// None if the large results are in a bucket, which has backups of its own, or if there are none.
    fn blob_folder(&self) -> Result<Option<PathBuf>> {
        let blobs = locate_blobs(self.blob_url.as_deref(), &self.locate()?, &self.data_dir);
        Ok(match blobs.map_err(|error| Exit::Usage.error(error.to_string()))? {
            Some(BlobLocation::Folder(folder)) => Some(folder),
            Some(BlobLocation::S3(_)) => {
                note(
                    "Large results are in S3, and are not copied. Back the bucket up with its own tools, after the database.",
                );
                None
            }
            None => None,
        })
    }
}

fn back_up(session: &Session<'_>, place: &Database, file: &Path) -> Result<()> {
    let Location::Sqlite(database) = &place.locate()? else {
        let hint = format!("Run: pg_dump --format=custom --file=FILE \"$ZAM_DATABASE_URL\"\n{MASTER_KEY_NOTE}");
        return Err(Exit::Usage.error_with_hint("ZAM_DATABASE_URL is set, and PostgreSQL makes its own backups.", hint));
    };
    let blobs = place.blob_folder()?;
    backup::back_up(database, file).context("No backup was made")?;
    let copied = blobs.map_or(Ok(0), |folder| backup::copy_blobs(&folder, &backup::blobs_of(file)));
    let large_results = copied.context("The database was copied, but not all of its large results")?;
    session.show(
        &BackupReport { database: database.display().to_string(), backup: file.display().to_string(), large_results },
        BACKUP_REPORT,
    )
}

async fn restore(session: &Session<'_>, place: &Database, file: Option<PathBuf>) -> Result<()> {
    let restored = match (place.locate()?, file) {
        (Location::Sqlite(database), Some(file)) => {
            session.confirm(&format!("Replace {} with {}?", database.display(), file.display()))?;
            if let Some(folder) = place.blob_folder()? {
                let source = backup::blobs_of(&file);
                let copied = backup::copy_blobs(&source, &folder).context("The restore failed")?;
                note(match source.is_dir() {
                    true => format!("Copied {copied} large results from {}.", source.display()),
                    false => format!("There is no {}, so no large results are copied.", source.display()),
                });
            }
            backup::restore(&file, &database).await
        }
        (Location::Sqlite(_), None) => {
            let hint = "For a PostgreSQL database that you have restored, set ZAM_DATABASE_URL instead.";
            return Err(Exit::Usage.error_with_hint("Name the backup's file.", hint));
        }
        (Location::Postgres(_), Some(_)) => {
            let hint = "Restore it with pg_restore, and run `zam admin restore` without a file before any node starts.";
            return Err(
                Exit::Usage.error_with_hint("ZAM_DATABASE_URL is set, and zam reads no PostgreSQL backup.", hint)
            );
        }
        (database @ Location::Postgres(_), None) => {
            session.confirm("Fail every open order in the database at ZAM_DATABASE_URL? No node may be running.")?;
            backup::close_open_orders(database).await.map(|closed_orders| Restored { closed_orders, replaced: None })
        }
    };
    let Restored { closed_orders, replaced } = restored.context("The restore failed")?;
    let replaced_database = replaced.map(|path| path.display().to_string());
    session.show(&RestoreReport { closed_orders, replaced_database }, RESTORE_REPORT)?;
    note(DATA_LOSS_NOTE);
    Ok(())
}

async fn rotate_master_key(data_dir: &Path) -> Result<()> {
    let database = locate_database(variable("ZAM_DATABASE_URL").as_deref(), data_dir)?;
    let (old, new) = (variable("ZAM_MASTER_KEY"), variable("ZAM_NEW_MASTER_KEY"));
    let rotated = zam_server::rotate_master_key(database, data_dir, old.as_deref(), new.as_deref()).await?;
    note(match rotated.secrets {
        Some(count) => format!("The database has the new master key. Secrets encrypted again: {count}."),
        None => "The database had the new master key already.".to_owned(),
    });
    note(match rotated.former_key {
        Some(file) => {
            format!("Earlier backups need the former key. Move it from {} to where you keep theirs.", file.display())
        }
        None => "Start every node with it as ZAM_MASTER_KEY. Earlier backups need the former key.".to_owned(),
    });
    Ok(())
}
