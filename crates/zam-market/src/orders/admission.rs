//! Commit 1: checks each new order against the database as it is now, holds its price, and stores it.

use std::collections::HashMap;

use zam_core::admission::{self as rules, Means, Refusal};
use zam_core::{Millicents, OrderId, Scope, WalletId, limits};
use zam_store::{IdempotencyKey, NewOrderRow, OrderProgress, OrderTerms, Result};
use zam_wire::{ErrorCode, RawJson};

use super::session::Session;
use super::steps::Ruling;
use crate::{Error, Rules, auth};

#[derive(Clone)]
pub(super) struct Admission {
    /// Its time is set when it is admitted.
    pub terms: OrderTerms,
    /// Of the listing that the input was checked against.
    pub version: i64,
    /// Whether that version has an invocation limit.
    pub has_quota: bool,
    pub max_price: Option<Millicents>,
    pub idempotency_key: Option<String>,
    pub input: RawJson,
    /// Set if a call slot is in hand, so that the order can start as `running`.
    pub claim: Option<i64>,
}

pub(super) fn idempotency_keys<'a>(admissions: &[&'a Admission]) -> Vec<IdempotencyKey<'a>> {
    admissions.iter().filter_map(|new| Some((new.terms.buyer_id, new.idempotency_key.as_deref()?))).collect()
}

/// `used_keys` has the orders that these idempotency keys have made before.
pub(super) fn admit(
    session: &mut Session<'_>,
    admissions: &[&Admission],
    mut used_keys: HashMap<(WalletId, String), OrderId>,
) -> Result<Vec<Ruling>> {
    let mut rulings = Vec::with_capacity(admissions.len());
    for new in admissions {
        let key = new.idempotency_key.clone().map(|key| (new.terms.buyer_id, key));
        let (_, allowance) = session.books.buyer(new.terms.buyer_id, new.terms.api_key_id)?;
        let ruling = match auth::check(Some(allowance.limits), &[Scope::OrderCreate], session.now) {
            Err(refusal) => Ruling::Refused(refusal),
            Ok(_) => match key.as_ref().and_then(|key| used_keys.get(key)) {
                Some(earlier) => Ruling::Replay(*earlier),
                None => judge(session, new)?,
            },
        };
        if let (Ruling::Open(..), Some(key)) = (&ruling, key) {
            used_keys.insert(key, new.terms.id);
        }
        rulings.push(ruling);
    }
    Ok(rulings)
}

pub(super) fn accepted<'a>(admissions: &[&'a Admission], rulings: &'a [Ruling]) -> Vec<NewOrderRow<'a>> {
    let row = |(new, ruling): (&&'a Admission, &'a Ruling)| {
        let Ruling::Open(terms, progress) = ruling else { return None };
        let (idempotency_key, request_body) = (new.idempotency_key.as_deref(), new.input.as_ref());
        Some(NewOrderRow { terms, progress, idempotency_key, request_body })
    };
    admissions.iter().zip(rulings).filter_map(row).collect()
}

fn judge(session: &mut Session<'_>, new: &Admission) -> Result<Ruling> {
    let terms = OrderTerms { created_at: session.now, ..new.terms };
    if session.books.purse(terms.buyer_id)?.is_frozen() {
        return Ok(Ruling::Refused(auth::frozen()));
    }
    if let Some(obstacle) = session.obstacle(terms.provider_id, new.version) {
        return Ok(obstacle);
    }
    let (purse, allowance) = session.books.buyer(terms.buyer_id, terms.api_key_id)?;
    let ceilings = [new.max_price, allowance.limits.max_price_millicents];
    let quota = session.quotas.get_mut(&terms.provider_id);
    let means = Means { account: &mut purse.account, budget: allowance.budget.as_mut(), quota };
    if let Err(refusal) = rules::admit(terms.price_millicents, ceilings, means, session.now) {
        return Ok(Ruling::Refused(explain(refusal, session.rules)));
    }
    let waiting = || OrderProgress::pending(session.now + limits::QUEUE_WAIT);
    Ok(Ruling::Open(terms, Box::new(new.claim.map_or_else(waiting, |claim| session.running(claim)))))
}

fn explain(refusal: Refusal, rules: &Rules) -> Error {
    let amount = |amount: Millicents| format!("{amount} ({} millicents)", amount.0);
    match refusal {
        Refusal::AboveCeiling { price, ceiling } => {
            let message = format!("The price is {}, and the most allowed is {}.", amount(price), amount(ceiling));
            Error::new(ErrorCode::PriceExceedsMaximum, message)
        }
        Refusal::OverBudget { missing, resets_at } => {
            let reset = resets_at.map(|time| format!(", or wait until {time}")).unwrap_or_default();
            let message =
                format!("This key's spend limit is {} short. Have its owner raise it{reset}.", amount(missing));
            Error::new(ErrorCode::SpendLimitReached, message)
        }
        Refusal::ShortOfFunds { missing } => {
            let place = match (&rules.deposit_url, &rules.contact) {
                (Some(url), _) => format!("Deposit at {url}"),
                (None, Some(contact)) => format!("Ask the operator ({contact}) for a deposit."),
                (None, None) => "Ask the operator for a deposit.".to_owned(),
            };
            Error::new(ErrorCode::InsufficientFunds, format!("The wallet is {} short. {place}", amount(missing)))
        }
        Refusal::OverQuota { retry_after } => {
            let message = "This listing has taken all its orders for now. Try again when Retry-After has passed.";
            Error::new(ErrorCode::InvocationLimitReached, message).retry_after(retry_after)
        }
    }
}
