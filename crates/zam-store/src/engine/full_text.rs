//! The full-text indexes and their query languages: FTS5, and `tsvector` with GIN. Both index the terms as they are
//! given, and neither ranks, so both find the same.

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Text};
use diesel::sqlite::Sqlite;

use crate::sql::prepared::prepared;

/// A condition on a listing's terms. A term holds only letters and digits, so it is never syntax.
#[derive(Debug, Clone)]
pub enum Match {
    Term(String),
    Prefix(String),
    All(Vec<Match>),
    Any(Vec<Match>),
    /// The first, and not the second.
    Except(Box<Match>, Box<Match>),
}

/// How an engine writes a query: its quote, its mark for a prefix, and its three operators.
pub(super) struct Syntax {
    quote: char,
    prefix: &'static str,
    and: &'static str,
    or: &'static str,
    except: &'static str,
}

pub(super) const FTS5: Syntax = Syntax { quote: '"', prefix: "*", and: " AND ", or: " OR ", except: " NOT " };
pub(super) const TSQUERY: Syntax = Syntax { quote: '\'', prefix: ":*", and: " & ", or: " | ", except: " & !" };

impl Syntax {
    pub(super) fn write(&self, condition: &Match) -> String {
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

pub(crate) fn index_sqlite(conn: &mut SqliteConnection, seq: i64, terms: &[String]) -> QueryResult<()> {
    let replace = prepared!(Sqlite, (), "INSERT OR REPLACE INTO catalog_terms (rowid, terms) VALUES (?, ?)");
    replace.bind::<BigInt>(seq).bind::<Text>(terms.join(" ")).execute(conn).map(drop)
}

pub(crate) fn index_postgres(conn: &mut PgConnection, seq: i64, terms: &[String]) -> QueryResult<()> {
    const SQL: &str = "INSERT INTO catalog_terms VALUES (?, array_to_tsvector(?)) ON CONFLICT (seq) DO UPDATE SET terms = excluded.terms";
    prepared!(Pg, (), SQL).bind::<BigInt>(seq).bind::<Array<Text>>(terms).execute(conn).map(drop)
}
