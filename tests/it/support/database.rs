//! A PostgreSQL database for one test, when `ZAM_TEST_DATABASE_URL` asks for it. SQLite needs only the data folder.

use std::io::{Write, stderr};
use std::path::Path;

use diesel::connection::SimpleConnection;
use diesel::sql_types::Text;
use diesel::{Connection, PgConnection, RunQueryDsl, SqliteConnection};
use url::Url;

pub struct Postgres {
    server_url: String,
    name: String,
}

impl Postgres {
    /// Panics if PostgreSQL is asked for and cannot be reached.
    pub fn create_if_asked() -> Option<Self> {
        let server_url = std::env::var("ZAM_TEST_DATABASE_URL").ok().filter(|url| !url.is_empty())?;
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

    /// Every row of every table, with printable bytes shown as they are.
    pub fn dump(&self) -> String {
        let connection = &mut PgConnection::establish(&self.url()).unwrap();
        diesel::sql_query("SET bytea_output = escape").execute(connection).unwrap();
        let tables = "quote_ident(tablename) FROM pg_tables WHERE schemaname = current_schema()";
        let tables = texts(connection, tables);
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

fn texts(connection: &mut PgConnection, selection: &str) -> Vec<String> {
    diesel::select(diesel::dsl::sql::<Text>(selection)).load(connection).unwrap()
}
