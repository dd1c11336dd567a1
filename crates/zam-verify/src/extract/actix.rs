//! The extractor for actix-web.

use std::pin::Pin;

use actix_web::body::{BodyStream, to_bytes_limited};
use actix_web::dev::Payload;
use actix_web::http::StatusCode;
use actix_web::http::header::{ContentType, HeaderValue};
use actix_web::web::Data;
use actix_web::{FromRequest, HttpRequest, HttpResponse, ResponseError};

use super::{Refusal, VerifiedOrder};
use crate::Verifier;

/// Takes the [`Verifier`] from the application's data, bare or in a `Data`.
///
/// ```
/// use actix_web::{App, web};
/// use zam_verify::{VerifiedOrder, Verifier};
///
/// async fn run(order: VerifiedOrder) -> String {
///     order.claims.buyer_id
/// }
///
/// let app = App::new().app_data(Verifier::new("whsec_example")).route("/run", web::post().to(run));
/// ```
impl FromRequest for VerifiedOrder {
    type Error = Refusal;
    type Future = Pin<Box<dyn Future<Output = Result<Self, Refusal>>>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let (request, stream) = (request.clone(), BodyStream::new(payload.take()));
        Box::pin(async move {
            let shared = || request.app_data::<Data<Verifier>>().map(Data::get_ref);
            let verifier: &Verifier = request.app_data().or_else(shared).ok_or(Refusal::NoVerifier)?;
            let read = to_bytes_limited(stream, verifier.max_body_bytes).await.map_err(|_| Refusal::TooLarge)?;
            let body = read.map_err(|cause| Refusal::InvalidInput(cause.to_string()))?;
            let header = |name| request.headers().get(name).map(HeaderValue::as_bytes);
            Self::check(verifier, header, request.uri().path(), request.query_string(), body)
        })
    }
}

impl ResponseError for Refusal {
    fn status_code(&self) -> StatusCode {
        StatusCode::from_u16(self.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    fn error_response(&self) -> HttpResponse {
        HttpResponse::build(self.status_code()).insert_header(ContentType::json()).body(self.json())
    }
}
