//! Finds keys and secrets in text that buyers will read.

use std::sync::LazyLock;

use regex::Regex;

use crate::providers::Credentials;
use crate::{Error, Result};

/// The shapes of our own keys and secrets, and of some that are widely used.
static SHAPES: LazyLock<Result<Regex, regex::Error>> = LazyLock::new(|| {
    let shapes = [
        r"zam_[0-9a-f]{40}",
        r"whsec_[A-Za-z0-9+/]{24,}",
        r"(?-u:\b)[sr]k_live_[A-Za-z0-9]{20,}",
        r"(?-u:\b)sk-(?:(?:proj-|ant-[a-z0-9]+-)[A-Za-z0-9_-]{32,}|[A-Za-z0-9]{32,})",
        r"(?-u:\b)gh[pousr]_[A-Za-z0-9]{36}",
        r"(?-u:\b)xox[abp]-[0-9]{8,}-[A-Za-z0-9-]{10,}",
        r"(?-u:\b)AKIA[0-9A-Z]{16}(?-u:\b)",
        // The first line alone is no key. Inside JSON, line ends are escaped.
        r"-----BEGIN [A-Z ]*PRIVATE KEY-----(?:(?:[ \t\r\n]|\\+[rn])*[A-Za-z0-9+/=]{16,})+",
    ];
    Regex::new(&shapes.join("|"))
});

const PLACEHOLDER_WORDS: [&str; 5] = ["example", "placeholder", "redacted", "xxxxxxxx", "your"];
/// A shorter credential could be an ordinary word of the text.
const SHORTEST_CREDENTIAL: usize = 16;

/// The secrets in a text: those of a known shape, and the seller's own credentials.
pub(crate) fn secrets_shown<'a>(text: &'a str, credentials: &'a Credentials) -> Result<Vec<&'a str>> {
    let shaped = SHAPES.as_ref().map_err(Error::internal)?.find_iter(text).map(|found| found.as_str());
    let own =
        credentials.secrets().into_iter().filter(|secret| secret.len() >= SHORTEST_CREDENTIAL && text.contains(secret));
    Ok(shaped.filter(|found| !is_placeholder(found)).chain(own).collect())
}

fn is_placeholder(found: &str) -> bool {
    // A long key would hold a short word by chance, so only the start is read.
    let start = found.chars().take(100).collect::<String>().to_ascii_lowercase();
    PLACEHOLDER_WORDS.iter().any(|word| start.contains(word)) || start.ends_with(&"0".repeat(16))
}
