//! Reads a station's calendars, and says which shifts begin on a date.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate};

use super::Ids;
use crate::document::{CalendarDocument, RotationDocument, StationDocument, TimeUnit};
use crate::fault::Faults;

pub(super) const DAY: usize = 24 * 60;
/// A rotation may name one that rotates too, this deep.
const DEEPEST_ROTATION: usize = 8;

/// The minutes from a midnight to a shift's two ends.
type Shift = (usize, usize);

/// A calendar before it is laid out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Rota {
    /// By weekday, from Monday.
    weekly: [BTreeSet<Shift>; 7],
    rotation: Option<Rotation>,
    holidays: BTreeSet<NaiveDate>,
    /// The first and last date of each, and its shifts.
    exceptions: Vec<(NaiveDate, NaiveDate, BTreeSet<Shift>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Rotation {
    start: NaiveDate,
    days: i64,
    turns: Vec<Option<usize>>,
}

/// Every calendar of a document, in its order.
pub(super) struct Rotas(pub Vec<Rota>);

impl Rotas {
    pub fn read(document: &StationDocument, ids: &Ids, faults: &mut Faults) -> Self {
        let read = |(at, own)| {
            Rota::read(own, document.time_unit, ids, &format!("/calendars/{at}"), faults)
        };
        let mut rotas = Self(document.calendars.iter().enumerate().map(read).collect());
        let mut is_endless = vec![true; rotas.0.len()];
        for _ in 0..=DEEPEST_ROTATION {
            is_endless =
                rotas.0.iter().map(|own| own.turns().any(|turn| is_endless[turn])).collect();
        }
        for at in (0..is_endless.len()).filter(|&at| is_endless[at]) {
            let id = &document.calendars[at].id;
            let detail = format!(
                "the rotation of calendar {id} leads in a circle, or through more than {DEEPEST_ROTATION} others"
            );
            faults.add("cycle", format!("/calendars/{at}/rotation/calendars"), detail);
            rotas.0[at] =
                Rota { weekly: std::array::from_fn(|_| [(0, DAY)].into()), ..Rota::default() };
        }
        rotas
    }

    /// These calendars, and all that take turns in them.
    pub fn with_turns(
        &self,
        first: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = &Rota> {
        let mut found = indexmap::IndexSet::<usize>::from_iter(first);
        let mut next = 0;
        while let Some(&at) = found.get_index(next) {
            found.extend(self.0[at].turns());
            next += 1;
        }
        found.into_iter().map(|at| &self.0[at])
    }

    /// The shifts that begin on a date. An ordinary date has no holiday and no exception.
    pub fn shifts_on(
        &self,
        calendar: usize,
        date: NaiveDate,
        is_ordinary: bool,
    ) -> Option<&BTreeSet<Shift>> {
        let rota = &self.0[calendar];
        if !is_ordinary {
            let exception = rota.exceptions.iter().find(|own| (own.0..=own.1).contains(&date));
            if exception.is_some() || rota.holidays.contains(&date) {
                return exception.map(|own| &own.2);
            }
        }
        let Some(Rotation { start, days, turns }) = &rota.rotation else {
            return Some(&rota.weekly[date.weekday().num_days_from_monday() as usize]);
        };
        let turn = (date - *start).num_days().div_euclid(*days).rem_euclid(turns.len() as i64);
        self.shifts_on(turns[turn as usize]?, date, is_ordinary)
    }
}

impl Rota {
    fn read(
        document: &CalendarDocument,
        unit: TimeUnit,
        ids: &Ids,
        pointer: &str,
        faults: &mut Faults,
    ) -> Self {
        let mut rota = Self::default();
        for (index, own) in document.shifts.iter().enumerate() {
            let shift =
                shift((&own.from, &own.to), unit, &format!("{pointer}/shifts/{index}"), faults);
            own.days.iter().for_each(|&day| rota.weekly[day as usize].extend([shift]));
        }
        for (index, text) in document.holidays.iter().enumerate() {
            rota.holidays.extend(date(text, format!("{pointer}/holidays/{index}"), faults));
        }
        for (index, own) in document.exceptions.iter().enumerate() {
            let pointer = format!("{pointer}/exceptions/{index}");
            let from = date(&own.from, format!("{pointer}/from"), faults);
            let to = own.to.as_ref().map_or(from, |to| date(to, format!("{pointer}/to"), faults));
            let shifts = own.shifts.iter().enumerate().map(|(at, hours)| {
                shift((&hours.from, &hours.to), unit, &format!("{pointer}/shifts/{at}"), faults)
            });
            let shifts = shifts.collect();
            match from.zip(to) {
                Some((from, to)) if to < from => {
                    let detail = format!("it ends on {to}, before it begins on {from}");
                    faults.add("reversed_interval", pointer, detail);
                }
                dates => rota.exceptions.extend(dates.map(|(from, to)| (from, to, shifts))),
            }
        }
        if let Some(rotation) = &document.rotation {
            if !document.shifts.is_empty() {
                let detail = format!(
                    "calendar {} has both `shifts` and a `rotation`; give one",
                    document.id
                );
                faults.add("conflicting_fields", format!("{pointer}/rotation"), detail);
            }
            rota.rotation = Rotation::read(rotation, ids, &format!("{pointer}/rotation"), faults);
        }
        rota
    }

    fn turns(&self) -> impl Iterator<Item = usize> {
        self.rotation.iter().flat_map(|own| &own.turns).flatten().copied()
    }

    pub fn shifts_per_week(&self) -> usize {
        self.weekly.iter().map(BTreeSet::len).sum()
    }

    /// Whether an exception opens it at some time.
    pub fn has_dated_shifts(&self) -> bool {
        self.exceptions.iter().any(|own| !own.2.is_empty())
    }

    /// The weeks that its holidays and exceptions can take from it.
    pub fn weeks_off(&self) -> usize {
        let weeks = |own: &(NaiveDate, NaiveDate, _)| (own.1 - own.0).num_weeks() as usize + 1;
        self.holidays.len() + self.exceptions.iter().map(weeks).sum::<usize>()
    }

    /// The days after which its rotation, or else its week, begins again.
    pub fn cycle(&self) -> usize {
        self.rotation.as_ref().map_or(7, |own| own.days as usize * own.turns.len())
    }
}

impl Rotation {
    fn read(
        document: &RotationDocument,
        ids: &Ids,
        pointer: &str,
        faults: &mut Faults,
    ) -> Option<Self> {
        let start = date(&document.start, format!("{pointer}/start"), faults).unwrap_or_default();
        let turns =
            document.calendars.iter().enumerate().map(|(at, id)| {
                ids.find(id.as_ref()?, || format!("{pointer}/calendars/{at}"), faults)
            });
        let turns: Vec<_> = turns.collect();
        (!turns.is_empty()).then_some(Self { start, days: document.days.max(1), turns })
    }
}

pub(super) fn date(text: &str, pointer: String, faults: &mut Faults) -> Option<NaiveDate> {
    let date = NaiveDate::parse_from_str(text, "%Y-%m-%d").ok().filter(|own| own.year() >= 1000);
    if date.is_none() {
        faults.add("invalid_date", pointer, format!("{text:?} is not a date such as 2027-01-01"));
    }
    date
}

fn shift(
    (opens, closes): (&str, &str),
    unit: TimeUnit,
    pointer: &str,
    faults: &mut Faults,
) -> Shift {
    let from = minutes(opens, &format!("{pointer}/from"), faults);
    let to = minutes(closes, &format!("{pointer}/to"), faults);
    // A stand-in keeps one bad time from making the calendar look empty as well.
    let (from, to) = from.zip(to).unwrap_or((0, DAY));
    let to = if to <= from { to + DAY } else { to };
    if (to - from) % unit.minutes() as usize != 0 {
        let detail =
            format!("the shift {opens}-{closes} is not whole hours; set `time_unit` to `minute`");
        faults.add("not_whole", pointer, detail);
    }
    (from, to)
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
