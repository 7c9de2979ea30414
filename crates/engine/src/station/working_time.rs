//! Finds the calendars that a station uses, alone and together, and lays them out on the clock.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use chrono::{NaiveTime, TimeDelta};
use indexmap::IndexSet;

use super::pattern::Pattern;
use super::shifts::{DAY, Rota, Rotas};
use super::spans::{Spans, overlap, total};
use super::{Clock, FAR, Ids, Time, merged};
use crate::document::StationDocument;
use crate::fault::Faults;

/// Calendars are laid out for at least two years and at most a hundred.
const WEEKS: (usize, usize) = (104, 5200);
/// Many calendars with many shifts are laid out for fewer weeks, to stay near this many shifts.
const MOST_SHIFTS: usize = 2_000_000;
const MOST_CALENDARS: usize = 1001;
/// Rotations that take more days than this to come round together are judged on this many.
const LONGEST_CYCLE: usize = 364;

/// The calendars in use. Index 0 is the project's.
pub(super) struct WorkingTime<'a> {
    document: &'a StationDocument,
    ids: Ids<'a>,
    rotas: Rotas,
    /// For each of the document's calendars, the first with the same content.
    originals: Vec<usize>,
    /// Each is the overlap of some of the document's calendars, and always open if of none.
    overlaps: IndexSet<BTreeSet<usize>>,
    /// For each of the document's calendars that is in use, the overlap that plans show of it.
    shown: BTreeMap<usize, usize>,
}

impl<'a> WorkingTime<'a> {
    pub fn read(document: &'a StationDocument, faults: &mut Faults) -> Self {
        let ids = Ids::new("calendar", document.calendars.iter().map(|own| &own.id), faults);
        let rotas = Rotas::read(document, &ids, faults);
        let mut firsts = HashMap::new();
        let originals =
            rotas.0.iter().enumerate().map(|(at, own)| *firsts.entry(own).or_insert(at));
        let originals = originals.collect();
        let mut read = Self {
            document,
            ids,
            rotas,
            originals,
            overlaps: IndexSet::new(),
            shown: BTreeMap::new(),
        };
        if read.named(document.calendar.as_deref(), || "/calendar".into(), false, faults).is_none()
        {
            read.overlaps.insert(BTreeSet::new());
        }
        read
    }

    /// The index of a calendar that the document names, or of its part within the project's.
    pub fn named(
        &mut self,
        id: Option<&str>,
        pointer: impl Fn() -> String,
        is_cut: bool,
        faults: &mut Faults,
    ) -> Option<usize> {
        let (id, at) = id.and_then(|id| Some((id, self.ids.find(id, &pointer, faults)?)))?;
        let project = self.overlaps.first().filter(|_| is_cut).into_iter().flatten().copied();
        let index = self.overlaps.insert_full(project.chain([self.originals[at]]).collect()).0;
        if !self.shown.contains_key(&at) {
            self.shown.insert(at, index);
            if self.document.start.is_none() {
                faults.add(
                    "missing_start",
                    pointer(),
                    format!("calendar {id} needs the project's `start`"),
                );
            }
            if self
                .rotas
                .with_turns([at])
                .all(|own| own.shifts_per_week() == 0 && !own.has_dated_shifts())
            {
                let detail = format!("calendar {id} has no shift on any day");
                faults.add("empty_calendar", format!("/calendars/{at}/shifts"), detail);
            }
        }
        Some(index)
    }

    /// The index of the overlap of some calendars, unless there are none.
    pub fn together(&mut self, calendars: impl Iterator<Item = usize>) -> Option<usize> {
        let mut calendars = calendars.peekable();
        calendars.peek()?;
        let all = calendars.flat_map(|at| &self.overlaps[at]).copied().collect();
        Some(self.overlaps.insert_full(all).0)
    }

    /// The id of each calendar in use, with its index.
    pub fn ids(&self) -> Vec<(String, usize)> {
        let ids =
            self.shown.iter().map(|(&at, &index)| (self.document.calendars[at].id.clone(), index));
        BTreeSet::from_iter(ids).into_iter().collect()
    }

    pub fn count(&self) -> usize {
        self.overlaps.len()
    }

    /// The calendars, and how far they reach. `serial` is the time that all work would take one
    /// operation after another if nothing were closed, and `waits` how often it may have to wait.
    /// There will be `copies` more, with a worker's overtime added or absences taken out.
    pub fn lay_out(
        &self,
        clock: &Clock,
        (serial, waits): (i64, usize),
        copies: usize,
        faults: &mut Faults,
    ) -> (Vec<Pattern>, Time) {
        let (unit, used) = (
            clock.unit.minutes() as usize,
            BTreeSet::from_iter(self.overlaps.iter().flatten().copied()),
        );
        let rotas = || self.rotas.with_turns(used.iter().copied());
        let days = 2 * rotas().map(Rota::cycle).fold(7, common_cycle);
        let (week, sample) = (7 * DAY / unit, (days * DAY / unit) as Time);
        let always_open = || (vec![Pattern::always_open(FAR, sample); self.count()], FAR);
        let Some(affordable) = self.affordable_weeks(copies, faults).filter(|_| !used.is_empty())
        else {
            return always_open();
        };
        let ordinary = |&at: &usize| (at, self.ordinary(at, clock, days));
        let ordinary: HashMap<usize, Spans> = used.iter().map(ordinary).collect();
        let open_time = |set: &BTreeSet<usize>| {
            total(&set.iter().fold(vec![(0, sample)], |open, at| overlap(&open, &ordinary[at])))
        };
        let thinnest =
            self.overlaps.iter().map(open_time).filter(|time| *time > 0).min().unwrap_or(sample);
        let stretched = 4 * serial as usize * sample as usize / thinnest as usize / week;
        let wanted = WEEKS.0 + stretched + waits + rotas().map(Rota::weeks_off).sum::<usize>();
        let horizon = (wanted.min(affordable).min(WEEKS.1) * week) as Time;
        let alone =
            ordinary.into_iter().collect::<BTreeMap<_, _>>().into_iter().map(|(at, ordinary)| {
                let dated = self.dated(at, clock, horizon).unwrap_or_else(|time| {
                    let detail = format!("the shift change at {time} {}", clock.not_whole());
                    faults.add("not_whole", format!("/calendars/{at}/shifts"), detail);
                    vec![(0, horizon)]
                });
                let has_extra_hours = self.rotas.with_turns([at]).any(Rota::has_dated_shifts);
                (at, Pattern { dated, ordinary, sample, has_extra_hours })
            });
        let alone: HashMap<usize, Pattern> = alone.collect();
        let together = |set: &BTreeSet<usize>| {
            set.iter()
                .fold(Pattern::always_open(horizon, sample), |open, at| open.overlap(&alone[at]))
        };
        (self.overlaps.iter().map(together).collect(), horizon)
    }

    /// The weeks for which all calendars can be laid out, unless that is too few.
    fn affordable_weeks(&self, copies: usize, faults: &mut Faults) -> Option<usize> {
        let busiest = |&at: &usize| self.rotas.with_turns([at]).map(Rota::shifts_per_week).max();
        let each = self
            .overlaps
            .iter()
            .take(MOST_CALENDARS)
            .map(|set| set.iter().filter_map(busiest).max().unwrap_or(0));
        let shifts: usize = each.sum();
        let weeks = MOST_SHIFTS / (shifts + shifts * copies / self.count()).max(1);
        let detail = if self.count() > MOST_CALENDARS {
            format!(
                "{} different calendars are in use; the limit is {MOST_CALENDARS}",
                self.count()
            )
        } else if weeks < WEEKS.0 {
            format!("the calendars in use have more than {} shifts a week", MOST_SHIFTS / WEEKS.0)
        } else {
            return Some(weeks);
        };
        faults.add("too_large", "/calendars", detail);
        None
    }

    /// A calendar's stretches over some ordinary days, from the midnight before the start.
    fn ordinary(&self, calendar: usize, clock: &Clock, days: usize) -> Spans {
        let first = clock.local(0).unwrap_or_default().date_naive() - TimeDelta::days(2);
        let open = first.iter_days().take(days + 2).enumerate().flat_map(|(day, date)| {
            let at = move |minutes: usize| {
                let minutes = (day * DAY + minutes).saturating_sub(2 * DAY).min(days * DAY);
                (minutes / clock.unit.minutes() as usize) as Time
            };
            let shifts = self.rotas.shifts_on(calendar, date, true).into_iter().flatten();
            shifts.map(move |&(from, to)| (at(from), at(to)))
        });
        merged(open.collect())
    }

    /// Its stretches in `0..horizon`, or the first shift boundary that falls between units.
    fn dated(&self, calendar: usize, clock: &Clock, horizon: Time) -> Result<Spans, String> {
        let mut open = Vec::new();
        let (Some(first), Some(last)) = (clock.local(0), clock.local(horizon)) else {
            return Ok(vec![(0, horizon)]);
        };
        let days = (first.date_naive() - TimeDelta::days(2)).iter_days();
        for date in days.take_while(|date| *date <= last.date_naive()) {
            let elapsed = |minutes: usize| {
                let wall = date.and_time(NaiveTime::MIN) + TimeDelta::minutes(minutes as i64);
                let units = clock.at_wall(wall).ok_or_else(|| wall.format("%H:%M").to_string())?;
                Ok::<_, String>(units.clamp(0, i64::from(horizon)) as Time)
            };
            for &(from, to) in self.rotas.shifts_on(calendar, date, false).into_iter().flatten() {
                open.push((elapsed(from)?, elapsed(to)?));
            }
        }
        Ok(merged(open))
    }
}

/// The days after which two cycles begin again together.
fn common_cycle(first: usize, second: usize) -> usize {
    (first..LONGEST_CYCLE).step_by(first).find(|days| days % second == 0).unwrap_or(LONGEST_CYCLE)
}
