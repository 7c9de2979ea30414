//! Which aircraft a station's operations belong to, and what their ends cost.

use super::{Station, Time, Unit};

impl Station {
    /// Whether its aircraft were named, even if there is only one.
    pub(crate) fn is_line(&self) -> bool {
        self.units[0].serial.is_some()
    }

    /// Without several aircraft, a shorter plan is a cheaper one.
    #[inline]
    pub(crate) fn has_several_units(&self) -> bool {
        self.units.len() > 1
    }

    /// When the first aircraft comes. In a line that rolls on, that is long after time 0.
    pub(crate) fn first_release(&self) -> Time {
        self.units.iter().map(|own| own.release).min().unwrap_or(0).max(0)
    }

    #[inline]
    pub(crate) fn unit_of(&self, index: usize) -> &Unit {
        &self.units[self.operations[index].unit]
    }

    /// An operation's id without its serial, by which the model and the history know it.
    pub(crate) fn own_id(&self, index: usize) -> &str {
        let prefix = self.unit_of(index).serial.as_ref().map_or(0, |serial| serial.len() + 1);
        &self.operations[index].id[prefix..]
    }

    /// The cost of each unit of time by which an aircraft is late.
    #[inline]
    pub(crate) fn late_cost(&self, unit: &Unit) -> f64 {
        self.late_weight * unit.share * self.units.len() as f64
    }

    /// What an aircraft's end adds to the cost. Its release, which no plan changes, is not taken off.
    #[inline]
    pub(crate) fn cost_of_end(&self, unit: &Unit, end: Time) -> f64 {
        unit.share * f64::from(end) + self.late_cost(unit) * f64::from(unit.lateness(end))
    }

    /// The same for all, given a schedule's ends and the latest of them.
    #[inline]
    pub(crate) fn cost_of_ends(&self, ends: &[Time], makespan: Time) -> f64 {
        match &self.units[..] {
            [only] => self.cost_of_end(only, makespan),
            all => all.iter().map(|own| self.cost_of_end(own, own.end(ends))).sum(),
        }
    }
}
