//! One record with several views: what a seller sends, what the seller reads back, and what buyers see.

mod input;
mod mapping;
mod public;
mod seller;
mod tools;

pub use input::*;
pub use mapping::*;
pub use public::*;
pub use seller::*;
pub use tools::*;
