//! All that a program may rely on, as facts about places (a route, a field, a flag), and what breaks such a program.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Facts {
    /// None of these may go.
    pub offers: BTreeSet<String>,
    /// None of these may be added.
    pub demands: BTreeSet<String>,
    /// None of these may be added or lowered. A lower bound is stored negated.
    pub ceilings: BTreeMap<String, f64>,
}

#[derive(Default)]
pub struct Surface(BTreeMap<String, Facts>);

impl Surface {
    pub fn at(&mut self, place: &str) -> &mut Facts {
        self.0.entry(place.to_owned()).or_default()
    }

    /// A line for each way in which `self` breaks a program that was written for `released`.
    pub fn breaks(&self, released: &Self) -> Vec<String> {
        let mut breaks = Vec::new();
        for (place, before) in &released.0 {
            let Some(now) = self.0.get(place) else {
                breaks.push(format!("{place}: is gone"));
                continue;
            };
            breaks.extend(before.offers.difference(&now.offers).map(|offer| format!("{place}: no longer {offer}")));
            breaks.extend(now.demands.difference(&before.demands).map(|demand| format!("{place}: now {demand}")));
            let tighter =
                now.ceilings.iter().filter(|(name, now)| before.ceilings.get(*name).is_none_or(|was| *now < was));
            breaks.extend(tighter.map(|(name, _)| format!("{place}: has a tighter {name}")));
        }
        breaks
    }
}
