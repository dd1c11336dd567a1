//! The ways in which money comes in and goes out, and the states on its way.

use crate::named::named_enum;

named_enum! {
    /// How a deposit is paid: by card at Stripe, or in USDC by x402.
    DepositMethod + Unrecognized {
        Card = "card",
        X402 = "x402",
    }
}

named_enum! {
    /// Where a deposit stands. A `reversed` one was completed, and has been refunded or charged back in full.
    DepositStatus + Unrecognized {
        Pending = "pending",
        Completed = "completed",
        Failed = "failed",
        Expired = "expired",
        Reversed = "reversed",
    }
}

named_enum! {
    /// Who sends payouts: nobody, the operator by hand, or Stripe Connect.
    PayoutMethod + Unrecognized {
        Off = "off",
        Manual = "manual",
        Stripe = "stripe",
    }
}

named_enum! {
    /// Where a payout stands. A `failed` one has been given back to its wallet.
    PayoutStatus + Unrecognized {
        Pending = "pending",
        Paid = "paid",
        Failed = "failed",
    }
}

named_enum! {
    /// Why a pending payout waits: its wallet is `frozen` or in `debt`, an operator must `review` it since a buyer's
    /// card was charged back, or Stripe has left it `unconfirmed` for a day.
    PayoutHold + Unrecognized {
        Frozen = "frozen",
        Debt = "debt",
        Review = "review",
        Unconfirmed = "unconfirmed",
    }
}

named_enum! {
    /// Whether a wallet has an account for payouts, and whether that can receive them. It is `pending` while Stripe
    /// checks it, and `restricted` while Stripe lacks something.
    PayoutAccountStatus + Unrecognized {
        None = "none",
        Pending = "pending",
        Restricted = "restricted",
        Active = "active",
    }
}
