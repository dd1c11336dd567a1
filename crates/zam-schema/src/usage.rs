//! Reads a process's use of memory and CPU from `/proc`. Each answer is `None` on a system without it.

use std::fs;
use std::time::Duration;

use crate::limits::KIB;

/// The unit of the times in `/proc`, whatever the kernel's own tick rate is.
pub(crate) const CLOCK_TICK: Duration = Duration::from_millis(10);
/// The fields between a process's name and its `utime`, which `stime` follows.
const FIELDS_BEFORE_UTIME: usize = 11;

/// The size of this process's address space.
pub(crate) fn mapped_bytes() -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmSize:"))?.trim().strip_suffix("kB")?;
    kib.trim().parse::<usize>().ok()?.checked_mul(KIB)
}

/// The CPU time that all threads of a process have used.
pub(crate) fn cpu_time(pid: u32) -> Option<Duration> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    // The name is in parentheses, and may itself hold spaces and parentheses.
    let times = stat.rsplit_once(')')?.1.split_whitespace().skip(FIELDS_BEFORE_UTIME).take(2);
    times.map(|ticks| CLOCK_TICK.checked_mul(ticks.parse().ok()?)).sum()
}
