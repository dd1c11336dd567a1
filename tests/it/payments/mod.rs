//! The rules of payouts and debt. Stripe's and x402's own behaviour is tested in `tests/interop`.

mod checkout;
mod debt;
mod payouts;
mod settings;

pub use checkout::{Checkout, open_deposit};

use crate::support::*;

const DETAILS: &str = "Weather Ltd, IBAN DE02 1203 0000 0000 2020 51";

pub fn without_holds(builder: Builder) -> Builder {
    builder.set("payouts", "manual").set("payout-hold-days", 0).set("dispute-days", 0)
}

pub fn set_account(seller: &Wallet) -> Call {
    seller.post("/v1/payout-account").json(json!({"recoveryPhrase": seller.phrase, "details": DETAILS}))
}

pub fn ask_for_payout(seller: &Wallet, millicents: i64) -> Call {
    seller.post("/v1/payouts").json(json!({"amountMillicents": millicents}))
}

fn decide(app: &App, payout: &Value, how: &str) -> Call {
    let body = json!({"reference": "wire-1", "reason": "No such account."});
    app.admin.post(format!("/v1/admin/payouts/{}/{how}", payout.text("id"))).json(body)
}

/// What is available, payable and owed.
async fn money(wallet: &Wallet) -> [i64; 3] {
    let me = wallet.get("/v1/wallets/me").await.ok();
    ["availableMillicents", "payableMillicents", "debtMillicents"].map(|field| me[field].as_i64().unwrap())
}
