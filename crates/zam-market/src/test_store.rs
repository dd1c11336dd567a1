//! A real database for one unit test: SQLite, or PostgreSQL when `ZAM_TEST_DATABASE_URL` is set.

use diesel::{Connection, PgConnection, RunQueryDsl};
use tempfile::TempDir;
use zam_core::{Millicents, OrderId, Timestamp};
use zam_store::{KeyLimits, Location, Store, Tx, WalletRow};

use crate::auth::tokens;
use crate::ledger::{LedgerTransaction, Transfer};

pub(crate) struct TestStore {
    pub store: Store,
    /// The server's URL, and the database's name.
    postgres: Option<(String, String)>,
    _folder: TempDir,
}

impl TestStore {
    pub async fn new() -> Self {
        let (folder, name) = (tempfile::tempdir().unwrap(), format!("zam_test_{}", OrderId::generate().0.simple()));
        let server = std::env::var("ZAM_TEST_DATABASE_URL").ok().filter(|url| !url.is_empty());
        let location = server.as_ref().map_or(Location::Sqlite(folder.path().join("zam.sqlite")), |server| {
            on_server(server, format!("CREATE DATABASE {name} TEMPLATE template0"));
            let mut url: url::Url = server.parse().unwrap();
            url.set_path(&name);
            Location::Postgres(url.into())
        });
        Self { store: Store::open(location).await.unwrap(), postgres: server.map(|url| (url, name)), _folder: folder }
    }
}

impl Drop for TestStore {
    fn drop(&mut self) {
        if let Some((server, name)) = &self.postgres {
            on_server(server, format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}

fn on_server(url: &str, sql: String) {
    diesel::sql_query(sql).execute(&mut PgConnection::establish(url).unwrap()).unwrap();
}

/// Stores this key and its wallet, with a deposit.
pub(crate) fn insert_wallet(tx: &mut Tx<'_>, key: KeyLimits, amount: Millicents) -> crate::Result<()> {
    let (to, created_at) = (key.wallet_id, Timestamp::system_now());
    tx.insert_wallet(&WalletRow::new(to, format!("zw_{to}"), String::new(), created_at))?;
    tx.insert_key(&tokens::new_api_key(key, "key", created_at).0)?;
    let mut ledger = LedgerTransaction::begin(tx, &[to], &[])?.with_treasury(tx)?;
    ledger.transfer(Transfer::Deposit { to, amount }, None, created_at)?;
    Ok(ledger.save(tx)?)
}
