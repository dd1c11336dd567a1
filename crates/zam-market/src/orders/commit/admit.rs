//! The rules of admission. They are checked here, under the lock of the buyer's wallet. A rule that must still hold
//! when a queued order is sent, such as that its wallet is not frozen, also goes in `claim` in `advance.rs`.

use std::time::Duration;

use zam_core::{Millicents, Quota, Scope};
use zam_store::{NewOrderRow, OrderRow, OrderTerms};
use zam_wire::ErrorCode;

use super::unit_of_work::UnitOfWork;
use super::{Admission, CommandResult};
use crate::ledger::{Hold, LedgerError};
use crate::orders::details::byte_count;
use crate::orders::listing::not_on_sale;
use crate::orders::state;
use crate::{Error, Result, Rules, auth};

/// A quick retry would meet the same limit.
const STORAGE_RETRY_AFTER: Duration = Duration::from_secs(3600);

/// Accepts the order and holds its price. An error is a refusal, and changes nothing.
pub(super) fn admit<'a>(work: &mut UnitOfWork<'a>, new: &'a Admission, rules: &Rules) -> Result<CommandResult> {
    let (terms, now) = (OrderTerms { created_at: work.now, ..new.terms }, work.now);
    let (hold, price) = (Hold::from(terms), terms.price_millicents);

    // The rules, in the order in which their refusals take precedence.
    let key = auth::check(Some(*work.ledger.key(terms.api_key_id)?), &[Scope::OrderCreate], now)?;
    let idempotency_key = new.idempotency_key.clone().map(|text| (terms.buyer_id, text));
    if let Some(earlier) = idempotency_key.as_ref().and_then(|key| work.used_keys.get(key)) {
        return Ok(CommandResult::Replay(*earlier));
    }
    if work.ledger.wallet(terms.buyer_id)?.frozen {
        return Err(auth::frozen());
    }
    if key.has_allow_list && !work.allow_lists.get(&key.id).is_some_and(|list| list.allows(&terms)) {
        let message = "This key may buy only from the listings and sellers that its owner has allowed.";
        return Err(Error::new(ErrorCode::ListingNotAllowed, message));
    }
    let Some(listing) = work.listing(terms.provider_id, new.version) else {
        return Ok(CommandResult::ListingChanged);
    };
    if listing.seller_frozen {
        return Err(not_on_sale());
    }
    let ceiling = [new.max_price, key.max_price_millicents].into_iter().flatten().min();
    if let Some(ceiling) = ceiling.filter(|ceiling| price > *ceiling) {
        return Err(above_ceiling(price, ceiling));
    }
    let debt = work.ledger.wallet(terms.buyer_id)?.debt_millicents;
    let lack_of_funds = match work.ledger.ensure_covered(&hold).map_err(|error| not_covered(error, price, debt, rules))
    {
        // An x402 client pays as soon as it hears of this, so every other refusal must come first.
        Err(refusal) if refusal.amount_due.is_some() => Some(refusal),
        covered => covered.map(|()| None)?,
    };
    let stored_bytes = work.ledger.wallet(terms.buyer_id)?.stored_bytes;
    if let Some(limit) = rules.wallet_storage_bytes.filter(|limit| stored_bytes > *limit) {
        return Err(storage_full(stored_bytes, limit, rules));
    }
    let pair = (listing.id, terms.buyer_id);
    let (used, since) = work.buyer_counts.get(&pair).copied().unwrap_or_default();
    let buyer_quota = new.buyer_limit.map(|(calls, window)| Quota { calls, window, used, since }.with_order(now));
    let buyer_quota =
        buyer_quota.transpose().map_err(|wait| over_quota("the orders that one buyer may place", wait))?;
    let quota = work.quotas.get(&listing.id).copied().or(listing.quota());
    let quota = quota.map(|quota| quota.with_order(now)).transpose().map_err(|wait| over_quota("its orders", wait))?;

    lack_of_funds.map_or(Ok(()), Err)?;

    // Every rule has passed. Nothing may be changed above this line.
    work.ledger.authorize(&hold)?;
    work.quotas.extend(quota.map(|quota| (listing.id, quota)));
    work.buyer_counts.extend(buyer_quota.map(|quota| (pair, (quota.used, quota.since))));
    work.ledger.count_stored(
        terms.buyer_id,
        i64::try_from(new.input.bytes()).unwrap_or_default() + byte_count(new.metadata.as_deref().map(str::as_bytes)),
    )?;
    work.used_keys.extend(idempotency_key.map(|key| (key, terms.id)));
    let progress = match new.claim_token {
        Some(token) => state::running(token, new.call_time, rules, now),
        None => state::pending(now),
    };
    let (idempotency_key, request_body) = (new.idempotency_key.as_deref(), &new.input);
    let (agreement, metadata) = (new.agreement.as_deref(), new.metadata.as_deref());
    work.new_orders.push(NewOrderRow {
        terms,
        progress: progress.clone(),
        idempotency_key,
        request_body,
        agreement,
        metadata,
    });
    Ok(CommandResult::Open(Box::new(OrderRow {
        agreement: new.agreement.clone(),
        metadata: new.metadata.clone(),
        ..OrderRow::new(terms, progress)
    })))
}

fn above_ceiling(price: Millicents, ceiling: Millicents) -> Error {
    let message = format!("The price is {}, and the most allowed is {}.", in_both_units(price), in_both_units(ceiling));
    Error::new(ErrorCode::PriceExceedsMaximum, message)
}

fn not_covered(error: LedgerError, price: Millicents, debt: Millicents, rules: &Rules) -> Error {
    match error {
        LedgerError::OverBudget { missing, resets_at } => {
            let reset = resets_at.map(|time| format!(", or wait until {time}")).unwrap_or_default();
            let message =
                format!("This key's spend limit is {} short. Have its owner raise it{reset}.", in_both_units(missing));
            Error::new(ErrorCode::SpendLimitReached, message)
        }
        LedgerError::InsufficientFunds { missing, .. } => {
            let owed = if debt > Millicents::ZERO { format!(", with its debt of {debt}") } else { String::new() };
            let message = format!("The wallet is {} short{owed}. {}", in_both_units(missing), deposit_advice(rules));
            let amount_due = rules.payments.x402.as_ref().map(|_| price + debt);
            Error { amount_due, ..Error::new(ErrorCode::InsufficientFunds, message) }
        }
        other => other.into(),
    }
}

fn deposit_advice(rules: &Rules) -> String {
    let by_x402 =
        if rules.payments.x402.is_some() { "An x402 client can pay for the order as it places it. " } else { "" };
    let otherwise = match (&rules.deposit_url, &rules.contact) {
        (Some(url), _) => format!("Deposit at {url}"),
        _ if rules.payments.takes_cards => {
            format!("Its owner can add money by card with `zam wallet deposit 10usd`, or at {}/account", rules.base_url)
        }
        (None, Some(contact)) => format!("Ask the operator ({contact}) for a deposit."),
        (None, None) => "Ask the operator for a deposit.".to_owned(),
    };
    format!("{by_x402}{otherwise}")
}

fn storage_full(stored: i64, limit: i64, rules: &Rules) -> Error {
    let wait = if rules.retention.is_some() { ", or wait until they are erased for their age" } else { "" };
    let message = format!(
        "This wallet's orders keep {stored} bytes, and the limit is {limit}. Erase some with DELETE /v1/orders/{{id}}/content{wait}."
    );
    Error::new(ErrorCode::StorageLimitReached, message).retry_after(STORAGE_RETRY_AFTER)
}

fn over_quota(which: &str, retry_after: Duration) -> Error {
    let message = format!("This listing has taken all {which} for now. Try again when Retry-After has passed.");
    Error::new(ErrorCode::InvocationLimitReached, message).retry_after(retry_after)
}

fn in_both_units(amount: Millicents) -> String {
    format!("{amount} ({} millicents)", amount.0)
}
