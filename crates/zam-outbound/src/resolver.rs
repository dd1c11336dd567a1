//! Name resolution, with the address policy inside it: the address that was checked is the one that is dialled.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use hickory_resolver::config::{LookupIpStrategy, ResolverConfig};
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::op::Query;
use hickory_resolver::proto::rr::{Name, RecordType};
use hickory_resolver::{Hosts, TokioResolver};

use crate::policy::{Lane, Policy};
use crate::{Failure, SetupError};

const LOOKUP_TIMEOUT: Duration = Duration::from_secs(10);
/// Short, so that a seller who has just made a DNS record can try again soon.
const MAX_NEGATIVE_TTL: Duration = Duration::from_secs(5);

/// A look-up under way.
pub type Resolving = Pin<Box<dyn Future<Output = io::Result<Vec<IpAddr>>> + Send>>;

/// Turns host names into addresses. The address policy applies to whatever it answers.
pub trait Resolver: Send + Sync + 'static {
    fn resolve(&self, host: &str) -> Resolving;
}

/// The hosts file, then the system's name servers. It is asynchronous, so a stalled name ties up no thread.
pub(crate) struct SystemResolver {
    hosts: Hosts,
    dns: TokioResolver,
}

impl SystemResolver {
    pub(crate) fn new() -> Result<Self, SetupError> {
        // A machine without name servers can still call IP literals and the names in its hosts file.
        let mut builder = TokioResolver::builder_tokio().unwrap_or_else(|_| {
            let no_servers = ResolverConfig::from_parts(None, Vec::new(), Vec::new());
            TokioResolver::builder_with_config(no_servers, TokioRuntimeProvider::default())
        });
        builder.options_mut().ip_strategy = LookupIpStrategy::Ipv4AndIpv6;
        builder.options_mut().negative_max_ttl = Some(MAX_NEGATIVE_TTL);
        let dns = builder.build().map_err(|error| SetupError::Dns(error.to_string()))?;
        Ok(Self { hosts: Hosts::from_system().unwrap_or_default(), dns })
    }

    /// Left to itself, hickory would ask DNS for the address family that the hosts file does not give.
    fn in_hosts_file(&self, host: &str) -> Vec<IpAddr> {
        let Ok(name) = Name::from_str_relaxed(host) else { return Vec::new() };
        [RecordType::A, RecordType::AAAA]
            .into_iter()
            .filter_map(|family| self.hosts.lookup_static_host(&Query::query(name.clone(), family)))
            .flat_map(|found| found.answers().iter().filter_map(|record| record.data.ip_addr()).collect::<Vec<_>>())
            .collect()
    }
}

impl Resolver for SystemResolver {
    fn resolve(&self, host: &str) -> Resolving {
        let listed = self.in_hosts_file(host);
        if !listed.is_empty() {
            return Box::pin(async { Ok(listed) });
        }
        let (dns, host) = (self.dns.clone(), host.to_owned());
        Box::pin(async move {
            match dns.lookup_ip(host).await {
                Ok(found) => Ok(found.iter().collect()),
                Err(error) if error.is_no_records_found() => Ok(Vec::new()),
                Err(error) => Err(io::Error::other(error)),
            }
        })
    }
}

/// A resolver that knows the policy for one lane.
#[derive(Clone)]
pub(crate) struct Guard {
    pub(crate) resolver: Arc<dyn Resolver>,
    pub(crate) policy: Arc<Policy>,
    pub(crate) lane: Lane,
}

impl Guard {
    /// Passes only if every address of the name is permitted.
    pub(crate) async fn vet(&self, name: &str) -> Result<(), Failure> {
        self.look_up(name).await?.into_iter().try_for_each(|address| self.check(name, address))
    }

    /// The permitted addresses of the name, if it has any.
    async fn dialable(&self, name: &str) -> Result<Vec<IpAddr>, Failure> {
        let mut addresses = self.look_up(name).await?;
        let mut refusal = None;
        addresses.retain(|&address| self.check(name, address).map_err(|failure| refusal = Some(failure)).is_ok());
        match refusal {
            Some(refusal) if addresses.is_empty() => Err(refusal),
            _ => Ok(addresses),
        }
    }

    fn check(&self, name: &str, address: IpAddr) -> Result<(), Failure> {
        self.policy.check_address(self.lane, address, Some(name))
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

impl reqwest::dns::Resolve for Guard {
    fn resolve(&self, name: reqwest::dns::Name) -> reqwest::dns::Resolving {
        let guard = self.clone();
        Box::pin(async move {
            let addresses = guard.dialable(name.as_str()).await?;
            // Port 0 stands for the URL's port.
            Ok(Box::new(addresses.into_iter().map(|address| SocketAddr::new(address, 0))) as reqwest::dns::Addrs)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_in_the_hosts_file_is_answered_from_it() {
        let mut resolver = SystemResolver::new().unwrap();
        resolver.hosts = Hosts::default();
        resolver.hosts.read_hosts_conf("10.0.0.5 seller.test\nfd00::5 seller.test\n".as_bytes()).unwrap();
        let expected: [IpAddr; 2] = ["10.0.0.5".parse().unwrap(), "fd00::5".parse().unwrap()];
        assert_eq!(resolver.in_hosts_file("seller.test"), expected);
        assert!(resolver.in_hosts_file("other.test").is_empty());
    }
}
