//! Serial schedule generation: each operation of a list goes to the earliest place that holds it.
//!
//! Nothing here allocates once the decoder is made.

use multiversion::multiversion;

use super::crowding::{Crowded, Kinds};
use super::layout::CrewMasks;
use super::request::{Earliest, Request, Slot};
use super::seating::Seating;
use super::timeline::Timeline;
use super::{Frame, Layout, Preference};
use crate::station::{Hours, Station, Time};

/// A long decoding asks whether to give up after this many operations.
const POLL_EVERY: usize = 512;

pub(crate) struct Decoder<'a> {
    station: &'a Station,
    layout: &'a Layout,
    frame: &'a Frame,
    has_calendars: bool,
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
    calendars: Vec<usize>,
    crowded: Vec<Crowded>,
    /// For each class in a crew: its word, its mask and how many it gives.
    shares: Vec<(usize, u64, u32)>,
}

impl<'a> Decoder<'a> {
    pub fn new(station: &'a Station, layout: &'a Layout, frame: &'a Frame) -> Self {
        let count = station.operations.len();
        let words = || vec![0; layout.crew_words];
        Self {
            station,
            layout,
            frame,
            has_calendars: station.has_calendars(),
            origin: 0,
            timeline: frame.empty.with_room(count),
            start: vec![0; count],
            end: vec![0; count],
            end_segment: vec![0; count],
            seating: Seating::new(layout),
            free: words(),
            found: words(),
            best: words(),
            calendars: Vec::with_capacity(station.calendars.len()),
            crowded: Vec::new(),
            shares: Vec::with_capacity(layout.classes.len()),
        }
    }

    /// Begins an empty schedule in which nothing starts before `origin`.
    #[inline(always)]
    pub fn reset(&mut self, frame: &'a Frame, origin: Time) {
        (self.frame, self.origin) = (frame, origin);
        self.timeline.reset(&frame.empty);
    }

    /// Places a whole list after [`Self::reset`] and gives the latest end, unless it gives up.
    /// Each operation starts as soon as any crew is free, keeping what it can of the one in `masks`.
    pub fn decode(
        &mut self,
        order: &[u32],
        kinds: &Kinds,
        masks: &mut [u64],
        give_up: &dyn Fn() -> bool,
    ) -> Option<Time> {
        self.crowded.clear();
        self.crowded.resize(kinds.count, Crowded::default());
        if self.layout.crew_words == 1 {
            decode::<1>(self, order, kinds, masks, give_up)
        } else {
            decode::<0>(self, order, kinds, masks, give_up)
        }
    }

    #[inline(always)]
    fn words<const W: usize>(&self) -> usize {
        if W > 0 { W } else { self.layout.crew_words }
    }

    #[inline(always)]
    pub fn earliest(&self, operation: usize) -> Earliest {
        let (mut latest, mut segment) = (Time::MIN, 0);
        for &(other, lag) in &self.frame.plain[operation] {
            let time = self.end[other as usize] + lag;
            segment = if time > latest { self.end_segment[other as usize] } else { segment };
            latest = latest.max(time);
        }
        let start = latest.max(self.origin).max(self.frame.releases[operation]);
        let mut earliest = Earliest { start, end: Time::MIN, segment: segment as usize };
        for link in &self.frame.special[operation] {
            let from = if link.follows_end() { &self.end } else { &self.start };
            let bound = if link.holds_end() { &mut earliest.end } else { &mut earliest.start };
            *bound = link.after(from[link.other], &self.frame.calendars[0]).max(*bound);
        }
        earliest
    }

    #[inline(always)]
    fn request<'s>(
        &self,
        operation: usize,
        earliest: Earliest,
        length: Time,
        calendars: &'s [usize],
    ) -> Request<'s>
    where
        'a: 's,
    {
        let hours = self.has_calendars.then(|| Hours::new(&self.frame.calendars, calendars));
        let unbroken = if self.has_calendars && self.station.operations[operation].uninterrupted {
            length
        } else {
            1
        };
        Request { earliest, length, unbroken, hours, demands: &self.layout.demands[operation] }
    }

    /// Places an operation that occupies nothing. Only rework gives it a length.
    #[inline(always)]
    pub fn place_milestone(&mut self, operation: usize, earliest: Earliest, length: Time) -> Time {
        let time = earliest.start.max(earliest.end);
        let earliest = Earliest { start: time, end: Time::MIN, ..earliest };
        let (start, end) = if length == 0 {
            (time, time)
        } else {
            self.request(operation, earliest, length, &[]).first()
        };
        (self.start[operation], self.end[operation]) = (start, end);
        self.end_segment[operation] = earliest.segment as u32;
        end
    }

    /// Records the times of an operation that has begun. What it holds is already blocked.
    pub fn place_begun(&mut self, operation: usize, (start, end): (Time, Time)) {
        (self.start[operation], self.end[operation], self.end_segment[operation]) = (start, end, 0);
    }

    /// The earliest slot in which this very crew is free.
    #[inline(always)]
    pub fn fit_crew<const W: usize>(
        &mut self,
        operation: usize,
        earliest: Earliest,
        length: Time,
        crew: &[u64],
    ) -> Slot {
        let words = self.words::<W>();
        self.find_calendars(crew);
        let request = self.request(operation, earliest, length, &self.calendars);
        let timeline = &self.timeline;
        let (mut start, mut end) = request.first();
        let mut first = timeline.seek(earliest.segment, start);
        let mut at = first;
        loop {
            let (workers, resources) = timeline.row(at).split_at(words);
            let segment = timeline.segments[at];
            let fits = (0..words).all(|word| crew[word] & !workers[word] == 0)
                && request.has_resources(resources);
            if fits && segment.to >= end {
                return Slot { start, end, segment: first };
            }
            at = segment.next as usize;
            if !fits {
                (start, end) = request.from(segment.to);
                at = timeline.seek(at, start);
                first = at;
            }
        }
    }

    #[inline(always)]
    fn find_calendars(&mut self, crew: &[u64]) {
        self.calendars.clear();
        if self.station.calendars.len() > 1 {
            for calendar in
                self.layout.classes_in(crew).map(|class| self.layout.classes[class].calendar)
            {
                if calendar != 0 && !self.calendars.contains(&calendar) {
                    self.calendars.push(calendar);
                }
            }
        }
    }

    /// The slot that ends first with any crew. `crew` comes as a whole crew to keep if it is free,
    /// or empty, and leaves as the crew found. `by_level` makes it prefer the highest levels.
    /// `crowded` is for each team, or empty.
    #[inline(always)]
    pub fn fit_any<const W: usize>(
        &mut self,
        operation: usize,
        earliest: Earliest,
        length: Time,
        crew: &mut [u64],
        by_level: Option<&[Vec<u64>]>,
        crowded: &mut [Crowded],
    ) -> Slot {
        let words = self.words::<W>();
        let crewing = self.layout.crewing_of[operation];
        let masks = &self.layout.crewings[crewing];
        let mut best = Slot { start: Time::MAX, end: Time::MAX, segment: 0 };
        for (index, team) in self.station.crewings[crewing].teams.iter().enumerate() {
            let unknown = &mut Crowded::default();
            let crowded = crowded.get_mut(index).unwrap_or(unknown);
            if masks.needs.is_empty() {
                let slot = self.fit_crew::<W>(operation, crowded.skip(earliest), length, crew);
                crowded.learn(earliest, slot);
                return slot;
            }
            let request = self.request(operation, crowded.skip(earliest), length, &team.calendars);
            let members = &masks.teams[index * words..][..words];
            let Some(mut slot) =
                self.fit_team::<W>(&request, masks, members, crew, by_level, best.end)
            else {
                continue;
            };
            crowded.learn(earliest, slot);
            if self.station.calendars.len() > 1 {
                // The crew found may share more hours than its team is sure to.
                let found = std::mem::take(&mut self.found);
                self.find_calendars(&found);
                if self.calendars != team.calendars {
                    slot = self.fit_crew::<W>(operation, earliest, length, &found);
                }
                self.found = found;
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
    fn fit_team<const W: usize>(
        &mut self,
        request: &Request,
        masks: &CrewMasks,
        members: &[u64],
        wish: &[u64],
        by_level: Option<&[Vec<u64>]>,
        limit: Time,
    ) -> Option<Slot> {
        let words = self.words::<W>();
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
        let mut first = request.earliest.segment;
        while end <= limit {
            first = timeline.seek(first, start);
            free.copy_from_slice(members);
            let mut at = first;
            // The segment that no later start can include either.
            let obstacle = loop {
                let (workers, resources) = timeline.row(at).split_at(words);
                if !request.has_resources(resources) {
                    break at;
                }
                (0..words).for_each(|word| free[word] &= workers[word]);
                if !enough(free) {
                    break if at == first || enough(workers) { first } else { at };
                }
                if timeline.segments[at].to >= end {
                    let slot = Some(Slot { start, end, segment: first });
                    if wish.iter().any(|bits| *bits != 0)
                        && (0..words).all(|word| wish[word] & !free[word] == 0)
                    {
                        self.found[..words].copy_from_slice(wish);
                        return slot;
                    }
                    let preference = by_level.map_or(Preference::Among(wish), Preference::ByLevel);
                    if self.seating.fill::<W>(masks, free, preference, &mut self.found) {
                        return slot;
                    }
                    break first;
                }
                at = timeline.segments[at].next as usize;
            };
            first = obstacle;
            (start, end) = request.from(timeline.segments[obstacle].to);
        }
        None
    }

    /// Seats a whole crew, and gives for each need `crew_words` words of who sits there.
    #[inline(always)]
    pub fn seat<const W: usize>(
        &mut self,
        operation: usize,
        pool: &[u64],
        preference: Preference,
        crew: &mut [u64],
    ) -> Option<&[u64]> {
        let masks = &self.layout.crewings[self.layout.crewing_of[operation]];
        self.seating.fill::<W>(masks, pool, preference, crew).then_some(&self.seating.seated[..])
    }

    /// Takes the slot's resources and crew.
    #[inline(always)]
    pub fn commit<const W: usize>(&mut self, operation: usize, slot: Slot, crew: &[u64]) {
        let (layout, words) = (self.layout, self.words::<W>());
        self.shares.clear();
        for (word, (taken, grouped)) in crew[..words].iter().zip(&layout.grouped).enumerate() {
            let mut rest = taken & grouped;
            while rest != 0 {
                let mask = layout.classes
                    [layout.class_of_bit[64 * word + rest.trailing_zeros() as usize] as usize]
                    .mask;
                self.shares.push((word, mask, (rest & mask).count_ones()));
                rest &= !mask;
            }
        }
        let timeline = &mut self.timeline;
        let mut at = timeline.split(slot.segment, slot.start);
        while timeline.segments[at].from < slot.end {
            if timeline.segments[at].to > slot.end {
                timeline.split(at, slot.end);
            }
            let row = &mut timeline.rows[at * timeline.stride..][..timeline.stride];
            (0..words).for_each(|word| row[word] &= !crew[word] | layout.grouped[word]);
            for &(word, mask, count) in &self.shares {
                row[word] = row[word] & !mask | (row[word] & mask).unbounded_shr(count) & mask;
            }
            for demand in &layout.demands[operation] {
                row[words + demand.word] -= demand.amount;
            }
            at = timeline.segments[at].next as usize;
        }
        (self.start[operation], self.end[operation]) = (slot.start, slot.end);
        self.end_segment[operation] = at as u32;
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))]
fn decode<const W: usize>(
    decoder: &mut Decoder,
    order: &[u32],
    kinds: &Kinds,
    masks: &mut [u64],
    give_up: &dyn Fn() -> bool,
) -> Option<Time> {
    let words = decoder.words::<W>();
    let mut latest = Time::MIN;
    let mut crowded = std::mem::take(&mut decoder.crowded);
    for (round, chunk) in order.chunks(POLL_EVERY).enumerate() {
        if round > 0 && give_up() {
            return None;
        }
        for &operation in chunk {
            let operation = operation as usize;
            let (earliest, length) = (decoder.earliest(operation), kinds.lengths[operation]);
            if length == 0 {
                latest = latest.max(decoder.place_milestone(operation, earliest, 0));
                continue;
            }
            let crew = &mut masks[operation * words..][..words];
            let crowded = &mut crowded[kinds.places[operation].clone()];
            let slot = decoder.fit_any::<W>(operation, earliest, length, crew, None, crowded);
            decoder.commit::<W>(operation, slot, crew);
            latest = latest.max(slot.end);
        }
    }
    decoder.crowded = crowded;
    Some(latest)
}
