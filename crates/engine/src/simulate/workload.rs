//! How busy a plan keeps each worker.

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
        let expected = f64::from(operation.whole_length(station.length(index, 0)))
            + outlooks[index].mean_rework;
        for &worker in &schedule.crews[index] {
            loads[worker].operations += 1;
            loads[worker].planned_work += i64::from(planned);
            loads[worker].mean_work += expected;
        }
    }
    let until = mean_makespan.ceil() as Time;
    for (worker, load) in loads.iter_mut().enumerate() {
        let available = station.time_at_work(worker, 0, until).max(1);
        load.load = rounded((load.mean_work / f64::from(available)).min(1.0));
        load.mean_work = rounded(load.mean_work);
    }
    loads
}
