//! The front page: search, categories and filters.

use askama::Template;
use serde::Deserialize;
use url::form_urlencoded;
use zam_core::{HealthStatus, Millicents, Sort, text};
use zam_market::{Result, SearchResults};
use zam_wire::{Category, MarketInfo, MarketListing, MarketQuery, PageQuery};

use super::figures::{self, Figures};
use super::response::respond;
use super::site::Site;
use crate::http::{Reply, RequestContext};

const LISTINGS: u32 = 24;
/// The other categories are one click further.
const FIRST_CATEGORIES: usize = 8;
const SUMMARY_CHARS: usize = 150;
const MAX_PRICE_CHOICES: [Millicents; 4] = [Millicents(0), Millicents(1000), Millicents(10_000), Millicents(100_000)];

#[derive(Deserialize)]
struct PageNumber {
    page: Option<u32>,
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
    site: Site,
    info: MarketInfo,
    base_url: String,
    query: MarketQuery,
    is_filtered: bool,
    cards: Vec<Card>,
    categories: Vec<Choice>,
    more_categories: Vec<Choice>,
    /// The tag and the seller that the search is narrowed to, as links that lift each.
    narrowed_to: Vec<Choice>,
    /// Such as `25–48 of 60 listings`.
    count: String,
    /// Each menu has a query parameter, a label and its options.
    menus: [(&'static str, &'static str, Vec<Choice>); 3],
    previous_page: Option<String>,
    next_page: Option<String>,
}

pub(super) async fn page(context: RequestContext) -> Reply {
    respond(&context, build(&context).await)
}

async fn build(context: &RequestContext) -> Result<MarketPage> {
    let visitor = context.visitor().await?;
    let (query, PageNumber { page }): (MarketQuery, _) = (context.query()?, context.query()?);
    let (query, page) = (MarketQuery { include_run_contract: None, ..query }, page.unwrap_or(1).max(1));
    let offset = (page as usize - 1).saturating_mul(LISTINGS as usize);
    let size = PageQuery { limit: Some(LISTINGS), cursor: None };
    let SearchResults { page: found, total } =
        context.market().search_from(&visitor, query.clone(), size, offset, context.address()).await?;
    let (categories, more_categories) = categories(&query, context.market().categories(&visitor).await?);
    let card = |listing: MarketListing| Card {
        summary: text::excerpt(listing.description.as_deref().unwrap_or_default(), SUMMARY_CHARS),
        figures: Figures::of(&listing),
        listing,
    };
    Ok(MarketPage {
        site: Site::of(context),
        info: context.market().info(),
        base_url: context.base_url(),
        is_filtered: link(&query, page) != "/",
        count: count(offset, found.items.len(), total),
        cards: found.items.into_iter().map(card).collect(),
        categories,
        more_categories,
        narrowed_to: narrowed_to(&query),
        menus: menus(&query),
        previous_page: (page > 1).then(|| link(&query, page - 1)),
        next_page: found.next_cursor.map(|_| link(&query, page.saturating_add(1))),
        query,
    })
}

fn count(offset: usize, shown: usize, total: usize) -> String {
    match total {
        1 => "1 listing".to_owned(),
        _ if shown == total || shown == 0 => format!("{total} listings"),
        _ => format!("{}–{} of {total} listings", offset + 1, offset + shown),
    }
}

/// The largest categories with the chosen one, and then the rest.
fn categories(query: &MarketQuery, all: Vec<Category>) -> (Vec<Choice>, Vec<Choice>) {
    let choice = |name: Option<&str>, label: String| Choice {
        value: link(&MarketQuery { category: name.map(str::to_owned), ..query.clone() }, 1),
        label,
        chosen: name.map(str::to_lowercase) == query.category.as_deref().map(str::to_lowercase),
    };
    let (mut first, mut rest) = (vec![choice(None, "All".to_owned())], Vec::new());
    for category in all {
        let choice = choice(Some(&category.name), format!("{} · {}", category.name, category.listing_count));
        if choice.chosen || first.len() <= FIRST_CATEGORIES { first.push(choice) } else { rest.push(choice) }
    }
    (first, rest)
}

fn narrowed_to(query: &MarketQuery) -> Vec<Choice> {
    let lifts = |label, wider: MarketQuery| Choice { value: link(&wider, 1), label, chosen: true };
    let tag = query.tag.as_ref().map(|tag| lifts(format!("#{tag}"), MarketQuery { tag: None, ..query.clone() }));
    let seller =
        query.seller.as_ref().map(|_| lifts("One seller".to_owned(), MarketQuery { seller: None, ..query.clone() }));
    tag.into_iter().chain(seller).collect()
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

fn link(query: &MarketQuery, page: u32) -> String {
    let parameters = [
        ("query", query.query.clone()),
        ("category", query.category.clone()),
        ("tag", query.tag.clone()),
        ("seller", query.seller.clone()),
        ("maxPriceMillicents", query.max_price_millicents.map(|price| price.0.to_string())),
        ("health", query.health.map(|health| health.to_string())),
        ("sort", query.sort.map(|sort| sort.to_string())),
        ("page", (page > 1).then(|| page.to_string())),
    ];
    let given = parameters.into_iter().filter_map(|(name, value)| Some((name, value?)));
    format!("/?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish())
        .trim_end_matches('?')
        .to_owned()
}
