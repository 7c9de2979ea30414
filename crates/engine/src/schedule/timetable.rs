//! Times and named crews for every operation.

use super::Jagged;
use crate::station::{Assignment, ByLeg, Station, Stint, Time};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Schedule {
    /// Of work that has begun, these two span what is left of it.
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    /// The working time planned, rework included.
    pub length: Vec<Time>,
    /// Workers by seat, and by leg where the work can change hands.
    pub crews: Jagged<usize>,
    /// Of the work that can change hands.
    pub stints: Jagged<Stint>,
    /// The order in which operations get their workers and resources. Empty if that is by start.
    pub order: Vec<u32>,
}

impl Schedule {
    /// One in which no work that has started waits for a worker.
    pub fn new(
        station: &Station,
        (start, end): (Vec<Time>, Vec<Time>),
        length: Vec<Time>,
        crews: Jagged<usize>,
    ) -> Self {
        let stints = station.operations.iter().enumerate().map(|(index, operation)| {
            let stints =
                || station.assign(index, &crews[index]).lasting(length[index]).stints(start[index]);
            if operation.is_relay { stints() } else { Vec::new() }
        });
        Self { stints: Jagged::new(stints), start, end, length, crews, order: Vec::new() }
    }

    pub fn makespan(&self) -> Time {
        self.end.iter().copied().max().unwrap_or(0)
    }

    pub fn keeps_windows(&self, station: &Station) -> bool {
        station.broken_windows(&self.start, &self.end).next().is_none()
    }

    pub fn times(&self, index: usize) -> (Time, Time) {
        (self.start[index], self.end[index])
    }

    /// An operation with its planned crew and length.
    pub fn assignment<'a>(&'a self, station: &'a Station, index: usize) -> Assignment<'a> {
        station.assign(index, &self.crews[index]).lasting(self.length[index])
    }

    /// How much of a relay each leg does before any rework. Empty for other work.
    pub fn work_by_leg(&self, station: &Station, index: usize) -> ByLeg {
        let (assignment, mut left) =
            (self.assignment(station, index), station.operations[index].usual_length());
        let mut work = ByLeg::new();
        for stint in &self.stints[index] {
            let done = left.min(assignment.hours.legs()[stint.leg].between(stint.from, stint.to));
            work.resize(work.len().max(stint.leg + 1), 0);
            (work[stint.leg], left) = (work[stint.leg] + done, left - done);
        }
        work
    }

    /// Each crew that has an operation, with the span in which it does.
    pub fn crew_spans<'a>(
        &'a self,
        station: &'a Station,
        index: usize,
    ) -> impl Iterator<Item = (&'a [usize], Time, Time)> {
        let (operation, crew) = (&station.operations[index], &self.crews[index]);
        let stints =
            self.stints[index].iter().map(|own| (operation.leg(crew, own.leg), own.from, own.to));
        let whole = (operation.leg(crew, 0), self.start[index], self.end[index]);
        stints.chain(self.stints[index].is_empty().then_some(whole))
    }

    /// The stretches in which an operation is worked on, with the crew. They may touch.
    pub fn stretches<'a>(
        &'a self,
        station: &'a Station,
        index: usize,
    ) -> Vec<(&'a [usize], Time, Time)> {
        let (mut stretches, mut left) = (Vec::new(), self.length[index]);
        for (crew, from, to) in self.crew_spans(station, index) {
            for (from, to) in station.assign(index, crew).stretches(from, to) {
                let done = left.min(to - from);
                stretches.extend((done > 0).then_some((crew, from, from + done)));
                left -= done;
            }
        }
        stretches
    }
}
