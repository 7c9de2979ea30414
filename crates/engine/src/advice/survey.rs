//! Where a plan's time goes, from a few executions of it.

use indexmap::IndexMap;

use crate::document::StationDocument;
use crate::schedule::Schedule;
use crate::simulate::{Batch, Execution, RightShift, Scenarios};
use crate::station::{Station, Time};

/// Work off the critical chain counts this much, as a new plan may use the time that it frees.
const OFF_THE_CHAIN: f64 = 0.1;

pub(super) struct Survey<'a> {
    pub document: &'a StationDocument,
    /// Of the work that is left.
    pub scenarios: Scenarios<'a>,
    pub batch: Batch,
    /// For each operation, what one unit of time saved on it is worth. 0 once it has begun.
    pub worth: Vec<f64>,
    /// For each worker, the operations that they have, with their working time on each.
    pub work: Vec<Vec<(usize, Time)>>,
    pub now: Time,
    pub end: Time,
}

impl<'a> Survey<'a> {
    pub fn new(
        document: &'a StationDocument,
        scenarios: Scenarios<'a>,
        schedule: &Schedule,
        now: Time,
    ) -> Self {
        let (station, shift) = (scenarios.station, RightShift::new(scenarios.station, schedule));
        let (batch, shift) = (shift.draw(scenarios, 0), shift.eager());
        let rows = if scenarios.is_certain() { 1 } else { batch.rows };
        let mut worth = vec![OFF_THE_CHAIN; station.operations.len()];
        let (mut run, mut causes) = (Execution::default(), Vec::new());
        for row in 0..rows {
            causes.clear();
            shift.run(&shift.floors, batch.lengths(row), &mut run, &mut causes);
            for (worth, is_critical) in worth.iter_mut().zip(run.critical(station, &causes)) {
                *worth += f64::from(is_critical) / rows as f64;
            }
        }
        let mut work = vec![Vec::new(); station.workers.len()];
        for (index, operation) in station.operations.iter().enumerate() {
            worth[index] *= f64::from(!operation.has_begun());
            for (crew, from, to) in schedule.stretches(station, index) {
                crew.iter().for_each(|&worker| work[worker].push((index, to - from)));
            }
        }
        Self { document, scenarios, batch, worth, work, now, end: schedule.makespan() }
    }

    pub fn station(&self) -> &'a Station {
        self.scenarios.station
    }

    /// The worth of all of an operation's time.
    pub fn weight(&self, index: usize) -> f64 {
        self.worth[index] * f64::from(self.station().operations[index].usual_length())
    }

    /// The worth of all of a worker's time.
    pub fn burden(&self, worker: usize) -> f64 {
        self.work[worker].iter().map(|&(index, time)| self.worth[index] * f64::from(time)).sum()
    }

    /// The share of their time at work in which the plan has something for them.
    pub fn load(&self, worker: usize) -> f64 {
        let busy: f64 = self.work[worker].iter().map(|own| f64::from(own.1)).sum();
        let there = self.station().time_at_work(worker, self.now, self.end.max(self.now));
        (busy / f64::from(there.max(1))).min(1.0)
    }

    /// The skill in which a worker is best, or the first of those.
    pub fn trade(&self, worker: usize) -> Option<usize> {
        let skills = &self.station().skills;
        let held = self.document.workers[worker].skills.iter().rev().filter(|own| *own.1 > 0);
        let known = held.filter_map(|own| Some((skills.iter().position(|it| it == own.0)?, own.1)));
        known.max_by_key(|own| own.1).map(|own| own.0)
    }

    /// The workers by the id of their own calendar.
    pub fn shifts(&self) -> IndexMap<Option<&'a str>, Vec<usize>> {
        let mut shifts = IndexMap::<_, Vec<usize>>::new();
        for (at, worker) in self.document.workers.iter().enumerate() {
            shifts.entry(worker.calendar.as_deref()).or_default().push(at);
        }
        shifts
    }
}

/// How a title names a shift.
pub(super) fn on_shift(calendar: Option<&str>) -> String {
    calendar.map_or_else(String::new, |id| format!(" on {id}"))
}

/// How a title names a thing.
pub(super) fn called<'t>(id: &'t str, name: &'t Option<String>) -> &'t str {
    name.as_deref().filter(|own| !own.is_empty()).unwrap_or(id)
}
