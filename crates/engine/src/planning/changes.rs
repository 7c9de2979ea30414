//! How a new schedule differs from the plan before it, and whether an old one still holds.

use indexmap::IndexSet;

use crate::check::broken_rules;
use crate::document::Change;
use crate::news::Previous;
use crate::schedule::Schedule;
use crate::simulate::RightShift;
use crate::station::Station;

/// Whether a schedule that was made for another version of a station is one of this version too.
pub(crate) fn holds(station: &Station, old: &Schedule) -> bool {
    let is_staffed = station.operations.iter().enumerate().all(|(index, own)| {
        own.has_begun() || station.fills_seats(index, own.leg(&old.crews[index], 0))
    });
    is_staffed && broken_rules(station, old).is_empty() && RightShift::new(station, old).replays()
}

pub(crate) fn changes(station: &Station, previous: &Previous, new: &Schedule) -> Vec<Change> {
    let open =
        station.operations.iter().enumerate().filter(|(_, operation)| !operation.has_begun());
    let changes = open.filter_map(|(index, operation)| {
        let (old, (start, end)) = (previous.entries[index].as_ref(), new.times(index));
        let workers =
            new.crew_spans(station, index).flat_map(|own| own.0).map(|&at| &station.workers[at].id);
        let seats = old.iter().flat_map(|own| {
            own.planned.crew.iter().chain(own.planned.stints.iter().flat_map(|own| &own.crew))
        });
        let distinct = |ids: IndexSet<&String>| Vec::from_iter(ids.into_iter().cloned());
        let (new_crew, old_crew) =
            (distinct(workers.collect()), distinct(seats.map(|seat| &seat.worker).collect()));
        let is_same_crew =
            new_crew.len() == old_crew.len() && new_crew.iter().all(|id| old_crew.contains(id));
        let (old_start, old_end) = old.map_or((start, end), |old| (old.start, old.end));
        (old.is_none() || old_start != start || !is_same_crew).then(|| Change {
            id: operation.id.clone(),
            old_start: old_start.into(),
            new_start: start.into(),
            old_end: old_end.into(),
            new_end: end.into(),
            old_crew,
            new_crew,
            added: old.is_none(),
        })
    });
    changes.collect()
}
