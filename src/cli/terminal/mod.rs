//! Writes to the user: results on stdout, and all else on stderr.

pub mod progress;
pub mod prompt;
pub mod safe;
pub mod table;

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};

/// Writes these bytes as they are. A closed pipe, as after `head`, is not an error.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = stdout().lock();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to stdout"),
    }
}

/// Indents valid JSON for a terminal, and leaves its layout alone for a program.
pub fn print_json(json: &str) -> Result<()> {
    let json = if stdout().is_terminal() { safe::json(&safe::indented(json)) } else { safe::json(json) };
    print(format!("{}\n", json.trim_end()))
}

pub fn note(message: impl Display) {
    to_stderr(&format!("{}\n", safe::text(&message.to_string())));
}

pub fn warn(message: impl Display) {
    labelled(AnsiColor::Yellow, "warning:", &message.to_string());
}

pub fn error(message: impl Display) {
    labelled(AnsiColor::Red, "error:", &message.to_string());
}

fn labelled(colour: AnsiColor, label: &str, message: &str) {
    let style = style_for(&stderr(), colour.on_default().bold());
    to_stderr(&format!("{style}{label}{style:#} {}\n", safe::text(message)));
}

/// The text must be safe for a terminal.
pub fn to_stderr(text: &str) {
    let _unreportable_error = stderr().write_all(text.as_bytes());
}

/// Returns the plain style for a pipe, or if `NO_COLOR` is set.
fn style_for(stream: &impl RawStream, style: Style) -> Style {
    if AutoStream::choice(stream) == ColorChoice::Never { Style::new() } else { style }
}
