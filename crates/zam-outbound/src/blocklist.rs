//! The hosts that the operator has blocked.

use std::collections::HashSet;

use parking_lot::RwLock;
use url::Url;

use crate::failure::Failure;

#[derive(Default)]
pub struct Blocklist(RwLock<HashSet<String>>);

impl Blocklist {
    pub fn replace(&self, hosts: HashSet<String>) {
        *self.0.write() = hosts;
    }

    pub(crate) fn check(&self, url: &Url) -> Result<(), Failure> {
        let blocked = self.0.read();
        match host_and_parents(url).find(|host| blocked.contains(*host)) {
            Some(host) => Err(Failure::Refused(format!("the operator has blocked {host}"))),
            None => Ok(()),
        }
    }
}

/// The names under which a URL's host can be blocked: its own, and then those of its parent domains.
pub fn host_and_parents(url: &Url) -> impl Iterator<Item = &str> {
    let host = url.host_str().map(|host| host.trim_end_matches('.'));
    std::iter::successors(host, |host| url.domain().and(host.split_once('.')).map(|(_, parent)| parent))
}
