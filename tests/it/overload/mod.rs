//! What some users do to a node must not fail or hold up the work of others.

mod jobs;
mod long_polls;
mod replies;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// These tests open more sockets than the usual soft limit of 1,024 allows.
fn allow_many_files() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }).unwrap();
}
