//! How busy a plan keeps each worker.

use indexmap::IndexMap;

use super::rounded;
use crate::document::{OperationOutlook, WorkerLoad};
use crate::schedule::Schedule;
use crate::station::{Station, Time};

pub(super) fn worker_loads(
    station: &Station,
    schedule: &Schedule,
    outlooks: &[OperationOutlook],
    mean_makespan: f64,
) -> Vec<WorkerLoad> {
    let mut loads: Vec<WorkerLoad> = station
        .workers
        .iter()
        .map(|worker| WorkerLoad { id: worker.id.clone(), ..WorkerLoad::default() })
        .collect();
    for (index, operation) in station.operations.iter().enumerate() {
        let planned = operation.whole_length(schedule.length[index]);
        let work = f64::from(operation.whole_length(station.length(index, 0)));
        let expected = outlooks[index].mean_work.unwrap_or(work) + outlooks[index].mean_rework;
        let shares = shares(station, schedule, index);
        let whole = planned.max(1);
        for (worker, work) in shares {
            let share = work.map_or(1.0, |work| f64::from(work) / f64::from(whole)).min(1.0);
            loads[worker].operations += 1;
            loads[worker].planned_work += (share * f64::from(planned)).round() as i64;
            loads[worker].mean_work += share * expected;
        }
    }
    let since = station.first_release();
    let until = (mean_makespan.ceil() as Time).max(since);
    for (worker, load) in loads.iter_mut().enumerate() {
        let available = station.time_at_work(worker, since, until).max(1);
        load.load = rounded((load.mean_work / f64::from(available)).min(1.0));
        load.mean_work = rounded(load.mean_work);
    }
    loads
}

/// Each worker of an operation, with their working time on it if it may change hands.
fn shares(station: &Station, schedule: &Schedule, index: usize) -> IndexMap<usize, Option<Time>> {
    let operation = &station.operations[index];
    if !operation.is_relay && operation.turns().is_empty() {
        return schedule.crews[index].iter().map(|&worker| (worker, None)).collect();
    }
    let past = operation.turns().iter().map(|turn| (&turn.crew[..], turn.work));
    let ahead =
        schedule.stretches(station, index).into_iter().map(|(crew, from, to)| (crew, to - from));
    let mut shares = IndexMap::new();
    for (crew, work) in past.chain(ahead) {
        crew.iter()
            .for_each(|&worker| *shares.entry(worker).or_insert(Some(0)).get_or_insert(0) += work);
    }
    shares
}
