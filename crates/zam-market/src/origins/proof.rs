//! Looks for an origin's token.

use std::time::Duration;

use http::{HeaderMap, Method};
use url::Url;
use zam_core::text;
use zam_outbound::Request;
use zam_store::OriginRow;

use crate::Market;

const FILE: &str = "/.well-known/zam-verification";
const FILE_BYTES: usize = 16 << 10;
const TIMEOUT: Duration = Duration::from_secs(10);

impl Market {
    /// An error says what was found in the token's place.
    pub(super) async fn find_token(&self, claim: &OriginRow) -> Result<(), String> {
        let url = Url::parse(&format!("{}{FILE}", claim.origin)).map_err(|error| error.to_string())?;
        let Err(in_file) = self.look_in_file(&url, &claim.token).await else { return Ok(()) };
        let Some(name) = url.domain().map(|host| format!("_zam.{host}")) else {
            return Err(format!("{url} {in_file}."));
        };
        let in_dns = match self.outbound.text_records(&name, TIMEOUT).await {
            Ok(records) if records.iter().any(|record| is_token(record, &claim.token)) => return Ok(()),
            Ok(_) => "has no TXT record with the token",
            Err(_) => "could not be looked up",
        };
        Err(format!("{url} {in_file}, and {name} {in_dns}."))
    }

    async fn look_in_file(&self, url: &Url, token: &str) -> Result<(), String> {
        let request = Request {
            max_reply_bytes: FILE_BYTES,
            ..Request::new(Method::GET, url.clone(), HeaderMap::new(), TIMEOUT)
        };
        let reply = self.outbound.send(request).await;
        let reply = reply.map_err(|failure| text::excerpt(&format!("could not be read: {failure}"), 300))?;
        if !reply.status.is_success() {
            return Err(format!("answered {}", reply.status.as_u16()));
        }
        // Only a whole line counts, since a site may show its users' text under any path.
        let has_token = encoding_rs::UTF_8.decode(&reply.body).0.split(['\r', '\n']).any(|line| is_token(line, token));
        has_token.then_some(()).ok_or_else(|| "has no line with the token".to_owned())
    }
}

fn is_token(text: &str, token: &str) -> bool {
    text.trim().trim_matches('"').eq_ignore_ascii_case(token)
}
