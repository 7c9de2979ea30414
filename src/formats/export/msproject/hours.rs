//! Working time as MS Project holds it: an ordinary week, and dates that differ. A day ends at
//! midnight, so a night shift is cut in two, and a holiday reaches into the morning after it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use firstpass_engine::document::CalendarDocument;

use crate::formats::dates::time_of_day;

const DAY: u32 = 24 * 60;
/// No valid station nests rotations this deep, and it ends a circle in one that is not.
const DEEPEST_ROTATION: usize = 64;

/// A day's working times, in minutes from its midnight, in order and apart.
pub type Hours = Vec<(u32, u32)>;

/// The first and last date for which other hours than the ordinary week's are worked out.
pub type Window = (NaiveDate, NaiveDate);

#[derive(Clone, PartialEq)]
pub struct WorkingTime {
    /// From Monday.
    pub week: [Hours; 7],
    pub dates: BTreeMap<NaiveDate, Hours>,
}

impl WorkingTime {
    pub fn always() -> Self {
        Self { week: std::array::from_fn(|_| vec![(0, DAY)]), dates: BTreeMap::new() }
    }

    pub fn ordinary(&self, date: NaiveDate) -> &Hours {
        &self.week[weekday(date)]
    }

    pub fn on(&self, date: NaiveDate) -> &Hours {
        self.dates.get(&date).unwrap_or_else(|| self.ordinary(date))
    }

    fn set(&mut self, date: NaiveDate, hours: Hours) {
        if hours == *self.ordinary(date) {
            self.dates.remove(&date);
        } else {
            self.dates.insert(date, hours);
        }
    }

    /// The time that both work.
    pub fn and(&self, other: &Self) -> Self {
        let week = std::array::from_fn(|day| common(&self.week[day], &other.week[day]));
        let mut both = Self { week, dates: BTreeMap::new() };
        for &date in self.dates.keys().chain(other.dates.keys()) {
            both.set(date, common(self.on(date), other.on(date)));
        }
        both
    }

    pub fn add(&mut self, span: (NaiveDateTime, NaiveDateTime), window: Window) {
        for (date, part) in by_date(span, window) {
            self.set(date, merged(self.on(date).iter().copied().chain([part])));
        }
    }

    pub fn remove(&mut self, span: (NaiveDateTime, NaiveDateTime), window: Window) {
        for (date, (from, to)) in by_date(span, window) {
            self.set(date, common(self.on(date), &[(0, from), (to, DAY)]));
        }
    }

    /// The working minutes in a span.
    pub fn within(&self, span: (NaiveDateTime, NaiveDateTime), window: Window) -> i64 {
        let parts = by_date(span, window).flat_map(|(date, part)| common(self.on(date), &[part]));
        parts.map(|(from, to)| i64::from(to - from)).sum()
    }
}

/// Each of a station's calendars. Holidays are kept outside the window too.
pub fn lay_out(calendars: &[CalendarDocument], window: Window) -> Vec<WorkingTime> {
    let rotas = Rotas(calendars.iter().map(|it| (it.id.as_str(), Rota::read(it))).collect());
    let lay_out = |calendar: &CalendarDocument| {
        let rota = &rotas.0[calendar.id.as_str()];
        let shifts = &rotas.ordinary(rota).week;
        let week = std::array::from_fn(|day| at_midnight(&shifts[(day + 6) % 7], &shifts[day]));
        let mut time = WorkingTime { week, dates: BTreeMap::new() };
        let holidays = rota.holidays.iter().flat_map(|date| date.iter_days().take(2));
        for date in window.0.iter_days().take_while(|date| *date <= window.1).chain(holidays) {
            let eve = date.pred_opt().map_or(&[][..], |eve| rotas.shifts(rota, eve));
            time.set(date, at_midnight(eve, rotas.shifts(rota, date)));
        }
        time
    };
    calendars.iter().map(lay_out).collect()
}

/// In minutes from the midnight before they begin, so that they may end after the next.
type Shifts = Vec<(u32, u32)>;

/// A calendar with its dates and times read.
struct Rota<'a> {
    week: [Shifts; 7],
    holidays: BTreeSet<NaiveDate>,
    exceptions: Vec<(Window, Shifts)>,
    /// Its start, the days of a turn, and the turns.
    rotation: Option<(NaiveDate, i64, &'a [Option<String>])>,
}

impl<'a> Rota<'a> {
    fn read(calendar: &'a CalendarDocument) -> Self {
        let mut week: [Shifts; 7] = Default::default();
        for stated in &calendar.shifts {
            let shift = shift(&stated.from, &stated.to);
            stated.days.iter().for_each(|day| week[*day as usize].push(shift));
        }
        let exceptions = calendar.exceptions.iter().filter_map(|it| {
            let dates = (it.from.parse().ok()?, it.to.as_ref().unwrap_or(&it.from).parse().ok()?);
            Some((dates, it.shifts.iter().map(|hours| shift(&hours.from, &hours.to)).collect()))
        });
        let rotation = calendar.rotation.as_ref().filter(|it| !it.calendars.is_empty());
        Self {
            week,
            holidays: calendar.holidays.iter().filter_map(|it| it.parse().ok()).collect(),
            exceptions: exceptions.collect(),
            rotation: rotation
                .and_then(|it| Some((it.start.parse().ok()?, it.days.max(1), &it.calendars[..]))),
        }
    }
}

struct Rotas<'a>(HashMap<&'a str, Rota<'a>>);

impl<'a> Rotas<'a> {
    /// The one whose week stands for a calendar's: of a rotation, its first turn at work.
    fn ordinary<'r>(&'r self, rota: &'r Rota<'a>) -> &'r Rota<'a> {
        let first = |rota: &&Rota| self.0.get(rota.rotation?.2.iter().flatten().next()?.as_str());
        std::iter::successors(Some(rota), first).take(DEEPEST_ROTATION).last().unwrap_or(rota)
    }

    /// The shifts that begin on a date.
    fn shifts<'r>(&'r self, mut rota: &'r Rota<'a>, date: NaiveDate) -> &'r [(u32, u32)] {
        for _ in 0..DEEPEST_ROTATION {
            let covers = |(dates, _): &&(Window, Shifts)| (dates.0..=dates.1).contains(&date);
            if let Some((_, shifts)) = rota.exceptions.iter().find(covers) {
                return shifts;
            }
            if rota.holidays.contains(&date) {
                break;
            }
            let Some((start, days, turns)) = rota.rotation else {
                return &rota.week[weekday(date)];
            };
            let turn = (date - start).num_days().div_euclid(days).rem_euclid(turns.len() as i64);
            match turns[turn as usize].as_deref().and_then(|id| self.0.get(id)) {
                Some(next) => rota = next,
                None => break,
            }
        }
        &[]
    }
}

fn weekday(date: NaiveDate) -> usize {
    date.weekday().num_days_from_monday() as usize
}

fn minutes(time: NaiveTime) -> u32 {
    (time - NaiveTime::MIN).num_minutes() as u32
}

fn shift(from: &str, to: &str) -> (u32, u32) {
    // In a valid station, the only time that is not one of the day is 24:00.
    let [from, to] = [from, to].map(|text| time_of_day(text).map_or(DAY, minutes));
    (from, if to > from { to } else { to + DAY })
}

/// A day's hours, from the shifts that began the day before and from its own.
fn at_midnight(eve: &[(u32, u32)], own: &[(u32, u32)]) -> Hours {
    let morning = eve.iter().map(|(from, to)| (from.saturating_sub(DAY), to.saturating_sub(DAY)));
    merged(morning.chain(own.iter().map(|&(from, to)| (from, to.min(DAY)))))
}

fn merged(spans: impl Iterator<Item = (u32, u32)>) -> Hours {
    let mut hours: Hours = spans.filter(|(from, to)| from < to).collect();
    hours.sort_unstable();
    hours.dedup_by(|next, last| {
        let joins = next.0 <= last.1;
        last.1 = if joins { last.1.max(next.1) } else { last.1 };
        joins
    });
    hours
}

fn common(a: &[(u32, u32)], b: &[(u32, u32)]) -> Hours {
    merged(a.iter().flat_map(|a| b.iter().map(|b| (a.0.max(b.0), a.1.min(b.1)))))
}

/// The part of a span on each of its dates in the window.
fn by_date(
    (from, to): (NaiveDateTime, NaiveDateTime),
    (first, last): Window,
) -> impl Iterator<Item = (NaiveDate, (u32, u32))> {
    let dates = from.date().max(first).iter_days().take_while(move |it| *it <= to.date().min(last));
    dates.map(move |date| {
        let since_midnight = |moment: NaiveDateTime| {
            let span = moment - date.and_time(NaiveTime::MIN);
            span.clamp(TimeDelta::zero(), TimeDelta::days(1)).num_minutes() as u32
        };
        (date, (since_midnight(from), since_midnight(to)))
    })
}
