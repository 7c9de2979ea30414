//! Who and what can work when, as the engine has it once a replan's news is taken in.

use std::collections::{HashMap, HashSet};

use chrono::DateTime;
use firstpass_engine::document::{
    AbsenceDocument, OutageDocument, OvertimeDocument, Plan, Seat, ShopFloor, StationDocument,
    TimePoint,
};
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
        let informed = plan.shop_floor.as_ref().map(|news| with_news(document, news));
        let station = Station::new(informed.as_ref().unwrap_or(document))?;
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

/// Reported absences, overtime and outages replace the station's own that begin at the same time.
fn with_news(original: &StationDocument, news: &ShopFloor) -> StationDocument {
    let mut station = original.clone();
    let begins = |point: &TimePoint| elapsed(original, point).map(|time| time.max(0));
    let absences = by_id(
        news.absences
            .iter()
            .map(|it| (&it.worker, AbsenceDocument { from: it.from.clone(), to: it.to.clone() })),
    );
    let overtime = by_id(
        news.overtime
            .iter()
            .map(|it| (&it.worker, OvertimeDocument { from: it.from.clone(), to: it.to.clone() })),
    );
    let outages = by_id(news.outages.iter().map(|it| {
        (&it.resource, OutageDocument { from: it.from.clone(), to: it.to.clone(), units: it.units })
    }));
    for worker in &mut station.workers {
        replace(&mut worker.absences, absences.get(&worker.id), |it| begins(&it.from));
        replace(&mut worker.overtime, overtime.get(&worker.id), |it| begins(&it.from));
    }
    for resource in &mut station.resources {
        replace(&mut resource.outages, outages.get(&resource.id), |it| begins(&it.from));
        // A revision may have left it fewer units than an outage was reported to take.
        for outage in &mut resource.outages {
            outage.units = outage.units.map(|units| units.min(resource.capacity));
        }
    }
    station
}

fn by_id<'a, T>(items: impl Iterator<Item = (&'a String, T)>) -> HashMap<&'a String, Vec<T>> {
    let mut lists: HashMap<_, Vec<T>> = HashMap::new();
    items.for_each(|(id, item)| lists.entry(id).or_default().push(item));
    lists
}

fn replace<T: Clone>(own: &mut Vec<T>, news: Option<&Vec<T>>, begins: impl Fn(&T) -> Option<i64>) {
    let Some(news) = news else { return };
    let replaced: HashSet<Option<i64>> = news.iter().map(&begins).collect();
    own.retain(|old| !replaced.contains(&begins(old)));
    own.extend_from_slice(news);
}

fn elapsed(station: &StationDocument, point: &TimePoint) -> Option<i64> {
    let minute = |text: &str| {
        DateTime::parse_from_rfc3339(text).ok().map(|it| (it.timestamp() + 30).div_euclid(60))
    };
    match point {
        TimePoint::Elapsed(units) => Some(*units),
        TimePoint::Timestamp(text) => {
            Some((minute(text)? - minute(station.start.as_ref()?)?) / station.time_unit.minutes())
        }
    }
}
