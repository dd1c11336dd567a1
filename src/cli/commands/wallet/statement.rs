//! The flags and the output of `zam wallet statement` and `zam admin statement`.

use std::io::{IsTerminal, stdout};

use anyhow::Result;
use zam_client::StatementRequest;
use zam_core::{StatementFormat, StatementGroup, Timestamp};
use zam_wire::{StatementLine, StatementQuery};

use crate::cli::failure::Exit;
use crate::cli::session::Session;
use crate::cli::terminal::print;
use crate::cli::terminal::table::{self, Field, or_empty, time};
use crate::cli::values::one_of;

#[derive(clap::Args)]
pub struct StatementFlags {
    /// Only entries at or after this date or time, in UTC
    #[arg(long, value_name = "TIME")]
    from: Option<Timestamp>,
    /// Only entries before this date or time, in UTC
    #[arg(long, value_name = "TIME")]
    to: Option<Timestamp>,
    /// Sum the entries of each kind by this
    #[arg(long, value_parser = one_of!(StatementGroup))]
    group_by: Option<StatementGroup>,
    /// Write a file of any length to stdout, in place of a table
    #[arg(long, value_parser = one_of!(StatementFormat))]
    format: Option<StatementFormat>,
}

const LINES: &[Field<StatementLine>] = &[
    ("TIME", |line| or_empty(line.time.map(time))),
    ("KIND", |line| line.kind.to_string()),
    ("COUNT", |line| line.count.to_string()),
    ("AMOUNT", |line| line.amount_millicents.to_string()),
    ("GROSS", |line| line.gross_millicents.to_string()),
    ("FEE", |line| line.fee_millicents.to_string()),
    ("LISTING", |line| or_empty(line.listing_title.as_ref())),
    ("KEY", |line| or_empty(line.api_key_name.as_ref())),
    ("WALLET", |line| or_empty(line.wallet_label.as_ref().or(line.wallet_address.as_ref()))),
    ("REFERENCE", |line| or_empty(line.reference.as_ref())),
];

impl StatementFlags {
    pub async fn print(
        self,
        session: &Session<'_>,
        request: impl FnOnce(&StatementQuery) -> StatementRequest,
    ) -> Result<()> {
        let Self { from, to, group_by, format } = self;
        let request = request(&StatementQuery { from, to, group_by, format });
        match (format, stdout().is_terminal()) {
            (Some(format), true) => {
                Err(Exit::Usage.error(format!("--format writes a file, so add: > statement.{format}")))
            }
            (None, is_terminal) if is_terminal || !session.options.json => {
                let statement = request.get().await?;
                let (opening, closing) = (statement.opening_balance_millicents, statement.closing_balance_millicents);
                let lines = || table::rows(&statement.lines, LINES);
                session.print_reply(&statement, || {
                    format!("Opening balance: {opening}\n{}Closing balance: {closing}\n", lines())
                })
            }
            _ => {
                let mut file = request.open().await?;
                while let Some(piece) = file.chunk().await? {
                    print(piece)?;
                }
                Ok(())
            }
        }
    }
}
