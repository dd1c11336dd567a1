//! Completes the operator's PostgreSQL URL for libpq. A general URL parser would refuse a list of hosts.

use std::env;
use std::path::Path;

use crate::{Error, Result};

const DEFAULTS: [&str; 4] =
    ["application_name=zam", "connect_timeout=5", "tcp_user_timeout=15000", "keepalives_idle=10"];

/// Adds our defaults before the URL's own parameters and `overrides` after them, since libpq takes the last value.
pub(super) fn complete(url: &str, overrides: &[&str]) -> Result<String> {
    let (base, query) = split_query(url);
    let mut parameters = DEFAULTS.to_vec();
    // With one host there is nothing to choose, and libpq would trust a pooler's cached report of a standby's state.
    if url.contains(',') || url.to_ascii_lowercase().contains("%2c") {
        parameters.push("target_session_attrs=read-write");
    }
    parameters.extend(query.split('&').filter(|parameter| !parameter.is_empty()));
    let system_ca = system_ca_parameters(query)?;
    parameters.extend(system_ca.as_deref());
    parameters.extend(overrides);
    Ok(format!("{base}?{}", parameters.join("&")))
}

/// As in libpq, the credentials end at the first `@` before any `/`, and may contain a `?`.
fn split_query(url: &str) -> (&str, &str) {
    let authority = url.find("://").map_or(0, |scheme| scheme + "://".len());
    let delimiter = url.match_indices(['@', '/']).find(|(at, _)| *at >= authority);
    let hosts = delimiter.filter(|(_, found)| *found == "@").map_or(0, |(at, _)| at);
    let mark = url.match_indices('?').find(|(at, _)| *at >= hosts).map_or(url.len(), |(at, _)| at);
    let (base, query) = url.split_at(mark);
    (base, query.trim_start_matches('?'))
}

/// The bundled OpenSSL looks for `sslrootcert=system` under /usr/local/ssl, where no distribution keeps its
/// certificates. This gives the parameters that name the system's real bundle instead.
fn system_ca_parameters(query: &str) -> Result<Option<String>> {
    let last = |name| query.rsplit('&').find_map(|parameter| parameter.strip_prefix(name)).map(str::to_owned);
    let wants_system = last("sslrootcert=").or_else(|| env::var("PGSSLROOTCERT").ok()).is_some_and(|ca| ca == "system");
    // libpq refuses a weaker mode with `system`, and explains why.
    let is_weak = last("sslmode=").is_some_and(|mode| mode != "verify-full");
    let openssl_finds_them = ["SSL_CERT_FILE", "SSL_CERT_DIR"].into_iter().any(|name| env::var_os(name).is_some())
        || Path::new("/usr/local/ssl/cert.pem").exists()
        || Path::new("/usr/local/ssl/certs").read_dir().is_ok_and(|mut files| files.next().is_some());
    if !wants_system || is_weak || openssl_finds_them {
        return Ok(None);
    }
    let missing = "sslrootcert=system needs the system's CA certificates, and none were found; install them (the \
        package ca-certificates), or name a file with sslrootcert=/path/to/ca.pem";
    let bundle = openssl_probe::probe().cert_file.ok_or_else(|| Error::Unavailable(missing.to_owned()))?;
    Ok(Some(format!("sslmode=verify-full&sslrootcert={}", bundle.display())))
}

#[cfg(test)]
mod tests {
    use super::split_query;

    #[test]
    fn the_query_starts_where_libpq_starts_it() {
        for (base, query) in [
            ("postgres://", ""),
            ("postgres://zam:wh?y@one:5432,[::1]:5433/zam", ""),
            ("postgres://zam:wh?y@one,two", "sslmode=require"),
            ("postgres://one", "sslrootcert=/ca.pem"),
            ("postgresql:///zam", "host=/run/postgresql&user=a@b"),
        ] {
            assert_eq!(split_query(&format!("{base}?{query}")), (base, query));
            assert_eq!(split_query(base), (base, ""));
        }
    }
}
