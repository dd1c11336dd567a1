//! Batches, on a real database. Only here can a test choose which commands share a commit.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::join_all;
use zam_core::{Clock, FailureCode, Millicents, OrderId, Scopes, Timestamp, Uuid, WalletId};
use zam_store::{Db, KeyLimits, NewBody, OrderFilter, OrderRow, OrderTerms, PageRange, Priority, Side, Tx, Writer};

use super::{Admission, Command, CommandResult, OrderBatch};
use crate::Rules;
use crate::metrics::Metrics;
use crate::orders::state::{self, Ending};
use crate::providers::Record;
use crate::test_store::{TestStore, insert_wallet};
use crate::upstream::Outcome;

const FUNDS: Millicents = Millicents(10_000);
const PRICE: Millicents = Millicents(10);

/// A wallet that buys from its own listing.
struct Fixture {
    database: TestStore,
    terms: OrderTerms,
    metrics: Arc<Metrics>,
}

impl Fixture {
    async fn new() -> Self {
        let database = TestStore::new().await;
        Self { terms: database.store.write(seed).await.unwrap(), database, metrics: Metrics::new() }
    }

    fn order(&self, price_millicents: Millicents) -> OrderTerms {
        OrderTerms { id: OrderId::generate(), price_millicents, ..self.terms }
    }

    /// Queues all the commands before the writer starts. None stands for one that the database refused.
    async fn commit(&self, commands: impl IntoIterator<Item = Command>) -> Vec<Option<CommandResult>> {
        let (clock, rules, metrics) = (Clock::default(), Rules::default(), Arc::clone(&self.metrics));
        let writer = Writer::new(OrderBatch { clock, rules, metrics });
        let waiting: Vec<_> = commands.into_iter().map(|command| writer.submit(command, 0, Priority::Normal)).collect();
        tokio::select! {
            results = join_all(waiting) => results.into_iter().map(Result::ok).collect(),
            () = writer.run(self.database.store.clone()) => panic!("the writer stopped"),
        }
    }

    /// Available and held.
    async fn balance(&self) -> (Millicents, Millicents) {
        let id = self.terms.buyer_id;
        let wallet = self.database.store.write(move |tx| tx.lock_wallet(id)).await.unwrap();
        (wallet.available_millicents, wallet.held_millicents)
    }
}

fn seed(tx: &mut Tx<'_>) -> crate::Result<OrderTerms> {
    let (wallet, now) = (WalletId::generate(), Timestamp::system_now());
    let (key, mut listing) = (KeyLimits::new(wallet, Scopes::all()), Record::blank(wallet, now));
    insert_wallet(tx, key, FUNDS)?;
    let seller = tx.lock_wallet(wallet)?;
    listing.save(tx, None, &seller, now)?;
    Ok(OrderTerms {
        id: OrderId::generate(),
        buyer_id: wallet,
        api_key_id: key.id,
        provider_id: listing.row.id,
        seller_id: wallet,
        price_millicents: PRICE,
        fee_millicents: Millicents::ZERO,
        created_at: now,
    })
}

fn admit(terms: OrderTerms) -> Command {
    let (input, claim_token, idempotency_key) = (NewBody::new(b"{}").unwrap(), Some(1), None);
    let new = Admission {
        terms,
        version: 1,
        has_quota: false,
        buyer_limit: None,
        max_price: None,
        idempotency_key,
        input,
        claim_token,
        agreement: None,
        metadata: None,
        call_time: Default::default(),
    };
    Command::Admit(Box::new(new))
}

fn running(terms: OrderTerms) -> OrderRow {
    OrderRow::new(terms, state::running(1, Default::default(), &Rules::default(), terms.created_at))
}

fn complete(terms: OrderTerms) -> Command {
    let ending = Ending::of_call(&running(terms), Outcome::default(), None, terms.created_at).now_or_never();
    Command::Finish(Arc::new(ending.unwrap().unwrap()))
}

fn is_open(result: &Option<CommandResult>) -> bool {
    matches!(result, Some(CommandResult::Open(_)))
}

#[tokio::test]
async fn orders_that_wait_for_the_writer_are_admitted_in_one_commit() {
    let fixture = Fixture::new().await;
    assert!(fixture.commit((0..64).map(|_| admit(fixture.order(PRICE)))).await.iter().all(is_open));
    let mut metrics = String::new();
    prometheus_client::encoding::text::encode(&mut metrics, &fixture.metrics.registry).unwrap();
    assert!(metrics.contains("zam_commit_seconds_count 1\n"), "{metrics}");
    assert_eq!(fixture.balance().await.1, Millicents(640));
}

#[tokio::test]
async fn an_order_that_the_database_refuses_fails_alone() {
    let fixture = Fixture::new().await;
    // A fee above the price breaks a CHECK constraint.
    let fee = |number| Millicents(if number == 37 { 11 } else { 0 });
    let orders = (0..64).map(|number| admit(OrderTerms { fee_millicents: fee(number), ..fixture.order(PRICE) }));
    assert!(fixture.commit(orders).await.iter().map(is_open).eq((0..64).map(|number| number != 37)));
    assert_eq!(fixture.balance().await.1, Millicents(630));
}

#[tokio::test]
async fn one_commit_ends_an_order_and_admits_another_on_the_money_that_it_earned() {
    let fixture = Fixture::new().await;
    let [first, second] = [(); 2].map(|()| fixture.order(FUNDS));
    fixture.commit([admit(first)]).await;
    let results = fixture.commit([admit(second), complete(first)]).await;
    assert!(matches!(results[..], [Some(CommandResult::Open(_)), Some(CommandResult::Finished { .. })]));
    assert_eq!(fixture.balance().await, (Millicents::ZERO, FUNDS));
}

#[tokio::test]
async fn a_completion_wins_over_the_sweeps_failures_in_its_batch_and_takes_effect_once() {
    let fixture = Fixture::new().await;
    let (terms, now) = (fixture.terms, fixture.terms.created_at);
    fixture.commit([admit(terms)]).await;
    let fail = |order: OrderRow| Command::Finish(Arc::new(Ending::failure(&order, FailureCode::Interrupted, now)));
    let seen_as_pending = OrderRow { progress: state::pending(now), ..running(terms) };
    let results = fixture.commit([fail(seen_as_pending), fail(running(terms)), complete(terms), complete(terms)]).await;
    let took_effect = results.iter().map(|result| matches!(result, Some(CommandResult::Finished { .. })));
    assert!(took_effect.eq([false, false, true, false]));
    assert_eq!(fixture.balance().await, (FUNDS, Millicents::ZERO));
}

#[tokio::test]
async fn orders_and_ledger_rows_read_the_same_before_and_after_their_indexes_are_flushed() {
    let fixture = Fixture::new().await;
    let store = &fixture.database.store;
    let flush = async || {
        if store.is_exclusive() {
            store.flush_deferred_indexes().await.unwrap()
        }
    };
    let OrderTerms { buyer_id: wallet, provider_id, api_key_id, .. } = fixture.terms;
    // Ids are made before their commits, so the unflushed ones need not be the newest.
    let ids: Vec<_> = (0..9).map(|_| OrderId::generate()).collect();
    let committed: Vec<_> = ids.iter().step_by(2).chain(ids.iter().skip(1).step_by(2)).copied().collect();
    for (number, id) in committed.iter().enumerate() {
        if number == 5 {
            flush().await;
        }
        let terms = OrderTerms { id: *id, ..fixture.terms };
        fixture.commit([admit(terms)]).await;
        fixture.commit([complete(terms)]).await;
    }

    let check = move |db: &mut Db| {
        let by_buyer = OrderFilter { buyer: Some(wallet), ..OrderFilter::default() };
        for filter in [by_buyer, OrderFilter { provider: Some(provider_id), ..OrderFilter::default() }] {
            let paged = in_pages(|range| db.orders(filter.clone(), range).unwrap(), |(row, _)| row.terms.id.0);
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
        assert_eq!(store.read(check.clone()).await.unwrap(), Millicents(90));
        flush().await;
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
