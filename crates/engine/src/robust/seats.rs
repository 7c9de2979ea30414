//! Changes to one operation's crew that go beyond giving a seat to a teammate.

use crate::random::Random;
use crate::station::{Station, Team};

/// The chance that a seat of a relay is offered to any team, and not to its own.
pub(super) const OTHER_SHIFT: f64 = 0.03;
/// The chance that a leg on the same shift as an earlier one is replaced by a cover for what is missing.
/// It is far above the last, so that a shift goes without a cover only where that pays.
pub(super) const RESTORE_COVER: f64 = 0.5;

/// One seat of an operation's crew or relay.
#[derive(Clone, Copy)]
pub(super) struct Seat<'a, 'c> {
    pub station: &'a Station,
    pub operation: usize,
    pub crew: &'c [usize],
    pub at: usize,
}

impl<'a> Seat<'a, '_> {
    /// A team from which to offer it: any, or for a relay mostly that of its leg.
    #[inline]
    pub fn team(self, random: &mut Random) -> &'a Team {
        let (station, own) = (self.station, &self.station.operations[self.operation]);
        let any = random.pick(&station.crewings[own.crewing].teams);
        if !own.is_relay || random.chance(OTHER_SHIFT) {
            return any;
        }
        station
            .team_of(self.operation, own.leg(self.crew, self.at / own.seat_count()))
            .unwrap_or(any)
    }

    /// Whether it is on the same shift as that seat of an earlier leg.
    #[inline]
    pub fn is_redundant(self) -> bool {
        let own = &self.station.operations[self.operation];
        let shifts = |seat: usize| self.station.workers[self.crew[seat]].shifts;
        let seats = own.seat_count();
        own.is_relay
            && (self.at % seats..self.at)
                .step_by(seats)
                .any(|other| shifts(other) == shifts(self.at))
    }

    /// Whether to try [`Self::with_other_team`] when a worker cannot take it. With calendars, a crew
    /// may only be able to move to another shift as a whole.
    pub fn may_change_team(self, random: &mut Random) -> bool {
        let may_change =
            !self.station.operations[self.operation].is_relay || random.chance(OTHER_SHIFT);
        self.station.calendars.len() > 1 && may_change
    }

    /// The crew drawn afresh, or the relay with this seat's leg drawn afresh.
    pub fn with_other_team(self, random: &mut Random) -> Option<Vec<usize>> {
        let Self { station, operation, at, .. } = self;
        let (own, leg) = (&station.operations[operation], station.random_leg(operation, random));
        let first = at - at % leg.len().max(1);
        let is_allowed = first >= station.fixed_seats(operation)
            && !(own.is_relay && own.uninterrupted)
            && leg.iter().all(|&worker| station.may_join(operation, worker));
        is_allowed.then(|| [&self.crew[..first], &leg, &self.crew[first + leg.len()..]].concat())
    }

    /// The relay without this seat's leg, unless it is the first, and filled again.
    pub fn with_cover_restored(self, random: &mut Random) -> Option<Vec<usize>> {
        let (own, mut crew) = (&self.station.operations[self.operation], self.crew.to_vec());
        let first = self.at - self.at % own.seat_count();
        if first == 0 || own.uninterrupted {
            return None;
        }
        crew.drain(first..first + own.seat_count());
        self.station.complete_relay(self.operation, &mut crew, |_| random.bits(), |_| true);
        Some(crew)
    }
}
