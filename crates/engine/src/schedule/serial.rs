//! Serial schedule generation: each operation of a list goes to the earliest place that holds it.
//!
//! Nothing here allocates once the decoder is warm.

use super::crowding::Crowded;
use super::packing::CrewMasks;
use super::relaying::{Quest, Relaying};
use super::request::{Ready, Request, Slot};
use super::seating::Seating;
use super::shares::Shares;
use super::timeline::{Mark, Timeline};
use super::unscheduling::Unscheduling;
use super::{Frame, Packing, Preference, Shape};
use crate::station::{Assignment, Earliest, Hours, Link, Station, Time};

/// Whether a relay is given, or is to be found, perhaps of the highest levels.
#[derive(Clone, Copy)]
enum Choice<'a> {
    Keep,
    Any(Option<&'a [Vec<u64>]>),
}

pub(crate) struct Decoder<'a> {
    station: &'a Station,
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
    seating: Seating,
    free: Vec<u64>,
    found: Vec<u64>,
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
        if S::WORDS > 0 { S::WORDS } else { self.packing.crew_words }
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
    fn hours<S: Shape>(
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
    fn request<S: Shape>(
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

    /// The slot that it would get.
    #[inline(always)]
    pub fn fit_named<S: Shape>(
        &mut self,
        operation: usize,
        ready: Ready,
        crew: &[usize],
        length: Time,
        masks: &mut [u64],
    ) -> Slot {
        if self.follows_duty::<S>(operation) {
            self.packing.mark_legs(&self.station.operations[operation], crew, masks);
            return self.fit_relay::<S>(operation, (ready, length), masks, Choice::Keep);
        }
        let mask = &mut masks[..self.words::<S>()];
        self.packing.mark(crew.iter().copied(), mask);
        let request =
            self.request::<S>(operation, ready, length, self.hours_of::<S>(operation, mask));
        if self.station.operations[operation].is_milestone() {
            request.first_slot()
        } else {
            self.fit_crew::<S>(&request, mask)
        }
    }

    /// The best slot for work that follows who is on duty.
    #[inline(always)]
    fn fit_relay<S: Shape>(
        &mut self,
        operation: usize,
        (ready, length): (Ready, Time),
        masks: &mut [u64],
        choice: Choice,
    ) -> Slot {
        let crewing = self.packing.crewing_of[operation];
        let (legs, eagerness) = masks.split_at_mut(self.packing.stride - 1);
        let request =
            self.request::<S>(operation, ready, length, self.hours_of::<S>(operation, &[]));
        let quest = Quest {
            request: &request,
            timeline: &self.timeline,
            frame: self.frame,
            crews: &self.packing.crewings[crewing],
            most_legs: if matches!(choice, Choice::Keep) {
                0
            } else {
                self.station.crewings[crewing].legs.len()
            },
            is_eager: eagerness[0] != 0,
            by_level: if let Choice::Any(by_level) = choice { by_level } else { None },
        };
        self.relaying.fit::<S>(&quest, legs)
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

    /// The earliest slot in which this very crew is free.
    #[inline(always)]
    fn fit_crew<S: Shape>(&self, request: &Request, crew: &[u64]) -> Slot {
        let (timeline, words) = (&self.timeline, self.words::<S>());
        let (mut start, mut end) = request.first::<S>();
        let mut first = timeline.seek(request.ready.segment, start);
        let mut at = first;
        loop {
            let (workers, resources) = timeline.row(at).split_at(words);
            let segment = timeline.segments[at];
            let fits = (0..words).all(|word| crew[word] & !workers[word] == 0)
                && request.has_resources(resources, false);
            let fits_idle = || {
                let absent = &self.frame.empty.absent[segment.block as usize * words..];
                (0..words).all(|word| crew[word] & !(workers[word] | absent[word]) == 0)
                    && request.has_resources(resources, true)
            };
            let fits =
                fits || (S::MAY_PAUSE && request.is_idle_in(segment, (start, end)) && fits_idle());
            if fits && segment.to >= end {
                return Slot { start, end, segment: first };
            }
            at = segment.next as usize;
            if !fits {
                (start, end) = request.span_from::<S>(segment.to);
                at = if S::MAY_PAUSE { timeline.seek(at, start) } else { at };
                first = at;
            }
        }
    }

    /// The slot that ends first with any crew. `crew` comes as a whole crew to keep if it is free,
    /// or empty, and leaves as the crew found. `by_level` makes it prefer the highest levels.
    /// `crowded` is for each team, or empty.
    #[inline(always)]
    pub fn fit_any<S: Shape>(
        &mut self,
        operation: usize,
        ready: Ready,
        length: Time,
        crew: &mut [u64],
        by_level: Option<&[Vec<u64>]>,
        crowded: &mut [Crowded],
    ) -> Slot {
        if self.follows_duty::<S>(operation) {
            let unknown = &mut Crowded::default();
            let crowded = crowded.first_mut().unwrap_or(unknown);
            let slot = self.fit_relay::<S>(
                operation,
                (crowded.skip(ready), length),
                crew,
                Choice::Any(by_level),
            );
            crowded.learn(ready, self.relaying.first_fit.unwrap_or(slot));
            return slot;
        }
        let words = self.words::<S>();
        let crew = &mut crew[..words];
        let crewing = self.packing.crewing_of[operation];
        let masks = &self.packing.crewings[crewing];
        let mut best = Slot { start: Time::MAX, end: Time::MAX, segment: 0 };
        for (index, team) in self.station.crewings[crewing].teams.iter().enumerate() {
            let unknown = &mut Crowded::default();
            let crowded = crowded.get_mut(index).unwrap_or(unknown);
            let hours = self.hours::<S>(operation, team.calendars.iter().copied());
            let request = self.request::<S>(operation, crowded.skip(ready), length, hours);
            if masks.needs.is_empty() {
                let slot = self.fit_crew::<S>(&request, crew);
                crowded.learn(ready, slot);
                return slot;
            }
            let members = &masks.teams[index * words..][..words];
            let Some(mut slot) =
                self.fit_team::<S>(&request, masks, members, crew, by_level, best.end)
            else {
                continue;
            };
            crowded.learn(ready, slot);
            if S::MAY_PAUSE && self.station.calendars.len() > 1 {
                // The crew found may share more hours than its team is sure to.
                let hours = self.hours_of::<S>(operation, &self.found);
                if !hours.is_same(&request.assignment.hours) {
                    slot = self.fit_crew::<S>(
                        &self.request::<S>(operation, ready, length, hours),
                        &self.found,
                    );
                }
            }
            if slot.end < best.end || (slot.end == best.end && self.found[..words] == crew[..words])
            {
                best = slot;
                self.best[..words].copy_from_slice(&self.found[..words]);
            }
        }
        crew[..words].copy_from_slice(&self.best[..words]);
        best
    }

    /// The earliest slot that ends by `limit` with a crew from `members`, left in `self.found`.
    #[inline(always)]
    fn fit_team<S: Shape>(
        &mut self,
        request: &Request,
        masks: &CrewMasks,
        members: &[u64],
        wish: &[u64],
        by_level: Option<&[Vec<u64>]>,
        limit: Time,
    ) -> Option<Slot> {
        let words = self.words::<S>();
        let (timeline, free, wish) = (&self.timeline, &mut self.free[..words], &wish[..words]);
        let enough = |free: &[u64]| masks.are_enough(&free[..words]);
        let (mut start, mut end) = request.first::<S>();
        let mut first = request.ready.segment;
        while end <= limit {
            first = timeline.seek(first, start);
            free.copy_from_slice(members);
            let mut at = first;
            // The segment that no later start can include either.
            let obstacle = loop {
                let (workers, resources) = timeline.row(at).split_at(words);
                let segment = timeline.segments[at];
                let is_idle = S::MAY_PAUSE && request.is_idle_in(segment, (start, end));
                if !request.has_resources(resources, is_idle) {
                    break at;
                }
                if is_idle {
                    let absent = &self.frame.empty.absent[segment.block as usize * words..];
                    (0..words).for_each(|word| free[word] &= workers[word] | absent[word]);
                } else {
                    (0..words).for_each(|word| free[word] &= workers[word]);
                }
                if !enough(free) {
                    break if at == first || is_idle || enough(workers) { first } else { at };
                }
                if segment.to >= end {
                    let slot = Some(Slot { start, end, segment: first });
                    if wish.iter().any(|bits| *bits != 0)
                        && (0..words).all(|word| wish[word] & !free[word] == 0)
                    {
                        self.found[..words].copy_from_slice(wish);
                        return slot;
                    }
                    let preference = by_level.map_or(Preference::Among(wish), Preference::ByLevel);
                    if self.seating.fill::<S>(masks, free, preference, &mut self.found) {
                        return slot;
                    }
                    break first;
                }
                at = segment.next as usize;
            };
            first = obstacle;
            (start, end) = request.span_from::<S>(timeline.segments[obstacle].to);
        }
        None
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
