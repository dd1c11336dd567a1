//! Proof that a request came with an operator's token, whose role allows what it asks.

use std::marker::PhantomData;

use zam_core::{ActionId, ActionKind, Role, Timestamp, TokenId};
use zam_store::ActionRow;
use zam_wire::{CurrentToken, ErrorCode};

use super::tokens;
use crate::limits::Tenant;
use crate::{Error, Market, Result};

/// What a use case asks of an operator.
pub trait Duty: Send + Sync + 'static {
    const ROLES: &'static [Role];
}

/// The duties that use cases have.
pub mod may {
    use zam_core::Role;

    macro_rules! duties {
        ($($name:ident = [$($role:ident),+];)+) => {$(
            pub struct $name;
            impl super::Duty for $name {
                const ROLES: &'static [Role] = &[$(Role::$role),+];
            }
        )+};
    }

    duties! {
        Read = [Viewer, Support, Finance, Admin];
        Moderate = [Support, Admin];
        MoveMoney = [Finance, Admin];
        Administer = [Admin];
    }
}

pub struct Operator<D> {
    name: String,
    /// None for `ZAM_ADMIN_TOKEN`.
    token_id: Option<TokenId>,
    role: Role,
    duty: PhantomData<D>,
}

impl<D> Operator<D> {
    pub fn token(&self) -> CurrentToken {
        CurrentToken { id: self.token_id, name: self.name.clone(), role: self.role }
    }

    pub(crate) fn reads_bodies(&self) -> bool {
        may::Moderate::ROLES.contains(&self.role)
    }

    pub(crate) fn moves_money(&self) -> bool {
        may::MoveMoney::ROLES.contains(&self.role)
    }

    /// A row for the record of actions, which still lacks its subject.
    pub(crate) fn action(&self, kind: ActionKind, created_at: Timestamp) -> ActionRow {
        let (id, actor, token_id) = (ActionId::generate(), self.name.clone(), self.token_id);
        ActionRow {
            id,
            kind,
            subject: String::new(),
            reason: None,
            actor,
            token_id,
            amount_millicents: None,
            created_at,
        }
    }
}

impl Market {
    /// A named token is read for each request, so its deletion holds at once on every node.
    pub async fn authorize_operator<D: Duty>(&self, credential: Option<&str>) -> Result<Operator<D>> {
        let refused = |message: &str| Error::new(ErrorCode::Unauthorized, message);
        let (token, now) = (credential.unwrap_or_default(), self.clock.now());
        let hash = tokens::hash(token);
        if self.credentials.tenant(&hash, now) == Some(Tenant::Operator) {
            return Ok(Operator {
                name: "ZAM_ADMIN_TOKEN".to_owned(),
                token_id: None,
                role: Role::Admin,
                duty: PhantomData,
            });
        }
        if !token.starts_with(tokens::OPERATOR_PREFIX) {
            return Err(refused("Send an operator's token as Authorization: Bearer <ZAM_ADMIN_TOKEN>."));
        }
        let row = self.store.read(move |db| db.token_by_hash(&hash)).await?;
        let row = row.ok_or_else(|| refused("This operator's token is not known here, or was deleted."))?;
        if let Some(expiry) = row.expires_at.filter(|expiry| *expiry <= now) {
            return Err(refused(&format!("This operator's token expired at {expiry}.")));
        }
        if !D::ROLES.contains(&row.role) {
            let roles: Vec<_> = D::ROLES.iter().map(|role| role.as_str()).collect();
            let message =
                format!("This takes a token with the role {}, and this one is {}.", roles.join(" or "), row.role);
            return Err(Error::new(ErrorCode::MissingScope, message));
        }
        Ok(Operator { name: row.name, token_id: Some(row.id), role: row.role, duty: PhantomData })
    }
}
