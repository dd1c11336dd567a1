//! Reads text and JSON from an argument, a file or stdin, however an editor or a shell has saved it.

use std::fs::File;
use std::io::{Read, stdin};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use zam_core::limits;
use zam_wire::RawJson;

use super::failure::Exit;

/// This is enough for the largest document, even if the file is in UTF-16.
const MAX_BYTES: usize = 2 * limits::DOCUMENT_BYTES + 2;

/// Returns the argument itself, the contents of the file after `@`, or stdin for `-`.
pub fn text(flag: &str, argument: &str) -> Result<String> {
    let text = match argument.strip_prefix('@') {
        Some(path) => file(Path::new(path)),
        None if argument == "-" => read(stdin()).context("cannot read stdin"),
        None => Ok(argument.to_owned()),
    };
    text.map_err(|error| Exit::Usage.error(format!("{flag}: {error:#}")))
}

/// Reads as [`text`] does, and checks that the text is JSON without reformatting it.
pub fn json(flag: &str, argument: &str) -> Result<RawJson> {
    let text = text(flag, argument)?;
    RawJson::parse(&text).map_err(|error| {
        let (source, hint) = match argument.strip_prefix('@') {
            Some(path) => (path, String::new()),
            None if argument == "-" => ("stdin", String::new()),
            None if Path::new(argument).is_file() => ("the value", format!("To read the file, pass @{argument}.")),
            None => ("the value", r#"Put it in single quotes, as in '{"city": "Lisbon"}', or pass @FILE."#.to_owned()),
        };
        let problem = if text.trim().is_empty() { "empty".to_owned() } else { format!("not valid JSON: {error}") };
        Exit::Usage.error_with_hint(format!("{flag}: {source} is {problem}"), hint)
    })
}

pub fn optional_json(flag: &str, argument: Option<&str>) -> Result<Option<RawJson>> {
    argument.map(|argument| json(flag, argument)).transpose()
}

pub fn file(path: &Path) -> Result<String> {
    File::open(path).map_err(Into::into).and_then(read).with_context(|| format!("cannot read {}", path.display()))
}

fn read(source: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= MAX_BYTES, "it is too large; no marketplace takes more than 32 MiB");
    Ok(decode(&bytes)?.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
}

/// Without a byte-order mark, UTF-16 is recognised by the zero byte in its first character.
fn decode(bytes: &[u8]) -> Result<String> {
    let unit = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => bail!("it is binary or in UTF-32; save it as UTF-8"),
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes.to_vec()).map_err(|error| {
                let lines_before = bytes.iter().take(error.utf8_error().valid_up_to()).filter(|byte| **byte == b'\n');
                anyhow!("line {} is not UTF-8; save it as UTF-8", lines_before.count() + 1)
            });
        }
    };
    let (pairs, odd_byte) = bytes.as_chunks();
    let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
    text.ok().filter(|_| odd_byte.is_empty()).context("it is not valid UTF-16; save it as UTF-8")
}
