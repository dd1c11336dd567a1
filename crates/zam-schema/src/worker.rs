//! A worker's life: limit its own memory and stack, answer requests, and end as soon as the server is gone.
//! Running out of either simply crashes it, and the server reads that as "too costly".

use std::io;
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::MIB;
use crate::wire::{Report, Request};

mod judge;

const STACK_BYTES: usize = 16 * MIB;
/// What a worker may map beyond its code and stacks.
const MAX_HEAP_BYTES: usize = 224 * MIB;
/// A worker that keeps more than this between requests is replaced.
const MAX_KEPT_BYTES: usize = 32 * MIB;
/// Stands in for the code and stacks where the system does not tell their size.
const ASSUMED_BASE_BYTES: usize = 256 * MIB;

/// The `main` of a worker process. Call it before any runtime or other thread starts.
pub fn run_worker() -> ExitCode {
    let (requests, inbox) = mpsc::sync_channel(1);
    let served = thread::Builder::new().spawn(move || listen(&requests)).and_then(|_| {
        let server = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || serve(&inbox))?;
        server.join().map_err(|_| io::Error::other("the check panicked"))?
    });
    if served.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Reads on a thread of its own, so that the end of input stops even a check that would never finish. The kernel's
/// parent-death signal would not do: it follows the thread that spawned us, and only Linux has it.
fn listen(requests: &SyncSender<Request>) {
    let mut input = io::stdin().lock();
    while Request::read(&mut input).is_ok_and(|request| requests.send(request).is_ok()) {}
    std::process::exit(0);
}

fn serve(inbox: &Receiver<Request>) -> io::Result<()> {
    let base_bytes = mapped_bytes().unwrap_or(ASSUMED_BASE_BYTES);
    lower(Resource::Core, 0)?;
    let limited = lower(Resource::As, base_bytes + MAX_HEAP_BYTES);
    // Other systems, macOS among them, may refuse this limit; the one on time still holds there.
    if cfg!(target_os = "linux") {
        limited?;
    }
    let mut output = io::stdout().lock();
    let mut judge = judge::Judge::new();
    Report::Ready.write(&mut output)?;
    for request in inbox {
        judge.answer(request, &mut |report| report.write(&mut output))?;
        let bloated = mapped_bytes().is_some_and(|bytes| bytes > base_bytes + MAX_KEPT_BYTES);
        Report::Done { bloated }.write(&mut output)?;
    }
    Ok(())
}

fn lower(resource: Resource, to: usize) -> io::Result<()> {
    let limit = Some(getrlimit(resource).current.unwrap_or(u64::MAX).min(to as u64));
    Ok(setrlimit(resource, Rlimit { current: limit, maximum: limit })?)
}

/// The size of this process's address space.
fn mapped_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmSize:"))?.trim().strip_suffix("kB")?;
    kib.trim().parse::<usize>().ok()?.checked_mul(crate::KIB)
}
