//! Chooses which due jobs a node takes. A target that has more due than it may run is *backed up*: it is then read by
//! its own index, and the look for all other jobs does not walk its backlog again and again.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use zam_core::{JobKind, Timestamp};
use zam_store::{Db, Due, Job, Result, Tx};

const JOBS_AT_ONCE: usize = 256;
/// A job is nearly always committed within this time of being due.
const COMMIT_DELAY: Duration = Duration::from_millis(250);
/// How often the look starts from the beginning, for those that were not.
const FULL_LOOK_EVERY: Duration = Duration::from_secs(5);

/// What a runner has learnt about the table.
#[derive(Clone, Default)]
pub(super) struct Backlog {
    targets: HashSet<String>,
    /// All jobs that were due before this have been taken, or belong to those targets.
    looked_until: Timestamp,
    full_look_at: Timestamp,
}

/// What a runner can take.
pub(super) struct Capacity {
    pub total: usize,
    pub per_target: usize,
    pub running: HashMap<String, usize>,
}

impl Capacity {
    fn left_for(&self, target: &str) -> usize {
        self.per_target.saturating_sub(self.running.get(target).copied().unwrap_or_default()).min(self.total)
    }

    fn take(&mut self, target: &str) -> bool {
        let fits = self.left_for(target) > 0;
        if fits {
            self.total -= 1;
            *self.running.entry(target.to_owned()).or_default() += 1;
        }
        fits
    }
}

impl Backlog {
    fn others(&self, now: Timestamp) -> Due {
        let is_full_look = self.targets.is_empty() || now >= self.full_look_at;
        Due::Others {
            except: self.targets.iter().cloned().collect(),
            since: if is_full_look { Timestamp(0) } else { self.looked_until },
        }
    }

    /// When there will be something to take. It only reads, so that an idle node takes no lock.
    pub fn next_due(
        &mut self,
        db: &mut Db,
        kind: JobKind,
        capacity: &Capacity,
        now: Timestamp,
    ) -> Result<Option<Timestamp>> {
        if self.targets.iter().any(|target| capacity.left_for(target) > 0) {
            return Ok(Some(now));
        }
        let next = db.next_due(kind, &self.others(now))?;
        if next.is_none_or(|due_at| due_at > now) {
            self.note_look(now);
        }
        Ok(next)
    }

    /// Locks the jobs to take.
    pub fn choose(
        &mut self,
        tx: &mut Tx<'_>,
        kind: JobKind,
        mut capacity: Capacity,
        now: Timestamp,
    ) -> Result<Vec<Job>> {
        // The others go first, so that backlogs cannot use up the node.
        let limit = capacity.total.min(JOBS_AT_ONCE);
        let mut chosen = tx.lock_due_jobs(kind, &self.others(now), now, limit)?;
        if chosen.len() < limit {
            self.note_look(now);
        }
        let backed_up = self.targets.clone();
        chosen.retain(|job| capacity.take(&job.target) || (self.targets.insert(job.target.clone()), false).1);
        for target in backed_up {
            let room = capacity.left_for(&target);
            if room > 0 {
                let own = tx.lock_due_jobs(kind, &Due::Of(target.clone()), now, room)?;
                if own.len() < room {
                    self.targets.remove(&target);
                }
                chosen.extend(own.into_iter().filter(|job| capacity.take(&job.target)));
            }
        }
        Ok(chosen)
    }

    fn note_look(&mut self, now: Timestamp) {
        self.looked_until = now - COMMIT_DELAY;
        if now >= self.full_look_at {
            self.full_look_at = now + FULL_LOOK_EVERY;
        }
    }
}
