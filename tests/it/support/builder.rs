//! Chooses how a test's marketplace runs: its settings, and whether the test controls its clock and resolver.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zam_core::{Clock, Timestamp};
use zam_schema::WorkerCommand;
use zam_server::Hooks;

use super::{StubResolver, Zam};

pub const ADMIN_TOKEN: &str = "admin-token-of-the-tests-0123456789abcdef";
pub const MASTER_KEY: &str = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

#[must_use]
pub struct Builder {
    settings: BTreeMap<String, String>,
    environment: Vec<(String, String)>,
    steering: Option<(Clock, StubResolver)>,
    pub(super) import_from: Option<PathBuf>,
}

impl Builder {
    pub(super) fn new() -> Self {
        Self { settings: BTreeMap::new(), environment: Vec::new(), steering: None, import_from: None }
            .set("listen", "127.0.0.1:0")
            .set("allow-networks", "127.0.0.1")
            .set("pow-bits", 4)
            .set("rate-limit", 0)
            .set("admin-token", ADMIN_TOKEN)
            .set("master-key", MASTER_KEY)
    }

    /// Sets a flag of `zam serve`, named without its dashes.
    pub fn set(mut self, flag: &str, value: impl ToString) -> Self {
        self.change(flag, value);
        self
    }

    /// Keeps an order's `resultUrl` the same after a restart on another port.
    pub fn with_public_url(self) -> Self {
        self.set("public-url", "https://market.example")
    }

    /// Leaves a setting to the product's own default.
    pub fn unset(mut self, flag: &str) -> Self {
        self.remove(flag);
        self
    }

    /// Sets an environment variable for the binary.
    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.environment.push((name.into(), value.into()));
        self
    }

    /// Runs the server in this process, so that the test controls `App::clock` and `App::resolver`.
    pub fn in_process(self) -> Self {
        Self { steering: Some(Default::default()), ..self }
    }

    /// Starts in-process on the database that `App::export` left in this folder, with the clock at that time.
    pub fn importing(self, folder: &Path, exported_at: Timestamp) -> Self {
        let builder = Self { import_from: Some(folder.to_owned()), ..self.in_process() };
        builder.steering().0.set(exported_at);
        builder
    }

    pub(super) fn change(&mut self, flag: &str, value: impl ToString) {
        self.settings.insert(flag.into(), value.to_string());
    }

    pub(super) fn remove(&mut self, flag: &str) {
        self.settings.remove(flag);
    }

    pub(super) fn spawn(&self) -> Zam {
        let environment: Vec<_> = self.environment.iter().map(|(name, value)| (&**name, &**value)).collect();
        Zam::spawn(["serve".to_owned()].into_iter().chain(self.flags()), &environment)
    }

    pub(super) fn flags(&self) -> Vec<String> {
        self.settings.iter().flat_map(|(flag, value)| [format!("--{flag}"), value.clone()]).collect()
    }

    pub(super) fn steering(&self) -> &(Clock, StubResolver) {
        self.steering.as_ref().expect("only a server in-process can be steered")
    }

    pub(super) fn hooks(&self) -> Option<Hooks> {
        let (clock, resolver) = self.steering.clone()?;
        let schema_worker =
            WorkerCommand { program: env!("CARGO_BIN_EXE_zam").into(), args: vec!["schema-worker".into()] };
        Some(Hooks { clock, resolver: Some(Arc::new(resolver)), schema_worker })
    }
}
