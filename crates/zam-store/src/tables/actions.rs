//! The record of what the operator did, which is only ever appended to.

use diesel::prelude::*;
use zam_core::{ActionId, ActionKind, Timestamp};

use crate::schema::actions;
use crate::{Db, PageRange, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = actions, treat_none_as_default_value = false)]
pub struct ActionRow {
    pub id: ActionId,
    pub kind: ActionKind,
    pub subject: String,
    pub reason: Option<String>,
    pub created_at: Timestamp,
}

impl Db {
    pub fn actions(&mut self, range: PageRange) -> Result<Vec<ActionRow>> {
        let newest = actions::table.filter(actions::id.lt(range.before::<ActionId>())).order(actions::id.desc());
        Ok(newest.limit(range.rows).select(ActionRow::as_select()).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn record_action(
        &mut self,
        kind: ActionKind,
        subject: impl ToString,
        reason: Option<String>,
        now: Timestamp,
    ) -> Result<()> {
        let row = ActionRow { id: ActionId::generate(), kind, subject: subject.to_string(), reason, created_at: now };
        diesel::insert_into(actions::table).values(&row).execute(&mut self.conn)?;
        Ok(())
    }
}
