//! A mock API that serves its own OpenAPI document.

use crate::support::*;

pub struct Service {
    pub mock: Mock,
    pub document: Value,
}

impl Service {
    pub fn start() -> Self {
        let id = json!({"name": "id", "in": "path", "required": true, "schema": {"type": "string"}, "example": "7"});
        let pet = json!({"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Pet"}}}});
        let document = json!({
            "openapi": "3.0.3",
            "info": {"title": "Pet shop"},
            "servers": [{"url": "/v1"}],
            "paths": {
                "/pets": {"post": {"operationId": "addPet", "summary": "Add a pet", "tags": ["pets"], "requestBody": pet, "responses": {"200": pet}}},
                "/pets/{id}": {"parameters": [id], "get": {"description": "Finds **one** pet."}},
                "/pets/mine": {"get": {"operationId": "myPets"}},
            },
            "components": {"schemas": {"Pet": {
                "type": "object",
                "required": ["id", "name", "kind", "password"],
                "properties": {
                    "id": {"type": "integer", "readOnly": true},
                    "name": {"type": "string"},
                    "kind": {"type": "string", "default": "cat"},
                    "password": {"type": "string", "writeOnly": true},
                    "parent": {"$ref": "#/components/schemas/Pet"},
                },
            }}},
        });
        let service = Self { mock: Mock::start(), document };
        service.serve(Answer::json(&service.document));
        service
    }

    pub fn serve(&self, document: Answer) {
        self.mock
            .on_probe(move |probe| if probe.path == "/openapi.json" { document.clone() } else { Answer::json("{}") });
    }

    /// Applies a merge patch to the document.
    pub fn change(&mut self, patch: Value) {
        self.document = merged(self.document.take(), patch);
        self.serve(Answer::json(&self.document));
    }

    /// The fields of a free source for it, with these changes.
    pub fn input(&self, changes: Value) -> Value {
        merged(json!({"url": self.mock.url("/openapi.json"), "price": {"amountMillicents": 0}}), changes)
    }

    pub async fn sell(&self, wallet: &Wallet, changes: Value) -> Sold {
        Sold { wallet: wallet.clone(), source: wallet.post("/v1/sources").json(self.input(changes)).await.created() }
    }
}

/// A source as it was created.
pub struct Sold {
    pub wallet: Wallet,
    pub source: Value,
}

impl Sold {
    pub fn request(&self, method: &str, rest: &str) -> Call {
        self.wallet.request(method, format!("/v1/sources/{}{rest}", self.source.text("id")))
    }

    /// The operations about which a sync did something, each with its action.
    pub async fn sync(&self) -> Value {
        let synced = self.request("POST", "/sync").await.ok();
        let done = synced["listings"].as_array().unwrap().iter().filter(|listing| listing["action"] != "unchanged");
        Value::Object(done.map(|listing| (listing.text("operationId"), listing["action"].clone())).collect())
    }

    pub async fn provider(&self, operation_id: &str) -> Value {
        let source = self.request("GET", "").await.ok();
        let listing = source["listings"].as_array().unwrap().iter().find(|one| one["operationId"] == operation_id);
        self.wallet.get(format!("/v1/providers/{}", listing.unwrap().text("providerId"))).await.ok()
    }

    pub async fn buy(&self, operation_id: &str, input: Value) -> Reply {
        let order = json!({"listingId": self.provider(operation_id).await["id"], "requestBody": input});
        self.wallet.post("/v1/orders").json(order).wait().await
    }
}
