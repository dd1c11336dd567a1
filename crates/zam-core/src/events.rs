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
        ;
        DisputeOpened = "dispute.opened",
        DisputeResolved = "dispute.resolved",
        OrderRefunded = "order.refunded",
        SaleRefunded = "sale.refunded",
        PayoutPaid = "payout.paid",
        PayoutFailed = "payout.failed",
        DepositReversed = "deposit.reversed",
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
            Self::OrderCompleted | Self::OrderFailed | Self::OrderRefunded => Some(Scope::OrderRead),
            Self::DisputeOpened | Self::DisputeResolved => Some(Scope::OrderRead),
            Self::SaleCompleted | Self::SaleFailed | Self::SaleRefunded => Some(Scope::ProviderRead),
            Self::ProviderPublished | Self::ProviderRejected | Self::ProviderHealthChanged => Some(Scope::ProviderRead),
            Self::WalletCredited | Self::PayoutPaid | Self::PayoutFailed | Self::DepositReversed => {
                Some(Scope::WalletRead)
            }
            Self::WebhookTest | Self::Unrecognized => None,
        }
    }

    /// All scopes that it takes. The events of a dispute go to both its sides, so they take the seller's scope too.
    pub fn scopes(self) -> impl Iterator<Item = Scope> {
        let is_of_dispute = matches!(self, Self::DisputeOpened | Self::DisputeResolved);
        self.scope().into_iter().chain(is_of_dispute.then_some(Scope::ProviderRead))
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
