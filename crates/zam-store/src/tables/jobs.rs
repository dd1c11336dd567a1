//! Durable background work: a row with a due time, which any node can lease.

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Text};
use diesel::sqlite::Sqlite;
use zam_core::{JobKind, SubjectId, Timestamp};

use crate::engine::connection::AnyConnection;
use crate::schema::jobs;
use crate::sql::bulk_write::{bulk_insert, bulk_write};
use crate::sql::prepared::prepared;
use crate::sql::rows::rows;
use crate::{BulkWrite, Db, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable)]
#[diesel(table_name = jobs)]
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

/// Which jobs of a kind to look at.
#[derive(Debug)]
pub enum Due {
    /// Those of one target.
    Of(String),
    /// Those of all but these targets that are due at or after `since`.
    Others { except: Vec<String>, since: Timestamp },
}

/// Runs `$run` on the query for these jobs, the longest due first.
macro_rules! with_due {
    ($kind:expr, $due:expr, $until:expr, |$query:ident| $run:expr) => {{
        let of_kind = jobs::table.filter(jobs::kind.eq($kind)).filter(jobs::due_at.le($until)).order(jobs::due_at);
        match $due {
            Due::Of(target) => {
                let $query = of_kind.filter(jobs::target.eq(target));
                $run
            }
            Due::Others { except, since } => {
                let $query = of_kind.filter(jobs::due_at.ge(since)).filter(jobs::target.ne_all(except));
                $run
            }
        }
    }};
}

impl Db {
    pub fn next_due(&mut self, kind: JobKind, due: &Due) -> Result<Option<Timestamp>> {
        Ok(with_due!(kind, due, Timestamp::NEVER, |query| query.select(jobs::due_at).first(&mut self.conn))
            .optional()?)
    }
}

impl Tx<'_> {
    /// The jobs that are longest due, less those that another node is taking at this moment.
    pub fn lock_due_jobs(&mut self, kind: JobKind, due: &Due, now: Timestamp, limit: usize) -> Result<Vec<Job>> {
        let limit = limit.try_into().unwrap_or(i64::MAX);
        Ok(with_due!(kind, due, now, |query| match &mut self.conn {
            AnyConnection::Postgres(conn) =>
                query.limit(limit).select(Job::as_select()).for_update().skip_locked().load(conn),
            AnyConnection::Sqlite(conn) => query.limit(limit).select(Job::as_select()).load(conn),
        })?)
    }

    pub fn renew_lease(&mut self, lease: Lease, until: Timestamp) -> Result<()> {
        let held = jobs::table.find((lease.kind, lease.subject)).filter(jobs::lease.eq(lease.token));
        diesel::update(held).set(jobs::due_at.eq(until)).execute(&mut self.conn)?;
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
                for Lease { kind, subject, token } in leases {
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
}

impl<'a> BulkWrite<'a> {
    /// Each job replaces any of the same kind and subject, and voids its lease.
    pub fn schedule_jobs(mut self, rows: &'a [Job]) -> Result<Self> {
        bulk_insert!(
            self, rows, "jobs (kind, subject, target, due_at)", "?, ?, ?, ?",
            "ON CONFLICT (subject, kind) DO UPDATE SET target = excluded.target, due_at = excluded.due_at, lease = NULL",
            |job| [Text: job.kind, Binary: job.subject, Text: &job.target, BigInt: job.due_at]
        )
    }

    // Here and in `finish_jobs` the no-op keeps PostgreSQL on the primary key. While the table is small it would as soon take an
    // index that starts with the kind, and go on reading every job of that kind for each row as the table grows.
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
}
