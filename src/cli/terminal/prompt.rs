//! Asks the user. Without a terminal it never waits, but names the flag that gives the answer.

use std::fmt::Display;
use std::io::{IsTerminal, stderr, stdin};

use anyhow::{Context, Error, Result};

use super::{error, safe, to_stderr};
use crate::cli::failure::Exit;

pub fn is_possible() -> bool {
    stdin().is_terminal() && stderr().is_terminal()
}

/// Asks until the answer parses.
pub fn required<T, E: Display>(flag: &str, question: &str, parse: impl Fn(&str) -> Result<T, E>) -> Result<T> {
    loop {
        if let Some(answer) = optional(flag, question, &parse)? {
            return Ok(answer);
        }
    }
}

/// Asks until the answer parses or is empty.
pub fn optional<T, E: Display>(flag: &str, question: &str, parse: impl Fn(&str) -> Result<T, E>) -> Result<Option<T>> {
    loop {
        let answer = read_line(flag, &format!("{question}: "))?;
        if answer.is_empty() {
            return Ok(None);
        }
        match parse(&answer) {
            Ok(answer) => return Ok(Some(answer)),
            Err(problem) => error(problem),
        }
    }
}

/// Does not show what is typed.
pub fn secret(flag: &str, question: &str) -> Result<String> {
    need_terminal(flag)?;
    rpassword::prompt_password(format!("{question} (hidden): ")).context("cannot read from the terminal")
}

pub fn confirm(question: &str) -> Result<()> {
    let answer = read_line("--yes", &format!("{} [y/N] ", safe::line(question)))?.to_ascii_lowercase();
    if matches!(answer.as_str(), "y" | "yes") { Ok(()) } else { Err(cancelled()) }
}

fn read_line(flag: &str, prompt: &str) -> Result<String> {
    need_terminal(flag)?;
    to_stderr(prompt);
    let mut answer = String::new();
    if stdin().read_line(&mut answer).context("cannot read from the terminal")? == 0 {
        to_stderr("\n");
        return Err(cancelled());
    }
    Ok(answer.trim().to_owned())
}

fn need_terminal(flag: &str) -> Result<()> {
    if is_possible() {
        Ok(())
    } else {
        Err(Exit::Usage.error(format!("There is no terminal to ask on, so pass {flag}.")))
    }
}

fn cancelled() -> Error {
    Exit::Interrupted.error("Cancelled. Nothing was changed.")
}
