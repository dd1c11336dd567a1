//! Formats a listing's price, health and statistics for display.

use zam_core::{HealthStatus, Millicents};
use zam_wire::{MarketListing, Meter, Metering};

pub(super) struct Figures {
    pub price: String,
    /// What a metered call is charged for, one term at a time.
    pub rates: Vec<String>,
    pub health: HealthStatus,
    pub health_label: &'static str,
    /// The success rate, which is `None` until the listing has had an order.
    pub success: Option<String>,
    pub median: Option<String>,
}

impl Figures {
    pub fn of(listing: &MarketListing) -> Self {
        let (price, health) = (listing.price_millicents, listing.health.status);
        Self {
            price: match listing.metering {
                _ if price == Millicents::ZERO => "Free".to_owned(),
                Some(_) => format!("up to {price}"),
                None => price.to_string(),
            },
            rates: listing.metering.as_ref().map(rates).unwrap_or_default(),
            health,
            health_label: label(health),
            // Rounded down, so that only a perfect record reads 100%.
            success: listing.stats.success_rate.map(|rate| format!("{}%", (rate * 1000.0).floor() / 10.0)),
            median: listing.stats.median_ms.map(duration),
        }
    }
}

fn rates(metering: &Metering) -> Vec<String> {
    let base = Some(metering.base_millicents).filter(|base| *base != Millicents::ZERO);
    let rate = |meter: &Meter| match meter.per.filter(|per| *per != 1) {
        Some(per) => format!("{}: {} for {per}", meter.name, meter.amount_millicents),
        None => format!("{}: {} each", meter.name, meter.amount_millicents),
    };
    base.map(|base| format!("{base} for each call")).into_iter().chain(metering.meters.iter().map(rate)).collect()
}

pub(super) fn label(health: HealthStatus) -> &'static str {
    match health {
        HealthStatus::Healthy => "Healthy",
        HealthStatus::Degraded => "Degraded",
        HealthStatus::Down => "Down",
        _ => "Not probed",
    }
}

pub(super) fn duration(millis: i64) -> String {
    match millis {
        0 => "< 1 ms".to_owned(),
        1..1000 => format!("{millis} ms"),
        _ => format!("{:.1} s", millis as f64 / 1000.0),
    }
}
