//! The settings for money in and out, and the combinations of them that a start refuses.

use std::time::Duration;

use clap::{Args, value_parser};
use secrecy::{ExposeSecret, SecretString};
use url::Url;
use zam_core::PayoutMethod;
use zam_market::{PaymentRules, PaymentServices, StripeConfig, X402Config, X402Terms};

use crate::StartError;
use crate::setting_values::{days, name, web_address};

const STRIPE_API: &str = "https://api.stripe.com";
/// The network, address and EIP-712 name of USDC on Base and on Base Sepolia.
const KNOWN_ASSETS: [(&str, &str, &str); 2] = [
    ("eip155:8453", "0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913", "USD Coin"),
    ("eip155:84532", "0x036CbD53842c5426634e7929541eC2318f3dCF7e", "USDC"),
];

#[derive(Debug, Clone, Args)]
#[non_exhaustive]
pub struct PaymentSettings {
    /// A secret or restricted key of your Stripe account, which turns on deposits by card
    #[arg(long, env = "ZAM_STRIPE_SECRET_KEY", hide_env_values = true, value_name = "KEY")]
    pub stripe_secret_key: Option<SecretString>,
    /// The signing secret of the endpoint that you made at Stripe for /v1/payments/stripe/events
    #[arg(long, env = "ZAM_STRIPE_WEBHOOK_SECRET", hide_env_values = true, value_name = "SECRET")]
    pub stripe_webhook_secret: Option<SecretString>,
    /// Where Stripe's API is
    #[arg(long, env = "ZAM_STRIPE_API_URL", default_value = STRIPE_API, value_name = "URL", value_parser = web_address)]
    pub stripe_api_url: String,
    /// How often Stripe is asked for the events that did not arrive
    #[arg(long, env = "ZAM_STRIPE_SWEEP_MS", default_value_t = 300_000, value_name = "MS", value_parser = value_parser!(u64).range(100..=86_400_000))]
    pub stripe_sweep_ms: u64,
    /// The service that verifies and settles x402 payments, which turns them on
    #[arg(long, env = "ZAM_X402_FACILITATOR_URL", hide_env_values = true, value_name = "URL", value_parser = web_address)]
    pub x402_facilitator_url: Option<String>,
    /// The address that x402 payments go to. No other marketplace may use it
    #[arg(long, env = "ZAM_X402_PAY_TO", value_name = "ADDRESS")]
    pub x402_pay_to: Option<String>,
    /// Their chain, such as eip155:8453 for Base or eip155:84532 for Base Sepolia
    #[arg(long, env = "ZAM_X402_NETWORK", value_name = "NETWORK")]
    pub x402_network: Option<String>,
    /// The address of their token, a dollar with six decimals; on those two chains, USDC
    #[arg(long, env = "ZAM_X402_ASSET", value_name = "ADDRESS")]
    pub x402_asset: Option<String>,
    /// The name in that token's EIP-712 domain, unless it is USDC on those two chains
    #[arg(long, env = "ZAM_X402_ASSET_NAME", value_name = "NAME")]
    pub x402_asset_name: Option<String>,
    /// A JSON-RPC endpoint of that chain, which is asked about a payment whose outcome is unknown
    #[arg(long, env = "ZAM_X402_RPC_URL", hide_env_values = true, value_name = "URL", value_parser = web_address)]
    pub x402_rpc_url: Option<String>,
    /// Who pays sellers their earnings: off, manual for you, or stripe for Stripe Connect
    #[arg(long, env = "ZAM_PAYOUTS", default_value = "off", value_name = "MODE", value_parser = name::<PayoutMethod>)]
    pub payouts: PayoutMethod,
    /// Days that earnings, and a changed payout account, wait for a payout; never fewer than ZAM_DISPUTE_DAYS
    #[arg(long, env = "ZAM_PAYOUT_HOLD_DAYS", default_value = "7", value_name = "DAYS", value_parser = days)]
    pub payout_hold_days: Duration,
}

/// A compose file passes an unset variable as empty.
fn given(text: Option<&str>) -> Option<&str> {
    text.map(str::trim).filter(|text| !text.is_empty())
}

fn secret(text: Option<&SecretString>) -> Option<&str> {
    given(text.map(ExposeSecret::expose_secret))
}

fn url(text: Option<&str>) -> Option<Url> {
    Url::parse(text?).ok()
}

impl PaymentSettings {
    /// `gives_free_money` is true if anyone can make a wallet that has credit.
    pub(crate) fn rules(&self, dispute_time: Duration, gives_free_money: bool) -> Result<PaymentRules, StartError> {
        let takes_cards = self.stripe()?.is_some();
        if self.payouts == PayoutMethod::Stripe && !takes_cards {
            return Err(StartError::setting("ZAM_STRIPE_SECRET_KEY", "ZAM_PAYOUTS=stripe needs it"));
        }
        if self.payouts == PayoutMethod::Stripe && gives_free_money {
            let problem = "with open sign-up and sign-up credit, anyone could pay that credit out; \
                set ZAM_SIGNUP_CREDIT_MILLICENTS=0, ZAM_SIGNUP=invite or ZAM_PAYOUTS=manual";
            return Err(StartError::setting("ZAM_PAYOUTS", problem));
        }
        let payout_hold = self.payout_hold_days.max(dispute_time);
        Ok(PaymentRules { takes_cards, x402: self.x402_terms()?, payouts: self.payouts, payout_hold })
    }

    pub(crate) fn services(&self) -> Result<PaymentServices, StartError> {
        let rpc_url = url(self.x402_rpc_url.as_deref());
        let x402 =
            url(self.x402_facilitator_url.as_deref()).map(|facilitator_url| X402Config { facilitator_url, rpc_url });
        Ok(PaymentServices { stripe: self.stripe()?, x402 })
    }

    pub(crate) fn lacks_rpc(&self) -> bool {
        url(self.x402_facilitator_url.as_deref()).is_some() && url(self.x402_rpc_url.as_deref()).is_none()
    }

    fn stripe(&self) -> Result<Option<StripeConfig>, StartError> {
        let (key, webhook_secret) =
            (secret(self.stripe_secret_key.as_ref()), secret(self.stripe_webhook_secret.as_ref()));
        if key.is_none() && webhook_secret.is_none() {
            return Ok(None);
        }
        let key = key
            .filter(|key| ["sk_test_", "sk_live_", "rk_test_", "rk_live_"].iter().any(|start| key.starts_with(start)));
        let rule = "expected a key that starts with sk_test_, sk_live_, rk_test_ or rk_live_";
        let secret_key = key.ok_or_else(|| StartError::setting("ZAM_STRIPE_SECRET_KEY", rule))?.into();
        let rule = "ZAM_STRIPE_SECRET_KEY needs it, and it starts with whsec_";
        let webhook_secret = webhook_secret.filter(|secret| secret.starts_with("whsec_"));
        let webhook_secret =
            webhook_secret.ok_or_else(|| StartError::setting("ZAM_STRIPE_WEBHOOK_SECRET", rule))?.into();
        let api_url = Url::parse(given(Some(&self.stripe_api_url)).unwrap_or(STRIPE_API));
        let api_url = api_url.map_err(|error| StartError::setting("ZAM_STRIPE_API_URL", error.to_string()))?;
        Ok(Some(StripeConfig {
            api_url,
            secret_key,
            webhook_secret,
            sweep_interval: Duration::from_millis(self.stripe_sweep_ms),
        }))
    }

    fn x402_terms(&self) -> Result<Option<X402Terms>, StartError> {
        let pay_to = given(self.x402_pay_to.as_deref());
        if url(self.x402_facilitator_url.as_deref()).is_none() {
            return pay_to.map_or(Ok(None), |_| {
                Err(StartError::setting("ZAM_X402_FACILITATOR_URL", "ZAM_X402_PAY_TO needs it"))
            });
        }
        let address = |name, text: Option<&str>| {
            let address = text.filter(|text| X402Terms::is_address(text)).map(str::to_owned);
            address.ok_or_else(|| StartError::setting(name, "x402 needs it, as 0x and 40 hex digits"))
        };
        let is_evm = |network: &&str| network.strip_prefix("eip155:").is_some_and(|id| id.parse::<u64>().is_ok());
        let network = given(self.x402_network.as_deref()).filter(is_evm);
        let network = network
            .ok_or_else(|| StartError::setting("ZAM_X402_NETWORK", "x402 needs it, such as eip155:8453 for Base"))?;
        let usdc = KNOWN_ASSETS.into_iter().find(|(known, ..)| *known == network);
        let asset = address("ZAM_X402_ASSET", given(self.x402_asset.as_deref()).or(usdc.map(|(_, asset, _)| asset)))?;
        let known_name = usdc.filter(|(_, known, _)| known.eq_ignore_ascii_case(&asset)).map(|(.., name)| name);
        let asset_name = given(self.x402_asset_name.as_deref()).or(known_name);
        let asset_name =
            asset_name.ok_or_else(|| StartError::setting("ZAM_X402_ASSET_NAME", "this asset needs it"))?.to_owned();
        Ok(Some(X402Terms {
            network: network.to_owned(),
            asset,
            asset_name,
            pay_to: address("ZAM_X402_PAY_TO", pay_to)?,
        }))
    }
}
