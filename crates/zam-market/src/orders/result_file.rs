//! A completed order's result as a file.

use std::ops::Range;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use zam_core::{BlobId, OrderId, OrderState, ResultEncoding, Scope};
use zam_store::Db;
use zam_wire::ErrorCode;

use super::details::Details;
use super::{queries, view};
use crate::needs::AnyKey;
use crate::upstream::result_file;
use crate::{Error, Market, Permit, Result, auth};

pub struct ResultFile {
    pub content_type: String,
    /// The seller's `Content-Disposition`.
    pub disposition: Option<String>,
    pub bytes: u64,
    blob: Option<BlobId>,
    /// The result, unless it is a blob.
    stored: Bytes,
}

pub enum ResultBody {
    Whole(Bytes),
    Stream(BoxStream<'static, std::io::Result<Bytes>>),
}

impl Market {
    /// A key that may only order can fetch what it has paid for.
    pub async fn result_file(&self, permit: &Permit<AnyKey>, id: OrderId) -> Result<ResultFile> {
        let (key, now) = (permit.key.limits, self.clock.now());
        let read = move |db: &mut Db| {
            let found = db.order(id)?;
            let is_own = found.as_ref().is_some_and(|(order, _)| order.terms.api_key_id == key.id);
            auth::check(
                Some(key),
                if is_own { &[Scope::OrderRead, Scope::OrderCreate] } else { &[Scope::OrderRead] },
                now,
            )?;
            let (order, bodies) = queries::seen_by(&key, found)?;
            let (progress, details) = (&order.progress, Details::of(&order.progress)?);
            if progress.state != OrderState::Completed {
                let message = format!("This order is {}, and only a completed one has a result.", progress.state);
                return Err(Error::new(ErrorCode::InvalidTransition, message));
            }
            if bodies.are_erased() {
                return Err(Error::new(ErrorCode::ResultErased, ErrorCode::ResultErased.meaning()));
            }
            let file = progress
                .result_encoding
                .zip(view::json(bodies.result)?)
                .map(|(encoding, result)| result_file(encoding, &result));
            let stored =
                file.unwrap_or(Some(Vec::new())).ok_or_else(|| Error::internal("a stored result does not decode"))?;
            let declared = progress.upstream_content_type.as_deref().filter(|_| !details.has_chunks);
            Ok(ResultFile {
                content_type: content_type(declared, progress.result_encoding),
                disposition: details.disposition,
                bytes: details.result_bytes.filter(|_| details.blob.is_some()).unwrap_or(stored.len() as u64),
                blob: details.blob,
                stored: stored.into(),
            })
        };
        self.store.read(read).await
    }

    /// The range must lie within the file.
    pub async fn read_result(&self, file: ResultFile, range: Range<u64>) -> Result<ResultBody> {
        let Some(blob) = file.blob else {
            let [start, end] = [range.start, range.end].map(|at| usize::try_from(at).unwrap_or(usize::MAX));
            let part = file.stored.get(start..end).ok_or_else(|| Error::internal("a range is outside its result"))?;
            return Ok(ResultBody::Whole(file.stored.slice_ref(part)));
        };
        match self.upstream.transport.blobs()?.read(blob, range).await {
            Ok(Some(stream)) => Ok(ResultBody::Stream(stream.map_err(std::io::Error::other).boxed())),
            Ok(None) => {
                let message = "This order's result is missing from the blob store. Tell the operator, who can restore it or refund the order.";
                Err(Error::new(ErrorCode::ResultMissing, message).because(format!("the blob {blob} is missing")))
            }
            Err(error) => {
                Err(Error::new(ErrorCode::Unavailable, "The blob store is away. Try again shortly.").because(error))
            }
        }
    }
}

/// The seller's type, but for its charset: text was stored in UTF-8.
fn content_type(declared: Option<&str>, encoding: Option<ResultEncoding>) -> String {
    match (declared.and_then(|text| text.parse::<mime::Mime>().ok()), encoding) {
        (Some(declared), Some(ResultEncoding::Json | ResultEncoding::Text))
            if declared.get_param(mime::CHARSET).is_some() =>
        {
            format!("{}; charset=utf-8", declared.essence_str())
        }
        (Some(declared), _) => declared.to_string(),
        (None, Some(ResultEncoding::Json)) => mime::APPLICATION_JSON.to_string(),
        (None, Some(ResultEncoding::Text)) => mime::TEXT_PLAIN_UTF_8.to_string(),
        (None, _) => mime::APPLICATION_OCTET_STREAM.to_string(),
    }
}
