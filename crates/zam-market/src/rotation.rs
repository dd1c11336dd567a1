//! Replaces the master key. It is one transaction, so a rotation that is interrupted changes nothing.

use std::time::Duration;

use zam_core::{ActionKind, Timestamp, Uuid};
use zam_store::{ActionRow, Location, SEALED_COLUMNS, Store, Tx};

use crate::vault::Vault;
use crate::{Error, MasterKey, StartError, orders};

/// The connections of a node that has just stopped may take a moment to close.
const ATTEMPTS: u32 = 10;
const PAUSE: Duration = Duration::from_millis(200);

#[derive(Debug, thiserror::Error)]
pub enum RotationError {
    #[error(transparent)]
    Start(#[from] StartError),
    #[error(transparent)]
    CannotOpen(StartError),
    #[error("a node is still connected to the database; stop every node first")]
    NodesRunning,
    #[error(transparent)]
    Secrets(#[from] Error),
}

impl From<zam_store::Error> for RotationError {
    fn from(error: zam_store::Error) -> Self {
        Self::Start(error.into())
    }
}

/// Gives the number of secrets that were sealed again, or none if the database has the new key already.
pub async fn rotate_master_key(
    database: Location,
    old: MasterKey,
    new: MasterKey,
) -> Result<Option<usize>, RotationError> {
    let store = Store::open(database).await.map_err(|error| RotationError::CannotOpen(error.into()))?;
    for _ in 0..ATTEMPTS {
        let (old, new) = (old.clone(), new.clone());
        match store.write(move |tx| rotate(tx, &old, &new)).await {
            Err(RotationError::NodesRunning) => tokio::time::sleep(PAUSE).await,
            outcome => return outcome,
        }
    }
    Err(RotationError::NodesRunning)
}

fn rotate(tx: &mut Tx<'_>, old: &MasterKey, new: &MasterKey) -> Result<Option<usize>, RotationError> {
    let old = match Vault::unlock(tx, old) {
        Err(StartError::WrongMasterKey) => return Ok(Vault::unlock(tx, new).map(|_| None)?),
        unlocked => unlocked?,
    };
    if tx.has_other_nodes()? {
        return Err(RotationError::NodesRunning);
    }
    let now = Timestamp::system_now();
    let new = old.replace_key(tx, new, now)?;
    let reseal = |owner, sealed: &[u8]| new.seal_bytes(owner, &old.open_bytes(owner, sealed)?);
    let mut count = orders::reseal_polls(tx, reseal)?;
    for column in SEALED_COLUMNS {
        let mut after = Uuid::nil();
        while let Some((owner, sealed)) = tx.next_sealed(*column, after)? {
            tx.replace_sealed(*column, owner, &reseal(owner, &sealed)?)?;
            (after, count) = (owner, count + 1);
        }
    }
    tx.record_action(ActionRow::from_command_line(ActionKind::RotateMasterKey, now))?;
    Ok(Some(count))
}
