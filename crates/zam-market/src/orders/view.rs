//! An order as its buyer and its seller read it.

use zam_core::{CURRENCY, DisputeStatus, EventType, OrderState, PaymentStatus, ResultEncoding, WalletId, limits};
use zam_store::{Bodies, OrderRow};
use zam_wire::{Dispute, Order, Payment, RawJson, Sale, Upstream};

use super::agreement::Agreement;
use super::details::Details;
use crate::Result;
use crate::upstream::result_bytes;

pub(super) fn json(stored: Option<Vec<u8>>) -> Result<Option<RawJson>> {
    Ok(stored.filter(|bytes| !bytes.is_empty()).map(|bytes| serde_json::from_slice(&bytes)).transpose()?)
}

pub(super) fn stored(row: OrderRow, bodies: Bodies, base_url: &str) -> Result<Order> {
    let bodies_erased = bodies.are_erased();
    let mut order = order(row, json(bodies.request)?, json(bodies.result)?, base_url)?;
    if order.result_encoding == Some(ResultEncoding::Json) {
        order.result_bytes = bodies.result_bytes.try_into().ok();
    }
    if bodies_erased {
        (order.result_url, order.result_bytes, order.result_encoding) = (None, None, None);
    }
    Ok(Order { bodies_omitted: bodies.omitted, bodies_erased, ..order })
}

/// A seller also reads a result that was withheld from the buyer. `resultUrl` takes the buyer's key, so a sale has none.
pub(super) fn sale(mut row: OrderRow, mut bodies: Bodies) -> Result<Sale> {
    let (fee_millicents, failure_detail) = (row.terms.fee_millicents, row.progress.failure_detail.take());
    let (result_encoding, withheld) =
        (row.progress.result_encoding, bodies.result.take_if(|_| row.progress.state == OrderState::Failed));
    let order = stored(row, bodies, "")?;
    let order =
        Order { result: json(withheld)?.or(order.result), result_encoding, result_url: None, metadata: None, ..order };
    Ok(Sale { order, fee_millicents, failure_detail })
}

/// A sale for an operator, whose role may not allow its bodies.
pub(super) fn for_operator(mut sale: Sale, reads_bodies: bool) -> Sale {
    if !reads_bodies {
        let order = &mut sale.order;
        order.bodies_omitted |= !order.bodies_erased;
        (order.request_body, order.result, order.progress, sale.failure_detail) = (None, None, None, None);
        order.upstream.iter_mut().for_each(|upstream| upstream.body = None);
    }
    sale
}

/// An event's data: the order or the sale as a list showed it at the time, unless its bodies have been erased since.
pub(crate) fn event_data(
    mut row: OrderRow,
    bodies: Bodies,
    event: EventType,
    to: WalletId,
    base_url: &str,
) -> Result<RawJson> {
    match event {
        EventType::OrderRefunded | EventType::SaleRefunded | EventType::DisputeResolved => {}
        EventType::DisputeOpened => {
            let open = |ended| Dispute { status: DisputeStatus::Open, note: None, resolved_at: None, ..ended };
            row.dispute = dispute(&row)?.map(open).as_ref().map(serde_json::to_string).transpose()?;
            row.refunded_at = None;
        }
        _ => (row.refunded_at, row.dispute) = (None, None),
    }
    let is_sale = matches!(event, EventType::SaleCompleted | EventType::SaleFailed | EventType::SaleRefunded);
    let for_seller = is_sale || to != row.terms.buyer_id;
    Ok(if for_seller { RawJson::of(&sale(row, bodies)?) } else { RawJson::of(&stored(row, bodies, base_url)?) }?)
}

pub(super) fn dispute(row: &OrderRow) -> Result<Option<Dispute>> {
    Ok(row.dispute.as_deref().map(serde_json::from_str).transpose()?)
}

/// A result that was not paid for is withheld.
pub(super) fn order(
    row: OrderRow,
    request_body: Option<RawJson>,
    result: Option<RawJson>,
    base_url: &str,
) -> Result<Order> {
    let (agreement, details, dispute) = (Agreement::of(&row)?, Details::of(&row.progress)?, dispute(&row)?);
    let disputed_at = dispute.as_ref().map(|dispute| dispute.resolved_at.unwrap_or(dispute.opened_at));
    let OrderRow { terms, progress, refunded_at, job_progress, metadata, .. } = row;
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
        listing_title: None,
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
        bodies_erased: false,
        dispute,
        metadata: metadata.as_deref().map(serde_json::from_str).transpose()?,
        started_at: progress.started_at,
        completed_at: progress.completed_at,
        created_at: terms.created_at,
        updated_at: refunded_at
            .max(disputed_at)
            .or(progress.completed_at)
            .or(progress.started_at)
            .unwrap_or(terms.created_at),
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
        dispute: None,
        completed_at: None,
        updated_at: order.created_at,
        ..order
    }
}
