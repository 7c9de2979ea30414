//! One operation done by one crew: its hours, what blocks it, and its length.
//!
//! All arithmetic of working time goes through here, but for the vector lanes and the checker.

use super::{Calendar, Earliest, Hours, Operation, Resource, Station, Time, Worker};

#[derive(Clone)]
pub(crate) struct Assignment<'a> {
    pub hours: Hours<'a>,
    /// The working time that must fit where it is placed.
    pub length: Time,
    start_rule: StartRule,
    /// Whether the first crew of its relay must be the one to begin.
    pub(super) has_pinned_crew: bool,
    blockers: Option<Blockers<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StartRule {
    /// It is under way, so it "starts" now even in closed time.
    AtOnce,
    WhenOpen,
    /// Its whole length must fit one open stretch.
    Unbroken,
}

impl StartRule {
    #[inline(always)]
    pub fn of(operation: &Operation) -> Self {
        if operation.is_fixed() {
            Self::AtOnce
        } else if operation.uninterrupted {
            Self::Unbroken
        } else {
            Self::WhenOpen
        }
    }
}

/// Whose absences and outages stop the work.
#[derive(Clone, Copy)]
struct Blockers<'a> {
    workers: &'a [Worker],
    crew: &'a [usize],
    resources: &'a [Resource],
    demands: &'a [(usize, i32)],
}

impl Station {
    /// An operation with this crew or relay, at its length without rework. With none, it has the
    /// hours in which any could work.
    #[inline]
    pub(crate) fn assign<'a>(&'a self, index: usize, crew: &'a [usize]) -> Assignment<'a> {
        let operation = &self.operations[index];
        let hours = match &operation.news.begun {
            Some(begun) if !operation.is_relay => {
                Hours::of(&self.calendars, begun.calendars.iter().copied())
            }
            _ if crew.is_empty() => {
                Hours::of(&self.calendars, [self.crewings[operation.crewing].hours])
            }
            _ if operation.is_relay => Hours::Relay(
                operation.legs(crew).map(|leg| self.hours_of(operation, leg)).collect(),
            ),
            _ => self.hours_of(operation, crew),
        };
        // For work that pauses, absences are closed time.
        let crew = if operation.pauses() { &[] } else { crew };
        let (workers, resources, demands) = (&self.workers, &self.resources, &operation.demands);
        // What blocks running work is closed time in a calendar of its own.
        let can_be_blocked = !operation.is_fixed()
            && (crew.iter().any(|&worker| !workers[worker].absences.is_empty())
                || demands.iter().any(|demand| !resources[demand.0].outages.is_empty()));
        Assignment {
            blockers: can_be_blocked.then_some(Blockers { workers, crew, resources, demands }),
            has_pinned_crew: hours.is_relay()
                && operation.news.crew.is_some()
                && !operation.has_begun(),
            ..Assignment::unblocked(StartRule::of(operation), hours, operation.duration)
        }
    }

    /// The hours in which one crew can work on an operation.
    #[inline]
    pub(crate) fn hours_of(&self, operation: &Operation, crew: &[usize]) -> Hours<'_> {
        let theirs =
            crew.iter().map(|&worker| self.workers[worker].calendar_for(operation.pauses()));
        Hours::of(&self.calendars, theirs.chain(operation.usable))
    }

    /// The working time of an operation, given the rework that it needs in all.
    #[inline]
    pub(crate) fn length(&self, index: usize, rework: Time) -> Time {
        let operation = &self.operations[index];
        operation.duration + (rework - operation.rework_done()).max(0)
    }

    /// Every operation's length without rework.
    pub(crate) fn standard_lengths(&self) -> Vec<Time> {
        (0..self.operations.len()).map(|index| self.length(index, 0)).collect()
    }

    /// The working time that a worker has in `from..to`.
    pub(crate) fn time_at_work(&self, worker: usize, from: Time, to: Time) -> Time {
        let hours = Hours::of(&self.calendars, [self.workers[worker].calendar]);
        let absences = self.workers[worker].absences_after(from).iter();
        let away = absences.take_while(|span| span.0 < to);
        hours.between(from, to)
            - away.map(|span| hours.between(span.0.max(from), span.1.min(to))).sum::<Time>()
    }
}

impl<'a> Assignment<'a> {
    /// For a caller that keeps track of absences and outages itself, as the decoder's timeline does.
    #[inline(always)]
    pub fn unblocked(start_rule: StartRule, hours: Hours<'a>, length: Time) -> Self {
        Self { hours, length, start_rule, has_pinned_crew: false, blockers: None }
    }

    /// Work that nothing ever stops.
    #[inline(always)]
    pub fn unbroken(length: Time) -> Self {
        Self::unblocked(StartRule::WhenOpen, Hours::default(), length)
    }

    /// The same with another length, as with planned rework.
    #[inline(always)]
    #[must_use]
    pub fn lasting(self, length: Time) -> Self {
        Self { length, ..self }
    }

    /// The same in the common hours of other calendars.
    #[must_use]
    pub fn on_calendars(self, all: &'a [Calendar], set: &[usize]) -> Self {
        Self { hours: Hours::of(all, set.iter().copied()), ..self }
    }

    /// Whether it ever pauses or waits.
    #[inline]
    pub fn has_gaps(&self) -> bool {
        !self.hours.is_always_open() || self.can_be_blocked()
    }

    #[inline]
    pub fn can_be_blocked(&self) -> bool {
        self.blockers.is_some()
    }

    #[inline]
    pub fn is_uninterrupted(&self) -> bool {
        self.start_rule == StartRule::Unbroken
    }

    /// Whether its start waits for working time.
    #[inline(always)]
    pub fn waits_to_start(&self) -> bool {
        self.length > 0 && self.start_rule != StartRule::AtOnce
    }

    /// The first moment from which it keeps the links on both its start and its end.
    #[inline(always)]
    pub fn ready(&self, earliest: Earliest) -> Time {
        if earliest.end <= earliest.start || self.start_rule == StartRule::AtOnce {
            return earliest.start;
        }
        earliest.start.max(self.hours.start_to_last_until(earliest.end, self.length))
    }

    /// Its start and end when it begins as soon as its hours allow from `time`.
    #[inline(always)]
    pub fn span_from(&self, time: Time) -> (Time, Time) {
        if self.hours.is_always_open() {
            return (time, time + self.length);
        }
        let unbroken = if self.is_uninterrupted() { self.length } else { 1 };
        let start = if self.waits_to_start() { self.hours.start(time, unbroken) } else { time };
        (start, self.hours.finish(start, self.length))
    }

    /// The first such span from `time` in which nothing blocks it.
    #[inline]
    pub fn fit(&self, mut time: Time) -> (Time, Time) {
        loop {
            let (start, end) = self.span_from(time);
            match self.first_block(start, end) {
                Some(block) => time = block.1,
                None => return (start, end),
            }
        }
    }

    /// When `work` units begun at `time` are done, pausing over closed time and over blocks.
    #[inline]
    pub fn finish(&self, mut time: Time, mut work: Time) -> Time {
        loop {
            let end = self.hours.finish(time, work);
            let Some((from, to)) = self.first_block(time, end) else { return end };
            (time, work) = (to, work - self.hours.between(time, from));
        }
    }

    /// The stretches of `from..to` in which it can advance. They may touch.
    pub fn stretches(&self, mut from: Time, to: Time) -> impl Iterator<Item = (Time, Time)> {
        std::iter::from_fn(move || {
            loop {
                let (opens, closes) = self.hours.stretch_from(from);
                let closes = closes.min(to);
                if opens >= to {
                    return None;
                }
                let block = self.next_block(opens, closes);
                from = block.map_or(closes, |block| block.1);
                let closes = block.map_or(closes, |block| block.0);
                if opens < closes {
                    return Some((opens, closes));
                }
            }
        })
    }

    /// The time in `from..to` in which it can advance.
    pub fn working_time(&self, mut from: Time, to: Time) -> Time {
        let mut work = 0;
        while let Some(block) = self.first_block(from, to) {
            (work, from) = (work + self.hours.between(from, block.0), block.1);
        }
        work + self.hours.between(from, to)
    }

    /// The first working moment in `from..to` at which one of the crew is absent or an outage leaves
    /// too few units, and the end of that block. One that lies wholly in closed time stops nothing.
    #[inline]
    pub fn first_block(&self, mut from: Time, to: Time) -> Option<(Time, Time)> {
        loop {
            let block = self.next_block(from, to)?;
            let working = self.hours.first_within(block.0.max(from), block.1.min(to));
            if let Some(moment) = working {
                return Some((moment, block.1));
            }
            from = block.1;
        }
    }

    /// The earliest block that overlaps `from..to`, whatever the hours.
    #[inline]
    pub fn next_block(&self, from: Time, to: Time) -> Option<(Time, Time)> {
        let Blockers { workers, crew, resources, demands } = self.blockers.filter(|_| from < to)?;
        let absences =
            crew.iter().filter_map(|&worker| workers[worker].absences_after(from).first().copied());
        let outages = demands.iter().filter_map(|&(resource, units)| {
            let resource = &resources[resource];
            let mut ahead = resource.outages_after(from).iter().take_while(|own| own.from < to);
            ahead.find(|own| own.units + units > resource.capacity).map(|own| (own.from, own.to))
        });
        absences.chain(outages).min().filter(|block| block.0 < to)
    }
}
