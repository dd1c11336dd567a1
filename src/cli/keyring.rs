//! The API keys that are saved on this machine, grouped by marketplace.

use std::collections::BTreeMap;
use std::fs::{DirBuilder, File};
use std::io::Write;
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::environment::variable;
use super::input;

const PREFIX_CHARS: usize = 12;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SavedKey {
    /// Unknown if the key may not read its wallet.
    pub address: Option<String>,
    pub api_key: String,
}

impl SavedKey {
    pub fn prefix(&self) -> String {
        self.api_key.chars().take(PREFIX_CHARS).collect()
    }
}

/// The keys of one marketplace. The first is the one in use.
pub struct Keyring {
    folder: PathBuf,
    server: String,
}

impl Keyring {
    pub fn of(server: &str) -> Result<Self> {
        let folder = variable("ZAM_CONFIG_DIR")
            .map(PathBuf::from)
            .or_else(|| Some(PathBuf::from(variable("XDG_CONFIG_HOME")?).join("zam")))
            .or_else(|| Some(std::env::home_dir()?.join(".config/zam")))
            .context("there is no home folder to keep keys in; set ZAM_CONFIG_DIR")?;
        Ok(Self { folder, server: server.to_owned() })
    }

    pub fn path(&self) -> PathBuf {
        self.folder.join("keys.json")
    }

    pub fn keys(&self) -> Result<Vec<SavedKey>> {
        Ok(self.read()?.remove(&self.server).unwrap_or_default())
    }

    /// Checks that the file can be written. Call it before making a key that would otherwise be lost.
    pub fn check(&self) -> Result<()> {
        self.change(|_| ())
    }

    /// Edits the keys under a file lock. The file is replaced atomically, so a crash leaves the old or the new one.
    pub fn change<T>(&self, change: impl FnOnce(&mut Vec<SavedKey>) -> T) -> Result<T> {
        let unwritable =
            || format!("cannot save keys in {}; set ZAM_CONFIG_DIR to another folder", self.folder.display());
        let _lock = self.lock().with_context(unwritable)?;
        let mut servers = self.read()?;
        let outcome = change(servers.entry(self.server.clone()).or_default());
        servers.retain(|_, keys| !keys.is_empty());
        self.write(&serde_json::to_vec_pretty(&servers)?).with_context(unwritable)?;
        Ok(outcome)
    }

    fn lock(&self) -> std::io::Result<File> {
        DirBuilder::new().recursive(true).mode(0o700).create(&self.folder)?;
        let lock = File::create(self.folder.join("keys.lock"))?;
        lock.lock()?;
        Ok(lock)
    }

    fn read(&self) -> Result<BTreeMap<String, Vec<SavedKey>>> {
        let path = self.path();
        if !path.exists() {
            return Ok(BTreeMap::new());
        }
        // serde's own message could quote a key.
        serde_json::from_str(&input::file(&path)?).map_err(|error| {
            anyhow::anyhow!("{} is damaged at line {}; mend it, or move it away", path.display(), error.line())
        })
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        // A temporary file is made with mode 0600.
        let mut file = NamedTempFile::new_in(&self.folder)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(self.path())?;
        Ok(File::open(&self.folder)?.sync_all()?)
    }
}
