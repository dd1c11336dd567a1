//! A provider's orders, as its seller reads them.

use zam_core::{ListingRef, OrderId};
use zam_store::{Db, OrderFilter};
use zam_wire::{Page, PageQuery, Sale, SaleQuery};

use super::view;
use crate::needs::ProviderRead;
use crate::providers::View;
use crate::{Error, Market, Permit, Result, paging};

impl Market {
    pub async fn sales(
        &self,
        permit: &Permit<ProviderRead>,
        name: ListingRef,
        query: SaleQuery,
        page: PageQuery,
    ) -> Result<Page<Sale>> {
        let provider = Some(self.own_record(&permit.key, View::Either, name).await?.row.id);
        let (filter, span) =
            (OrderFilter { provider, state: query.order_state, ..OrderFilter::default() }, paging::span(&page)?);
        let read = move |db: &mut Db| {
            paging::page(db.orders(filter, span)?, span, |(row, _)| row.terms.id.0)
                .try_map(|(row, bodies)| view::sale(row, bodies))
        };
        self.store.read(read).await
    }

    pub async fn sale(&self, permit: &Permit<ProviderRead>, name: ListingRef, id: OrderId) -> Result<Sale> {
        let provider = self.own_record(&permit.key, View::Either, name).await?.row.id;
        let read = move |db: &mut Db| {
            let (row, bodies) = db
                .order(id)?
                .filter(|(row, _)| row.terms.provider_id == provider)
                .ok_or_else(|| Error::not_found("order"))?;
            view::sale(row, bodies)
        };
        self.store.read(read).await
    }
}
