//! Orders as their seller and the operator read them, with the full cause of a failure.

use zam_core::{ListingRef, OrderId};
use zam_store::{Bodies, Db, OrderFilter, OrderRow};
use zam_wire::{AllOrdersQuery, Page, PageQuery, Sale, SaleQuery};

use super::view;
use crate::needs::ProviderRead;
use crate::providers::View;
use crate::{Error, Market, Operator, Permit, Result};

impl Market {
    pub async fn sales(
        &self,
        permit: &Permit<ProviderRead>,
        name: ListingRef,
        query: SaleQuery,
        page: PageQuery,
    ) -> Result<Page<Sale>> {
        let own = ListingRef::Id(self.own_record(&permit.key, View::Either, name).await?.row.id);
        self.list_orders(
            OrderFilter { state: query.order_state, ..OrderFilter::default() },
            Some(own),
            page,
            view::sale,
        )
        .await
    }

    pub async fn sale(&self, permit: &Permit<ProviderRead>, name: ListingRef, id: OrderId) -> Result<Sale> {
        let provider = self.own_record(&permit.key, View::Either, name).await?.row.id;
        Some(self.any_sale(id).await?)
            .filter(|sale| sale.order.listing_id == provider)
            .ok_or_else(|| Error::not_found("order"))
    }

    pub async fn all_orders(&self, _: &Operator, query: AllOrdersQuery, page: PageQuery) -> Result<Page<Sale>> {
        let filter = OrderFilter { buyer: query.user_id, state: query.order_state, ..OrderFilter::default() };
        self.list_orders(filter, query.listing_id, page, view::sale).await
    }

    pub async fn any_order(&self, _: &Operator, id: OrderId) -> Result<Sale> {
        self.any_sale(id).await
    }

    async fn any_sale(&self, id: OrderId) -> Result<Sale> {
        self.store.read(move |db| find(db, id).and_then(|(row, bodies)| view::sale(row, bodies))).await
    }
}

pub(super) fn find(db: &mut Db, id: OrderId) -> Result<(OrderRow, Bodies)> {
    db.order(id)?.ok_or_else(|| Error::not_found("order"))
}
