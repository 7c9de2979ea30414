//! Puts absences and outages in order.

use std::collections::BTreeMap;

use super::{Outage, Time};

/// The same time as spans that are in order, apart and not empty.
pub(crate) fn merged(mut spans: Vec<(Time, Time)>) -> Vec<(Time, Time)> {
    spans.retain(|span| span.0 < span.1);
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1;
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    spans
}

/// The same outages in order and apart. Where they overlap their units add, up to `capacity`.
pub(crate) fn stacked(outages: impl IntoIterator<Item = Outage>, capacity: i32) -> Vec<Outage> {
    let mut steps: BTreeMap<Time, i64> = BTreeMap::new();
    for outage in outages {
        *steps.entry(outage.from).or_default() += i64::from(outage.units);
        *steps.entry(outage.to).or_default() -= i64::from(outage.units);
    }
    let (mut out, mut stacked) = (0, Vec::new());
    for ((&from, change), &to) in steps.iter().zip(steps.keys().skip(1)) {
        out += change;
        if out.min(capacity.into()) > 0 {
            stacked.push(Outage { from, to, units: out.min(capacity.into()) as i32 });
        }
    }
    stacked
}
