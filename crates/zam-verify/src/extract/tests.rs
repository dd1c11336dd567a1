//! One set of requests, given to the extractor of each framework.

use serde_json::{Value, json};

use super::*;
use crate::order::{Call, sign};
use crate::vectors::{CALL, NOW, SECRET};

#[derive(Clone)]
struct Sent {
    uri: String,
    headers: Vec<(&'static str, Vec<u8>)>,
    body: Vec<u8>,
}

fn signed(call: &Call<'_>) -> Sent {
    let signed = sign(SECRET, call);
    Sent {
        uri: format!("/run?{}", call.query.unwrap_or("unsigned=1")),
        headers: vec![(PAYLOAD_HEADER, signed.payload.into()), (SIGNATURE_HEADER, signed.signature.into())],
        body: call.body.into(),
    }
}

fn verifier() -> Verifier {
    Verifier::new(SECRET).at(NOW).max_body_bytes(2 * MAX_BODY_BYTES)
}

async fn handler(order: VerifiedOrder) -> Result<String, Refusal> {
    Ok(json!({"order": order.claims.order_id, "input": order.json::<Value>()?, "query": order.query}).to_string())
}

/// Each request, with the status and the body that answer it.
fn cases() -> Vec<(Sent, (u16, Value))> {
    let served =
        |input: Value, query: Option<&str>| (200, json!({"order": CALL.order_id, "input": input, "query": query}));
    let refused = |status, cause: Refusal| (status, json!({"error": cause.to_string()}));
    let unverified = |cause: Error| refused(401, cause.into());
    let input = json!({"n": 9_007_199_254_740_993_u64, "s": "é"});
    let with_query = signed(&Call { query: Some("a=%C3%A9+b"), ..CALL });
    let with_signature = |signature: &[u8]| {
        let mut sent = signed(&CALL);
        sent.headers[1].1 = signature.into();
        sent
    };
    let of_size = |bytes: usize| signed(&Call { body: ("1".to_owned() + &" ".repeat(bytes - 1)).as_bytes(), ..CALL });
    let not_json = serde_json::from_str::<Value>("{").unwrap_err().to_string();
    vec![
        (signed(&CALL), served(input.clone(), None)),
        (with_query.clone(), served(input, Some("a=%C3%A9+b"))),
        (Sent { uri: "/run?a=c".into(), ..with_query }, unverified(Error::QueryMismatch)),
        (Sent { body: b"{}".into(), ..signed(&CALL) }, unverified(Error::BodyMismatch)),
        (Sent { headers: Vec::new(), ..signed(&CALL) }, unverified(Error::MissingHeader(PAYLOAD_HEADER))),
        (signed(&Call { unix_seconds: NOW - 301, ..CALL }), unverified(Error::TooOld { seconds: 301 })),
        (with_signature(sign("whsec_other", &CALL).signature.as_bytes()), unverified(Error::SignatureMismatch)),
        (with_signature(b"sha256=\xff\xfe"), unverified(Error::MalformedSignature)),
        (of_size(2 * MAX_BODY_BYTES), served(json!(1), None)),
        (of_size(2 * MAX_BODY_BYTES + 1), refused(413, Refusal::TooLarge)),
        (signed(&Call { body: b"{", ..CALL }), refused(400, Refusal::InvalidInput(not_json))),
    ]
}

#[cfg(feature = "actix-web")]
mod with_actix {
    use actix_web::{App, test, web};

    use super::{CALL, Refusal, Sent, Value, cases, handler, json, signed, verifier};

    async fn answer(data: impl Sized + 'static, sent: Sent) -> (u16, Value) {
        let app = test::init_service(App::new().app_data(data).route("/run", web::post().to(handler))).await;
        let request = sent.headers.into_iter().fold(test::TestRequest::post(), test::TestRequest::insert_header);
        let reply = test::call_service(&app, request.uri(&sent.uri).set_payload(sent.body).to_request()).await;
        (reply.status().as_u16(), test::read_body_json(reply).await)
    }

    #[actix_web::test]
    async fn only_a_verified_call_reaches_the_handler() {
        for (sent, expected) in cases() {
            assert_eq!(answer(verifier(), sent).await, expected);
        }
    }

    #[actix_web::test]
    async fn the_verifier_may_be_shared_but_not_absent() {
        assert_eq!(answer(web::Data::new(verifier()), signed(&CALL)).await.0, 200);
        assert_eq!(answer((), signed(&CALL)).await, (500, json!({"error": Refusal::NoVerifier.to_string()})));
    }
}

#[cfg(feature = "axum")]
mod with_axum {
    use axum_core::body::Body;
    use axum_core::extract::FromRequest;
    use axum_core::response::IntoResponse;
    use http::Request;
    use http_body_util::BodyExt;

    use super::{VerifiedOrder, cases, handler, verifier};

    #[tokio::test]
    async fn only_a_verified_call_reaches_the_handler() {
        for (sent, expected) in cases() {
            let head =
                sent.headers.into_iter().fold(Request::post(sent.uri), |head, (name, value)| head.header(name, value));
            let reply = match VerifiedOrder::from_request(head.body(Body::from(sent.body)).unwrap(), &verifier()).await
            {
                Ok(order) => handler(order).await.into_response(),
                Err(refusal) => refusal.into_response(),
            };
            let status = reply.status().as_u16();
            let body = reply.into_body().collect().await.unwrap().to_bytes();
            assert_eq!((status, serde_json::from_slice(&body).unwrap()), expected);
        }
    }
}
