//! The turns that the aircraft of a line take at what they share, as a rule of priority.

use super::bounds::lower_bound;
use crate::station::Station;

pub(crate) struct Takt<'a> {
    station: &'a Station,
    /// The working time that the bottleneck needs for each aircraft.
    pub length: f64,
}

impl<'a> Takt<'a> {
    pub fn of(station: &'a Station) -> Self {
        let mut takt = Self { station, length: 0.0 };
        if station.has_several_units() {
            let first = takt.releases().fold(f64::MAX, f64::min);
            let last = station.calendars[station.any_hours].work(lower_bound(station));
            takt.length = (f64::from(last) - first) / station.units.len() as f64;
        }
        takt
    }

    fn releases(&self) -> impl Iterator<Item = f64> {
        let (station, hours) = (self.station, &self.station.calendars[self.station.any_hours]);
        station.units.iter().map(|own| f64::from(hours.work(own.release.max(0))))
    }

    /// For each aircraft, the working time from the first one's turn to its own. Turns are at least
    /// `spacing` takts apart. They go by release, which `delay` puts off by some takts for each, and
    /// among equals by due date and weight.
    pub fn offsets(&self, spacing: f64, mut delay: impl FnMut() -> f64) -> Vec<f64> {
        let (units, mut offsets) = (&self.station.units, Vec::from_iter(self.releases()));
        if !self.station.has_several_units() {
            return vec![0.0];
        }
        let keys = Vec::from_iter(offsets.iter().map(|own| own + self.length * delay()));
        let mut order = Vec::from_iter(0..units.len());
        order.sort_by(|&a, &b| {
            let due = |at: usize| (units[at].due.is_none(), units[at].due);
            let by_weight = units[b].share.total_cmp(&units[a].share);
            keys[a].total_cmp(&keys[b]).then(due(a).cmp(&due(b))).then(by_weight)
        });
        for pair in order.windows(2) {
            offsets[pair[1]] = offsets[pair[1]].max(offsets[pair[0]] + spacing * self.length);
        }
        offsets.iter().map(|own| own - offsets[order[0]]).collect()
    }
}
