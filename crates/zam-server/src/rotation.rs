//! Finds the two keys of a rotation of the master key, and replaces the key's file if there is one.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use zam_core::{ParseError, Timestamp};
use zam_market::StartError::WrongMasterKey;
use zam_market::rotation::{self, RotationError};
use zam_market::{Location, MasterKey};

use crate::StartError;
use crate::data_dir::{MASTER_KEY_FILE, NEW_MASTER_KEY_FILE, create_secret, random_secret, read_secret, unusable};

const OLD: &str = "ZAM_MASTER_KEY";
const NEW: &str = "ZAM_NEW_MASTER_KEY";

pub struct Rotated {
    /// How many secrets were encrypted again. None if an earlier run had done that.
    pub secrets: Option<usize>,
    /// Where the replaced key is kept, if the key is in the data folder. Earlier backups need it.
    pub former_key: Option<PathBuf>,
}

/// `old` and `new` are the values of the two variables. After an interruption, the same call finishes the work.
pub async fn rotate_master_key(
    database: Location,
    folder: &Path,
    old: Option<&str>,
    new: Option<&str>,
) -> Result<Rotated, StartError> {
    match (&database, old, new) {
        (Location::Sqlite(file), ..) if !file.exists() => {
            Err(StartError::setting("ZAM_DATA_DIR", format!("there is no database at {}", file.display())))
        }
        (_, Some(old), Some(new)) => {
            let secrets = rotation::rotate_master_key(database, key(OLD, old)?, key(NEW, new)?).await?;
            Ok(Rotated { secrets, former_key: None })
        }
        (_, Some(_), None) => Err(StartError::setting(NEW, "set it to the new key; `openssl rand -hex 32` makes one")),
        (Location::Postgres(_), None, _) => Err(StartError::setting(OLD, "set it to the key that the nodes have now")),
        (Location::Sqlite(_), None, _) => rotate_file(database, folder, new).await,
    }
}

/// The new key is on disk before the database depends on it.
async fn rotate_file(database: Location, folder: &Path, wanted: Option<&str>) -> Result<Rotated, StartError> {
    let (current, next) = (folder.join(MASTER_KEY_FILE), folder.join(NEW_MASTER_KEY_FILE));
    let read = |file: &Path| read_secret(file).map_err(|error| unusable(file, &error));
    let (old, chosen) = (key(OLD, &read(&current)?)?, wanted.map_or_else(random_secret, str::to_owned));
    key(NEW, &chosen)?;
    let is_first_try = !next.exists();
    create_secret(folder, NEW_MASTER_KEY_FILE, &chosen).map_err(|error| unusable(folder, &error))?;
    let new = read(&next)?;
    if wanted.is_some_and(|wanted| wanted != new) {
        return Err(StartError::setting(NEW, "an interrupted rotation has another key; unset this to finish that one"));
    }
    let secrets = rotation::rotate_master_key(database, old, key(NEW, &new)?).await;
    // After an earlier try, the database may already depend on the new key.
    if is_first_try && matches!(secrets, Err(RotationError::CannotOpen(_) | RotationError::Start(WrongMasterKey))) {
        fs::remove_file(&next).map_err(|error| unusable(&next, &error))?;
    }
    let (secrets, former) = (secrets?, folder.join(format!("{MASTER_KEY_FILE}.until-{}", Timestamp::system_now().0)));
    let replace = || -> io::Result<()> {
        fs::hard_link(&current, &former)?;
        fs::rename(&next, &current)?;
        File::open(folder)?.sync_all()
    };
    replace().map_err(|error| unusable(folder, &error))?;
    Ok(Rotated { secrets, former_key: Some(former) })
}

fn key(setting: &'static str, text: &str) -> Result<MasterKey, StartError> {
    text.parse().map_err(|error: ParseError| StartError::setting(setting, error.to_string()))
}
