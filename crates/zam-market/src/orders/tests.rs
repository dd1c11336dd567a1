//! Commits, on a real database. Only here can a test queue orders before the writer has started, see how a batch was
//! committed, or choose when lists are filed.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use diesel::{Connection, PgConnection, RunQueryDsl};
use futures_util::future::join_all;
use tempfile::TempDir;
use tokio::task::JoinHandle;
use zam_core::{Clock, Millicents, OrderId, OrderState, Scopes, Timestamp, Uuid, WalletId};
use zam_store::{
    Batch, Db, KeyLimits, Location, OrderFilter, OrderProgress, OrderTerms, PageRange, Priority, Side, Store, Tx,
    WalletRow, WalletState, Writer,
};
use zam_wire::RawJson;

use super::admission::Admission;
use super::settlement::Settlement;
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

struct Bench {
    store: Store,
    clock: Clock,
    terms: OrderTerms,
    writer: Arc<Writer<Counting>>,
    transactions: Arc<AtomicUsize>,
    /// The server's URL, and the database's name.
    postgres: Option<(String, String)>,
    _folder: TempDir,
}

fn on_server(url: &str, sql: String) {
    diesel::sql_query(sql).execute(&mut PgConnection::establish(url).unwrap()).unwrap();
}

impl Bench {
    async fn new() -> Self {
        let (folder, name) = (tempfile::tempdir().unwrap(), format!("zam_test_{}", OrderId::generate().0.simple()));
        let server = std::env::var("ZAM_TEST_DATABASE_URL").ok().filter(|url| !url.is_empty());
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
        let metrics = crate::metrics::Metrics::new();
        let clock = Clock::default();
        let steps = Steps { clock: clock.clone(), rules, metrics };
        let writer = Writer::new(Counting(steps, transactions.clone()));
        Self { store, clock, terms, writer, transactions, postgres: server.map(|url| (url, name)), _folder: folder }
    }

    fn start_writer(&self) -> JoinHandle<()> {
        tokio::spawn(self.writer.clone().run(self.store.clone()))
    }

    fn admit(&self, terms: OrderTerms) -> impl Future<Output = zam_store::Result<Ruling>> + use<> {
        let (input, claim) = (RawJson::parse("{}").unwrap(), Some(1));
        let admission =
            Admission { terms, version: 1, has_quota: false, max_price: None, idempotency_key: None, input, claim };
        self.writer.submit(Step::Admit(Box::new(admission)), 2, Priority::Normal)
    }

    fn settle(&self, terms: OrderTerms) -> impl Future<Output = zam_store::Result<Ruling>> + use<> {
        let now = terms.created_at;
        let to = OrderProgress::running(1, now, now).completed(now);
        let settlement = Arc::new(Settlement { terms, from: OrderState::Running, to, result: None });
        self.writer.submit(Step::Settle(settlement), 0, Priority::High)
    }

    /// Makes both commits of an order, and gives the transactions that they took.
    async fn complete(&self, id: OrderId) -> usize {
        let (before, terms) = (self.transactions.load(SeqCst), OrderTerms { id, ..self.terms });
        assert!(matches!(self.admit(terms).await, Ok(Ruling::Open(..))));
        assert!(matches!(self.settle(terms).await, Ok(Ruling::Settled(_))));
        self.transactions.load(SeqCst) - before
    }

    async fn balance(&self) -> WalletState {
        let id = self.terms.buyer_id;
        self.store.read(move |db| db.wallet(id)).await.unwrap().unwrap().state
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        if let Some((server, name)) = &self.postgres {
            on_server(server, format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}

/// Queues 64 orders, then starts the writer. Gives which were admitted, the transactions, and the money held.
async fn admit_together(spoil: impl Fn(usize, &mut OrderTerms)) -> (Vec<bool>, usize, Millicents) {
    let bench = Bench::new().await;
    let submit = |number| {
        let mut terms = OrderTerms { id: OrderId::generate(), ..bench.terms };
        spoil(number, &mut terms);
        bench.admit(terms)
    };
    let waiting: Vec<_> = (0..ORDERS).map(submit).collect();
    bench.start_writer();
    let admitted = join_all(waiting).await.iter().map(|ruling| matches!(ruling, Ok(Ruling::Open(..)))).collect();
    (admitted, bench.transactions.load(SeqCst), bench.balance().await.held_millicents)
}

/// A wallet with a key and a listing of its own.
fn seed(tx: &mut Tx<'_>) -> crate::Result<OrderTerms> {
    let (wallet, now) = (WalletId::generate(), Timestamp::system_now());
    let balance = WalletState::opening(wallet, Millicents(10_000));
    tx.insert_wallet(&WalletRow {
        state: balance,
        address: format!("zw_{wallet}"),
        phrase_hash: String::new(),
        created_at: now,
    })?;
    let (key, _) = tokens::new_api_key(KeyLimits::new(wallet, Scopes::all()), "key", now);
    tx.insert_key(&key)?;
    let mut listing = Record::blank(wallet, now);
    listing.save(tx, None, &balance, now)?;
    Ok(OrderTerms {
        id: OrderId::generate(),
        buyer_id: wallet,
        api_key_id: key.limits.id,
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

#[tokio::test]
async fn one_commit_ends_an_order_and_admits_another_on_the_money_that_it_earned() {
    let bench = Bench::new().await;
    bench.clock.advance(Duration::from_secs(60));
    let all = bench.balance().await.available_millicents;
    let [first, second] =
        [(); 2].map(|()| OrderTerms { id: OrderId::generate(), price_millicents: all, ..bench.terms });
    let writer = bench.start_writer();
    assert!(matches!(bench.admit(first).await, Ok(Ruling::Open(..))));
    writer.abort();
    writer.await.unwrap_err();

    let (settled, admitted) = (bench.settle(first), bench.admit(second));
    bench.start_writer();
    assert!(matches!((settled.await, admitted.await), (Ok(Ruling::Settled(_)), Ok(Ruling::Open(..)))));
    let rows = bench.store.write(move |tx| tx.order_rows(&[first.id, second.id])).await.unwrap();
    let state = |terms: OrderTerms| rows.iter().find(|row| row.terms.id == terms.id).unwrap().progress.state;
    assert_eq!([first, second].map(state), [OrderState::Completed, OrderState::Running]);
    let balance = bench.balance().await;
    assert_eq!((balance.available_millicents, balance.held_millicents), (Millicents::ZERO, all));
}

#[tokio::test]
async fn lists_read_the_same_before_and_after_filing() {
    let bench = Bench::new().await;
    bench.start_writer();
    let OrderTerms { buyer_id: wallet, provider_id, api_key_id, .. } = bench.terms;
    // Ids are made before their commits, so the unfiled ones need not be the newest.
    let ids: Vec<_> = (0..9).map(|_| OrderId::generate()).collect();
    let committed: Vec<_> = ids.iter().step_by(2).chain(ids.iter().skip(1).step_by(2)).copied().collect();
    for (number, id) in committed.iter().enumerate() {
        if number == 5 {
            bench.store.file_lists().await.unwrap();
        }
        bench.complete(*id).await;
    }

    let check = move |db: &mut Db| {
        let by_buyer = OrderFilter { buyer: Some(wallet), ..OrderFilter::default() };
        for filter in [by_buyer, OrderFilter { provider: Some(provider_id), ..OrderFilter::default() }] {
            let paged = in_pages(|range| db.orders(filter, range).unwrap(), |(row, _)| row.terms.id.0);
            assert!(paged.iter().map(|(row, _)| &row.terms.id).eq(ids.iter().rev()));
        }
        for side in [Side::Payer, Side::Payee] {
            let always = (Timestamp(0), Timestamp::NEVER);
            let paged = in_pages(|range| db.entries(wallet, side, always, range).unwrap(), |row| row.id.0);
            assert!(paged.iter().flat_map(|row| &row.order_id).eq(committed.iter().rev()));
        }
        let key = db.key_limits(&[api_key_id])?.remove(0);
        db.spent_by(&key, Timestamp(0), Uuid::nil()..Uuid::max())
    };
    for _ in 0..2 {
        assert_eq!(bench.store.read(check.clone()).await.unwrap(), Millicents(90));
        bench.store.file_lists().await.unwrap();
    }
}

fn in_pages<Row>(mut page: impl FnMut(PageRange) -> Vec<Row>, id: impl Fn(&Row) -> Uuid) -> Vec<Row> {
    let mut rows = Vec::new();
    loop {
        let next = page(PageRange { before: rows.last().map_or(Uuid::max(), &id), rows: 2 });
        if next.is_empty() {
            return rows;
        }
        rows.extend(next);
    }
}
