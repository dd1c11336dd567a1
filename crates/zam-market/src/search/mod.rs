//! Finds listings. Each node keeps a `zam-search` index in step with the catalog, and the database stays the truth.

mod embedder;
mod embedding_job;
mod find;
mod follow;
mod service;
mod text;

pub(crate) use embedder::Embedder;
pub use embedder::EmbeddingsConfig;
pub use find::SearchResults;
pub(crate) use service::SearchService;
