//! Connects an app to the demo's buyer by OAuth, as an MCP host and the consent page would.

use anyhow::{Context, Result};
use serde_json::{Value, json};
use url::{Url, form_urlencoded};

/// Nothing is sent there.
const REDIRECT: &str = "https://assistant.example/callback";
/// This pair is the example of RFC 7636.
const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

pub async fn connect(base_url: &str, owners_key: &str) -> Result<()> {
    let http = reqwest::Client::builder().no_proxy().build()?;
    let post = |endpoint: &str| http.post(format!("{base_url}/oauth/{endpoint}"));
    let app = json!({"client_name": "Chat assistant", "redirect_uris": [REDIRECT]});
    let client_id = field(post("register").json(&app), "client_id").await?;

    let asked = [("response_type", "code"), ("code_challenge_method", "S256"), ("code_challenge", CHALLENGE)];
    let budget = json!({"amountMillicents": 500_000, "period": "month"});
    let key = json!({"scopes": ["order:create", "order:read"], "spendLimit": budget, "ownOrdersOnly": true});
    let consent = post("authorize").query(&asked).query(&[("client_id", &client_id)]).bearer_auth(owners_key);
    let answer = Url::parse(&field(consent.json(&key), "redirectTo").await?)?;
    let (_, code) = answer.query_pairs().find(|(name, _)| name == "code").context("the demo's app got no code")?;

    let exchange =
        [("grant_type", "authorization_code"), ("client_id", &client_id), ("code", &code), ("code_verifier", VERIFIER)];
    let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(exchange).finish();
    field(post("token").body(form), "access_token").await.map(drop)
}

async fn field(request: reqwest::RequestBuilder, name: &str) -> Result<String> {
    let reply: Value = request.send().await?.error_for_status()?.json().await?;
    reply.get(name).and_then(Value::as_str).map(str::to_owned).with_context(|| format!("the reply has no {name}"))
}
