//! Commands and programs that buy a listing, ready to paste. The seller's example is quoted, so that it stays one argument.

use serde_json::json;
use zam_core::json::compact;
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
    let (url, python_input) = (json!(base_url), python_literal(&input));
    let typescript = format!(
        "import {{ Zam }} from \"zam-client\";\n\n\
         const zam = new Zam({{ baseUrl: {url}, apiKey: process.env.ZAM_API_KEY }});\n\
         const order = await zam.buy(\"{zid}\", {input});\nconsole.log(order.result);"
    );
    let python = format!(
        "import os\nfrom zam_client import Zam\n\n\
         zam = Zam(base_url={url}, api_key=os.environ[\"ZAM_API_KEY\"])\n\
         order = zam.buy(\"{zid}\", {python_input})\nprint(order[\"result\"])"
    );
    [("Command line", cli), ("curl", curl), ("TypeScript", typescript), ("Python", python), ("MCP tool call", mcp)]
        .map(|(name, text)| Snippet { name, text })
        .into()
}

/// Python spells three of JSON's words differently, and reads neither `\/` nor a surrogate pair as JSON does.
fn python_literal(json: &str) -> String {
    let (mut written, mut rest) = (String::new(), json);
    loop {
        let (outside, from_quote) = rest.split_at(rest.find('"').unwrap_or(rest.len()));
        written += &outside.replace("true", "True").replace("false", "False").replace("null", "None");
        let mut strings = serde_json::Deserializer::from_str(from_quote).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else { return written + from_quote };
        let escaped = |letter: char| match letter {
            '"' | '\\' => format!("\\{letter}"),
            ' '..='~' => letter.to_string(),
            ..='\u{ffff}' => format!("\\u{:04x}", u32::from(letter)),
            _ => format!("\\U{:08x}", u32::from(letter)),
        };
        written += &format!("\"{}\"", string.chars().map(escaped).collect::<String>());
        rest = from_quote.get(strings.byte_offset()..).unwrap_or_default();
    }
}

/// Compacts JSON and escapes it to ASCII. Some shells treat a typographic quote as a quote, and a user cannot see
/// invisible characters before pasting them.
fn one_line(example: &str) -> String {
    let compact: Vec<u8> = compact(example.as_bytes()).collect();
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
