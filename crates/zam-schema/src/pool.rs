//! A few worker processes behind a fair queue. Each is driven by a plain thread, so that it belongs to no runtime and
//! a caller that gives up leaves nothing half done. Thread and process start on demand and end when idle.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use tokio::sync::oneshot;

use crate::child::{Child, WorkerCommand};
use crate::finding::Fault;
use crate::queue::FairQueue;
use crate::wire::Request;

const MAX_WORKERS: usize = 4;
const IDLE_TIME: Duration = Duration::from_secs(30);
/// Judged when a job's turn comes, so the answer can be later by the time of the jobs then running.
pub(crate) const MAX_WAIT: Duration = Duration::from_secs(10);

struct Job {
    request: Request,
    queued_at: Instant,
    reply: oneshot::Sender<Result<(), Fault>>,
}

struct State {
    queue: FairQueue<Job>,
    threads: usize,
    closed: bool,
}

struct Shared {
    command: WorkerCommand,
    state: Mutex<State>,
    wake: Condvar,
}

pub(crate) struct Pool(Arc<Shared>);

impl Pool {
    pub(crate) fn new(command: WorkerCommand) -> Pool {
        let state = Mutex::new(State { queue: FairQueue::new(), threads: 0, closed: false });
        Pool(Arc::new(Shared { command, state, wake: Condvar::new() }))
    }

    pub(crate) async fn run(&self, tenant: u128, request: Request) -> Result<(), Fault> {
        let (reply, outcome) = oneshot::channel();
        self.submit(tenant, Job { request, queued_at: Instant::now(), reply })?;
        outcome.await.map_err(|_| Fault::Broken("the schema worker's thread stopped".to_owned()))?
    }

    fn submit(&self, tenant: u128, job: Job) -> Result<(), Fault> {
        let mut state = self.0.state.lock();
        let bytes = job.request.bytes();
        state.queue.push(tenant, job, bytes).map_err(|_| Fault::Busy)?;
        if state.threads < state.queue.tenants().min(MAX_WORKERS) {
            let shared = Arc::clone(&self.0);
            match thread::Builder::new().name("schema-pool".to_owned()).spawn(move || shared.drive()) {
                Ok(_) => state.threads += 1,
                // The job stays queued, and a later thread skips it because nobody waits for it.
                Err(error) if state.threads == 0 => return Err(Fault::Broken(format!("no thread started: {error}"))),
                Err(_) => {}
            }
        }
        self.0.wake.notify_one();
        Ok(())
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.0.state.lock().closed = true;
        self.0.wake.notify_all();
    }
}

impl Shared {
    fn drive(&self) {
        let mut child = None;
        let mut served = None;
        while let Some((tenant, job)) = self.next(served) {
            served = Some(tenant);
            let outcome = if job.reply.is_closed() || job.queued_at.elapsed() > MAX_WAIT {
                Err(Fault::Busy)
            } else {
                self.run(&mut child, &job.request)
            };
            // The caller may have gone.
            let _ = job.reply.send(outcome);
            child.take_if(|child| !child.is_reusable());
        }
    }

    fn run(&self, slot: &mut Option<Child>, request: &Request) -> Result<(), Fault> {
        // One that was killed while idle must not be blamed on this request.
        slot.take_if(|child| !child.is_reusable());
        let child = match slot {
            Some(child) => child,
            None => slot.insert(Child::start(&self.command)?),
        };
        child.run(request)
    }

    /// Ends the turn of the tenant just served and waits for a job. `None` ends the thread.
    fn next(&self, served: Option<u128>) -> Option<(u128, Job)> {
        let mut state = self.state.lock();
        if let Some(tenant) = served {
            state.queue.finish(tenant);
        }
        let idle_until = Instant::now() + IDLE_TIME;
        while !state.closed {
            if let Some(turn) = state.queue.start() {
                return Some(turn);
            }
            if Instant::now() >= idle_until {
                break;
            }
            self.wake.wait_until(&mut state, idle_until);
        }
        state.threads -= 1;
        None
    }
}
