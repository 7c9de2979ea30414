//! Serial schedule generation: each operation of a list goes to the earliest place that holds it.
//!
//! Nothing here allocates once the decoder is warm.

use multiversion::multiversion;

use super::crowding::{Crowded, Kinds};
use super::overtaking::Overtaking;
use super::packing::CrewMasks;
use super::request::{Ready, Request, Slot};
use super::seating::Seating;
use super::timeline::Timeline;
use super::{AnyShape, Frame, OneWord, Packing, Preference, Shape, Unbroken};
use crate::station::{Assignment, Earliest, Hours, Station, Time};

/// A long decoding asks whether to give up after this many operations.
const POLL_EVERY: usize = 512;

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
    overtaking: Overtaking,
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
            timeline: frame.empty.with_room(count),
            start: vec![0; count],
            end: vec![0; count],
            end_segment: vec![0; count],
            seating: Seating::new(packing),
            free: words(),
            found: words(),
            best: words(),
            overtaking: Overtaking::default(),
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
    /// soon as any crew is free, keeping what it can of the one in `masks`. `None` if it gives up, or
    /// if `passes` are too few to settle the successors that the list has ahead of their predecessors.
    pub fn decode(
        &mut self,
        order: &[u32],
        kinds: &Kinds,
        masks: &mut [u64],
        passes: usize,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Time> {
        self.overtaking.begin(self.frame, order);
        for _ in 0..passes {
            self.overtaking.estimate(&mut self.start, &mut self.end);
            self.crowded.clear();
            self.crowded.resize(kinds.count, Crowded::default());
            let latest = match (self.packing.crew_words, self.has_calendars) {
                (1, false) => decode::<Unbroken>(self, order, kinds, masks, give_up)?,
                (1, true) => decode::<OneWord>(self, order, kinds, masks, give_up)?,
                _ => decode::<AnyShape>(self, order, kinds, masks, give_up)?,
            };
            if self.overtaking.review(self.frame, &self.start, &self.end) {
                return Some(latest);
            }
            self.timeline.reset(&self.frame.empty);
        }
        None
    }

    #[inline(always)]
    fn words<S: Shape>(&self) -> usize {
        if S::WORDS > 0 { S::WORDS } else { self.packing.crew_words }
    }

    #[inline(always)]
    pub fn ready(&self, operation: usize) -> Ready {
        let (mut latest, mut segment) = (Time::MIN, 0);
        for &(other, lag) in &self.frame.plain[operation] {
            let time = self.end[other as usize] + lag;
            segment = if time > latest { self.end_segment[other as usize] } else { segment };
            latest = latest.max(time);
        }
        let mut earliest =
            Earliest::starting(latest.max(self.origin).max(self.frame.releases[operation]));
        for &link in &self.frame.special[operation] {
            let times = (self.start[link.other], self.end[link.other]);
            earliest.raise(link, link.bound(times, &self.frame.calendars));
        }
        Ready { earliest, segment: segment as usize }
    }

    /// The common hours of workers with these calendars.
    #[inline(always)]
    fn hours<S: Shape>(&self, calendars: impl Iterator<Item = usize>) -> Hours<'a> {
        if S::MAY_PAUSE && self.has_calendars {
            Hours::of_workers(&self.frame.calendars, calendars)
        } else {
            Hours::default()
        }
    }

    #[inline(always)]
    fn hours_of<S: Shape>(&self, crew: &[u64]) -> Hours<'a> {
        self.hours::<S>(
            self.packing.classes_in(crew).map(|class| self.packing.classes[class].calendar),
        )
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

    /// Places an operation with this very crew, and gives its end. `mask` is working memory.
    #[inline(always)]
    pub fn place_named<S: Shape>(
        &mut self,
        operation: usize,
        crew: &[usize],
        length: Time,
        mask: &mut [u64],
    ) -> Time {
        let ready = self.ready(operation);
        if self.station.operations[operation].is_milestone() {
            return self.place_milestone::<S>(operation, ready, length);
        }
        self.packing.mark(crew.iter().copied(), mask);
        let slot = self.fit_crew::<S>(
            &self.request::<S>(operation, ready, length, self.hours_of::<S>(mask)),
            mask,
        );
        self.commit::<S>(operation, slot, mask);
        slot.end
    }

    /// Places an operation that occupies nothing. Only rework gives it a length.
    #[inline(always)]
    fn place_milestone<S: Shape>(&mut self, operation: usize, ready: Ready, length: Time) -> Time {
        let (start, end) =
            self.request::<S>(operation, ready, length, self.hours::<S>([].into_iter())).first();
        (self.start[operation], self.end[operation]) = (start, end);
        self.end_segment[operation] = ready.segment as u32;
        end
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
        let words = self.words::<S>();
        let crewing = self.packing.crewing_of[operation];
        let masks = &self.packing.crewings[crewing];
        let mut best = Slot { start: Time::MAX, end: Time::MAX, segment: 0 };
        for (index, team) in self.station.crewings[crewing].teams.iter().enumerate() {
            let unknown = &mut Crowded::default();
            let crowded = crowded.get_mut(index).unwrap_or(unknown);
            let hours = self.hours::<S>(team.calendars.iter().copied());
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
                let hours = self.hours_of::<S>(&self.found);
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
        let enough = |free: &[u64]| {
            masks.counts.iter().zip(masks.qualified.chunks_exact(words)).all(
                |(count, qualified)| {
                    (0..words).map(|word| (free[word] & qualified[word]).count_ones()).sum::<u32>()
                        >= *count
                },
            )
        };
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

    /// Takes the slot's resources and crew.
    #[inline(always)]
    fn commit<S: Shape>(&mut self, operation: usize, slot: Slot, crew: &[u64]) {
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
        let mut at = self.timeline.split(slot.segment, slot.start);
        while self.timeline.segments[at].from < slot.end {
            if self.timeline.segments[at].to > slot.end {
                self.timeline.split(at, slot.end);
            }
            let segment = self.timeline.segments[at];
            let is_idle = S::MAY_PAUSE
                && segment.block != 0
                && self.hours_of::<S>(crew).first_within(segment.from, segment.to).is_none();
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
        (self.start[operation], self.end[operation]) = (slot.start, slot.end);
        self.end_segment[operation] = at as u32;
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
    let words = decoder.words::<S>();
    let mut latest = Time::MIN;
    let mut crowded = std::mem::take(&mut decoder.crowded);
    for (round, chunk) in order.chunks(POLL_EVERY).enumerate() {
        if round > 0 && give_up() {
            return None;
        }
        for &operation in chunk {
            let operation = operation as usize;
            let (ready, length) = (decoder.ready(operation), kinds.lengths[operation]);
            if length == 0 {
                latest = latest.max(decoder.place_milestone::<S>(operation, ready, 0));
                continue;
            }
            let crew = &mut masks[operation * words..][..words];
            let crowded = &mut crowded[kinds.places[operation].clone()];
            let slot = decoder.fit_any::<S>(operation, ready, length, crew, None, crowded);
            decoder.commit::<S>(operation, slot, crew);
            latest = latest.max(slot.end);
        }
    }
    decoder.crowded = crowded;
    Some(latest)
}
