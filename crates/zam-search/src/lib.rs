//! One node's search index of the listings. It knows no database: its caller tells it of each change.
//!
//! ```text
//! a listing ─► words.rs ─► schema.rs ─► index.rs ─► snapshot.rs
//! a query   ─► words.rs ─► query.rs ─► bm25.rs ─► rank.rs ◄─ vector.rs
//! ```
//!
//! This crate is internal to zam: any release may change its API.

mod bm25;
mod cursor;
mod folder;
mod index;
mod query;
mod rank;
mod schema;
mod snapshot;
mod vector;
mod words;

pub use cursor::Cursor;
pub use index::{Change, Index};
pub use rank::{Found, Meaning, Position, Search};
pub use schema::ListingText;
pub use snapshot::{Facts, Usage};
pub use tantivy::{Result, TantivyError as Error};
pub use vector::Vector;
pub use words::folded;
