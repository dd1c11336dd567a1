//! The kinds of transfer: which accounts each one changes, and how it is stored.
//!
//! A new kind is a variant of [`Transfer`]. The compiler then asks for its postings, its row and its place in the audit.
//! Give it a name in [`EntryKind`], an arm in [`Transfer::from_sum`] and a case in `tests.rs` too. A wallet
//! sees its plain amount, unless `entries.rs` says otherwise.

use zam_core::{EntryKind, Millicents, OrderId, Timestamp, WalletId};
use zam_store::{EntryRow, LedgerSum};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Account {
    /// A wallet's available balance, less its debt.
    Wallet(WalletId),
    /// The marketplace's own earnings.
    Fees,
    /// The world outside. It may go below zero.
    External,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Transfer {
    Deposit {
        to: WalletId,
        amount: Millicents,
    },
    SignupCredit {
        to: WalletId,
        amount: Millicents,
    },
    Withdrawal {
        from: WalletId,
        amount: Millicents,
    },
    /// What the operator puts back, so that a refund can return its fee.
    FeeDeposit {
        amount: Millicents,
    },
    FeeWithdrawal {
        amount: Millicents,
    },
    /// What a wallet gives up when it is closed.
    Forfeit {
        from: WalletId,
        amount: Millicents,
    },
    /// A deposit by card or by x402.
    TopUp {
        to: WalletId,
        amount: Millicents,
    },
    /// What a card's refund or chargeback takes back. It may put the wallet into debt.
    Reversal {
        from: WalletId,
        amount: Millicents,
    },
    ReversalReturn {
        to: WalletId,
        amount: Millicents,
    },
    /// The money leaves when the payout is asked for, and returns if that fails.
    Payout {
        from: WalletId,
        amount: Millicents,
    },
    PayoutReturn {
        to: WalletId,
        amount: Millicents,
    },
    /// The seller bears the fee.
    Sale {
        buyer: WalletId,
        seller: WalletId,
        amount: Millicents,
        fee: Millicents,
    },
    /// The reverse of a sale: the seller returns what it earned, and the marketplace its fee.
    Refund {
        buyer: WalletId,
        seller: WalletId,
        amount: Millicents,
        fee: Millicents,
    },
}

impl Transfer {
    /// What is added to each account. The amounts sum to zero.
    pub fn postings(self) -> Vec<(Account, Millicents)> {
        use Account::{External, Fees, Wallet};
        match self {
            Self::Deposit { to, amount }
            | Self::SignupCredit { to, amount }
            | Self::TopUp { to, amount }
            | Self::ReversalReturn { to, amount }
            | Self::PayoutReturn { to, amount } => {
                vec![(External, -amount), (Wallet(to), amount)]
            }
            Self::Withdrawal { from, amount } | Self::Reversal { from, amount } | Self::Payout { from, amount } => {
                vec![(Wallet(from), -amount), (External, amount)]
            }
            Self::FeeDeposit { amount } => vec![(External, -amount), (Fees, amount)],
            Self::FeeWithdrawal { amount } => vec![(Fees, -amount), (External, amount)],
            Self::Forfeit { from, amount } => vec![(Wallet(from), -amount), (Fees, amount)],
            Self::Sale { buyer, seller, amount, fee } => {
                vec![(Wallet(buyer), -amount), (Wallet(seller), amount - fee), (Fees, fee)]
            }
            Self::Refund { buyer, seller, amount, fee } => {
                vec![(Wallet(seller), fee - amount), (Fees, -fee), (Wallet(buyer), amount)]
            }
        }
    }

    /// What it adds to a wallet's earnings, which alone can be paid out. A sale to oneself earns nothing, and what the
    /// operator withdraws counts as paid out.
    pub fn earnings(self) -> Option<(WalletId, Millicents)> {
        match self {
            Self::Sale { buyer, seller, amount, fee } if buyer != seller => Some((seller, amount - fee)),
            Self::Refund { buyer, seller, amount, fee } if buyer != seller => Some((seller, fee - amount)),
            Self::Payout { from, amount } | Self::Withdrawal { from, amount } => Some((from, -amount)),
            Self::PayoutReturn { to, amount } => Some((to, amount)),
            _ => None,
        }
    }

    /// A new ledger row for this transfer.
    pub fn row(self, order_id: Option<OrderId>, reference: Option<String>, now: Timestamp) -> EntryRow {
        let no_fee = Millicents::ZERO;
        let (kind, payer_id, payee_id, amount, fee_millicents) = match self {
            Self::Deposit { to, amount } => (EntryKind::Deposit, None, Some(to), amount, no_fee),
            Self::SignupCredit { to, amount } => (EntryKind::SignupCredit, None, Some(to), amount, no_fee),
            Self::Withdrawal { from, amount } => (EntryKind::Withdrawal, Some(from), None, amount, no_fee),
            Self::FeeDeposit { amount } => (EntryKind::Deposit, None, None, amount, no_fee),
            Self::FeeWithdrawal { amount } => (EntryKind::Withdrawal, None, None, amount, no_fee),
            Self::Forfeit { from, amount } => (EntryKind::Forfeit, Some(from), None, amount, no_fee),
            Self::TopUp { to, amount } => (EntryKind::TopUp, None, Some(to), amount, no_fee),
            Self::Reversal { from, amount } => (EntryKind::Reversal, Some(from), None, amount, no_fee),
            Self::ReversalReturn { to, amount } => (EntryKind::ReversalReturn, None, Some(to), amount, no_fee),
            Self::Payout { from, amount } => (EntryKind::Payout, Some(from), None, amount, no_fee),
            Self::PayoutReturn { to, amount } => (EntryKind::PayoutReturn, None, Some(to), amount, no_fee),
            Self::Sale { buyer, seller, amount, fee } => (EntryKind::Sale, Some(buyer), Some(seller), amount, fee),
            Self::Refund { buyer, seller, amount, fee } => (EntryKind::Refund, Some(seller), Some(buyer), amount, fee),
        };
        EntryRow { payer_id, payee_id, fee_millicents, order_id, reference, ..EntryRow::new(kind, amount, now) }
    }

    /// Reads stored rows back as one transfer. None for rows that this version could not have written.
    pub fn from_sum(&LedgerSum { kind, payer, payee, amount, fee }: &LedgerSum) -> Option<Self> {
        Some(match (kind, payer, payee) {
            (EntryKind::Deposit, None, Some(to)) => Self::Deposit { to, amount },
            (EntryKind::Deposit, None, None) => Self::FeeDeposit { amount },
            (EntryKind::SignupCredit, None, Some(to)) => Self::SignupCredit { to, amount },
            (EntryKind::Withdrawal, Some(from), None) => Self::Withdrawal { from, amount },
            (EntryKind::Withdrawal, None, None) => Self::FeeWithdrawal { amount },
            (EntryKind::Forfeit, Some(from), None) => Self::Forfeit { from, amount },
            (EntryKind::TopUp, None, Some(to)) => Self::TopUp { to, amount },
            (EntryKind::Reversal, Some(from), None) => Self::Reversal { from, amount },
            (EntryKind::ReversalReturn, None, Some(to)) => Self::ReversalReturn { to, amount },
            (EntryKind::Payout, Some(from), None) => Self::Payout { from, amount },
            (EntryKind::PayoutReturn, None, Some(to)) => Self::PayoutReturn { to, amount },
            (EntryKind::Sale, Some(buyer), Some(seller)) => Self::Sale { buyer, seller, amount, fee },
            (EntryKind::Refund, Some(seller), Some(buyer)) => Self::Refund { buyer, seller, amount, fee },
            _ => return None,
        })
    }
}
