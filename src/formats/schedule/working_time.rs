//! A schedule's calendars by index, sums of working time on them, and their ids in the station.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use chrono::{DateTime, NaiveDate, NaiveDateTime};
use firstpass_engine::Fault;
use firstpass_engine::document::CalendarDocument;
use indexmap::IndexMap;

use super::calendar::{Calendar, DAY};

/// Minutes since 1970 on the file's wall clock.
pub type Minute = i64;

/// The calendar that is always open.
pub const CLOCK: usize = 0;
/// No sum looks further than a station's calendars reach.
const CENTURY: i64 = 36_525;
/// The days that all sums together may look at. Keeping a date costs as much as `KEPT_DATE`,
/// and a day of many shifts costs more.
const MAX_DAYS: usize = 50_000_000;
const KEPT_DATE: usize = 50;
/// The first and last minute of the years that dates are read in.
const YEARS: (Minute, Minute) = (-37_342_080, 3_697_956_000);

pub fn minute(date: NaiveDateTime) -> Minute {
    (date.and_utc().timestamp() + 30).div_euclid(60)
}

pub fn wall(time: Minute) -> NaiveDateTime {
    DateTime::from_timestamp(time.clamp(YEARS.0, YEARS.1) * 60, 0).unwrap_or_default().naive_utc()
}

pub struct WorkingTime {
    pub project: usize,
    all: Vec<Calendar>,
    by_key: HashMap<String, usize>,
    overlaps: HashMap<(usize, usize), Option<usize>>,
    /// Of those that the station uses.
    ids: IndexMap<usize, String>,
    taken_ids: HashSet<String>,
    days_spent: Cell<usize>,
}

impl WorkingTime {
    /// A calendar that adds nothing to its base or to the project's is that one. One that is never
    /// open is none.
    pub fn new(calendars: IndexMap<String, Calendar>, project: Option<&str>) -> Self {
        let index = |key: Option<&str>| calendars.get_index_of(key?).map(|at| at + 1);
        let all: Vec<Calendar> =
            [Calendar::round_the_clock()].into_iter().chain(calendars.values().cloned()).collect();
        let project = index(project).filter(|at| all[*at].is_ever_open()).unwrap_or(CLOCK);
        let original = |at: usize| {
            let mut others = [project].into_iter().chain(index(all[at].base.as_deref()));
            others.find(|other| all[*other].works_as(&all[at])).unwrap_or(at)
        };
        let keys = calendars.keys().zip(1..).filter(|(_, at)| all[*at].is_ever_open());
        Self {
            project,
            by_key: keys.map(|(key, at)| (key.clone(), original(at))).collect(),
            all,
            overlaps: HashMap::new(),
            ids: IndexMap::new(),
            taken_ids: HashSet::new(),
            days_spent: Cell::new(0),
        }
    }

    pub fn has_project_calendar(&self) -> bool {
        self.project != CLOCK
    }

    pub fn find(&self, key: Option<&str>) -> Option<usize> {
        self.by_key.get(key?).copied()
    }

    pub fn calendar(&self, index: usize) -> &Calendar {
        &self.all[index]
    }

    /// How many calendars have been made of two others.
    pub fn overlap_count(&self) -> usize {
        self.overlaps.len()
    }

    /// The calendar that is open when both are, if that ever happens.
    pub fn both(&mut self, first: usize, second: usize) -> Option<usize> {
        let (one, other) = (&self.all[first], &self.all[second]);
        if let Some(known) = self.overlaps.get(&(first, second)) {
            return *known;
        }
        let dates = 7 + one.exceptions.len() + other.exceptions.len();
        let cost = || dates * (KEPT_DATE + 4 * (one.busiest_day() + other.busiest_day()));
        if first == second || !self.spend(0) || !self.spend(cost()) {
            return Some(first);
        }
        let both = one.and(other);
        let same = [first, second].into_iter().find(|at| self.all[*at].works_as(&both));
        // A few dates in common would leave longer work with no end.
        let lasts =
            both.has_weekly_hours() || !(one.has_weekly_hours() && other.has_weekly_hours());
        let found = same.or_else(|| {
            (lasts && both.is_ever_open()).then(|| {
                self.all.push(both);
                self.all.len() - 1
            })
        });
        self.overlaps.insert((first, second), found);
        found
    }

    fn spend(&self, days: usize) -> bool {
        self.days_spent.set(self.days_spent.get().saturating_add(days));
        self.days_spent.get() <= MAX_DAYS
    }

    /// Sums are wrong once too many days are spent, so this is asked after the last.
    pub fn check(&self) -> Result<(), Fault> {
        let detail = format!("the tasks, lags and calendars together span over {MAX_DAYS} days");
        self.spend(0).then_some(()).ok_or_else(|| Fault::new("too_large", detail))
    }

    /// The open stretches after `time` in order, or with a `step` of -1 those before it, backwards.
    fn stretches(&self, on: usize, time: Minute, step: i64) -> impl Iterator<Item = (i64, i64)> {
        let days = (0..CENTURY).map(move |count| time.div_euclid(DAY.into()) + count * step);
        let open = days.take_while(|_| self.spend(1)).flat_map(move |day| {
            let midnight = day * i64::from(DAY);
            let mut hours = self.all[on].open_on(wall(midnight).date());
            self.spend(self.all[on].on(wall(midnight).date()).len() / 4);
            if step < 0 {
                hours.reverse();
            }
            let at = move |minutes: u32| midnight + i64::from(minutes);
            hours.into_iter().map(move |(from, to)| (at(from), at(to)))
        });
        let cut = move |(from, to): (i64, i64)| match step {
            1.. => (from.max(time), to),
            _ => (from, to.min(time)),
        };
        open.map(cut).filter(|(from, to)| from < to)
    }

    /// The earliest moment that lies `amount` of working time after `time`, or before it when
    /// negative. As in a plan, that is an evening rather than the next morning.
    pub fn add(&self, on: usize, time: Minute, amount: i64) -> Minute {
        let on_clock = (time + amount).clamp(YEARS.0, YEARS.1);
        if on == CLOCK || amount == 0 {
            return on_clock;
        }
        let mut left = amount.abs();
        for (from, to) in self.stretches(on, time, amount.signum()) {
            match amount {
                1.. if left <= to - from => return from + left,
                ..=0 if left < to - from => return to - left,
                _ => left -= to - from,
            }
        }
        on_clock
    }

    /// The first working moment from `time`.
    pub fn next_open(&self, on: usize, time: Minute) -> Minute {
        self.add(on, time, 1) - 1
    }

    pub fn was_just_open(&self, on: usize, time: Minute) -> bool {
        self.next_open(on, time - 1) == time - 1
    }

    /// The working time in `from..to`.
    pub fn between(&self, on: usize, from: Minute, to: Minute) -> i64 {
        let within = self.stretches(on, from, 1).take_while(|stretch| stretch.0 < to);
        within.map(|stretch| stretch.1.min(to) - stretch.0).sum()
    }

    /// The id of the project's calendar in the station.
    pub fn name_project(&mut self) -> Option<String> {
        self.has_project_calendar().then(|| self.id(self.project))
    }

    /// The id of a calendar in the station, unless it is the project's.
    pub fn name(&mut self, index: usize) -> Option<String> {
        (index != self.project).then(|| self.id(index))
    }

    fn id(&mut self, index: usize) -> String {
        let unique = || {
            let unnamed = if index == self.project { "project" } else { "calendar" };
            let name = Some(self.all[index].name.trim()).filter(|name| !name.is_empty());
            let mut id = name.unwrap_or(unnamed).to_owned();
            while !self.taken_ids.insert(id.clone()) {
                id = format!("{id} #{index}");
            }
            id
        };
        self.ids.entry(index).or_insert_with(unique).clone()
    }

    /// Those that have been named, with their dates from `start` on.
    pub fn documents(&self, start: NaiveDate) -> Vec<CalendarDocument> {
        self.ids.iter().map(|(at, id)| self.all[*at].document(id.clone(), start)).collect()
    }
}
