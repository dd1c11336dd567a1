//! Wallets: making, recovering or closing one, its public name, and its money.

mod balance;
mod challenge;
mod close;
mod hasher;
mod phrase;
mod profile;
mod recovery;
mod sign_up;

pub(crate) use balance::labelled_view;
pub(crate) use hasher::Hasher;
