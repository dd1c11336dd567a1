//! Reads the units of each meter from a seller's reply.

use http::HeaderMap;
use serde_json::Number;
use zam_verify::order::USAGE_HEADER;
use zam_wire::{Meter, Metering, Usage};

use super::pointer::look_up;

/// `documents` is the reply's JSON, or that of each of its events. The last one that has a meter's place counts. A reply
/// that is not JSON has only its header.
pub(super) fn read(metering: &Metering, headers: &HeaderMap, documents: &[&str]) -> Usage {
    let reading = |meter: &Meter| {
        let text = match meter.from.as_ref().filter(|_| !documents.is_empty()) {
            Some(pointer) => documents.iter().rev().find_map(|document| look_up(document, pointer)),
            None => {
                let values = headers.get_all(USAGE_HEADER).iter().filter_map(|value| value.to_str().ok());
                let mut pairs = values.flat_map(|value| value.split(',')).filter_map(|pair| pair.split_once('='));
                pairs.rfind(|(name, _)| name.trim().eq_ignore_ascii_case(&meter.name)).map(|(_, units)| units)
            }
        };
        let text = text?.trim();
        text.parse::<u64>()
            .ok()
            .map(Number::from)
            .or_else(|| Number::from_f64(text.parse().ok().filter(|units| *units >= 0.0)?))
    };
    Usage(metering.meters.iter().map(|meter| (meter.name.clone(), reading(meter))).collect())
}
