//! The worker process: it limits its own memory and stack, answers requests, and ends as soon as the server is gone.
//! Running out of either simply crashes it, and the server reads that as "too costly".

use std::io;
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::limits::MIB;
use crate::protocol::{Report, Request};
use crate::usage::mapped_bytes;

mod handler;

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
    let served = thread::Builder::new().spawn(move || read_requests(&requests)).and_then(|_| {
        let server = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || serve(&inbox))?;
        server.join().map_err(|_| io::Error::other("the check panicked"))?
    });
    if served.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Reads on a thread of its own, so that the end of input stops even a check that would never finish. The kernel's
/// parent-death signal would not do: it follows the thread that spawned us, and only Linux has it.
fn read_requests(requests: &SyncSender<Request>) {
    let mut input = io::stdin().lock();
    while Request::read(&mut input).is_ok_and(|request| requests.send(request).is_ok()) {}
    std::process::exit(0);
}

fn serve(inbox: &Receiver<Request>) -> io::Result<()> {
    let base_bytes = mapped_bytes().unwrap_or(ASSUMED_BASE_BYTES);
    lower_limit(Resource::Core, 0)?;
    let limited = lower_limit(Resource::As, base_bytes + MAX_HEAP_BYTES);
    // Other systems, macOS among them, may refuse this limit; the one on time still holds there.
    if cfg!(target_os = "linux") {
        limited?;
    }
    let mut output = io::stdout().lock();
    let mut handler = handler::RequestHandler::new();
    Report::Ready.write(&mut output)?;
    for request in inbox {
        handler.handle(request, &mut |report| report.write(&mut output))?;
        let needs_restart = mapped_bytes().is_some_and(|bytes| bytes > base_bytes + MAX_KEPT_BYTES);
        Report::Done { needs_restart }.write(&mut output)?;
    }
    Ok(())
}

fn lower_limit(resource: Resource, to: usize) -> io::Result<()> {
    let limit = Some(getrlimit(resource).current.unwrap_or(u64::MAX).min(to as u64));
    Ok(setrlimit(resource, Rlimit { current: limit, maximum: limit })?)
}
