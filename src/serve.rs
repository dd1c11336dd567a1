//! `zam serve`: runs a node until it is told to stop.

use std::path::PathBuf;

use anyhow::{Context, Result};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::signal::unix::{Signal, SignalKind, signal};
use zam_core::Clock;
use zam_schema::WorkerCommand;
use zam_server::{Hooks, Server, Settings};

use crate::{demo, logging};

pub const SCHEMA_WORKER: &str = "schema-worker";
/// Enough for every open order and every connection that a node allows.
const OPEN_FILES: u64 = 65_536;

#[derive(clap::Args)]
pub struct Serve {
    /// Run a throwaway market with sellers and a funded buyer, and place an order. Only --listen applies
    #[arg(long)]
    demo: bool,
    #[command(flatten)]
    settings: Settings,
}

impl Serve {
    pub fn run(self) -> Result<()> {
        logging::start(if self.demo { "warn" } else { "warn,zam=info" })?;
        allow_many_files();
        // Requests and orders run on the HTTP workers' own threads; this one has the background loops.
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let mut signals = StopSignals::listen()?;
            if self.demo {
                return demo::run(self.settings.listen, signals).await;
            }
            let server = start(self.settings).await?;
            signals.next().await;
            tracing::info!("stopping once the running orders have ended; a second signal stops at once");
            signals.stop(server).await;
            Ok(())
        })
    }
}

pub async fn start(settings: Settings) -> Result<Server> {
    let schema_worker = WorkerCommand { program: own_program()?, args: vec![SCHEMA_WORKER.into()] };
    let server = zam_server::start(settings, Hooks { clock: Clock::default(), resolver: None, schema_worker }).await?;
    println!("zam is listening on http://{}", server.address());
    Ok(server)
}

/// On Linux this still names the running program after an upgrade has replaced its file.
fn own_program() -> Result<PathBuf> {
    let running = PathBuf::from("/proc/self/exe");
    if running.exists() { Ok(running) } else { std::env::current_exe().context("cannot find zam's own program") }
}

fn allow_many_files() {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let wanted = maximum.map_or(OPEN_FILES, |maximum| maximum.min(OPEN_FILES));
    if current.is_some_and(|current| current < wanted)
        && let Err(error) = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), maximum })
    {
        tracing::warn!(%error, "cannot raise the limit on open files");
    }
}

/// SIGTERM and Ctrl-C.
pub struct StopSignals(Signal, Signal);

impl StopSignals {
    fn listen() -> Result<Self> {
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
