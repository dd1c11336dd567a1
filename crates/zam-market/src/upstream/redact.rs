//! Removes a seller's address and credentials from text that it sent, before a buyer reads it or the database keeps it.

use std::borrow::Cow;
use std::cmp::Reverse;

use secrecy::ExposeSecret;
use zam_core::limits;
use zam_wire::RawJson;

use super::Endpoint;
use super::credentials::spellings;
use crate::vault::CALLBACK_TOKEN;

/// More than is kept, so that a credential which straddles the cut is still found whole.
pub(super) const READ_BYTES: usize = limits::ERROR_BODY_BYTES + 3 * limits::UPSTREAM_HEADER_BYTES;
/// Redacting a value such as `1` would only garble the text.
const SHORTEST_SECRET: usize = 3;
const SHORTEST_RUN: usize = 8;
const MASK: &str = "***";

impl Endpoint {
    /// At most 2 KiB of `text`, for a buyer.
    pub fn without_address(&self, text: &str) -> String {
        let host = self.mapping.url.host_str().unwrap_or_default().trim_matches(['[', ']']);
        let mut hidden = self.credentials();
        hidden.extend(self.mapping.url.port().map(|port| format!("{host}:{port}")));
        hidden.push(host.to_owned());
        hidden.extend(long_runs(self.mapping.url.path()));
        redact(text, hidden)
    }

    /// At most 2 KiB of `text`, for the seller.
    pub(super) fn without_credentials(&self, text: &str) -> String {
        redact(text, self.credentials())
    }

    /// Each credential, in the encodings in which an error page is likely to repeat it.
    fn credentials(&self) -> Vec<String> {
        let raw_query = self.mapping.url.query().unwrap_or_default().split('&').filter_map(|pair| pair.split_once('='));
        let mut values: Vec<String> = raw_query.map(|(_, value)| value.to_owned()).collect();
        values.extend(self.mapping.url.query_pairs().map(|(_, value)| value.into_owned()));
        for value in self.headers.values().map(|value| String::from_utf8_lossy(value.as_bytes())) {
            values.extend(value.split_once(' ').map(|(_scheme, token)| token.to_owned()));
            values.push(value.into_owned());
        }
        let secrets = self.secret.iter().chain(self.next_secret.as_ref().map(|(_, secret)| secret));
        values.extend(secrets.map(|secret| secret.expose_secret().to_owned()));
        values.push(self.mapping.url.query().unwrap_or_default().to_owned());
        let runs: Vec<_> = values.iter().flat_map(|value| long_runs(value)).collect();
        values.into_iter().filter(|value| value.len() >= SHORTEST_SECRET).flat_map(spellings).chain(runs).collect()
    }
}

/// Job APIs often repeat their webhook's URL in their result.
pub(super) fn without_callback_tokens(result: RawJson) -> RawJson {
    match CALLBACK_TOKEN.replace_all(result.as_str(), MASK) {
        Cow::Owned(masked) => RawJson::parse(&masked).unwrap_or(result),
        Cow::Borrowed(_) => result,
    }
}

/// The parts of a secret that survive any escaping, or that may be repeated alone. Plain words are left out.
fn long_runs(text: &str) -> impl Iterator<Item = String> {
    let is_word = |run: &str| run.len() < 2 * SHORTEST_RUN && run.bytes().all(|byte| byte.is_ascii_lowercase());
    let runs = text.split(|character: char| !character.is_ascii_alphanumeric());
    runs.filter(move |run| run.len() >= SHORTEST_RUN && !is_word(run)).map(str::to_owned)
}

fn redact(text: &str, mut hidden: Vec<String>) -> String {
    hidden.extend(
        CALLBACK_TOKEN
            .find_iter(text)
            .take_while(|token| token.start() < READ_BYTES)
            .map(|token| token.as_str().to_owned()),
    );
    hidden.retain(|secret| !secret.is_empty());
    hidden.sort_unstable_by_key(|secret| Reverse(secret.len()));
    let (mut kept, mut rest) = (String::new(), text);
    // Counted in the source, so that short masks cannot pull the cut-off end of what was read into view.
    while text.len() - rest.len() < limits::ERROR_BODY_BYTES {
        let starts_rest =
            |secret: &&String| rest.get(..secret.len()).is_some_and(|start| start.eq_ignore_ascii_case(secret));
        let Some(character) = rest.chars().next() else { break };
        let (shown, length) = match hidden.iter().find(starts_rest) {
            Some(secret) => (MASK, secret.len()),
            None => (rest.get(..character.len_utf8()).unwrap_or_default(), character.len_utf8()),
        };
        if kept.len() + shown.len() > limits::ERROR_BODY_BYTES {
            break;
        }
        kept.push_str(shown);
        rest = rest.get(length..).unwrap_or_default();
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_across_the_cut_is_redacted_whole() {
        let start = "é".repeat(1022);
        assert_eq!(redact(&format!("{start}HUSH-hush and more"), vec!["hush-hush".into()]), format!("{start}***"));
    }
}
