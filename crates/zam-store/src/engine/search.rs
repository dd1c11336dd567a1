//! Finds a page of a search's hits, in the same order on both engines.
//!
//! A full-text index cannot sort by price or popularity, and GIN cannot sort at all, so a page from the index alone
//! looks up every match. A common word fills it sooner from a window: the catalog's next rows, in the page's order.

use diesel::prelude::*;
use diesel::sql_query;
use diesel::sql_types::{BigInt, Binary, Text};
use zam_core::{HealthStatus, Millicents, ProviderId, Sort};

use super::full_text::{FTS5, Match, TSQUERY};

/// The first is small, since it is wasted on a rare word. The last has room for an estimate that was too hopeful.
const WINDOW_ROWS: [usize; 3] = [400, 2000, 12_000];
/// With 100,000 listings, looking up every match is quicker once a page would take more rows than this.
const ROWS_WORTH_READING: usize = 5000;
/// The same where each row's terms must be looked up too.
const ROWS_WORTH_LOOKING_UP: usize = 2000;

#[derive(Debug, Clone, Copy)]
pub struct Search<'a> {
    pub terms: Option<&'a Match>,
    pub health: Option<HealthStatus>,
    pub max_price: Option<Millicents>,
    /// The caller ranks by relevance through `terms`, so here that sort means newest first.
    pub sort: Sort,
    /// The `key` and `seq` of the last hit that was shown.
    pub after: Option<(i64, i64)>,
    pub rows: usize,
}

#[derive(Debug, Clone, Copy, QueryableByName)]
pub struct Hit {
    #[diesel(sql_type = Binary)]
    pub provider_id: ProviderId,
    /// The value that is sorted by.
    #[diesel(sql_type = BigInt)]
    pub key: i64,
    #[diesel(sql_type = BigInt)]
    pub seq: i64,
}

pub(crate) fn on_sqlite(conn: &mut SqliteConnection, search: Search<'_>) -> QueryResult<Vec<Hit>> {
    // CROSS JOIN keeps the index in the outer loop, where it streams its matches newest first.
    const MATCHES: &str = "catalog_terms t CROSS JOIN catalog c ON c.seq = t.rowid WHERE catalog_terms MATCH ?";
    let Some(terms) = search.terms else { return sql_query(without_terms(search)).load(conn) };
    let mut run = |search, source: &str| {
        sql_query(statement(search, source, "t.rowid")).bind::<Text, _>(FTS5.write(terms)).load(conn)
    };
    // Each window streams all matches, and saves only their look-ups. A filter could leave several windows short.
    if sort_key(search).is_none() || is_filtered(search) {
        return run(search, MATCHES);
    }
    through_windows(search, ROWS_WORTH_READING, |rest, window| match window {
        // The plus keeps FTS5 from starting its query anew for each row.
        Some(rows) => run(rest, &format!("{MATCHES} AND +t.rowid IN ({})", next_rows("c.seq", rest, rows))),
        None => run(rest, MATCHES),
    })
}

/// The planner overestimates a rare word's matches, and would walk the whole catalog for its page. It cannot merge a subquery that
/// has a LIMIT or `OFFSET 0` into the rest, so those leave it no such choice.
pub(crate) fn on_postgres(conn: &mut PgConnection, search: Search<'_>) -> QueryResult<Vec<Hit>> {
    const IS_MATCH: &str = "terms @@ $1::tsquery";
    let Some(terms) = search.terms else { return sql_query(without_terms(search)).load(conn) };
    let is_by_age = sort_key(search).is_none();
    let look_up_as_needed = |newest_first: String| {
        (
            format!("({newest_first}) t, LATERAL (SELECT * FROM catalog WHERE seq = t.seq OFFSET 0) c WHERE TRUE"),
            "t.seq",
        )
    };
    let worth = if is_by_age { ROWS_WORTH_READING } else { ROWS_WORTH_LOOKING_UP };
    // Under a filter, each hit stands for several matches.
    through_windows(search, if is_filtered(search) { 2 * worth } else { worth }, |rest, window| {
        let (source, seq) = match window {
            Some(rows) if is_by_age => {
                let before = rest.after.map_or(i64::MAX, |(_, seq)| seq);
                let newest = format!("SELECT * FROM catalog_terms WHERE seq < {before} ORDER BY seq DESC LIMIT {rows}");
                look_up_as_needed(format!("SELECT seq FROM ({newest}) AS newest WHERE {IS_MATCH}"))
            }
            Some(rows) => {
                let next = next_rows("*", rest, rows);
                (format!("({next}) c WHERE (SELECT {IS_MATCH} FROM catalog_terms WHERE seq = c.seq)"), "c.seq")
            }
            None if is_by_age && rest.max_price.is_none() => {
                let all = format!("SELECT seq FROM catalog_terms WHERE {IS_MATCH} OFFSET 0");
                look_up_as_needed(format!("SELECT seq FROM ({all}) AS matches ORDER BY seq DESC OFFSET 0"))
            }
            // The planner starts from the words, the ceiling or the cursor, whichever leaves the fewest rows.
            None => {
                let both = format!("catalog c JOIN catalog_terms USING (seq) WHERE {}", conditions(rest, "c.seq"));
                (format!("(SELECT c.* FROM {both} AND {IS_MATCH} OFFSET 0) c WHERE TRUE"), "c.seq")
            }
        };
        sql_query(statement(rest, &source, seq)).bind::<Text, _>(TSQUERY.write(terms)).load(conn)
    })
}

/// Tries windows while their hits suggest a full page within `worth` rows, and then takes the rest from all matches.
/// `find` gives the first hits within a window of so many rows, or with no window.
fn through_windows<'a>(
    search: Search<'a>,
    worth: usize,
    mut find: impl FnMut(Search<'a>, Option<usize>) -> QueryResult<Vec<Hit>>,
) -> QueryResult<Vec<Hit>> {
    let (mut hits, mut rest) = (Vec::new(), search);
    for window in WINDOW_ROWS {
        let found = find(rest, Some(window))?;
        rest.rows -= found.len();
        rest.after = found.last().map(|hit| (hit.key, hit.seq)).or(rest.after);
        hits.extend(&found);
        if rest.rows == 0 {
            return Ok(hits);
        }
        let promised = found.len() * worth / window;
        if promised < rest.rows {
            break;
        }
    }
    hits.extend(find(rest, None)?);
    Ok(hits)
}

/// The column that is sorted by before age, and its direction.
fn sort_key(search: Search<'_>) -> Option<(&'static str, &'static str)> {
    match search.sort {
        Sort::Price => Some(("c.price_millicents", "ASC")),
        Sort::Popular => Some(("c.orders", "DESC")),
        _ => None,
    }
}

fn is_filtered(search: Search<'_>) -> bool {
    search.health.is_some() || search.max_price.is_some()
}

/// What a row of the catalog `c` must meet. Only numbers and names of our own go into the text.
fn conditions(search: Search<'_>, seq: &str) -> String {
    let mut all = vec!["c.listed".to_owned()];
    all.extend(search.health.map(|health| format!("c.health = '{health}'")));
    all.extend(search.max_price.map(|price| format!("c.price_millicents <= {}", price.0)));
    all.extend(search.after.map(|(last_key, last_seq)| match sort_key(search) {
        // An index can seek to a pair only if both its columns run the same way.
        Some((key, "DESC")) => format!("({key}, c.seq) < ({last_key}, {last_seq})"),
        Some((key, _)) => format!("{key} >= {last_key} AND ({key} <> {last_key} OR c.seq < {last_seq})"),
        None => format!("{seq} < {last_seq}"),
    }));
    all.join(" AND ")
}

fn order(search: Search<'_>, seq: &str) -> String {
    sort_key(search).map_or_else(|| format!("{seq} DESC"), |(key, direction)| format!("{key} {direction}, c.seq DESC"))
}

/// A window leaves the filters out, since a strict one would have it read the whole catalog.
fn next_rows(columns: &str, search: Search<'_>, rows: usize) -> String {
    let (conditions, order) =
        (conditions(Search { health: None, max_price: None, ..search }, "c.seq"), order(search, "c.seq"));
    format!("SELECT {columns} FROM catalog c WHERE {conditions} ORDER BY {order} LIMIT {rows}")
}

/// `source` joins the catalog as `c` and ends in a condition. `seq` is the column that gives age most cheaply.
fn statement(search: Search<'_>, source: &str, seq: &str) -> String {
    let key = sort_key(search).map_or("c.seq", |(key, _)| key);
    let (conditions, order, rows) = (conditions(search, seq), order(search, seq), search.rows);
    format!("SELECT c.provider_id, {key} AS key, c.seq FROM {source} AND {conditions} ORDER BY {order} LIMIT {rows}")
}

fn without_terms(search: Search<'_>) -> String {
    statement(search, "catalog c WHERE TRUE", "c.seq")
}
