//! Wallets: making or recovering one, and reading its money.

mod balance;
mod challenge;
mod hasher;
mod phrase;
mod recovery;
mod sign_up;

pub(crate) use balance::wallet_view;
pub(crate) use hasher::Hasher;
