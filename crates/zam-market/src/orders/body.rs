//! Makes an input or a result ready for the writer, whose one thread should not spend its time on compression.

use zam_store::NewBody;
use zam_wire::RawJson;

use crate::{Error, Result};

/// Compressing more would hold up the other requests of this thread for over a millisecond.
const INLINE_BYTES: usize = 256 << 10;

pub(super) async fn for_storage(json: &RawJson) -> Result<NewBody> {
    if json.as_str().len() <= INLINE_BYTES {
        return Ok(NewBody::new(json.as_ref())?);
    }
    let json = json.clone();
    Ok(tokio::task::spawn_blocking(move || NewBody::new(json.as_ref())).await.map_err(Error::internal)??)
}
