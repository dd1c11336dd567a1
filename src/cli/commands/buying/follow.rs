//! Waits for an order in view of the user: prints a stream's chunks as they come, and shows a job's progress.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use anyhow::Result;
use zam_client::{OrderEvent, OrderEvents};
use zam_core::DeliveryMode;
use zam_wire::Order;

use crate::cli::commands::format;
use crate::cli::terminal::{print, progress, safe};

const LOOK_EVERY: Duration = Duration::from_secs(1);

/// Gives the order as last seen, without its result, and whether a chunk was printed, each on a line. It stops
/// when no event comes for `patience`.
pub async fn read_stream(
    mut events: OrderEvents,
    mut order: Order,
    patience: Duration,
    prints: bool,
) -> Result<(Order, bool)> {
    let mut had_chunks = false;
    while let Ok(event) = tokio::time::timeout(patience, events.next()).await {
        match event? {
            Some(OrderEvent::Chunk(data)) if prints => had_chunks = print(safe::text(&data) + "\n").map(|()| true)?,
            Some(OrderEvent::Accepted(shown) | OrderEvent::Ended(shown)) => order = *shown,
            Some(_) => {}
            None => break,
        }
    }
    Ok((order, had_chunks))
}

/// Gives the order as last seen. Each new report of a job's progress starts `patience` anew.
pub async fn wait(
    mut order: Order,
    patience: Duration,
    poll: impl AsyncFn(Duration) -> zam_client::Result<Order>,
) -> Order {
    let label = |order: &Order| format::progress(order).unwrap_or_else(|| "Waiting for the seller".to_owned());
    let (shown, mut since) = (RefCell::new(label(&order)), Instant::now());
    let waiting = async {
        while let Some(left) =
            patience.checked_sub(since.elapsed()).filter(|left| !left.is_zero() && !order.order_state.is_final())
        {
            let time = if order.delivery == Some(DeliveryMode::Deferred) { LOOK_EVERY } else { left.max(LOOK_EVERY) };
            // If a poll fails, the user still needs the order's id.
            let Ok(later) = poll(time).await else { break };
            if later.progress != order.progress {
                since = Instant::now();
            }
            shown.replace(label(&later));
            order = later;
        }
        order
    };
    progress::with_changing_label(|| shown.borrow().clone(), waiting).await
}
