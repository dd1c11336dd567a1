//! One entry of the operator's list of networks that may be called though they are not public.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use ipnet::IpNet;

/// Addresses that may be called, also over plain HTTP.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Network {
    /// Every port of every address in a range.
    Range(IpNet),
    /// One port of one address.
    Socket(SocketAddr),
}

/// Text that names no [`Network`].
#[derive(Debug, Clone, thiserror::Error)]
#[error("`{0}` is not a CIDR range (10.0.0.0/8), an address (10.0.0.5) or an address with a port (10.0.0.5:8080)")]
pub struct ParseNetworkError(String);

impl Network {
    pub(crate) fn contains(&self, address: IpAddr, port: Option<u16>) -> bool {
        match self {
            Self::Range(range) => range.contains(&address),
            Self::Socket(socket) => socket.ip() == address && Some(socket.port()) == port,
        }
    }

    pub(crate) fn port(&self) -> Option<u16> {
        match self {
            Self::Range(_) => None,
            Self::Socket(socket) => Some(socket.port()),
        }
    }
}

impl From<SocketAddr> for Network {
    fn from(socket: SocketAddr) -> Self {
        Self::Socket(socket)
    }
}

impl FromStr for Network {
    type Err = ParseNetworkError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        text.parse()
            .map(Self::Range)
            .or_else(|_| text.parse::<IpAddr>().map(|address| Self::Range(address.into())))
            .or_else(|_| text.parse().map(Self::Socket))
            .map_err(|_| ParseNetworkError(text.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contains(network: &str, address: &str, port: u16) -> bool {
        network.parse::<Network>().unwrap().contains(address.parse().unwrap(), Some(port))
    }

    #[test]
    fn each_form_covers_what_it_names_and_no_more() {
        assert!(contains("10.0.0.0/8", "10.9.9.9", 1));
        assert!(!contains("10.0.0.0/8", "11.0.0.0", 1));
        assert!(!contains("10.0.0.0/8", "::ffff:10.0.0.1", 1));
        assert!(contains(" 10.0.0.5 ", "10.0.0.5", 1));
        assert!(!contains("10.0.0.5", "10.0.0.6", 1));
        assert!(contains("[::1]:8080", "::1", 8080));
        assert!(!contains("[::1]:8080", "::1", 8081));
    }

    #[test]
    fn bad_text_is_named_with_the_forms_that_work() {
        for text in ["localhost", "10.0.0.0/33", "10.0.0.5:70000"] {
            let message = text.parse::<Network>().unwrap_err().to_string();
            assert!(message.contains(text) && message.contains("CIDR"), "{message}");
        }
    }
}
