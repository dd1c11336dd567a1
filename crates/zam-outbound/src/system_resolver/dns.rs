//! Asks the name servers of one `resolv.conf` for a host's IPv4 and IPv6 addresses.
//!
//! hickory's `lookup_ip` waits for both answers, so a lost one would stall every new connection. This asks for the two
//! separately, and walks the search list itself so that both answers are for the same name.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, UdpSocket};
use std::pin::pin;
use std::time::Duration;

use hickory_resolver::TokioResolver;
use hickory_resolver::config::{ResolveHosts, ResolverConfig};
use hickory_resolver::net::NetError;
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::{Name, RData, RecordType};
use hickory_resolver::system_conf::parse_resolv_conf;
use tokio::time::timeout;

/// How long a usable IPv4 answer waits for the IPv6 one. The value is the resolution delay of RFC 8305.
const WAIT_FOR_IPV6: Duration = Duration::from_millis(50);
/// The reverse wait is longer, because an IPv6 route is more often broken.
const WAIT_FOR_IPV4: Duration = Duration::from_secs(1);
/// This is short, so that a seller who has just made a DNS record can try again soon.
const MAX_NEGATIVE_TTL: Duration = Duration::from_secs(5);
/// The C library asks this server when the file names none.
const DEFAULT_SERVER: &str = "nameserver 127.0.0.1";

type Answer = Result<Vec<IpAddr>, NetError>;

pub(super) struct DnsClient {
    resolver: TokioResolver,
    search: Vec<Name>,
    ndots: usize,
}

impl DnsClient {
    pub(super) fn new(resolv_conf: &str) -> Result<Self, String> {
        let (config, mut options) = parse_resolv_conf(resolv_conf)
            .or_else(|_| parse_resolv_conf(format!("{resolv_conf}\n{DEFAULT_SERVER}")))
            .map_err(|error| error.to_string())?;
        let (domain, search, servers) = config.into_parts();
        let search = if search.is_empty() { Vec::from_iter(domain) } else { search };
        let ndots = options.ndots;
        options.negative_max_ttl = Some(MAX_NEGATIVE_TTL);
        options.use_hosts_file = ResolveHosts::Never;
        let config = ResolverConfig::from_name_servers(servers);
        let builder = TokioResolver::builder_with_config(config, TokioRuntimeProvider::default()).with_options(options);
        Ok(Self { resolver: builder.build().map_err(|error| error.to_string())?, search, ndots })
    }

    /// Gives no addresses if the name servers say that there are none.
    pub(super) async fn look_up(&self, host: &str) -> Answer {
        let mut outcome = Ok(Vec::new());
        // A URL's host is ASCII already, and hickory's reader for Unicode names refuses underscores.
        for name in self.candidates(Name::from_ascii(host)?) {
            match self.both_families(&name).await {
                Ok(addresses) if !addresses.is_empty() => return Ok(addresses),
                Err(error) if !error.is_no_records_found() => outcome = Err(error),
                _ => {}
            }
        }
        outcome
    }

    /// The search list does not apply, since a record under one of its domains would prove nothing.
    pub(super) async fn text_records(&self, name: &str) -> Result<Vec<String>, NetError> {
        let mut name = Name::from_ascii(name)?;
        name.set_fqdn(true);
        let found = match self.resolver.lookup(name, RecordType::TXT).await {
            Err(error) if error.is_no_records_found() => return Ok(Vec::new()),
            found => found?,
        };
        let text = |data: &RData| if let RData::TXT(text) = data { Some(text.to_string()) } else { None };
        Ok(found.answers().iter().filter_map(|record| text(&record.data)).collect())
    }

    /// The absolute names to try, in the order that resolv.conf(5) gives.
    fn candidates(&self, mut name: Name) -> Vec<Name> {
        if name.is_fqdn() {
            return vec![name];
        }
        let mut names: Vec<_> =
            self.search.iter().filter_map(|domain| name.clone().append_domain(domain).ok()).collect();
        let is_first = usize::from(name.num_labels()) > self.ndots || name.is_localhost();
        name.set_fqdn(true);
        names.insert(if is_first { 0 } else { names.len() }, name);
        names
    }

    /// Once one answer is enough to go on with, the other gets only a short time more.
    async fn both_families(&self, name: &Name) -> Answer {
        let (mut ipv4, mut ipv6) = (pin!(self.query(name, RecordType::A)), pin!(self.query(name, RecordType::AAAA)));
        let answers = tokio::select! {
            biased;
            first = &mut ipv4 => {
                // Only this query's NXDOMAIN is believed, since some servers answer so to every AAAA query (RFC 4074).
                let is_enough = is_routable(&first) || first.as_ref().is_err_and(NetError::is_nx_domain);
                (first, if is_enough { within(WAIT_FOR_IPV6, ipv6).await } else { ipv6.await })
            }
            first = &mut ipv6 => {
                (if is_routable(&first) { within(WAIT_FOR_IPV4, ipv4).await } else { ipv4.await }, first)
            }
        };
        match answers {
            (Ok(ipv4), Ok(ipv6)) => Ok([ipv4, ipv6].concat()),
            (Ok(found), Err(_)) | (Err(_), Ok(found)) if !found.is_empty() => Ok(found),
            (Err(error), _) | (_, Err(error)) => Err(error),
        }
    }

    async fn query(&self, name: &Name, family: RecordType) -> Answer {
        let found = self.resolver.lookup(name.clone(), family).await?;
        Ok(found.answers().iter().filter_map(|record| record.data.ip_addr()).collect())
    }
}

/// An answer that comes too late counts as one without addresses.
async fn within(wait: Duration, query: impl Future<Output = Answer>) -> Answer {
    timeout(wait, query).await.unwrap_or_else(|_| Ok(Vec::new()))
}

/// Whether this machine has a route to the answer's first address. Connecting a UDP socket sends nothing.
fn is_routable(answer: &Answer) -> bool {
    const ANY_PORT: u16 = 443;
    let Some(&address) = answer.iter().flatten().next() else { return false };
    let local: IpAddr = if address.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    UdpSocket::bind((local, 0)).and_then(|socket| socket.connect((address, ANY_PORT))).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn the_search_list_comes_first_only_for_a_name_with_few_dots() {
        let client = DnsClient::new("search one.test two.test\noptions ndots:2").unwrap();
        let tried = |host| {
            let names = client.candidates(Name::from_ascii(host).unwrap());
            names.iter().map(Name::to_ascii).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(tried("my_api.b"), "my_api.b.one.test. my_api.b.two.test. my_api.b.");
        assert_eq!(tried("a.b.c"), "a.b.c. a.b.c.one.test. a.b.c.two.test.");
        assert_eq!(tried("a."), "a.");
    }
}
