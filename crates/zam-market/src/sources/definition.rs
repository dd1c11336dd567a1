//! A source with its settings and secrets opened, and the rule for where its credentials may go.

use std::collections::BTreeMap;

use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use url::Url;
use zam_core::{SourceId, SourceKind, Timestamp, WalletId};
use zam_store::{Db, SourceRow};
use zam_wire::{ErrorCode, Patch, SourceInput};

use super::settings::{Settings, read_url};
use crate::providers::{Credentials, SigningSecrets, locate};
use crate::upstream::secrets_in;
use crate::vault::Vault;
use crate::{Error, Result};

#[derive(Clone)]
pub(super) struct Definition {
    pub row: SourceRow,
    pub settings: Settings,
    pub secrets: Secrets,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Secrets {
    pub credentials: Credentials,
    /// The only origin that gets the credentials. It is set once, so a document that moves its server cannot take them.
    pub origin: Option<String>,
    /// The origin of the `url` that came with the credentials, if no `serverUrl` did. It gets them only if it asks.
    pub document_origin: Option<String>,
    pub signing: SigningSecrets,
}

pub(super) fn origin_of(url: &Url) -> String {
    url.origin().ascii_serialization()
}

impl Definition {
    /// One that is not stored yet.
    pub fn new(wallet_id: WalletId, input: &SourceInput, now: Timestamp) -> Result<Self> {
        let kind = input.kind.unwrap_or(SourceKind::Openapi);
        if !SourceKind::ALL.contains(&kind) {
            return Err(Error::invalid("/kind", "expected openapi, mcp or contract"));
        }
        if !matches!(input.url, Patch::Set(_)) && !matches!(input.document, Patch::Set(_)) {
            return Err(Error::invalid("/url", "give `url` or `document`"));
        }
        let row = SourceRow {
            id: SourceId::generate(),
            wallet_id,
            version: 0,
            kind,
            url: None,
            title: String::new(),
            settings: String::new(),
            sealed_secrets: Vec::new(),
            synced_at: None,
            created_at: now,
            updated_at: now,
        };
        Self { row, settings: Settings::default(), secrets: Secrets::default() }.changed(input)
    }

    pub fn load(db: &mut Db, wallet: WalletId, id: SourceId, vault: &Vault) -> Result<Self> {
        Self::open(db.source(wallet, id)?.ok_or_else(|| Error::not_found("source"))?, vault)
    }

    pub fn open(row: SourceRow, vault: &Vault) -> Result<Self> {
        let secrets = serde_json::from_str(vault.open(row.id.0, &row.sealed_secrets)?.expose_secret())?;
        Ok(Self { settings: serde_json::from_str(&row.settings)?, secrets, row })
    }

    pub fn sealed(&self, vault: &Vault) -> Result<SourceRow> {
        let sealed_secrets = vault.seal(self.row.id.0, &serde_json::to_string(&self.secrets)?)?;
        Ok(SourceRow { settings: serde_json::to_string(&self.settings)?, sealed_secrets, ..self.row.clone() })
    }

    pub fn changed(&self, input: &SourceInput) -> Result<Self> {
        if input.kind.is_some_and(|kind| kind != self.row.kind) {
            return Err(Error::invalid("/kind", "this cannot be changed; create another source"));
        }
        let mut new = self.clone();
        match (&input.url, &input.document) {
            (Patch::Set(_), Patch::Set(_)) => {
                return Err(Error::invalid("/document", "give `url` or `document`, and not both"));
            }
            (Patch::Set(url), _) if self.row.kind == SourceKind::Contract => {
                new.row.url = Some(locate("/url", read_url("/url", url)?.as_str())?.1.into())
            }
            (Patch::Set(url), _) => new.row.url = Some(read_url("/url", url)?.into()),
            (Patch::Clear, _) | (_, Patch::Set(_)) => new.row.url = None,
            (Patch::Keep, _) => {}
        }
        new.settings.change(input)?;

        let server = new.settings.server_url().or(new.url().filter(|_| self.row.kind == SourceKind::Mcp));
        if let Some(server) = &server {
            let query: BTreeMap<_, _> = server.query_pairs().into_owned().collect();
            if !secrets_in(&query).is_empty() {
                let field = if new.settings.server_url.is_some() { "/serverUrl" } else { "/url" };
                return Err(Error::invalid(
                    field,
                    "its query seems to hold a key; give that in upstreamQuery, which keeps it secret",
                ));
            }
        }
        if matches!(input.upstream_headers, Patch::Set(_)) || matches!(input.upstream_query, Patch::Set(_)) {
            // Only the seller's own choice of server moves credentials, and those for the old one stay behind.
            if let Some(origin) =
                server.as_ref().map(origin_of).filter(|origin| Some(origin) != self.secrets.origin.as_ref())
            {
                (new.secrets.credentials, new.secrets.origin) = (Credentials::default(), Some(origin));
                new.secrets.document_origin = None;
            }
            if server.is_none() && (self.secrets.origin.is_none() || matches!(input.url, Patch::Set(_))) {
                new.secrets.document_origin = new.url().as_ref().map(origin_of);
            }
        }
        new.secrets.credentials =
            new.secrets.credentials.changed(input.upstream_headers.clone(), input.upstream_query.clone())?;
        Ok(new)
    }

    pub fn url(&self) -> Option<Url> {
        self.row.url.as_ref()?.parse().ok()
    }

    pub fn is_credential_origin(&self, url: &Url) -> bool {
        self.secrets.origin == Some(origin_of(url))
    }

    pub fn credentials_for(&self, url: &Url) -> Credentials {
        if self.is_credential_origin(url) { self.secrets.credentials.clone() } else { Credentials::default() }
    }

    pub fn ensure_unique(&self, db: &mut Db) -> Result<()> {
        let others = db.source_addresses(self.row.wallet_id)?;
        let is_same = |(id, kind, url): &&(_, _, Option<_>)| {
            *id != self.row.id && *kind == self.row.kind && url.is_some() && *url == self.row.url
        };
        if let Some((id, ..)) = others.iter().find(is_same) {
            return Err(Error::new(
                ErrorCode::SourceExists,
                format!("The source {id} has this URL already. Sync or change that one."),
            ));
        }
        let most = zam_core::limits::SOURCES_PER_WALLET;
        if others.iter().filter(|(id, ..)| *id != self.row.id).count() >= most {
            return Err(Error::new(
                ErrorCode::LimitReached,
                format!("A wallet has at most {most} sources. Delete one first."),
            ));
        }
        Ok(())
    }
}
