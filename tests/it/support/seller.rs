//! A published seller: its wallet, its provider and listing, and the mock behind its endpoint.

use std::fmt::Display;
use std::ops::Deref;

use serde_json::{Value, json};

use super::{Call, JsonExt, Mock, Wallet, merged};

/// What a call costs unless a test says otherwise, in millicents.
pub const PRICE: i64 = 1_000;

/// Derefs to its wallet.
pub struct Seller {
    pub wallet: Wallet,
    pub mock: Mock,
    pub provider_id: String,
    pub listing_id: String,
    pub zid: String,
    pub secret: String,
}

/// A provider's record for a POST to this URL at [`PRICE`], with `changes` merged in; `null` removes a field.
pub fn record(endpoint: &str, changes: Value) -> Value {
    let base = json!({
        "title": "Weather",
        "price": {"amountMillicents": PRICE},
        "runContract": {"method": "POST", "endpointPath": endpoint},
    });
    merged(base, changes)
}

impl Wallet {
    /// Publishes the mock's `/run`, and gives the mock its signing secret.
    pub async fn sell(&self, mock: Mock, changes: Value) -> Seller {
        let provider = self.review(record(&mock.url("/run"), changes)).await;
        provider.has(json!({"providerState": "published"}));
        let provider_id = provider.text("id");
        let secret = self.post(format!("/v1/providers/{provider_id}/signing-secret")).await.created().text("secret");
        mock.verify_with(&secret);
        let (listing_id, zid) = (provider.text("listingId"), provider.text("zid"));
        Seller { wallet: self.clone(), mock, provider_id, listing_id, zid, secret }
    }

    /// Sells this path of a new mock for free, with these changes to the contract.
    pub async fn sell_path(&self, path: &str, contract: Value) -> Seller {
        let mock = Mock::start();
        let contract = merged(json!({"endpointPath": mock.url(path)}), contract);
        self.sell(mock, json!({"price": null, "runContract": contract})).await
    }

    /// An order whose input is a JSON value, or JSON text that goes out as it is.
    pub fn order(&self, seller: &Seller, input: impl Display) -> Call {
        self.post("/v1/orders").body(format!(r#"{{"listingId":"{}","requestBody":{input}}}"#, seller.listing_id))
    }

    /// An order with an empty input, answered at its end.
    pub fn buy(&self, seller: &Seller) -> Call {
        self.order(seller, "{}").wait()
    }
}

impl Seller {
    /// The provider's path, with something after it.
    pub fn path(&self, rest: &str) -> String {
        format!("/v1/providers/{}{rest}", self.provider_id)
    }
}

impl Deref for Seller {
    type Target = Wallet;

    fn deref(&self) -> &Wallet {
        &self.wallet
    }
}
