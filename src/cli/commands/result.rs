//! Writes an order's result to stdout or to a file, and chooses the exit code for the order's state.

use std::fs::{self, OpenOptions};
use std::io::{IsTerminal, Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use zam_client::Client;
use zam_core::{OrderState, ResultEncoding};
use zam_wire::{Order, RawJson};

use super::format::json;
use crate::cli::failure::Exit;
use crate::cli::session::Session;
use crate::cli::terminal::{note, print, print_json, progress, safe, warn};

#[derive(clap::Args)]
pub struct Destination {
    /// Save the result's exact bytes to this file, or with - write them to a pipe
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    pub fn is_given(&self) -> bool {
        self.output.is_some()
    }

    pub fn is_stdout(&self) -> bool {
        self.output.as_deref() == Some(Path::new("-"))
    }

    /// Fails before money is spent on a result that cannot be saved. It leaves the file as it is.
    pub fn check(&self, session: &Session<'_>) -> Result<()> {
        let Some(path) = &self.output else { return Ok(()) };
        if self.is_stdout() {
            let is_free = !session.options.json && !stdout().is_terminal();
            return is_free
                .then_some(())
                .ok_or_else(|| Exit::Usage.error("--output - takes a pipe or a file on stdout, and no --json."));
        }
        let writable = match fs::metadata(path) {
            // Opening a named pipe and closing it again would end its reader.
            Ok(found) if !found.is_file() && !found.is_dir() => Ok(()),
            Ok(_) => OpenOptions::new().append(true).open(path).map(drop),
            Err(_) => fs::File::create_new(path).and_then(|_| fs::remove_file(path)),
        };
        writable.map_err(|error| Exit::Usage.error(format!("--output: cannot write {}: {error}", path.display())))
    }

    /// Does nothing without a file, or for an order that has not completed.
    pub async fn save(&self, market: &Client, order: &Order) -> Result<()> {
        let Some(path) = self.output.as_ref().filter(|_| order.order_state == OrderState::Completed) else {
            return Ok(());
        };
        anyhow::ensure!(!order.bodies_erased, "Order {} has been erased, so there is no result to save.", order.id);
        if self.is_stdout() {
            return copy(market, order, |bytes| print(bytes)).await.map(drop);
        }
        // The file is made only when the first bytes have come, so that a refusal leaves an older one as it is.
        let mut opened = None;
        let write = |bytes: &[u8]| {
            let file = opened.take().map_or_else(|| fs::File::create(path), Ok)?;
            Ok(opened.insert(file).write_all(bytes)?)
        };
        let unsaved = || {
            format!("cannot write {}; `zam orders get {} --output FILE` saves it elsewhere", path.display(), order.id)
        };
        let bytes = progress::during("Saving the result", copy(market, order, write)).await.with_context(unsaved)?;
        note(format!("Saved {bytes} bytes to {}.", path.display()));
        Ok(())
    }
}

/// Whether the result is only at the order's `resultUrl`.
pub fn is_large(order: &Order) -> bool {
    order.result_encoding.is_none() && order.result_bytes > Some(0)
}

/// Hands the result's bytes to `write`, and gives their number.
async fn copy(market: &Client, order: &Order, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<u64> {
    if !is_large(order) {
        let whole = bytes(order.result.as_ref(), order.result_encoding)?;
        return write(&whole).map(|()| whole.len() as u64);
    }
    let mut download = market.download(order.id).await?;
    while let Some(chunk) = download.chunk().await? {
        write(&chunk)?;
    }
    Ok(download.bytes)
}

/// Prints only the order's result, if it has one.
pub async fn print_result(session: &Session<'_>, market: &Client, order: &Order) -> Result<()> {
    let save = || session.command(format!("orders get {} --output FILE", order.id));
    match (&order.result, order.result_encoding) {
        (None, Some(ResultEncoding::Json)) => print_json("null"),
        (None, _) if is_large(order) && stdout().is_terminal() => {
            note(format!("The result is a large file. Save it with: {}", save()));
            Ok(())
        }
        (None, _) => copy(market, order, |bytes| print(bytes)).await.map(drop),
        (Some(_), Some(ResultEncoding::Base64)) if stdout().is_terminal() => {
            note(format!("The result is binary. Save it with: {}", save()));
            Ok(())
        }
        (Some(result), encoding @ Some(ResultEncoding::Base64)) => print(bytes(Some(result), encoding)?),
        (Some(result), Some(ResultEncoding::Text)) => {
            let text = result.as_string().unwrap_or_default();
            let sanitised = safe::text(&text);
            if sanitised != text {
                warn(format!("Control characters were replaced. For the exact bytes: {}", save()));
            }
            let line_end = if stdout().is_terminal() && !text.ends_with('\n') { "\n" } else { "" };
            print(sanitised + line_end)
        }
        (Some(result), _) => print_json(result.as_str()),
    }
}

/// Formats a result as the value of a field.
pub fn describe(result: Option<&RawJson>, encoding: Option<ResultEncoding>) -> String {
    match encoding {
        Some(ResultEncoding::Base64) => {
            format!("{} bytes of binary data", bytes(result, encoding).unwrap_or_default().len())
        }
        Some(ResultEncoding::Text) => result.and_then(RawJson::as_string).unwrap_or_default(),
        _ => json(result),
    }
}

/// Succeeds only for a completed order. `extra_hint` is added to the hint on how to fetch an open one.
pub fn outcome(session: &Session<'_>, order: &Order, extra_hint: &str) -> Result<()> {
    let id = order.id;
    match order.order_state {
        OrderState::Completed => {
            if order.output_valid == Some(false) {
                warn("The result does not fit the listing's output schema.");
            }
            if order.bodies_erased {
                warn("This order has been erased, so it has no result any more.");
            }
            if order.truncated {
                warn("The stream was cut at its limit of size or time.");
            }
            Ok(())
        }
        OrderState::Failed => {
            let cause = order.error_message.as_deref().unwrap_or("no cause was given");
            let reply =
                order.upstream.as_ref().and_then(|upstream| upstream.body.as_deref()).filter(|body| !body.is_empty());
            let reply = reply.map(|body| format!("The seller answered: {}", safe::line(body)));
            let wait = order.upstream.as_ref().and_then(|upstream| upstream.retry_after_seconds);
            let hints: Vec<_> = reply.into_iter().chain(wait.map(|wait| format!("Try again in {wait} s."))).collect();
            Err(Exit::Failed
                .error_with_hint(format!("Order {id} failed, and cost nothing: {cause}."), hints.join("\n")))
        }
        OrderState::Pending | OrderState::Running => Err(Exit::StillRunning.error_with_hint(
            format!("Order {id} is still running, with {} held.", order.payment.amount_millicents),
            format!("Fetch it with: {}{extra_hint}", session.command(format!("orders get {id} --wait"))),
        )),
    }
}

fn bytes(result: Option<&RawJson>, encoding: Option<ResultEncoding>) -> Result<Vec<u8>> {
    let text = || result.and_then(RawJson::as_string).unwrap_or_default();
    match encoding {
        Some(ResultEncoding::Base64) => STANDARD.decode(text()).context("the result is not valid base64"),
        Some(ResultEncoding::Json) => Ok(result.map_or("null", RawJson::as_str).into()),
        Some(ResultEncoding::Text) | None => Ok(text().into_bytes()),
        Some(_) => anyhow::bail!("this version of zam does not know the result's encoding; use --json"),
    }
}
