//! An order as a model reads it: small enough for a context window, and with what to do next.

use rmcp::model::{CallToolResult, ContentBlock};
use serde::Serialize;
use zam_core::{OrderId, OrderState, ResultEncoding};
use zam_market::{Error, Result};
use zam_wire::{Order, RawJson};

use super::results::{Warnings, structured};

/// The most of a result's text that one call gives.
const PART_BYTES: usize = 32 << 10;
const INPUT_BYTES: usize = 1 << 10;
/// As base64. Models refuse larger images.
const MEDIA_BYTES: usize = 5_000_000;
/// Those that models can see.
const IMAGE_TYPES: [&str; 4] = ["image/png", "image/jpeg", "image/gif", "image/webp"];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct OrderResult {
    order_id: OrderId,
    #[serde(flatten)]
    order: Order,
    order_url: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_offset: Option<usize>,
    note: Option<String>,
}

/// An order that is still open is not marked as an error, because a model would then buy again.
pub(super) fn order_result(
    mut order: Order,
    offset: Option<usize>,
    base_url: &str,
    ignored: &[String],
) -> Result<CallToolResult> {
    let (id, state, media) = (order.id, order.order_state, media(&order).filter(|_| offset.is_none()));
    let (mut note, mut next_offset) = (note(&order), None);
    let whole = order.result.take_if(|whole| media.is_some() || whole.as_str().len() > PART_BYTES || offset > Some(0));
    if media.is_some() {
        note = Some("The result is the image or audio block.".to_owned());
    } else if let Some(whole) = whole {
        let (part, end) = part(whole.as_str(), offset.unwrap_or_default())?;
        (order.result, order.truncated) = (Some(RawJson::of(&part)?), true);
        next_offset = Some(end).filter(|end| *end < whole.as_str().len());
        note = Some(match next_offset {
            Some(next) => format!(
                "result is a part of the result's JSON text. Call zam_get_result with offset {next} for the next."
            ),
            None => "result is the last part of the result's JSON text.".to_owned(),
        });
    }
    order.request_body = order.request_body.filter(|input| input.as_str().len() <= INPUT_BYTES);
    order.bodies_omitted = order.request_body.is_none();
    let sellers_fields = [
        (order.result.is_some() || media.is_some(), "result"),
        (order.upstream.as_ref().is_some_and(|upstream| upstream.body.is_some()), "upstream.body"),
        (order.progress.is_some(), "progress"),
    ];
    let untrusted: Vec<_> =
        sellers_fields.into_iter().filter_map(|(is_there, name)| is_there.then_some(name)).collect();
    let shown = OrderResult { order_id: id, order, order_url: format!("{base_url}/v1/orders/{id}"), next_offset, note };
    let mut result = structured(&shown, Warnings { ignored_arguments: ignored, untrusted: &untrusted })?;
    result.content.extend(media);
    result.is_error = Some(state == OrderState::Failed);
    Ok(result)
}

fn note(order: &Order) -> Option<String> {
    Some(match order.order_state {
        OrderState::Completed if order.bodies_erased => "The order has been erased, and its result is gone.".to_owned(),
        OrderState::Completed if order.truncated => {
            "The stream was cut at its limit, and there is no more of it.".to_owned()
        }
        OrderState::Completed if order.result.is_none() && order.result_bytes > Some(PART_BYTES as u64) => {
            "The result is a large file. The wallet's owner can download it from resultUrl with an API key.".to_owned()
        }
        OrderState::Completed => return None,
        OrderState::Failed => "The order failed, and nothing was charged.".to_owned(),
        _ => format!(
            "The seller is still working. Do not buy again: call zam_get_result with orderId {} and waitSeconds 20.",
            order.id
        ),
    })
}

fn media(order: &Order) -> Option<ContentBlock> {
    let encoded = order.result.as_ref().filter(|_| order.result_encoding == Some(ResultEncoding::Base64))?;
    let kind = order.upstream.as_ref()?.content_type.as_deref()?.split(';').next()?.trim().to_ascii_lowercase();
    let is_image = IMAGE_TYPES.contains(&kind.as_str());
    if encoded.as_str().len() > MEDIA_BYTES || !(is_image || kind.starts_with("audio/")) {
        return None;
    }
    Some(if is_image {
        ContentBlock::image(encoded.as_string()?, kind)
    } else {
        ContentBlock::audio(encoded.as_string()?, kind)
    })
}

/// The part that starts at this byte, and where it ends.
fn part(whole: &str, offset: usize) -> Result<(&str, usize)> {
    let end = whole.floor_char_boundary(offset.saturating_add(PART_BYTES));
    let part = whole.get(whole.floor_char_boundary(offset)..end).filter(|_| offset < whole.len());
    Ok((part.ok_or_else(|| Error::invalid("/offset", format!("the result has only {} bytes", whole.len())))?, end))
}
