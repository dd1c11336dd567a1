//! Sources, their documents, and the links to their listings. All change only under their wallet's lock.

use diesel::prelude::*;
use zam_core::{ProviderId, ProviderState, SourceId, SourceKind, Timestamp, WalletId};

use crate::schema::{providers, source_documents, source_listings, sources};
use crate::{Db, PageRange, ProviderRow, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = sources, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct SourceRow {
    pub id: SourceId,
    pub wallet_id: WalletId,
    pub version: i64,
    pub kind: SourceKind,
    pub url: Option<String>,
    pub title: String,
    pub settings: String,
    pub sealed_secrets: Vec<u8>,
    pub synced_at: Option<Timestamp>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

/// What ties a provider to an operation of a source.
#[derive(Debug, Clone, PartialEq, Eq, Queryable, Selectable, Insertable)]
#[diesel(table_name = source_listings)]
pub struct SourceLink {
    pub provider_id: ProviderId,
    pub source_id: SourceId,
    pub operation_id: String,
    pub withdrawn: bool,
    pub digests: String,
}

impl Db {
    pub fn source(&mut self, wallet: WalletId, id: SourceId) -> Result<Option<SourceRow>> {
        let own = sources::table.find(id).filter(sources::wallet_id.eq(wallet));
        Ok(own.select(SourceRow::as_select()).get_result(&mut self.conn).optional()?)
    }

    pub fn sources(&mut self, wallet: WalletId, range: PageRange) -> Result<Vec<SourceRow>> {
        let own =
            sources::table.filter(sources::wallet_id.eq(wallet)).filter(sources::id.lt(range.before::<SourceId>()));
        Ok(own.order(sources::id.desc()).limit(range.rows).select(SourceRow::as_select()).load(&mut self.conn)?)
    }

    /// The id, kind and URL of each of a wallet's sources.
    pub fn source_addresses(&mut self, wallet: WalletId) -> Result<Vec<(SourceId, SourceKind, Option<String>)>> {
        let own = sources::table.filter(sources::wallet_id.eq(wallet));
        Ok(own.select((sources::id, sources::kind, sources::url)).load(&mut self.conn)?)
    }

    pub fn source_document(&mut self, id: SourceId) -> Result<Option<Vec<u8>>> {
        Ok(source_documents::table
            .find(id)
            .select(source_documents::sealed_document)
            .get_result(&mut self.conn)
            .optional()?)
    }

    pub fn source_link(&mut self, provider: ProviderId) -> Result<Option<SourceLink>> {
        Ok(source_listings::table
            .find(provider)
            .select(SourceLink::as_select())
            .get_result(&mut self.conn)
            .optional()?)
    }

    pub fn operation_listing(&mut self, id: SourceId, operation_id: &str) -> Result<Option<ProviderId>> {
        let linked = source_listings::table
            .filter(source_listings::source_id.eq(id))
            .filter(source_listings::operation_id.eq(operation_id));
        Ok(linked.select(source_listings::provider_id).get_result(&mut self.conn).optional()?)
    }

    /// A source's providers, the oldest first.
    pub fn source_listings(&mut self, id: SourceId) -> Result<Vec<(SourceLink, ProviderRow)>> {
        let linked = source_listings::table.inner_join(providers::table).filter(source_listings::source_id.eq(id));
        Ok(linked
            .order(providers::id)
            .select((SourceLink::as_select(), ProviderRow::as_select()))
            .load(&mut self.conn)?)
    }

    pub fn unarchived_source_listings(&mut self, id: SourceId, limit: i64) -> Result<Vec<ProviderId>> {
        let linked = source_listings::table.inner_join(providers::table).filter(source_listings::source_id.eq(id));
        Ok(linked
            .filter(providers::state.ne(ProviderState::Archived))
            .select(providers::id)
            .limit(limit)
            .load(&mut self.conn)?)
    }

    pub fn count_source_listings(&mut self, id: SourceId) -> Result<i64> {
        Ok(source_listings::table.filter(source_listings::source_id.eq(id)).count().get_result(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn insert_source(&mut self, row: &SourceRow) -> Result<()> {
        diesel::insert_into(sources::table).values(row).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn update_source(&mut self, row: &SourceRow) -> Result<()> {
        diesel::update(sources::table.find(row.id)).set(row).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn replace_source_document(&mut self, id: SourceId, document: &[u8]) -> Result<()> {
        diesel::delete(source_documents::table.find(id)).execute(&mut self.conn)?;
        let row = (source_documents::source_id.eq(id), source_documents::sealed_document.eq(document));
        diesel::insert_into(source_documents::table).values(row).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn replace_source_link(&mut self, link: &SourceLink) -> Result<()> {
        diesel::delete(source_listings::table.find(link.provider_id)).execute(&mut self.conn)?;
        diesel::insert_into(source_listings::table).values(link).execute(&mut self.conn)?;
        Ok(())
    }

    /// Its providers stay, without their links.
    pub fn delete_source(&mut self, id: SourceId) -> Result<()> {
        diesel::delete(source_listings::table.filter(source_listings::source_id.eq(id))).execute(&mut self.conn)?;
        diesel::delete(source_documents::table.find(id)).execute(&mut self.conn)?;
        diesel::delete(sources::table.find(id)).execute(&mut self.conn)?;
        Ok(())
    }
}
