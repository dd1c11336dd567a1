//! A few worker processes behind a fair queue. Each is driven by a plain thread, so that it belongs to no runtime and
//! a caller that gives up leaves nothing half done. Thread and process start on demand and end when idle.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use quick_cache::unsync::Cache;
use tokio::sync::oneshot;
use tokio::time::timeout_at;

use crate::finding::Fault;
use crate::process::{CpuLimits, WorkerCommand, WorkerProcess};
use crate::protocol::Request;
use crate::queue::FairQueue;

const MAX_WORKERS: usize = 2;
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_BANNED_TENANTS: usize = 10_000;

struct Job {
    request: Request,
    started: oneshot::Sender<()>,
    reply: oneshot::Sender<Result<(), Fault>>,
}

struct State {
    queue: FairQueue<Job>,
    banned_until: Cache<u128, Instant>,
    threads: usize,
    closed: bool,
}

impl State {
    fn is_banned(&self, tenant: u128) -> bool {
        self.banned_until.peek(&tenant).is_some_and(|&until| Instant::now() < until)
    }
}

struct Shared {
    command: WorkerCommand,
    limits: CpuLimits,
    ban: Option<Duration>,
    state: Mutex<State>,
    wake: Condvar,
}

pub(crate) struct Pool(Arc<Shared>);

impl Pool {
    /// With a `ban`, a tenant whose job was too costly gets the same answer to all its jobs for that long, at once.
    pub(crate) fn new(command: WorkerCommand, limits: CpuLimits, ban: Option<Duration>) -> Pool {
        let banned_until = Cache::new(MAX_BANNED_TENANTS);
        let state = Mutex::new(State { queue: FairQueue::new(), banned_until, threads: 0, closed: false });
        Pool(Arc::new(Shared { command, limits, ban, state, wake: Condvar::new() }))
    }

    /// Answers [`Fault::Busy`] if the queue is full, or if no worker takes the job by `start_by`.
    pub(crate) async fn run(&self, tenant: u128, request: Request, start_by: Instant) -> Result<(), Fault> {
        let ((started, has_started), (reply, outcome)) = (oneshot::channel(), oneshot::channel());
        self.submit(tenant, Job { request, started, reply })?;
        if timeout_at(start_by.into(), has_started).await.is_err() {
            return Err(Fault::Busy);
        }
        outcome.await.map_err(|_| Fault::Broken("the schema worker's thread stopped".to_owned()))?
    }

    fn submit(&self, tenant: u128, job: Job) -> Result<(), Fault> {
        let mut state = self.0.state.lock();
        if state.is_banned(tenant) {
            return Err(Fault::TooCostly);
        }
        let bytes = job.request.bytes();
        state.queue.push(tenant, job, bytes).map_err(|_| Fault::Busy)?;
        if state.threads < state.queue.tenants().min(MAX_WORKERS) {
            let shared = Arc::clone(&self.0);
            match thread::Builder::new().name("schema-pool".to_owned()).spawn(move || shared.serve()) {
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
    fn serve(&self) {
        let mut worker = None;
        let mut served = None;
        while let Some((tenant, job)) = self.next(served) {
            served = Some(tenant);
            // Either send fails only if the caller has stopped waiting.
            if job.started.send(()).is_ok() {
                let _ = job.reply.send(self.run(&mut worker, tenant, &job.request));
            }
            worker.take_if(|worker| !worker.is_reusable());
        }
    }

    fn run(&self, slot: &mut Option<WorkerProcess>, tenant: u128, request: &Request) -> Result<(), Fault> {
        if self.state.lock().is_banned(tenant) {
            return Err(Fault::TooCostly);
        }
        // A worker that was killed while idle must not fail this request.
        slot.take_if(|worker| !worker.is_reusable());
        let worker = match slot {
            Some(worker) => worker,
            None => slot.insert(WorkerProcess::start(&self.command)?),
        };
        let outcome = worker.run(request, self.limits);
        if let (Err(Fault::TooCostly), Some(ban)) = (&outcome, self.ban) {
            self.state.lock().banned_until.insert(tenant, Instant::now() + ban);
        }
        outcome
    }

    /// Ends the turn of the tenant just served and waits for a job. `None` ends the thread.
    fn next(&self, served: Option<u128>) -> Option<(u128, Job)> {
        let mut state = self.state.lock();
        if let Some(tenant) = served {
            state.queue.finish(tenant);
        }
        let idle_until = Instant::now() + IDLE_TIMEOUT;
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
