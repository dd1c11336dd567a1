//! The store for results over 8 MiB: a folder, or an S3 bucket. A blob is written before the commit that names it. Each has
//! a job that deletes it if its order ends without naming it, so neither a failure nor a crash leaves one behind.

use std::ops::Range;
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{ClientOptions, GetOptions, MultipartUpload, ObjectStore, ObjectStoreExt, RetryConfig};
use tokio::sync::Semaphore;
use url::Url;
use zam_core::{BlobId, Clock, JobKind, OrderId, SubjectId, Timestamp, WalletId};
use zam_store::{Job, Store};

use crate::StartError;

/// How soon, and then how often, a new blob's order is looked at.
const CLEANUP_DELAY: Duration = Duration::from_secs(3);
/// For one request to the store, with its retries.
const TIMEOUT: Duration = Duration::from_secs(25);
const PARTS_AT_ONCE: usize = 4;

#[derive(Debug, Clone)]
pub enum BlobLocation {
    Folder(PathBuf),
    /// `s3://bucket/prefix`. The rest comes from the usual `AWS_` variables.
    S3(Url),
}

pub(crate) struct Blobs {
    objects: Arc<dyn ObjectStore>,
    prefix: Path,
    folder: Option<PathBuf>,
    store: Store,
    clock: Clock,
    /// A part is in memory while it is written.
    pub parts: Semaphore,
}

/// What went wrong, for the log. It may name the store's address, so no user reads it.
pub(crate) type BlobResult<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

async fn in_time<T>(request: impl Future<Output = object_store::Result<T>>) -> BlobResult<T> {
    Ok(tokio::time::timeout(TIMEOUT, request).await??)
}

impl Blobs {
    /// Makes no request, so an S3 server that is away does not keep the market from starting.
    pub fn open(location: &BlobLocation, store: Store, clock: Clock) -> Result<Self, StartError> {
        let (objects, prefix) = connect(location).map_err(|error| StartError::Blobs(error.to_string()))?;
        let folder = if let BlobLocation::Folder(folder) = location { Some(folder.clone()) } else { None };
        Ok(Self { objects, prefix, folder, store, clock, parts: Semaphore::new(PARTS_AT_ONCE) })
    }

    fn path(&self, id: BlobId) -> Path {
        self.prefix.clone().join(id.to_string())
    }

    /// A shared folder may have been unmounted. Its blobs are then not lost, and no new one may go to the local disk.
    async fn ensure_present(&self) -> BlobResult<()> {
        match &self.folder {
            Some(folder) => Ok(tokio::fs::read_dir(folder).await.map(drop)?),
            None => Ok(()),
        }
    }

    pub async fn begin(&self, order: OrderId, seller: WalletId) -> BlobResult<Upload> {
        self.ensure_present().await?;
        let id = BlobId::generate();
        self.schedule_cleanup(id, order, seller).await?;
        Ok(Upload { id, order, seller, parts: Some(in_time(self.objects.put_multipart(&self.path(id))).await?) })
    }

    pub async fn finish(&self, mut upload: Upload) -> BlobResult<BlobId> {
        in_time(upload.parts.as_mut().ok_or("the upload has ended")?.complete()).await?;
        upload.parts = None;
        // If the order ended meanwhile, the first job has already run and found nothing.
        self.schedule_cleanup(upload.id, upload.order, upload.seller).await.map(|()| upload.id)
    }

    pub async fn schedule_cleanup(&self, id: BlobId, order: OrderId, seller: WalletId) -> BlobResult<()> {
        let job = cleanup_job(id, order, seller, self.clock.now() + CLEANUP_DELAY);
        Ok(self.store.write(move |tx| tx.bulk_write().schedule_jobs(&[job])?.write()).await?)
    }

    /// None if the blob is missing.
    pub async fn read(
        &self,
        id: BlobId,
        range: Range<u64>,
    ) -> BlobResult<Option<BoxStream<'static, object_store::Result<Bytes>>>> {
        self.ensure_present().await?;
        let (path, options) = (self.path(id), GetOptions::new().with_range(Some(range)));
        Ok(in_time(unless_missing(self.objects.get_opts(&path, options)))
            .await?
            .map(object_store::GetResult::into_stream))
    }

    pub async fn delete(&self, id: BlobId) -> BlobResult<()> {
        self.ensure_present().await?;
        if let Some(folder) = &self.folder {
            // A crash leaves this file of an unfinished upload, which the library neither lists nor deletes.
            let _usually_absent = tokio::fs::remove_file(folder.join(format!("{id}#1"))).await;
        }
        in_time(unless_missing(self.objects.delete(&self.path(id)))).await.map(drop)
    }
}

async fn unless_missing<T>(request: impl Future<Output = object_store::Result<T>>) -> object_store::Result<Option<T>> {
    match request.await {
        Err(object_store::Error::NotFound { .. }) => Ok(None),
        other => other.map(Some),
    }
}

fn connect(location: &BlobLocation) -> BlobResult<(Arc<dyn ObjectStore>, Path)> {
    match location {
        BlobLocation::Folder(folder) => {
            let made = std::fs::DirBuilder::new().recursive(true).mode(0o700).create(folder);
            made.map_err(|error| format!("{}: {error}", folder.display()))?;
            Ok((Arc::new(LocalFileSystem::new_with_prefix(folder)?.with_fsync(true)), Path::default()))
        }
        BlobLocation::S3(url) => {
            #[allow(deprecated, reason = "ring is the provider that this project builds")]
            let _already_installed = rustls::crypto::ring::default_provider().install_default();
            let builder = AmazonS3Builder::from_env().with_url(url.as_str());
            let is_http =
                builder.get_config_value(&AmazonS3ConfigKey::Endpoint).is_some_and(|url| url.starts_with("http://"));
            // A download takes as long as its buyer needs, so only its pauses are bounded.
            let options =
                ClientOptions::new().with_allow_http(is_http).with_timeout_disabled().with_read_timeout(TIMEOUT);
            let retry = RetryConfig { max_retries: 3, ..RetryConfig::default() };
            Ok((
                Arc::new(builder.with_client_options(options).with_retry(retry).build()?),
                Path::from_url_path(url.path())?,
            ))
        }
    }
}

/// A blob while it is written. Dropping it discards its parts.
pub(crate) struct Upload {
    id: BlobId,
    order: OrderId,
    seller: WalletId,
    parts: Option<Box<dyn MultipartUpload>>,
}

impl Upload {
    /// S3 wants at least 5 MiB in each part but the last.
    pub async fn add(&mut self, part: Vec<u8>) -> BlobResult<()> {
        in_time(self.parts.as_mut().ok_or("the upload has ended")?.put_part(part.into())).await
    }
}

impl Drop for Upload {
    fn drop(&mut self) {
        if let (Some(mut parts), Ok(runtime)) = (self.parts.take(), tokio::runtime::Handle::try_current()) {
            runtime.spawn(async move { in_time(parts.abort()).await.is_ok() });
        }
    }
}

/// The job that deletes this blob, unless its order names it.
pub(crate) fn cleanup_job(id: BlobId, order: OrderId, seller: WalletId, due_at: Timestamp) -> Job {
    Job { kind: JobKind::BlobCleanup, subject: SubjectId(id.0), wallet_id: seller, target: order.to_string(), due_at }
}
