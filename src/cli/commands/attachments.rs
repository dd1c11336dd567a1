//! Puts local files into an order's input, in the form that a `multipart` or `binary` body takes.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use indexmap::IndexMap;
use serde_json::json;
use zam_core::limits;
use zam_wire::RawJson;

use crate::cli::failure::Exit;

/// The most that any market takes. Base64 takes four bytes for three.
const MAX_BYTES: usize = limits::LARGEST_REQUEST_BYTES / 4 * 3;

#[derive(clap::Args)]
pub struct Attachments {
    /// A local file for a property of the input, such as body.photo=cat.png. End the name with [] to add it to a list
    #[arg(long = "file", short = 'F', value_name = "NAME=PATH", value_parser = name_and_path)]
    files: Vec<(String, PathBuf)>,
}

impl Attachments {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub fn add_to(&self, input: RawJson) -> Result<RawJson> {
        self.files.iter().try_fold(input, |input, (name, path)| {
            let added = read(path).and_then(|file| insert(Some(&input), name, file));
            added.map_err(|error| Exit::Usage.error(format!("--file {name}: {error:#}")))
        })
    }
}

fn name_and_path(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, path) = text.split_once('=').ok_or("expected NAME=PATH, such as body.photo=cat.png")?;
    // curl has an @ before the path.
    Ok((name.trim().to_owned(), path.strip_prefix('@').unwrap_or(path).into()))
}

fn read(path: &Path) -> Result<RawJson> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(
        bytes.len() <= MAX_BYTES,
        "{} is too large; an input's files may take {} MiB at most",
        path.display(),
        MAX_BYTES >> 20
    );
    Ok(RawJson::of(&json!({
        "filename": path.file_name().unwrap_or_default().to_string_lossy(),
        "contentType": mime_guess::from_path(path).first_or_octet_stream().as_ref(),
        "base64": STANDARD.encode(bytes),
    }))?)
}

/// `name` has a dot between its levels, and is empty for the value itself. Other values stay byte for byte.
fn insert(parent: Option<&RawJson>, name: &str, file: RawJson) -> Result<RawJson> {
    let (key, rest) = match name {
        "" => return Ok(file),
        "[]" => {
            let list = parent.map(|list| serde_json::from_str::<Vec<RawJson>>(list.as_str())).transpose();
            return Ok(RawJson::of(
                &[list.ok().context("the input has no list there")?.unwrap_or_default(), vec![file]].concat(),
            )?);
        }
        _ => name.split_once('.').or(name.strip_suffix("[]").map(|key| (key, "[]"))).unwrap_or((name, "")),
    };
    let members = parent.map(|parent| parent.members().context("the input has no object there")).transpose()?;
    let mut members: IndexMap<_, _> = members.into_iter().flatten().collect();
    let value = insert(members.get(key), rest, file)?;
    members.insert(key.to_owned(), value);
    Ok(RawJson::of(&members)?)
}
