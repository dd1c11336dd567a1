//! The extractor for axum 0.8, which takes these traits from `axum-core`.

use axum_core::extract::{FromRef, FromRequest, Request};
use axum_core::response::{IntoResponse, Response};
use http::header::CONTENT_TYPE;
use http::{HeaderValue, StatusCode};
use http_body_util::{BodyExt, LengthLimitError, Limited};

use super::{Refusal, VerifiedOrder};
use crate::Verifier;

/// Takes the [`Verifier`] from the state, as in `Router::with_state(verifier)`. It must be the handler's last argument.
impl<State: Send + Sync> FromRequest<State> for VerifiedOrder
where
    Verifier: FromRef<State>,
{
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &State) -> Result<Self, Refusal> {
        let ((head, body), verifier) = (request.into_parts(), Verifier::from_ref(state));
        let read = Limited::new(body, verifier.max_body_bytes).collect().await.map_err(|cause| {
            if cause.is::<LengthLimitError>() { Refusal::TooLarge } else { Refusal::InvalidInput(cause.to_string()) }
        })?;
        let header = |name| head.headers.get(name).map(HeaderValue::as_bytes);
        Self::check(&verifier, header, head.uri.path(), head.uri.query().unwrap_or_default(), read.to_bytes())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        (status, [(CONTENT_TYPE, "application/json")], self.json()).into_response()
    }
}
