//! Exchanges a code or a refresh token for new tokens, revokes them, and lets an access token stand for its key.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};
use zam_core::{ApiKeyId, HOUR, Timestamp, TokenId};
use zam_store::{Db, KeyLimits, KeyRow, OauthTokenRow, Tx};
use zam_wire::{ErrorCode, OauthClient};

use super::error::{OauthError, Result};
use super::redirect::check_resource;
use crate::auth::{Need, Permit, check, tokens};
use crate::{Error, Market};

/// A token's prefix tells its kind, and is part of what is hashed.
struct Kind {
    prefix: &'static str,
    lifetime: Duration,
}

const CODE: Kind = Kind { prefix: "zoc_", lifetime: Duration::from_secs(300) };
const ACCESS: Kind = Kind { prefix: "zat_", lifetime: HOUR };
const REFRESH: Kind = Kind { prefix: "zrt_", lifetime: Duration::from_secs(90 * 86_400) };
/// A client with several calls under way sends one refresh token for each, and may keep any of the answers.
const REFRESH_GRACE: Duration = Duration::from_secs(60);
const TOKENS_PER_GRANT: i64 = 200;

/// The form of a request for tokens, or for a revocation.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct TokenRequest {
    grant_type: String,
    client_id: String,
    code: String,
    code_verifier: String,
    redirect_uri: Option<String>,
    refresh_token: String,
    resource: Option<String>,
    token: String,
}

#[derive(Serialize)]
pub struct Tokens {
    access_token: String,
    token_type: &'static str,
    expires_in: u64,
    refresh_token: String,
    scope: String,
}

pub fn is_access_token(credential: &str) -> bool {
    credential.starts_with(ACCESS.prefix)
}

impl Kind {
    fn new_token(&self, key_id: ApiKeyId, now: Timestamp) -> (OauthTokenRow, String) {
        let text = tokens::generate(self.prefix);
        let (id, token_hash, expires_at) = (TokenId::generate(), tokens::hash(&text).to_vec(), now + self.lifetime);
        (OauthTokenRow { id, token_hash, key_id, challenge: None, redirect_uri: None, used_at: None, expires_at }, text)
    }

    fn issue(&self, tx: &mut Tx<'_>, key_id: ApiKeyId, now: Timestamp) -> Result<String> {
        let (row, text) = self.new_token(key_id, now);
        Ok(tx.insert_oauth_token(&row, TOKENS_PER_GRANT).map(|()| text)?)
    }
}

pub(super) fn issue_code(
    tx: &mut Tx<'_>,
    key: ApiKeyId,
    challenge: &str,
    redirect_uri: &str,
    now: Timestamp,
) -> crate::Result<String> {
    let (row, code) = CODE.new_token(key, now);
    let row =
        OauthTokenRow { challenge: Some(challenge.to_owned()), redirect_uri: Some(redirect_uri.to_owned()), ..row };
    Ok(tx.insert_oauth_token(&row, TOKENS_PER_GRANT).map(|()| code)?)
}

fn find(db: &mut Db, token: &str, now: Timestamp) -> zam_store::Result<Option<(OauthTokenRow, KeyRow)>> {
    let row = db.oauth_token(&tokens::hash(token))?.filter(|row| row.expires_at > now);
    row.map(|row| db.any_key(row.key_id).map(|key| (row, key))).transpose()
}

/// Reads a token under its wallet's lock, if this client was given it and its key is in force.
fn lock(tx: &mut Tx<'_>, token: &str, client_id: &str, now: Timestamp) -> Result<Option<(OauthTokenRow, KeyRow)>> {
    let Some((_, key)) = find(tx, token, now)? else { return Ok(None) };
    tx.lock_wallet(key.limits.wallet_id)?;
    let client = key.oauth_client.and_then(|json| serde_json::from_str::<OauthClient>(&json).ok());
    let is_own = client.is_some_and(|client| client.id == client_id);
    Ok(find(tx, token, now)?.filter(|(_, key)| is_own && check(Some(key.limits), &[], now).is_ok()))
}

fn end_grant(tx: &mut Tx<'_>, mut key: KeyRow, now: Timestamp) -> zam_store::Result<()> {
    key.limits.revoked_at = Some(now);
    tx.update_key(&key)
}

/// A grant ends with its last token, since nobody can use its key any more.
fn forget(tx: &mut Tx<'_>, key_id: ApiKeyId, token: TokenId, now: Timestamp) -> crate::Result<()> {
    let wallet_id = tx.any_key(key_id)?.limits.wallet_id;
    tx.lock_wallet(wallet_id)?;
    tx.delete_oauth_tokens(&[token])?;
    let key = tx.any_key(key_id)?;
    if key.limits.revoked_at.is_none() && !tx.has_oauth_token(key_id)? {
        end_grant(tx, key, now)?;
    }
    Ok(())
}

/// None refuses the request, and still commits the end of a grant whose token was used again.
fn exchange(tx: &mut Tx<'_>, request: &TokenRequest, token: &str, now: Timestamp) -> Result<Option<Tokens>> {
    let Some((row, key)) = lock(tx, token, &request.client_id, now)? else { return Ok(None) };
    let grace = match &row.challenge {
        Some(challenge) => {
            let is_same_redirect = request.redirect_uri.is_none() || request.redirect_uri == row.redirect_uri;
            if !is_same_redirect || *challenge != BASE64_URL_SAFE_NO_PAD.encode(tokens::hash(&request.code_verifier)) {
                return Ok(None);
            }
            Duration::ZERO
        }
        None => REFRESH_GRACE,
    };
    if row.used_at.is_some_and(|first| now.since(first) >= grace) {
        tracing::warn!(key_id = %key.limits.id, "an OAuth code or refresh token was used again, so its grant has ended");
        return Ok(end_grant(tx, key, now).map(|()| None)?);
    }
    tx.mark_oauth_token_used(row.id, row.used_at.unwrap_or(now))?;
    Ok(Some(Tokens {
        access_token: ACCESS.issue(tx, row.key_id, now)?,
        token_type: "Bearer",
        expires_in: ACCESS.lifetime.as_secs(),
        refresh_token: REFRESH.issue(tx, row.key_id, now)?,
        scope: key.limits.scopes.iter().map(|scope| scope.as_str()).collect::<Vec<_>>().join(" "),
    }))
}

impl Market {
    pub async fn exchange_token(&self, request: TokenRequest) -> Result<Tokens> {
        let (token, kind) = match request.grant_type.as_str() {
            "authorization_code" => (request.code.clone(), CODE),
            "refresh_token" => (request.refresh_token.clone(), REFRESH),
            _ => return Err(OauthError::new("unsupported_grant_type", "Use authorization_code or refresh_token.")),
        };
        check_resource(&self.rules.base_url, request.resource.as_deref())?;
        let (now, mut tokens) = (self.clock.now(), None);
        if token.starts_with(kind.prefix) && self.is_known_token(&token).await? {
            tokens = self.store.write(move |tx| exchange(tx, &request, &token, now)).await?;
        }
        let dead =
            "This code or token is unknown, used, expired or revoked, or does not go with this request. Sign in again.";
        tokens.ok_or_else(|| OauthError::new("invalid_grant", dead))
    }

    /// A refresh token takes its whole grant with it. An unknown token is no error.
    pub async fn revoke_token(&self, TokenRequest { token, client_id, .. }: TokenRequest) -> Result<()> {
        if !self.is_known_token(&token).await? {
            return Ok(());
        }
        let now = self.clock.now();
        let commit = move |tx: &mut Tx<'_>| match lock(tx, &token, &client_id, now)? {
            Some((row, _)) if is_access_token(&token) => Ok(tx.delete_oauth_tokens(&[row.id])?),
            Some((_, key)) => Ok(end_grant(tx, key, now)?),
            None => Ok(()),
        };
        self.store.write(commit).await
    }

    /// As [`Self::authorize`], for `/mcp`, which alone takes access tokens too.
    pub async fn authorize_agent<N: Need>(&self, credential: Option<&str>) -> crate::Result<Permit<N>> {
        let Some(token) = credential.filter(|token| self.rules.oauth && is_access_token(token)).map(str::to_owned)
        else {
            return self.authorize(credential).await;
        };
        let (hash, now) = (tokens::hash(&token), self.clock.now());
        let dead = || Error::new(ErrorCode::Unauthorized, "This access token is unknown, or has expired.");
        let (row, key) = self.store.read(move |db| find(db, &token, now)).await?.ok_or_else(dead)?;
        // So that its requests count against its wallet's rate limit, and not against an address that many users share.
        self.credentials.cache(hash, KeyLimits { expires_at: Some(row.expires_at), ..key.limits });
        Ok(self.permit_for(self.load_key(key.key_hash.try_into().map_err(|_| dead())?, N::ANY_OF).await?))
    }

    pub(crate) async fn forget_expired_tokens(self: Arc<Self>) -> crate::Result<()> {
        let now = self.clock.now();
        for (key_id, token) in self.store.read(move |db| db.expired_oauth_tokens(now)).await? {
            self.store.write(move |tx| forget(tx, key_id, token, now)).await?;
        }
        Ok(())
    }

    /// A stranger's guesses must not queue for the lock that writes take.
    async fn is_known_token(&self, token: &str) -> Result<bool> {
        let hash = tokens::hash(token);
        Ok(self.store.read(move |db| db.oauth_token(&hash)).await?.is_some())
    }
}
