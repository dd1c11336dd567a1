//! Blocks a host: nothing there can be listed, and no node calls it.

use std::sync::Arc;

use url::Url;
use zam_core::{ActionKind, Uuid, limits};
use zam_outbound::host_and_parents;
use zam_store::{BlockedHostRow, Db, PageRange, Tx};
use zam_wire::{BlockedHost, BlockedHostInput, ErrorCode, Page, PageQuery};

use crate::may::{Moderate, Read};
use crate::{Error, Market, Operator, Result, fields, paging};

const MAX_HOST_BYTES: usize = 253;

impl Market {
    /// Also says whether the host was blocked already. Blocking it again finishes suspensions that a crash cut off.
    pub async fn block_host(
        self: &Arc<Self>,
        operator: &Operator<Moderate>,
        input: BlockedHostInput,
    ) -> Result<(BlockedHost, bool)> {
        let host =
            read_host(&input.host).ok_or_else(|| Error::invalid("/host", "expected a host, such as scam.example"))?;
        let reason = fields::line("/reason", input.reason)?;
        let action = operator.action(ActionKind::BlockHost, self.clock.now()).on(&host, reason.clone());
        let commit = move |tx: &mut Tx<'_>| {
            if let Some(earlier) = tx.blocked_among(&[&host])? {
                return Ok((earlier, true));
            }
            if tx.blocklist_version()?.0 >= limits::BLOCKED_HOSTS {
                return Err(Error::new(
                    ErrorCode::LimitReached,
                    "At most 100,000 hosts can be blocked. Unblock one first.",
                ));
            }
            let row = BlockedHostRow { id: action.id, host, reason, created_at: action.created_at };
            tx.insert_blocked_host(&row)?;
            tx.record_action(action)?;
            Ok((row, false))
        };
        let (row, was_blocked) = self.store.write(commit).await?;
        self.follow_blocklist().await?;

        let host = row.host.clone();
        let reason = format!("The operator has blocked {host}. {}", row.reason.as_deref().unwrap_or_default());
        let is_there = move |url: &Url| host_and_parents(url).any(|name| name == host);
        self.suspend_providers(reason.trim_end().to_owned(), move |found| found.urls().any(&is_there)).await?;
        Ok((view(row), was_blocked))
    }

    pub async fn blocked_hosts(&self, _: &Operator<Read>, page: PageQuery) -> Result<Page<BlockedHost>> {
        let range = paging::range(&page)?;
        let rows = self.store.read(move |db| db.blocked_hosts(range)).await?;
        paging::page(rows, range, |row| row.id.0).try_map(|row| Ok(view(row)))
    }

    /// Its providers stay suspended.
    pub async fn unblock_host(&self, operator: &Operator<Moderate>, host: String) -> Result<()> {
        let not_blocked =
            || Error::new(ErrorCode::NotFound, "This host is not blocked by itself. A parent domain may be.");
        let host = read_host(&host).ok_or_else(not_blocked)?;
        let action = operator.action(ActionKind::UnblockHost, self.clock.now()).on(&host, None);
        let commit = move |tx: &mut Tx<'_>| -> Result<()> {
            tx.delete_blocked_host(&host)?.then_some(()).ok_or_else(not_blocked)?;
            Ok(tx.record_action(action)?)
        };
        self.store.write(commit).await?;
        Ok(self.follow_blocklist().await?)
    }

    /// Gives this node's HTTP client the blocked hosts, if they have changed.
    pub(crate) async fn follow_blocklist(&self) -> zam_store::Result<()> {
        let known = *self.blocklist_version.lock();
        let read = move |db: &mut Db| -> zam_store::Result<_> {
            let (version, all) = (db.blocklist_version()?, PageRange { before: Uuid::max(), rows: i64::MAX });
            Ok((version != known).then(|| db.blocked_hosts(all)).transpose()?.map(|rows| (version, rows)))
        };
        if let Some((version, rows)) = self.store.read(read).await? {
            let mut current = self.blocklist_version.lock();
            self.outbound.blocklist.replace(rows.into_iter().map(|row| row.host).collect());
            *current = version;
        }
        Ok(())
    }
}

/// Reads a host as people paste it: in a URL, with a port, or with `*.` before it.
fn read_host(text: &str) -> Option<String> {
    let text = text.trim();
    let bare = text.split_once("://").map_or(text, |(_, rest)| rest).trim_start_matches(['*', '.']);
    let url = Url::parse(&format!("https://{bare}")).or_else(|_| Url::parse(&format!("https://[{bare}]"))).ok()?;
    host_and_parents(&url).next().filter(|host| (1..=MAX_HOST_BYTES).contains(&host.len())).map(str::to_owned)
}

fn view(BlockedHostRow { host, reason, created_at, .. }: BlockedHostRow) -> BlockedHost {
    BlockedHost { host, reason, created_at }
}
