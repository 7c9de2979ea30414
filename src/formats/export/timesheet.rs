//! Who and what can work when, as the engine has it once a replan's news is taken in.

use firstpass_engine::document::{Plan, Seat, StationDocument};
use firstpass_engine::{Faults, HoursOf, Station};
use indexmap::IndexSet;

use super::spans::{Span, Spans};

pub struct Timesheet<'a> {
    station: Station,
    pub workers: IndexSet<&'a str>,
}

/// The station's workers, and then those who did work of the plan and have since left it.
pub fn workers<'a>(station: &'a StationDocument, plan: &'a Plan) -> IndexSet<&'a str> {
    let crews = plan.operations.iter().flat_map(|planned| {
        planned.crew.iter().chain(planned.stints.iter().flat_map(|stint| &stint.crew))
    });
    let ids = station.workers.iter().map(|it| &it.id).chain(crews.map(|seat| &seat.worker));
    ids.map(String::as_str).collect()
}

impl<'a> Timesheet<'a> {
    pub fn new(document: &'a StationDocument, plan: &'a Plan) -> Result<Self, Faults> {
        let mut station = Station::new(document)?;
        if let Some(shop_floor) = &plan.shop_floor {
            station = station.with_reported_hours(shop_floor)?;
        }
        Ok(Self { station, workers: workers(document, plan) })
    }

    pub fn open(&self, of: HoursOf, (from, to): Span) -> Option<Spans> {
        let open = self.station.open_hours(of, from, to)?;
        Some(open.into_iter().map(|it| (it.from, it.to)).collect())
    }

    /// Each seat's place among the workers.
    pub fn places(&self, crew: &[Seat]) -> Vec<usize> {
        crew.iter().filter_map(|seat| self.workers.get_index_of(seat.worker.as_str())).collect()
    }

    /// Nothing is known of the time from here on.
    pub fn end(&self) -> i64 {
        self.station.calendars_end()
    }
}
