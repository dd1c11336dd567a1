//! Resolves names from the hosts file, and then from the system's name servers.
//!
//! This does not call `getaddrinfo`, which blocks a thread for each stalled name, and waits seconds for a lost AAAA
//! answer.

mod dns;
mod hosts;
mod watched_file;

use std::io;

use self::dns::DnsClient;
use self::hosts::Hosts;
use self::watched_file::WatchedFile;
use crate::resolver::{Resolver, Resolving};

pub(crate) struct SystemResolver {
    hosts: WatchedFile<Hosts>,
    /// A change to the file starts a new client, with an empty cache.
    dns: WatchedFile<Result<DnsClient, String>>,
}

impl SystemResolver {
    pub(crate) fn new() -> Self {
        Self {
            hosts: WatchedFile::new("/etc/hosts", Hosts::parse),
            dns: WatchedFile::new("/etc/resolv.conf", DnsClient::new),
        }
    }
}

impl Resolver for SystemResolver {
    fn resolve(&self, host: &str) -> Resolving {
        if let Some(listed) = self.hosts.current().addresses(host) {
            return Box::pin(async { Ok(listed) });
        }
        let (dns, host) = (self.dns.current(), host.to_owned());
        Box::pin(async move { client(&dns)?.look_up(&host).await.map_err(io::Error::other) })
    }

    fn text_records(&self, name: &str) -> Resolving<String> {
        let (dns, name) = (self.dns.current(), name.to_owned());
        Box::pin(async move { client(&dns)?.text_records(&name).await.map_err(io::Error::other) })
    }
}

fn client(dns: &Result<DnsClient, String>) -> io::Result<&DnsClient> {
    dns.as_ref().map_err(|cause| io::Error::other(format!("DNS cannot be set up: {cause}")))
}
