//! What an API key may do.

use crate::named::{named_enum, named_set};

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
        ;
        WalletWrite = "wallet:write",
        WalletDeposit = "wallet:deposit",
        WalletPayout = "wallet:payout",
    }
}

named_set! {
    /// A set of scopes.
    Scopes of Scope
}
