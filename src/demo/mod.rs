//! `zam serve --demo`: a real market in a temporary folder, with sellers of its own and a first paid order.

mod connected_app;
mod listings;
mod records;
mod sellers;
mod tone;
mod walkthrough;

use std::net::SocketAddr;

use anyhow::{Context, Result};
use zam_core::{Clock, DAY, Timestamp};
use zam_server::Settings;

use self::sellers::Sellers;
use crate::node::{self, StopSignals};

/// Manual review and payouts give the operator's pages their queues.
const FLAGS: [[&str; 2]; 6] = [
    ["--name", "zam demo"],
    ["--pow-bits", "12"],
    ["--fee-bps", "250"],
    ["--review", "manual"],
    ["--payouts", "manual"],
    ["--oauth", "true"],
];

pub async fn run(listen: SocketAddr, mut signals: StopSignals) -> Result<()> {
    let folder = tempfile::Builder::new().prefix("zam-demo-").tempdir().context("cannot make the demo's folder")?;
    let sellers = Sellers::start()?;
    let mut settings = Settings::from_flags(FLAGS.into_iter().flatten())?;
    settings.listen = listen;
    settings.data_dir = folder.path().to_owned();
    settings.allow_networks = vec![sellers.address.into()];
    // The market opens in the past, so that its first earnings are old enough for a payout.
    let clock = Clock::default();
    clock.set(Timestamp::system_now() - settings.payments.payout_hold_days - DAY);
    let server = node::start(settings, clock.clone()).await?;

    let admin_token = std::fs::read_to_string(folder.path().join(zam_server::ADMIN_TOKEN_FILE))?;
    walkthrough::run(server.address(), admin_token.trim(), &sellers, &clock).await?;
    println!("\nPress Ctrl-C to stop. The demo's data goes with it.");
    signals.next().await;
    signals.stop(server).await;
    Ok(())
}
