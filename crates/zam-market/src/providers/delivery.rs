//! Checks the fields of a run contract that say how its result comes.

use zam_core::{DeliveryMode, limits};
use zam_wire::RunContract;

use super::metering::{POINTER_RULE, is_pointer};
use crate::{Error, Result};

pub(super) fn check(contract: &RunContract) -> Result<()> {
    let ensure = |holds: bool, field: &str, why: &str| {
        holds.then_some(()).ok_or_else(|| Error::invalid(&format!("/runContract/{field}"), why))
    };
    let delivery = contract.delivery.unwrap_or(DeliveryMode::Reply);
    ensure(DeliveryMode::ALL.contains(&delivery), "delivery", "expected reply, stream or deferred")?;
    ensure(delivery == DeliveryMode::Reply || contract.mcp_tool.is_none(), "delivery", "an MCP tool gives one reply")?;
    let is_deferred = delivery == DeliveryMode::Deferred;
    let longest = if is_deferred { limits::JOB_TIME } else { limits::CALL_TIME }.as_secs();
    let is_in_range = contract.timeout_seconds.is_none_or(|seconds| (1..=longest).contains(&seconds.into()));
    ensure(is_in_range, "timeoutSeconds", "expected 1 to 600, or up to 86400 with the delivery deferred")?;
    ensure(contract.max_result_bytes != Some(0), "maxResultBytes", "expected at least 1")?;
    ensure(is_deferred || contract.cancellable != Some(true), "cancellable", "this needs the delivery deferred")?;
    let Some(poll) = &contract.poll else { return Ok(()) };
    ensure(is_deferred, "poll", "this needs the delivery deferred")?;
    ensure(poll.status_from.as_deref().is_none_or(is_pointer), "poll/statusFrom", POINTER_RULE)?;
    ensure(
        poll.status_from.is_none() || !poll.done.is_empty(),
        "poll/done",
        "name the statuses of a job that is done",
    )?;
    ensure(
        poll.status_from.is_some() || (poll.done.is_empty() && poll.failed.is_empty()),
        "poll/statusFrom",
        "this is required beside `done` and `failed`",
    )
}
