//! `zam callback`: a seller's reports on a deferred order. The callback URL is the only credential.

use std::path::PathBuf;

use anyhow::Result;
use zam_client::Callback;
use zam_core::OrderState;
use zam_wire::CallbackReply;

use crate::cli::failure::Exit;
use crate::cli::input;
use crate::cli::session::Session;
use crate::cli::terminal::table::{Field, or_empty};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Deliver the result, which completes the order
    Complete {
        #[command(flatten)]
        url: CallbackUrl,
        /// The file that holds the result
        file: PathBuf,
        /// Its media type; by default the one that its name suggests
        #[arg(long, value_name = "TYPE")]
        content_type: Option<String>,
        /// The units of each meter, such as seconds=12.5,images=2
        #[arg(long, value_name = "READINGS")]
        usage: Option<String>,
    },
    /// Give the job up. The order fails, free of charge
    Fail {
        #[command(flatten)]
        url: CallbackUrl,
        /// What the buyer is told
        #[arg(long, value_name = "TEXT")]
        message: String,
    },
    /// Tell the buyer how far the job is
    Progress {
        #[command(flatten)]
        url: CallbackUrl,
        /// From 0 to 1
        #[arg(long, value_name = "NUMBER")]
        fraction: Option<f64>,
        /// What the job is doing
        #[arg(long, value_name = "TEXT")]
        message: Option<String>,
    },
}

#[derive(clap::Args)]
pub struct CallbackUrl {
    /// The call's X-ZAM-Callback-Url: the URL itself, @FILE, or - for stdin
    callback_url: String,
}

impl CallbackUrl {
    fn open(&self) -> Result<Callback> {
        Callback::new(&input::text("CALLBACK_URL", &self.callback_url)?)
            .map_err(|_| Exit::Usage.error("CALLBACK_URL: expected the URL in the call's X-ZAM-Callback-Url."))
    }
}

const REPLY: &[Field<CallbackReply>] = &[
    ("Order", |reply| reply.order_id.to_string()),
    ("State", |reply| reply.order_state.to_string()),
    ("Cause", |reply| or_empty(reply.failure_detail.as_ref())),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        match self {
            Self::Complete { url, file, content_type, usage } => {
                let result = std::fs::read(&file)
                    .map_err(|error| Exit::Usage.error(format!("cannot read {}: {error}", file.display())))?;
                let content_type =
                    content_type.unwrap_or_else(|| mime_guess::from_path(&file).first_or_octet_stream().to_string());
                let callback = url.open()?.file_name(&file.file_name().unwrap_or_default().to_string_lossy());
                let reply = usage.into_iter().fold(callback, Callback::usage).complete(&content_type, result).await?;
                session.show(&reply, REPLY)?;
                let is_paid = reply.order_state == OrderState::Completed;
                is_paid
                    .then_some(())
                    .ok_or_else(|| Exit::Failed.error("The result was refused, so the order has failed."))
            }
            Self::Fail { url, message } => session.show(&url.open()?.fail(&message).await?, REPLY),
            Self::Progress { url, fraction, message } => {
                session.show(&url.open()?.progress(fraction, message.as_deref()).await?, REPLY)
            }
        }
    }
}
