//! A bounded queue that is fair between tenants: they take turns, and each runs one job at a time.

use std::collections::{HashMap, VecDeque};

use crate::limits::MIB;

const TENANT_LIMIT: Load = Load { jobs: 1024, bytes: 64 * MIB };
const TOTAL_LIMIT: Load = Load { jobs: 8192, bytes: 256 * MIB };
/// Once this much is waiting, the rest of the room is kept for tenants that have no job yet.
const SHARED_LIMIT: Load = Load { jobs: TOTAL_LIMIT.jobs / 2, bytes: TOTAL_LIMIT.bytes / 2 };

#[derive(Clone, Copy, Default)]
struct Load {
    jobs: usize,
    bytes: usize,
}

impl Load {
    fn has_room(self, bytes: usize, limit: Load) -> bool {
        self.jobs < limit.jobs && self.bytes + bytes <= limit.bytes
    }

    fn add(&mut self, bytes: usize) {
        self.jobs += 1;
        self.bytes += bytes;
    }

    fn remove(&mut self, bytes: usize) {
        self.jobs -= 1;
        self.bytes -= bytes;
    }
}

struct TenantQueue<T> {
    jobs: VecDeque<(T, usize)>,
    load: Load,
}

pub(crate) struct FairQueue<T> {
    /// A tenant has a queue while a job of its own waits or runs.
    tenants: HashMap<u128, TenantQueue<T>>,
    /// Tenants with a job waiting and none running.
    ready: VecDeque<u128>,
    load: Load,
}

impl<T> FairQueue<T> {
    pub(crate) fn new() -> FairQueue<T> {
        FairQueue { tenants: HashMap::new(), ready: VecDeque::new(), load: Load::default() }
    }

    /// Hands the job back if there is no room for it.
    pub(crate) fn push(&mut self, tenant: u128, job: T, bytes: usize) -> Result<(), T> {
        let has_room = match self.tenants.get(&tenant) {
            Some(queue) => queue.load.has_room(bytes, TENANT_LIMIT) && self.load.has_room(bytes, SHARED_LIMIT),
            None => self.load.has_room(bytes, TOTAL_LIMIT),
        };
        if !has_room {
            return Err(job);
        }
        let queue = self.tenants.entry(tenant).or_insert_with(|| {
            self.ready.push_back(tenant);
            TenantQueue { jobs: VecDeque::new(), load: Load::default() }
        });
        queue.jobs.push_back((job, bytes));
        queue.load.add(bytes);
        self.load.add(bytes);
        Ok(())
    }

    /// The next job. Its tenant gets no other turn until [`FairQueue::finish`].
    pub(crate) fn start(&mut self) -> Option<(u128, T)> {
        let tenant = self.ready.pop_front()?;
        let queue = self.tenants.get_mut(&tenant)?;
        let (job, bytes) = queue.jobs.pop_front()?;
        queue.load.remove(bytes);
        self.load.remove(bytes);
        Some((tenant, job))
    }

    pub(crate) fn finish(&mut self, tenant: u128) {
        if self.tenants.get(&tenant).is_some_and(|queue| !queue.jobs.is_empty()) {
            self.ready.push_back(tenant);
        } else {
            self.tenants.remove(&tenant);
        }
    }

    /// How many jobs could be running at once.
    pub(crate) fn tenants(&self) -> usize {
        self.tenants.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tenants_take_turns_and_run_one_job_each() {
        let mut queue = FairQueue::new();
        for (tenant, job) in [(1, "a1"), (1, "a2"), (2, "b1")] {
            queue.push(tenant, job, 1).unwrap();
        }
        assert_eq!([queue.start(), queue.start(), queue.start()], [Some((1, "a1")), Some((2, "b1")), None]);
        queue.push(3, "c1", 1).unwrap();
        queue.finish(1);
        assert_eq!([queue.start(), queue.start()], [Some((3, "c1")), Some((1, "a2"))]);
        [1, 2, 3].into_iter().for_each(|tenant| queue.finish(tenant));
        assert_eq!((queue.tenants(), queue.load.jobs, queue.load.bytes), (0, 0, 0));
    }

    #[test]
    fn a_tenant_is_bounded_in_jobs_and_in_bytes() {
        let mut queue = FairQueue::new();
        let mut fill = |tenant, bytes| (0..).take_while(|_| queue.push(tenant, (), bytes).is_ok()).count();
        assert_eq!(fill(1, 1), TENANT_LIMIT.jobs);
        assert_eq!(fill(2, MIB), TENANT_LIMIT.bytes / MIB);
    }

    #[test]
    fn floods_leave_room_for_a_newcomer_until_the_total_is_reached() {
        let mut queue = FairQueue::new();
        for tenant in 0..50 {
            while queue.push(tenant, (), MIB).is_ok() {}
        }
        assert!(queue.push(50, (), MIB).is_ok());
        assert!((51..1000).any(|tenant| queue.push(tenant, (), MIB).is_err()));
    }
}
