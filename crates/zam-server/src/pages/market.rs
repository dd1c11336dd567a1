//! The front page: search, categories and filters.

use askama::Template;
use serde::Deserialize;
use url::form_urlencoded;
use zam_core::{HealthStatus, Millicents, Sort, text};
use zam_market::Result;
use zam_wire::{MarketInfo, MarketListing, MarketQuery, PageQuery};

use super::figures::{self, Figures};
use super::response::respond;
use crate::http::{Reply, RequestContext};

const LISTINGS: u32 = 24;
const CATEGORIES: usize = 12;
const SUMMARY_CHARS: usize = 150;
const MAX_PRICE_CHOICES: [Millicents; 4] = [Millicents(0), Millicents(1000), Millicents(10_000), Millicents(100_000)];

#[derive(Deserialize)]
struct CursorQuery {
    cursor: Option<String>,
}

struct Card {
    listing: MarketListing,
    summary: String,
    figures: Figures,
}

/// An option of a menu, or a link that filters.
struct Choice {
    value: String,
    label: String,
    chosen: bool,
}

#[derive(Template)]
#[template(path = "market.html")]
struct MarketPage {
    info: MarketInfo,
    base_url: String,
    query: MarketQuery,
    is_filtered: bool,
    cards: Vec<Card>,
    categories: Vec<Choice>,
    /// Each menu has a query parameter, a label and its options.
    menus: [(&'static str, &'static str, Vec<Choice>); 3],
    first_page: Option<String>,
    next_page: Option<String>,
}

pub(super) async fn page(context: RequestContext) -> Reply {
    respond(&context, build(&context).await)
}

async fn build(context: &RequestContext) -> Result<MarketPage> {
    let visitor = context.visitor().await?;
    let (query, CursorQuery { cursor }): (MarketQuery, _) = (context.query()?, context.query()?);
    let query = MarketQuery { include_run_contract: None, ..query };
    let found = context
        .market()
        .search(&visitor, query.clone(), PageQuery { limit: Some(LISTINGS), cursor: cursor.clone() }, context.address())
        .await?
        .page;
    let in_category = |name: Option<&str>, label: String| Choice {
        value: link(&MarketQuery { category: name.map(str::to_owned), ..query.clone() }, None),
        label,
        chosen: name.map(str::to_lowercase) == query.category.as_deref().map(str::to_lowercase),
    };
    let largest = context.market().categories(&visitor).await?.into_iter().take(CATEGORIES);
    let categories = largest
        .map(|category| in_category(Some(&category.name), format!("{} · {}", category.name, category.listing_count)));
    let card = |listing: MarketListing| Card {
        summary: text::excerpt(listing.description.as_deref().unwrap_or_default(), SUMMARY_CHARS),
        figures: Figures::of(&listing),
        listing,
    };
    Ok(MarketPage {
        info: context.market().info(),
        base_url: context.base_url(),
        is_filtered: link(&query, None) != "/" || cursor.is_some(),
        cards: found.items.into_iter().map(card).collect(),
        categories: std::iter::once(in_category(None, "All".to_owned())).chain(categories).collect(),
        menus: menus(&query),
        first_page: cursor.map(|_| link(&query, None)),
        next_page: found.next_cursor.map(|cursor| link(&query, Some(cursor))),
        query,
    })
}

fn menus(query: &MarketQuery) -> [(&'static str, &'static str, Vec<Choice>); 3] {
    fn menu<T: PartialEq + Copy>(
        none: &str,
        values: &[T],
        current: Option<T>,
        show: impl Fn(T) -> (String, String),
    ) -> Vec<Choice> {
        // The URL may hold a value that the menu lacks. It becomes an option, so that the next search keeps it.
        let values = values.iter().copied().chain(current.filter(|current| !values.contains(current)));
        let choices = values.map(|value| (show(value), current == Some(value)));
        let all = std::iter::once(((String::new(), none.to_owned()), false)).chain(choices);
        all.map(|((value, label), chosen)| Choice { value, label, chosen }).collect()
    }
    let sort_label = |sort| match sort {
        Sort::Newest => "Newest",
        Sort::Price => "Cheapest",
        Sort::Popular => "Most buyers",
        _ => "Best match",
    };
    let price = |price: Millicents| {
        (price.0.to_string(), if price.0 == 0 { "Free".to_owned() } else { format!("Up to {price}") })
    };
    let sorts = [Sort::Popular, Sort::Price, Sort::Newest];
    [
        ("maxPriceMillicents", "Price", menu("Any", &MAX_PRICE_CHOICES, query.max_price_millicents, price)),
        (
            "health",
            "Health",
            menu("Any", HealthStatus::ALL, query.health, |health| (health.to_string(), figures::label(health).into())),
        ),
        ("sort", "Sort", menu("Best match", &sorts, query.sort, |sort| (sort.to_string(), sort_label(sort).into()))),
    ]
}

fn link(query: &MarketQuery, cursor: Option<String>) -> String {
    let parameters = [
        ("query", query.query.clone()),
        ("category", query.category.clone()),
        ("tag", query.tag.clone()),
        ("seller", query.seller.clone()),
        ("maxPriceMillicents", query.max_price_millicents.map(|price| price.0.to_string())),
        ("health", query.health.map(|health| health.to_string())),
        ("sort", query.sort.map(|sort| sort.to_string())),
        ("cursor", cursor),
    ];
    let given = parameters.into_iter().filter_map(|(name, value)| Some((name, value?)));
    format!("/?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish())
        .trim_end_matches('?')
        .to_owned()
}
