//! One run of a command: its marketplace, its credentials and its output format.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use zam_client::{Client, Pages};
use zam_server::{ADMIN_TOKEN_FILE, DEFAULT_DATA_DIR};

use super::environment::variable;
use super::failure::Exit;
use super::input;
use super::keyring::Keyring;
use super::options::{DEFAULT_URL, ListLimit, Options};
use super::terminal::table::{self, Field};
use super::terminal::{note, print, print_json, prompt};

pub const KEY_VARIABLE: &str = "ZAM_API_KEY";

pub struct Session<'a> {
    pub options: &'a Options,
    /// A client without a key.
    pub public: Client,
}

impl<'a> Session<'a> {
    pub fn start(options: &'a Options) -> Result<Self> {
        let url = Some(options.api_url.trim()).filter(|url| !url.is_empty()).unwrap_or(DEFAULT_URL);
        let public =
            Client::new(url).map_err(|error| Exit::Usage.error(format!("--api-url or ZAM_API_URL: {error}")))?;
        Ok(Self { options, public })
    }

    pub fn keyring(&self) -> Result<Keyring> {
        Keyring::of(self.public.base_url())
    }

    pub fn api_key(&self) -> Result<String> {
        if let Some(key) = variable(KEY_VARIABLE) {
            return Ok(key);
        }
        let saved = self.keyring()?.keys()?.into_iter().next();
        saved.map(|saved| saved.api_key).ok_or_else(|| {
            Exit::Unauthorized.error_with_hint(
                format!("No API key is saved for {}.", self.public.base_url()),
                "Run `zam wallet create` or `zam wallet login`, or set ZAM_API_KEY.",
            )
        })
    }

    /// A client with the user's key.
    pub fn user(&self) -> Result<Client> {
        Ok(self.public.with_key(&self.api_key()?))
    }

    /// A client for the catalog, which may be for members. A public one ignores the key.
    pub fn visitor(&self) -> Client {
        self.user().unwrap_or_else(|_| self.public.clone())
    }

    /// A client with the operator's token.
    pub fn operator(&self) -> Result<Client> {
        if let Some(token) = variable("ZAM_ADMIN_TOKEN") {
            return Ok(self.public.with_key(&token));
        }
        let file = PathBuf::from(variable("ZAM_DATA_DIR").unwrap_or_else(|| DEFAULT_DATA_DIR.to_owned()))
            .join(ADMIN_TOKEN_FILE);
        // The file belongs to the server on this machine, and ZAM_API_URL may name anyone's.
        if !self.public.is_local() {
            let problem = format!("{} is sent only to a server on this machine.", file.display());
            return Err(Exit::Unauthorized.error_with_hint(problem, "Set ZAM_ADMIN_TOKEN to this marketplace's token."));
        }
        let token = input::file(&file).map_err(|error| {
            Exit::Unauthorized.error_with_hint(
                format!("{error:#}"),
                "Set ZAM_ADMIN_TOKEN, or ZAM_DATA_DIR to the server's data folder.",
            )
        })?;
        Ok(self.public.with_key(&token))
    }

    /// Formats a `zam` command to suggest. It includes `--api-url` if that is needed to reach the same marketplace.
    pub fn command(&self, arguments: impl std::fmt::Display) -> String {
        let url = &self.options.api_url;
        let implied = url.is_empty() || *url == variable("ZAM_API_URL").as_deref().unwrap_or(DEFAULT_URL);
        if implied { format!("zam {arguments}") } else { format!("zam {arguments} --api-url {url}") }
    }

    /// Asks before a step that cannot be undone. Without a terminal it takes `--yes`.
    pub fn confirm(&self, question: &str) -> Result<()> {
        if self.options.yes { Ok(()) } else { prompt::confirm(question) }
    }

    /// Asks only on a terminal: scripts that were written for ZAM run these commands without `--yes`.
    pub fn confirm_on_terminal(&self, question: &str) -> Result<()> {
        if prompt::is_possible() { self.confirm(question) } else { Ok(()) }
    }

    /// Prints one record, a field on each line.
    pub fn show<T: Serialize>(&self, record: &T, fields: &[Field<T>]) -> Result<()> {
        self.print_reply(record, || table::record(record, fields))
    }

    /// Prints a reply as JSON, or else as this text, which must be safe for a terminal.
    pub fn print_reply(&self, reply: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        if self.options.json {
            print_json(&serde_json::to_string(reply).context("cannot write JSON")?)
        } else {
            print(text())
        }
    }

    /// Prints a table. `what` names its rows, in the plural.
    pub fn table<T: Serialize>(&self, what: &str, rows: &[T], columns: &[Field<T>]) -> Result<()> {
        if rows.is_empty() && !self.options.json {
            note(format!("No {what} found."));
            return Ok(());
        }
        self.print_reply(&rows, || table::rows(rows, columns))
    }

    /// Fetches a list and prints it as a table.
    pub async fn list<T>(&self, what: &str, pages: Pages<T>, list_limit: &ListLimit, columns: &[Field<T>]) -> Result<()>
    where
        T: Serialize + DeserializeOwned,
    {
        let page = pages.take(if list_limit.all { usize::MAX } else { list_limit.limit.try_into()? }).await?;
        self.table(what, &page.items, columns)?;
        if page.next_cursor.is_some() {
            note(format!("There are more {what}. Raise --limit, or pass --all."));
        }
        Ok(())
    }
}
