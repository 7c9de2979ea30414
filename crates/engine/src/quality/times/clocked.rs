//! The work times of a history that can be believed, as rows to learn from.

use chrono::{DateTime, Utc};
use indexmap::{IndexMap, IndexSet};

use super::crews::CrewEffect;
use super::range::Range;
use super::slips::{Entry, without_slips};
use crate::fault::listing;
use crate::quality::history::{History, Record};
use crate::station::{Operation, Time};

/// Each operation's latest records are used: this many, or fewer so that all stay near the next.
const MOST_RECORDS: usize = 400;
const ALL_RECORDS: usize = 400_000;
/// Above this share of repeats of the standard, times were not clocked but copied. A standard of
/// fewer units than the next is often met exactly, and has the share after that.
const COPIED: f64 = 0.5;
const SHORT_STANDARD: (Time, f64) = (10, 0.9);
/// Fewer repeats than this may be chance.
const FEWEST_COPIED: usize = 3;
/// The share of the aircraft that must have dates of their own for all to be put in order.
const DATED: f64 = 0.8;

/// One seat of a past crew.
pub(super) struct ClockedSeat<'a> {
    pub level: f64,
    /// Who is named, each with their share of its work.
    pub people: Vec<(&'a str, f64)>,
}

impl<'a> ClockedSeat<'a> {
    pub fn all_of(history: &History, index: usize, record: Record<'a>) -> Vec<Self> {
        let station = history.station;
        let skills: IndexSet<_> =
            station.operations[index].needs.iter().map(|own| own.skill).collect();
        let skills = Vec::from_iter(skills.into_iter().map(|at| station.skills[at].clone()));
        let seats = history.crew(record, &skills).into_iter().map(|seat| {
            let turns = || seat.shares().map(|(turn, share)| (turn, f64::from(share)));
            let named = turns().filter(|_| station.learns_workers);
            Self {
                level: turns().map(|(turn, share)| f64::from(turn.level) * share).sum(),
                people: named.filter_map(|(turn, share)| Some((turn.worker?, share))).collect(),
            }
        });
        seats.collect()
    }

    /// What it would add alone, given each person's own effect.
    pub fn adds(
        &self,
        crews: &CrewEffect,
        slope: f64,
        person: impl Fn(&str) -> Option<f64>,
    ) -> f64 {
        let people = self.people.iter().filter_map(|(id, share)| Some(share * person(id)?));
        crews.of_level(self.level, slope) + people.sum::<f64>()
    }
}

pub(super) struct Row<'a> {
    /// Its places in [`Clocked`].
    pub operation: usize,
    pub serial: usize,
    /// The logarithm of its time, less that of [`expected`].
    pub value: f64,
    pub seats: Vec<ClockedSeat<'a>>,
}

pub(super) struct Clocked<'a> {
    /// The station's operations that have rows.
    pub operations: Vec<usize>,
    /// In order of time, if `is_dated`.
    pub serials: IndexMap<&'a str, Option<DateTime<Utc>>>,
    pub is_dated: bool,
    pub rows: Vec<Row<'a>>,
    pub set_aside: usize,
    pub warnings: Vec<String>,
}

/// The logarithm of the time that the station itself expects.
pub(super) fn expected(operation: &Operation) -> f64 {
    Range::of(operation).map_or(f64::from(operation.stated).ln(), |range| range.centre)
}

impl<'a> Clocked<'a> {
    pub fn new(history: &'a History) -> Self {
        let (station, mut warnings) = (history.station, Vec::new());
        let (entries, slips) = without_slips(entries(history, &mut warnings));
        let name = |own: &Entry| {
            let (id, time) = (&station.operations[own.index].id, own.record.work_time());
            format!("{id} on {} ({})", own.record.serial(), time.unwrap_or_default())
        };
        let cause = "work times that are far from all others, as after a forgotten clock-off, are not learnt";
        warnings.extend(listing(cause, slips.iter().map(name)));

        let mut serials: IndexMap<&str, Option<DateTime<Utc>>> = IndexMap::new();
        for Entry { record, .. } in &entries {
            let first = serials.entry(record.serial()).or_default();
            *first = first.iter().copied().chain(record.at()).min();
        }
        serials.sort_by(|one, first, other, second| (first, one).cmp(&(second, other)));
        let dates: IndexSet<_> = serials.values().flatten().collect();
        let is_dated = dates.len() as f64 >= DATED * serials.len() as f64;
        let mut operations = IndexSet::new();
        let rows = entries.iter().map(|&Entry { index, record, value }| Row {
            operation: operations.insert_full(index).0,
            serial: serials.get_index_of(record.serial()).unwrap_or_default(),
            value,
            seats: ClockedSeat::all_of(history, index, record),
        });
        let rows = rows.collect();
        let (operations, set_aside) = (Vec::from_iter(operations), slips.len());
        Self { operations, serials, is_dated, rows, set_aside, warnings }
    }
}

/// The work times by operation, but for those that only repeat their standard.
fn entries<'a>(history: &'a History, warnings: &mut Vec<String>) -> Vec<Entry<'a>> {
    let operations = &history.station.operations;
    let most = (ALL_RECORDS / operations.len()).clamp(30, MOST_RECORDS);
    let (mut entries, mut copied, mut milestones) = (Vec::new(), Vec::new(), Vec::new());
    for (index, operation) in operations.iter().enumerate() {
        let times = history.of(index).into_iter().filter_map(|own| Some((own, own.work_time()?)));
        let times: Vec<(Record, f64)> = times.collect();
        let times = &times[times.len().saturating_sub(most)..];
        let repeats = times.iter().filter(|own| own.1 == f64::from(operation.stated)).count();
        let limit = if operation.stated < SHORT_STANDARD.0 { SHORT_STANDARD.1 } else { COPIED };
        if operation.stated == 0 {
            milestones.extend((repeats < times.len()).then(|| operation.id.clone()));
        } else if repeats as f64 > limit * times.len() as f64 && repeats >= FEWEST_COPIED {
            copied.push(format!("{} ({repeats} of {})", operation.id, times.len()));
        } else {
            let centre = expected(operation);
            let entry =
                |&(record, time): &(_, f64)| Entry { index, record, value: time.ln() - centre };
            entries.extend(times.iter().map(entry));
        }
    }
    let cause = "most work times simply repeat the standard, as when a system books that in place of a clocked time, so they are not learnt";
    warnings.extend(listing(cause, copied));
    warnings
        .extend(listing("milestones take no time, so their work times are not learnt", milestones));
    entries
}
