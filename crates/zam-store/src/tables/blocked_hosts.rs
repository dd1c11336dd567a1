//! The hosts that the operator has blocked.

use diesel::prelude::*;
use zam_core::{ActionId, Timestamp};

use crate::schema::blocked_hosts as hosts;
use crate::{Db, PageRange, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = hosts, treat_none_as_default_value = false)]
pub struct BlockedHostRow {
    /// That of the action which blocked it.
    pub id: ActionId,
    pub host: String,
    pub reason: Option<String>,
    pub created_at: Timestamp,
}

/// The number of blocked hosts and the newest one's id, which together change whenever the list does.
pub type BlocklistVersion = (i64, Option<ActionId>);

impl Db {
    pub fn blocked_hosts(&mut self, range: PageRange) -> Result<Vec<BlockedHostRow>> {
        let newest = hosts::table.filter(hosts::id.lt(range.before::<ActionId>())).order(hosts::id.desc());
        Ok(newest.limit(range.rows).select(BlockedHostRow::as_select()).load(&mut self.conn)?)
    }

    /// The row of any one of these hosts.
    pub fn blocked_among(&mut self, names: &[&str]) -> Result<Option<BlockedHostRow>> {
        let found = hosts::table.filter(hosts::host.eq_any(names)).select(BlockedHostRow::as_select());
        Ok(found.first(&mut self.conn).optional()?)
    }

    pub fn blocklist_version(&mut self) -> Result<BlocklistVersion> {
        let newest = hosts::table.order(hosts::id.desc()).select(hosts::id).first(&mut self.conn).optional()?;
        Ok((if newest.is_some() { hosts::table.count().get_result(&mut self.conn)? } else { 0 }, newest))
    }
}

impl Tx<'_> {
    pub fn insert_blocked_host(&mut self, row: &BlockedHostRow) -> Result<()> {
        diesel::insert_into(hosts::table).values(row).execute(&mut self.conn)?;
        Ok(())
    }

    /// False if it is not blocked.
    pub fn delete_blocked_host(&mut self, host: &str) -> Result<bool> {
        Ok(diesel::delete(hosts::table.filter(hosts::host.eq(host))).execute(&mut self.conn)? == 1)
    }
}
