//! A migration that was released has run on users' databases, and will not run there again.

use std::fs;

use sha2::{Digest, Sha256};

use super::{repository, with_baselines};

/// In the format of `sha256sum`.
fn checksums() -> String {
    let mut lines = Vec::new();
    for engine in ["migrations/postgres", "migrations/sqlite"] {
        for migration in fs::read_dir(repository().join(engine)).unwrap() {
            let file = format!("{engine}/{}/up.sql", migration.unwrap().file_name().display());
            let digest = Sha256::digest(fs::read(repository().join(&file)).unwrap());
            lines.push((file, hex::encode(digest)));
        }
    }
    lines.sort();
    lines.into_iter().map(|(file, digest)| format!("{digest}  {file}\n")).collect()
}

#[test]
fn no_released_migration_has_changed() {
    let (today, baselines) = with_baselines("migrations.sha256", checksums());
    for baseline in baselines {
        assert!(!baseline.is_empty());
        for line in baseline.lines() {
            assert!(
                today.contains(line),
                "this migration was released, so add a new one instead of editing it: {line}"
            );
        }
    }
}
