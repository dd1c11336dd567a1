//! An order as its buyer and its seller read it.

use zam_core::{CURRENCY, OrderId, OrderState, PaymentStatus, ResultEncoding, limits};
use zam_store::{Bodies, Db, OrderRow};
use zam_wire::{Order, Payment, RawJson, Sale, Upstream};

use super::agreement::Agreement;
use super::details::Details;
use crate::upstream::result_bytes;
use crate::{Error, Result};

pub(super) fn json(stored: Option<Vec<u8>>) -> Result<Option<RawJson>> {
    Ok(stored.map(|bytes| serde_json::from_slice(&bytes)).transpose()?)
}

pub(super) fn stored(row: OrderRow, bodies: Bodies, base_url: &str) -> Result<Order> {
    let mut order = order(row, json(bodies.request)?, json(bodies.result)?, base_url)?;
    if order.result_encoding == Some(ResultEncoding::Json) {
        order.result_bytes = bodies.result_bytes.try_into().ok();
    }
    Ok(Order { bodies_omitted: bodies.omitted, ..order })
}

/// A seller also reads a result that was withheld from the buyer. `resultUrl` takes the buyer's key, so a sale has none.
pub(super) fn sale(mut row: OrderRow, mut bodies: Bodies) -> Result<Sale> {
    let (fee_millicents, failure_detail) = (row.terms.fee_millicents, row.progress.failure_detail.take());
    let (result_encoding, withheld) =
        (row.progress.result_encoding, bodies.result.take_if(|_| row.progress.state == OrderState::Failed));
    let order = stored(row, bodies, "")?;
    let order = Order { result: json(withheld)?.or(order.result), result_encoding, result_url: None, ..order };
    Ok(Sale { order, fee_millicents, failure_detail })
}

/// An order or a sale as a list showed it when it ended, which is an event's data.
pub(crate) fn event_data(db: &mut Db, id: OrderId, for_seller: bool, base_url: &str) -> Result<RawJson> {
    let (row, bodies) = db.listed_order(id)?.ok_or_else(|| Error::not_found("order"))?;
    let row = OrderRow { refunded_at: None, ..row };
    Ok(if for_seller { RawJson::of(&sale(row, bodies)?) } else { RawJson::of(&stored(row, bodies, base_url)?) }?)
}

/// A result that was not paid for is withheld.
pub(super) fn order(
    row: OrderRow,
    request_body: Option<RawJson>,
    result: Option<RawJson>,
    base_url: &str,
) -> Result<Order> {
    let (agreement, details) = (Agreement::of(&row)?, Details::of(&row.progress)?);
    let OrderRow { terms, progress, refunded_at, job_progress, .. } = row;
    let completed = progress.state == OrderState::Completed;
    let status = match progress.state {
        OrderState::Pending | OrderState::Running => PaymentStatus::Held,
        OrderState::Failed => PaymentStatus::Released,
        OrderState::Completed if refunded_at.is_some() => PaymentStatus::Refunded,
        OrderState::Completed => PaymentStatus::Paid,
    };
    let measured = || match progress.result_encoding {
        Some(ResultEncoding::Json) => Some(result.as_ref()?.as_str().len() as u64),
        Some(encoding) => Some(result_bytes(encoding, result.as_ref()?) as u64),
        None => Some(0),
    };
    let body = progress.upstream_body.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ok(Order {
        id: terms.id,
        user_id: terms.buyer_id,
        listing_id: terms.provider_id,
        api_key_id: terms.api_key_id,
        order_state: progress.state,
        request_body,
        result_url: completed.then(|| format!("{base_url}/v1/orders/{}/result", terms.id)),
        result_bytes: details.result_bytes.or_else(measured).filter(|_| completed),
        result: result.filter(|_| completed),
        result_encoding: progress.result_encoding.filter(|_| completed),
        truncated: details.truncated,
        delivery: agreement.delivery,
        progress: job_progress.filter(|_| !completed).as_deref().map(serde_json::from_str).transpose()?,
        usage: details.usage,
        output_valid: progress.output_valid,
        error_code: progress.failure_code,
        error_message: progress.failure_code.map(|code| code.message(progress.upstream_status)),
        upstream: progress.upstream_status.map(|status| Upstream {
            status,
            content_type: progress.upstream_content_type,
            body,
            retry_after_seconds: progress.upstream_retry_after,
        }),
        payment: Payment {
            status,
            amount_millicents: terms.price_millicents,
            held_millicents: details.held.unwrap_or(terms.price_millicents),
            currency: CURRENCY.to_owned(),
        },
        bodies_omitted: false,
        started_at: progress.started_at,
        completed_at: progress.completed_at,
        created_at: terms.created_at,
        updated_at: refunded_at.or(progress.completed_at).or(progress.started_at).unwrap_or(terms.created_at),
    })
}

/// An order for an event stream, which also leaves out a large input.
pub(super) fn without_result(mut order: Order) -> Order {
    let large_input = order.request_body.take_if(|input| input.as_str().len() > limits::LISTED_BODY_BYTES);
    order.bodies_omitted |= large_input.is_some() | order.result.take().is_some();
    order
}

/// The first event is always an open order, so that a reader may stop at the first final one.
pub(super) fn as_accepted(order: Order) -> Order {
    if !order.order_state.is_final() {
        return order;
    }
    Order {
        order_state: OrderState::Pending,
        result_url: None,
        result_bytes: None,
        result_encoding: None,
        truncated: false,
        progress: None,
        usage: None,
        output_valid: None,
        error_code: None,
        error_message: None,
        upstream: None,
        payment: Payment {
            status: PaymentStatus::Held,
            amount_millicents: order.payment.held_millicents,
            ..order.payment
        },
        bodies_omitted: order.request_body.is_none(),
        completed_at: None,
        updated_at: order.created_at,
        ..order
    }
}
