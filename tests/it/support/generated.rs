//! Files that are generated from the product and committed.

use std::fs;
use std::path::Path;

/// Asserts that the file holds this text. With `ZAM_UPDATE=1` it is written first.
pub fn assert_current(path: &str, text: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("ZAM_UPDATE").is_some_and(|value| value == "1") {
        fs::write(&file, text).unwrap();
    }
    assert!(
        fs::read_to_string(file).unwrap_or_default() == text,
        "{path} is stale: run `ZAM_UPDATE=1 cargo test is_current`"
    );
}
