//! Working time as MS Project holds it: an ordinary week, and dates that differ. A day ends at
//! midnight, so a night shift is cut in two, and it has at most five working times.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexMap;

use super::clock::DAY;
use crate::formats::export::spans::{Span, Spans, merged, within, without};

const MOST_WORKING_TIMES: usize = 5;

/// A day's working times, in minutes from its midnight.
pub type Hours = Spans;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct WorkingDays {
    /// From Monday.
    pub week: [Hours; 7],
    /// By the days since the clock's Monday.
    pub dates: BTreeMap<i64, Hours>,
}

impl WorkingDays {
    pub fn always() -> Self {
        Self { week: std::array::from_fn(|_| vec![(0, DAY)]), dates: BTreeMap::new() }
    }

    /// From the time that is open in a window. Its week is the commonest that has any work, since MS
    /// Project cannot schedule on one without.
    pub fn of(open: &[Span], window: Span) -> Self {
        let days = days_of(window);
        let mut counts: IndexMap<[Hours; 7], usize> = IndexMap::new();
        for monday in (days.start - days.start.rem_euclid(7)..days.end).step_by(7) {
            let week = std::array::from_fn(|day| on_day(open, monday + day as i64));
            *counts.entry(week).or_default() += 1;
        }
        counts.retain(|week, _| week.iter().any(|hours| !hours.is_empty()));
        let commonest = counts.into_iter().rev().max_by_key(|it| it.1);
        let week = commonest.map(|it| it.0).unwrap_or_default();
        let mut time = Self { week: week.clone().map(folded), dates: BTreeMap::new() };
        for day in days {
            // Nothing is known of the first day's hours before the plan starts.
            let ordinary = within(&week[weekday(day)], (window.0 - day * DAY, DAY));
            let hours = on_day(open, day);
            if hours != ordinary {
                time.set(day, folded(hours));
            }
        }
        time
    }

    pub fn on(&self, day: i64) -> &Hours {
        self.dates.get(&day).unwrap_or(&self.week[weekday(day)])
    }

    fn set(&mut self, day: i64, hours: Hours) {
        if hours == self.week[weekday(day)] {
            self.dates.remove(&day);
        } else {
            self.dates.insert(day, hours);
        }
    }

    pub fn within(&self, span: Span) -> Spans {
        let dated = |day| self.on(day).iter().map(move |it| (it.0 + day * DAY, it.1 + day * DAY));
        within(&merged(days_of(span).flat_map(dated)), span)
    }

    pub fn is_always_open(&self) -> bool {
        self.dates.is_empty() && self.week.iter().all(|hours| *hours == [(0, DAY)])
    }

    pub fn is_open_at(&self, minute: i64) -> bool {
        !self.within((minute, minute + 1)).is_empty()
    }

    /// The same with other hours than the week's only on the days of a span.
    pub fn cut_to(&self, span: Span) -> Self {
        let dates = self.dates.range(days_of(span)).map(|(day, hours)| (*day, hours.clone()));
        Self { week: self.week.clone(), dates: dates.collect() }
    }

    /// Makes these stretches its only working time in a span.
    pub fn keep_to(&mut self, stretches: &[Span], span: Span) {
        for day in days_of(span) {
            let around = without(self.on(day), &on_day(&[span], day));
            let worked = on_day(stretches, day);
            let hours = merged(around.into_iter().chain(worked.iter().copied()));
            self.set(day, if hours.len() > MOST_WORKING_TIMES { folded(worked) } else { hours });
        }
    }
}

fn weekday(day: i64) -> usize {
    day.rem_euclid(7) as usize
}

fn days_of((from, to): Span) -> Range<i64> {
    let first = from.div_euclid(DAY);
    first..(to + DAY - 1).div_euclid(DAY).max(first)
}

fn on_day(spans: &[Span], day: i64) -> Hours {
    let midnight = day * DAY;
    let hours = within(spans, (midnight, midnight + DAY));
    hours.into_iter().map(|(from, to)| (from - midnight, to - midnight)).collect()
}

/// Joins the shortest breaks to the next one until few enough working times are left. The day
/// begins and ends as it did, and has as much work.
fn folded(mut hours: Hours) -> Hours {
    while hours.len() > MOST_WORKING_TIMES {
        let last = hours.len() - 1;
        let shortest = (1..=last).min_by_key(|&at| hours[at].0 - hours[at - 1].1).unwrap_or(last);
        if shortest == last {
            let (from, to) = hours.remove(last - 1);
            hours[last - 1].0 -= to - from;
        } else {
            let (from, to) = hours.remove(shortest);
            hours[shortest - 1].1 += to - from;
        }
    }
    hours
}
