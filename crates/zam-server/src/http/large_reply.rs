//! Bounds what clients that read slowly can make a node hold. A large reply, on any route, waits for its client within
//! the memory budget or in a temporary file, and is broken off when its time is up.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use actix_web::body::{BodySize, BoxBody, MessageBody, SizedStream};
use actix_web::dev::ServiceResponse;
use actix_web::http::Method;
use actix_web::web::Bytes;
use futures_util::stream;
use zam_market::{Error, MemoryBudget, Tenant};
use zam_wire::ErrorCode;

/// A smaller reply fits a socket's buffer.
pub(crate) const LARGE_BYTES: usize = 64 << 10;
const CHUNK_BYTES: usize = 32 << 10;
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// A response's extension: the body to send instead if the whole one fits neither in memory nor on disk.
pub(crate) struct ShortBody(pub Vec<u8>);

/// Gives an error too if the response is left without a body, and must be replaced.
pub(super) fn buffer(
    mut response: ServiceResponse,
    budget: &MemoryBudget,
    tenant: Tenant,
) -> (ServiceResponse, Option<Error>) {
    if !matches!(response.response().body().size(), BodySize::Sized(bytes) if bytes >= LARGE_BYTES as u64) {
        return (response, None);
    }
    let (is_read, mut error) = (response.request().method() == Method::GET, None);
    let short_body = response.response_mut().extensions_mut().remove::<ShortBody>();
    let response =
        response.map_body(|_, body| match body.try_into_bytes().map(|bytes| buffered(&bytes, budget, tenant)) {
            Ok(Ok(body)) | Err(body) => body,
            Ok(Err(cause)) => {
                error = short_body.is_none().then(|| no_room(is_read, &cause));
                short_body.map(|short| short.0).unwrap_or_default().boxed()
            }
        });
    (response, error)
}

fn buffered(body: &[u8], budget: &MemoryBudget, tenant: Tenant) -> io::Result<BoxBody> {
    Ok(SizedStream::new(body.len() as u64, stream::iter(in_chunks(body, budget, tenant)?)).boxed())
}

/// The connection takes a chunk only when it has sent the one before, so the budget is charged for as long as the bytes
/// are kept.
pub(super) fn in_chunks(
    body: &[u8],
    budget: &MemoryBudget,
    tenant: Tenant,
) -> io::Result<impl Iterator<Item = io::Result<Bytes>> + use<>> {
    let (mut buffer, started) = (budget.buffer(tenant), Instant::now());
    buffer.write_all(body)?;
    let mut reader = buffer.into_reader()?;
    Ok(std::iter::from_fn(move || {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        match reader.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut chunk) {
            Ok(0) => None,
            Ok(_) if started.elapsed() > TIME_LIMIT => Some(Err(io::ErrorKind::TimedOut.into())),
            read => Some(read.map(|_| Bytes::from(chunk))),
        }
    }))
}

/// A request that may have changed something is never reported as refused.
fn no_room(is_read: bool, cause: &io::Error) -> Error {
    let message = "The request was carried out, but there is no room for its reply. Look before you repeat it.";
    let error =
        if is_read { Error::overloaded("large replies") } else { Error::new(ErrorCode::OutcomeUnknown, message) };
    Error { cause: Some(format!("a large reply could not be buffered: {cause}").into()), ..error }
}
