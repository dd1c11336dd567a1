//! The zam marketplace's embedded database migrations. Both engines have the same versions, with the same meaning.
//!
//! This crate is internal to zam: any release may change its API.

use diesel_migrations::{EmbeddedMigrations, embed_migrations};

pub const SQLITE: EmbeddedMigrations = embed_migrations!("sqlite");
pub const POSTGRES: EmbeddedMigrations = embed_migrations!("postgres");
