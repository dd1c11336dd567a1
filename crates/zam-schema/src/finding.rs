//! What a check answers. Findings are short and free of NUL, so they can be sent, logged and stored as text.

use std::fmt::{self, Display, Write};

use serde::{Deserialize, Serialize};

pub(crate) const MAX_FINDINGS: usize = 20;
pub(crate) const MAX_MESSAGE_BYTES: usize = 400;
pub(crate) const MAX_PATH_BYTES: usize = 512;

/// One thing to change.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// A JSON Pointer to the value or, where that would be very long, to its nearest ancestor that fits.
    pub path: String,
    pub message: String,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// The document or schema is not valid. There is at least one finding.
    #[error("{}", .0.iter().map(Finding::to_string).collect::<Vec<_>>().join("; "))]
    Refused(Vec<Finding>),
    /// The check used up its own CPU time or memory.
    #[error("the check needs more time or memory than is allowed")]
    TooCostly,
    /// The queue was full, the check waited too long in it, or the machine gave the worker too little CPU time.
    #[error("too many checks are waiting")]
    Busy,
    /// The worker did not start, was killed or failed, or the schema is one that `vet` refuses. The text is for the
    /// operator.
    #[error("the check could not be run: {0}")]
    Broken(String),
}

impl Finding {
    pub(crate) fn new(path: &str, message: impl Display) -> Finding {
        let mut path = path.replace('\0', "\u{fffd}");
        if path.len() > MAX_PATH_BYTES {
            path.truncate(path.bytes().take(MAX_PATH_BYTES + 1).rposition(|byte| byte == b'/').unwrap_or(0));
        }
        Finding { path, message: clip(message, MAX_MESSAGE_BYTES) }
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.path.is_empty() { f.write_str(&self.message) } else { write!(f, "{}: {}", self.path, self.message) }
    }
}

impl From<Finding> for Fault {
    fn from(finding: Finding) -> Fault {
        Fault::Refused(vec![finding])
    }
}

/// The JSON Pointer to the member `key` of the object at `parent`.
pub(crate) fn member_path(parent: &str, key: &str) -> String {
    format!("{parent}/{}", key.replace('~', "~0").replace('/', "~1"))
}

/// Renders at most `max_bytes` of `text`, and stops formatting there.
pub(crate) fn clip(text: impl Display, max_bytes: usize) -> String {
    const ELLIPSIS: char = '…';
    let mut out = Clipped { text: String::new(), max_bytes: max_bytes.saturating_sub(ELLIPSIS.len_utf8()) };
    if write!(out, "{text}").is_err() {
        out.text.push(ELLIPSIS);
    }
    out.text
}

struct Clipped {
    text: String,
    max_bytes: usize,
}

impl Write for Clipped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }) {
            if self.text.len() + c.len_utf8() > self.max_bytes {
                return Err(fmt::Error);
            }
            self.text.push(c);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_path_gives_way_to_its_ancestor_and_a_long_message_is_cut() {
        let finding = Finding::new(&format!("/a/b/{}/c", "é".repeat(1000)), "é".repeat(1000));
        assert_eq!(finding.path, "/a/b");
        assert!(finding.message.len() <= MAX_MESSAGE_BYTES && finding.message.ends_with('…'));
    }

    #[test]
    fn a_finding_holds_no_nul() {
        assert!(!Finding::new("/a\0", "b\0").to_string().contains('\0'));
    }
}
