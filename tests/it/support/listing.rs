//! Steps that a seller takes with a record after making it, and what the public then sees.

use serde_json::{Value, json};

use super::{Answer, Call, Caller, JsonExt, Mock, Seller, Wallet, merged, record};

impl Wallet {
    /// Claims the mock's origin, has the mock serve the token to every GET, and verifies it.
    pub async fn prove(&self, mock: &Mock, exclusive: bool) -> Value {
        let claim =
            self.post("/v1/origins").json(json!({"origin": mock.url("/run"), "exclusive": exclusive})).await.created();
        let file = Answer::ok("text/plain", format!("\u{feff}another\r\n{}\r\n", claim.text("token")));
        mock.on_probe(move |_| file.clone());
        self.post(format!("/v1/origins/{}/verify", claim.text("id"))).await.ok()
    }

    /// Publishes the mock's `/run` through the listing routes, with no signing secret. Gives the listing.
    pub async fn publish(&self, mock: &Mock, changes: Value) -> Value {
        let published = record(&mock.url("/run"), json!({"listingState": "published"}));
        self.post("/v1/listings").json(merged(published, changes)).await.created()
    }

    /// A PATCH of a record under `providers` or `listings`.
    pub fn revise(&self, view: &str, record: &Value, changes: Value) -> Call {
        self.request("PATCH", format!("/v1/{view}/{}", record.text("id"))).json(changes)
    }

    /// An order for a provider or listing, with an empty input, answered at its end.
    pub fn buy_listed(&self, record: &Value) -> Call {
        self.post("/v1/orders").json(json!({"listingId": record["id"]})).wait()
    }
}

impl Seller {
    /// A PATCH of its provider.
    pub fn amend(&self, changes: Value) -> Call {
        self.request("PATCH", self.path("")).json(changes)
    }

    pub async fn provider(&self) -> Value {
        self.get(self.path("")).await.ok()
    }
}

impl Caller {
    /// A record's public page, with something after its path.
    pub fn public(&self, record: &Value, rest: &str) -> Call {
        self.get(format!("/v1/marketplace/listings/{}{rest}", record.text("id")))
    }

    /// The titles on the first page of the marketplace, for a raw query string.
    pub async fn titles(&self, parameters: &str) -> Value {
        self.get(format!("/v1/marketplace/listings?{parameters}")).await.ok().each("title").into()
    }
}
