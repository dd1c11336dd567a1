//! `zam webhooks`: endpoints that are sent the wallet's events.

mod deliveries;

use anyhow::Result;
use zam_core::{DeliveryId, EventType, WebhookId, WebhookScheme};
use zam_wire::{Patch, Webhook, WebhookInput, WebhookRotation, WebhookWithSecret};

use self::deliveries::DELIVERIES;
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::table::{Field, joined, or_empty, time};
use crate::cli::terminal::{note, prompt, safe};
use crate::cli::values::one_of;

const EXAMPLE: &str = "\
Example:
  zam webhooks create --url https://shop.example/hooks/zam --events order.completed,order.failed";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add an endpoint, and print its secret once
    #[command(after_help = EXAMPLE)]
    Create(EndpointFlags),
    /// List the wallet's endpoints
    List(ListLimit),
    /// Show an endpoint, and why it was disabled
    Get(Target),
    /// Change an endpoint
    Update {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        flags: EndpointFlags,
    },
    /// Delete an endpoint, and drop the deliveries that wait for it
    Delete(Target),
    /// Replace an endpoint's secret, and print the new one once
    RotateSecret {
        #[command(flatten)]
        target: Target,
        /// Let the old secret sign too for this long, while you deploy the new one
        #[arg(long, value_name = "SECONDS")]
        overlap: Option<u32>,
    },
    /// Send a test event, and wait up to 20 seconds for the attempt's outcome
    Test(Target),
    /// List an endpoint's deliveries, newest first. `--json` gives every attempt
    Deliveries {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Try a delivery again, and wait up to 20 seconds for the attempt's outcome
    Retry {
        #[command(flatten)]
        target: Target,
        /// The delivery's id
        delivery: DeliveryId,
    },
}

#[derive(clap::Args)]
pub struct Target {
    /// The endpoint's id
    id: WebhookId,
}

#[derive(clap::Args)]
pub struct EndpointFlags {
    /// The HTTPS URL that gets the events
    #[arg(long)]
    url: Option<String>,
    /// The events to send, separated by commas. A new endpoint otherwise gets all
    #[arg(long, alias = "event", value_delimiter = ',', value_parser = one_of!(EventType))]
    events: Option<Vec<EventType>>,
    /// How deliveries are signed: as by Standard Webhooks (for a new endpoint, the default), Stripe or GitHub
    #[arg(long, value_parser = one_of!(WebhookScheme))]
    scheme: Option<WebhookScheme>,
    /// The header for the signature, with the schemes `timestamped` and `body`
    #[arg(long, value_name = "NAME")]
    signature_header: Option<String>,
    /// The header for the event's type
    #[arg(long, value_name = "NAME")]
    event_header: Option<String>,
    /// Send events to it
    #[arg(long)]
    enable: bool,
    /// Send it nothing until it is enabled
    #[arg(long, conflicts_with = "enable")]
    disable: bool,
}

const ENDPOINTS: &[Field<Webhook>] = &[
    ("ID", |endpoint| endpoint.id.to_string()),
    ("STATE", state),
    ("SCHEME", |endpoint| endpoint.scheme.to_string()),
    ("URL", |endpoint| endpoint.url.clone()),
    ("EVENTS", |endpoint| {
        if endpoint.events.len() == EventType::ALL.len() { "all".to_owned() } else { joined(&endpoint.events, ",") }
    }),
];

const ENDPOINT: &[Field<Webhook>] = &[
    ("Id", |endpoint| endpoint.id.to_string()),
    ("URL", |endpoint| endpoint.url.clone()),
    ("State", state),
    ("Reason", |endpoint| or_empty(endpoint.disabled_reason.as_ref())),
    ("Failing since", |endpoint| or_empty(endpoint.failing_since.map(time))),
    ("Events", |endpoint| joined(&endpoint.events, ", ")),
    ("Scheme", |endpoint| endpoint.scheme.to_string()),
    ("Signature header", |endpoint| {
        or_empty((endpoint.scheme != WebhookScheme::Standard).then_some(&endpoint.signature_header))
    }),
    ("Event header", |endpoint| endpoint.event_header.clone()),
    ("Overlap ends", |endpoint| or_empty(endpoint.overlap_ends_at.map(time))),
    ("Created", |endpoint| time(endpoint.created_at)),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.user()?;
        match self {
            Self::Create(mut flags) => {
                if flags.url.is_none() {
                    flags.url = Some(prompt::required("--url", "The URL that gets the events", str::parse)?);
                }
                show_secret(session, &market.create_webhook(&flags.into()).await?)
            }
            Self::List(list_limit) => session.list("endpoints", market.webhooks(), &list_limit, ENDPOINTS).await,
            Self::Get(target) => session.show(&market.webhook(target.id).await?, ENDPOINT),
            Self::Update { target, flags } => {
                session.show(&market.update_webhook(target.id, &flags.into()).await?, ENDPOINT)
            }
            Self::Delete(Target { id }) => {
                session.confirm(&format!("Delete the endpoint {id}, with its secret and its log?"))?;
                market.delete_webhook(id).await?;
                note(format!("Deleted {id}."));
                Ok(())
            }
            Self::RotateSecret { target, overlap } => {
                if overlap.is_none_or(|seconds| seconds == 0) {
                    session.confirm("Rotate now? Deliveries fail your check until the new secret is deployed.")?;
                }
                let rotation = WebhookRotation { overlap_seconds: overlap };
                show_secret(session, &market.rotate_webhook_secret(target.id, &rotation).await?)
            }
            Self::Test(target) => deliveries::follow(session, &market, market.test_webhook(target.id).await?).await,
            Self::Deliveries { target, list_limit } => {
                session.list("deliveries", market.deliveries(target.id), &list_limit, DELIVERIES).await
            }
            Self::Retry { target, delivery } => {
                deliveries::follow(session, &market, market.retry_delivery(target.id, delivery).await?).await
            }
        }
    }
}

impl From<EndpointFlags> for WebhookInput {
    fn from(flags: EndpointFlags) -> Self {
        Self {
            url: flags.url.into(),
            events: flags.events.into(),
            scheme: flags.scheme.into(),
            signature_header: flags.signature_header.into(),
            event_header: flags.event_header.into(),
            enabled: if flags.enable || flags.disable { Patch::Set(flags.enable) } else { Patch::Keep },
        }
    }
}

fn state(endpoint: &Webhook) -> String {
    match (endpoint.enabled, endpoint.failing_since) {
        (false, _) => "disabled",
        (true, Some(_)) => "failing",
        (true, None) => "enabled",
    }
    .to_owned()
}

fn show_secret(session: &Session<'_>, made: &WebhookWithSecret) -> Result<()> {
    session.print_reply(made, || safe::line(&made.secret) + "\n")?;
    let Webhook { id, overlap_ends_at, .. } = made.webhook;
    note(format!("Copy the secret: it is shown only now. The endpoint's id is {id}."));
    if let Some(end) = overlap_ends_at {
        note(format!("The old secret works until {}.", time(end)));
    }
    note(format!("Once your receiver has it, try: {}", session.command(format!("webhooks test {id}"))));
    Ok(())
}
