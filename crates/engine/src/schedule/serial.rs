//! Serial schedule generation: each operation of a list goes to the earliest place that holds it.
//!
//! Nothing here allocates once the decoder is warm.

use super::crowding::Crowded;
use super::relaying::Relaying;
use super::request::{Ready, Request};
use super::seating::Seating;
use super::shares::Shares;
use super::timeline::{Mark, Timeline};
use super::unscheduling::Unscheduling;
use super::{Frame, Packing, Preference, Shape};
use crate::station::{Assignment, Earliest, Hours, Link, Station, Time};

pub(crate) struct Decoder<'a> {
    pub(super) station: &'a Station,
    pub(super) packing: &'a Packing,
    pub(super) frame: &'a Frame,
    pub has_calendars: bool,
    origin: Time,
    /// For each operation, an origin of its own. Empty if all have the same.
    pub origins: Vec<Time>,
    pub(super) timeline: Timeline,
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    /// For each placed operation, a segment that begins no later than its end.
    pub(super) end_segment: Vec<u32>,
    pub(super) seating: Seating,
    pub(super) free: Vec<u64>,
    pub(super) found: Vec<u64>,
    pub(super) best: Vec<u64>,
    pub(super) relaying: Relaying,
    pub(super) unscheduling: Unscheduling,
    /// The timeline before each place of a list that may be unscheduled.
    pub(super) marks: Vec<Mark>,
    pub(super) crowded: Vec<Crowded>,
    pub(super) shares: Shares,
}

impl<'a> Decoder<'a> {
    pub fn new(station: &'a Station, packing: &'a Packing, frame: &'a Frame) -> Self {
        let count = station.operations.len();
        let words = || vec![0; packing.crew_words];
        Self {
            station,
            packing,
            frame,
            has_calendars: station.has_calendars(),
            origin: 0,
            origins: Vec::new(),
            timeline: frame.empty.with_room((1 + packing.stride / packing.crew_words) * count),
            start: vec![0; count],
            end: vec![0; count],
            end_segment: vec![0; count],
            seating: Seating::new(packing),
            free: words(),
            found: words(),
            best: words(),
            relaying: Relaying::new(packing),
            unscheduling: Unscheduling::default(),
            marks: vec![Mark::default(); count],
            crowded: Vec::new(),
            shares: Shares::new(packing),
        }
    }

    /// Begins an empty schedule in which nothing starts before `origin`.
    #[inline(always)]
    pub fn reset(&mut self, frame: &'a Frame, origin: Time) {
        (self.frame, self.origin) = (frame, origin);
        self.timeline.reset(&frame.empty);
    }

    #[inline(always)]
    pub(super) fn words<S: Shape>(&self) -> usize {
        S::words(self.packing.crew_words)
    }

    #[inline(always)]
    pub(super) fn bound(&self, link: Link) -> Time {
        link.bound((self.start[link.other], self.end[link.other]), &self.frame.calendars)
    }

    #[inline(always)]
    pub(super) fn ready(&self, operation: usize, is_placed: impl Fn(Link) -> bool) -> Ready {
        let (mut latest, mut segment) = (Time::MIN, 0);
        for &(other, lag) in &self.frame.plain[operation] {
            let time = self.end[other as usize] + lag;
            segment = if time > latest { self.end_segment[other as usize] } else { segment };
            latest = latest.max(time);
        }
        let origin = self.origins.get(operation).copied().unwrap_or(self.origin);
        let mut earliest =
            Earliest::starting(latest.max(origin).max(self.frame.releases[operation]));
        for &link in self.frame.special[operation].iter().filter(|link| is_placed(**link)) {
            earliest.raise(link, self.bound(link));
        }
        Ready { earliest, segment: segment as usize }
    }

    /// The hours in which workers with these calendars can work on an operation.
    #[inline(always)]
    pub(super) fn hours<S: Shape>(
        &self,
        operation: usize,
        calendars: impl Iterator<Item = usize>,
    ) -> Hours<'a> {
        if S::MAY_PAUSE && self.has_calendars {
            Hours::of(
                &self.frame.calendars,
                calendars.chain(self.packing.timing[operation].1.map(|at| at as usize)),
            )
        } else {
            Hours::default()
        }
    }

    /// Those of a crew that keeps clear of absences, or those in which any crew could work.
    #[inline(always)]
    pub(super) fn hours_of<S: Shape>(&self, operation: usize, crew: &[u64]) -> Hours<'a> {
        if self.follows_duty::<S>(operation) {
            return self.hours::<S>(operation, std::iter::empty());
        }
        self.hours::<S>(
            operation,
            self.packing.classes_in(crew).map(|class| self.packing.classes[class].calendar),
        )
    }

    #[inline(always)]
    pub(super) fn follows_duty<S: Shape>(&self, operation: usize) -> bool {
        S::MAY_PAUSE && self.packing.follows_duty[operation]
    }

    #[inline(always)]
    pub(super) fn request<S: Shape>(
        &self,
        operation: usize,
        ready: Ready,
        length: Time,
        hours: Hours<'a>,
    ) -> Request<'a> {
        let assignment = if S::MAY_PAUSE && self.has_calendars {
            Assignment::unblocked(self.packing.timing[operation].0, hours, length)
        } else {
            Assignment::unbroken(length)
        };
        let idle_demands = if S::MAY_PAUSE && self.has_calendars {
            &self.packing.idle_demands[operation]
        } else {
            &[]
        };
        Request { ready, assignment, demands: &self.packing.demands[operation], idle_demands }
    }

    /// Places an operation with this very crew or relay. `masks` is working memory.
    #[inline(always)]
    pub fn place_named<S: Shape>(
        &mut self,
        operation: usize,
        ready: Ready,
        crew: &[usize],
        length: Time,
        masks: &mut [u64],
    ) {
        let slot = self.fit_named::<S>(operation, ready, crew, length, masks);
        self.place::<S>(operation, slot, masks);
    }

    /// Places an operation with any crew.
    #[inline(always)]
    pub(super) fn place_any<S: Shape>(
        &mut self,
        operation: usize,
        (ready, length): (Ready, Time),
        masks: &mut [u64],
        crowded: &mut [Crowded],
    ) -> Time {
        let slot = if length == 0 {
            self.request::<S>(operation, ready, 0, Hours::default()).first_slot()
        } else {
            self.fit_any::<S>(operation, ready, length, masks, None, crowded)
        };
        self.place::<S>(operation, slot, masks);
        slot.end
    }

    /// Seats a whole crew, and gives for each need `crew_words` words of who sits there.
    #[inline(always)]
    pub fn seat<S: Shape>(
        &mut self,
        operation: usize,
        pool: &[u64],
        preference: Preference,
        crew: &mut [u64],
    ) -> Option<&[u64]> {
        let masks = &self.packing.crewings[self.packing.crewing_of[operation]];
        self.seating.fill::<S>(masks, pool, preference, crew).then_some(&self.seating.seated[..])
    }
}
