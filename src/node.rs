//! Starts a server in this process, and stops it on a signal. `zam serve` and its demo both do that.

use std::path::PathBuf;

use anyhow::{Context, Result};
use tokio::signal::unix::{Signal, SignalKind, signal};
use zam_core::Clock;
use zam_schema::WorkerCommand;
use zam_server::{Hooks, Server, Settings};

/// The hidden subcommand that a server runs to check documents in a child process.
pub const SCHEMA_WORKER: &str = "schema-worker";

pub async fn start(settings: Settings, clock: Clock) -> Result<Server> {
    let schema_worker = WorkerCommand { program: own_program()?, args: vec![SCHEMA_WORKER.into()] };
    let server = zam_server::start(settings, Hooks { clock, resolver: None, schema_worker }).await?;
    println!("zam is listening on http://{}", server.address());
    Ok(server)
}

/// On Linux this still names the running program after an upgrade has replaced its file.
fn own_program() -> Result<PathBuf> {
    let running = PathBuf::from("/proc/self/exe");
    if running.exists() { Ok(running) } else { std::env::current_exe().context("cannot find zam's own program") }
}

/// SIGTERM and Ctrl-C.
pub struct StopSignals(Signal, Signal);

impl StopSignals {
    pub fn listen() -> Result<Self> {
        Ok(Self(signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?))
    }

    pub async fn next(&mut self) {
        tokio::select! {
            _ = self.0.recv() => {}
            _ = self.1.recv() => {}
        }
    }

    /// Drains the server, unless another signal comes first.
    pub async fn stop(&mut self, server: Server) {
        tokio::select! {
            () = server.stop() => {}
            () = self.next() => {}
        }
    }
}
