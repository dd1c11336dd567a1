//! Lists come a page at a time.

use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

/// Which page of a list to get.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PageQuery {
    /// The most items to return.
    #[param(minimum = 1, maximum = 200, default = 50)]
    pub limit: Option<u32>,
    /// Where to go on, from the `Link` header of the page before.
    pub cursor: Option<String>,
}

/// Part of a list. Over HTTP the items are a bare array, and the cursor is in the `Link` header.
#[derive(Debug, Clone)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub next_cursor: Option<String>,
}

impl<T> Page<T> {
    /// The same page with each item converted.
    pub fn try_map<U, E>(self, convert: impl FnMut(T) -> Result<U, E>) -> Result<Page<U>, E> {
        Ok(Page {
            items: self.items.into_iter().map(convert).collect::<Result<_, _>>()?,
            next_cursor: self.next_cursor,
        })
    }
}
