//! The interface to name resolution, which tests replace.

use std::io;
use std::net::IpAddr;
use std::pin::Pin;

/// A look-up under way.
pub type Resolving = Pin<Box<dyn Future<Output = io::Result<Vec<IpAddr>>> + Send>>;

/// Turns host names into addresses. The address policy applies to whatever it answers.
pub trait Resolver: Send + Sync + 'static {
    fn resolve(&self, host: &str) -> Resolving;
}
