//! Invites, with which people sign up when sign-up is not open.

use zam_core::{ActionKind, InviteId, Millicents, limits};
use zam_store::{ActionRow, InviteRow, Tx};
use zam_wire::{Invite, InviteInput, NewInvite, Page, PageQuery};

use crate::auth::tokens;
use crate::may::{Administer, Read};
use crate::{Error, Market, Operator, Result, fields, paging};

impl Market {
    pub async fn create_invite(&self, operator: &Operator<Administer>, input: InviteInput) -> Result<NewInvite> {
        if input.uses == Some(0) {
            return Err(Error::invalid("/uses", "expected at least 1"));
        }
        if input.credit_millicents.is_some_and(|credit| !(Millicents::ZERO..=limits::ALL_MONEY).contains(&credit)) {
            return Err(Error::invalid("/creditMillicents", "expected 0 or more, and under 2^53"));
        }
        let (code, now) = (tokens::generate("zin_"), self.clock.now());
        let row = InviteRow {
            id: InviteId::generate(),
            code_hash: tokens::hash(&code).to_vec(),
            label: fields::line("/label", input.label)?,
            uses: input.uses.unwrap_or(1).into(),
            used: 0,
            credit_millicents: input.credit_millicents,
            expires_at: fields::expiry(input.expires_at, now)?,
            created_at: now,
        };
        let action = operator.action(ActionKind::CreateInvite, now).on(row.id, row.label.clone());
        let commit = move |tx: &mut Tx<'_>| {
            tx.insert_invite(&row)?;
            tx.record_action(ActionRow { amount_millicents: row.credit_millicents, ..action })?;
            Ok(NewInvite { invite: view(row), code })
        };
        self.store.write(commit).await
    }

    pub async fn invites(&self, _: &Operator<Read>, page: PageQuery) -> Result<Page<Invite>> {
        let range = paging::range(&page)?;
        paging::page(self.store.read(move |db| db.invites(range)).await?, range, |row| row.id.0)
            .try_map(|row| Ok(view(row)))
    }

    pub async fn delete_invite(&self, operator: &Operator<Administer>, id: InviteId) -> Result<()> {
        let action = operator.action(ActionKind::DeleteInvite, self.clock.now()).on(id, None);
        let commit = move |tx: &mut Tx<'_>| {
            tx.delete_invite(id)?.then_some(()).ok_or_else(|| Error::not_found("invite"))?;
            Ok(tx.record_action(action)?)
        };
        self.store.write(commit).await
    }
}

fn view(InviteRow { id, label, uses, used, credit_millicents, expires_at, created_at, .. }: InviteRow) -> Invite {
    Invite { id, label, uses, used, credit_millicents, expires_at, created_at }
}
