//! The demo's sellers. Each that was written for zam verifies every call, as a real one should.

use std::collections::HashMap;
use std::convert::Infallible;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use actix_web::{App, HttpRequest, HttpResponse, HttpServer, web};
use anyhow::Result;
use futures_util::{StreamExt, stream};
use serde_json::{Value, json};
use tokio::time::sleep;
use zam_client::Callback;
use zam_core::Timestamp;
use zam_verify::Verifier;
use zam_verify::order::{PAYLOAD_HEADER, Received, SIGNATURE_HEADER};

use super::listings::clock_document;
use super::tone;

const THINKING_TIME: Duration = Duration::from_secs(2);
const TIME_FOR_A_WORD: Duration = Duration::from_millis(150);
const JOB_STEPS: [&str; 4] = ["Reading", "Splitting", "Sorting", "Joining"];
const TIME_FOR_A_STEP: Duration = Duration::from_secs(1);

/// The name under which the token that proves the sellers' origin is kept among their secrets.
pub const ORIGIN_TOKEN: &str = "origin token";

type Secrets = Mutex<HashMap<String, String>>;

pub struct Sellers {
    pub address: SocketAddr,
    secrets: web::Data<Secrets>,
}

impl Sellers {
    pub fn start() -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let sellers = Self { address: listener.local_addr()?, secrets: web::Data::default() };
        let (address, secrets) = (sellers.address, sellers.secrets.clone());
        let app = move || {
            let app = App::new().app_data(secrets.clone()).route("/{seller}/run", web::post().to(run));
            app.route("/{seller}/health", web::get().to(HttpResponse::Ok))
                .service(web::redirect("/moved", "/clock/now"))
                .route("/webhooks", web::post().to(HttpResponse::Ok))
                .route("/.well-known/zam-verification", web::get().to(origin_token))
                .route("/clock/openapi.json", web::get().to(move || async move { web::Json(clock_document(address)) }))
                .route("/clock/{operation}", web::get().to(clock))
        };
        tokio::spawn(HttpServer::new(app).workers(1).disable_signals().listen(listener)?.run());
        Ok(sellers)
    }

    pub fn set_secret(&self, seller: &str, secret: String) {
        self.secrets.lock().unwrap_or_else(PoisonError::into_inner).insert(seller.to_owned(), secret);
    }
}

async fn origin_token(secrets: web::Data<Secrets>) -> Option<String> {
    secrets.lock().unwrap_or_else(PoisonError::into_inner).get(ORIGIN_TOKEN).cloned()
}

async fn clock(operation: web::Path<String>) -> HttpResponse {
    let now = Timestamp::system_now().to_string();
    let utc = if *operation == "today" { now.split('T').next() } else { Some(now.as_str()) };
    HttpResponse::Ok().json(json!({"utc": utc}))
}

async fn run(
    seller: web::Path<String>,
    request: HttpRequest,
    body: web::Bytes,
    secrets: web::Data<Secrets>,
) -> HttpResponse {
    let Some(secret) = secrets.lock().unwrap_or_else(PoisonError::into_inner).get(seller.as_str()).cloned() else {
        return HttpResponse::Unauthorized().body("this seller has no signing secret yet");
    };
    let header = |name| request.headers().get(name).and_then(|value| value.to_str().ok());
    let received =
        Received { payload: header(PAYLOAD_HEADER), signature: header(SIGNATURE_HEADER), body: &body, query: "" };
    let claims = match Verifier::new(&secret).order(&received) {
        Ok(claims) => claims,
        Err(cause) => return HttpResponse::Unauthorized().body(cause.to_string()),
    };
    let input: Value = serde_json::from_slice(&body).unwrap_or_default();
    let text = input.get("text").and_then(Value::as_str).unwrap_or_default();
    let words: Vec<_> = text.split_whitespace().map(str::to_owned).collect();
    match (seller.as_str(), claims.callback_url) {
        ("quick", _) => HttpResponse::Ok().json(json!({"words": words.len(), "characters": text.chars().count()})),
        ("slow", _) => {
            sleep(THINKING_TIME).await;
            HttpResponse::Ok().json(json!({"text": words.into_iter().rev().collect::<Vec<_>>().join(" ")}))
        }
        ("tone", _) => play(&input),
        ("file", _) => measure(input.get("file").unwrap_or(&Value::Null)),
        ("stream", _) => shout(words),
        ("job", Some(callback_url)) => {
            // The job stops at its first refused report, which is how it learns that its order was cancelled.
            tokio::spawn(async move { sort(words, &Callback::new(&callback_url)?).await });
            HttpResponse::Accepted().finish()
        }
        _ => HttpResponse::ServiceUnavailable().json(json!({"error": "The oracle is asleep."})),
    }
}

fn play(input: &Value) -> HttpResponse {
    let note = input.get("note").and_then(Value::as_str).unwrap_or_default();
    match tone::wav(note, input.get("seconds").and_then(Value::as_f64).unwrap_or(1.0)) {
        Some(sound) => HttpResponse::Ok().content_type("audio/wav").body(sound),
        None => HttpResponse::BadRequest().body("there is no such note"),
    }
}

fn measure(file: &Value) -> HttpResponse {
    let digits = file.get("base64").and_then(Value::as_str).unwrap_or_default().trim_end_matches('=').len();
    HttpResponse::Ok()
        .json(json!({"name": file.get("filename"), "type": file.get("contentType"), "bytes": digits * 3 / 4}))
}

/// Each event has the count so far, so a stream that is cut at its limit is still charged by the word.
fn shout(words: Vec<String>) -> HttpResponse {
    let events = stream::iter(words.into_iter().zip(1..)).then(async |(word, count): (_, u32)| {
        sleep(TIME_FOR_A_WORD).await;
        Ok::<_, Infallible>(web::Bytes::from(format!(
            "data: {}\n\n",
            json!({"word": word.to_uppercase(), "words": count})
        )))
    });
    HttpResponse::Ok().content_type("text/event-stream").streaming(events)
}

async fn sort(mut words: Vec<String>, callback: &Callback) -> Result<()> {
    for (done, step) in JOB_STEPS.into_iter().enumerate() {
        callback.progress(Some(done as f64 / JOB_STEPS.len() as f64), Some(step)).await?;
        sleep(TIME_FOR_A_STEP).await;
    }
    words.sort_unstable();
    callback.complete("application/json", json!({"text": words.join(" ")}).to_string()).await?;
    Ok(())
}
