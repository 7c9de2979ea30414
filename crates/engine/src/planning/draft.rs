//! What a search has found, and its check. No plan leaves without passing that.

use crate::check::broken_rules;
use crate::fault::{Error, Fault, Faults};
use crate::schedule::Schedule;
use crate::search::baselines::Bounded;
use crate::station::{Station, Time};

pub(crate) struct Draft {
    pub schedule: Schedule,
    pub lower_bound: Time,
    /// Whether the planned makespan is what the search minimised.
    pub minimised_makespan: bool,
    pub warnings: Vec<String>,
}

impl Draft {
    /// That of a search for the least makespan.
    pub fn shortest(Bounded { schedule, lower_bound }: Bounded) -> Self {
        Self { schedule, lower_bound, minimised_makespan: true, warnings: Vec::new() }
    }

    pub fn check(&self, station: &Station) -> Result<(), Error> {
        let makespan = self.schedule.makespan();
        if makespan > station.horizon {
            let detail = format!(
                "the plan would take {makespan} units, and these calendars reach only {}",
                station.horizon
            );
            return Err(Faults::from(Fault::new("beyond_horizon", detail).at("/calendars")).into());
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
