//! The server's log, on stderr: text for a terminal, and else a line of JSON for each event.

use std::io::{IsTerminal, stderr};

use anyhow::{Result, anyhow};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::traces::Traces;

/// `ZAM_LOG` replaces the default filter.
pub fn start(default: &str, traces: Option<&Traces>) -> Result<()> {
    let given = std::env::var("ZAM_LOG").ok().filter(|filter| !filter.trim().is_empty());
    let filter = EnvFilter::try_new(given.as_deref().unwrap_or(default))
        .map_err(|error| anyhow!("ZAM_LOG: {error}; expected a level, such as debug"))?;
    let lines = tracing_subscriber::fmt::layer().with_writer(stderr);
    let lines = if stderr().is_terminal() { lines.boxed() } else { lines.json().flatten_event(true).boxed() };
    let registry = tracing_subscriber::registry().with(max_levels());
    match traces {
        // The log's filter must not hide spans from the traces.
        Some(traces) => registry.with(lines.with_filter(filter)).with(traces.layer()).init(),
        None => registry.with(lines).with(filter).init(),
    }
    Ok(())
}

/// The most that `ZAM_LOG` can turn on. Below warnings, libraries may log URLs and messages that hold secrets.
/// `actix_http` and `rmcp` log each malformed request as an error, so any client could fill the log.
fn max_levels() -> Targets {
    Targets::new()
        .with_default(LevelFilter::WARN)
        .with_target("zam", LevelFilter::TRACE)
        .with_target("actix_http::h1", LevelFilter::OFF)
        .with_target("rmcp", LevelFilter::OFF)
}
