//! Checks what an app asks for, and turns its owner's consent into a key and a code.

use std::net::IpAddr;
use std::sync::Arc;

use serde::Deserialize;
use url::Url;
use zam_core::Scope;
use zam_wire::{ApiKeyInput, OauthClient, Patch};

use super::clients::Client;
use super::error::OauthError;
use super::{grants, redirect};
use crate::auth::keys::new_key;
use crate::needs::ApiKeyCreate;
use crate::{Error, Market, Permit, Result};

pub const DEFAULT_SCOPES: [Scope; 2] = [Scope::OrderCreate, Scope::OrderRead];
/// All that a tool of `/mcp` can use.
const GRANTABLE: [Scope; 5] =
    [Scope::OrderCreate, Scope::OrderRead, Scope::WalletRead, Scope::ListingCreate, Scope::ProviderCreate];
/// SHA-256, in base64 without padding.
const CHALLENGE_CHARS: usize = 43;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct AuthorizationQuery {
    response_type: String,
    client_id: String,
    redirect_uri: Option<String>,
    code_challenge: String,
    code_challenge_method: String,
    resource: Option<String>,
    scope: String,
    state: Option<String>,
}

/// A request that can be put to the owner.
pub struct AuthorizationRequest {
    pub client: Arc<Client>,
    pub redirect: Url,
    /// What it asks for beyond [`DEFAULT_SCOPES`].
    pub further_scopes: Vec<Scope>,
    redirect_uri: String,
    challenge: String,
    state: Option<String>,
    issuer: Arc<str>,
}

pub enum Refusal {
    /// The redirect is not known to be the app's, so the browser must not be sent there.
    Page(OauthError),
    /// With the URL that tells the app of it.
    Answer(String, Url),
}

impl AuthorizationRequest {
    pub fn denial(&self) -> Url {
        self.answer(&[("error", "access_denied"), ("error_description", "The wallet's owner declined.")])
    }

    fn answer(&self, pairs: &[(&str, &str)]) -> Url {
        let mut url = self.redirect.clone();
        let state = self.state.as_deref().map(|state| ("state", state));
        url.query_pairs_mut().extend_pairs(pairs).extend_pairs(state).append_pair("iss", &self.issuer);
        url
    }
}

impl Market {
    pub async fn authorization_request(
        &self,
        query: AuthorizationQuery,
        from: IpAddr,
    ) -> Result<AuthorizationRequest, Refusal> {
        let client = self.oauth_client(&query.client_id, from).await.map_err(Refusal::Page)?;
        let only_uri = || client.redirect_uris.first().filter(|_| client.redirect_uris.len() == 1).cloned();
        let redirect_uri = query.redirect_uri.or_else(only_uri).unwrap_or_default();
        let is_registered = client.redirect_uris.iter().any(|known| redirect::matches(known, &redirect_uri));
        let redirect = Url::parse(&redirect_uri).ok().filter(|_| is_registered).ok_or_else(|| {
            Refusal::Page(OauthError::new(
                "invalid_request",
                "The app asks to be answered at an address that is not its own.",
            ))
        })?;
        let is_asked = |scope: &Scope| query.scope.split(' ').any(|name| name == scope.as_str());
        let request = AuthorizationRequest {
            client,
            redirect,
            further_scopes: GRANTABLE
                .into_iter()
                .filter(|scope| is_asked(scope) && !DEFAULT_SCOPES.contains(scope))
                .collect(),
            redirect_uri,
            challenge: query.code_challenge,
            state: query.state,
            issuer: Arc::clone(&self.rules.base_url),
        };
        let checked = if query.response_type != "code" {
            Err(OauthError::new("unsupported_response_type", "response_type must be code."))
        } else if query.code_challenge_method != "S256"
            || request.challenge.len() != CHALLENGE_CHARS
            || !request.challenge.bytes().all(|byte| byte.is_ascii_graphic())
        {
            Err(OauthError::new("invalid_request", "PKCE is required, with the method S256."))
        } else {
            redirect::check_resource(&request.issuer, query.resource.as_deref())
        };
        match checked {
            Ok(()) => Ok(request),
            Err(OauthError::Refused { error, error_description }) => {
                let url = request.answer(&[("error", error), ("error_description", &error_description)]);
                Err(Refusal::Answer(error_description, url))
            }
            Err(other) => Err(Refusal::Page(other)),
        }
    }

    /// Makes the key, and gives the URL that takes its code to the app.
    pub async fn consent(
        &self,
        permit: &Permit<ApiKeyCreate>,
        request: AuthorizationRequest,
        mut input: ApiKeyInput,
    ) -> Result<Url> {
        if let Patch::Set(scopes) = &input.scopes
            && let Some(scope) = scopes.iter().find(|scope| !GRANTABLE.contains(scope))
        {
            return Err(Error::invalid("/scopes", format!("an app cannot be given {scope}")));
        }
        self.write_as(&permit.key, move |tx, actor| {
            let Client { id, name, .. } = &*request.client;
            if input.name.is_keep() {
                input.name = Patch::Set(name.clone());
            }
            if input.expires_at.is_keep() {
                input.expires_at = actor.limits.expires_at.into();
            }
            let (mut key, _never_shown) = new_key(tx, input, actor)?;
            key.oauth_client = Some(serde_json::to_string(&OauthClient { id: id.clone(), name: name.clone() })?);
            "oauth".clone_into(&mut key.key_prefix);
            tx.insert_key(&key)?;
            let code = grants::issue_code(tx, key.limits.id, &request.challenge, &request.redirect_uri, actor.now)?;
            Ok(request.answer(&[("code", &code)]))
        })
        .await
    }
}
