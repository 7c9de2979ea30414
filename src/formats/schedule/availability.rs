//! A resource's units over time, as a capacity less outages.

use super::working_time::Minute;

/// An outage needs an end. One that has none in the file lasts this long after the schedule's.
const TWO_YEARS: Minute = 2 * 365 * 24 * 60;

/// The units that a resource has, each count from its time until the next one's.
pub struct Availability(Vec<(Minute, i64)>);

impl Availability {
    /// From changes in order of time. The first count holds from the beginning.
    pub fn new(changes: impl Iterator<Item = (Minute, i64)>, start: Minute) -> Option<Self> {
        let mut steps: Vec<(Minute, i64)> = Vec::new();
        for (from, units) in changes {
            let from = if steps.is_empty() { start } else { from.max(start) };
            steps.pop_if(|last| last.0 >= from);
            if steps.last().is_none_or(|last| last.1 != units) {
                steps.push((from, units));
            }
        }
        (!steps.is_empty()).then_some(Self(steps))
    }

    pub fn constant(units: i64) -> Self {
        Self(vec![(0, units)])
    }

    pub fn most(&self) -> i64 {
        self.0.iter().map(|step| step.1).max().unwrap_or(0)
    }

    /// Lets the periods with most units have at least `units`.
    pub fn raise_most(&mut self, units: i64) {
        let most = self.most();
        self.0.iter_mut().filter(|step| step.1 == most).for_each(|step| step.1 = most.max(units));
    }

    /// Lets the last period, which has no end, have at least `units`. Gives its start if that is more.
    pub fn raise_last(&mut self, units: i64) -> Option<Minute> {
        let last = self.0.last_mut().filter(|last| last.1 < units)?;
        last.1 = units;
        Some(last.0)
    }

    /// The times in which units are missing, and how many. The schedule lasts until `end`.
    pub fn outages(&self, end: Minute) -> impl Iterator<Item = (Minute, Minute, i64)> {
        let (most, last) = (self.most(), self.0.last().map_or(end, |step| step.0.max(end)));
        let ends = self.0.iter().skip(1).map(|step| step.0).chain([last + TWO_YEARS]);
        let missing = self.0.iter().zip(ends).map(move |(step, to)| (step.0, to, most - step.1));
        missing.filter(|outage| outage.2 > 0)
    }
}
