//! A seller that counts words, on actix-web. `ZAM_SIGNING_SECRET` holds its secret, or several with spaces between.

use std::{env, io};

use actix_web::web::{self, Json};
use actix_web::{App, HttpResponse, HttpServer};
use serde::Deserialize;
use serde_json::{Value, json};
use zam_client::Callback;
use zam_verify::order::{USAGE_HEADER, usage};
use zam_verify::{Refusal, VerifiedOrder, Verifier};

#[derive(Deserialize)]
struct Input {
    text: String,
}

/// `VerifiedOrder` answers 401, with the cause, to any call that the marketplace has not just signed.
async fn run(order: VerifiedOrder) -> Result<HttpResponse, Refusal> {
    let Input { text } = order.json()?;
    // Only a deferred order has a callback.
    if let Some(url) = order.claims.callback_url {
        actix_web::rt::spawn(async move { run_job(&url, &text).await.inspect_err(|error| eprintln!("{error}")) });
        return Ok(HttpResponse::Accepted().finish());
    }
    let (result, usage) = count(&text);
    Ok(HttpResponse::Ok().insert_header((USAGE_HEADER, usage)).json(result))
}

fn count(text: &str) -> (Value, String) {
    let words = text.split_whitespace().count();
    (json!({"words": words}), usage(&[("words", words as f64)]))
}

/// A real job would keep its callback URL over a restart.
async fn run_job(callback_url: &str, text: &str) -> zam_client::Result<()> {
    let callback = Callback::new(callback_url)?;
    callback.progress(Some(0.5), Some("Counting")).await?;
    let (result, usage) = count(text);
    callback.usage(usage).complete("application/json", result.to_string()).await.map(drop)
}

async fn contract() -> Json<Value> {
    Json(json!({"provider": {
        "title": "Word count",
        "description": "Counts the words in a text.",
        "price": {"amountCents": 1},
        "runContract": {
            "method": "POST",
            "endpointPath": "run",
            "healthEndpoint": "health",
            "inputSchema": {"type": "object", "properties": {"text": {"type": "string"}}, "required": ["text"]},
            "requestExampleJson": r#"{"text": "one two three"}"#,
        },
    }}))
}

#[actix_web::main]
async fn main() -> io::Result<()> {
    let setting = |name, default: &str| env::var(name).unwrap_or_else(|_| default.to_owned());
    // Without a secret the verifier refuses every call, while the contract can already be imported.
    let verifier = setting("ZAM_SIGNING_SECRET", "").split_whitespace().fold(Verifier::new(""), Verifier::or_secret);
    let app = move || {
        App::new()
            .app_data(verifier.clone())
            .route("/contract", web::get().to(contract))
            .route("/health", web::get().to(async || Json(json!({"ok": true}))))
            .route("/run", web::post().to(run))
    };
    let port = setting("PORT", "3000").parse().map_err(|_| io::Error::other("PORT must be from 0 to 65535"))?;
    HttpServer::new(app).bind((setting("HOST", "127.0.0.1"), port))?.run().await
}
