//! A marketplace of the test's own, with its own database. A test that moves money must end with [`App::finish`].

use std::cell::Cell;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use rustix::process::Signal;
use serde_json::{Value, json};
use tempfile::TempDir;
use zam_core::Clock;

use super::builder::{ADMIN_TOKEN, Builder};
use super::database::{self, Postgres};
use super::node::Node;
use super::{Caller, JsonExt, Mock, Seller, StubResolver, Wallet, Zam, wait_for};

const POSTGRES_EXPORT: &str = "postgres.sql";
const SQLITE_EXPORT: &str = "zam.sqlite";

/// Derefs to a caller without a key.
pub struct App {
    // Fields drop in this order: the server goes before its database.
    node: Option<Node>,
    postgres: Option<Postgres>,
    folder: TempDir,
    builder: Builder,
    anonymous: Caller,
    audit_due: Cell<bool>,
    pub admin: Caller,
}

impl Builder {
    pub async fn start(self) -> App {
        App::launch(self).await
    }
}

impl App {
    /// The real binary, with cheap proofs of work and 127.0.0.1 allowed.
    pub async fn start() -> Self {
        Self::builder().start().await
    }

    pub fn builder() -> Builder {
        Builder::new()
    }

    async fn launch(builder: Builder) -> Self {
        let anonymous = Caller::new("");
        let mut app = Self {
            node: None,
            postgres: Postgres::create_if_asked(),
            folder: TempDir::new().unwrap(),
            builder,
            admin: anonymous.with_bearer(ADMIN_TOKEN),
            anonymous,
            audit_due: Cell::new(false),
        };
        app.set("data-dir", app.data_dir().display());
        if let Some(url) = app.postgres.as_ref().map(Postgres::url) {
            app.set("database-url", url);
        }
        match (&app.builder.import_from, &app.postgres) {
            (None, _) => {}
            (Some(folder), Some(postgres)) => postgres.import(&folder.join(POSTGRES_EXPORT)),
            (Some(folder), None) => {
                std::fs::create_dir(app.data_dir()).unwrap();
                std::fs::copy(folder.join(SQLITE_EXPORT), app.sqlite_file()).unwrap();
            }
        }
        app.restart().await;
        app
    }

    /// A new wallet with no money.
    pub async fn wallet(&self) -> Wallet {
        Wallet::sign_up(&self.anonymous).await
    }

    /// A new wallet with this much in it.
    pub async fn buyer(&self, millicents: i64) -> Wallet {
        let wallet = self.wallet().await;
        self.deposit(&wallet, millicents).await;
        wallet
    }

    /// A new wallet with a published provider and a signing secret, and a mock that echoes what it has verified.
    pub async fn seller(&self) -> Seller {
        self.seller_with(json!({})).await
    }

    /// The same, with these changes to the provider's [`record`](super::record).
    pub async fn seller_with(&self, changes: Value) -> Seller {
        self.wallet().await.sell(Mock::start(), changes).await
    }

    /// A caller with a new token, whose name is its role.
    pub async fn operator(&self, role: &str) -> Caller {
        let made = self.admin.post("/v1/admin/tokens").json(json!({"name": role, "role": role})).await.created();
        self.with_bearer(&made.text("token"))
    }

    pub async fn deposit(&self, wallet: &Wallet, millicents: i64) {
        self.audit_due.set(true);
        let reference = uuid::Uuid::now_v7().to_string();
        let deposit = json!({"address": wallet.address, "amountMillicents": millicents, "reference": reference});
        self.admin.post("/v1/admin/deposits").json(deposit).await.created();
    }

    /// Asserts that the books balance, and gives the audit.
    pub async fn audit(&self) -> Value {
        let audit = self.admin.get("/v1/admin/audit").await.ok();
        audit.has(json!({"ok": true, "problems": []}));
        let sum = |names: &[&str]| names.iter().map(|name| audit[format!("{name}Millicents")].as_i64().unwrap()).sum();
        let (entered, located): (i64, i64) =
            (sum(&["deposited", "credited", "debt"]), sum(&["withdrawn", "available", "held", "fees"]));
        assert_eq!(entered, located, "{audit}");
        audit
    }

    /// Asserts that the books balance, that every hold ends, and that the server never panicked. Gives the audit.
    pub async fn finish(self) -> Value {
        self.audit_due.set(false);
        let settled = async || Some(self.audit().await).filter(|audit| audit["heldMillicents"] == 0);
        let audit = wait_for("every hold to end", settled).await;
        assert!(!self.log().contains("panicked"));
        audit
    }

    /// Changes a setting for the next start.
    pub fn set(&mut self, flag: &str, value: impl ToString) {
        self.builder.change(flag, value);
    }

    pub fn unset(&mut self, flag: &str) {
        self.builder.remove(flag);
    }

    /// SIGKILL for the binary.
    pub fn kill(&mut self) {
        self.node = None;
    }

    pub fn signal(&self, signal: Signal) {
        let Some(Node::Binary(process)) = &self.node else { panic!("only the running binary takes signals") };
        process.signal(signal);
    }

    /// SIGTERM for the binary, and a wait for its clean exit.
    pub async fn stop(&mut self) {
        self.node.take().unwrap().stop().await;
    }

    /// Kills the server if it runs, and starts it on the same data. Callers follow it to its new port.
    pub async fn restart(&mut self) {
        self.kill();
        let (node, url) = Node::start(&self.builder).await;
        self.node = Some(node);
        self.anonymous.move_to(&url);
    }

    /// Another `zam serve` with the same settings and data, not waited for.
    pub fn spawn_node(&self) -> Zam {
        self.builder.spawn()
    }

    /// None in a run on SQLite.
    pub fn postgres(&self) -> Option<&Postgres> {
        self.postgres.as_ref()
    }

    pub fn clock(&self) -> &Clock {
        &self.builder.steering().0
    }

    pub fn resolver(&self) -> &StubResolver {
        &self.builder.steering().1
    }

    pub fn data_dir(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    fn sqlite_file(&self) -> PathBuf {
        self.data_dir().join("zam.sqlite")
    }

    /// Backs the database up into this folder as it is now, open orders included, and ends the test's market.
    pub async fn export(self, folder: &Path) {
        self.audit_due.set(false);
        self.audit().await;
        match &self.postgres {
            Some(postgres) => postgres.export(&folder.join(POSTGRES_EXPORT)),
            None => {
                let (file, data) = (folder.join(SQLITE_EXPORT), self.data_dir());
                let arguments = ["admin", "backup", file.to_str().unwrap()];
                assert!(Zam::spawn(arguments, &[("ZAM_DATA_DIR", data.to_str().unwrap())]).exit().await.success());
            }
        }
    }

    pub fn empty_tables(&self) -> Vec<String> {
        self.postgres
            .as_ref()
            .map_or_else(|| database::empty_tables_on_sqlite(&self.sqlite_file()), Postgres::empty_tables)
    }

    /// The binary's log since its last start.
    pub fn log(&self) -> String {
        self.node.as_ref().map(Node::log).unwrap_or_default()
    }

    /// Changes stored rows, for a state that no request can bring about at will.
    pub fn execute_sql(&self, statement: &str) {
        match &self.postgres {
            Some(postgres) => database::execute(&postgres.url(), statement).unwrap(),
            None => database::execute_on_sqlite(&self.sqlite_file(), statement).unwrap(),
        }
    }

    /// All that a thief would get from the database, as text.
    pub fn stored_text(&self) -> String {
        if let Some(postgres) = &self.postgres {
            return postgres.dump();
        }
        let files = std::fs::read_dir(self.data_dir()).unwrap().map(|entry| std::fs::read(entry.unwrap().path()));
        String::from_utf8_lossy(&files.flatten().flatten().collect::<Vec<u8>>()).into_owned()
    }
}

impl Deref for App {
    type Target = Caller;

    fn deref(&self) -> &Caller {
        &self.anonymous
    }
}

impl Drop for App {
    fn drop(&mut self) {
        assert!(std::thread::panicking() || !self.audit_due.get(), "this test moved money: end it with app.finish()");
    }
}
