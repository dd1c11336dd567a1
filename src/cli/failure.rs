//! Reports a failed command: its exit code, the cause, and a hint on what to do next.

use std::fmt;
use std::process::ExitCode;

use anyhow::Error;
use zam_wire::{ErrorBody, ErrorCode};

use super::options::Options;
use super::terminal::{self, safe};

#[derive(Debug, Clone, Copy)]
pub enum Exit {
    Error = 1,
    Usage = 2,
    Failed = 3,
    StillRunning = 4,
    Unauthorized = 5,
    Unaffordable = 6,
    TryLater = 7,
    Interrupted = 130,
}

impl Exit {
    pub const MEANINGS: &[(Self, &str)] = &[
        (Self::Error, "The marketplace refused, or something else went wrong."),
        (Self::Usage, "A flag or its value is wrong, or is missing where nobody can be asked. Nothing was changed."),
        (
            Self::Failed,
            "The order failed, free of charge. Also a rejection, a failed test call, delivery, audit or check of the settings.",
        ),
        (Self::StillRunning, "The order, review or delivery has not ended. It goes on; stderr says how to fetch it."),
        (Self::Unauthorized, "The key or token is missing, invalid or lacks a scope, or the wallet is frozen."),
        (Self::Unaffordable, "The balance, the key's spend limit or the price ceiling does not allow it."),
        (Self::TryLater, "The marketplace gave no answer, or is busy."),
        (Self::Interrupted, "Ctrl-C, or a question that was declined. An order that was placed goes on."),
    ];

    pub fn error(self, message: impl Into<String>) -> Error {
        self.error_with_hint(message, "")
    }

    pub fn error_with_hint(self, message: impl Into<String>, hint: impl Into<String>) -> Error {
        Failure { exit: self, message: message.into(), hint: hint.into() }.into()
    }
}

#[derive(Debug)]
struct Failure {
    exit: Exit,
    message: String,
    hint: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

/// Tells the user on stderr, and gives the exit code.
pub fn report(error: &Error, options: &Options) -> ExitCode {
    let (exit, message, hint) = match (error.downcast_ref::<Failure>(), error.downcast_ref::<zam_client::Error>()) {
        (Some(failure), _) => (failure.exit, format!("{error:#}"), failure.hint.as_str()),
        (_, Some(zam_client::Error::Api(api_error))) => {
            let (exit, hint) = classify(api_error.status, &api_error.body);
            if options.json {
                terminal::note(safe::json(&serde_json::to_string(&api_error.body).unwrap_or_default()));
                return ExitCode::from(exit as u8);
            }
            let wait = api_error
                .retry_after
                .filter(|_| matches!(exit, Exit::TryLater))
                .map(|wait| format!("\nTry again in {} s.", wait.as_secs()));
            let is_about_contract = api_error.body.code == ErrorCode::InvalidContract.as_str()
                && api_error.body.message.contains("/contract");
            let hint = if is_about_contract {
                "`zam contract-schema` prints the JSON Schema that the document must fit."
            } else {
                hint
            };
            (exit, describe(&api_error.body) + &wait.unwrap_or_default(), hint)
        }
        (_, Some(zam_client::Error::Transport(cause))) => {
            let server = cause.origin();
            let message =
                format!("No reply from {}: {}.", server.as_deref().unwrap_or("the marketplace"), error.root_cause());
            (Exit::TryLater, message, "Check ZAM_API_URL, or start a marketplace with `zam serve`.")
        }
        (_, Some(zam_client::Error::Unexpected { status, .. })) => {
            let exit = if *status >= 500 { Exit::TryLater } else { Exit::Error };
            (exit, error.to_string(), "Check that ZAM_API_URL is the marketplace's own address, with the right scheme.")
        }
        _ => (Exit::Error, format!("{error:#}"), ""),
    };
    if matches!(exit, Exit::StillRunning | Exit::Interrupted) {
        terminal::note(message)
    } else {
        terminal::error(message)
    }
    if !hint.is_empty() {
        terminal::note(hint);
    }
    ExitCode::from(exit as u8)
}

fn describe(body: &ErrorBody) -> String {
    let mut lines = vec![format!("{} ({})", safe::line(&body.message), body.code)];
    let not_in_message = body.details.iter().filter(|detail| !body.message.contains(&detail.message));
    lines.extend(not_in_message.map(|detail| safe::line(&format!("  {} {}", detail.path, detail.message))));
    lines.extend(body.order_id.map(|id| format!("Order: {id}")));
    if body.code == ErrorCode::Internal.as_str() {
        lines.push(format!("Request id: {}", body.request_id));
    }
    lines.join("\n")
}

fn classify(status: u16, ErrorBody { code, message, .. }: &ErrorBody) -> (Exit, &'static str) {
    use ErrorCode::*;
    let code = ErrorCode::ALL.iter().find(|known| known.as_str() == code);
    let exit = match (status, code) {
        (401 | 403, _) => Exit::Unauthorized,
        (402, _) | (_, Some(PriceExceedsMaximum)) => Exit::Unaffordable,
        (_, Some(StorageLimitReached)) => Exit::Error,
        (429 | 503, _) => Exit::TryLater,
        (_, Some(ReviewFailed)) => Exit::Failed,
        _ => Exit::Error,
    };
    let hint = match code {
        Some(Unauthorized) => "Check the credential and ZAM_API_URL. ZAM_API_KEY, if set, overrides the saved key.",
        Some(MissingScope) if message.contains("role") => "`zam admin tokens list` shows each token's role.",
        Some(MissingScope | KeyTooWide | ListingNotAllowed | SpendLimitReached) => {
            "`zam api-keys current` shows what this key may do."
        }
        Some(SignupClosed) => "`zam info` shows how to reach the operator, and whether a code for --invite is taken.",
        Some(StorageLimitReached) => {
            "`zam orders list` shows your orders, and `zam orders erase ORDER` frees one's bytes."
        }
        Some(OriginNotVerified) => "`zam origins add URL` gives the token, and says where to put it.",
        Some(WalletFrozen) => "`zam info` shows how to reach the operator.",
        Some(InsufficientFunds) if message.contains("payable") => "Without an amount, it pays out all that is payable.",
        Some(InsufficientFunds) => "`zam wallet show` gives the balance, and the address to deposit to.",
        Some(NotEnabled) => "`zam info` shows how money comes in and goes out here, and how to reach the operator.",
        Some(PayoutHeld) if message.contains("payout-account") => "`zam wallet payout-account --help` says how.",
        Some(InvalidInput) => "`zam show LISTING` gives the input schema and an example for --request-body.",
        Some(PriceExceedsMaximum) => "Raise --max-price or the key's ceiling, or try `zam search --sort price`.",
        Some(SecretExists) => "`zam listings rotate-secret` or `zam sources rotate-secret` makes a new one.",
        Some(NonOkStatus) => {
            "Check the URL. For a source it is that of the document, such as /openapi.json; an MCP server needs --kind mcp."
        }
        Some(SourceExists) => {
            "`zam sources sync SOURCE` reads its document again, and finishes an import that was cut off."
        }
        _ => "",
    };
    (exit, hint)
}
