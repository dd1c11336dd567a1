//! Keyset paging. A cursor is the id of the last item shown, so new rows do not shift later pages.

use zam_core::{Uuid, limits};
use zam_store::PageRange;
use zam_wire::{Page, PageQuery};

use crate::{Error, Result};

pub(crate) fn limit(query: &PageQuery) -> Result<u32> {
    let limit = query.limit.unwrap_or(limits::DEFAULT_PAGE_ITEMS);
    if !(1..=limits::PAGE_ITEMS).contains(&limit) {
        return Err(Error::invalid("/limit", format!("expected 1 to {}", limits::PAGE_ITEMS)));
    }
    Ok(limit)
}

pub(crate) fn bad_cursor() -> Error {
    Error::invalid("/cursor", "take the cursor from the page before: its Link header, or its nextCursor")
}

/// The rows to read for a page: one more than it shows, which tells whether another follows.
pub(crate) fn range(query: &PageQuery) -> Result<PageRange> {
    let before = query.cursor.as_deref().map_or(Ok(Uuid::max()), Uuid::try_parse).map_err(|_| bad_cursor())?;
    Ok(PageRange { before, rows: i64::from(limit(query)?) + 1 })
}

/// The page that was read for `range`.
pub(crate) fn page<Row>(mut rows: Vec<Row>, range: PageRange, id: impl Fn(&Row) -> Uuid) -> Page<Row> {
    let shown = usize::try_from(range.rows - 1).unwrap_or_default();
    let more = rows.len() > shown;
    rows.truncate(shown);
    Page { next_cursor: rows.last().filter(|_| more).map(|last| id(last).to_string()), items: rows }
}
