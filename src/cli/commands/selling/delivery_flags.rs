//! The flags that say how a result comes, and how it is charged.

use anyhow::Result;
use serde::de::DeserializeOwned;
use zam_core::DeliveryMode;
use zam_wire::{Patch, ProviderInput, RunContractInput, lenient};

use crate::cli::failure::Exit;
use crate::cli::input;
use crate::cli::values::one_of;

#[derive(clap::Args)]
pub struct DeliveryFlags {
    /// Charge by use, up to the price: JSON, @FILE or -, such as {"meters": [{"name": "pages", "amountMillicents": 50}]}
    #[arg(long, value_name = "JSON")]
    metering: Option<String>,
    /// Whether the endpoint gives one reply, streams events, or answers 202 and delivers later
    #[arg(long, value_name = "MODE", value_parser = one_of!(DeliveryMode))]
    delivery: Option<DeliveryMode>,
    /// How long an order may take: up to 600, or 86400 if it is deferred
    #[arg(long, value_name = "SECONDS")]
    timeout_seconds: Option<u32>,
    /// Poll the Location of the 202. JSON, @FILE or - may say how to read it, such as {"statusFrom": "/status", "done": ["ok"]}
    #[arg(long, value_name = "JSON", num_args = 0..=1, default_missing_value = "{}")]
    poll: Option<String>,
    /// Whether a buyer may cancel a deferred order while it runs
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    cancellable: Option<bool>,
    /// The largest result, in place of 8 MiB
    #[arg(long, value_name = "BYTES")]
    max_result_bytes: Option<u64>,
}

impl DeliveryFlags {
    pub fn apply_to(self, record: &mut ProviderInput, run: RunContractInput) -> Result<RunContractInput> {
        if let Some(metering) = &self.metering {
            record.metering = Patch::Set(parse("--metering", metering)?);
        }
        Ok(RunContractInput {
            delivery: self.delivery.map_or(run.delivery, Patch::Set),
            timeout_seconds: self.timeout_seconds.map_or(run.timeout_seconds, Patch::Set),
            poll: self.poll.map(|poll| parse("--poll", &poll)).transpose()?.map_or(run.poll, Patch::Set),
            cancellable: self.cancellable.map_or(run.cancellable, Patch::Set),
            max_result_bytes: self.max_result_bytes.map_or(run.max_result_bytes, Patch::Set),
            ..run
        })
    }
}

/// A mistyped name is refused, since leaving it out would change what buyers pay.
fn parse<T: DeserializeOwned>(flag: &str, argument: &str) -> Result<T> {
    let read = lenient::from_json(input::json(flag, argument)?.as_ref())
        .map_err(|fault| Exit::Usage.error(format!("{flag}: {} {}", fault.path, fault.message)))?;
    read.ignored
        .first()
        .map_or(Ok(read.value), |path| Err(Exit::Usage.error(format!("{flag}: {path} is not a field."))))
}
