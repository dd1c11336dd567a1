//! Formats prices, payments and JSON for the tables of several commands.

use zam_core::Millicents;
use zam_wire::{Order, RawJson};

use crate::cli::terminal::safe;
use crate::cli::terminal::table::or_empty;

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
