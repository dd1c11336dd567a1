//! The hosts file. hickory has a parser for it, but that one drops every name with an underscore inside a label.

use std::collections::HashMap;
use std::net::IpAddr;

pub(super) struct Hosts(HashMap<String, Vec<IpAddr>>);

impl Hosts {
    pub(super) fn parse(text: &str) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for line in text.lines() {
            let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
            let Some(Ok(address)) = words.next().map(str::parse) else { continue };
            for name in words {
                by_name.entry(normalized(name)).or_default().push(address);
            }
        }
        Self(by_name)
    }

    pub(super) fn addresses(&self, host: &str) -> Option<Vec<IpAddr>> {
        self.0.get(&normalized(host)).cloned()
    }
}

fn normalized(name: &str) -> String {
    name.trim_end_matches('.').to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_has_the_addresses_of_all_its_lines() {
        let hosts = Hosts::parse("10.0.0.5 a.test My_Api.test # b.test\nnonsense b.test\n\nfd00::5\tmy_api.test\n");
        let expected = ["10.0.0.5", "fd00::5"].map(|address| address.parse::<IpAddr>().unwrap());
        assert_eq!(hosts.addresses("my_api.test.").unwrap(), expected);
        assert_eq!(hosts.addresses("b.test"), None);
    }
}
