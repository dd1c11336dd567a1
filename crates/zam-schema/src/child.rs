//! The server's handle on one worker process: starts it bare, holds it to a deadline, and kills it when dropped.

use std::io::{self, BufReader, BufWriter};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::MIB;
use crate::finding::Fault;
use crate::wire::{Report, Request};

const START_TIME: Duration = Duration::from_secs(10);
const SEND_TIME: Duration = Duration::from_secs(5);
const VERDICT_TIME: Duration = Duration::from_secs(3);
const VERDICT_TIME_PER_MIB: Duration = Duration::from_secs(1);
/// For explaining a verdict, once it is known.
const FINDINGS_TIME: Duration = Duration::from_secs(2);

/// How to start a process that calls [`crate::run_worker`].
#[derive(Debug, Clone)]
pub struct WorkerCommand {
    pub program: PathBuf,
    pub args: Vec<String>,
}

pub(crate) struct Child {
    process: std::process::Child,
    /// The worker's standard input and output. A socket, because unlike a pipe it has timeouts.
    socket: BufReader<UnixStream>,
    reusable: bool,
}

impl Child {
    pub(crate) fn start(command: &WorkerCommand) -> Result<Child, Fault> {
        Child::spawn(command).map_err(|error| {
            Fault::Broken(format!("the schema worker {} did not start: {error}", command.program.display()))
        })
    }

    fn spawn(command: &WorkerCommand) -> io::Result<Child> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_write_timeout(Some(SEND_TIME))?;
        let process = Command::new(&command.program)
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
        let mut child = Child { process, socket: BufReader::new(ours), reusable: true };
        match child.receive(Instant::now() + START_TIME)? {
            Report::Ready => Ok(child),
            _ => Err(io::ErrorKind::InvalidData.into()),
        }
    }

    pub(crate) fn is_reusable(&mut self) -> bool {
        self.reusable && matches!(self.process.try_wait(), Ok(None))
    }

    pub(crate) fn run(&mut self, request: &Request) -> Result<(), Fault> {
        self.reusable = false;
        request
            .write(&mut BufWriter::new(self.socket.get_ref()))
            .map_err(|error| Fault::Broken(format!("the schema worker took no request: {error}")))?;
        let size_mib = u32::try_from(request.bytes().saturating_add(MIB / 2) / MIB).unwrap_or(0);
        let mut deadline = Instant::now() + VERDICT_TIME + VERDICT_TIME_PER_MIB * size_mib;
        let mut outcome = Err(Fault::TooCostly);
        loop {
            let had_verdict = !matches!(outcome, Err(Fault::TooCostly));
            outcome = match self.receive(deadline) {
                Ok(Report::Passed) => Ok(()),
                Ok(Report::Refused(findings)) => Err(Fault::Refused(findings)),
                Ok(Report::Unusable(findings)) => {
                    Err(Fault::Broken(format!("the schema is invalid: {}", Fault::Refused(findings))))
                }
                Ok(Report::Done { bloated }) => {
                    self.reusable = !bloated;
                    return outcome;
                }
                Ok(Report::Ready) => return Err(Fault::Broken("the schema worker spoke out of turn".to_owned())),
                Err(error) => {
                    tracing::info!(cause = %error.kind(), had_verdict, "a schema worker crashed or ran out of time");
                    return outcome;
                }
            };
            if !had_verdict {
                deadline = Instant::now() + FINDINGS_TIME;
            }
        }
    }

    fn receive(&mut self, deadline: Instant) -> io::Result<Report> {
        // Zero is not a valid timeout, and a report that has already arrived should count.
        let left = deadline.saturating_duration_since(Instant::now()).max(Duration::from_millis(1));
        self.socket.get_ref().set_read_timeout(Some(left))?;
        Report::read(&mut self.socket)
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // Both fail only if the process is already gone.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
