//! The columns that hold secrets under the master key, for its rotation.

use diesel::prelude::*;
use diesel::sql_types::Binary;
use zam_core::{SubjectId, Uuid};

use crate::engine::connection::on_either;
use crate::{Db, Result, Tx};

#[derive(Debug, Clone, Copy)]
pub struct SealedColumn {
    table: &'static str,
    /// The column with the id that a value is bound to.
    owner: &'static str,
    name: &'static str,
}

pub const SEALED_COLUMNS: &[SealedColumn] = &[
    SealedColumn { table: "providers", owner: "id", name: "sealed_secret" },
    SealedColumn { table: "providers", owner: "id", name: "sealed_next_secret" },
    SealedColumn { table: "providers", owner: "id", name: "sealed_headers" },
    SealedColumn { table: "providers", owner: "id", name: "sealed_query" },
    SealedColumn { table: "sources", owner: "id", name: "sealed_secrets" },
    SealedColumn { table: "source_documents", owner: "source_id", name: "sealed_document" },
    SealedColumn { table: "webhooks", owner: "id", name: "sealed_url" },
    SealedColumn { table: "webhooks", owner: "id", name: "sealed_secret" },
    SealedColumn { table: "webhooks", owner: "id", name: "sealed_old_secret" },
    SealedColumn { table: "deposits", owner: "id", name: "sealed_payment" },
    SealedColumn { table: "payout_accounts", owner: "wallet_id", name: "sealed_destination" },
    SealedColumn { table: "payouts", owner: "id", name: "sealed_destination" },
];

#[derive(QueryableByName)]
struct Sealed {
    #[diesel(sql_type = Binary)]
    owner: SubjectId,
    #[diesel(sql_type = Binary)]
    value: Vec<u8>,
}

impl Db {
    /// The value with the lowest owner above `after`. They come one at a time, since one can be 16 MiB.
    pub fn next_sealed(&mut self, column: SealedColumn, after: Uuid) -> Result<Option<(Uuid, Vec<u8>)>> {
        let SealedColumn { table, owner, name } = column;
        let sql = format!(
            "SELECT {owner} AS owner, {name} AS value FROM {table} WHERE {owner} > $1 AND {name} IS NOT NULL \
             ORDER BY {owner} LIMIT 1"
        );
        let query = diesel::sql_query(sql).bind::<Binary, _>(SubjectId(after));
        let found: Option<Sealed> = on_either!(&mut self.conn, |conn| query.get_result(conn)).optional()?;
        Ok(found.map(|found| (found.owner.0, found.value)))
    }
}

impl Tx<'_> {
    pub fn replace_sealed(&mut self, column: SealedColumn, id: Uuid, value: &[u8]) -> Result<()> {
        let SealedColumn { table, owner, name } = column;
        let update = diesel::sql_query(format!("UPDATE {table} SET {name} = $1 WHERE {owner} = $2"));
        let update = update.bind::<Binary, _>(value).bind::<Binary, _>(SubjectId(id));
        on_either!(&mut self.conn, |conn| update.execute(conn))?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_column_that_is_named_as_sealed_is_listed() {
        let schema = include_str!("../schema.rs").lines().filter_map(|line| line.trim().split_once(" -> "));
        let mut named: Vec<_> = schema.map(|(name, _)| name).filter(|name| name.starts_with("sealed_")).collect();
        let mut listed: Vec<_> = super::SEALED_COLUMNS.iter().map(|column| column.name).collect();
        named.sort_unstable();
        listed.sort_unstable();
        assert_eq!(named, listed);
    }
}
