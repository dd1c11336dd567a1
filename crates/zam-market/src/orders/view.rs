//! An order as its buyer and its seller read it.

use zam_core::{CURRENCY, OrderId, OrderState, PaymentStatus};
use zam_store::{Bodies, Db, OrderRow};
use zam_wire::{Order, Payment, RawJson, Sale, Upstream};

use crate::{Error, Result};

pub(super) fn json(stored: Option<Vec<u8>>) -> Result<Option<RawJson>> {
    Ok(stored.map(|bytes| serde_json::from_slice(&bytes)).transpose()?)
}

pub(super) fn stored(row: OrderRow, bodies: Bodies) -> Result<Order> {
    Ok(Order { bodies_omitted: bodies.omitted, ..order(row, json(bodies.request)?, json(bodies.result)?) })
}

pub(super) fn sale(mut row: OrderRow, bodies: Bodies) -> Result<Sale> {
    let (fee_millicents, failure_detail) = (row.terms.fee_millicents, row.progress.failure_detail.take());
    let (result_encoding, result) = (row.progress.result_encoding, json(bodies.result)?);
    let order =
        Order { result, result_encoding, bodies_omitted: bodies.omitted, ..order(row, json(bodies.request)?, None) };
    Ok(Sale { order, fee_millicents, failure_detail })
}

/// An order or a sale as a list showed it when it ended, which is an event's data.
pub(crate) fn event_data(db: &mut Db, id: OrderId, for_seller: bool) -> Result<RawJson> {
    let (row, bodies) = db.listed_order(id)?.ok_or_else(|| Error::not_found("order"))?;
    let row = OrderRow { refunded_at: None, ..row };
    Ok(if for_seller { RawJson::of(&sale(row, bodies)?) } else { RawJson::of(&stored(row, bodies)?) }?)
}

/// A result that was not paid for is withheld.
pub(super) fn order(row: OrderRow, request_body: Option<RawJson>, result: Option<RawJson>) -> Order {
    let OrderRow { terms, progress, refunded_at } = row;
    let completed = progress.state == OrderState::Completed;
    let status = match progress.state {
        OrderState::Pending | OrderState::Running => PaymentStatus::Held,
        OrderState::Failed => PaymentStatus::Released,
        OrderState::Completed if refunded_at.is_some() => PaymentStatus::Refunded,
        OrderState::Completed => PaymentStatus::Paid,
    };
    let body = progress.upstream_body.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Order {
        id: terms.id,
        user_id: terms.buyer_id,
        listing_id: terms.provider_id,
        api_key_id: terms.api_key_id,
        order_state: progress.state,
        request_body,
        result: result.filter(|_| completed),
        result_encoding: progress.result_encoding.filter(|_| completed),
        output_valid: progress.output_valid,
        error_code: progress.failure_code,
        error_message: progress.failure_code.map(|code| code.message(progress.upstream_status)),
        upstream: progress.upstream_status.map(|status| Upstream {
            status,
            content_type: progress.upstream_content_type,
            body,
            retry_after_seconds: progress.upstream_retry_after,
        }),
        payment: Payment { status, amount_millicents: terms.price_millicents, currency: CURRENCY.to_owned() },
        bodies_omitted: false,
        started_at: progress.started_at,
        completed_at: progress.completed_at,
        created_at: terms.created_at,
        updated_at: refunded_at.or(progress.completed_at).or(progress.started_at).unwrap_or(terms.created_at),
    }
}
