//! Decides, without I/O, which URLs and addresses may be called.

use std::net::IpAddr;

use url::{Host, Url};

use crate::address::is_public;
use crate::failure::Failure;
use crate::network::Network;

/// The parts of a URL that decide, together with an address, whether it may be called.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SchemeAndPort {
    encrypted: bool,
    /// Set only for a port that an allowed network names, since all other ports are treated alike.
    port: Option<u16>,
}

pub(crate) struct Policy {
    allowed: Vec<Network>,
}

impl Policy {
    pub(crate) fn new(allowed: Vec<Network>) -> Self {
        Self { allowed }
    }

    /// Every value that [`Self::check_url`] can give.
    pub(crate) fn schemes_and_ports(&self) -> impl Iterator<Item = SchemeAndPort> {
        let ports = self.allowed.iter().map(Network::port).chain([None]);
        ports.flat_map(|port| [true, false].map(|encrypted| SchemeAndPort { encrypted, port }))
    }

    /// Checks all that needs no look-up. An IP literal never reaches a resolver, so it is checked here.
    pub(crate) fn check_url(&self, url: &Url) -> Result<SchemeAndPort, Failure> {
        let encrypted = match url.scheme() {
            "https" => true,
            "http" if self.allowed.is_empty() => return Err(plain_http_refusal()),
            "http" => false,
            _ => return Err(Failure::Refused("the URL must use HTTPS".into())),
        };
        if !url.username().is_empty() || url.password().is_some() {
            return Err(Failure::Refused("the URL must not hold credentials; send them in a header".into()));
        }
        let port = url.port_or_known_default();
        let scheme_and_port = SchemeAndPort {
            encrypted,
            port: port.filter(|_| self.allowed.iter().any(|network| network.port() == port)),
        };
        let literal = match url.host() {
            Some(Host::Domain(_)) => return Ok(scheme_and_port),
            Some(Host::Ipv4(address)) => IpAddr::from(address),
            Some(Host::Ipv6(address)) => IpAddr::from(address),
            None => return Err(Failure::Refused("the URL must name a host".into())),
        };
        self.check_address(scheme_and_port, literal, None).map(|()| scheme_and_port)
    }

    /// `name` is the host name that resolved to the address, if there was one.
    pub(crate) fn check_address(
        &self,
        scheme_and_port: SchemeAndPort,
        address: IpAddr,
        name: Option<&str>,
    ) -> Result<(), Failure> {
        let public = is_public(address);
        if (public && scheme_and_port.encrypted)
            || self.allowed.iter().any(|network| network.contains(address, scheme_and_port.port))
        {
            return Ok(());
        }
        if public {
            return Err(plain_http_refusal());
        }
        let subject = match name {
            None => format!("{address} is"),
            Some(name) if address.is_loopback() => format!("{name} resolves to {address}, which is"),
            // Naming the address would let a seller map the operator's private DNS.
            Some(name) => format!("{name} resolves to an address that is"),
        };
        Err(Failure::Refused(format!(
            "{subject} not public; use a public address, or ask the operator to add it to ZAM_ALLOW_NETWORKS"
        )))
    }
}

fn plain_http_refusal() -> Failure {
    Failure::Refused("the URL must use HTTPS, unless the operator adds its address to ZAM_ALLOW_NETWORKS".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn policy(allowed: &[&str]) -> Policy {
        Policy::new(allowed.iter().map(|network| network.parse().unwrap()).collect())
    }

    fn passes(policy: &Policy, url: &str) -> bool {
        policy.check_url(&url.parse().unwrap()).is_ok()
    }

    fn passes_as(policy: &Policy, url: &str, address: &str) -> bool {
        let scheme_and_port = policy.check_url(&url.parse().unwrap()).unwrap();
        assert!(policy.schemes_and_ports().any(|known| known == scheme_and_port));
        policy.check_address(scheme_and_port, address.parse().unwrap(), Some("seller.test")).is_ok()
    }

    #[test]
    fn by_default_only_https_without_credentials_passes() {
        let policy = policy(&[]);
        assert!(passes(&policy, "https://seller.test/run") && passes(&policy, "https://11.0.0.1:8443/"));
        for url in ["http://seller.test/", "ftp://seller.test/", "file:///a", "https://u@a.test/", "https://:p@a.test/"]
        {
            assert!(!passes(&policy, url), "{url}");
        }
    }

    #[test]
    fn every_spelling_of_loopback_is_refused() {
        for host in ["127.0.0.1", "127.1", "2130706433", "0x7f.1", "0177.0.0.1", "0", "[::1]", "[::ffff:127.0.0.1]"] {
            assert!(!passes(&policy(&[]), &format!("https://{host}/")), "{host}");
        }
    }

    #[test]
    fn plain_http_reaches_allowed_networks_only() {
        let policy = policy(&["10.0.0.0/8"]);
        assert!(passes(&policy, "http://10.0.0.1/") && !passes(&policy, "http://11.0.0.1/"));
        assert!(passes_as(&policy, "http://seller.test/", "10.0.0.1"));
        assert!(!passes_as(&policy, "http://seller.test/", "11.0.0.1"));
        assert!(passes_as(&policy, "https://seller.test/", "11.0.0.1"));
    }

    #[test]
    fn an_entry_with_a_port_allows_that_port_of_that_address_alone() {
        let policy = policy(&["10.0.0.1:80", "10.0.0.2:81"]);
        assert!(passes(&policy, "http://10.0.0.1/") && !passes(&policy, "http://10.0.0.1:81/"));
        assert!(passes_as(&policy, "http://seller.test:81/", "10.0.0.2"));
        assert!(!passes_as(&policy, "http://seller.test:81/", "10.0.0.1"));
        assert!(!passes_as(&policy, "https://seller.test/", "10.0.0.1"));
    }

    #[test]
    fn the_refusal_of_a_private_or_plain_http_address_names_the_setting() {
        for policy in [policy(&[]), policy(&["10.0.0.1"])] {
            for url in ["http://127.0.0.1/", "https://127.0.0.1/", "http://11.0.0.1/"] {
                let refusal = policy.check_url(&url.parse().unwrap()).unwrap_err().to_string();
                assert!(refusal.contains("ZAM_ALLOW_NETWORKS"), "{url}: {refusal}");
            }
        }
    }

    #[test]
    fn a_refusal_does_not_reveal_private_dns() {
        let scheme_and_port = SchemeAndPort { encrypted: true, port: None };
        let refusal =
            policy(&[]).check_address(scheme_and_port, "10.1.2.3".parse().unwrap(), Some("db.test")).unwrap_err();
        assert!(!refusal.to_string().contains("10.1.2.3"), "{refusal}");
    }
}
