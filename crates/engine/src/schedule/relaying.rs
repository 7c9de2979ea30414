//! Places work that changes hands, or pauses over absences: it follows the periods of duty, and finds a
//! crew whenever none that it has is at work.
//!
//! A worker is held from the operation's start until their last stint ends. Each worker then does
//! operations in the order of their starts, so that right shift can follow that order.

use multiversion::multiversion;

use super::packing::CrewMasks;
use super::request::{Request, Slot};
use super::seating::Seating;
use super::timeline::Timeline;
use super::{Frame, Packing, Preference, Shape};
use crate::station::{MOST_LEGS, Time};

/// Unless an operation is eager, each unit of working time in which it holds resources for nothing
/// counts as this many of delay.
const IDLE_WEIGHT: i64 = 4;

/// One operation's search for a place and a relay.
pub(super) struct Quest<'a, 'r> {
    pub request: &'a Request<'r>,
    pub timeline: &'a Timeline,
    pub frame: &'a Frame,
    pub crews: &'a CrewMasks,
    /// How many legs it may find. With 0, it keeps those that it is given.
    pub most_legs: usize,
    pub is_eager: bool,
    pub by_level: Option<&'a [Vec<u64>]>,
}

/// Some legs, and when the last stint of each ends.
#[derive(Clone)]
struct Legs {
    masks: Vec<u64>,
    until: [Time; MOST_LEGS],
    count: usize,
}

/// A start, and a segment and a period of duty that hold it.
#[derive(Clone, Copy)]
struct Outset {
    time: Time,
    segment: usize,
    period: usize,
}

enum Attempt {
    /// `idle` is the time in which it could have advanced with other workers.
    Fits { end: Time, idle: Time },
    /// A crew that it counted on is busy later, and has now been ruled out.
    Again,
    /// Nor can it start before this time.
    Fails(Time),
}

/// The working memory of one decoder.
pub(super) struct Relaying {
    words: usize,
    seating: Seating,
    legs: Legs,
    best: Legs,
    /// Those whom it had before, who may be seated, and who have been free since the start.
    wish: Vec<u64>,
    allowed: Vec<u64>,
    free: Vec<u64>,
    pool: Vec<u64>,
    /// The first start that had room at all.
    pub first_fit: Option<Slot>,
}

impl Relaying {
    pub fn new(packing: &Packing) -> Self {
        let words = packing.crew_words;
        let legs =
            Legs { masks: vec![0; words * MOST_LEGS], until: [Time::MIN; MOST_LEGS], count: 0 };
        let [wish, allowed, free, pool] = [(); 4].map(|()| vec![0; words]);
        Self {
            words,
            seating: Seating::new(packing),
            best: legs.clone(),
            legs,
            wish,
            allowed,
            free,
            pool,
            first_fit: None,
        }
    }

    #[inline(always)]
    fn words<S: Shape>(&self) -> usize {
        if S::WORDS > 0 { S::WORDS } else { self.words }
    }

    /// The best slot. `masks` come with the legs to keep or to prefer, and leave with those found.
    pub fn fit<S: Shape>(&mut self, quest: &Quest, masks: &mut [u64]) -> Slot {
        fit::<S>(self, quest, masks)
    }

    /// Takes the workers of the last slot found from the timeline, in which it starts at a segment.
    #[inline(always)]
    pub fn take_workers<S: Shape>(
        &mut self,
        packing: &Packing,
        timeline: &mut Timeline,
        segment: usize,
    ) {
        let (words, Legs { masks, until, count }) = (self.words::<S>(), &self.best);
        for leg in (0..*count).filter(|&leg| until[leg] > Time::MIN) {
            for word in 0..words {
                let later = (0..*count).filter(|&other| until[other] > until[leg]);
                self.pool[word] = later.fold(masks[leg * words + word], |own, other| {
                    own & !masks[other * words + word]
                });
            }
            timeline.take_workers(packing, segment, until[leg], &self.pool);
        }
    }

    #[inline(always)]
    fn search<S: Shape>(&mut self, quest: &Quest, masks: &mut [u64]) -> Slot {
        let words = self.words::<S>();
        let given =
            masks.chunks_exact(words).take_while(|leg| leg.iter().any(|bits| *bits != 0)).count();
        self.legs.masks[..given * words].copy_from_slice(&masks[..given * words]);
        self.legs.count = given;
        for word in 0..words {
            self.wish[word] = (0..given).fold(0, |wish, leg| wish | masks[leg * words + word]);
        }
        let (mut best, mut cost) =
            (Slot { start: Time::MAX, end: Time::MAX, segment: 0 }, i64::MAX);
        self.first_fit = None;
        // The one crew of work that only pauses decides its hours, so each team gets a try.
        let rounds = if quest.most_legs == 1 { quest.crews.teams.len() / words } else { 1 };
        for round in 0..rounds {
            let teams = if rounds > 1 {
                &quest.crews.teams[round * words..][..words]
            } else {
                &quest.crews.teams
            };
            self.try_starts::<S>(quest, teams, &mut best, &mut cost);
        }
        masks.fill(0);
        masks[..self.best.count * words]
            .copy_from_slice(&self.best.masks[..self.best.count * words]);
        best
    }

    /// Tries each time at which anything changes, until no later one can cost less.
    #[inline(always)]
    fn try_starts<S: Shape>(
        &mut self,
        quest: &Quest,
        teams: &[u64],
        best: &mut Slot,
        best_cost: &mut i64,
    ) {
        let Quest { request, timeline, frame, .. } = *quest;
        let (words, assignment) = (self.words::<S>(), &request.assignment);
        let idle_weight =
            if quest.is_eager || request.demands.is_empty() { 0 } else { IDLE_WEIGHT };
        let (time, mut soonest_end) = request.first();
        let mut outset =
            Outset { time, segment: request.ready.segment, period: frame.duty.find(time) };
        while i64::from(soonest_end) < *best_cost {
            outset.segment = timeline.seek(outset.segment, outset.time);
            outset.period = frame.duty.seek(outset.period, outset.time);
            self.allowed[..words].fill(u64::MAX);
            let next = loop {
                match self.attempt::<S>(quest, teams, outset, soonest_end) {
                    Attempt::Again => {}
                    Attempt::Fails(time) => break time,
                    Attempt::Fits { end, idle } => {
                        let slot = Slot { start: outset.time, end, segment: outset.segment };
                        let cost = i64::from(end) + idle_weight * i64::from(idle);
                        self.first_fit =
                            self.first_fit.filter(|first| first.start <= slot.start).or(Some(slot));
                        if cost < *best_cost {
                            (*best, *best_cost) = (slot, cost);
                            self.best.masks.copy_from_slice(&self.legs.masks);
                            (self.best.until, self.best.count) = (self.legs.until, self.legs.count);
                        }
                        if idle == 0 {
                            return;
                        }
                        break outset.next_change(quest);
                    }
                }
            };
            (outset.time, soonest_end) = assignment.span_from(next);
        }
    }

    #[inline(always)]
    fn attempt<S: Shape>(
        &mut self,
        quest: &Quest,
        teams: &[u64],
        outset: Outset,
        soonest_end: Time,
    ) -> Attempt {
        let (words, assignment, duty) =
            (self.words::<S>(), &quest.request.assignment, &quest.frame.duty);
        let Outset { mut time, mut segment, mut period } = outset;
        let (mut left, mut idle, mut last) = (assignment.length, 0, 0);
        self.free[..words].copy_from_slice(&self.allowed[..words]);
        self.legs.count = if quest.most_legs > 0 { 0 } else { self.legs.count };
        self.legs.until = [Time::MIN; MOST_LEGS];
        while left > 0 {
            let (opens, closes) = assignment.hours.stretch_from(time);
            period = duty.seek(period, opens);
            let closes = closes.min(duty.end(period));
            let (stop, at_work) = (closes.min(opens + left), &duty.at_work(period)[..words]);
            let is_first = time == outset.time;
            if let Err(time) = self.scan::<S>(
                quest,
                &mut segment,
                (outset.time, stop),
                is_first.then_some((at_work, closes)),
            ) {
                // Without idle time, a later start could not end sooner.
                return Attempt::Fails(if idle == 0 { time } else { outset.next_change(quest) });
            }
            let is_at_work = |leg: &usize| {
                (0..words).all(|word| self.legs.masks[leg * words + word] & !at_work[word] == 0)
            };
            let known = (last..self.legs.count).take(1).chain(0..self.legs.count).find(is_at_work);
            let leg = known.or_else(|| self.add_leg::<S>(quest, teams, period, soonest_end));
            if (leg.is_none() && is_first)
                || (assignment.is_uninterrupted() && (leg.is_none() || opens > time))
            {
                return Attempt::Fails(outset.next_change(quest));
            }
            let Some(leg) = leg else {
                (idle, time) = (idle + closes.saturating_sub(opens), closes);
                continue;
            };
            if (0..words).any(|word| self.legs.masks[leg * words + word] & !self.free[word] != 0) {
                (0..words).for_each(|word| self.allowed[word] &= self.free[word] | !at_work[word]);
                return if quest.most_legs > 0 {
                    Attempt::Again
                } else {
                    Attempt::Fails(outset.next_change(quest))
                };
            }
            (self.legs.until[leg], last, time, left) = (stop, leg, stop, left - (stop - opens));
        }
        Attempt::Fits { end: time, idle }
    }

    /// Follows the timeline up to the end of a span, and keeps track of who is free in all of it. Fails
    /// with the end of a segment that lacks resources, or enough of the `starters`, who are at work until
    /// the time that comes with them.
    #[inline(always)]
    fn scan<S: Shape>(
        &mut self,
        quest: &Quest,
        at: &mut usize,
        (start, stop): (Time, Time),
        starters: Option<(&[u64], Time)>,
    ) -> Result<(), Time> {
        let (words, timeline, first) = (self.words::<S>(), quest.timeline, *at);
        loop {
            let (segment, (workers, resources)) =
                (timeline.segments[*at], timeline.row(*at).split_at(words));
            if !quest
                .request
                .has_resources(resources, quest.request.is_idle_in(segment, (start, Time::MAX)))
            {
                return Err(segment.to);
            }
            let absent = &quest.frame.empty.absent[segment.block as usize * words..];
            (0..words).for_each(|word| self.free[word] &= workers[word] | absent[word]);
            if let Some((starters, closes)) = starters {
                (0..words).for_each(|word| self.pool[word] = self.free[word] & starters[word]);
                if !quest.crews.are_enough(&self.pool[..words]) {
                    (0..words).for_each(|word| self.pool[word] = workers[word] & starters[word]);
                    let obstacle =
                        if quest.crews.are_enough(&self.pool[..words]) { first } else { *at };
                    return Err(timeline.segments[obstacle].to.min(closes));
                }
            }
            if segment.to >= stop {
                return Ok(());
            }
            *at = segment.next as usize;
        }
    }

    /// Seats a crew of those who are at work and free, if there is room for another leg. Those who
    /// will not be absent before the work can end come first.
    #[inline(always)]
    fn add_leg<S: Shape>(
        &mut self,
        quest: &Quest,
        teams: &[u64],
        period: usize,
        end: Time,
    ) -> Option<usize> {
        let (words, leg, duty) = (self.words::<S>(), self.legs.count, &quest.frame.duty);
        if leg >= quest.most_legs {
            return None;
        }
        let has_absences = quest.frame.empty.absent.len() > words;
        for is_picky in [true, false].into_iter().skip(usize::from(!has_absences)) {
            let mut is_found = false;
            for team in teams.chunks_exact(words) {
                for (word, members) in team.iter().enumerate() {
                    let absent = if is_picky { duty.absent(period, end, word) } else { 0 };
                    self.pool[word] =
                        members & duty.at_work(period)[word] & self.free[word] & !absent;
                }
                // A later team is taken only for the workers that it had before.
                (0..words).filter(|_| is_found).for_each(|word| self.pool[word] &= self.wish[word]);
                let preference =
                    quest.by_level.map_or(Preference::Among(&self.wish), Preference::ByLevel);
                let crew = &mut self.legs.masks[leg * words..][..words];
                is_found |= quest.crews.are_enough(&self.pool[..words])
                    && self.seating.fill::<S>(quest.crews, &self.pool, preference, crew);
            }
            if is_found {
                self.legs.count += 1;
                return Some(leg);
            }
        }
        None
    }
}

impl Outset {
    #[inline(always)]
    fn next_change(self, quest: &Quest) -> Time {
        let closes = quest.request.assignment.hours.stretch_from(self.time).1;
        quest.timeline.segments[self.segment].to.min(quest.frame.duty.end(self.period)).min(closes)
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))]
fn fit<S: Shape>(relaying: &mut Relaying, quest: &Quest, masks: &mut [u64]) -> Slot {
    relaying.search::<S>(quest, masks)
}
