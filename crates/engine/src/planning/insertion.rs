//! First schedules for a replan that has work which the old plan does not, such as the next aircraft.
//!
//! The decoders know nothing of news, so they get a station in which the work that is left is plain work.

use crate::control::Budget;
use crate::news::Previous;
use crate::schedule::{Jagged, Named, Schedule, Takt, bounds};
use crate::search::{Instance, shorter, shortest};
use crate::station::{Operation, Station, Time};

/// The station in which nothing has begun and nothing is pinned, if all of it can be staffed.
fn plain(station: &Station) -> Option<Station> {
    let mut plain = station.clone();
    plain.windows.clear();
    for own in &mut plain.operations {
        (own.release, own.news) = (own.earliest_start(), Default::default());
        if own.is_milestone() {
            (own.needs, own.demands) = Default::default();
            (own.calendar, own.uninterrupted) = (own.calendar.or(Some(0)), false);
            own.links.retain(|link| !link.holds_end());
        }
    }
    plain.work_out_availability().is_empty().then_some(plain)
}

fn lengths(station: &Station) -> Vec<Time> {
    let length =
        |own: &Operation| if own.uninterrupted { own.duration } else { own.usual_length() };
    station.operations.iter().map(length).collect()
}

/// The old work at its old starts where it can be and with these crews, and the new in what that leaves.
pub(super) fn in_the_gaps(
    station: &Station,
    previous: &Previous,
    crews: &Jagged<usize>,
) -> Option<Schedule> {
    let (mut plain, entries) = (plain(station)?, &previous.entries);
    for (index, entry) in
        entries.iter().enumerate().filter(|own| !station.operations[own.0].has_begun())
    {
        let release = &mut plain.operations[index].release;
        *release = entry.as_ref().map_or(*release, |own| own.start.max(*release));
    }
    let (tails, offsets) = (bounds::tails(&plain), Takt::of(&plain).offsets(1.0, || 0.0));
    let key = |index: usize| match (&entries[index], &station.operations[index]) {
        (Some(_), own) => (false, own.rank(), i64::from(plain.operations[index].release)),
        (None, own) => (true, 0, offsets[own.unit] as i64 - i64::from(tails[index] + own.duration)),
    };
    let named = Named::new(&plain);
    let list = named.network().list_by(entries.len(), key);
    named.keeping(&list, lengths(&plain), |index| entries[index].as_ref().map(|_| &crews[index]))
}

/// A short schedule with no regard for the old plan.
pub(super) fn afresh(station: &Station, seed: u64, budget: &Budget) -> Option<Schedule> {
    let plain = plain(station)?;
    Some(shortest(&Instance::new(&plain, lengths(&plain)), 0, seed, &budget.quietly()))
}

/// A short schedule that sets out from the old plan's order.
pub(super) fn shortened(
    station: &Station,
    previous: &Previous,
    seed: u64,
    budget: &Budget,
) -> Option<Schedule> {
    let plain = plain(station)?;
    let starts = previous.entries.iter().map(|own| own.as_ref().map_or(0, |own| own.start));
    Some(shorter(&Instance::new(&plain, lengths(&plain)), &Vec::from_iter(starts), seed, budget))
}
