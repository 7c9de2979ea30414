//! Says who takes over work that overruns its planned stints.

use super::{Jagged, Schedule};
use crate::station::{Station, Time};

/// Fills each relay of a schedule with crews that leave its stints as they are. Taken by start, a
/// cover is whoever has gone longest without work or another cover, so that operations which run
/// side by side do not count on the same people.
pub(super) fn add_covers(station: &Station, schedule: &mut Schedule) {
    if !station.has_relays() {
        return;
    }
    let mut crews: Vec<Vec<usize>> = schedule.crews.rows().map(<[usize]>::to_vec).collect();
    let mut by_start: Vec<usize> = (0..crews.len()).collect();
    by_start.sort_by_key(|&index| schedule.start[index]);
    let mut wanted_until = vec![Time::MIN; station.workers.len()];
    for index in by_start {
        let (start, length) = (schedule.start[index], schedule.length[index]);
        let stints = |crew: &[usize]| station.assign(index, crew).lasting(length).stints(start);
        let is_harmless = |crew: &[usize]| stints(crew) == schedule.stints[index];
        station.complete_relay(
            index,
            &mut crews[index],
            |worker| wanted_until[worker],
            is_harmless,
        );
        for &worker in &crews[index] {
            wanted_until[worker] = wanted_until[worker].max(schedule.end[index]);
        }
    }
    schedule.crews = Jagged::new(crews);
}
