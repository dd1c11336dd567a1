//! Payments are off until their settings are given, and a start refuses settings that would lose money.

use super::{ask_for_payout, open_deposit, set_account};
use crate::support::*;

#[tokio::test]
async fn without_settings_no_money_comes_or_goes() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    app.get("/v1/marketplace/info").await.ok().has(json!({"depositMethods": [], "payouts": "off"}));
    for call in [
        open_deposit(&wallet),
        set_account(&wallet),
        ask_for_payout(&wallet, PRICE),
        app.post("/v1/payments/stripe/events"),
    ] {
        call.await.error(409, "not_enabled");
    }
    let refusal = wallet.buy(&app.seller().await).await;
    assert_eq!(refusal.error(402, "insufficient_funds").header("payment-required"), None);
}

#[tokio::test]
async fn a_start_names_the_payment_setting_that_is_missing_or_unsafe() {
    const STRIPE: &str = "stripe-secret-key=sk_test_1 stripe-webhook-secret=whsec_1 stripe-api-url=http://127.0.0.1:0";
    const X402: &str = "x402-facilitator-url=http://127.0.0.1:0";
    for (flags, named) in [
        ("payouts=stripe".to_owned(), "ZAM_STRIPE_SECRET_KEY"),
        ("stripe-secret-key=sk_test_1".to_owned(), "ZAM_STRIPE_WEBHOOK_SECRET"),
        ("stripe-secret-key=pk_test_1 stripe-webhook-secret=whsec_1".to_owned(), "ZAM_STRIPE_SECRET_KEY"),
        (format!("{STRIPE} payouts=stripe signup-credit-millicents=1"), "anyone could pay that credit out"),
        (X402.to_owned(), "ZAM_X402_NETWORK"),
        (format!("{X402} x402-network=eip155:1"), "ZAM_X402_ASSET"),
        (format!("{X402} x402-network=eip155:8453 x402-pay-to=0x12"), "ZAM_X402_PAY_TO"),
    ] {
        let arguments = flags.split(' ').map(|flag| format!("--{flag}")).collect::<Vec<_>>();
        let mut zam = Zam::spawn(
            ["serve"].into_iter().chain(arguments.iter().map(String::as_str)),
            &[("ZAM_LISTEN", "127.0.0.1:0")],
        );
        assert!(!zam.exit().await.success());
        let output = zam.stderr();
        assert!(output.contains(named) && !output.contains("_test_1"), "{flags}: {output}");
    }
}
