//! Serial schedule generation: each operation of a list goes to the earliest place that holds it.
//!
//! Nothing here allocates once the decoder is warm.

use multiversion::multiversion;

use super::crowding::{Crowded, Kinds};
use super::packing::CrewMasks;
use super::relaying::{Quest, Relaying};
use super::request::{Ready, Request, Slot};
use super::seating::Seating;
use super::timeline::{Mark, Timeline};
use super::unscheduling::{Patience, Unscheduling, Verdict};
use super::{AnyShape, Frame, OneWord, Packing, Preference, Shape, Unbroken};
use crate::station::{Assignment, Earliest, FAR, Hours, Link, Station, Time};

/// A long decoding asks whether to give up after this many operations.
const POLL_EVERY: usize = 512;

/// Whether a relay is given, or is to be found, perhaps of the highest levels.
#[derive(Clone, Copy)]
enum Choice<'a> {
    Keep,
    Any(Option<&'a [Vec<u64>]>),
}

pub(crate) struct Decoder<'a> {
    station: &'a Station,
    packing: &'a Packing,
    frame: &'a Frame,
    pub has_calendars: bool,
    origin: Time,
    timeline: Timeline,
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    /// For each placed operation, a segment that begins no later than its end.
    end_segment: Vec<u32>,
    seating: Seating,
    free: Vec<u64>,
    found: Vec<u64>,
    best: Vec<u64>,
    relaying: Relaying,
    unscheduling: Unscheduling,
    /// The timeline before each place of a list that may be unscheduled.
    marks: Vec<Mark>,
    crowded: Vec<Crowded>,
    /// For each class in a crew: its word, its mask and how many it gives.
    shares: Vec<(usize, u64, u32)>,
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
            shares: Vec::with_capacity(packing.classes.len()),
        }
    }

    /// Begins an empty schedule in which nothing starts before `origin`.
    #[inline(always)]
    pub fn reset(&mut self, frame: &'a Frame, origin: Time) {
        (self.frame, self.origin) = (frame, origin);
        self.timeline.reset(&frame.empty);
    }

    /// Places a whole list after [`Self::reset`] and gives the latest end. Each operation starts as
    /// soon as any crew is free, keeping what it can of the one in `masks`. The list is left in the order
    /// that its windows called for. `None` if it gives up, or runs out of `patience` with a link.
    pub fn decode(
        &mut self,
        list: &mut [u32],
        kinds: &Kinds,
        masks: &mut [u64],
        patience: Patience,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Time> {
        if self.unscheduling.begin(self.frame, list) {
            let (stride, mut placed) = (self.packing.stride, 0);
            let latest = self.unschedule(patience, |decoder, operation, ready| {
                let (length, masks) =
                    (kinds.lengths[operation], &mut masks[operation * stride..][..stride]);
                place_any(decoder, operation, ready, length, masks);
                placed += 1;
                placed % POLL_EVERY != 0 || !give_up()
            });
            list.copy_from_slice(&self.unscheduling.list);
            return latest;
        }
        self.crowded.clear();
        self.crowded.resize(kinds.count, Crowded::default());
        match (self.packing.crew_words, self.has_calendars) {
            (1, false) => decode::<Unbroken>(self, list, kinds, masks, give_up),
            (1, true) => decode::<OneWord>(self, list, kinds, masks, give_up),
            _ => decode::<AnyShape>(self, list, kinds, masks, give_up),
        }
    }

    /// Has `place` put each operation of a list after [`Self::reset`], some of them again if a window
    /// calls for that. It stops with `None` when `place` gives false.
    #[inline(always)]
    pub fn follow(
        &mut self,
        list: &[u32],
        patience: Patience,
        mut place: impl FnMut(&mut Self, usize, Ready) -> bool,
    ) -> Option<Time> {
        if self.unscheduling.begin(self.frame, list) {
            return self.unschedule(patience, place);
        }
        let mut latest = Time::MIN;
        for operation in list.iter().map(|&own| own as usize) {
            place(self, operation, self.ready(operation, |_| true)).then_some(())?;
            latest = latest.max(self.end[operation]);
        }
        Some(latest)
    }

    #[inline(always)]
    fn unschedule(
        &mut self,
        patience: Patience,
        mut place: impl FnMut(&mut Self, usize, Ready) -> bool,
    ) -> Option<Time> {
        self.timeline.keeps_journal = true;
        let mut at = 0;
        while let Some(operation) = self.unscheduling.list.get(at).map(|&own| own as usize) {
            let is_placed = |link: Link| (self.unscheduling.places[link.other] as usize) < at;
            let (mut ready, held) =
                (self.ready(operation, is_placed), self.unscheduling.held[operation]);
            ready.earliest = Earliest {
                start: held.start.max(ready.earliest.start),
                end: held.end.max(ready.earliest.end),
            };
            for &link in self.frame.reversed[operation].iter().filter(|link| is_placed(**link)) {
                ready.earliest.raise(link, self.bound(link));
            }
            self.marks[at] = self.timeline.mark();
            // Chasing a delay can run a plan off the end of time.
            (place(self, operation, ready) && self.end[operation] < FAR).then_some(())?;
            match self.unscheduling.review(self.frame, at, (&self.start, &self.end), patience) {
                Verdict::GoOn => at += 1,
                Verdict::BackTo(earlier) => {
                    self.timeline.go_back(self.marks[earlier]);
                    at = earlier;
                }
                Verdict::GiveUp => return None,
            }
        }
        self.end.iter().copied().max()
    }

    #[inline(always)]
    fn words<S: Shape>(&self) -> usize {
        if S::WORDS > 0 { S::WORDS } else { self.packing.crew_words }
    }

    #[inline(always)]
    fn bound(&self, link: Link) -> Time {
        link.bound((self.start[link.other], self.end[link.other]), &self.frame.calendars)
    }

    #[inline(always)]
    fn ready(&self, operation: usize, is_placed: impl Fn(Link) -> bool) -> Ready {
        let (mut latest, mut segment) = (Time::MIN, 0);
        for &(other, lag) in &self.frame.plain[operation] {
            let time = self.end[other as usize] + lag;
            segment = if time > latest { self.end_segment[other as usize] } else { segment };
            latest = latest.max(time);
        }
        let mut earliest =
            Earliest::starting(latest.max(self.origin).max(self.frame.releases[operation]));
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
                calendars.chain(self.station.operations[operation].usable),
            )
        } else {
            Hours::default()
        }
    }

    /// Those of a crew that keeps clear of absences, or those in which any crew could work.
    #[inline(always)]
    fn hours_of<S: Shape>(&self, operation: usize, crew: &[u64]) -> Hours<'a> {
        if self.follows_duty::<S>(operation) {
            return Hours::of(
                &self.frame.calendars,
                [self.station.crewings[self.packing.crewing_of[operation]].hours],
            );
        }
        self.hours::<S>(
            operation,
            self.packing.classes_in(crew).map(|class| self.packing.classes[class].calendar),
        )
    }

    #[inline(always)]
    fn follows_duty<S: Shape>(&self, operation: usize) -> bool {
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
            Assignment::unblocked(&self.station.operations[operation], hours, length)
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
    fn place_any<S: Shape>(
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
        let (mut start, mut end) = request.first();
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
                (start, end) = request.assignment.span_from(segment.to);
                at = timeline.seek(at, start);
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
        let (mut start, mut end) = request.first();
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
            (start, end) = request.assignment.span_from(timeline.segments[obstacle].to);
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

    /// Gives an operation the slot that was last found for it. A milestone occupies nothing, though
    /// rework can give it a length.
    #[inline(always)]
    fn place<S: Shape>(&mut self, operation: usize, slot: Slot, masks: &[u64]) {
        (self.start[operation], self.end[operation]) = (slot.start, slot.end);
        if slot.start == slot.end || self.packing.is_milestone[operation] {
            self.end_segment[operation] = slot.segment as u32;
            return;
        }
        if self.timeline.keeps_journal {
            self.timeline.note(slot.segment, slot.end);
        }
        if self.follows_duty::<S>(operation) {
            let first = self.commit::<S>(operation, slot, &self.packing.nobody);
            self.relaying.take_workers::<S>(self.packing, &mut self.timeline, first);
        } else {
            self.commit::<S>(operation, slot, &masks[..self.words::<S>()]);
        }
    }

    /// Takes the slot's resources and crew, and gives the segment with which it now begins.
    #[inline(always)]
    fn commit<S: Shape>(&mut self, operation: usize, slot: Slot, crew: &[u64]) -> usize {
        let (packing, words) = (self.packing, self.words::<S>());
        self.shares.clear();
        for (word, (taken, grouped)) in crew[..words].iter().zip(&packing.grouped).enumerate() {
            let mut rest = taken & grouped;
            while rest != 0 {
                let mask = packing.classes
                    [packing.class_of_bit[64 * word + rest.trailing_zeros() as usize] as usize]
                    .mask;
                self.shares.push((word, mask, (rest & mask).count_ones()));
                rest &= !mask;
            }
        }
        let first = self.timeline.split(slot.segment, slot.start);
        let mut at = first;
        while self.timeline.segments[at].from < slot.end {
            if self.timeline.segments[at].to > slot.end {
                self.timeline.split(at, slot.end);
            }
            let segment = self.timeline.segments[at];
            let is_idle = S::MAY_PAUSE
                && segment.block != 0
                && self
                    .hours_of::<S>(operation, crew)
                    .first_within(segment.from, segment.to)
                    .is_none();
            let (timeline, demands) = (
                &mut self.timeline,
                if is_idle { &packing.idle_demands } else { &packing.demands },
            );
            let row = &mut timeline.rows[at * timeline.stride..][..timeline.stride];
            (0..words).for_each(|word| row[word] &= !crew[word] | packing.grouped[word]);
            for &(word, mask, count) in &self.shares {
                row[word] = row[word] & !mask | (row[word] & mask).unbounded_shr(count) & mask;
            }
            for demand in &demands[operation] {
                row[words + demand.word] -= demand.amount;
            }
            at = segment.next as usize;
        }
        self.end_segment[operation] = at as u32;
        first
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))]
fn decode<S: Shape>(
    decoder: &mut Decoder,
    order: &[u32],
    kinds: &Kinds,
    masks: &mut [u64],
    give_up: &dyn Fn() -> bool,
) -> Option<Time> {
    let stride = if S::MAY_PAUSE { decoder.packing.stride } else { decoder.words::<S>() };
    let mut latest = Time::MIN;
    let mut crowded = std::mem::take(&mut decoder.crowded);
    for (round, chunk) in order.chunks(POLL_EVERY).enumerate() {
        if round > 0 && give_up() {
            return None;
        }
        for &operation in chunk {
            let operation = operation as usize;
            let wanted = (decoder.ready(operation, |_| true), kinds.lengths[operation]);
            let (masks, crowded) = (
                &mut masks[operation * stride..][..stride],
                &mut crowded[kinds.places[operation].clone()],
            );
            latest = latest.max(decoder.place_any::<S>(operation, wanted, masks, crowded));
        }
    }
    decoder.crowded = crowded;
    Some(latest)
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))]
fn place_any(
    decoder: &mut Decoder,
    operation: usize,
    ready: Ready,
    length: Time,
    masks: &mut [u64],
) {
    if decoder.packing.crew_words == 1 {
        decoder.place_any::<OneWord>(operation, (ready, length), masks, &mut []);
    } else {
        decoder.place_any::<AnyShape>(operation, (ready, length), masks, &mut []);
    }
}
