//! Wallets, their keys and their recovery.

mod keys;
mod recovery;
mod sign_up;
