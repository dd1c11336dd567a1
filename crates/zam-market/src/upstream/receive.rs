//! Receives the body of a result: into the memory budget, or into the blob store once it passes 8 MiB.

use std::io::{self, Write};
use std::sync::Arc;

use zam_core::{BlobId, OrderId, limits};
use zam_outbound::{Body, Failure, Reply};

use super::credentials::LEAK;
use super::{ChunkLog, Endpoint, Transport};
use crate::blobs::{BlobResult, Blobs, Upload};
use crate::limits::SpillBuffer;

/// A seller's reply that has arrived in full, with its body.
pub(crate) type Received = Result<(Reply, Payload), Failure>;

pub(crate) enum Payload {
    Whole(SpillBuffer),
    Blob {
        id: BlobId,
        bytes: usize,
    },
    Chunks {
        log: Arc<ChunkLog>,
        truncated: bool,
    },
    /// The body is no result, for this reason.
    Refused(&'static str),
}

pub(crate) struct Receiver<'a> {
    transport: &'a Transport,
    endpoint: &'a Endpoint,
    order: OrderId,
    pub(super) max_bytes: usize,
    /// What is not in the blob store yet.
    buffer: SpillBuffer,
    upload: Option<Box<Upload>>,
    bytes: usize,
    /// The end of the last part, since a credential may lie across two.
    last_bytes: Vec<u8>,
    has_leak: bool,
}

impl Write for Receiver<'_> {
    fn write(&mut self, chunk: &[u8]) -> io::Result<usize> {
        self.buffer.write(chunk).inspect(|written| self.bytes += written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<'a> Receiver<'a> {
    pub(super) fn new(transport: &'a Transport, endpoint: &'a Endpoint, order: OrderId, max_bytes: usize) -> Self {
        let buffer = transport.budget.buffer(endpoint.seller_id.into());
        Self {
            transport,
            endpoint,
            order,
            max_bytes,
            buffer,
            upload: None,
            bytes: 0,
            last_bytes: Vec::new(),
            has_leak: false,
        }
    }

    pub(super) async fn read_all(mut self, reply: Reply, body: Option<Body>) -> Received {
        if let Some(mut body) = body {
            while body.copy_chunk(&mut self).await? {
                self.make_room().await?;
            }
        }
        Ok((reply, self.finish().await?))
    }

    /// Call it after each write.
    pub async fn make_room(&mut self) -> Result<(), Failure> {
        match &self.transport.blobs {
            _ if self.bytes > self.max_bytes => Err(Failure::TooLarge),
            // Boxed, so that the task of every other order stays small.
            Some(blobs) if self.buffer.bytes() > limits::REPLY_BYTES => {
                Box::pin(self.store_part(blobs)).await.map_err(not_stored)
            }
            _ => Ok(()),
        }
    }

    pub async fn finish(mut self) -> Result<Payload, Failure> {
        let Some(blobs) = self.transport.blobs.as_ref().filter(|_| self.bytes > limits::REPLY_BYTES) else {
            return Ok(Payload::Whole(self.buffer));
        };
        let finishing = async {
            self.store_part(blobs).await?;
            Ok(match self.upload.take() {
                Some(upload) => Payload::Blob { id: blobs.finish(*upload).await?, bytes: self.bytes },
                None => Payload::Refused(LEAK),
            })
        };
        Box::pin(finishing).await.map_err(not_stored)
    }

    async fn store_part(&mut self, blobs: &Blobs) -> BlobResult<()> {
        const OVERLAP: usize = limits::UPSTREAM_HEADER_BYTES;
        let _turn = blobs.parts.acquire().await?;
        let full = std::mem::replace(&mut self.buffer, self.transport.budget.buffer(self.endpoint.seller_id.into()));
        let (part, _memory) = tokio::task::spawn_blocking(|| full.into_vec()).await??;
        self.last_bytes.extend(part.iter().take(OVERLAP));
        self.has_leak |= [&self.last_bytes, &part].into_iter().any(|bytes| self.endpoint.guard.finds_secret_in(bytes));
        self.last_bytes = part.iter().skip(part.len().saturating_sub(OVERLAP)).copied().collect();
        let earlier = self.upload.take();
        if !self.has_leak {
            let mut upload = match earlier {
                Some(upload) => upload,
                None => Box::new(blobs.begin(self.order, self.endpoint.seller_id).await?),
            };
            if !part.is_empty() {
                upload.add(part).await?;
            }
            self.upload = Some(upload);
        }
        Ok(())
    }
}

fn not_stored(error: Box<dyn std::error::Error + Send + Sync>) -> Failure {
    tracing::error!(%error, "cannot write a large result to the blob store");
    Failure::NotStored("its blob store is full or away".to_owned())
}
