//! Sets of time as spans that are in order and apart, and outages that overlap.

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

pub(super) type Spans = Vec<(Time, Time)>;

/// The stretches that two lists, each in order and apart, have in common.
pub(super) fn overlap(a: &[(Time, Time)], b: &[(Time, Time)]) -> Vec<(Time, Time)> {
    let (mut i, mut j, mut common) = (0, 0, Vec::new());
    while let (Some(x), Some(y)) = (a.get(i), b.get(j)) {
        let both = (x.0.max(y.0), x.1.min(y.1));
        if both.0 < both.1 {
            common.push(both);
        }
        if x.1 < y.1 { i += 1 } else { j += 1 }
    }
    common
}

/// What is left of `spans` outside `holes`.
pub(crate) fn without(spans: &[(Time, Time)], holes: &[(Time, Time)]) -> Vec<(Time, Time)> {
    let opens = [Time::MIN].into_iter().chain(holes.iter().map(|hole| hole.1));
    overlap(spans, &Vec::from_iter(opens.zip(holes.iter().map(|hole| hole.0).chain([Time::MAX]))))
}

pub(super) fn covers(spans: &[(Time, Time)], others: &[(Time, Time)]) -> bool {
    others.iter().all(|other| {
        let next = spans.get(spans.partition_point(|span| span.1 < other.1));
        next.is_some_and(|span| span.0 <= other.0)
    })
}

pub(super) fn total(spans: &[(Time, Time)]) -> Time {
    spans.iter().map(|span| span.1 - span.0).sum()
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
