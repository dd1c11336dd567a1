//! The demo's sellers: one quick, one slow and one that fails. Each verifies every call, as a real one should.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use actix_web::{App, HttpRequest, HttpResponse, HttpServer, web};
use anyhow::Result;
use serde_json::{Value, json};
use zam_verify::Verifier;
use zam_verify::order::{PAYLOAD_HEADER, Received, SIGNATURE_HEADER};

const THINKING_TIME: Duration = Duration::from_secs(2);

type Secrets = Mutex<HashMap<String, String>>;

pub struct Sellers {
    pub address: SocketAddr,
    secrets: web::Data<Secrets>,
}

impl Sellers {
    pub fn start() -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let sellers = Self { address: listener.local_addr()?, secrets: web::Data::default() };
        let secrets = sellers.secrets.clone();
        let app = move || {
            let app = App::new().app_data(secrets.clone()).route("/{seller}/run", web::post().to(run));
            app.route("/{seller}/health", web::get().to(HttpResponse::Ok))
        };
        tokio::spawn(HttpServer::new(app).workers(1).disable_signals().listen(listener)?.run());
        Ok(sellers)
    }

    pub fn set_secret(&self, seller: &str, secret: String) {
        self.secrets.lock().unwrap_or_else(PoisonError::into_inner).insert(seller.to_owned(), secret);
    }

    /// Each seller's name, and the provider that it registers.
    pub fn records(&self) -> [(&'static str, Value); 3] {
        let record = |name: &'static str,
                      title: &str,
                      description: &str,
                      category: &str,
                      cents: f64,
                      example: Value| {
            let url = |path| format!("http://{}/{name}/{path}", self.address);
            let text =
                json!({"type": "string", "minLength": 1, "maxLength": 10_000, "description": "The text to work on."});
            let contract = json!({
                "method": "POST",
                "endpointPath": url("run"),
                "healthEndpoint": url("health"),
                "inputSchema": {"type": "object", "properties": {"text": text}, "required": ["text"], "additionalProperties": false},
                "requestExampleJson": example,
            });
            let price = json!({"amountCents": cents});
            (
                name,
                json!({"title": title, "description": description, "category": category, "tags": ["demo", name], "price": price, "runContract": contract}),
            )
        };
        [
            record(
                "quick",
                "Word counter",
                "Counts the words and characters of a text, at once.",
                "text",
                1.0,
                json!({"text": "Hello from zam"}),
            ),
            record(
                "slow",
                "Thoughtful reverser",
                "Thinks for two seconds, then reverses the words of a text.",
                "text",
                2.5,
                json!({"text": "worth the wait"}),
            ),
            record(
                "broken",
                "Broken oracle",
                "Always answers 503, to show that a failed order is free.",
                "fun",
                5.0,
                json!({"text": "Will it work?"}),
            ),
        ]
    }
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
    if let Err(cause) = Verifier::new(&secret).order(&received) {
        return HttpResponse::Unauthorized().body(cause.to_string());
    }
    let input: Value = serde_json::from_slice(&body).unwrap_or_default();
    let text = input.get("text").and_then(Value::as_str).unwrap_or_default();
    match seller.as_str() {
        "quick" => HttpResponse::Ok()
            .json(json!({"words": text.split_whitespace().count(), "characters": text.chars().count()})),
        "slow" => {
            tokio::time::sleep(THINKING_TIME).await;
            HttpResponse::Ok().json(json!({"text": text.split_whitespace().rev().collect::<Vec<_>>().join(" ")}))
        }
        _ => HttpResponse::ServiceUnavailable().json(json!({"error": "The oracle is asleep."})),
    }
}
