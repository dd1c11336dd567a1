//! The flags for a seller's own headers and query values, which providers and sources share.

use std::collections::BTreeMap;

use anyhow::Result;
use zam_wire::{UpstreamHeaders, UpstreamQuery};

use crate::cli::failure::Exit;
use crate::cli::input;

#[derive(clap::Args)]
pub struct CredentialFlags {
    /// 'Name: value' to send with every call, or @FILE with one on each line. Repeat it for more; together they replace all earlier ones
    #[arg(long = "header", short = 'H', value_name = "HEADER")]
    headers: Vec<String>,
    /// 'name=value' to add to the query of every call, or @FILE, as for --header
    #[arg(long = "query", value_name = "PAIR")]
    query: Vec<String>,
}

impl CredentialFlags {
    pub fn headers(&self) -> Result<Option<UpstreamHeaders>> {
        Ok(pairs("--header", &self.headers, ':', "Name: value")?.map(UpstreamHeaders))
    }

    pub fn query(&self) -> Result<Option<UpstreamQuery>> {
        Ok(pairs("--query", &self.query, '=', "name=value")?.map(UpstreamQuery))
    }
}

fn pairs(flag: &str, arguments: &[String], separator: char, form: &str) -> Result<Option<BTreeMap<String, String>>> {
    let mut pairs = BTreeMap::new();
    for argument in arguments {
        for line in input::text(flag, argument)?.lines().filter(|line| !line.trim().is_empty()) {
            let (name, value) =
                line.split_once(separator).ok_or_else(|| Exit::Usage.error(format!("{flag}: expected '{form}'")))?;
            pairs.insert(name.trim().to_owned(), value.trim().to_owned());
        }
    }
    Ok((!arguments.is_empty()).then_some(pairs))
}
