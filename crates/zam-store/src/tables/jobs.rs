//! Durable background work: a row with a due time, which any node can lease.
//!
//! Several PostgreSQL statements here compare `kind || ''`. The no-op hides the index that starts with the kind. While
//! the table is small the planner might choose that index, and its cached plan would stay slow as the table grows.

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Text};
use diesel::sqlite::Sqlite;
use zam_core::{JobKind, SubjectId, Timestamp, WalletId};

use crate::engine::connection::{AnyConnection, on_either};
use crate::schema::jobs;
use crate::sql::bulk_write::{bulk_insert, bulk_write};
use crate::sql::prepared::prepared;
use crate::sql::rows::rows;
use crate::{BulkWrite, Db, Result, Tx};

#[derive(Debug, Clone)]
pub struct Job {
    pub kind: JobKind,
    pub subject: SubjectId,
    pub wallet_id: WalletId,
    /// Names the job's queue, such as the origin that it calls. Some kinds keep their progress here.
    pub target: String,
    pub due_at: Timestamp,
}

/// One wallet's jobs of one kind for one target.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Queryable)]
pub struct JobQueue {
    pub wallet_id: WalletId,
    pub target: String,
}

/// The right to finish a job. It is void once the job is scheduled again, or leased by another node.
#[derive(Debug, Clone, Copy)]
pub struct Lease {
    pub kind: JobKind,
    pub subject: SubjectId,
    pub wallet_id: WalletId,
    pub token: i64,
}

impl Db {
    pub fn job_target(&mut self, lease: Lease) -> Result<Option<String>> {
        let job = jobs::table.filter(jobs::subject.eq(lease.subject)).filter(jobs::kind.eq(lease.kind));
        Ok(job.select(jobs::target).get_result(&mut self.conn).optional()?)
    }

    pub fn holds_lease(&mut self, lease: Lease) -> Result<bool> {
        let held = jobs::table.find((lease.kind, lease.subject)).filter(jobs::lease.eq(lease.token));
        Ok(diesel::select(diesel::dsl::exists(held)).get_result(&mut self.conn)?)
    }

    /// The earliest due time that is later than `after`.
    pub fn next_due(&mut self, kind: JobKind, after: Timestamp) -> Result<Option<Timestamp>> {
        let later = jobs::table.filter(jobs::kind.eq(kind)).filter(jobs::due_at.gt(after)).order(jobs::due_at);
        Ok(later.select(jobs::due_at).first(&mut self.conn).optional()?)
    }

    /// The queues with a job that became due between these times.
    pub fn due_queues(&mut self, kind: JobKind, since: Timestamp, until: Timestamp) -> Result<Vec<JobQueue>> {
        // The no-op hides the index by queue, which would spare a sort but has to be read whole.
        const SQL: &str = "SELECT DISTINCT COALESCE(wallet_id, wallet_id), target FROM jobs \
            WHERE kind = ? AND due_at BETWEEN ? AND ?";
        Ok(on_either!(&mut self.conn, |conn| {
            prepared!(_, (Binary, Text), SQL).bind::<Text>(kind).bind::<BigInt>(since).bind::<BigInt>(until).load(conn)
        })?)
    }
}

impl Tx<'_> {
    /// Locks up to the given number of each queue's jobs, the longest due first, and skips those that another node is
    /// leasing. Gives each job with the position of its queue in `wanted`.
    pub fn lock_due_jobs(
        &mut self,
        kind: JobKind,
        wanted: &[(JobQueue, i64)],
        now: Timestamp,
    ) -> Result<Vec<(i64, SubjectId)>> {
        const ALL: &str = "SELECT n.position, due.subject FROM ? AS n (position, wallet, target, most), LATERAL ( \
            SELECT subject FROM jobs WHERE wallet_id = n.wallet AND target = n.target AND kind || '' = ? \
            AND due_at <= ? ORDER BY due_at LIMIT n.most FOR UPDATE SKIP LOCKED) AS due";
        const ONE: &str = "SELECT ?, subject FROM jobs INDEXED BY jobs_by_queue \
            WHERE wallet_id = ? AND target = ? AND kind = ? AND due_at <= ? ORDER BY due_at LIMIT ?";
        let (numbered, mut due) = ((0_i64..).zip(wanted).collect::<Vec<_>>(), Vec::new());
        match &mut self.conn {
            AnyConnection::Postgres(conn) => {
                let rows = rows!(numbered, |(position, (queue, most))| [
                    BigInt: position, Binary: queue.wallet_id, Text: &queue.target, BigInt: most,
                ]);
                due = prepared!(Pg, (BigInt, Binary), ALL)
                    .embed(rows)
                    .bind::<Text>(kind)
                    .bind::<BigInt>(now)
                    .load(conn)?;
            }
            AnyConnection::Sqlite(conn) => {
                for (position, (queue, most)) in numbered {
                    let query = prepared!(Sqlite, (BigInt, Binary), ONE).bind::<BigInt>(position);
                    let query = query.bind::<Binary>(queue.wallet_id).bind::<Text>(&queue.target).bind::<Text>(kind);
                    due.append(&mut query.bind::<BigInt>(now).bind::<BigInt>(most).load(conn)?);
                }
            }
        }
        Ok(due)
    }

    /// Counts a failure and ends the lease. `due_at` is given the number of earlier failures in a row.
    pub fn postpone_job(&mut self, lease: Lease, due_at: impl FnOnce(i32) -> Timestamp) -> Result<()> {
        let held = jobs::table.find((lease.kind, lease.subject)).filter(jobs::lease.eq(lease.token));
        if let Some(failures) = held.select(jobs::failures).get_result::<i32>(&mut self.conn).optional()? {
            let later = (jobs::due_at.eq(due_at(failures)), jobs::failures.eq(failures.saturating_add(1)));
            diesel::update(held).set((later, jobs::lease.eq(None::<i64>))).execute(&mut self.conn)?;
        }
        Ok(())
    }

    /// Removes the jobs whose leases still hold, and gives their subjects.
    pub fn finish_jobs(&mut self, leases: &[Lease]) -> Result<Vec<SubjectId>> {
        const ALL: &str = "DELETE FROM jobs USING ? AS n (kind, subject, lease) \
            WHERE jobs.subject = n.subject AND jobs.kind || '' = n.kind AND jobs.lease = n.lease RETURNING n.subject";
        const ONE: &str = "DELETE FROM jobs WHERE kind = ? AND subject = ? AND lease = ?";
        let mut finished = Vec::new();
        match &mut self.conn {
            AnyConnection::Postgres(conn) => {
                let rows = rows!(leases, |lease| [Text: lease.kind, Binary: lease.subject, BigInt: lease.token]);
                finished = prepared!(Pg, Binary, ALL).embed(rows).load(conn)?;
            }
            AnyConnection::Sqlite(conn) => {
                for Lease { kind, subject, token, .. } in leases {
                    let delete = prepared!(Sqlite, (), ONE).bind::<Text>(kind).bind::<Binary>(subject);
                    finished.extend((delete.bind::<BigInt>(token).execute(conn)? == 1).then_some(subject));
                }
            }
        }
        Ok(finished)
    }

    /// Removes the job. False if the lease is void, and then its holder must store nothing.
    pub fn finish_job(&mut self, lease: Lease) -> Result<bool> {
        Ok(!self.finish_jobs(&[lease])?.is_empty())
    }

    /// Unlike scheduling, this leaves a job that exists as it is: running, or backing off.
    pub fn ensure_job(&mut self, Job { kind, subject, wallet_id, target, due_at }: &Job) -> Result<()> {
        let row = (
            jobs::kind.eq(kind),
            jobs::subject.eq(subject),
            jobs::wallet_id.eq(wallet_id),
            jobs::target.eq(target),
            jobs::due_at.eq(due_at),
        );
        on_either!(&mut self.conn, |conn| diesel::insert_into(jobs::table)
            .values(row)
            .on_conflict_do_nothing()
            .execute(conn))?;
        Ok(())
    }

    /// Makes a job that is waiting due no later than this.
    pub fn hasten_job(&mut self, kind: JobKind, subject: SubjectId, due_at: Timestamp) -> Result<()> {
        let waiting = jobs::table.find((kind, subject)).filter(jobs::lease.is_null()).filter(jobs::failures.eq(0));
        diesel::update(waiting.filter(jobs::due_at.gt(due_at))).set(jobs::due_at.eq(due_at)).execute(&mut self.conn)?;
        Ok(())
    }

    /// Finishes a job and schedules its next run, if any. Does nothing if the lease was lost.
    pub fn replace_job(&mut self, lease: Lease, next: Option<Job>) -> Result<()> {
        if self.finish_job(lease)? { self.bulk_write().schedule_jobs(next.as_slice())?.write() } else { Ok(()) }
    }
}

impl<'a> BulkWrite<'a> {
    /// Each job replaces any of the same kind and subject, and voids its lease.
    pub fn schedule_jobs(mut self, rows: &'a [Job]) -> Result<Self> {
        bulk_insert!(
            self, rows, "jobs (kind, subject, wallet_id, target, due_at)", "?, ?, ?, ?, ?",
            "ON CONFLICT (subject, kind) DO UPDATE \
                SET target = excluded.target, due_at = excluded.due_at, lease = NULL, failures = 0",
            |job| [Text: job.kind, Binary: job.subject, Binary: job.wallet_id, Text: &job.target, BigInt: job.due_at]
        )
    }

    /// The jobs must be locked.
    pub fn lease_jobs(mut self, rows: &'a [Lease], until: Timestamp) -> Result<Self> {
        bulk_write!(
            self,
            rows,
            "UPDATE jobs SET lease = n.lease, due_at = n.until FROM ? AS n (lease, until, subject, kind) \
                WHERE jobs.subject = n.subject AND jobs.kind || '' = n.kind",
            "UPDATE jobs SET lease = ?, due_at = ? WHERE subject = ? AND kind = ?",
            |lease| [BigInt: lease.token, BigInt: until, Binary: lease.subject, Text: lease.kind]
        )
    }

    /// Skips a job that is being finished, since waiting for it could deadlock.
    pub fn renew_leases(mut self, rows: &'a [Lease], until: Timestamp) -> Result<Self> {
        bulk_write!(
            self, rows,
            "UPDATE jobs SET due_at = n.until FROM ? AS n (until, subject, kind, lease), LATERAL ( \
                SELECT FROM jobs WHERE subject = n.subject AND kind || '' = n.kind AND lease = n.lease \
                FOR UPDATE SKIP LOCKED) AS held WHERE jobs.subject = n.subject AND jobs.kind || '' = n.kind",
            "UPDATE jobs SET due_at = ? WHERE subject = ? AND kind = ? AND lease = ?",
            |lease| [BigInt: until, Binary: lease.subject, Text: lease.kind, BigInt: lease.token]
        )
    }
}
