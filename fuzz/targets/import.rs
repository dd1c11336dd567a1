//! Any document is refused or gives listings, each of which can be written as JSON.
#![no_main]

use url::Url;
use zam_import::{Context, read_openapi, read_tools};

libfuzzer_sys::fuzz_target!(|document: &[u8]| {
    let url = Url::parse("https://api.example/openapi").unwrap();
    let tools = read_tools(document, &url);
    let api = read_openapi(document, &Context { document_url: Some(url), ..Context::default() });
    for operation in [tools, api].into_iter().flatten().flat_map(|api| api.operations) {
        if let Ok(listing) = operation.listing {
            serde_json::to_string(&listing).unwrap();
        }
    }
});
