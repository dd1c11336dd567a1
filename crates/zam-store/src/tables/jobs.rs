//! Durable background work: a row with a due time, which any node can lease.

use diesel::prelude::*;
use zam_core::{JobKind, SubjectId, Timestamp};

use crate::connection::AnyConnection;
use crate::dialect::{for_set, postgres, sqlite};
use crate::schema::jobs;
use crate::{Db, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = jobs, treat_none_as_default_value = false)]
pub struct Job {
    pub kind: JobKind,
    pub subject: SubjectId,
    /// Jobs with the same target share a bound on how many run at once.
    pub target: String,
    pub due_at: Timestamp,
}

/// The right to finish a job. It is void once the job is scheduled anew or leased to another.
#[derive(Debug, Clone, Copy)]
pub struct Lease {
    pub kind: JobKind,
    pub subject: SubjectId,
    pub token: i64,
}

impl Db {
    /// When the next job is due whose target is not busy.
    pub fn next_due(&mut self, kind: JobKind, busy_targets: &[String]) -> Result<Option<Timestamp>> {
        let free = jobs::table.filter(jobs::kind.eq(kind)).filter(jobs::target.ne_all(busy_targets));
        Ok(free.order(jobs::due_at).select(jobs::due_at).first(&mut self.conn).optional()?)
    }
}

impl Tx<'_> {
    /// Each job replaces any of the same kind and subject.
    pub fn schedule_jobs(&mut self, jobs: &[Job]) -> Result<()> {
        for_set!(self, schedule_jobs, jobs)
    }

    /// The jobs that are longest due, less those that another node is taking at this moment.
    pub fn lock_due_jobs(
        &mut self,
        kind: JobKind,
        now: Timestamp,
        busy_targets: &[String],
        limit: i64,
    ) -> Result<Vec<Job>> {
        Ok(match &mut self.conn {
            AnyConnection::Postgres(conn) => postgres::lock_due_jobs(conn, kind, now, busy_targets, limit),
            AnyConnection::Sqlite(conn) => sqlite::lock_due_jobs(conn, kind, now, busy_targets, limit),
        }?)
    }

    pub fn lease_jobs(&mut self, kind: JobKind, subjects: &[SubjectId], token: i64, until: Timestamp) -> Result<()> {
        let chosen = jobs::table.filter(jobs::kind.eq(kind)).filter(jobs::subject.eq_any(subjects));
        diesel::update(chosen).set((jobs::lease.eq(token), jobs::due_at.eq(until))).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn renew_lease(&mut self, lease: Lease, until: Timestamp) -> Result<()> {
        let held = jobs::table.find((lease.kind, lease.subject)).filter(jobs::lease.eq(lease.token));
        diesel::update(held).set(jobs::due_at.eq(until)).execute(&mut self.conn)?;
        Ok(())
    }

    /// Removes the job. False if the lease is void, and then its holder must store nothing.
    pub fn finish_job(&mut self, lease: Lease) -> Result<bool> {
        let held = jobs::table.find((lease.kind, lease.subject)).filter(jobs::lease.eq(lease.token));
        Ok(diesel::delete(held).execute(&mut self.conn)? == 1)
    }
}
