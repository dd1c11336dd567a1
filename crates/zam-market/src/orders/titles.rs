//! Names the listings of orders, for a reader who asks for that.

use std::collections::HashMap;

use zam_wire::{Order, TitleQuery};

use crate::{Market, Result};

impl Market {
    /// The caller has the orders already, and so has the right to know what they bought.
    pub async fn add_listing_titles(&self, query: TitleQuery, orders: Vec<&mut Order>) -> Result<()> {
        if query.include_listing_title != Some(true) {
            return Ok(());
        }
        let ids: Vec<_> = orders.iter().map(|order| order.listing_id).collect();
        let titles: HashMap<_, _> = self.store.read(move |db| db.provider_titles(&ids)).await?.into_iter().collect();
        for order in orders {
            order.listing_title = titles.get(&order.listing_id).cloned();
        }
        Ok(())
    }
}
