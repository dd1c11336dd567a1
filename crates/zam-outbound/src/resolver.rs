//! The interface to name resolution, which tests replace.

use std::io;
use std::net::IpAddr;
use std::pin::Pin;

/// A look-up under way.
pub type Resolving<Record = IpAddr> = Pin<Box<dyn Future<Output = io::Result<Vec<Record>>> + Send>>;

/// Turns host names into addresses. The address policy applies to whatever it answers.
pub trait Resolver: Send + Sync + 'static {
    fn resolve(&self, host: &str) -> Resolving;

    /// The TXT records of an absolute name, each with its strings joined.
    fn text_records(&self, _name: &str) -> Resolving<String> {
        Box::pin(async { Err(io::ErrorKind::Unsupported.into()) })
    }
}
