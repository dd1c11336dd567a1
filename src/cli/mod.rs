//! The commands that talk to a marketplace, and what they share: credentials, input, output and exit codes.

mod commands;
mod environment;
mod failure;
mod input;
mod keyring;
mod options;
mod reference;
mod session;
mod terminal;
mod values;

pub use self::commands::Command;
pub use self::environment::variable;
pub use self::failure::report;
pub use self::options::Options;
pub use self::reference::{print_completions, print_reference};
pub use self::terminal::note;
