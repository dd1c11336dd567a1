//! `zam doctor`: the settings that are unsafe for a public marketplace.

use anyhow::Result;
use zam_wire::SettingWarning;

use crate::cli::failure::Exit;
use crate::cli::session::Session;
use crate::cli::terminal::{note, safe};

pub async fn run(session: &Session<'_>) -> Result<()> {
    let warnings = session.operator()?.setting_warnings().await?;
    let paragraph =
        |SettingWarning { setting, problem, remedy }: &_| safe::text(&format!("{setting}\n  {problem}\n  {remedy}\n"));
    session.print_reply(&warnings, || warnings.iter().map(paragraph).collect())?;
    if !warnings.is_empty() {
        return Err(
            Exit::Failed.error("These settings are unsafe for a public marketplace. Change them, and restart it.")
        );
    }
    note("No unsafe setting was found on the node that answered.");
    Ok(())
}
