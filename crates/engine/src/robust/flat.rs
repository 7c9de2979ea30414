//! What the vector lanes need of a station, laid out flat.

use super::Goal;
use crate::schedule::{Jagged, Precedence};
use crate::simulate::{Deadline, Sequence};
use crate::station::{Link, Station, Time};

/// The spread of a start stands in for its deviation from a planned start that is not yet chosen.
/// This much of it remains as deviation at a low stability.
const SPREAD_TO_DEVIATION: f64 = 0.6;
/// Buffers absorb ever more of the spread as its weight grows. At this stability they take half.
const HALF_ABSORBED: f64 = 4.0;

/// The lists that the lanes are to run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lists {
    /// All that can be planned.
    Any,
    /// Those that keep the order of every link, which is several times faster where some links would
    /// allow otherwise. Nothing may have begun.
    InOrder,
    /// The same for work that has not begun, with all times kept, so that one operation can be timed
    /// again by itself. Windows hold nothing back.
    Local,
}

pub(super) struct FlatStation<'a> {
    pub station: &'a Station,
    pub goal: &'a Goal,
    /// The order that every list keeps.
    pub precedence: Precedence,
    /// Whether a list is not by itself a plan and its sequence. It may then have a successor first,
    /// work ahead of a paused operation whose resources it needs, or starts that a window holds back.
    pub needs_sequencing: bool,
    /// Each operation's plain links, as the event that ends the predecessor and the lag.
    pub plain: Jagged<(usize, Time)>,
    pub demands: Jagged<(usize, i32)>,
    pub traits: Vec<Traits>,
    /// How many operations are fixed. They lead every list.
    pub fixed: usize,
    /// The units of each resource that paused work does not keep.
    pub available: Vec<i32>,
    /// For each aircraft, the events that can end it.
    pub terminals: Jagged<usize>,
    /// For each operation, the event after which its end is known.
    pub end_event: Vec<u32>,
    /// The seats of all relays.
    pub relay_seats: usize,
    pub has_relays: bool,
    /// The cost of a unit of spread in one start.
    pub spread_weight: f64,
    pub deadlines: Vec<Deadline>,
}

#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub release: Time,
    /// Whether a link, a window or a pin turns on its start, and whether anything later reads that.
    pub start_matters: bool,
    pub keeps_start: bool,
    /// Whether only its plain links count, as the others may come from further down the list.
    pub is_unlinked: bool,
    pub has_begun: bool,
    /// Of a relay, the number of its first seat among those of all.
    pub first_seat: Option<u32>,
    /// It is pinned, has unusual links, or may meet closed time, an absence or an outage.
    pub unusual: bool,
}

impl<'a> FlatStation<'a> {
    pub fn new(station: &'a Station, goal: &'a Goal, lists: Lists) -> Self {
        let (may_overtake, is_local) = (lists == Lists::Any, lists == Lists::Local);
        let (operations, successors) = (&station.operations, station.successors());
        let reserved = || operations.iter().flat_map(|operation| operation.reserved());
        let needs_sequencing = (!is_local && station.binding_windows().next().is_some())
            || (may_overtake && (station.has_overtaking() || reserved().next().is_some()));
        let end_event = if needs_sequencing {
            Sequence::new(station).end_event
        } else {
            (0..operations.len() as u32).collect()
        };
        let has_calendars = station.has_calendars();
        let anyone_away = station.workers.iter().any(|worker| !worker.absences.is_empty());
        let (mut relay_seats, mut is_in_window) = (0, vec![false; operations.len()]);
        station
            .windows
            .iter()
            .flat_map(|own| [own.link.other, own.successor])
            .for_each(|index| is_in_window[index] = true);
        let start_matters = |index: usize| {
            is_in_window[index]
                || operations[index].news.pinned_start.is_some()
                || !successors[index].iter().all(|link| link.is_sequential())
        };
        let traits = operations.iter().enumerate().map(|(index, operation)| Traits {
            first_seat: operation.is_relay.then(|| {
                relay_seats += station.crew_size(index);
                (relay_seats - station.crew_size(index)) as u32
            }),
            release: operation.earliest_start(),
            has_begun: operation.has_begun(),
            start_matters: start_matters(index),
            keeps_start: is_local
                || !operation.demands.is_empty()
                || operation.is_relay
                || start_matters(index),
            is_unlinked: is_local && operation.is_fixed(),
            unusual: has_calendars
                || anyone_away
                || operation.news.pinned_start.is_some()
                || !operation.links.iter().all(|link| link.is_plain())
                || operation.demands.iter().any(|own| !station.resources[own.0].outages.is_empty()),
        });
        let traits = traits.collect();
        let plain = |links: &[Link]| -> Vec<(usize, Time)> {
            let plain = links.iter().filter(|link| link.is_plain());
            plain.map(|link| (end_event[link.other] as usize, link.lag)).collect()
        };
        let mut available: Vec<i32> = station.resources.iter().map(|own| own.capacity).collect();
        reserved().for_each(|&(resource, units)| available[resource] -= units);
        let weight = SPREAD_TO_DEVIATION * goal.stability / (1.0 + goal.stability / HALF_ABSORBED);
        Self {
            station,
            goal,
            precedence: Precedence::of(
                station,
                if may_overtake { |link| !link.lets_overtake() } else { |_| true },
            ),
            needs_sequencing,
            plain: Jagged::new(operations.iter().map(|operation| plain(&operation.links))),
            demands: Jagged::new(operations.iter().map(|own| own.demands.iter().copied())),
            traits,
            fixed: operations.iter().filter(|own| own.is_fixed()).count(),
            relay_seats,
            has_relays: station.has_relays(),
            available,
            terminals: Jagged::new(station.units.iter().map(|unit| {
                let goes_on =
                    |link: &Link| link.is_sequential() && unit.operations.contains(&link.other);
                let last =
                    unit.operations.clone().filter(|&at| !successors[at].iter().any(goes_on));
                Vec::from_iter(last.map(|index| end_event[index] as usize))
            })),
            spread_weight: weight / operations.len() as f64,
            deadlines: Deadline::of_each(station),
            end_event,
        }
    }

    /// The workers that an operation takes over and hands on.
    #[inline(always)]
    pub fn held_workers<'c>(&'c self, index: usize, crew: &'c [usize]) -> &'c [usize] {
        if self.traits[index].has_begun {
            self.station.operations[index].held_workers(crew)
        } else {
            crew
        }
    }
}
