//! Limits the memory that replies take while they cross the network. A reply is charged for the bytes that it has, and
//! one that does not fit moves to a temporary file, so that no reply waits for another.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use tempfile::{SpooledData, SpooledTempFile};

use super::{ConcurrencyLimiter, Load, Reservation, Tenant};

/// A buffer this small is not charged, since the limits on connections and on open orders already bound their number.
const FREE_BYTES: usize = 8 << 10;
const MAX_BUFFERS: usize = 16_384;
const DISK_BYTES: usize = 4 << 30;

#[derive(Clone)]
pub struct MemoryBudget {
    memory: Arc<ConcurrencyLimiter>,
    disk: Arc<ConcurrencyLimiter>,
    folder: Arc<Path>,
}

impl MemoryBudget {
    /// One tenant may take a quarter of the memory, and half of the space on disk.
    pub fn new(bytes: usize, folder: &Path) -> Self {
        Self {
            memory: ConcurrencyLimiter::new("replies in memory", Load { items: MAX_BUFFERS, bytes }, 4),
            disk: ConcurrencyLimiter::new("large replies", Load { items: MAX_BUFFERS, bytes: DISK_BYTES }, 2),
            folder: folder.into(),
        }
    }

    pub fn buffer(&self, tenant: Tenant) -> SpillBuffer {
        let data = SpooledTempFile::new_in(usize::MAX, &self.folder);
        SpillBuffer { budget: self.clone(), tenant, data, bytes: 0, reservation: None }
    }
}

/// Bytes in memory or in a temporary file. Its I/O blocks, but normally reaches only the page cache; when the disk
/// falls behind, blocking is what stops more replies from piling up in memory.
pub struct SpillBuffer {
    budget: MemoryBudget,
    tenant: Tenant,
    data: SpooledTempFile,
    bytes: usize,
    reservation: Option<Reservation>,
}

impl SpillBuffer {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn is_on_disk(&self) -> bool {
        self.data.is_rolled()
    }

    /// Reads from the start. The bytes count against the budget until the reader is dropped.
    pub fn into_reader(mut self) -> io::Result<impl Read> {
        self.data.rewind().map(|()| self)
    }

    /// A copy of what has been written so far. It is not counted against the budget.
    pub(crate) fn snapshot(&mut self) -> io::Result<Vec<u8>> {
        self.copy_range(0..self.bytes)
    }

    pub(crate) fn copy_range(&mut self, range: Range<usize>) -> io::Result<Vec<u8>> {
        let mut copy = vec![0; range.len()];
        let read = self.data.seek(SeekFrom::Start(range.start as u64)).and_then(|_| self.data.read_exact(&mut copy));
        self.data.seek(SeekFrom::End(0)).and(read).map(|()| copy)
    }

    /// Bytes that were in memory count against the budget until the reservation is dropped.
    pub(crate) fn into_vec(self) -> io::Result<(Vec<u8>, Option<Reservation>)> {
        match self.data.into_inner() {
            SpooledData::InMemory(cursor) => Ok((cursor.into_inner(), self.reservation)),
            SpooledData::OnDisk(mut file) => {
                let mut whole = Vec::with_capacity(self.bytes);
                file.rewind().and_then(|()| file.read_to_end(&mut whole)).map(|_| (whole, None))
            }
        }
    }

    fn charge(&mut self, more: usize) -> io::Result<()> {
        let charged = match &mut self.reservation {
            Some(reservation) => reservation.grow(more),
            None => self.budget.memory.reserve(self.tenant, self.bytes + more).map(|new| self.reservation = Some(new)),
        };
        if charged.is_ok() || self.is_on_disk() {
            return charged.map_err(io::Error::other);
        }
        let on_disk = self.budget.disk.reserve(self.tenant, self.bytes + more).map_err(io::Error::other)?;
        self.data.roll().map(|()| self.reservation = Some(on_disk))
    }
}

impl Write for SpillBuffer {
    fn write(&mut self, chunk: &[u8]) -> io::Result<usize> {
        if self.bytes + chunk.len() > FREE_BYTES {
            self.charge(chunk.len())?;
        }
        self.bytes += chunk.len();
        self.data.write_all(chunk).map(|()| chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for SpillBuffer {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.data.read(into)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_outgrows_the_tenants_share_moves_to_disk_whole_and_frees_its_memory() {
        let (budget, chunk) = (MemoryBudget::new(4 << 16, &std::env::temp_dir()), [7; 1 << 16]);
        let [mut first, mut second] = [(); 2].map(|()| budget.buffer(Tenant::Operator));
        first.write_all(&chunk).unwrap();
        assert!(!first.is_on_disk());
        first.write_all(b"end").unwrap();
        second.write_all(&chunk).unwrap();
        assert_eq!((first.is_on_disk(), second.is_on_disk()), (true, false));
        assert_eq!(first.into_vec().unwrap().0, [&chunk[..], b"end"].concat());
        drop(second);
        assert_eq!((budget.memory.items(), budget.disk.items()), (0, 0));
    }
}
