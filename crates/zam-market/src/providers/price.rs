//! Reads a price from any of its three spellings.

use zam_core::{CURRENCY, Millicents, limits};
use zam_wire::PriceInput;

use crate::{Error, Result};

/// `at` is the JSON Pointer of the price in its request.
pub(crate) fn read(at: &str, price: PriceInput) -> Result<Millicents> {
    let invalid = |field: &str, message: &str| Error::invalid(&format!("{at}{field}"), message);
    let is =
        |given: &Option<String>, name: &str| given.as_ref().is_some_and(|text| text.trim().eq_ignore_ascii_case(name));
    if price.currency.is_some() && !is(&price.currency, CURRENCY) {
        return Err(invalid("/currency", "prices are in USD"));
    }
    let in_cents = is(&price.unit, "cents") || is(&price.unit, "cent");
    if price.amount.is_some() && !in_cents {
        return Err(invalid("/unit", "beside `amount`, expected \"cents\"; or use `amountCents`"));
    }
    if price.unit.is_some() && !in_cents && !is(&price.unit, "call") {
        return Err(invalid("/unit", "expected \"call\""));
    }
    let spellings = [
        ("/amountCents", price.amount_cents.map(|cents| cents.0)),
        ("/amountMillicents", price.amount_millicents),
        ("/amount", price.amount.map(|cents| cents.0)),
    ];
    let mut given = spellings.into_iter().filter_map(|(path, amount)| Some((path, amount?)));
    let (path, amount) = given.next().ok_or_else(|| invalid("", "give `amountCents` or `amountMillicents`"))?;
    if let Some((other, _)) = given.find(|(_, other)| *other != amount) {
        return Err(invalid(other, &format!("this differs from {at}{path}; give only one of them")));
    }
    if !(Millicents::ZERO..=limits::PRICE).contains(&amount) {
        return Err(invalid(path, &format!("expected a price from $0 to {}", limits::PRICE)));
    }
    Ok(amount)
}
