//! Parses the values of flags: amounts, expiries and names from a fixed set.

use std::fmt::Debug;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use zam_core::{Millicents, ParseError, Timestamp, decimal};

pub const AMOUNTS: &str = "dollars as '$0.01' (in single quotes) or 0.01usd, cents as 1c, or whole millicents as 1000";
/// Each suffix, and how many decimal places lie between its unit and a millicent.
const UNITS: [(&str, u32); 3] = [("usd", 5), ("mc", 0), ("c", 3)];
const SPANS: [(char, u64); 4] = [('m', 60), ('h', 3600), ('d', 86_400), ('w', 604_800)];

pub fn amount(text: &str) -> Result<Millicents, String> {
    let text = text.trim().to_ascii_lowercase();
    let in_dollars = text.strip_prefix('$').map(|number| (number, 5));
    let with_unit = in_dollars
        .or_else(|| UNITS.iter().find_map(|(unit, places)| Some((text.strip_suffix(unit)?.trim_end(), *places))));
    let (number, places) = with_unit.unwrap_or((&text, 0));
    let digits = number.replacen('.', "", 1);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(format!("expected {AMOUNTS}"));
    }
    if with_unit.is_none() && number.contains('.') {
        return Err(format!("a bare decimal is ambiguous; write {number}usd for dollars or {number}c for cents"));
    }
    decimal::scaled(number, places)
        .map(Millicents)
        .ok_or_else(|| "it is too large, or finer than a millicent ($0.00001)".to_owned())
}

/// A time, or a span from now such as `30d`.
pub fn expiry(text: &str) -> Result<Timestamp, String> {
    let span = SPANS
        .iter()
        .find_map(|(unit, seconds)| Some(u64::from(text.strip_suffix(*unit)?.parse::<u32>().ok()?) * seconds));
    match span {
        Some(seconds) => Ok(Timestamp::system_now() + Duration::from_secs(seconds)),
        None => text.parse().map_err(|error| format!("{error}, a date, or a span such as 90m, 12h, 30d or 2w")),
    }
}

pub fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

/// Reads one of the API's names in any letter case, and offers them all to help and completions.
#[derive(Clone)]
pub struct OneOf<T: 'static>(pub &'static [T], pub fn(T) -> &'static str);

impl<T: FromStr<Err = ParseError> + Copy + Debug + Send + Sync> TypedValueParser for OneOf<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<T, clap::Error> {
        StringValueParser::new().try_map(|name| name.trim().parse::<T>()).parse_ref(command, flag, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(|value| PossibleValue::new(self.1(*value)))))
    }
}

macro_rules! one_of {
    ($type:ty) => {
        $crate::cli::values::OneOf(<$type>::ALL, <$type>::as_str)
    };
}

pub(crate) use one_of;
