//! Turns the input of a GET contract into a query, keeping the order of its keys and the spelling of its numbers.

use url::{Url, form_urlencoded};
use zam_core::json::pointer_to;
use zam_core::{limits, text};
use zam_wire::{Detail, ErrorCode, RawJson};

use crate::{Error, Result};

pub(super) const SUBJECT: &str = "The requestBody is refused";

pub(super) fn with_input(endpoint: &Url, input: &RawJson) -> Result<Url> {
    let refused = |path: String, message: &str| {
        Error::with_details(ErrorCode::InvalidInput, SUBJECT, vec![Detail { path, message: message.to_owned() }])
    };
    let too_long =
        || refused(String::new(), "this listing is called with GET, and the input makes a query over 16 KiB");
    // White space aside, a query is never much shorter than its JSON; this bounds the work below.
    if input.as_str().len() > 8 * limits::QUERY_BYTES {
        return Err(too_long());
    }
    let members =
        input.members().ok_or_else(|| refused(String::new(), "this listing is called with GET, so send an object"))?;
    let mut query = endpoint.query().unwrap_or_default().to_owned();
    for (name, value) in members {
        let refused = |message| refused(pointer_to("", &text::excerpt(&name, 100)), message);
        if endpoint.query_pairs().any(|(taken, _)| taken == name) {
            return Err(refused("the seller sets this parameter itself; leave it out"));
        }
        for item in serde_json::from_str::<Vec<RawJson>>(value.as_str()).unwrap_or_else(|_| vec![value]) {
            let text = if item.as_str().starts_with('"') {
                serde_json::from_str(item.as_str())
            } else {
                Ok(item.as_str().to_owned())
            };
            let text = text.map_err(|_| refused("this text holds half of a surrogate pair"))?;
            form_urlencoded::Serializer::for_suffix(&mut query, 0).append_pair(&name, &text);
            if query.len() > limits::QUERY_BYTES {
                return Err(too_long());
            }
        }
    }
    let mut url = endpoint.clone();
    url.set_query(Some(query.as_str()).filter(|query| !query.is_empty()));
    Ok(url)
}
