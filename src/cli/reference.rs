//! What is generated from the definitions of the commands: the manual, and completions for shells.

use anyhow::Result;
use clap::{Arg, Command};
use clap_complete::Shell;

use super::failure::Exit;
use super::terminal::print;

const INTRODUCTION: &str = include_str!("reference.md");

pub fn print_completions(shell: Shell, mut zam: Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut zam, "zam", &mut script);
    print(script)
}

pub fn print_reference(zam: Command) -> Result<()> {
    let mut zam = zam.disable_help_subcommand(true);
    zam.build();
    let mut page = format!("{INTRODUCTION}\n## Exit codes\n\n| Code | Meaning |\n|---|---|\n| 0 | Success. |\n");
    page.extend(Exit::MEANINGS.iter().map(|(exit, meaning)| format!("| {} | {meaning} |\n", *exit as u8)));
    page += "\n## Options of every command\n";
    page += &arguments(zam.get_arguments().filter(|argument| argument.is_global_set()));
    page += "\n## Commands\n";
    page.extend(zam.get_subcommands_mut().map(section));
    print(page)
}

fn section(command: &mut Command) -> String {
    if command.is_hide_set() {
        return String::new();
    }
    let aliases = also(command.get_all_aliases().map(str::to_owned));
    if command.has_subcommands() {
        let group = format!("\n### `zam {}`\n\n{}\n", command.get_name(), aliases.trim());
        let heading = if aliases.is_empty() { String::new() } else { group };
        return heading + &command.get_subcommands_mut().map(section).collect::<String>();
    }
    let usage = command.render_usage().to_string().replace("Usage: ", "").replace(" [OPTIONS]", "");
    let about = command.get_long_about().or(command.get_about()).map(ToString::to_string).unwrap_or_default();
    let mut section = format!("\n### `{usage}`\n\n{}.\n", about.trim_end_matches('.'));
    if !aliases.is_empty() {
        section += &format!("\n{}\n", aliases.trim());
    }
    section += &arguments(command.get_arguments().filter(|argument| !argument.is_global_set()));
    if let Some(help) = command.get_after_help() {
        let examples: String = help.to_string().lines().skip(1).map(|line| format!("{}\n", line.trim())).collect();
        section += &format!("\n```sh\n{examples}```\n");
    }
    section
}

fn also(aliases: impl Iterator<Item = String>) -> String {
    let quoted: Vec<_> = aliases.map(|alias| format!("`{alias}`")).collect();
    if quoted.is_empty() { String::new() } else { format!(" Also: {}.", quoted.join(", ")) }
}

fn arguments<'a>(arguments: impl Iterator<Item = &'a Arg>) -> String {
    let rows: String = arguments.filter(|argument| argument.get_id() != "help").map(row).collect();
    if rows.is_empty() { rows } else { format!("\n| Argument | Meaning |\n|---|---|\n{rows}") }
}

fn row(argument: &Arg) -> String {
    let short = argument.get_short().map(|letter| format!("`-{letter}`, ")).unwrap_or_default();
    let mut meaning = format!("{}.", argument.get_help().map(ToString::to_string).unwrap_or_default());
    if argument.get_action().takes_values() {
        let choices: Vec<_> =
            argument.get_possible_values().iter().map(|value| format!("`{}`", value.get_name())).collect();
        if !choices.is_empty() {
            meaning += &format!(" Values: {}.", choices.join(", "));
        }
        let defaults = argument.get_default_values().iter().filter(|value| !value.is_empty());
        meaning.extend(defaults.map(|value| format!(" Default: `{}`.", value.display())));
    }
    meaning += &also(argument.get_all_aliases().into_iter().flatten().map(|alias| format!("--{alias}")));
    meaning.extend(argument.get_env().map(|name| format!(" Variable: `{}`.", name.display())));
    format!("| {short}`{argument}` | {} |\n", meaning.replace('|', r"\|"))
}
