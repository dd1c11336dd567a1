//! The flags that many commands share.

pub const DEFAULT_URL: &str = "http://127.0.0.1:8080";

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command that talks to a marketplace")]
pub struct Options {
    /// The marketplace's address
    #[arg(long, global = true, env = "ZAM_API_URL", hide_env_values = true, default_value = DEFAULT_URL, value_name = "URL")]
    pub api_url: String,
    /// Print the API's own JSON: results on stdout, a refusal on stderr
    #[arg(long, global = true)]
    pub json: bool,
    /// Confirm without asking
    #[arg(long, short, global = true)]
    pub yes: bool,
}

/// How much of a list to fetch.
#[derive(clap::Args)]
pub struct ListLimit {
    /// The most rows to fetch
    #[arg(long, short = 'L', default_value_t = 50, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..))]
    pub limit: u32,
    /// Fetch every row
    #[arg(long, conflicts_with = "limit")]
    pub all: bool,
}
