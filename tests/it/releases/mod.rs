//! What every release owes to those before it. Each has a folder under `tests/released`, which `scripts/seal` wrote.

mod commands;
mod data;
mod interface;
mod migrations;
mod openapi;
mod sample;
mod surface;

use std::fs;
use std::path::{Path, PathBuf};

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The folder of each release, of which there is at least one.
fn released() -> Vec<PathBuf> {
    let entries = fs::read_dir(repository().join("tests/released")).unwrap().map(|entry| entry.unwrap().path());
    let folders: Vec<_> = entries.filter(|path| path.is_dir()).collect();
    assert!(!folders.is_empty());
    folders
}

/// The folder that `scripts/seal` is filling, if that is what runs the tests.
fn being_sealed() -> Option<PathBuf> {
    std::env::var_os("ZAM_SEAL_INTO").map(PathBuf::from)
}

/// Today's text of a file, and each release's.
fn with_baselines(name: &str, today: String) -> (String, Vec<String>) {
    if let Some(folder) = being_sealed() {
        fs::write(folder.join(name), &today).unwrap();
    }
    (today, released().iter().map(|folder| fs::read_to_string(folder.join(name)).unwrap()).collect())
}
