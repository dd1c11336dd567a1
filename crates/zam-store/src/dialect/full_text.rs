//! Full-text search on FTS5 and on `tsvector` with GIN. Both index the terms as they are given, and neither ranks, so
//! both give the same hits in the same order.

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Text};
use diesel::sqlite::Sqlite;
use zam_core::Sort;

use super::prepared::prepared;
use crate::{Hit, Match, Search};

const NEWEST_ROWS: usize = 1500;

/// How an engine writes a query: its quote, its mark for a prefix, and its three operators.
struct Syntax {
    quote: char,
    prefix: &'static str,
    and: &'static str,
    or: &'static str,
    except: &'static str,
}

const FTS5: Syntax = Syntax { quote: '"', prefix: "*", and: " AND ", or: " OR ", except: " NOT " };
const TSQUERY: Syntax = Syntax { quote: '\'', prefix: ":*", and: " & ", or: " | ", except: " & !" };

impl Syntax {
    fn write(&self, condition: &Match) -> String {
        let quoted = |term: &str| format!("{0}{1}{0}", self.quote, term.replace(|c: char| !c.is_alphanumeric(), ""));
        let joined = |parts: &[Match], by| {
            format!("({})", parts.iter().map(|part| self.write(part)).collect::<Vec<_>>().join(by))
        };
        match condition {
            Match::Term(term) => quoted(term),
            Match::Prefix(start) => quoted(start) + self.prefix,
            Match::All(parts) => joined(parts, self.and),
            Match::Any(parts) => joined(parts, self.or),
            Match::Except(wanted, unwanted) => {
                format!("({}{}{})", self.write(wanted), self.except, self.write(unwanted))
            }
        }
    }
}

/// `source` joins the catalog as `c` and ends in a condition. `seq` is the column that it is ordered by most cheaply.
/// Only numbers and names of our own are written into the text.
fn statement(search: &Search, source: &str, seq: &str) -> String {
    let mut conditions = vec!["c.listed".to_owned()];
    conditions.extend(search.health.map(|health| format!("c.health = '{health}'")));
    conditions.extend(search.max_price.map(|price| format!("c.price_millicents <= {}", price.0)));
    let sorted = match search.sort {
        Sort::Price => Some(("c.price_millicents", "ASC", ">")),
        Sort::Popular => Some(("c.orders", "DESC", "<")),
        _ => None,
    };
    conditions.extend(search.after.map(|(last_key, last_seq)| match sorted {
        Some((key, _, beyond)) => format!("{key} {beyond}= {last_key} AND ({key} <> {last_key} OR c.seq < {last_seq})"),
        None => format!("{seq} < {last_seq}"),
    }));
    let (key, order) = match sorted {
        Some((key, direction, _)) => (key, format!("{key} {direction}, c.seq DESC")),
        None => ("c.seq", format!("{seq} DESC")),
    };
    let (conditions, rows) = (conditions.join(" AND "), search.rows);
    format!("SELECT c.provider_id, {key} AS key, c.seq FROM {source} AND {conditions} ORDER BY {order} LIMIT {rows}")
}

fn without_terms(search: &Search) -> diesel::query_builder::SqlQuery {
    diesel::sql_query(statement(search, "catalog c WHERE TRUE", "c.seq"))
}

pub(crate) fn search_sqlite(conn: &mut SqliteConnection, search: &Search) -> QueryResult<Vec<Hit>> {
    let Some(terms) = &search.terms else { return without_terms(search).load(conn) };
    // CROSS JOIN keeps the index in the outer loop, where it streams its matches newest first.
    let source = "catalog_terms t CROSS JOIN catalog c ON c.seq = t.rowid WHERE catalog_terms MATCH ?";
    diesel::sql_query(statement(search, source, "t.rowid")).bind::<Text, _>(FTS5.write(terms)).load(conn)
}

pub(crate) fn search_postgres(conn: &mut PgConnection, search: &Search) -> QueryResult<Vec<Hit>> {
    let Some(terms) = &search.terms else { return without_terms(search).load(conn) };
    let mut run = |source: String| {
        diesel::sql_query(statement(search, &source, "t.seq")).bind::<Text, _>(TSQUERY.write(terms)).load(conn)
    };
    let all = "SELECT seq FROM catalog_terms WHERE terms @@ $1::tsquery OFFSET 0";
    if !matches!(search.sort, Sort::Relevance | Sort::Newest) {
        return run(format!("({all}) t JOIN catalog c ON c.seq = t.seq WHERE TRUE"));
    }
    // GIN gives all its matches at once and in no order, which is slow for a common word. Such a word fills a page
    // from the newest rows alone. The planner cannot tell the two apart, so the subqueries leave it no choice, and
    // have it look up only as many catalog rows as the page takes.
    let looked_up = |matches: &str| {
        format!("({matches}) t, LATERAL (SELECT * FROM catalog WHERE seq = t.seq OFFSET 0) c WHERE TRUE")
    };
    let before = search.after.map_or(i64::MAX, |(_, seq)| seq);
    let newest = format!("SELECT * FROM catalog_terms WHERE seq < {before} ORDER BY seq DESC LIMIT {NEWEST_ROWS}");
    let hits = run(looked_up(&format!("SELECT seq FROM ({newest}) AS newest WHERE terms @@ $1::tsquery")))?;
    if hits.len() == search.rows {
        return Ok(hits);
    }
    run(looked_up(&format!("SELECT seq FROM ({all}) AS matches ORDER BY seq DESC OFFSET 0")))
}

pub(crate) fn index_sqlite(conn: &mut SqliteConnection, seq: i64, terms: &[String]) -> QueryResult<()> {
    let replace = prepared!(Sqlite, (), "INSERT OR REPLACE INTO catalog_terms (rowid, terms) VALUES (?, ?)");
    replace.bind::<BigInt>(seq).bind::<Text>(terms.join(" ")).execute(conn).map(drop)
}

pub(crate) fn index_postgres(conn: &mut PgConnection, seq: i64, terms: &[String]) -> QueryResult<()> {
    const SQL: &str = "INSERT INTO catalog_terms VALUES (?, array_to_tsvector(?)) ON CONFLICT (seq) DO UPDATE SET terms = excluded.terms";
    prepared!(Pg, (), SQL).bind::<BigInt>(seq).bind::<Array<Text>>(terms).execute(conn).map(drop)
}
