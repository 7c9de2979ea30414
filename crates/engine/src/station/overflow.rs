//! Keeps every time that a plan or a scenario can reach within range.

use super::clock::LATEST;
use super::{FAR, Operation, Station, Time};
use crate::fault::Faults;

impl Station {
    /// Makes sure that no plan or scenario can pass [`FAR`], and gives the time that all work,
    /// with likely rework, would take one operation after another.
    pub(crate) fn bound_times(&mut self, faults: &mut Faults) -> i64 {
        let Self { operations, workers, resources, .. } = self;
        let absences = workers.iter().filter_map(|worker| Some(worker.absences.last()?.1));
        let outages = resources.iter().filter_map(|resource| Some(resource.outages.last()?.to));
        let releases = operations.iter().map(Operation::earliest_start);
        let mut total = i64::from(absences.chain(outages).chain(releases).max().unwrap_or(0));
        for (at, operation) in operations.iter().enumerate() {
            let lag = operation.links.iter().map(|link| link.lag.abs()).max().unwrap_or(0);
            total += i64::from(operation.duration.max(operation.longest_stated())) + i64::from(lag);
            if total > LATEST {
                let detail = format!(
                    "with operation {} the durations and lags, added to the latest stated time, pass the limit of {LATEST} units",
                    operation.id
                );
                faults.add("overflow", format!("/operations/{at}"), detail);
                return total;
            }
        }
        let inspected =
            operations.iter().filter(|operation| operation.inspection.is_some()).count();
        self.leeway = (FAR - 1 - total as Time) / 2 / operations.len().max(1) as Time;
        let room = (FAR - 1 - total as Time) / inspected.max(1) as Time;
        for (at, operation) in operations.iter_mut().enumerate() {
            let Some(inspection) = &mut operation.inspection else { continue };
            let likely = inspection.rework(1.0);
            if likely > room {
                let detail = format!(
                    "the rework of operation {} could overflow; give it a `max` of at most {room}",
                    operation.id
                );
                faults.add("overflow", format!("/operations/{at}/quality/rework"), detail);
            }
            inspection.max = inspection.max.min(room);
            total += i64::from(likely);
        }
        total
    }

    /// Where times vary, rework must leave them room.
    pub(crate) fn hold_rework_to_leeway(&mut self) {
        let inspections = self.operations.iter_mut().flat_map(|own| &mut own.inspection);
        inspections.for_each(|own| own.max = own.max.min(self.leeway));
    }
}
