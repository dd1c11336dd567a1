//! The `zam` command.

mod cli;
mod demo;
mod logging;
mod node;
mod serve;
mod traces;

use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const EXAMPLES: &str = "\
Examples:
  zam wallet create
  zam search weather
  zam activate ZL-7K3M9QW2XH4T --request-body '{\"city\": \"Lisbon\"}'
  zam providers create-from-service https://weather.example

`zam reference` prints every command, variable and exit code.";

/// A marketplace where people and AI agents buy single API calls
#[derive(Parser)]
#[command(name = "zam", version, after_help = EXAMPLES)]
struct Zam {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: cli::Options,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Client(Box<cli::Command>),
    /// Run the marketplace
    Serve(Box<serve::Serve>),
    /// Print a script that completes commands and flags in your shell
    #[command(after_help = "Example:\n  source <(zam completions bash)")]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Print the whole manual of this command, as Markdown
    Reference,
    /// Check documents against costly schemas, for the `zam serve` that started this process
    #[command(name = node::SCHEMA_WORKER, hide = true)]
    SchemaWorker,
}

fn main() -> ExitCode {
    let Zam { command, options } = match Zam::try_parse() {
        Ok(zam) => zam,
        Err(error) => return usage_error(&error),
    };
    let outcome = match command {
        Command::Client(command) => command.run(&options),
        Command::Serve(serve) => serve.run(),
        Command::Completions { shell } => cli::print_completions(shell, Zam::command()),
        Command::Reference => cli::print_reference(Zam::command()),
        Command::SchemaWorker => return zam_schema::run_worker(),
    };
    outcome.map_or_else(|error| cli::report(&error, &options), |()| ExitCode::SUCCESS)
}

/// clap names only the flag, even when the bad value came from its variable.
fn usage_error(error: &clap::Error) -> ExitCode {
    let _closed_pipe = error.print();
    if matches!(error.kind(), ErrorKind::ValueValidation | ErrorKind::InvalidValue) {
        let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
        let long = flag.trim_start_matches('-').split(' ').next();
        let command = Zam::command();
        let mut flags = command.get_subcommands().flat_map(clap::Command::get_arguments);
        if let Some(variable) = flags.find(|flag| flag.get_long() == long).and_then(clap::Arg::get_env) {
            cli::note(format!("This setting is also read from {}.", variable.display()));
        }
    }
    ExitCode::from(u8::try_from(error.exit_code()).unwrap_or(2))
}
