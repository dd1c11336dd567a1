//! The API's OpenAPI document, and the page that shows it.

mod conventions;
mod document;
mod events;
mod page;

pub(crate) use self::document::routes;
pub(crate) use self::page::serve;
