//! Warns where leaving `continuity` unstated plainly costs time.

use crate::document::Continuity;
use crate::schedule::Schedule;
use crate::search::{Instance, justified};
use crate::station::Station;

/// The share of the makespan that hand-overs must save to be worth a warning.
const WORTH_SAYING: f64 = 0.03;

/// Places the plan's own order once as it is and once with hand-overs, and compares the two.
pub(crate) fn cost_of_same_crews(station: &Station, schedule: &Schedule) -> Option<String> {
    if !station.has_gaps() || station.operations.iter().all(|own| own.is_continuity_stated) {
        return None;
    }
    let mut relaxed = station.clone();
    for operation in
        relaxed.operations.iter_mut().filter(|own| !own.is_continuity_stated && !own.is_milestone())
    {
        operation.continuity = Continuity::HandOver;
    }
    let is_staffed = relaxed.work_out_availability().is_empty();
    let meets_absences = station.workers.iter().any(|own| !own.absences.is_empty());
    let meets_outages = station.resources.iter().any(|own| !own.outages.is_empty());
    if !is_staffed || !(relaxed.has_relays() || meets_absences || meets_outages) {
        return None;
    }
    let makespan = |station: &Station| {
        let placed =
            justified(&Instance::new(station, station.standard_lengths()), &schedule.start)?;
        placed.keeps_windows(station).then(|| placed.makespan())
    };
    let (as_it_is, relaxed) = rayon::join(|| makespan(station), || makespan(&relaxed));
    let as_it_is = as_it_is?.min(schedule.makespan());
    let saved = as_it_is - relaxed?;
    (f64::from(saved) > WORTH_SAYING * f64::from(as_it_is)).then(|| {
        format!(
            "`continuity` is not stated, so each operation keeps one crew and is planned clear of absences and outages; \
             with `hand_over` the same work ends about {saved} {} sooner. State `same_crew` if that is meant",
            station.clock.unit.plural(),
        )
    })
}
