//! Finds the client's address. Only the entries of `X-Forwarded-For` that trusted proxies wrote are used.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use actix_web::HttpRequest;
use actix_web::http::header::X_FORWARDED_FOR;
use ipnet::IpNet;

pub(super) fn client(request: &HttpRequest, trusted_proxies: &[IpNet]) -> IpAddr {
    let mut address = request.peer_addr().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip());
    // Each proxy appends its own peer, so the list is read from its end. A client can write only its start.
    let headers = request.headers().get_all(X_FORWARDED_FOR).rev();
    let mut hops = headers.flat_map(|value| value.as_bytes().rsplit(|byte| *byte == b','));
    while trusted_proxies.iter().any(|network| network.contains(&address.to_canonical()))
        && let Some(hop) = hops.next().and_then(parse)
    {
        address = hop;
    }
    address
}

fn parse(hop: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(hop).ok()?.trim();
    text.parse().ok().or_else(|| text.parse::<SocketAddr>().ok().map(|with_port| with_port.ip()))
}
