//! A configuration file that is parsed again whenever it has changed.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;

use parking_lot::Mutex;

/// The rest of a longer file is ignored.
const MAX_FILE_BYTES: u64 = 16 * 1024 * 1024;

/// Changes when the file is written or replaced.
#[derive(PartialEq, Eq)]
struct Version {
    inode: u64,
    bytes: u64,
    changed_at: (i64, i64),
}

pub(super) struct WatchedFile<T> {
    path: &'static str,
    parse: fn(&str) -> T,
    last_read: Mutex<(Option<Version>, Arc<T>)>,
}

impl<T> WatchedFile<T> {
    /// The file counts as empty until it has been read.
    pub(super) fn new(path: &'static str, parse: fn(&str) -> T) -> Self {
        Self { path, parse, last_read: Mutex::new((None, Arc::new(parse("")))) }
    }

    /// Costs one `stat` while the file is unchanged. If the file cannot be read, its last content stays in use.
    pub(super) fn current(&self) -> Arc<T> {
        let version = fs::metadata(self.path).ok().map(|file| Version {
            inode: file.ino(),
            bytes: file.len(),
            changed_at: (file.ctime(), file.ctime_nsec()),
        });
        let mut last_read = self.last_read.lock();
        let mut content = Vec::new();
        if last_read.0 != version
            && File::open(self.path).and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut content)).is_ok()
        {
            *last_read = (version, Arc::new((self.parse)(&String::from_utf8_lossy(&content))));
        }
        Arc::clone(&last_read.1)
    }
}
