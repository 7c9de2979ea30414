//! Validates a station's calendars and lays out those in use.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::shifts::{self, Rota, WEEK, Week};
use super::{Calendar, Clock, FAR, Ids, Time};
use crate::document::StationDocument;
use crate::fault::Faults;

/// Calendars are laid out for at least two years and at most a hundred.
const WEEKS: (usize, usize) = (104, 5200);
/// Many calendars with many shifts are laid out for fewer weeks, to stay near this many shifts.
const MOST_SHIFTS: usize = 2_000_000;
const MOST_CALENDARS: usize = 1001;

/// The calendars in use. Index 0 is the project's; calendars with the same content share an index.
pub(super) struct WorkingTime {
    /// Each with the place in the document where it is first defined. `None` is always open.
    rotas: IndexMap<Option<Rota>, usize>,
    /// The ordinary week of each, cut to the project's.
    pub weeks: Vec<Week>,
    pub ids: Vec<(String, usize)>,
    pub of_worker: Vec<usize>,
}

impl WorkingTime {
    pub fn read(document: &StationDocument, faults: &mut Faults) -> Self {
        let ids =
            Ids::new("calendar", document.calendars.iter().map(|calendar| &calendar.id), faults);
        let calendars = document.calendars.iter().enumerate();
        let defined: Vec<Rota> = calendars
            .map(|(at, calendar)| {
                Rota::read(calendar, document.time_unit, &format!("/calendars/{at}"), faults)
            })
            .collect();
        let mut rotas = IndexMap::new();
        let mut used = HashMap::new();
        let mut index_of = |id: &Option<String>, pointer: String| {
            let found = id.as_ref().and_then(|id| ids.find(id, || pointer.clone(), faults));
            let Some(at) = found else {
                if rotas.is_empty() {
                    rotas.insert(None, 0);
                }
                return 0;
            };
            *used.entry(at).or_insert_with(|| {
                let id = &document.calendars[at].id;
                if document.start.is_none() {
                    faults.add(
                        "missing_start",
                        pointer,
                        format!("calendar {id} needs the project's `start`"),
                    );
                }
                if defined[at].shifts_per_week() == 0 {
                    let detail = format!("calendar {id} has no shift on any day");
                    faults.add("empty_calendar", format!("/calendars/{at}/shifts"), detail);
                }
                let entry = rotas.entry(Some(defined[at].clone()));
                let index = entry.index();
                entry.or_insert(at);
                index
            })
        };
        index_of(&document.calendar, "/calendar".into());
        let workers = document.workers.iter().enumerate();
        let of_worker = workers
            .map(|(at, worker)| index_of(&worker.calendar, format!("/workers/{at}/calendar")))
            .collect();
        let week = |rota: &Option<Rota>| rota.as_ref().map_or_else(Week::always_open, Rota::week);
        let project = rotas.keys().next().map_or_else(Week::always_open, week);
        let mut ids: Vec<_> = used
            .into_iter()
            .map(|(at, index)| (document.calendars[at].id.clone(), index))
            .collect();
        ids.sort();
        if rotas.len() > MOST_CALENDARS {
            let detail = format!(
                "{} different calendars are in use; the limit is {MOST_CALENDARS}",
                rotas.len()
            );
            faults.add("too_large", "/calendars", detail);
        }
        Self {
            weeks: rotas.keys().map(|rota| week(rota).overlap(&project)).collect(),
            rotas,
            ids,
            of_worker,
        }
    }

    /// The calendars, and how far they reach. `serial` is the time that all work would take one
    /// operation after another if nothing were closed, and `waits` how often it may have to wait.
    pub fn lay_out(
        &self,
        clock: &Clock,
        serial: i64,
        waits: usize,
        faults: &mut Faults,
    ) -> (Vec<Calendar>, Time) {
        let rotas = || self.rotas.keys().flatten();
        if rotas().next().is_none() {
            return (vec![Calendar::always_open()], FAR);
        }
        let unit = clock.unit.minutes() as usize;
        let thinnest = self.weeks.iter().map(Week::minutes).filter(|minutes| *minutes > 0).min();
        let holidays: usize = rotas().map(Rota::holidays).sum();
        let wanted =
            WEEKS.0 + 4 * serial as usize * unit / thinnest.unwrap_or(WEEK) + waits + holidays;
        let affordable = MOST_SHIFTS / rotas().map(Rota::shifts_per_week).sum::<usize>().max(1);
        if affordable < WEEKS.0 {
            let detail = format!(
                "the calendars in use have more than {} shifts a week",
                MOST_SHIFTS / WEEKS.0
            );
            faults.add("too_large", "/calendars", detail);
            return (vec![Calendar::always_open()], FAR);
        }
        let horizon = (wanted.min(affordable).min(WEEKS.1) * WEEK / unit) as Time;
        let mut project = vec![(0, horizon)];
        let mut calendars = Vec::new();
        for (rota, at) in &self.rotas {
            let open = match rota.as_ref().map(|rota| rota.lay_out(clock, horizon)) {
                Some(Ok(open)) => shifts::overlap(&open, &project),
                Some(Err(time)) => {
                    let detail = format!("the shift change at {time} {}", clock.not_whole());
                    faults.add("not_whole", format!("/calendars/{at}/shifts"), detail);
                    Vec::new()
                }
                None => project.clone(),
            };
            calendars.push(Calendar::new(&open, horizon));
            if calendars.len() == 1 {
                project = open;
            }
        }
        (calendars, horizon)
    }
}
