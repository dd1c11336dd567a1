//! Formats prices, payments and JSON for the tables of several commands.

use zam_core::{DeliveryMode, Millicents};
use zam_wire::{Dispute, Metering, Order, RawJson, Usage};

use crate::cli::terminal::safe;
use crate::cli::terminal::table::{joined, or_empty};

pub fn price(price: Millicents) -> String {
    if price == Millicents::ZERO { "free".to_owned() } else { price.to_string() }
}

/// Indents JSON for display as the value of a field.
pub fn json(json: Option<&RawJson>) -> String {
    or_empty(json.map(|json| safe::json(&safe::indented(json.as_str()))))
}

pub fn payment(order: &Order) -> String {
    format!("{} {}", order.payment.amount_millicents, order.payment.status)
}

/// With meters, the price is only the most that a call costs.
pub fn listed_price(most: Millicents, metering: Option<&Metering>) -> String {
    if metering.is_some() { format!("up to {most}") } else { price(most) }
}

pub fn meters(metering: Option<&Metering>) -> String {
    let Some(Metering { base_millicents, meters, .. }) = metering else { return String::new() };
    let base = (*base_millicents > Millicents::ZERO).then(|| format!("{base_millicents} a call\n"));
    let rates = meters
        .iter()
        .map(|meter| format!("{}: {} for {}\n", meter.name, meter.amount_millicents, meter.per.unwrap_or(1)));
    base.into_iter().chain(rates).collect()
}

pub fn usage(usage: Option<&Usage>) -> String {
    let readings = usage.iter().flat_map(|usage| &usage.0);
    let reading = |(meter, units): (_, &Option<_>)| {
        units.as_ref().map_or_else(|| format!("no reading of {meter}"), |units| format!("{units} {meter}"))
    };
    joined(&readings.map(reading).collect::<Vec<_>>(), ", ")
}

/// What the seller of a job has last reported.
pub fn progress(order: &Order) -> Option<String> {
    let progress = order.progress.as_ref()?;
    let percent = progress.fraction.map(|fraction| format!("{:.0}%", 100.0 * fraction));
    let parts: Vec<_> = percent.into_iter().chain(progress.message.as_deref().map(safe::line)).collect();
    Some(parts.join(" ")).filter(|text| !text.is_empty())
}

/// How a result comes. It is empty for a plain reply.
pub fn delivery(
    mode: Option<DeliveryMode>,
    seconds: Option<u32>,
    cancellable: Option<bool>,
    bytes: Option<u64>,
) -> String {
    let parts = [
        mode.map(|mode| mode.to_string()),
        seconds.map(|seconds| format!("within {seconds} s")),
        (cancellable == Some(true)).then(|| "cancellable".to_owned()),
        bytes.map(|bytes| format!("up to {bytes} bytes")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub fn dispute(order: &Order) -> String {
    let describe = |dispute: &Dispute| {
        let note = or_empty(dispute.note.as_ref().map(|note| format!("\nOperator's note: {note}")));
        format!("{}: {}{note}", dispute.status, if dispute.reason.is_empty() { "erased" } else { &dispute.reason })
    };
    or_empty(order.dispute.as_ref().map(describe))
}

pub fn erasure(order: &Order) -> String {
    or_empty(order.bodies_erased.then_some("Its input, result and error reply are gone."))
}
