//! The group-commit writer: it takes all that is waiting, applies it in one transaction, and answers each item once
//! that is durable. It knows nothing of what the items mean.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::{Notify, oneshot};

use crate::{Db, Error, Result, Store, Tx};

/// What each lane may put into one batch, so that neither starves the other.
const LANE_ITEMS: usize = 512;
const LANE_BYTES: usize = 4 << 20;
/// How many ordinary items may wait.
const QUEUE_ITEMS: usize = 8192;
/// How long a failed batch is split in search of its bad item, before the rest fails too.
const SPLIT_TIME: Duration = Duration::from_secs(5);

/// What a batch of items does to the database.
pub trait Batch: Send + Sync + 'static {
    type Item: Send + 'static;
    type Output: Send + 'static;

    /// Gives one output for each item, in order. It may run again after a rollback, so it changes only `tx`.
    fn apply(&self, tx: &mut Tx<'_>, items: &[Self::Item]) -> Result<Vec<Self::Output>>;

    /// Hears of each commit, with its number of items and its time.
    fn committed(&self, _items: usize, _time: Duration) {}
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    /// Goes first and is never refused: for finishing work whose amount was bounded when it began.
    Reserved,
    /// Refused when the queue is full.
    Ordinary,
}

type Answer<B> = oneshot::Sender<Result<<B as Batch>::Output>>;

struct Waiting<B: Batch> {
    item: B::Item,
    bytes: usize,
    answer: Answer<B>,
}

struct Queues<B: Batch> {
    reserved: VecDeque<Waiting<B>>,
    ordinary: VecDeque<Waiting<B>>,
}

pub struct Writer<B: Batch> {
    batch: B,
    queues: Mutex<Queues<B>>,
    arrived: Notify,
}

impl<B: Batch> Writer<B> {
    pub fn new(batch: B) -> Arc<Self> {
        let queues = Mutex::new(Queues { reserved: VecDeque::new(), ordinary: VecDeque::new() });
        Arc::new(Self { batch, queues, arrived: Notify::new() })
    }

    /// Queues the item at once. The future gives its output after the commit; dropping it cancels nothing.
    pub fn submit(&self, item: B::Item, bytes: usize, lane: Lane) -> impl Future<Output = Result<B::Output>> + use<B> {
        let (answer, answered) = oneshot::channel();
        let mut queues = self.queues.lock();
        match lane {
            Lane::Reserved => queues.reserved.push_back(Waiting { item, bytes, answer }),
            Lane::Ordinary if queues.ordinary.len() < QUEUE_ITEMS => {
                queues.ordinary.push_back(Waiting { item, bytes, answer });
            }
            Lane::Ordinary => drop(answer.send(Err(Error::Unavailable("the write queue is full".to_owned())))),
        }
        drop(queues);
        self.arrived.notify_one();
        async { answered.await.unwrap_or_else(|_| Err(Error::OutcomeUnknown("the writer stopped".to_owned()))) }
    }

    /// Commits batches until this future is dropped.
    pub async fn run(self: Arc<Self>, store: Store) {
        loop {
            if self.depth() == 0 {
                self.arrived.notified().await;
                continue;
            }
            // The batch is taken once the connection is in hand, so that it holds all that came meanwhile.
            let writer = Arc::clone(&self);
            let lent = store.with_batch_connection(move |db| {
                let (items, answers) = writer.take();
                writer.commit(db, &items, &mut answers.into_iter(), Instant::now() + SPLIT_TIME);
                writer.depth() > 0
            });
            if let Err(error) = lent.await {
                self.take().1.into_iter().for_each(|answer| drop(answer.send(Err(error.clone()))));
            }
        }
    }

    /// How many items wait.
    pub fn depth(&self) -> usize {
        let queues = self.queues.lock();
        queues.reserved.len() + queues.ordinary.len()
    }

    fn take(&self) -> (Vec<B::Item>, Vec<Answer<B>>) {
        let Queues { reserved, ordinary } = &mut *self.queues.lock();
        let (mut items, mut answers) = (Vec::new(), Vec::new());
        for lane in [reserved, ordinary] {
            let (mut count, mut bytes) = (0, 0);
            while count < LANE_ITEMS
                && bytes < LANE_BYTES
                && let Some(next) = lane.pop_front()
            {
                (count, bytes) = (count + 1, bytes + next.bytes);
                items.push(next.item);
                answers.push(next.answer);
            }
        }
        (items, answers)
    }

    /// Answers the next `items.len()` of `answers`. A refused statement splits the batch, so a bad item fails alone.
    fn commit(
        &self,
        db: &mut Db,
        items: &[B::Item],
        answers: &mut std::vec::IntoIter<Answer<B>>,
        split_until: Instant,
    ) {
        let started = Instant::now();
        match db
            .write(|tx| self.batch.apply(tx, items))
            .inspect(|_| self.batch.committed(items.len(), started.elapsed()))
        {
            Ok(outputs) => outputs.into_iter().zip(answers).for_each(|(output, answer)| drop(answer.send(Ok(output)))),
            Err(Error::Statement(_)) if items.len() > 1 && Instant::now() < split_until => {
                let (first, second) = items.split_at(items.len() / 2);
                self.commit(db, first, answers, split_until);
                self.commit(db, second, answers, split_until);
            }
            Err(error) => answers.take(items.len()).for_each(|answer| drop(answer.send(Err(error.clone())))),
        }
    }
}
