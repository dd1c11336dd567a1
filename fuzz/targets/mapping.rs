//! Under any contract that is accepted, no input changes the origin, or adds a header that the contract does not name.
//! The data is a JSON array of a contract and an input.
#![no_main]

use url::Url;
use zam_mapping::{Mapping, check_mapping};
use zam_wire::{RawJson, RunContract, UpstreamQuery};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok((contract, input)) = serde_json::from_slice::<(RunContract, RawJson)>(data) else { return };
    let (Ok(()), Ok(mapping)) =
        (check_mapping(&contract, &[], &[]), Mapping::new(&contract, &UpstreamQuery::default()))
    else {
        return;
    };
    let is_web = matches!(mapping.url.scheme(), "http" | "https");
    let Some(sent) = mapping.apply(&input).ok().filter(|_| is_web) else { return };
    assert_eq!(Url::parse(sent.url.as_str()).unwrap().origin(), mapping.url.origin());
    for name in sent.headers.keys().filter(|name| *name != "content-type") {
        assert!(
            contract.parameters.iter().flatten().any(|parameter| parameter.name.eq_ignore_ascii_case(name.as_str()))
        );
    }
});
