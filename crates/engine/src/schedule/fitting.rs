//! Scans the timeline for the earliest slot that holds an operation.

use super::crowding::Crowded;
use super::packing::CrewMasks;
use super::relaying::Quest;
use super::request::{Ready, Request, Slot};
use super::{Decoder, Preference, Shape};
use crate::station::Time;

/// Whether a relay is given, or is to be found, perhaps of the highest levels.
#[derive(Clone, Copy)]
enum Choice<'a> {
    Keep,
    Any(Option<&'a [Vec<u64>]>),
}

impl Decoder<'_> {
    /// The slot that an operation would get with this very crew or relay. `masks` is working memory.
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
}
