//! How much of a wallet's money can be paid out.

use zam_core::{HOUR, Millicents, Timestamp};
use zam_store::{Db, Result, WalletState};

/// Its earnings, less those that are newer than `matured_by` or disputed. The sales of one hour mature with the last of them.
pub(crate) fn payable(db: &mut Db, wallet: &WalletState, matured_by: Timestamp) -> Result<Millicents> {
    if wallet.earned_millicents == Millicents::ZERO {
        return Ok(Millicents::ZERO);
    }
    let mut recent = db.earnings_from(wallet.id, matured_by.window_start(HOUR))?;
    recent.retain(|row| row.last_sale_at > matured_by);
    let is_recent = |paid_at: Timestamp| recent.iter().any(|row| row.hour == paid_at.window_start(HOUR));
    let disputed = db.disputed_earnings(wallet.id)?.into_iter().filter(|(paid_at, _)| !is_recent(*paid_at));
    let held_back = recent.iter().map(|row| row.millicents).chain(disputed.map(|(_, amount)| amount)).sum();
    Ok((wallet.earned_millicents - held_back).min(wallet.available_millicents).max(Millicents::ZERO))
}
