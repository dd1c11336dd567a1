//! One record with several views: what a seller sends, what the seller reads back, and what buyers see.

mod input;
mod public;
mod seller;

pub use input::*;
pub use public::*;
pub use seller::*;
