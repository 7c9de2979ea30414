//! What a search has found, and its check. No plan leaves without passing that.

use crate::check::broken_rules;
use crate::fault::{Error, Fault, Faults, listing};
use crate::schedule::Schedule;
use crate::search::baselines::Bounded;
use crate::station::{Station, Time, Window};

pub(crate) struct Draft {
    pub schedule: Schedule,
    /// For each operation, the most of its length that is work and not rework. Empty if that is
    /// each one's duration.
    pub work: Vec<Time>,
    pub lower_bound: Time,
    /// Whether the planned makespan is what the search minimised.
    pub minimised_makespan: bool,
    pub warnings: Vec<String>,
}

impl Draft {
    /// That of a search for the least makespan.
    pub fn shortest(Bounded { schedule, lower_bound }: Bounded) -> Self {
        Self {
            schedule,
            work: Vec::new(),
            lower_bound,
            minimised_makespan: true,
            warnings: Vec::new(),
        }
    }

    pub fn check(&self, station: &Station) -> Result<(), Error> {
        let makespan = self.schedule.makespan();
        let beyond =
            station.order.iter().filter(|&&index| self.schedule.end[index] > station.horizon);
        if let Some(&first) = beyond.min_by_key(|&&index| self.schedule.start[index]) {
            let detail = format!(
                "no working time was found for operation {} in the {} units that these calendars reach; it may need hours that only overtime or an exception gives",
                station.operations[first].id, station.horizon
            );
            return Err(Faults::from(Fault::new("beyond_horizon", detail).at("/calendars")).into());
        }
        let Schedule { start, end, .. } = &self.schedule;
        if !self.schedule.keeps_windows(station) {
            return Err(no_plan_keeps(
                station,
                station.broken_windows(start, end).map(|own| own.0),
            ));
        }
        let mut broken = broken_rules(station, &self.schedule);
        broken.extend(
            (makespan < self.lower_bound)
                .then(|| "the plan is shorter than its lower bound".to_owned()),
        );
        broken.truncate(5);
        if broken.is_empty() {
            Ok(())
        } else {
            Err(Error::Internal(format!("the checker refused the plan: {}", broken.join("; "))))
        }
    }
}

/// The error when a search ends with some of these windows broken.
pub(crate) fn no_plan_keeps(station: &Station, windows: impl Iterator<Item = Window>) -> Error {
    let windows: Vec<Window> = windows.collect();
    let cause = "no plan was found that keeps all of these windows with the calendars, workers and resources that there are; widen one, or search for longer";
    let detail =
        listing(cause, windows.iter().map(|&own| station.describe(own))).unwrap_or_default();
    let pointer = windows.first().map(|own| format!("/operations/{}/predecessors", own.successor));
    Faults::from(Fault::new("window_not_kept", detail).at(pointer.unwrap_or_default())).into()
}
