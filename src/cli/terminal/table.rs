//! Lays out lists as tables, and single records as a field on each line. All values are sanitised here.

use std::fmt::Display;
use std::io::stdout;

use anstyle::Style;
use unicode_width::UnicodeWidthStr;
use zam_core::Timestamp;

use super::{safe, style_for};

const GAP: &str = "  ";
/// No column is truncated below this width. A column of ids is never truncated, since part of an id is of no use.
const MIN_COLUMN_WIDTH: usize = 20;
const ID_HEADINGS: [&str; 11] = [
    "WALLET",
    "SUBJECT",
    "DESTINATION",
    "AUTHORIZATION",
    "ID",
    "ORDER",
    "LISTING",
    "PROVIDER",
    "ADDRESS",
    "SOURCE",
    "OPERATION",
];

/// A heading or label, and how to get its value.
pub type Field<T> = (&'static str, fn(&T) -> String);

/// Formats an absent value as empty text.
pub fn or_empty(value: Option<impl Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub fn joined(values: &[impl Display], separator: &str) -> String {
    values.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

pub fn yes_or_no(value: bool) -> String {
    if value { "yes" } else { "no" }.to_owned()
}

/// Formats a time to the second, in UTC.
pub fn time(time: Timestamp) -> String {
    Timestamp(time.unix_seconds() * 1000).to_string().replace(".000Z", "Z")
}

/// Leaves out the fields that are empty.
pub fn record<T>(record: &T, fields: &[Field<T>]) -> String {
    let filled: Vec<_> =
        fields.iter().map(|(label, value)| (label, value(record))).filter(|(_, value)| !value.is_empty()).collect();
    let width = filled.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let bold = style_for(&stdout(), Style::new().bold());
    // Continuation lines are indented, so that a seller's text cannot imitate another field.
    let continuation = format!("\n{:width$}{GAP}", "");
    let line = |(label, value): &(&&str, String)| {
        format!(
            "{bold}{label:width$}{bold:#}{GAP}{}\n",
            safe::text(value).lines().collect::<Vec<_>>().join(&continuation)
        )
    };
    filled.iter().map(line).collect()
}

pub fn rows<T>(rows: &[T], columns: &[Field<T>]) -> String {
    let headings: Vec<_> = columns.iter().map(|(heading, _)| (*heading).to_owned()).collect();
    let cell = |text: String| if text.is_empty() { "-".to_owned() } else { safe::line(&text) };
    let cells: Vec<Vec<_>> =
        rows.iter().map(|row| columns.iter().map(|(_, value)| cell(value(row))).collect()).collect();
    let widths = widths(&headings, &cells);
    let line = |cells: &[String]| {
        let fitted: Vec<_> = cells.iter().zip(&widths).map(|(cell, width)| fit(cell, *width)).collect();
        fitted.join(GAP).trim_end().to_owned()
    };
    let bold = style_for(&stdout(), Style::new().bold());
    let mut table = format!("{bold}{}{bold:#}\n", line(&headings));
    table.extend(cells.iter().map(|cells| line(cells) + "\n"));
    table
}

/// On a terminal that is too narrow, the widest columns of free text are truncated.
fn widths(headings: &[String], rows: &[Vec<String>]) -> Vec<usize> {
    let mut widths: Vec<_> = headings.iter().map(|heading| heading.width()).collect();
    for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        if let Some(width) = widths.get_mut(column) {
            *width = cell.width().max(*width);
        }
    }
    let room = terminal_size::terminal_size_of(stdout()).map_or(usize::MAX, |(width, _)| width.0.into());
    let needed = widths.iter().map(|width| width + GAP.len()).sum::<usize>().saturating_sub(GAP.len());
    for _ in room..needed {
        let texts = widths.iter_mut().zip(headings).filter(|(_, heading)| !ID_HEADINGS.contains(&heading.as_str()));
        let Some(widest) = texts.map(|(width, _)| width).filter(|width| **width > MIN_COLUMN_WIDTH).max() else {
            break;
        };
        *widest -= 1;
    }
    widths
}

fn fit(cell: &str, width: usize) -> String {
    let mut fitted = cell.to_owned();
    if fitted.width() > width {
        while fitted.width() >= width && fitted.pop().is_some() {}
        fitted.push('…');
    }
    let padding = width.saturating_sub(fitted.width());
    fitted + &" ".repeat(padding)
}
