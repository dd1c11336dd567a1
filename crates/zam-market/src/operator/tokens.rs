//! The operators' named tokens.

use zam_core::{ActionKind, TokenId, text};
use zam_store::{TokenRow, Tx};
use zam_wire::{NewOperatorToken, OperatorToken, Page, PageQuery, TokenInput};

use crate::auth::tokens;
use crate::may::{Administer, Read};
use crate::{Error, Market, Operator, Result, fields, paging};

impl Market {
    pub async fn create_token(&self, operator: &Operator<Administer>, input: TokenInput) -> Result<NewOperatorToken> {
        let (token, now) = (tokens::generate(tokens::OPERATOR_PREFIX), self.clock.now());
        let row = TokenRow {
            id: TokenId::generate(),
            token_hash: tokens::hash(&token).to_vec(),
            name: fields::line("/name", Some(input.name))?.ok_or_else(|| Error::invalid("/name", text::NAME_RULE))?,
            role: input.role,
            expires_at: fields::expiry(input.expires_at, now)?,
            created_at: now,
        };
        let action =
            operator.action(ActionKind::CreateToken, now).on(row.id, Some(format!("{}: {}", row.role, row.name)));
        let commit = move |tx: &mut Tx<'_>| {
            tx.insert_token(&row)?;
            tx.record_action(action)?;
            Ok(NewOperatorToken { terms: view(row), token })
        };
        self.store.write(commit).await
    }

    pub async fn tokens(&self, _: &Operator<Read>, page: PageQuery) -> Result<Page<OperatorToken>> {
        let range = paging::range(&page)?;
        paging::page(self.store.read(move |db| db.tokens(range)).await?, range, |row| row.id.0)
            .try_map(|row| Ok(view(row)))
    }

    pub async fn delete_token(&self, operator: &Operator<Administer>, id: TokenId) -> Result<()> {
        let action = operator.action(ActionKind::DeleteToken, self.clock.now()).on(id, None);
        let commit = move |tx: &mut Tx<'_>| {
            tx.delete_token(id)?.then_some(()).ok_or_else(|| Error::not_found("token"))?;
            Ok(tx.record_action(action)?)
        };
        self.store.write(commit).await
    }
}

fn view(TokenRow { id, name, role, expires_at, created_at, .. }: TokenRow) -> OperatorToken {
    OperatorToken { id, name, role, expires_at, created_at }
}
