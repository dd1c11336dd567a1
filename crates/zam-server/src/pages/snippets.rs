//! Commands that buy a listing, ready to paste. The seller's example is quoted, so that it stays one argument.

use zam_core::json;
use zam_wire::MarketListing;

/// A longer example would bury the rest of the line.
const MAX_EXAMPLE_BYTES: usize = 2000;

pub(super) struct Snippet {
    pub name: &'static str,
    pub text: String,
}

pub(super) fn of(listing: &MarketListing, base_url: &str) -> Vec<Snippet> {
    let example = listing.run_contract.as_ref().and_then(|contract| contract.request_example_json.as_deref());
    let input = example.map(one_line).filter(|line| line.len() <= MAX_EXAMPLE_BYTES).unwrap_or_else(|| "{}".to_owned());
    let (zid, price) = (&listing.zid, listing.price_millicents.0);
    let order = format!(r#"{{"listingId":"{zid}","maxPriceMillicents":{price},"requestBody":{input}}}"#);
    let (url, orders_url) = (quoted(base_url), quoted(&format!("{base_url}/v1/orders")));
    let cli = format!("ZAM_API_URL={url} zam activate {zid} --max-price {price} --request-body={}", quoted(&input));
    let curl =
        format!("curl {orders_url} -H \"x-zam-api-key: $ZAM_API_KEY\" -H 'Prefer: wait=30' -d {}", quoted(&order));
    let mcp = format!(r#"{{"name":"zam_activate","arguments":{order}}}"#);
    [("Command line", cli), ("curl", curl), ("MCP tool call", mcp)].map(|(name, text)| Snippet { name, text }).into()
}

/// Compacts JSON and escapes it to ASCII. Some shells treat a typographic quote as a quote, and a user cannot see
/// invisible characters before pasting them.
fn one_line(example: &str) -> String {
    let compact: Vec<u8> = json::compact(example.as_bytes()).collect();
    let escaped = |unit| match char::from_u32(u32::from(unit)) {
        // With no quote left inside, no shell can take the text to end early.
        Some(plain @ ' '..='~') if plain != '\'' => plain.to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    String::from_utf8_lossy(&compact).encode_utf16().map(escaped).collect()
}

/// Quotes text for a POSIX shell.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
