//! Places work that changes hands, or pauses over absences: it follows the periods of duty, and finds a
//! crew whenever none that it has is at work.
//!
//! A worker is held from the operation's start until their last stint ends. Each worker then does
//! operations in the order of their starts, so that right shift can follow that order.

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

/// A start, the segment and the period of duty that hold it, and the end of its open stretch.
#[derive(Clone, Copy)]
struct Outset {
    time: Time,
    segment: usize,
    period: usize,
    closes: Time,
}

enum Attempt {
    /// `idle` is the time in which it could have advanced with other workers. No start before `next`
    /// does better.
    Fits { end: Time, idle: Time, next: Time },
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
    /// Those whom it had before, who may be seated, who have been free since the start, and who have
    /// been in the period in hand.
    wish: Vec<u64>,
    allowed: Vec<u64>,
    free: Vec<u64>,
    free_lately: Vec<u64>,
    pool: Vec<u64>,
    /// The first start that had room at all.
    pub first_fit: Option<Slot>,
}

impl Relaying {
    pub fn new(packing: &Packing) -> Self {
        let words = packing.crew_words;
        let legs =
            Legs { masks: vec![0; words * MOST_LEGS], until: [Time::MIN; MOST_LEGS], count: 0 };
        let [wish, allowed, free, free_lately, pool] = [(); 5].map(|()| vec![0; words]);
        Self {
            words,
            seating: Seating::new(packing),
            best: legs.clone(),
            legs,
            wish,
            allowed,
            free,
            free_lately,
            pool,
            first_fit: None,
        }
    }

    #[inline(always)]
    fn words<S: Shape>(&self) -> usize {
        S::words(self.words)
    }

    /// The best slot. `masks` come with the legs to keep or to prefer, and leave with those found.
    pub fn fit<S: Shape>(&mut self, quest: &Quest, masks: &mut [u64]) -> Slot {
        fit::<S>(self, quest, masks)
    }

    /// Of the last slot found, the workers who are held until `until` and no longer.
    #[inline(always)]
    pub fn released_at<S: Shape>(&self, until: Time, workers: &mut [u64]) {
        let (words, Legs { masks, until: ends, count }) = (self.words::<S>(), &self.best);
        for word in 0..words {
            let (mut held, mut longer) = (0, 0);
            for leg in 0..*count {
                held |= if ends[leg] == until { masks[leg * words + word] } else { 0 };
                longer |= if ends[leg] > until { masks[leg * words + word] } else { 0 };
            }
            workers[word] = held & !longer;
        }
    }

    /// When each of its legs is done.
    #[inline(always)]
    pub fn ends(&self) -> &[Time] {
        &self.best.until[..self.best.count]
    }

    #[inline(always)]
    fn search<S: Shape>(&mut self, quest: &Quest, masks: &mut [u64]) -> Slot {
        let words = self.words::<S>();
        self.wish[..words].fill(0);
        self.legs.count = 0;
        for leg in masks.chunks_exact(words).take_while(|leg| leg.iter().any(|bits| *bits != 0)) {
            self.legs.masks[self.legs.count * words..][..words].copy_from_slice(leg);
            (0..words).for_each(|word| self.wish[word] |= leg[word]);
            self.legs.count += 1;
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
        for (at, (bits, found)) in masks.iter_mut().zip(&self.best.masks).enumerate() {
            *bits = if at < self.best.count * words { *found } else { 0 };
        }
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
        let Quest { request, frame, .. } = *quest;
        let (words, assignment) = (self.words::<S>(), &request.assignment);
        let idle_weight =
            if quest.is_eager || request.demands.is_empty() { 0 } else { IDLE_WEIGHT };
        // Other work gets to its hours in `find_opening`.
        let time = if assignment.is_uninterrupted() {
            request.first::<S>().0
        } else {
            assignment.ready(request.ready.earliest)
        };
        let mut outset = Outset {
            time,
            segment: request.ready.segment,
            period: frame.duty.find(time),
            closes: time,
        };
        loop {
            self.find_opening::<S>(quest, &mut outset);
            if *best_cost < i64::MAX
                && i64::from(assignment.hours.finish(outset.time, assignment.length)) >= *best_cost
            {
                return;
            }
            self.allowed[..words].fill(u64::MAX);
            outset.time = loop {
                match self.attempt::<S>(quest, teams, outset) {
                    Attempt::Again => {}
                    Attempt::Fails(time) => break time,
                    Attempt::Fits { end, idle, next } => {
                        let slot = Slot { start: outset.time, end, segment: outset.segment };
                        let cost = i64::from(end) + idle_weight * i64::from(idle);
                        self.first_fit =
                            self.first_fit.filter(|first| first.start <= slot.start).or(Some(slot));
                        if cost < *best_cost {
                            (*best, *best_cost) = (slot, cost);
                            self.best.masks[..MOST_LEGS * words]
                                .copy_from_slice(&self.legs.masks[..MOST_LEGS * words]);
                            (self.best.until, self.best.count) = (self.legs.until, self.legs.count);
                        }
                        if idle == 0 {
                            return;
                        }
                        break next;
                    }
                }
            };
        }
    }

    /// Moves on to the first moment at which it has hours, resources and enough workers.
    #[inline(always)]
    fn find_opening<S: Shape>(&mut self, quest: &Quest, outset: &mut Outset) {
        let (words, &Quest { request, timeline, frame, .. }) = (self.words::<S>(), quest);
        loop {
            if outset.time >= outset.closes {
                (outset.time, outset.closes) = request.assignment.hours.stretch_from(outset.time);
            }
            outset.segment = timeline.seek(outset.segment, outset.time);
            while !request.has_resources(&timeline.row(outset.segment)[words..], false) {
                let segment = timeline.segments[outset.segment];
                (outset.time, outset.segment) = (segment.to, segment.next as usize);
            }
            if outset.time >= outset.closes {
                continue;
            }
            outset.period = frame.duty.seek(outset.period, outset.time);
            let (workers, at_work) =
                (timeline.row(outset.segment), frame.duty.at_work(outset.period));
            (0..words).for_each(|word| self.pool[word] = workers[word] & at_work[word]);
            if !quest.crews.are_enough(&self.pool[..words]) {
                outset.time = outset.next_change(quest);
            } else if let Some(time) = self.obstacle::<S>(quest, outset) {
                outset.time = time;
            } else {
                return;
            }
        }
    }

    /// The end of a segment whose resources it lacks, and that it would reach even if it never paused.
    #[inline(always)]
    fn obstacle<S: Shape>(&self, quest: &Quest, outset: &mut Outset) -> Option<Time> {
        let (timeline, until) = (quest.timeline, outset.time + quest.request.assignment.length);
        let mut at = outset.segment;
        while timeline.segments[at].to < until {
            at = timeline.segments[at].next as usize;
            if !quest.request.has_resources(&timeline.row(at)[self.words::<S>()..], true) {
                outset.segment = at;
                return Some(timeline.segments[at].to);
            }
        }
        None
    }

    #[inline(always)]
    fn attempt<S: Shape>(&mut self, quest: &Quest, teams: &[u64], outset: Outset) -> Attempt {
        let (words, assignment, duty) =
            (self.words::<S>(), &quest.request.assignment, &quest.frame.duty);
        let Outset { mut time, mut segment, mut period, closes: mut stretch_end } = outset;
        let (mut left, mut idle, mut last) = (assignment.length, 0, 0);
        let mut next = outset.next_change(quest);
        self.free[..words].copy_from_slice(&self.allowed[..words]);
        self.legs.count = if quest.most_legs > 0 { 0 } else { self.legs.count };
        self.legs.until = [Time::MIN; MOST_LEGS];
        while left > 0 {
            let mut opens = time;
            if time >= stretch_end {
                (opens, stretch_end) = assignment.hours.stretch_from(time);
            }
            period = duty.seek(period, opens);
            let closes = stretch_end.min(duty.end(period));
            let (stop, at_work) = (closes.min(opens + left), &duty.at_work(period)[..words]);
            let is_first = time == outset.time;
            if let Err(time) = self.scan::<S>(
                quest,
                &mut segment,
                (outset.time, opens, stop),
                is_first.then_some((at_work, closes)),
            ) {
                // Without idle time, a later start could not end sooner.
                return Attempt::Fails(if idle == 0 { time } else { next });
            }
            let is_at_work = |leg: &usize| {
                (0..words).all(|word| self.legs.masks[leg * words + word] & !at_work[word] == 0)
            };
            let goes_on = last < self.legs.count && is_at_work(&last);
            let known = if goes_on { Some(last) } else { (0..self.legs.count).find(is_at_work) };
            let leg = if known.is_some() {
                known
            } else {
                self.add_leg::<S>(quest, teams, period, (opens, left))
            };
            if (leg.is_none() && is_first)
                || (assignment.is_uninterrupted() && (leg.is_none() || opens > time))
            {
                return Attempt::Fails(next);
            }
            let Some(leg) = leg else {
                // Whoever starts before this period reaches it with no less work left.
                (0..words)
                    .for_each(|word| self.pool[word] = self.free_lately[word] & at_work[word]);
                if idle == 0 && quest.most_legs > 0 && !quest.crews.are_enough(&self.pool[..words])
                {
                    next = opens;
                }
                (idle, time) = (idle + closes.saturating_sub(opens), closes);
                continue;
            };
            if (0..words).any(|word| self.legs.masks[leg * words + word] & !self.free[word] != 0) {
                (0..words).for_each(|word| self.allowed[word] &= self.free[word] | !at_work[word]);
                return if quest.most_legs > 0 { Attempt::Again } else { Attempt::Fails(next) };
            }
            (self.legs.until[leg], last, time, left) = (stop, leg, stop, left - (stop - opens));
        }
        Attempt::Fits { end: time, idle, next }
    }

    /// Follows the timeline up to the end of a span, and keeps track of who is free in all of it. Fails
    /// with the end of a segment that lacks resources, or enough of the `starters`, who are at work until
    /// the time that comes with them.
    #[inline(always)]
    fn scan<S: Shape>(
        &mut self,
        quest: &Quest,
        at: &mut usize,
        (start, opens, stop): (Time, Time, Time),
        starters: Option<(&[u64], Time)>,
    ) -> Result<(), Time> {
        let (words, timeline, first) = (self.words::<S>(), quest.timeline, *at);
        self.free_lately[..words].fill(u64::MAX);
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
            let is_past = if segment.to <= opens { u64::MAX } else { 0 };
            for word in 0..words {
                self.free[word] &= workers[word] | absent[word];
                self.free_lately[word] &= workers[word] | absent[word] | is_past;
            }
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
        (time, left): (Time, Time),
    ) -> Option<usize> {
        let (words, leg, duty) = (self.words::<S>(), self.legs.count, &quest.frame.duty);
        if leg >= quest.most_legs {
            return None;
        }
        let has_absences = quest.frame.empty.absent.len() > words;
        let end =
            if has_absences { quest.request.assignment.hours.finish(time, left) } else { time };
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
        quest.timeline.segments[self.segment]
            .to
            .min(quest.frame.duty.end(self.period))
            .min(self.closes)
    }
}

#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))
)]
fn fit<S: Shape>(relaying: &mut Relaying, quest: &Quest, masks: &mut [u64]) -> Slot {
    relaying.search::<S>(quest, masks)
}
