//! The `zam` command.

mod demo;
mod serve;

use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};

/// A marketplace where people and AI agents buy single API calls
#[derive(Parser)]
#[command(name = "zam", version)]
enum Command {
    /// Run the marketplace
    Serve(Box<serve::Serve>),
    /// Check documents against costly schemas, for the `zam serve` that started this process
    #[command(name = serve::SCHEMA_WORKER, hide = true)]
    SchemaWorker,
}

fn main() -> ExitCode {
    let outcome = match Command::try_parse() {
        Ok(Command::Serve(serve)) => serve.run(),
        Ok(Command::SchemaWorker) => return zam_schema::run_worker(),
        Err(error) => return usage_error(&error),
    };
    outcome.map(|()| ExitCode::SUCCESS).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

/// clap names only the flag, even when the bad value came from its variable.
fn usage_error(error: &clap::Error) -> ExitCode {
    let _closed_pipe = error.print();
    let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let long = flag.trim_start_matches('-').split(' ').next();
    let command = Command::command();
    let mut flags = command.get_subcommands().flat_map(clap::Command::get_arguments);
    let variable = flags.find(|flag| flag.get_long() == long).and_then(clap::Arg::get_env);
    if let Some(variable) = variable.filter(|_| error.kind() == ErrorKind::ValueValidation) {
        eprintln!("This setting is also read from {}.", variable.display());
    }
    ExitCode::from(u8::try_from(error.exit_code()).unwrap_or(2))
}
