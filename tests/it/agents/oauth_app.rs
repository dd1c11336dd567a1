//! An app that connects by OAuth, with the PKCE pair of RFC 7636's example.

use std::collections::HashMap;

use url::{Url, form_urlencoded};

use crate::support::*;

pub const REDIRECT: &str = "https://app.example/callback";
const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

pub struct OauthApp {
    pub market: Caller,
    pub client_id: String,
}

fn form(fields: Value) -> String {
    let pairs = fields.as_object().unwrap().iter().map(|(name, value)| (name, value.as_str().unwrap()));
    form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
}

pub fn query_of(url: &str) -> HashMap<String, String> {
    Url::parse(url).unwrap().query_pairs().into_owned().collect()
}

impl OauthApp {
    pub async fn register(market: &Caller, changes: Value) -> Self {
        let asked = merged(json!({"client_name": "Research app", "redirect_uris": [REDIRECT]}), changes);
        Self {
            market: market.clone(),
            client_id: market.post("/oauth/register").json(asked).await.created().text("client_id"),
        }
    }

    pub fn authorize_path(&self, changes: Value) -> String {
        let query = json!({
            "response_type": "code", "client_id": self.client_id, "redirect_uri": REDIRECT, "state": "a b&c",
            "code_challenge": CHALLENGE, "code_challenge_method": "S256",
        });
        format!("/oauth/authorize?{}", form(merged(query, changes)))
    }

    /// What the consent page sends, with `changes` to its key.
    pub fn consent(&self, owner: &Wallet, changes: Value) -> Call {
        let budget = json!({"amountMillicents": PRICE, "period": "total"});
        let key = json!({"scopes": ["order:create", "order:read"], "spendLimit": budget, "ownOrdersOnly": true});
        owner.post(self.authorize_path(json!({}))).json(merged(key, changes))
    }

    pub async fn code(&self, owner: &Wallet) -> String {
        query_of(&self.consent(owner, json!({})).await.ok().text("redirectTo"))["code"].clone()
    }

    pub fn post(&self, endpoint: &str, fields: Value) -> Call {
        self.market.post(format!("/oauth/{endpoint}")).body(form(merged(json!({"client_id": self.client_id}), fields)))
    }

    pub fn exchange(&self, code: &str, changes: Value) -> Call {
        let fields = json!({"grant_type": "authorization_code", "code": code, "code_verifier": VERIFIER, "redirect_uri": REDIRECT});
        self.post("token", merged(fields, changes))
    }

    pub fn refresh(&self, tokens: &Value) -> Call {
        self.post("token", json!({"grant_type": "refresh_token", "refresh_token": tokens["refresh_token"]}))
    }

    pub async fn connect(&self, owner: &Wallet) -> Value {
        self.exchange(&self.code(owner).await, json!({})).await.ok()
    }

    pub fn using(&self, tokens: &Value) -> Caller {
        self.market.with_bearer(&tokens.text("access_token"))
    }
}
