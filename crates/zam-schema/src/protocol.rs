//! The messages between the server and a worker: a framed request one way, lines of JSON the other.

use std::io::{self, BufRead, Read, Write};

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use crate::finding::Finding;
use crate::limits::{KIB, MIB};
use crate::schema::Digest;

/// This is above every limit on requests and replies. It only keeps a corrupt length from being allocated.
pub(crate) const MAX_PART_BYTES: usize = 32 * MIB;
const MAX_REPORT_BYTES: usize = 128 * KIB;

#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub digest: Digest,
    pub schema: Bytes,
    /// The document to check, or `None` to check the schema itself.
    pub json: Option<Bytes>,
}

/// A worker sends `Ready` once. For each request it sends a verdict, maybe better explanations of it, and `Done`.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Report {
    Ready,
    Passed,
    Refused(Vec<Finding>),
    /// The schema of a check does not compile.
    InvalidSchema(Vec<Finding>),
    Done {
        /// The worker holds so much memory that the next request would not get its share.
        needs_restart: bool,
    },
}

impl Request {
    pub(crate) fn bytes(&self) -> usize {
        self.schema.len() + self.json.as_ref().map_or(0, Bytes::len)
    }

    pub(crate) fn write(&self, to: &mut impl Write) -> io::Result<()> {
        to.write_all(&self.digest)?;
        to.write_all(&[u8::from(self.json.is_some())])?;
        for part in std::iter::once(&self.schema).chain(&self.json) {
            to.write_all(&part.len().to_ne_bytes())?;
            to.write_all(part)?;
        }
        to.flush()
    }

    pub(crate) fn read(from: &mut impl Read) -> io::Result<Request> {
        let digest = read_array(from)?;
        let [has_json] = read_array(from)?;
        let schema = read_part(from)?;
        let json = (has_json != 0).then(|| read_part(from)).transpose()?;
        Ok(Request { digest, schema, json })
    }
}

impl Report {
    pub(crate) fn write(&self, to: &mut impl Write) -> io::Result<()> {
        let mut line = serde_json::to_vec(self)?;
        line.push(b'\n');
        to.write_all(&line)?;
        to.flush()
    }

    pub(crate) fn read(from: &mut impl BufRead) -> io::Result<Report> {
        let mut line = Vec::new();
        from.take(MAX_REPORT_BYTES as u64).read_until(b'\n', &mut line)?;
        Ok(serde_json::from_slice(&line)?)
    }
}

fn read_array<const N: usize>(from: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    from.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn read_part(from: &mut impl Read) -> io::Result<Bytes> {
    let len = usize::from_ne_bytes(read_array(from)?);
    if len > MAX_PART_BYTES {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut part = vec![0; len];
    from.read_exact(&mut part)?;
    Ok(part.into())
}
