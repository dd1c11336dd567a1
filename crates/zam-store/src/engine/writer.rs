//! The group-commit writer: it takes all that is waiting, commits it at once, and answers each item when that is
//! durable. It does not know what the items mean.

use std::collections::{HashMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::{Notify, oneshot};

use crate::engine::pool::connection;
use crate::{Db, Error, Result, Store, Tx};

/// What each priority may put into one batch, so that neither starves the other.
const BATCH_ITEMS: usize = 512;
const BATCH_BYTES: usize = 4 << 20;
/// How many items of normal priority may wait.
const QUEUE_ITEMS: usize = 8192;
/// How long a failed batch is split in search of its bad item, before the rest fails too.
const SPLIT_TIME: Duration = Duration::from_secs(5);

/// What a batch of items does to the database.
pub trait Batch: Send + Sync + 'static {
    /// For the log.
    const NAME: &'static str;
    type Item: Send + 'static;
    type Output: Send + 'static;

    /// Gives one output for each item, in order. It may run again after a rollback, so its only lasting effect is on `tx`.
    fn apply(&self, tx: &mut Tx<'_>, items: &[Self::Item]) -> Result<Vec<Self::Output>>;

    /// Called after each commit, with its number of items and its duration.
    fn committed(&self, _items: usize, _time: Duration) {}
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Priority {
    /// Goes first and is never refused: for finishing work whose amount was bounded when it began.
    High,
    /// Refused when the queue is full.
    Normal,
}

struct Answer<T> {
    sender: oneshot::Sender<Result<T>>,
    /// Where its receiver waits.
    runtime: Handle,
}

struct Waiting<B: Batch> {
    item: B::Item,
    bytes: usize,
    answer: Answer<B::Output>,
}

struct Queues<B: Batch> {
    high: VecDeque<Waiting<B>>,
    normal: VecDeque<Waiting<B>>,
}

pub struct Writer<B: Batch> {
    batch: B,
    queues: Mutex<Queues<B>>,
    arrived: Notify,
    commits: AtomicU64,
}

impl<B: Batch> Writer<B> {
    pub fn new(batch: B) -> Arc<Self> {
        let queues = Mutex::new(Queues { high: VecDeque::new(), normal: VecDeque::new() });
        Arc::new(Self { batch, queues, arrived: Notify::new(), commits: AtomicU64::new(0) })
    }

    /// Queues the item at once. The future gives its output after the commit; dropping it cancels nothing.
    pub fn submit(
        &self,
        item: B::Item,
        bytes: usize,
        priority: Priority,
    ) -> impl Future<Output = Result<B::Output>> + use<B> {
        let (sender, answered) = oneshot::channel();
        let answer = Answer { sender, runtime: Handle::current() };
        let mut queues = self.queues.lock();
        match priority {
            Priority::High => queues.high.push_back(Waiting { item, bytes, answer }),
            Priority::Normal if queues.normal.len() < QUEUE_ITEMS => {
                queues.normal.push_back(Waiting { item, bytes, answer });
            }
            Priority::Normal => drop(answer.sender.send(Err(Error::Unavailable("the write queue is full".to_owned())))),
        }
        drop(queues);
        self.arrived.notify_one();
        async { answered.await.unwrap_or_else(|_| Err(Error::OutcomeUnknown("the writer stopped".to_owned()))) }
    }

    /// Commits batches until this future is dropped. It has a thread of its own, so that one wake-up starts a commit.
    pub async fn run(self: Arc<Self>, store: Store) {
        let (_running, dropped) = oneshot::channel::<()>();
        let work = async move {
            tokio::select! {
                biased;
                _ = dropped => {}
                () = self.serve(&store) => {}
            }
        };
        let _ended = tokio::task::spawn_blocking(|| Handle::current().block_on(work)).await;
    }

    async fn serve(&self, store: &Store) {
        loop {
            if self.depth() == 0 {
                self.arrived.notified().await;
                continue;
            }
            // The batch is taken once the connection is in hand, so that it holds all that came meanwhile.
            let lent = store.batch_connection().await;
            let (items, answers) = self.take();
            let outputs =
                lent.and_then(|mut lent| Ok(self.commit(connection(&mut lent)?, &items, Instant::now() + SPLIT_TIME)));
            deliver(answers, outputs.unwrap_or_else(|error| all_fail(&items, &error)));
            // Lets `run` see that it was dropped.
            tokio::task::yield_now().await;
        }
    }

    /// How many items wait.
    pub fn depth(&self) -> usize {
        let queues = self.queues.lock();
        queues.high.len() + queues.normal.len()
    }

    fn take(&self) -> (Vec<B::Item>, Vec<Answer<B::Output>>) {
        let Queues { high, normal } = &mut *self.queues.lock();
        let (mut items, mut answers) = (Vec::new(), Vec::new());
        for queue in [high, normal] {
            let (mut count, mut bytes) = (0, 0);
            while count < BATCH_ITEMS
                && bytes < BATCH_BYTES
                && let Some(next) = queue.pop_front()
            {
                (count, bytes) = (count + 1, bytes + next.bytes);
                items.push(next.item);
                answers.push(next.answer);
            }
        }
        (items, answers)
    }

    /// A refused statement splits the batch, so that a bad item fails alone.
    fn commit(&self, db: &mut Db, items: &[B::Item], split_until: Instant) -> Vec<Result<B::Output>> {
        let (started, commit_id) = (Instant::now(), self.commits.fetch_add(1, Relaxed));
        let _span = tracing::info_span!("commit", writer = B::NAME, commit_id, items = items.len()).entered();
        let write = || db.write(|tx| self.batch.apply(tx, items));
        // A bug that one batch meets must not end the writer.
        let written = catch_unwind(AssertUnwindSafe(write));
        let written = written.unwrap_or_else(|_| Err(Error::OutcomeUnknown("a batch was abandoned".to_owned())));
        tracing::debug!(error = written.as_ref().err().map(tracing::field::display), "a commit ended");
        match written {
            Ok(outputs) => {
                self.batch.committed(items.len(), started.elapsed());
                outputs.into_iter().map(Ok).collect()
            }
            Err(Error::Statement(_)) if items.len() > 1 && Instant::now() < split_until => {
                let (first, second) = items.split_at(items.len() / 2);
                [first, second].into_iter().flat_map(|half| self.commit(db, half, split_until)).collect()
            }
            Err(error) => all_fail(items, &error),
        }
    }
}

fn all_fail<Item, Output>(items: &[Item], error: &Error) -> Vec<Result<Output>> {
    items.iter().map(|_| Err(error.clone())).collect()
}

/// Waking another runtime is a system call, so each gets its answers from one task.
fn deliver<T: Send + 'static>(answers: Vec<Answer<T>>, outputs: Vec<Result<T>>) {
    let mut by_runtime = HashMap::new();
    for (Answer { sender, runtime }, output) in answers.into_iter().zip(outputs) {
        by_runtime.entry(runtime.id()).or_insert_with(|| (runtime, Vec::new())).1.push((sender, output));
    }
    for (runtime, answers) in by_runtime.into_values() {
        runtime.spawn(async { answers.into_iter().for_each(|(sender, output)| drop(sender.send(output))) });
    }
}
