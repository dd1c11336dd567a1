//! The server's handle on one worker process: starts it, holds it to a time limit, and kills it when dropped.
//!
//! The limit is on CPU time, so that a busy machine does not make a check look costly.

use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::finding::Fault;
use crate::limits::{KIB, MIB};
use crate::protocol::{Report, Request};
use crate::usage::{self, CLOCK_TICK};

const START_TIMEOUT: Duration = Duration::from_secs(10);
/// For sending a request, and for reading a report once it has begun to arrive.
const TRANSFER_TIMEOUT: Duration = Duration::from_secs(5);
/// A worker is starved if it has not had its CPU time after this many times as long, plus [`STARVATION_GRACE`].
const STARVATION_FACTOR: u32 = 4;
const STARVATION_GRACE: Duration = Duration::from_secs(5);
/// A failed allocation and a stack overflow end a worker with one of these signals.
const OUT_OF_MEMORY_SIGNALS: [Signal; 3] = [Signal::ABORT, Signal::SEGV, Signal::BUS];

/// How to start a process that calls [`crate::run_worker`].
#[derive(Debug, Clone)]
pub struct WorkerCommand {
    pub program: PathBuf,
    pub args: Vec<String>,
}

/// An amount of CPU time that grows with the size of a request.
#[derive(Clone, Copy)]
pub(crate) struct CpuLimit {
    pub base: Duration,
    pub per_mib: Duration,
}

impl CpuLimit {
    fn of(self, request: &Request) -> Duration {
        self.base + self.per_mib.mul_f64((request.bytes() / KIB) as f64 / (MIB / KIB) as f64)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct CpuLimits {
    /// For deciding whether the document is valid.
    pub verdict: CpuLimit,
    /// For explaining a refusal. When it runs out, the refusal stands with the findings made so far.
    pub findings: CpuLimit,
}

/// A limit on CPU time, with the two clocks as they stood when it began.
struct Timer {
    limit: Duration,
    started_at: Instant,
    cpu_at_start: Option<Duration>,
}

pub(crate) struct WorkerProcess {
    child: Child,
    /// The worker's standard input and output. It is a socket, because unlike a pipe a socket has timeouts.
    socket: BufReader<UnixStream>,
    reusable: bool,
}

impl WorkerProcess {
    pub(crate) fn start(command: &WorkerCommand) -> Result<WorkerProcess, Fault> {
        WorkerProcess::spawn(command).map_err(|error| {
            Fault::Broken(format!("the schema worker {} did not start: {error}", command.program.display()))
        })
    }

    fn spawn(command: &WorkerCommand) -> io::Result<WorkerProcess> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_write_timeout(Some(TRANSFER_TIMEOUT))?;
        let child = Command::new(&command.program)
            .args(&command.args)
            .env_clear()
            // Otherwise glibc reserves 64 MiB of the worker's limited address space for each thread.
            .env("MALLOC_ARENA_MAX", "1")
            // mimalloc would reserve 1 GiB before the limit is set, and so escape it.
            .env("MIMALLOC_ARENA_RESERVE", "0")
            .stdin(OwnedFd::from(theirs.try_clone()?))
            .stdout(OwnedFd::from(theirs))
            .stderr(Stdio::null())
            // Ctrl-C must not reach workers while the server finishes its orders.
            .process_group(0)
            .spawn()?;
        let mut worker = WorkerProcess { child, socket: BufReader::new(ours), reusable: true };
        match worker.receive(START_TIMEOUT)? {
            Some(Report::Ready) => Ok(worker),
            Some(_) => Err(ErrorKind::InvalidData.into()),
            None => Err(ErrorKind::TimedOut.into()),
        }
    }

    pub(crate) fn is_reusable(&mut self) -> bool {
        self.reusable && matches!(self.child.try_wait(), Ok(None))
    }

    pub(crate) fn run(&mut self, request: &Request, limits: CpuLimits) -> Result<(), Fault> {
        self.reusable = false;
        request
            .write(&mut BufWriter::new(self.socket.get_ref()))
            .map_err(|error| Fault::Broken(format!("the schema worker took no request: {error}")))?;
        let timer = self.start_timer(limits.verdict.of(request));
        let first = self.next_report(&timer).inspect_err(|fault| tracing::info!(%fault, "a schema check was stopped"));
        let mut verdict = verdict_of(first?);
        let timer = self.start_timer(limits.findings.of(request));
        loop {
            match self.next_report(&timer) {
                Ok(Report::Done { needs_restart }) => {
                    self.reusable = !needs_restart;
                    return verdict;
                }
                Ok(better_explained) => verdict = verdict_of(better_explained),
                Err(_) => return verdict,
            }
        }
    }

    fn start_timer(&self, limit: Duration) -> Timer {
        Timer { limit, started_at: Instant::now(), cpu_at_start: usage::cpu_time(self.child.id()) }
    }

    /// Waits for a report until the worker has used its CPU time, is starved, or dies.
    fn next_report(&mut self, timer: &Timer) -> Result<Report, Fault> {
        let mut wait = timer.limit.saturating_sub(timer.started_at.elapsed());
        loop {
            if let Some(report) = self.receive(wait.max(CLOCK_TICK)).map_err(|error| self.cause_of_death(&error))? {
                return Ok(report);
            }
            let elapsed = timer.started_at.elapsed();
            let cpu_times = usage::cpu_time(self.child.id()).zip(timer.cpu_at_start);
            // Where the system does not tell CPU time, all the elapsed time counts.
            let used = cpu_times.map_or(elapsed, |(now, at_start)| now.saturating_sub(at_start));
            let until_starved = (timer.limit * STARVATION_FACTOR + STARVATION_GRACE).saturating_sub(elapsed);
            if used >= timer.limit {
                return Err(Fault::TooCostly);
            }
            if until_starved.is_zero() {
                return Err(Fault::Busy);
            }
            wait = (timer.limit - used).min(until_starved);
        }
    }

    /// Gives `None` if no report begins to arrive within `wait`.
    fn receive(&mut self, wait: Duration) -> io::Result<Option<Report>> {
        self.socket.get_ref().set_read_timeout(Some(wait))?;
        match self.socket.fill_buf() {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => return Ok(None),
            filled => filled?,
        };
        self.socket.get_ref().set_read_timeout(Some(TRANSFER_TIMEOUT))?;
        Report::read(&mut self.socket).map(Some)
    }

    /// Blames the check only if the worker hit its own memory limit, and not if someone else killed it.
    fn cause_of_death(&mut self, error: &io::Error) -> Fault {
        // This does not change the status of a process that is already exiting.
        let _ = self.child.kill();
        match self.child.wait() {
            Ok(status) if OUT_OF_MEMORY_SIGNALS.iter().any(|signal| status.signal() == Some(signal.as_raw())) => {
                Fault::TooCostly
            }
            Ok(status) => Fault::Broken(format!("the schema worker ended with {status}")),
            Err(_) => Fault::Broken(format!("the schema worker sent no report: {error}")),
        }
    }
}

fn verdict_of(report: Report) -> Result<(), Fault> {
    match report {
        Report::Passed => Ok(()),
        Report::Refused(findings) => Err(Fault::Refused(findings)),
        Report::InvalidSchema(findings) => {
            Err(Fault::Broken(format!("the schema is invalid: {}", Fault::Refused(findings))))
        }
        Report::Ready | Report::Done { .. } => {
            Err(Fault::Broken("the schema worker sent an unexpected report".to_owned()))
        }
    }
}

impl Drop for WorkerProcess {
    fn drop(&mut self) {
        // Both fail only if the process is already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
