//! The clients of the payment systems that are turned on.

use std::sync::Arc;

use tokio::sync::Notify;
use zam_outbound::Outbound;
use zam_wire::ErrorCode;

use super::stripe::{Stripe, StripeConfig};
use super::x402::{Chain, Facilitator, X402Config};
use crate::limits::{ConcurrencyLimiter, Load};
use crate::{Error, Result};

/// Requests that wait for a payment system. A wallet gets a quarter.
const REQUESTS: Load = Load { items: 256, bytes: 0 };

pub struct PaymentServices {
    pub stripe: Option<StripeConfig>,
    pub x402: Option<X402Config>,
}

pub(crate) struct Gateways {
    stripe: Option<Stripe>,
    facilitator: Option<Facilitator>,
    pub(super) chain: Option<Chain>,
    /// Wakes the requests that wait for a deposit, so that an order follows its payment before another can spend that.
    pub(super) deposit_changed: Notify,
    pub(super) requests: Arc<ConcurrencyLimiter>,
}

impl Gateways {
    pub fn new(PaymentServices { stripe, x402 }: PaymentServices, outbound: &Arc<Outbound>) -> Self {
        let (facilitator, chain) = x402.map(|config| (config.facilitator_url, config.rpc_url)).unzip();
        Self {
            stripe: stripe.map(|config| Stripe::new(config, Arc::clone(outbound))),
            facilitator: facilitator.map(|url| Facilitator { url, outbound: Arc::clone(outbound) }),
            chain: chain.flatten().map(|url| Chain { url, outbound: Arc::clone(outbound) }),
            deposit_changed: Notify::new(),
            requests: ConcurrencyLimiter::new("payments under way", REQUESTS, 4),
        }
    }

    pub(super) fn stripe(&self) -> Result<&Stripe> {
        self.stripe.as_ref().ok_or_else(|| not_enabled("payments by Stripe"))
    }

    pub(super) fn facilitator(&self) -> Result<&Facilitator> {
        self.facilitator.as_ref().ok_or_else(|| not_enabled("x402"))
    }
}

pub(super) fn not_enabled(what: &str) -> Error {
    Error::new(ErrorCode::NotEnabled, format!("This marketplace's operator has not turned on {what}."))
}
