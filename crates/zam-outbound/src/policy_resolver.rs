//! Applies the address policy inside name resolution, so the address that was checked is the one that is dialled.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use crate::failure::Failure;
use crate::policy::{Policy, SchemeAndPort};
use crate::resolver::Resolver;

const LOOKUP_TIMEOUT: Duration = Duration::from_secs(10);

/// A resolver that gives only the addresses that the policy permits for one scheme and port.
#[derive(Clone)]
pub(crate) struct PolicyResolver {
    pub(crate) resolver: Arc<dyn Resolver>,
    pub(crate) policy: Arc<Policy>,
    pub(crate) scheme_and_port: SchemeAndPort,
}

impl PolicyResolver {
    /// Passes only if every address of the name is permitted.
    pub(crate) async fn vet(&self, name: &str) -> Result<(), Failure> {
        self.look_up(name).await?.into_iter().try_for_each(|address| self.check(name, address))
    }

    /// The permitted addresses of the name, if it has any.
    async fn permitted_addresses(&self, name: &str) -> Result<Vec<IpAddr>, Failure> {
        let mut addresses = self.look_up(name).await?;
        let mut refusal = None;
        addresses.retain(|&address| self.check(name, address).map_err(|failure| refusal = Some(failure)).is_ok());
        match refusal {
            Some(refusal) if addresses.is_empty() => Err(refusal),
            _ => Ok(addresses),
        }
    }

    fn check(&self, name: &str, address: IpAddr) -> Result<(), Failure> {
        self.policy.check_address(self.scheme_and_port, address, Some(name))
    }

    async fn look_up(&self, name: &str) -> Result<Vec<IpAddr>, Failure> {
        let cause = match tokio::time::timeout(LOOKUP_TIMEOUT, self.resolver.resolve(name)).await {
            Ok(Ok(addresses)) if !addresses.is_empty() => return Ok(addresses),
            Ok(Ok(_)) => "the name has no address".to_owned(),
            Ok(Err(error)) => error.to_string(),
            Err(_) => "the name servers did not answer in time".to_owned(),
        };
        Err(Failure::Unreachable(format!("cannot resolve {name}: {cause}")))
    }
}

impl reqwest::dns::Resolve for PolicyResolver {
    fn resolve(&self, name: reqwest::dns::Name) -> reqwest::dns::Resolving {
        let resolver = self.clone();
        Box::pin(async move {
            let addresses = resolver.permitted_addresses(name.as_str()).await?;
            // Port 0 stands for the URL's port.
            Ok(Box::new(addresses.into_iter().map(|address| SocketAddr::new(address, 0))) as reqwest::dns::Addrs)
        })
    }
}
