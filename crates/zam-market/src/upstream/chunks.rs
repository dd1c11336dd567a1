//! The record of a stream. Its seller's task appends to it, and any number of readers follow at their own pace.
//!
//! It is kept as the order's result: a JSON array, with each chunk as it came if it is JSON, and else as a string. A space
//! before a string marks the second kind, so that the stored result gives every chunk back unchanged.

use std::io::{self, Write};

use parking_lot::Mutex;
use serde::de::IgnoredAny;
use tokio::sync::watch;
use zam_core::{json, limits};

use crate::limits::SpillBuffer;

const MAX_CHUNKS: usize = 250_000;
/// About how much a reader takes at once.
const READ_BYTES: usize = 32 << 10;
const TEXT_MARK: &str = " \"";

#[derive(Default)]
pub(crate) struct ChunkLog {
    /// The array without its closing bracket, and where each item ends. None until the stream starts on this node.
    recorded: Mutex<Option<(SpillBuffer, Vec<usize>)>>,
    count: watch::Sender<usize>,
}

impl ChunkLog {
    /// The record of a stream that has ended, from its result.
    pub fn of_result(result: &str, buffer: SpillBuffer) -> io::Result<Self> {
        let log = Self::default();
        log.start(buffer);
        json::array_items(result).into_iter().try_for_each(|item| log.append(item, usize::MAX).map(drop)).map(|()| log)
    }

    pub(super) fn start(&self, buffer: SpillBuffer) {
        *self.recorded.lock() = Some((buffer, Vec::new()));
    }

    /// False if the result would grow past `max_bytes`.
    pub(super) fn push(&self, data: &str, max_bytes: usize) -> io::Result<bool> {
        let is_json =
            json::depth(data.as_bytes()) < limits::JSON_DEPTH && serde_json::from_str::<IgnoredAny>(data).is_ok();
        if is_json && !data.starts_with(TEXT_MARK) {
            return self.append(data, max_bytes);
        }
        self.append(&format!(" {}", serde_json::to_string(data)?), max_bytes)
    }

    fn append(&self, item: &str, max_bytes: usize) -> io::Result<bool> {
        let mut recorded = self.recorded.lock();
        let (buffer, ends) = recorded.as_mut().ok_or(io::ErrorKind::NotConnected)?;
        if ends.len() == MAX_CHUNKS || buffer.bytes() + item.len() + ",]".len() > max_bytes {
            return Ok(false);
        }
        buffer.write_all([if ends.is_empty() { "[" } else { "," }, item].concat().as_bytes())?;
        ends.push(buffer.bytes());
        self.count.send_replace(ends.len());
        Ok(true)
    }

    pub fn count(&self) -> usize {
        *self.count.borrow()
    }

    pub async fn wait_for_more_than(&self, count: usize) {
        let _never_closed = self.count.subscribe().wait_for(|recorded| *recorded > count).await.is_ok();
    }

    /// The data of some of the chunks that follow the first `skipped`.
    pub fn read(&self, skipped: usize) -> io::Result<Vec<String>> {
        let mut recorded = self.recorded.lock();
        let Some((buffer, ends)) = recorded.as_mut() else { return Ok(Vec::new()) };
        let start = skipped.checked_sub(1).and_then(|last| ends.get(last)).map_or(0, |end| *end);
        let rest = ends.get(skipped..).unwrap_or_default();
        let Some(end) = rest.iter().find(|end| **end >= start + READ_BYTES).or(rest.last()) else {
            return Ok(Vec::new());
        };
        let items = String::from_utf8(buffer.copy_range(start + 1..*end)?).map_err(io::Error::other)?;
        let data = |item: &str| {
            if item.starts_with(TEXT_MARK) { Ok(serde_json::from_str(item)?) } else { Ok(item.to_owned()) }
        };
        json::array_items(&format!("[{items}]")).into_iter().map(data).collect()
    }

    pub(super) fn size(&self) -> (usize, bool) {
        self.recorded.lock().as_ref().map_or((0, false), |(buffer, _)| (buffer.bytes(), buffer.is_on_disk()))
    }

    pub(super) fn result(&self) -> io::Result<Vec<u8>> {
        let mut array = self.recorded.lock().as_mut().ok_or(io::ErrorKind::NotConnected)?.0.snapshot()?;
        array.push(b']');
        Ok(array)
    }
}
