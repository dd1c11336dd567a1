//! Lays out a listing's hourly chart. Each hour has a bar for the median call time, and a mark for its health probes.

use std::time::Duration;

use zam_core::Timestamp;
use zam_wire::Hour;

use super::figures::duration;

const WIDTH: f64 = 672.0;
const BAR_HEIGHT: f64 = 100.0;
const HOUR: Duration = Duration::from_secs(3600);

pub(super) struct Chart {
    pub columns: Vec<Column>,
    pub column_width: f64,
    /// The label at the top of the vertical axis.
    pub top: String,
    pub span: &'static str,
}

pub(super) struct Column {
    pub x: f64,
    /// The bar's y coordinate, height and CSS class.
    pub bar: Option<(f64, f64, &'static str)>,
    /// The CSS class of the mark for the health probes.
    pub probes: Option<&'static str>,
    pub title: String,
}

impl Chart {
    /// The chart spans seven days. With less than a day of history it spans one day, so that the bars are wide enough.
    pub fn of(hours: &[Hour], now: Timestamp) -> Option<Self> {
        let age = |hour: &Hour| (now.window_start(HOUR).since(hour.hour).as_secs() / HOUR.as_secs()) as f64;
        let (slots, span) = if age(hours.last()?) < 24.0 { (24.0, "24 hours ago") } else { (168.0, "7 days ago") };
        let (step, slowest) =
            (WIDTH / slots, hours.iter().filter_map(|hour| hour.median_ms).max().unwrap_or(0).max(10));
        let column = |hour: &Hour| {
            let height = (BAR_HEIGHT * hour.median_ms.unwrap_or(0) as f64 / slowest as f64).round().max(4.0);
            let calls = match hour.success_rate {
                Some(rate) => format!("{} orders, {:.0}% completed", hour.orders, rate * 100.0),
                None => "no orders".to_owned(),
            };
            let median = hour.median_ms.map(|millis| format!(", median {}", duration(millis))).unwrap_or_default();
            Column {
                x: WIDTH - step * (age(hour) + 1.0),
                bar: hour
                    .success_rate
                    .map(|rate| (BAR_HEIGHT - height, height, if rate >= 0.95 { "bar" } else { health_class(rate) })),
                probes: (hour.probes > 0).then(|| health_class(hour.probes_passed as f64 / hour.probes as f64)),
                title: format!(
                    "{:.13}:00 UTC: {calls}{median}; {} of {} probes passed",
                    hour.hour.to_string().replace('T', " "),
                    hour.probes_passed,
                    hour.probes
                ),
            }
        };
        Some(Self {
            columns: hours.iter().map(column).collect(),
            column_width: step * 0.75,
            top: duration(slowest),
            span,
        })
    }
}

fn health_class(share: f64) -> &'static str {
    match share {
        1.0.. => "healthy",
        0.5.. => "degraded",
        _ => "down",
    }
}
