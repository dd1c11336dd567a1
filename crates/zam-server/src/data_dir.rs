//! Finds the database, the blob store and the operator's secrets: from the settings, or else in the data folder.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::Path;

use secrecy::{ExposeSecret, SecretString};
use url::Url;
use zam_market::{BlobLocation, Location, MasterKey};

use crate::{Settings, StartError};

const SQLITE_FILE: &str = "zam.sqlite";
const BLOB_FOLDER: &str = "blobs";
pub(crate) const MASTER_KEY_FILE: &str = "master.key";
/// Holds the new key while a rotation is under way.
pub(crate) const NEW_MASTER_KEY_FILE: &str = "master.key.new";
pub const ADMIN_TOKEN_FILE: &str = "admin.token";
const SHORTEST_ADMIN_TOKEN: usize = 8;

/// The database that `ZAM_DATABASE_URL` and `ZAM_DATA_DIR` select.
pub fn locate_database(url: Option<&str>, data_dir: &Path) -> Result<Location, StartError> {
    match url {
        Some(url) if url.starts_with("postgres://") || url.starts_with("postgresql://") => {
            Ok(Location::Postgres(url.to_owned()))
        }
        Some(_) => {
            Err(StartError::setting("ZAM_DATABASE_URL", "expected a postgres:// URL; leave it unset for SQLite"))
        }
        None => Ok(Location::Sqlite(data_dir.join(SQLITE_FILE))),
    }
}

/// The blob store that `ZAM_BLOB_URL` selects. Nodes on PostgreSQL share no folder, so they have none by default.
pub fn locate_blobs(
    url: Option<&str>,
    database: &Location,
    data_dir: &Path,
) -> Result<Option<BlobLocation>, StartError> {
    let Some(text) = url.map(str::trim).filter(|text| !text.is_empty()) else {
        return Ok(matches!(database, Location::Sqlite(_)).then(|| BlobLocation::Folder(data_dir.join(BLOB_FOLDER))));
    };
    let location = match Url::parse(text) {
        Ok(url) if url.scheme() == "s3" && url.has_host() => Some(BlobLocation::S3(url)),
        Ok(url) if url.scheme() == "file" => url.to_file_path().ok().map(BlobLocation::Folder),
        _ => (!text.contains("://")).then(|| BlobLocation::Folder(text.into())),
    };
    location.map(Some).ok_or_else(|| StartError::setting("ZAM_BLOB_URL", "expected a folder, or s3://BUCKET/PREFIX"))
}

impl Settings {
    /// Also creates the data folder, if SQLite needs it.
    pub(crate) fn database(&self) -> Result<Location, StartError> {
        let database = locate_database(given(&self.database_url), &self.data_dir)?;
        if matches!(database, Location::Sqlite(_)) {
            make_private_folder(&self.data_dir).map_err(|error| unusable(&self.data_dir, &error))?;
        }
        Ok(database)
    }

    pub(crate) fn master_key(&self, database: &Location) -> Result<MasterKey, StartError> {
        let refused = |why: String| StartError::setting("ZAM_MASTER_KEY", why);
        if self.data_dir.join(NEW_MASTER_KEY_FILE).exists() {
            tracing::warn!("a rotation of the master key was interrupted; run `zam admin rotate-master-key` again");
        }
        let key = match (given(&self.master_key), database) {
            (Some(key), _) => key.to_owned(),
            (None, Location::Postgres(_)) => {
                return Err(refused(
                    "PostgreSQL needs it, the same on every node; make one with `openssl rand -hex 32`".into(),
                ));
            }
            // A new key would be wrong for an old database, and would hide that the right one is missing.
            (None, Location::Sqlite(file)) if file.exists() && !self.data_dir.join(MASTER_KEY_FILE).exists() => {
                return Err(refused(format!("set it, or put back {MASTER_KEY_FILE} beside {}", file.display())));
            }
            (None, Location::Sqlite(_)) => self.read_or_generate(MASTER_KEY_FILE)?,
        };
        key.parse().map_err(|error: zam_core::ParseError| refused(error.to_string()))
    }

    pub(crate) fn admin_token(&self) -> Result<SecretString, StartError> {
        let token = given(&self.admin_token)
            .map_or_else(|| self.read_or_generate(ADMIN_TOKEN_FILE), |token| Ok(token.to_owned()))?;
        if token.len() < SHORTEST_ADMIN_TOKEN || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            let rule = format!("expected at least {SHORTEST_ADMIN_TOKEN} ASCII characters, without spaces");
            return Err(StartError::setting("ZAM_ADMIN_TOKEN", rule));
        }
        Ok(token.into())
    }

    /// Reads a secret from this file of the data folder, and generates it on first use.
    fn read_or_generate(&self, name: &str) -> Result<String, StartError> {
        let path = self.data_dir.join(name);
        let read = || {
            if !path.exists() {
                make_private_folder(&self.data_dir)?;
                create_secret(&self.data_dir, name, &random_secret())?;
                tracing::info!(file = %path.display(), "generated a secret");
            }
            read_secret(&path)
        };
        read().map_err(|error| unusable(&self.data_dir, &error))
    }
}

pub(crate) fn unusable(folder: &Path, error: &io::Error) -> StartError {
    StartError::setting("ZAM_DATA_DIR", format!("cannot use {}: {error}", folder.display()))
}

pub(crate) fn read_secret(file: &Path) -> io::Result<String> {
    Ok(fs::read_to_string(file)?.trim_start_matches('\u{feff}').trim().to_owned())
}

pub(crate) fn random_secret() -> String {
    hex::encode(rand::random::<[u8; 32]>())
}

fn given(setting: &Option<SecretString>) -> Option<&str> {
    setting.as_ref().map(|secret| secret.expose_secret().trim()).filter(|text| !text.is_empty())
}

fn make_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// The file appears whole or not at all, and of two racing processes one wins.
pub(crate) fn create_secret(folder: &Path, name: &str, secret: &str) -> io::Result<()> {
    let draft = folder.join(format!("{name}.{:x}", rand::random::<u64>()));
    let mut file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(&draft)?;
    writeln!(file, "{secret}")?;
    file.sync_all()?;
    let linked = fs::hard_link(&draft, folder.join(name));
    fs::remove_file(&draft)?;
    match linked {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ => File::open(folder)?.sync_all(),
    }
}
