//! The inputs from which another implementation made the tests' expected signatures.

use crate::order::Call;

pub(crate) const SECRET: &str = "whsec_AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=";
pub(crate) const NOW: i64 = 1_700_000_000;
pub(crate) const CALL: Call<'_> = Call {
    unix_seconds: NOW,
    order_id: "018bcfe5-6800-7000-8000-000000000001",
    listing_zid: "ZL-0123456789AB",
    buyer_id: "018bcfe5-6800-7000-8000-000000000002",
    payment_status: "paid",
    amount_millicents: 100_000,
    body: r#"{"n":9007199254740993,"s":"é"}"#.as_bytes(),
    query: None,
};
