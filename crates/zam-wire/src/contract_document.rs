//! Reads the document that a service serves at `/contract`, for the server's import and for the command line.

use serde::Deserialize;
use url::Url;
use zam_core::path_template;

use crate::{Detail, Patch, ProviderInput, RunContractInput, lenient};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Wrapped {
    provider: Option<ProviderInput>,
    listing: Option<ProviderInput>,
    /// The older generation of the document repeats the contract here.
    run_contract: Option<RunContractInput>,
}

pub struct ContractDocument {
    pub record: ProviderInput,
    /// The JSON Pointer of the record.
    pub wrapper: &'static str,
    /// The JSON Pointers of the unknown names.
    pub ignored: Vec<String>,
}

impl ContractDocument {
    pub fn read(json: &[u8]) -> Result<Self, Detail> {
        let lenient::Read { value: Wrapped { provider, listing, run_contract }, ignored } = lenient::from_json(json)?;
        let wrapped = provider.map(|record| ("/provider", record)).or(listing.map(|record| ("/listing", record)));
        let unwrapped =
            || Detail { path: String::new(), message: "wrap the record in `provider` or `listing`".to_owned() };
        let (wrapper, mut record) = wrapped.ok_or_else(unwrapped)?;
        if !matches!(record.run_contract, Patch::Set(_)) {
            record.run_contract = run_contract.into();
        }
        Ok(Self { record, wrapper, ignored })
    }
}

/// A service's base, which ends in a slash, from its URL with or without a scheme and `/contract`.
pub fn base_url(given: &str) -> Option<Url> {
    let given = given.trim();
    let url = if given.contains("://") { Url::parse(given) } else { Url::parse(&format!("https://{given}")) };
    let mut url = url.ok().filter(|url| matches!(url.scheme(), "http" | "https") && !given.starts_with('/'))?;
    let path = url.path().trim_end_matches('/');
    url.set_path(&format!("{}/", path.strip_suffix("/contract").unwrap_or(path)));
    Some(url)
}

/// Makes the record's relative URLs absolute.
pub fn resolve_urls(record: &mut ProviderInput, base: &Url) {
    let Patch::Set(contract) = &mut record.run_contract else { return };
    for field in [&mut contract.endpoint_path, &mut contract.health_endpoint] {
        if let Patch::Set(text) = field
            && let Some(absolute) = base.join(text).ok().filter(|_| !text.trim().is_empty())
        {
            *text = path_template::restore_variables(absolute.as_str(), text);
        }
    }
}
