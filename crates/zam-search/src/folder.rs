//! Opens the index's folder. The index is only a copy, so one that is damaged or from another release is made anew.

use std::fs::{self, File};
use std::path::Path;

use tantivy::directory::MmapDirectory;
use tantivy::{Index, Result, TantivyError};

use crate::schema::schema;

/// Change this name with any change to how a listing becomes terms.
const FORMAT: &str = "format-1";

/// The file keeps other processes out for as long as it is open.
pub(crate) fn open(folder: &Path) -> Result<(Index, File)> {
    fs::create_dir_all(folder)?;
    let lock = File::open(folder)?;
    lock.try_lock().map_err(std::io::Error::from)?;
    let files = folder.join(FORMAT);
    let existing = Index::open_in_dir(&files).and_then(|index| {
        let is_sound = index.schema() == schema() && index.validate_checksum()?.is_empty() && index.reader().is_ok();
        is_sound.then_some(index).ok_or_else(|| TantivyError::InternalError("the index is damaged".to_owned()))
    });
    if let Ok(index) = existing {
        return Ok((index, lock));
    }
    for entry in
        fs::read_dir(folder)?.flatten().filter(|entry| entry.file_name().to_string_lossy().starts_with("format-"))
    {
        fs::remove_dir_all(entry.path())?;
    }
    fs::create_dir(&files)?;
    Ok((Index::open_or_create(MmapDirectory::open(files)?, schema())?, lock))
}
