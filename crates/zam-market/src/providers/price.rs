//! Reads a price from any of its three spellings.

use zam_core::{CURRENCY, Millicents, limits};
use zam_wire::PriceInput;

use crate::{Error, Result};

pub(super) fn read(price: PriceInput) -> Result<Millicents> {
    let is =
        |given: &Option<String>, name: &str| given.as_ref().is_some_and(|text| text.trim().eq_ignore_ascii_case(name));
    if price.currency.is_some() && !is(&price.currency, CURRENCY) {
        return Err(Error::invalid("/price/currency", "prices are in USD"));
    }
    let in_cents = is(&price.unit, "cents") || is(&price.unit, "cent");
    if price.amount.is_some() && !in_cents {
        return Err(Error::invalid("/price/unit", "beside `amount`, expected \"cents\"; or use `amountCents`"));
    }
    if price.unit.is_some() && !in_cents && !is(&price.unit, "call") {
        return Err(Error::invalid("/price/unit", "expected \"call\""));
    }
    let spellings = [
        ("/price/amountCents", price.amount_cents.map(|cents| cents.0)),
        ("/price/amountMillicents", price.amount_millicents),
        ("/price/amount", price.amount.map(|cents| cents.0)),
    ];
    let mut given = spellings.into_iter().filter_map(|(path, amount)| Some((path, amount?)));
    let (path, amount) =
        given.next().ok_or_else(|| Error::invalid("/price", "give `amountCents` or `amountMillicents`"))?;
    if let Some((other, _)) = given.find(|(_, other)| *other != amount) {
        return Err(Error::invalid(other, format!("this differs from {path}; give only one of them")));
    }
    if !(Millicents::ZERO..=limits::PRICE).contains(&amount) {
        return Err(Error::invalid(path, format!("expected a price from $0 to {}", limits::PRICE)));
    }
    Ok(amount)
}
