//! The record of what operators did, which is only ever appended to.

use diesel::prelude::*;
use zam_core::{ActionId, ActionKind, Millicents, Timestamp, TokenId};

use crate::schema::actions;
use crate::{Db, PageRange, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = actions, treat_none_as_default_value = false)]
pub struct ActionRow {
    pub id: ActionId,
    pub kind: ActionKind,
    pub subject: String,
    pub reason: Option<String>,
    pub actor: String,
    pub token_id: Option<TokenId>,
    pub amount_millicents: Option<Millicents>,
    pub created_at: Timestamp,
}

impl ActionRow {
    /// An action of someone who works on the database itself, and so needs no token.
    pub fn from_command_line(kind: ActionKind, created_at: Timestamp) -> Self {
        let (id, subject, actor) = (ActionId::generate(), "database".to_owned(), "command line".to_owned());
        Self { id, kind, subject, reason: None, actor, token_id: None, amount_millicents: None, created_at }
    }

    pub fn on(self, subject: impl ToString, reason: Option<String>) -> Self {
        Self { subject: subject.to_string(), reason, ..self }
    }
}

impl Db {
    /// The newest that were made at or after `from` and before `to`.
    pub fn actions(
        &mut self,
        (from, to): (Timestamp, Timestamp),
        actor: Option<&str>,
        range: PageRange,
    ) -> Result<Vec<ActionRow>> {
        let timely = actions::table.filter(actions::created_at.ge(from)).filter(actions::created_at.lt(to));
        let mut query = timely.filter(actions::id.lt(range.before::<ActionId>())).into_boxed();
        if let Some(actor) = actor {
            query = query.filter(actions::actor.eq(actor));
        }
        Ok(query.order(actions::id.desc()).limit(range.rows).select(ActionRow::as_select()).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn record_action(&mut self, row: ActionRow) -> Result<()> {
        diesel::insert_into(actions::table).values(&row).execute(&mut self.conn)?;
        Ok(())
    }
}
