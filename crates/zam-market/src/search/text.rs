//! Reads what listings are found by.

use std::collections::VecDeque;

use serde_json::Value;
use zam_core::{ProviderId, limits};
use zam_search::ListingText;
use zam_store::{CatalogText, Db};

use crate::{Market, Result};

/// Each comes with its schema, which may be large.
const TEXTS_AT_ONCE: usize = 100;
const MAX_PROPERTIES: usize = 50;

impl Market {
    /// Each with its listing's id and the text's version.
    pub(super) async fn listing_texts(&self, ids: &[ProviderId]) -> Result<Vec<(ProviderId, i64, ListingText)>> {
        let mut texts = Vec::new();
        for ids in ids.chunks(TEXTS_AT_ONCE).map(<[_]>::to_vec) {
            let read = move |db: &mut Db| db.catalog_texts(&ids)?.into_iter().map(parse).collect::<Result<Vec<_>>>();
            texts.extend(self.store.read(read).await?);
        }
        Ok(texts)
    }
}

fn parse(row: CatalogText) -> Result<(ProviderId, i64, ListingText)> {
    // A schema that a `Value` cannot hold is valid all the same, and its listing is found by its other text.
    let schema = row.input_schema.and_then(|schema| serde_json::from_str(&schema).ok()).unwrap_or_default();
    let text = ListingText {
        title: row.title,
        tags: serde_json::from_str(&row.tags)?,
        category: row.category,
        example_queries: serde_json::from_str(&row.example_queries)?,
        description: row.description.unwrap_or_default(),
        properties: property_names(&schema),
        ids: [row.id.to_string(), row.zid.to_string()],
        seller: row.seller_address,
    };
    Ok((row.id, row.text_version, text))
}

/// The outermost come first.
fn property_names(schema: &Value) -> Vec<String> {
    let (mut names, mut unread) = (Vec::new(), VecDeque::from([schema]));
    while let Some(part) = unread.pop_front().filter(|_| names.len() < MAX_PROPERTIES) {
        let properties = part.get("properties").and_then(Value::as_object).into_iter().flatten();
        names.extend(properties.clone().map(|(name, _)| name.chars().take(limits::LABEL_CHARS).collect()));
        unread.extend(properties.map(|(_, property)| property).chain(part.get("items")));
        unread.extend(["allOf", "anyOf", "oneOf"].iter().filter_map(|choice| part.get(choice)?.as_array()).flatten());
        unread.extend(
            ["$defs", "definitions"]
                .iter()
                .filter_map(|named| part.get(named)?.as_object())
                .flat_map(|named| named.values()),
        );
    }
    names.truncate(MAX_PROPERTIES);
    names
}
