//! How prices, payments and JSON read in the tables of several commands.

use zam_core::Millicents;
use zam_wire::{Order, RawJson};

use crate::cli::terminal::safe;
use crate::cli::terminal::table::maybe;

pub fn price(price: Millicents) -> String {
    if price == Millicents::ZERO { "free".to_owned() } else { price.to_string() }
}

/// Indented, as the value of a field.
pub fn json(json: Option<&RawJson>) -> String {
    maybe(json.map(|json| safe::json(&safe::indented(json.as_str()))))
}

pub fn payment(order: &Order) -> String {
    format!("{} {}", order.payment.amount_millicents, order.payment.status)
}
