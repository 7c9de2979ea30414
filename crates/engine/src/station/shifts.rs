//! Reads weekly shifts and holidays, and lays them out on the clock.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate, NaiveTime, TimeDelta};

use super::{Clock, Time, merged};
use crate::document::{CalendarDocument, TimeUnit};
use crate::fault::Faults;

const DAY: usize = 24 * 60;
pub(super) const WEEK: usize = 7 * DAY;

/// A calendar before it is laid out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Rota {
    /// The weekday from Monday, and the minutes from its midnight to the shift's ends.
    shifts: BTreeSet<(usize, usize, usize)>,
    holidays: BTreeSet<NaiveDate>,
}

impl Rota {
    pub fn read(
        document: &CalendarDocument,
        unit: TimeUnit,
        pointer: &str,
        faults: &mut Faults,
    ) -> Self {
        let mut rota = Self::default();
        for (index, shift) in document.shifts.iter().enumerate() {
            let pointer = format!("{pointer}/shifts/{index}");
            let from = minutes(&shift.from, &format!("{pointer}/from"), faults);
            let to = minutes(&shift.to, &format!("{pointer}/to"), faults);
            // A stand-in keeps one bad time from making the calendar look empty as well.
            let (from, to) = from.zip(to).unwrap_or((0, DAY));
            let to = if to <= from { to + DAY } else { to };
            if (to - from) % unit.minutes() as usize != 0 {
                let (from, to) = (&shift.from, &shift.to);
                let detail = format!(
                    "the shift {from}-{to} is not whole hours; set `time_unit` to `minute`"
                );
                faults.add("not_whole", pointer, detail);
            }
            rota.shifts.extend(shift.days.iter().map(|day| (*day as usize, from, to)));
        }
        for (index, text) in document.holidays.iter().enumerate() {
            match NaiveDate::parse_from_str(text, "%Y-%m-%d") {
                Ok(date) if date.year() >= 1000 => drop(rota.holidays.insert(date)),
                _ => {
                    let detail = format!("{text:?} is not a date such as 2027-01-01");
                    faults.add("invalid_date", format!("{pointer}/holidays/{index}"), detail);
                }
            }
        }
        rota
    }

    pub fn shifts_per_week(&self) -> usize {
        self.shifts.len()
    }

    pub fn holidays(&self) -> usize {
        self.holidays.len()
    }

    /// Its ordinary week.
    pub fn week(&self) -> Week {
        let mut week = Week([0; WEEK.div_ceil(64)]);
        for &(day, from, to) in &self.shifts {
            (from..to)
                .map(|minute| (day * DAY + minute) % WEEK)
                .for_each(|at| week.0[at / 64] |= 1 << (at % 64));
        }
        week
    }

    /// Its open stretches in `0..horizon`, or the first shift boundary that falls between units.
    pub fn lay_out(&self, clock: &Clock, horizon: Time) -> Result<Vec<(Time, Time)>, String> {
        let mut open = Vec::new();
        let (Some(first), Some(last)) = (clock.local(0), clock.local(horizon)) else {
            return Ok(open);
        };
        let days = (first.date_naive() - TimeDelta::days(2)).iter_days();
        for date in days.take_while(|date| *date <= last.date_naive()) {
            if self.holidays.contains(&date) {
                continue;
            }
            let day = date.weekday().num_days_from_monday() as usize;
            let elapsed = |minutes: usize| {
                let wall = date.and_time(NaiveTime::MIN) + TimeDelta::minutes(minutes as i64);
                let units = clock.at_wall(wall).ok_or_else(|| wall.format("%H:%M").to_string())?;
                Ok::<_, String>(units.clamp(0, i64::from(horizon)) as Time)
            };
            for &(_, from, to) in self.shifts.range((day, 0, 0)..(day + 1, 0, 0)) {
                open.push((elapsed(from)?, elapsed(to)?));
            }
        }
        Ok(merged(open))
    }
}

fn minutes(text: &str, pointer: &str, faults: &mut Faults) -> Option<usize> {
    let number =
        |digits: &str| (1..=2).contains(&digits.len()).then(|| digits.parse::<usize>().ok())?;
    let read = match *text.split(':').collect::<Vec<_>>() {
        [hour, minute] | [hour, minute, "00"] if minute.len() == 2 => {
            number(hour).zip(number(minute))
        }
        _ => None,
    };
    let read = read.filter(|(_, minute)| *minute < 60).map(|(hour, minute)| 60 * hour + minute);
    if read.is_none_or(|minutes| minutes > DAY) {
        faults.add("invalid_time", pointer, format!("{text:?} is not a time of day such as 08:00"));
        return None;
    }
    read
}

/// The stretches that two lists, each in order and apart, have in common.
pub(super) fn overlap(a: &[(Time, Time)], b: &[(Time, Time)]) -> Vec<(Time, Time)> {
    let (mut i, mut j, mut common) = (0, 0, Vec::new());
    while let (Some(x), Some(y)) = (a.get(i), b.get(j)) {
        let both = (x.0.max(y.0), x.1.min(y.1));
        if both.0 < both.1 {
            common.push(both);
        }
        if x.1 < y.1 { i += 1 } else { j += 1 }
    }
    common
}

/// The open minutes of an ordinary week, a bit each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Week([u64; WEEK.div_ceil(64)]);

impl Week {
    pub fn always_open() -> Self {
        let mut week = Self([u64::MAX; WEEK.div_ceil(64)]);
        week.0[WEEK / 64] = (1 << (WEEK % 64)) - 1;
        week
    }

    pub fn overlap(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(mine, theirs)| mine & theirs == *theirs)
    }

    pub fn minutes(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The minutes of its longest stretch, which may run from Sunday into Monday.
    pub fn longest(&self) -> usize {
        if self.minutes() == WEEK {
            return usize::MAX;
        }
        let open = (0..2 * WEEK).map(|at| self.0[at % WEEK / 64] >> (at % WEEK % 64) & 1 == 1);
        let runs = open.scan(0, |run, open| {
            *run = if open { *run + 1 } else { 0 };
            Some(*run)
        });
        runs.max().unwrap_or(0)
    }
}
