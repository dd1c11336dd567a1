//! `zam providers`: the services that a wallet sells, from review to sales.

use std::time::{Duration, Instant};

use anyhow::Result;
use zam_client::Client;
use zam_core::{ListingRef, OrderId, OrderState, ProviderState};
use zam_wire::{Import, NewTestCall, Provider, ProviderInput, SaleQuery};

use super::record_flags::{ChangeFlags, RecordFlags};
use super::record_views::{PROVIDER, PROVIDERS, SALE, SALES, TEST_CALL};
use crate::cli::commands::attachments::Attachments;
use crate::cli::commands::format::price;
use crate::cli::failure::Exit;
use crate::cli::input;
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::{note, progress, warn};
use crate::cli::values::one_of;

const REVIEW_POLL: Duration = Duration::from_millis(200);

#[derive(clap::Subcommand)]
pub enum Command {
    /// Submit a service, and wait for the verdict of its review
    #[command(
        after_help = "Example:\n  zam providers create --title Weather --endpoint https://weather.example/run --price 1c"
    )]
    Create {
        #[command(flatten)]
        flags: RecordFlags,
        /// Stay paused after review, so that you can deploy the signing secret first
        #[arg(long)]
        start_paused: bool,
        #[command(flatten)]
        review: Review,
    },
    /// Submit the service that describes itself at URL/contract, and wait for the verdict
    CreateFromService {
        #[command(flatten)]
        service: Service,
        #[command(flatten)]
        review: Review,
    },
    /// List your providers
    List(ListLimit),
    /// Show a provider, with its review and health
    Get(Target),
    /// Change a provider. A rejected one is submitted again, even without a change
    Update {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        flags: ChangeFlags,
        #[command(flatten)]
        review: Review,
    },
    /// Take a provider off the market for a while
    Pause(Target),
    /// Put a paused provider on the market
    Resume(Target),
    /// Archive a provider for good. Its past orders stay readable
    Delete(Target),
    /// Make one free, signed call to a provider, and check the reply
    Test {
        #[command(flatten)]
        target: Target,
        /// The input: JSON, @FILE, or - for stdin. By default the provider's request example
        #[arg(long, short = 'd', value_name = "JSON", allow_negative_numbers = true)]
        request_body: Option<String>,
        #[command(flatten)]
        attachments: Attachments,
    },
    /// List a provider's sales, newest first
    Sales {
        #[command(flatten)]
        target: Target,
        /// Only orders in this state
        #[arg(long, value_parser = one_of!(OrderState))]
        state: Option<OrderState>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Show one sale, with its input, its reply and the full cause of a failure
    Sale {
        #[command(flatten)]
        target: Target,
        /// The order's id
        order: OrderId,
    },
    /// Give a buyer a sale's whole charge back, which also ends its dispute
    Refund {
        #[command(flatten)]
        target: Target,
        /// The order's id
        order: OrderId,
    },
}

#[derive(clap::Args)]
pub struct Target {
    /// The provider's id or ZID
    pub provider: ListingRef,
}

#[derive(clap::Args)]
pub struct Service {
    /// The service's base URL
    url: String,
    /// Stay paused after review, so that you can deploy the signing secret first
    #[arg(long)]
    start_paused: bool,
}

impl From<Service> for Import {
    fn from(service: Service) -> Self {
        Self { service_url: service.url, start_paused: service.start_paused.then_some(true) }
    }
}

#[derive(clap::Args)]
pub struct Review {
    /// How long to wait for the verdict. The review goes on afterwards
    #[arg(long, default_value_t = 90, value_name = "SECONDS")]
    timeout: u32,
}

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = &session.user()?;
        let move_to = async |target: Target, state| {
            let change = ProviderInput { provider_state: Some(state), ..ProviderInput::default() };
            session.show(&market.update_provider(&target.provider, &change).await?, PROVIDER)
        };
        match self {
            Self::Create { flags, start_paused, review } => {
                let mut record = flags.into_new(true)?;
                record.start_paused = start_paused.then_some(true).or(record.start_paused);
                review.wait_and_report(session, market, market.create_provider(&record).await?).await
            }
            Self::CreateFromService { service, review } => {
                let record = describe_service(session, market, &service.into()).await?;
                review.wait_and_report(session, market, market.create_provider(&record).await?).await
            }
            Self::List(list_limit) => session.list("providers", market.providers(), &list_limit, PROVIDERS).await,
            Self::Get(target) => session.show(&market.provider(&target.provider).await?, PROVIDER),
            Self::Update { target, flags, review } => {
                let change = flags.into_change()?;
                let changed =
                    progress::during("Waiting for review", market.update_provider(&target.provider, &change)).await?;
                review.wait_and_report(session, market, changed).await
            }
            Self::Pause(target) => move_to(target, ProviderState::Paused).await,
            Self::Resume(target) => move_to(target, ProviderState::Published).await,
            Self::Delete(Target { provider }) => {
                session.confirm(&format!("Archive {provider}? This cannot be undone."))?;
                market.delete_provider(&provider).await?;
                note(format!("Archived {provider}."));
                Ok(())
            }
            Self::Test { target, request_body, attachments } => {
                let given = request_body.as_deref().or((!attachments.is_empty()).then_some("{}"));
                let given = input::optional_json("--request-body", given)?;
                let call = NewTestCall { request_body: given.map(|input| attachments.add_to(input)).transpose()? };
                let call =
                    progress::during("Calling the service", market.test_provider(&target.provider, &call)).await?;
                session.show(&call, TEST_CALL)?;
                if call.ok { Ok(()) } else { Err(Exit::Failed.error("An order with this input would have failed.")) }
            }
            Self::Sales { target, state, list_limit } => {
                session
                    .list(
                        "sales",
                        market.sales(&target.provider, &SaleQuery { order_state: state }),
                        &list_limit,
                        SALES,
                    )
                    .await
            }
            Self::Refund { target, order } => session.show(&market.refund_sale(&target.provider, order).await?, SALE),
            Self::Sale { target, order } => session.show(&market.sale(&target.provider, order).await?, SALE),
        }
    }
}

async fn describe_service(session: &Session<'_>, market: &Client, import: &Import) -> Result<ProviderInput> {
    let preview = progress::during("Fetching the contract", market.preview_import(import)).await?;
    preview.warnings.iter().for_each(warn);
    let record =
        ProviderInput { start_paused: import.start_paused.or(preview.provider.start_paused), ..preview.provider };
    let title = record.title.clone().change().flatten().unwrap_or_default();
    let amount = record
        .price
        .clone()
        .change()
        .flatten()
        .and_then(|price| price.amount_millicents.or(price.amount_cents.or(price.amount).map(|cents| cents.0)));
    session.confirm_on_terminal(&format!("Submit \"{title}\" ({}) for review?", price(amount.unwrap_or_default())))?;
    Ok(record)
}

impl Review {
    /// Waits for the verdict, shows the provider, and says what to do next.
    async fn wait_and_report(&self, session: &Session<'_>, market: &Client, submitted: Provider) -> Result<()> {
        let provider = progress::during("Waiting for review", self.wait(market, submitted)).await;
        session.show(&provider, PROVIDER)?;
        let command = |verb: &str| session.command(format!("{verb} {}", provider.id));
        match (provider.provider_state, &provider.review_rejection_reason, &provider.zid) {
            _ if provider.awaiting_approval => note(format!(
                "It passed its checks, and awaits the operator's approval. See the verdict with: {}",
                command("providers get")
            )),
            (ProviderState::PendingReview, Some(reason), _) => {
                let hint =
                    format!("Fix that, and submit it again with any changed flags: {}", command("providers update"));
                return Err(Exit::Failed.error_with_hint(format!("Review rejected it: {reason}"), hint));
            }
            (ProviderState::PendingReview, None, _) => {
                let hint = format!("See the verdict with: {}", command("providers get"));
                return Err(Exit::StillRunning.error_with_hint("The review has not ended yet.", hint));
            }
            (ProviderState::Published, _, Some(zid)) => note(format!("Review passed. It is published as {zid}.")),
            (ProviderState::Paused, ..) if provider.suspended_reason.is_none() => {
                note(format!("Review passed. It is paused until you run: {}", command("providers resume")))
            }
            _ => return Ok(()),
        }
        if !provider.has_signing_secret {
            note(format!("Calls are unsigned until you run: {}", command("listings get-secret")));
        }
        Ok(())
    }

    /// Polls until the review ends. If a poll fails, this returns the provider as last seen, so that the user gets its
    /// id.
    async fn wait(&self, market: &Client, mut provider: Provider) -> Provider {
        let started = Instant::now();
        while provider.provider_state == ProviderState::PendingReview
            && provider.review_rejection_reason.is_none()
            && !provider.awaiting_approval
            && started.elapsed().as_secs() < self.timeout.into()
        {
            tokio::time::sleep(REVIEW_POLL).await;
            match market.provider(&ListingRef::Id(provider.id)).await {
                Ok(later) => provider = later,
                Err(error) => {
                    warn(format!("Cannot follow the review: {error}"));
                    break;
                }
            }
        }
        provider
    }
}
