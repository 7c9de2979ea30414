//! Executes a plan with given lengths. Crews and hand-overs stay as planned, and nothing starts early.

use super::Batch;
use super::occupancy::{Cause, Occupancy};
use super::sequence::{Event, Sequence};
use crate::schedule::Schedule;
use crate::station::{Assignment, Link, Station, Time};

/// Is told which operation held up which.
pub(crate) trait Tracer {
    const LISTENS: bool = true;

    /// `operation` could not have started, or ended, any sooner because of `cause`.
    fn held(&mut self, operation: usize, cause: usize);
}

impl Tracer for () {
    const LISTENS: bool = false;

    fn held(&mut self, _: usize, _: usize) {}
}

/// Causes come before their effects.
impl Tracer for Vec<(usize, usize)> {
    fn held(&mut self, operation: usize, cause: usize) {
        self.push((operation, cause));
    }
}

/// A plan made ready for many executions.
pub(crate) struct RightShift<'a> {
    station: &'a Station,
    schedule: &'a Schedule,
    sequence: Sequence<'a>,
    assignments: Vec<Assignment<'a>>,
    initial: Occupancy,
}

/// One execution, whose memory the next reuses.
#[derive(Default)]
pub(crate) struct Execution {
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    pub makespan: Time,
    /// The sum over operations of actual minus planned start.
    pub deviation: i64,
    occupancy: Occupancy,
    /// What the operation in hand waits for.
    causes: Vec<Cause>,
}

impl Execution {
    /// The operations on a chain that sets the makespan, given what a tracer was told.
    pub fn critical(&self, causes: &[(usize, usize)]) -> Vec<bool> {
        let mut critical: Vec<bool> = self.end.iter().map(|end| *end == self.makespan).collect();
        causes.iter().rev().for_each(|&(operation, cause)| critical[cause] |= critical[operation]);
        critical
    }
}

impl<'a> RightShift<'a> {
    pub fn new(station: &'a Station, schedule: &'a Schedule) -> Self {
        let mut sequence = Sequence::new(station);
        sequence.follow((&schedule.start, &schedule.end, &schedule.crews));
        let assignments =
            (0..schedule.start.len()).map(|index| schedule.assignment(station, index));
        Self {
            station,
            schedule,
            sequence,
            assignments: assignments.collect(),
            initial: Occupancy::initial(station),
        }
    }

    pub fn schedule(&self) -> &'a Schedule {
        self.schedule
    }

    /// The operations in the order in which they take over workers and resources.
    pub fn list(&self) -> &[u32] {
        &self.sequence.by_start
    }

    /// Executes the plan with these lengths, starting nothing before its floor.
    pub fn run<T: Tracer>(
        &self,
        floors: &[Time],
        lengths: &[Time],
        run: &mut Execution,
        tracer: &mut T,
    ) {
        run.start.resize(floors.len(), 0);
        run.end.resize(floors.len(), 0);
        run.occupancy.copy(&self.initial);
        run.deviation = 0;
        for &event in &self.sequence.events {
            match Event::of(event, floors.len()) {
                Event::Start(index) => {
                    self.start(index, floors[index], lengths[index], run, tracer)
                }
                Event::End(index) => self.hold_end(index, run, tracer),
            }
        }
        run.makespan = run.end.iter().copied().max().unwrap_or(0);
    }

    /// The makespan and the start deviation of the plan in each of the first `rows` of a batch.
    pub fn execute(&self, batch: &Batch, rows: usize) -> Vec<(Time, i64)> {
        let mut run = Execution::default();
        let execute = |row: usize| {
            self.run(&self.schedule.start, batch.lengths(row), &mut run, &mut ());
            (run.makespan, run.deviation)
        };
        (0..rows).map(execute).collect()
    }

    /// The links that are followed into an operation's start, or into its end.
    fn links(&self, index: usize, on_end: bool) -> impl Iterator<Item = Link> {
        let links = self.station.operations[index].links.iter().zip(&self.sequence.left_out[index]);
        links
            .filter(move |(link, left_out)| link.holds_end() == on_end && !**left_out)
            .map(|own| *own.0)
    }

    /// What a link asks for. A negative lag cannot wait to learn how long its predecessor takes.
    #[inline]
    fn bound(&self, link: Link, run: &Execution) -> Time {
        let (start, mut end) = (run.start[link.other], run.end[link.other]);
        if link.follows_end() && !link.awaits_end() {
            end = self.assignments[link.other].span_from(start).1;
        }
        self.station.bound(link, (start, end))
    }

    fn start<T: Tracer>(
        &self,
        index: usize,
        floor: Time,
        length: Time,
        run: &mut Execution,
        tracer: &mut T,
    ) {
        let (operation, crews) = (&self.station.operations[index], &self.schedule.crews);
        let (assignment, mut ready) = (&self.assignments[index], floor);
        let mut causes = std::mem::take(&mut run.causes);
        let mut wait = |cause: Cause| {
            ready = ready.max(cause.0);
            if T::LISTENS && cause.0 > Time::MIN {
                causes.push(cause);
            }
        };
        self.links(index, false).for_each(|link| wait((self.bound(link, run), link.other)));
        run.occupancy.admit(operation);
        run.occupancy.releases(operation, &crews[index], &mut wait);
        // Two that merely start together do not hold each other up.
        run.occupancy.last_starts(operation).filter(|cause| cause.0 > floor).for_each(wait);
        for (time, cause) in causes.drain(..) {
            if assignment.hours.first_within(time, ready).is_none() {
                tracer.held(index, cause);
            }
        }
        run.causes = causes;
        let mut span = (ready, ready + length);
        if assignment.has_gaps() {
            span.0 = run.occupancy.fit((self.station, crews), operation, assignment, ready).0;
            span.1 = assignment.finish(span.0, length);
        }
        (run.start[index], run.end[index]) = span;
        run.deviation += i64::from(span.0 - floor);
        run.occupancy.take(index, operation, &crews[index], span);
    }

    fn hold_end<T: Tracer>(&self, index: usize, run: &mut Execution, tracer: &mut T) {
        let bounds = || self.links(index, true).map(|link| (self.bound(link, run), link.other));
        let end = bounds().fold(run.end[index], |end, bound| end.max(bound.0));
        if T::LISTENS {
            bounds().filter(|bound| bound.0 == end).for_each(|bound| tracer.held(index, bound.1));
        }
        let operation = &self.station.operations[index];
        if end > std::mem::replace(&mut run.end[index], end) && !operation.is_running() {
            run.occupancy.extend(index, operation, &self.schedule.crews[index], end);
        }
    }
}
