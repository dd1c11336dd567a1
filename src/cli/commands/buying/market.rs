//! What anyone may read without a key: listings, categories, and the marketplace itself.

use anyhow::Result;
use zam_core::{HealthStatus, ListingRef, Millicents, PayoutMethod, Sort};
use zam_wire::{Category, Hour, MarketInfo, MarketListing, MarketQuery};

use crate::cli::commands::format::{delivery, json, listed_price, meters};
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::table::{Field, joined, or_empty, time, yes_or_no};
use crate::cli::terminal::{note, print_json};
use crate::cli::values::{amount, one_of};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find services to buy
    #[command(after_help = "Example:\n  zam search weather forecast --max-price 2c --sort price")]
    Search {
        /// What you need, in words or as a question
        #[arg(value_name = "TERM")]
        terms: Vec<String>,
        /// Only this category
        #[arg(long)]
        category: Option<String>,
        /// Only listings with this tag
        #[arg(long)]
        tag: Option<String>,
        /// Only listings of the seller with this address
        #[arg(long, value_name = "ADDRESS")]
        seller: Option<String>,
        /// Only listings in this health
        #[arg(long, value_parser = one_of!(HealthStatus))]
        health: Option<HealthStatus>,
        /// The order of the results
        #[arg(long, value_parser = one_of!(Sort))]
        sort: Option<Sort>,
        /// Only listings that cost at most this, such as 2c or 0.02usd
        #[arg(long, value_name = "AMOUNT", value_parser = amount)]
        max_price: Option<Millicents>,
        /// Add each listing's schemas and examples to --json
        #[arg(long)]
        include_run_contract: bool,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Show a listing, with its price, schemas and examples
    Show {
        /// The listing's id or ZID
        listing: ListingRef,
    },
    /// Show a listing's orders and health probes by the hour
    History {
        /// The listing's id or ZID
        listing: ListingRef,
    },
    /// List the categories that have listings
    Categories,
    /// Show the marketplace's name, fee, and where to deposit
    Info,
    /// Check that the marketplace is running and ready
    Status,
    /// Print the marketplace's OpenAPI document
    Openapi,
    /// Print the JSON Schema of the document that a service serves at /contract
    ContractSchema,
}

const FOUND: &[Field<MarketListing>] = &[
    ("LISTING", |listing| listing.zid.to_string()),
    ("TITLE", |listing| listing.title.clone()),
    ("PRICE", |listing| listed_price(listing.price_millicents, listing.metering.as_ref())),
    ("CATEGORY", |listing| or_empty(listing.category.as_ref())),
    ("HEALTH", |listing| listing.health.status.to_string()),
    ("ORDERS", |listing| listing.stats.orders.to_string()),
    ("SUCCESS", |listing| percent(listing.stats.success_rate)),
];

const LISTING: &[Field<MarketListing>] = &[
    ("Title", |listing| listing.title.clone()),
    ("ZID", |listing| listing.zid.to_string()),
    ("Id", |listing| listing.id.to_string()),
    ("Price", |listing| listed_price(listing.price_millicents, listing.metering.as_ref())),
    ("Meters", |listing| meters(listing.metering.as_ref())),
    ("Median charge", |listing| or_empty(listing.stats.median_charge_millicents)),
    ("Delivery", |listing| {
        or_empty(
            listing
                .run_contract
                .as_ref()
                .map(|run| delivery(run.delivery, run.timeout_seconds, run.cancellable, run.max_result_bytes)),
        )
    }),
    ("Description", |listing| or_empty(listing.description.as_ref())),
    ("Category", |listing| or_empty(listing.category.as_ref())),
    ("Tags", |listing| joined(&listing.tags, ", ")),
    ("Example queries", |listing| joined(&listing.example_queries, "\n")),
    ("Seller", |listing| listing.seller_address.clone()),
    ("Seller's name", |listing| or_empty(listing.seller.display_name.as_ref())),
    ("Seller's website", |listing| or_empty(listing.seller.website.as_ref())),
    ("Origin verified", |listing| yes_or_no(listing.origin_verified)),
    ("Health", |listing| listing.health.status.to_string()),
    ("Orders in 7 days", |listing| listing.stats.orders.to_string()),
    ("Paying buyers", |listing| listing.stats.buyers.to_string()),
    ("Refused inputs", |listing| listing.stats.refused.to_string()),
    ("Success", |listing| percent(listing.stats.success_rate)),
    ("Median time", |listing| millis(listing.stats.median_ms)),
    ("Output guaranteed", |listing| yes_or_no(listing.strict_output)),
    ("Input schema", |listing| json(listing.run_contract.as_ref().and_then(|run| run.input_schema.as_ref()))),
    ("Output schema", |listing| json(listing.run_contract.as_ref().and_then(|run| run.output_schema.as_ref()))),
    ("Request example", |listing| {
        or_empty(listing.run_contract.as_ref().and_then(|run| run.request_example_json.as_ref()))
    }),
    ("Response example", |listing| {
        or_empty(listing.run_contract.as_ref().and_then(|run| run.response_example_json.as_ref()))
    }),
];

const HOURS: &[Field<Hour>] = &[
    ("HOUR", |hour| time(hour.hour)),
    ("ORDERS", |hour| hour.orders.to_string()),
    ("SUCCESS", |hour| percent(hour.success_rate)),
    ("MEDIAN", |hour| millis(hour.median_ms)),
    ("PROBES PASSED", |hour| format!("{} of {}", hour.probes_passed, hour.probes)),
];

const CATEGORIES: &[Field<Category>] =
    &[("CATEGORY", |category| category.name.clone()), ("LISTINGS", |category| category.listing_count.to_string())];

const INFO: &[Field<MarketInfo>] = &[
    ("Name", |info| info.name.clone()),
    ("Currency", |info| info.currency.clone()),
    ("Fee", |info| format!("{}% of each sale", f64::from(info.fee_bps) / 100.0)),
    ("Deposits", |info| or_empty(info.deposit_url.as_ref())),
    ("Deposits by", |info| joined(&info.deposit_methods, ", ")),
    ("Payouts", |info| match info.payouts.filter(|method| *method != PayoutMethod::Off) {
        Some(method) => format!("{method}, after {} days", info.payout_hold_days),
        None => String::new(),
    }),
    ("Contact", |info| or_empty(info.contact.as_ref())),
    ("Search", |info| if info.search_by_meaning { "by words and meaning" } else { "by words" }.to_owned()),
    ("Sign-up", |info| or_empty(info.signup)),
    ("Catalog", |info| or_empty(info.catalog)),
    ("Review", |info| or_empty(info.review)),
    ("Origin proof needed", |info| yes_or_no(info.require_origin_proof)),
    ("Results kept for", |info| or_empty(info.retention_days.map(|days| format!("{days} days")))),
    ("Storage limit", |info| or_empty(info.wallet_storage_bytes.map(|bytes| format!("{bytes} bytes")))),
    ("Disputes within", |info| format!("{} days", info.dispute_days)),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = &session.visitor();
        match self {
            Self::Search {
                terms,
                category,
                tag,
                seller,
                health,
                sort,
                max_price,
                include_run_contract,
                list_limit,
            } => {
                let query = MarketQuery {
                    query: Some(terms.join(" ")).filter(|words| !words.is_empty()),
                    category,
                    tag,
                    seller,
                    health,
                    sort,
                    max_price_millicents: max_price,
                    include_run_contract: Some(include_run_contract),
                };
                session.list("listings", market.search(&query), &list_limit, FOUND).await
            }
            Self::Show { listing } => session.show(&market.market_listing(&listing).await?, LISTING),
            Self::History { listing } => session.table("orders or probes", &market.history(&listing).await?, HOURS),
            Self::Categories => session.table("categories", &market.categories().await?, CATEGORIES),
            Self::Info => session.show(&market.info().await?, INFO),
            Self::Status => {
                market.alive().await?;
                market.ready().await?;
                note(format!("{} is ready.", market.base_url()));
                Ok(())
            }
            Self::Openapi => print_json(&market.openapi().await?),
            Self::ContractSchema => print_json(market.contract_schema().await?.as_str()),
        }
    }
}

/// Rounded down, so that only a service that never failed reads 100%.
fn percent(share: Option<f64>) -> String {
    or_empty(share.map(|share| format!("{}%", (share * 1000.0).floor() / 10.0)))
}

fn millis(duration: Option<i64>) -> String {
    or_empty(duration.map(|duration| format!("{duration} ms")))
}
