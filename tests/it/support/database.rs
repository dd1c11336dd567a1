//! A PostgreSQL database for one test, when `ZAM_TEST_DATABASE_URL` asks for it. SQLite needs only the data folder.

use std::io::{Write, stderr};
use std::path::{Path, PathBuf};
use std::process::Command;

use diesel::connection::SimpleConnection;
use diesel::sql_types::Text;
use diesel::{Connection, PgConnection, RunQueryDsl, SqliteConnection};
use url::Url;

use super::wait_until;

const TABLES: &str = "quote_ident(tablename) FROM pg_tables WHERE schemaname = current_schema()";

pub struct Postgres {
    server_url: String,
    name: String,
}

impl Postgres {
    /// Panics if PostgreSQL is asked for and cannot be reached.
    pub fn create_if_asked() -> Option<Self> {
        let server_url = server_url()?;
        let name = format!("zam_test_{}", uuid::Uuid::now_v7().simple());
        execute(&server_url, &format!("CREATE DATABASE {name} TEMPLATE template0"))
            .unwrap_or_else(|error| panic!("cannot make a database at ZAM_TEST_DATABASE_URL: {error}"));
        Some(Self { server_url, name })
    }

    pub fn url(&self) -> String {
        let mut url = Url::parse(&self.server_url).unwrap();
        url.set_path(&self.name);
        url.into()
    }

    /// Cuts every connection and refuses new ones, or takes them again.
    pub fn set_reachable(&self, reachable: bool) {
        let Self { server_url, name } = self;
        execute(server_url, &format!("ALTER DATABASE {name} ALLOW_CONNECTIONS {reachable}")).unwrap();
        let cut = format!("SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '{name}'");
        if !reachable {
            execute(server_url, &cut).unwrap();
        }
    }

    /// Locks every wallet, makes the change, and commits it only when a commit of `work` waits for one of them.
    pub async fn change_during<T>(&self, change: &str, work: impl IntoFuture<Output = T>) -> T {
        // A background task may wait for a wallet too, so a wait counts only once `work` has had time to begin its own.
        const WAITING: &str = "query FROM pg_stat_activity WHERE datname = current_database() \
            AND wait_event_type = 'Lock' AND query_start < now() - interval '500ms'";
        let [mut holder, mut watcher] = [(); 2].map(|()| PgConnection::establish(&self.url()).unwrap());
        holder.batch_execute(&format!("BEGIN; SELECT FROM wallets ORDER BY id FOR NO KEY UPDATE; {change}")).unwrap();
        let commit = async {
            wait_until("a commit to wait for its wallet", async || !texts(&mut watcher, WAITING).is_empty()).await;
            holder.batch_execute("COMMIT").unwrap();
        };
        tokio::join!(work.into_future(), commit).0
    }

    /// As plain SQL, without the settings and `psql` commands that differ between versions.
    pub fn export(&self, file: &Path) {
        let program = PathBuf::from(std::env::var_os("PG_BIN").unwrap_or_default()).join("pg_dump");
        let flags = ["--inserts", "--no-owner", "--no-privileges", "--encoding=UTF8"];
        let dump =
            Command::new(program).args(flags).arg(self.url()).output().expect("pg_dump on the PATH or in PG_BIN");
        assert!(dump.status.success(), "{dump:?}");
        let text = String::from_utf8(dump.stdout).unwrap();
        let is_kept = |line: &&str| !["--", "SET ", "\\", "\n"].iter().any(|start| line.starts_with(start));
        std::fs::write(file, text.split_inclusive('\n').filter(is_kept).collect::<String>()).unwrap();
    }

    pub fn import(&self, file: &Path) {
        PgConnection::establish(&self.url()).unwrap().batch_execute(&std::fs::read_to_string(file).unwrap()).unwrap();
    }

    pub fn empty_tables(&self) -> Vec<String> {
        let connection = &mut PgConnection::establish(&self.url()).unwrap();
        let tables = texts(connection, TABLES);
        tables.into_iter().filter(|table| texts(connection, &format!("'row' FROM {table}")).is_empty()).collect()
    }

    /// Every row of every table, with printable bytes shown as they are.
    pub fn dump(&self) -> String {
        let connection = &mut PgConnection::establish(&self.url()).unwrap();
        diesel::sql_query("SET bytea_output = escape").execute(connection).unwrap();
        let tables = texts(connection, TABLES);
        tables.iter().flat_map(|table| texts(connection, &format!("stored::text FROM {table} stored"))).collect()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        if let Err(error) = execute(&self.server_url, &format!("DROP DATABASE {} WITH (FORCE)", self.name)) {
            eprintln!("cannot drop {}: {error}", self.name);
        }
    }
}

/// For a test that has no meaning on SQLite. It writes past the test runner, which hides a passing test's output.
pub fn say_that_it_needs_postgres() {
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    writeln!(stderr(), "NOT RUN: {test} needs PostgreSQL; run it with scripts/with-postgres").unwrap();
}

pub fn execute(url: &str, statement: &str) -> anyhow::Result<()> {
    diesel::sql_query(statement).execute(&mut PgConnection::establish(url)?)?;
    Ok(())
}

pub fn execute_on_sqlite(file: &Path, statement: &str) -> anyhow::Result<()> {
    let mut connection = SqliteConnection::establish(&file.to_string_lossy())?;
    Ok(connection.batch_execute(&format!("PRAGMA busy_timeout = 30000; {statement}"))?)
}

pub fn empty_tables_on_sqlite(file: &Path) -> Vec<String> {
    let connection = &mut SqliteConnection::establish(&file.to_string_lossy()).unwrap();
    let mut texts =
        |selection: &str| diesel::select(diesel::dsl::sql::<Text>(selection)).load::<String>(connection).unwrap();
    // Unfiled rows come and go within a second.
    let tables =
        texts("name FROM pragma_table_list WHERE schema = 'main' AND type <> 'shadow' AND name NOT LIKE 'unfiled%'");
    tables.into_iter().filter(|table| texts(&format!("'row' FROM {table}")).is_empty()).collect()
}

/// The one that this run of the tests uses.
pub fn engine() -> &'static str {
    if server_url().is_some() { "postgres" } else { "sqlite" }
}

fn server_url() -> Option<String> {
    std::env::var("ZAM_TEST_DATABASE_URL").ok().filter(|url| !url.is_empty())
}

fn texts(connection: &mut PgConnection, selection: &str) -> Vec<String> {
    diesel::select(diesel::dsl::sql::<Text>(selection)).load(connection).unwrap()
}
