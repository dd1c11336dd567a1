//! What an API key may do.

use crate::column::column;
use crate::named::named_enum;

// A scope's position is its bit in the database: add new ones at the end.
named_enum! {
    /// One thing that an API key may do.
    Scope + Unrecognized {
        ListingCreate = "listing:create",
        ListingRead = "listing:read",
        ListingUpdate = "listing:update",
        ListingDelete = "listing:delete",
        ProviderCreate = "provider:create",
        ProviderRead = "provider:read",
        ProviderUpdate = "provider:update",
        ProviderDelete = "provider:delete",
        ApiKeyCreate = "api_key:create",
        ApiKeyRead = "api_key:read",
        ApiKeyUpdate = "api_key:update",
        ApiKeyDelete = "api_key:delete",
        OrderCreate = "order:create",
        OrderRead = "order:read",
        WalletRead = "wallet:read",
        WebhookRead = "webhook:read",
        WebhookWrite = "webhook:write",
    }
}

/// A set of scopes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
#[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::BigInt))]
pub struct Scopes(i64);

column!(Scopes, BigInt, i64, i64, |this| &this.0, |bits| Ok(Self(bits)));

impl Scopes {
    pub fn all() -> Self {
        Scope::ALL.iter().copied().collect()
    }

    pub fn contains(self, scope: Scope) -> bool {
        self.0 & (1 << scope as u8) != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Scope> {
        Scope::ALL.iter().copied().filter(move |scope| self.contains(*scope))
    }
}

impl FromIterator<Scope> for Scopes {
    fn from_iter<I: IntoIterator<Item = Scope>>(scopes: I) -> Self {
        Self(scopes.into_iter().fold(0, |bits, scope| bits | (1 << scope as u8)))
    }
}
