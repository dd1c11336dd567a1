//! Parses the values of settings.

use std::fmt::Display;
use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;
use std::time::Duration;

use ipnet::IpNet;
use url::Url;
use zam_core::DAY;

const MAX_DAYS: f64 = 36_500.0;

pub(crate) fn listen_address(text: &str) -> Result<SocketAddr, &'static str> {
    let text = text.trim().replacen("localhost:", "127.0.0.1:", 1);
    text.parse().map_err(|_| "expected an IP address and a port, such as 0.0.0.0:8080")
}

/// Empty text means no URL, because a compose file passes an unset variable as empty.
pub(crate) fn web_address(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() {
        return Ok(String::new());
    }
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.map(String::from).ok_or("expected a URL, such as https://market.example")
}

pub(crate) fn list<T: FromStr<Err: Display>>(text: &str) -> Result<Vec<T>, String> {
    let items = text.split(',').map(str::trim).filter(|item| !item.is_empty());
    items.map(|item| item.parse().map_err(|error: T::Err| error.to_string())).collect()
}

pub(crate) fn networks(text: &str) -> Result<Vec<IpNet>, String> {
    let network = |item: String| item.parse().or_else(|_| item.parse::<IpAddr>().map(IpNet::from));
    let items = list::<String>(text)?.into_iter().map(network);
    items.collect::<Result<_, _>>().map_err(|_| "expected addresses or CIDRs, such as 10.0.0.0/8".to_owned())
}

pub(crate) fn name<T: FromStr>(text: &str) -> Result<T, T::Err> {
    text.trim().parse()
}

pub(crate) fn days(text: &str) -> Result<Duration, &'static str> {
    let days = text.trim().parse().ok().filter(|days| (0.0..=MAX_DAYS).contains(days));
    days.map(|days| DAY.mul_f64(days)).ok_or("expected a number of days up to 36500, such as 30 or 0.5")
}

/// 0 is refused, since it could as well mean "never" as "at once".
pub(crate) fn retention(text: &str) -> Result<Option<Duration>, &'static str> {
    match (!text.trim().is_empty()).then(|| days(text)).transpose()? {
        Some(Duration::ZERO) => Err("expected more than 0 days; leave it unset to keep everything"),
        time => Ok(time),
    }
}

pub(crate) fn storage_limit(text: &str) -> Result<Option<i64>, &'static str> {
    let bytes = || text.trim().parse().ok().filter(|bytes| *bytes > 0);
    let rule = "expected a whole number of bytes above 0, such as 1000000000; leave it unset for no limit";
    (!text.trim().is_empty()).then(|| bytes().ok_or(rule)).transpose()
}

/// Each is written as a browser sends it.
pub(crate) fn origins(text: &str) -> Result<Vec<String>, String> {
    let origin = |item: String| match Url::parse(&item) {
        _ if item == "*" => Ok(item),
        Ok(url) if matches!(url.scheme(), "http" | "https") && !item.contains('*') => {
            Ok(url.origin().ascii_serialization())
        }
        // A browser extension or a desktop app has a scheme of its own.
        Ok(url) if url.has_host() && !item.contains('*') => Ok(format!("{}://{}", url.scheme(), url.authority())),
        _ => Err(format!("{item} is not an origin such as https://app.example, nor *")),
    };
    list::<String>(text)?.into_iter().map(origin).collect()
}
