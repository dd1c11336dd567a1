//! `zam serve`: runs a node until it is told to stop.

use anyhow::Result;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use zam_core::Clock;
use zam_server::Settings;

use crate::node::{self, StopSignals};
use crate::traces::Traces;
use crate::{demo, logging};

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
        let traces = if self.demo { None } else { Traces::from_environment()? };
        logging::start(if self.demo { "warn" } else { "warn,zam=info" }, traces.as_ref())?;
        raise_open_file_limit();
        // Requests and orders run on the HTTP workers' own threads; this thread runs the background loops.
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let mut signals = StopSignals::listen()?;
            if self.demo {
                return demo::run(self.settings.listen, signals).await;
            }
            let server = node::start(self.settings, Clock::default()).await?;
            signals.next().await;
            tracing::info!("stopping once the running orders have ended; a second signal stops at once");
            signals.stop(server).await;
            Ok(())
        })
    }
}

fn raise_open_file_limit() {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let wanted = maximum.map_or(OPEN_FILES, |maximum| maximum.min(OPEN_FILES));
    if current.is_some_and(|current| current < wanted)
        && let Err(error) = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), maximum })
    {
        tracing::warn!(%error, "cannot raise the limit on open files");
    }
}
