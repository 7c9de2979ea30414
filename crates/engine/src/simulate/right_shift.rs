//! Executes a plan with given lengths. Crews and hand-overs stay as planned, and nothing starts early.

use smallvec::SmallVec;

use super::occupancy::{Cause, Occupancy};
use super::sequence::{Event, Sequence};
use super::{Batch, Scenarios};
use crate::schedule::Schedule;
use crate::station::{Assignment, Link, Station, Stint, Time, Window};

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
    /// Nothing starts before these when the plan is drawn for or executed.
    pub floors: Vec<Time>,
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

/// What one execution comes to.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    /// Of each aircraft.
    pub ends: SmallVec<[Time; 4]>,
    pub deviation: i64,
    /// Of the operations.
    pub lateness: i64,
    pub breaks_a_window: bool,
    pub window_cost: f64,
}

impl Execution {
    pub fn outcome(&self, station: &Station) -> Outcome {
        let broken = station.windows.iter().filter(|own| self.breaks(station, **own));
        let (count, window_cost) =
            broken.fold((0, 0.0), |sums, own| (sums.0 + 1, sums.1 + own.cost));
        Outcome {
            ends: station.units.iter().map(|own| own.end(&self.end)).collect(),
            deviation: self.deviation,
            lateness: station.lateness(&self.end),
            breaks_a_window: count > 0,
            window_cost,
        }
    }

    pub fn breaks(&self, station: &Station, window: Window) -> bool {
        station.miss(window, &self.start, &self.end) > 0
    }

    /// The operations on a chain that sets the end of an aircraft, given what a tracer was told.
    pub fn critical(&self, station: &Station, causes: &[(usize, usize)]) -> Vec<bool> {
        let mut critical = Vec::with_capacity(self.end.len());
        for unit in &station.units {
            let last = unit.end(&self.end);
            critical.extend(self.end[unit.operations.clone()].iter().map(|end| *end == last));
        }
        causes.iter().rev().for_each(|&(operation, cause)| critical[cause] |= critical[operation]);
        critical
    }
}

impl<'a> RightShift<'a> {
    pub fn new(station: &'a Station, schedule: &'a Schedule) -> Self {
        let mut sequence = Sequence::new(station);
        sequence.follow((&schedule.start, &schedule.end, &schedule.crews), &schedule.order);
        let assignments =
            (0..schedule.start.len()).map(|index| schedule.assignment(station, index));
        Self {
            station,
            schedule,
            sequence,
            assignments: assignments.collect(),
            initial: Occupancy::initial(station),
            floors: schedule.start.clone(),
        }
    }

    /// The same where work need not wait for its planned start. It still does where that start keeps
    /// a window, or a link that is left out.
    #[must_use]
    pub fn eager(mut self) -> Self {
        let mut waits =
            Vec::from_iter(self.sequence.left_out.rows().map(|own| own.contains(&true)));
        self.station.windows.iter().for_each(|own| waits[own.link.other] = true);
        for (index, operation) in
            self.station.operations.iter().enumerate().filter(|own| !waits[own.0])
        {
            self.floors[index] = self.floors[index].min(operation.earliest_start());
        }
        self
    }

    pub fn schedule(&self) -> &'a Schedule {
        self.schedule
    }

    /// The operations in the order in which they take over workers and resources.
    pub fn list(&self) -> &[u32] {
        &self.sequence.list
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

    /// Whether an execution with the planned lengths has the planned times.
    pub fn replays(&self) -> bool {
        let (Schedule { start, end, length, .. }, mut run) = (self.schedule, Execution::default());
        self.run(start, length, &mut run, &mut ());
        (&run.start, &run.end) == (start, end)
    }

    /// A batch of scenarios for the plan. Who does how much of a relay depends on when it starts, and that
    /// on the rework before it. So the batch is executed once, and drawn again for the starts that this gives.
    pub fn draw(&self, scenarios: Scenarios, number: usize) -> Batch {
        let (Schedule { start, crews, .. }, mut run) = (self.schedule, Execution::default());
        let batch = scenarios.draw_at(crews, number, &[start]);
        if !(0..start.len()).any(|index| scenarios.depends_on_start(index)) {
            return batch;
        }
        let starts = (0..batch.rows).map(|row| {
            self.run(&self.floors, batch.lengths(row), &mut run, &mut ());
            run.start.clone()
        });
        let starts: Vec<Vec<Time>> = starts.collect();
        scenarios.draw_at(crews, number, &Vec::from_iter(starts.iter().map(Vec::as_slice)))
    }

    /// The plan in each of the first `rows` of a batch.
    pub fn execute(&self, batch: &Batch, rows: usize) -> Vec<Outcome> {
        let mut run = Execution::default();
        let execute = |row: usize| {
            self.run(&self.floors, batch.lengths(row), &mut run, &mut ());
            run.outcome(self.station)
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
            // The planned length of running work includes its wait for a link on its end.
            let is_running = self.station.operations[link.other].is_running();
            end = if is_running {
                self.schedule.end[link.other]
            } else {
                self.assignments[link.other].span_from(start).1
            };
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
        let (mut span, free) =
            ((ready, ready + length), run.occupancy.free_legs(operation, &crews[index]));
        if assignment.has_gaps() {
            span.0 =
                run.occupancy.fit((self.station, crews), operation, (assignment, &free), ready).0;
            span.1 = if operation.is_relay { span.0 } else { assignment.finish(span.0, length) };
        }
        for piece in assignment.pieces(span.0, if operation.is_relay { length } else { 0 }, &free) {
            if T::LISTENS
                && let Some(cause) = self.waited_for(index, piece, run)
            {
                // Had it not waited to start, what it waited for besides might have held it up.
                ready = if piece.from == span.0 { ready.max(cause.0) } else { ready };
                causes.push((cause.0.max(ready), cause.1));
            }
            run.occupancy.take_leg(index, operation, &crews[index], piece);
            span.1 = piece.to;
        }
        for (time, cause) in causes.drain(..) {
            if assignment.hours.first_within(time, ready).is_none() {
                tracer.held(index, cause);
            }
        }
        run.causes = causes;
        (run.start[index], run.end[index]) = span;
        run.deviation += i64::from(span.0 - floor);
        run.occupancy.take(index, operation, &crews[index], span);
    }

    /// The other work that a piece of a relay follows with no working time between.
    fn waited_for(&self, index: usize, piece: Stint, run: &Execution) -> Option<Cause> {
        let cause = run
            .occupancy
            .release_of(self.station.operations[index].leg(&self.schedule.crews[index], piece.leg));
        let hours = &self.assignments[index].hours.legs()[piece.leg];
        (cause.0 > Time::MIN
            && cause.1 != index
            && hours.first_within(cause.0, piece.from).is_none())
        .then_some(cause)
    }

    fn hold_end<T: Tracer>(&self, index: usize, run: &mut Execution, tracer: &mut T) {
        let bounds = || self.links(index, true).map(|link| (self.bound(link, run), link.other));
        let end = bounds().fold(run.end[index], |end, bound| end.max(bound.0));
        if T::LISTENS {
            bounds().filter(|bound| bound.0 == end).for_each(|bound| tracer.held(index, bound.1));
        }
        let operation = &self.station.operations[index];
        let done = std::mem::replace(&mut run.end[index], end);
        if end > done && !operation.is_running() {
            run.occupancy.extend(index, operation, &self.schedule.crews[index], (done, end));
        }
    }
}
