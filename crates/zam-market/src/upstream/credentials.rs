//! Tells a seller's credentials from its harmless headers, and finds them in a result.

use memchr::memmem;
use url::form_urlencoded;

const SECRET_NAMES: [&str; 8] = ["auth", "cookie", "credential", "key", "pass", "secret", "sig", "token"];
const HARMLESS_NAME_ENDS: [&str; 7] = ["accept", "agent", "host", "language", "origin", "referer", "version"];
/// Shorter text would be found in honest results by chance.
const SHORTEST_NAMED_SECRET: usize = 8;
const SHORTEST_SECRET: usize = 16;

/// The parts of these header or query values that seem to be secret.
pub(crate) fn secrets_in<'a>(pairs: impl IntoIterator<Item = (&'a String, &'a String)>) -> Vec<&'a str> {
    let mut secrets = Vec::new();
    for (name, value) in pairs {
        let name = name.to_ascii_lowercase();
        let is_named = SECRET_NAMES.iter().any(|word| name.contains(word));
        let is_secret = |token: &&str| {
            // A host name, a URL and a media type have this form, and a random key hardly ever has.
            let is_address = token.contains(['.', '/']) && !token.contains(char::is_uppercase);
            let is_harmless = is_address || HARMLESS_NAME_ENDS.iter().any(|end| name.ends_with(end));
            if is_named { token.len() >= SHORTEST_NAMED_SECRET } else { token.len() >= SHORTEST_SECRET && !is_harmless }
        };
        if name == "cookie" {
            secrets
                .extend(value.split(';').filter_map(|cookie| Some(cookie.split_once('=')?.1.trim())).filter(is_secret));
        } else {
            secrets.extend(value.split(' ').next_back().filter(is_secret));
        }
    }
    secrets
}

/// A secret as it stands, and as a URL or a JSON string may spell it.
pub(super) fn spellings(secret: String) -> [String; 4] {
    let in_json = secret.replace('\\', r"\\").replace('"', "\\\"");
    [form_urlencoded::byte_serialize(secret.as_bytes()).collect(), in_json.replace('/', r"\/"), in_json, secret]
}

pub(super) const LEAK: &str = "the reply holds one of your credentials, so nobody gets it";

/// The texts that no buyer may get. An API that was not written for resale may echo its caller's key.
#[derive(Default)]
pub(crate) struct ResultGuard(Vec<String>);

impl ResultGuard {
    pub fn new(secrets: &[&str]) -> Self {
        let runs = secrets.iter().flat_map(|secret| secret.split(|character: char| !character.is_ascii_alphanumeric()));
        // A long run of letters and digits survives any escaping of the signs around it.
        let mut texts: Vec<_> = runs.filter(|run| run.len() >= SHORTEST_SECRET).map(str::to_owned).collect();
        texts.extend(secrets.iter().flat_map(|secret| spellings((*secret).to_owned())));
        texts.sort_unstable();
        texts.dedup();
        Self(texts)
    }

    pub(super) fn finds_secret_in(&self, bytes: &[u8]) -> bool {
        self.0.iter().any(|text| memmem::find(bytes, text.as_bytes()).is_some())
    }
}
