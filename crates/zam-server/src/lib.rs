//! Serves the zam marketplace over HTTP.

use std::net::TcpListener;

use actix_web::{App, HttpResponse, HttpServer, web};

/// Serves on `listener` until the process is told to stop.
pub async fn serve(listener: TcpListener) -> std::io::Result<()> {
    let healthy = || async { HttpResponse::Ok().json(serde_json::json!({"status": "ok"})) };
    HttpServer::new(move || App::new().route("/healthz", web::get().to(healthy))).listen(listener)?.run().await
}
