//! The events that webhooks carry.

use crate::Scope;
use crate::named::{named_enum, named_set};

// An event's position is its bit in the database: add new ones at the end.
named_enum! {
    /// Something that happened to a wallet.
    EventType + Unrecognized {
        OrderCompleted = "order.completed",
        OrderFailed = "order.failed",
        SaleCompleted = "sale.completed",
        SaleFailed = "sale.failed",
        ProviderPublished = "provider.published",
        ProviderRejected = "provider.rejected",
        ProviderHealthChanged = "provider.health_changed",
        WalletCredited = "wallet.credited",
        WebhookTest = "webhook.test",
    }
}

named_set! {
    /// A set of event types.
    EventTypes of EventType
}

impl EventType {
    /// The scope that reads the same data from the API.
    pub fn scope(self) -> Option<Scope> {
        match self {
            Self::OrderCompleted | Self::OrderFailed => Some(Scope::OrderRead),
            Self::SaleCompleted | Self::SaleFailed => Some(Scope::ProviderRead),
            Self::ProviderPublished | Self::ProviderRejected | Self::ProviderHealthChanged => Some(Scope::ProviderRead),
            Self::WalletCredited => Some(Scope::WalletRead),
            Self::WebhookTest | Self::Unrecognized => None,
        }
    }
}

named_enum! {
    /// How deliveries are signed: as by Standard Webhooks, by Stripe, or by GitHub.
    WebhookScheme + Unrecognized {
        Standard = "standard",
        Timestamped = "timestamped",
        Body = "body",
    }
}

named_enum! {
    /// Where a delivery stands. A `failed` one is tried again only by hand.
    DeliveryState {
        Pending = "pending",
        Delivered = "delivered",
        Failed = "failed",
    }
}
