//! Builds the fields of a source from flags, and from the answer to which operations to sell.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use zam_core::{Millicents, SourceKind};
use zam_wire::{OperationPreview, Patch, RawJson, SourceInput};

use super::credential_flags::CredentialFlags;
use crate::cli::failure::Exit;
use crate::cli::input;
use crate::cli::values::{amount, one_of};

#[derive(clap::Args)]
pub struct NewSourceFlags {
    /// The URL of an OpenAPI document, an MCP server or a /contract; or a local file, or - for stdin
    #[arg(value_name = "URL_OR_FILE")]
    location: String,
    /// What it is. By default mcp for a URL that ends in /mcp, contract for /contract, and else openapi
    #[arg(long, value_parser = one_of!(SourceKind))]
    kind: Option<SourceKind>,
    #[command(flatten)]
    flags: SourceFlags,
}

#[derive(clap::Args)]
pub struct SourceChangeFlags {
    /// A new URL for the document, or a local file with its new text
    #[arg(long, value_name = "URL_OR_FILE", aliases = ["url", "file"])]
    from: Option<String>,
    #[command(flatten)]
    flags: SourceFlags,
    /// Fields to remove, separated by commas
    #[arg(long, value_name = "FIELDS", value_delimiter = ',')]
    clear: Vec<Clearable>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Clearable {
    ServerUrl,
    Price,
    Prices,
    Headers,
    Query,
    Category,
    Tags,
}

#[derive(clap::Args)]
struct SourceFlags {
    /// The API's base URL, in place of the document's servers
    #[arg(long, value_name = "URL")]
    server_url: Option<String>,
    /// The ids of the operations to sell, separated by commas, or '*' for all. Required with credentials; `create` then asks
    #[arg(long, alias = "operation", value_name = "IDS", value_delimiter = ',')]
    operations: Option<Vec<String>>,
    /// What a call costs, such as 0.5c or 0.01usd
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    price: Option<Millicents>,
    /// Other prices for some operations, such as getPet=1c,addPet=2c. Together they replace all earlier ones
    #[arg(long, value_name = "ID=AMOUNT", value_delimiter = ',', value_parser = operation_price)]
    prices: Option<Vec<(String, Millicents)>>,
    #[command(flatten)]
    credentials: CredentialFlags,
    /// The category of its listings
    #[arg(long)]
    category: Option<String>,
    /// Tags for all its listings, separated by commas
    #[arg(long, alias = "tag", value_delimiter = ',')]
    tags: Option<Vec<String>>,
    /// New listings start paused, so that you can deploy the signing secret first
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    start_paused: Option<bool>,
}

impl NewSourceFlags {
    pub fn into_input(self) -> Result<SourceInput> {
        let source = self.flags.into_input(Some(&self.location))?;
        let path =
            url::Url::parse(&self.location).map(|url| url.path().trim_end_matches('/').to_owned()).unwrap_or_default();
        let by_url =
            [SourceKind::Mcp, SourceKind::Contract].into_iter().find(|kind| path.ends_with(&format!("/{kind}")));
        Ok(SourceInput { kind: self.kind.or(by_url), ..source })
    }
}

impl SourceChangeFlags {
    pub fn into_input(self) -> Result<SourceInput> {
        let mut source = self.flags.into_input(self.from.as_deref())?;
        for field in self.clear {
            match field {
                Clearable::ServerUrl => source.server_url = Patch::Clear,
                Clearable::Price => source.price = Patch::Clear,
                Clearable::Prices => source.prices = Patch::Clear,
                Clearable::Headers => source.upstream_headers = Patch::Clear,
                Clearable::Query => source.upstream_query = Patch::Clear,
                Clearable::Category => source.category = Patch::Clear,
                Clearable::Tags => source.tags = Patch::Clear,
            }
        }
        Ok(source)
    }
}

impl SourceFlags {
    fn into_input(self, location: Option<&str>) -> Result<SourceInput> {
        let document = location.map(local_document).transpose()?.flatten();
        let prices = self
            .prices
            .map(|prices| prices.into_iter().map(|(id, price)| (id, price.into())).collect::<BTreeMap<_, _>>());
        Ok(SourceInput {
            kind: None,
            url: location.filter(|_| document.is_none()).map(str::to_owned).into(),
            document: document.into(),
            server_url: self.server_url.into(),
            operations: self.operations.into(),
            price: self.price.map(Into::into).into(),
            prices: prices.into(),
            upstream_headers: self.credentials.headers()?.into(),
            upstream_query: self.credentials.query()?.into(),
            category: self.category.into(),
            tags: self.tags.into(),
            start_paused: self.start_paused,
        })
    }
}

/// None for a URL. Only one with its scheme counts, so that a mistyped file name is not looked up as a host.
fn local_document(location: &str) -> Result<Option<RawJson>> {
    let path = location.strip_prefix('@').unwrap_or(location);
    if location.contains("://") {
        return Ok(None);
    }
    if path != "-" && !Path::new(path).exists() {
        return Err(
            Exit::Usage.error_with_hint(format!("There is no file {path}."), "If it is a URL, start it with https://.")
        );
    }
    let text = input::text("the document", &if path == "-" { path.to_owned() } else { format!("@{path}") })?;
    Ok(Some(RawJson::of(&text)?))
}

fn operation_price(text: &str) -> Result<(String, Millicents), String> {
    let (id, price) = text.rsplit_once('=').ok_or("expected ID=AMOUNT, such as getPet=1c")?;
    Ok((id.trim().to_owned(), amount(price)?))
}

/// Reads an answer such as `1, 3-5, getPet`, or `all`. The numbers start at 1.
pub fn choose(answer: &str, offered: &[OperationPreview]) -> Result<Vec<String>, String> {
    if answer == "*" || answer.eq_ignore_ascii_case("all") {
        return Ok(vec!["*".to_owned()]);
    }
    let by_id = |id: &str| offered.iter().position(|one| one.operation_id == id).map(|index| index..=index);
    let by_number = |word: &str| {
        let (first, last) = word.split_once('-').unwrap_or((word, word));
        let [first, last] = [first, last].map(|number| number.parse::<usize>().ok()?.checked_sub(1));
        Some(first?..=last?)
    };
    // An id such as `GET /pets` has a space, so only what is no id is split at spaces.
    let parts = answer.split(',').map(str::trim);
    let words =
        parts.flat_map(|part| if by_id(part).is_some() { vec![part] } else { part.split_whitespace().collect() });
    let mut chosen = Vec::new();
    for word in words {
        let found = by_id(word)
            .or_else(|| by_number(word))
            .and_then(|range| offered.get(range))
            .filter(|found| !found.is_empty());
        chosen.extend(
            found.ok_or_else(|| format!("{word} is not in the list"))?.iter().map(|one| one.operation_id.clone()),
        );
    }
    Ok(chosen)
}
