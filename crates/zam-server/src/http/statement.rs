//! Writes a statement as JSON or CSV, a page of lines at a time.

use std::io;

use actix_web::http::header::ContentDisposition;
use actix_web::web::Bytes;
use actix_web::{HttpResponse, HttpResponseBuilder};
use futures_util::stream;
use zam_core::{Millicents, StatementFormat, Timestamp, text};
use zam_market::OpenStatement;
use zam_wire::StatementLine;

const COLUMNS: [&str; 15] = [
    "time",
    "kind",
    "amountUsd",
    "amountMillicents",
    "count",
    "grossMillicents",
    "feeMillicents",
    "orderId",
    "reference",
    "listingId",
    "listingTitle",
    "apiKeyId",
    "apiKeyName",
    "walletAddress",
    "walletLabel",
];
/// Without it, Excel reads the file in a legacy encoding.
const BYTE_ORDER_MARK: &str = "\u{feff}";
/// A spreadsheet runs a cell that starts with one of these as a formula.
const FORMULA_SIGNS: &str = "=+-@＝＋－＠";

/// The part that is written next.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Opening,
    FirstLines,
    MoreLines,
}

/// After an error the reply breaks off without its closing balance, so nobody takes a part for the whole.
pub(crate) fn statement_reply(
    mut reply: HttpResponseBuilder,
    statement: OpenStatement,
    format: Option<StatementFormat>,
) -> HttpResponse {
    let is_csv = format == Some(StatementFormat::Csv);
    let pieces = stream::try_unfold(Some((statement, Part::Opening)), move |state| async move {
        let Some((mut statement, part)) = state else { return io::Result::Ok(None) };
        let lines = if part == Part::Opening { Ok(Vec::new()) } else { statement.next_lines().await };
        let lines =
            lines.inspect_err(|error| tracing::warn!(%error, "cannot read a statement")).map_err(io::Error::other)?;
        let piece = if is_csv { csv_piece(&statement, part, &lines)? } else { json_piece(&statement, part, &lines)? };
        let next = if part == Part::Opening { Some(Part::FirstLines) } else { lines.first().map(|_| Part::MoreLines) };
        Ok(Some((Bytes::from(piece), next.map(|part| (statement, part)))))
    });
    if is_csv {
        reply.insert_header(ContentDisposition::attachment("statement.csv"));
    }
    reply.content_type(if is_csv { "text/csv; charset=utf-8" } else { "application/json" }).streaming(pieces)
}

fn json_piece(statement: &OpenStatement, part: Part, lines: &[StatementLine]) -> io::Result<Vec<u8>> {
    let (from, to, balance) = (statement.from, statement.to, statement.balance.0);
    let lines = lines.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?.join(",");
    let text = match part {
        Part::Opening => {
            format!(r#"{{"currency":"USD","from":"{from}","to":"{to}","openingBalanceMillicents":{balance},"lines":["#)
        }
        _ if lines.is_empty() => format!(r#"],"closingBalanceMillicents":{balance}}}"#),
        Part::FirstLines => lines,
        Part::MoreLines => format!(",{lines}"),
    };
    Ok(text.into())
}

fn csv_piece(statement: &OpenStatement, part: Part, lines: &[StatementLine]) -> io::Result<Vec<u8>> {
    let start = if part == Part::Opening { BYTE_ORDER_MARK } else { "" };
    let mut table = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::from(start));
    if part == Part::Opening {
        table.write_record(COLUMNS)?;
        table.write_record(balance_row(statement.from, "opening_balance", statement.balance))?;
    } else if lines.is_empty() {
        table.write_record(balance_row(statement.to, "closing_balance", statement.balance))?;
    }
    lines.iter().try_for_each(|line| table.write_record(row(line)))?;
    table.into_inner().map_err(csv::IntoInnerError::into_error)
}

fn balance_row(time: Timestamp, kind: &str, balance: Millicents) -> impl Iterator<Item = String> {
    let cells = [time.to_string(), kind.to_owned(), dollars(balance), balance.0.to_string()];
    cells.into_iter().chain(std::iter::repeat(String::new())).take(COLUMNS.len())
}

fn row(line: &StatementLine) -> [String; COLUMNS.len()] {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let users_text = |text: &Option<String>| cell(text.as_deref().map(as_text));
    [
        cell(line.time),
        line.kind.to_string(),
        dollars(line.amount_millicents),
        line.amount_millicents.0.to_string(),
        line.count.to_string(),
        line.gross_millicents.0.to_string(),
        line.fee_millicents.0.to_string(),
        cell(line.order_id),
        users_text(&line.reference),
        cell(line.listing_id),
        users_text(&line.listing_title),
        cell(line.api_key_id),
        users_text(&line.api_key_name),
        cell(line.wallet_address.as_ref()),
        users_text(&line.wallet_label),
    ]
}

fn dollars(amount: Millicents) -> String {
    amount.to_string().replace('$', "")
}

/// An apostrophe goes before each sign that could start a formula. In many countries a spreadsheet starts a new cell at
/// a semicolon.
fn as_text(name: &str) -> String {
    let guarded = |part: &str| {
        let first = part.chars().find(|character| !character.is_whitespace() && *character != '"');
        if first.is_some_and(|sign| FORMULA_SIGNS.contains(sign)) { format!("'{part}") } else { part.to_owned() }
    };
    text::excerpt(name, usize::MAX).split(';').map(guarded).collect::<Vec<_>>().join(";")
}
