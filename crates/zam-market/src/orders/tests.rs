//! Group commit, on a real database. Only here can a test queue orders before the writer has started.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use diesel::{Connection, PgConnection, RunQueryDsl};
use futures_util::future::join_all;
use zam_core::{Clock, Millicents, OrderId, Scopes, Timestamp, WalletId};
use zam_store::{Balance, Batch, Grant, Lane, Location, Store, Terms, Tx, WalletRow, Writer};
use zam_wire::RawJson;

use super::admission::Admission;
use super::steps::{Ruling, Step, Steps};
use crate::providers::Record;
use crate::{Rules, tokens};

const ORDERS: usize = 64;
const PRICE: Millicents = Millicents(10);

/// Counts the transactions that the writer begins.
struct Counting(Steps, Arc<AtomicUsize>);

impl Batch for Counting {
    type Item = Step;
    type Output = Ruling;

    fn apply(&self, tx: &mut Tx<'_>, steps: &[Step]) -> zam_store::Result<Vec<Ruling>> {
        self.1.fetch_add(1, SeqCst);
        self.0.apply(tx, steps)
    }
}

/// Queues 64 orders, then starts the writer. Gives which were admitted, the transactions, and the money held.
async fn admit_together(spoil: impl Fn(usize, &mut Terms)) -> (Vec<bool>, usize, Millicents) {
    let (folder, name) = (tempfile::tempdir().unwrap(), format!("zam_test_{}", OrderId::generate().0.simple()));
    let server = std::env::var("ZAM_TEST_DATABASE_URL").ok().filter(|url| !url.is_empty());
    let on_server =
        |url: &str, sql| diesel::sql_query(sql).execute(&mut PgConnection::establish(url).unwrap()).unwrap();
    let location = server.as_ref().map_or(Location::Sqlite(folder.path().join("zam.sqlite")), |server| {
        on_server(server, format!("CREATE DATABASE {name} TEMPLATE template0"));
        let mut url: url::Url = server.parse().unwrap();
        url.set_path(&name);
        Location::Postgres(url.into())
    });
    let store = Store::open(location).await.unwrap();
    let terms = store.write(seed).await.unwrap();

    let transactions = Arc::new(AtomicUsize::new(0));
    let rules = Rules { seller_timeout: Duration::from_secs(30), ..Rules::default() };
    let writer = Writer::new(Counting(
        Steps::new(&rules, Clock::default(), crate::metrics::Metrics::new()),
        transactions.clone(),
    ));
    let submit = |number| {
        let mut terms = Terms { id: OrderId::generate(), ..terms };
        spoil(number, &mut terms);
        let input = RawJson::parse("{}").unwrap();
        let admission = Admission { terms, version: 1, max_price: None, idempotency_key: None, input, claim: Some(1) };
        writer.submit(Step::Admit(Box::new(admission)), 2, Lane::Ordinary)
    };
    let waiting: Vec<_> = (0..ORDERS).map(submit).collect();
    tokio::spawn(writer.clone().run(store.clone()));
    let admitted = join_all(waiting).await.iter().map(|ruling| matches!(ruling, Ok(Ruling::Open(..)))).collect();

    let wallet = store.read(move |db| db.wallet(terms.buyer_id)).await.unwrap().unwrap();
    if let Some(server) = server {
        on_server(&server, format!("DROP DATABASE {name} WITH (FORCE)"));
    }
    (admitted, transactions.load(SeqCst), wallet.balance.held_millicents)
}

/// A wallet with a key and a listing of its own.
fn seed(tx: &mut Tx<'_>) -> crate::Result<Terms> {
    let (wallet, now) = (WalletId::generate(), Timestamp::system_now());
    let balance = Balance::opening(wallet, Millicents(10_000));
    tx.insert_wallet(&WalletRow { balance, address: "zw_1".into(), phrase_hash: String::new(), created_at: now })?;
    let (key, _) = tokens::new_api_key(Grant::new(wallet, Scopes::all()), "key", now);
    tx.insert_key(&key)?;
    let mut listing = Record::blank(wallet, now);
    listing.save(tx, None, &balance, now)?;
    Ok(Terms {
        id: OrderId::generate(),
        buyer_id: wallet,
        api_key_id: key.grant.id,
        provider_id: listing.row.id,
        seller_id: wallet,
        price_millicents: PRICE,
        fee_millicents: Millicents::ZERO,
        created_at: now,
    })
}

#[tokio::test]
async fn orders_that_wait_for_the_writer_are_admitted_in_one_commit() {
    assert_eq!(admit_together(|_, _| {}).await, (vec![true; ORDERS], 1, Millicents(640)));
}

#[tokio::test]
async fn an_order_that_the_database_refuses_fails_alone() {
    // A fee above the price breaks a CHECK constraint.
    let (admitted, _, held) =
        admit_together(|number, terms| terms.fee_millicents.0 = if number == 37 { 11 } else { 0 }).await;
    assert_eq!(admitted, (0..ORDERS).map(|number| number != 37).collect::<Vec<_>>());
    assert_eq!(held, Millicents(630));
}
