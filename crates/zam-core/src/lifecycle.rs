//! The state transitions that a seller may request for a provider.

use crate::ProviderState::{self, Archived, Draft, Paused, Published};

impl ProviderState {
    /// A draft's move to `published` still has to pass review. Keeping the same state is always allowed.
    pub fn may_become(self, next: Self) -> bool {
        self == next || matches!((self, next), (_, Archived) | (Draft | Paused, Published) | (Published, Paused))
    }

    /// Whether buyers have seen, or may at any moment see, this version.
    pub fn is_live(self) -> bool {
        matches!(self, Published | Paused)
    }
}
