//! A past crew as a cell writes it (`3|1`, `senior, junior` or `W1|W2`), and the levels that its
//! workers then had.

use std::sync::Arc;

use chrono::NaiveDate;
use firstpass_engine::Fault;
use firstpass_engine::document::{Continuity, OperationDocument, StationDocument, WorkerDocument};

use super::values::{label, plain};
use crate::formats::names::{Lookup, level, stated_level};
use crate::formats::report::Report;

const SEPARATORS: [char; 10] = ['|', ';', ',', '/', '+', '\n', '、', '，', '；', '｜'];
const MAX_SEATS: usize = 1000;

/// In the order of the seats, and one crew after another where the work changed hands. Those of
/// the lists that are known are of one length.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Crew {
    pub levels: Vec<u8>,
    pub workers: Vec<Arc<str>>,
    /// Each one's share of their seat's work. Only beside levels.
    pub percents: Vec<u8>,
}

impl Crew {
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty() && self.workers.is_empty()
    }

    /// What `later` leaves unsaid stays, as long as it can still be of the same people. The
    /// database corrects a stored crew by the same rule.
    pub fn corrected_by(&self, later: &Self) -> Self {
        let keeps_levels = later.levels.is_empty() && later.workers == self.workers;
        let keeps_workers = later.workers.is_empty() && later.levels.len() == self.workers.len();
        let levels = if keeps_levels { &self.levels } else { &later.levels }.clone();
        let workers = if keeps_workers { &self.workers } else { &later.workers }.clone();
        let keeps_percents =
            later.percents.is_empty() && levels == self.levels && workers == self.workers;
        let percents = if keeps_percents { &self.percents } else { &later.percents }.clone();
        Self { levels, workers, percents }
    }
}

/// Whether more members than seats took turns, and were not one larger crew.
pub fn is_handed_over(station: &StationDocument, operation: &OperationDocument) -> bool {
    operation.continuity.or(station.continuity) == Some(Continuity::HandOver)
}

/// The skill of each member, without end. Work that is handed over goes round its seats again, and
/// otherwise a crew larger than today's repeats the last one.
pub fn seat_skills<T: Copy>(
    needs: impl Iterator<Item = (T, i64)> + Clone,
    is_handed_over: bool,
) -> impl Iterator<Item = Option<T>> {
    let last = needs.clone().last().map(|need| need.0);
    let seats = needs.flat_map(|(skill, count)| std::iter::repeat_n(Some(skill), count as usize));
    let rounds = std::iter::successors(Some(seats), move |seats| {
        (is_handed_over && seats.clone().next().is_some()).then(|| seats.clone())
    });
    rounds.flatten().chain(std::iter::repeat(last))
}

/// Appends the level of each seat in `text`.
pub fn read_levels(text: &str, levels: &mut Vec<u8>) -> Result<(), Fault> {
    let is_level = |text: &str| !text.contains(SEPARATORS) && level(text).is_some();
    for seat in seats(text, is_level, |part| part.split_whitespace().all(is_level)) {
        levels.push(stated_level(seat)?);
    }
    Ok(())
}

/// Spaces part seats only where the words are not one seat together.
fn seats(text: &str, is_seat: impl Fn(&str) -> bool, is_list: impl Fn(&str) -> bool) -> Vec<&str> {
    if is_seat(text) {
        return vec![text];
    }
    let mut seats = Vec::new();
    for part in text.trim_matches(['[', ']']).split(SEPARATORS) {
        let part = part.trim_matches([' ', '\r', '\'', '"']);
        if part.is_empty() || (!is_seat(part) && is_list(part)) {
            seats.extend(part.split_whitespace());
        } else {
            seats.push(part);
        }
    }
    seats
}

pub struct Roster<'a> {
    station: &'a StationDocument,
    lookup: Lookup,
    ids: Vec<Arc<str>>,
}

impl<'a> Roster<'a> {
    pub fn new(station: &'a StationDocument) -> Self {
        let workers = &station.workers[..];
        let lookup = Lookup::new(workers.iter().map(|it| (&*it.id, it.name.as_deref())));
        Self { station, lookup, ids: workers.iter().map(|it| it.id.as_str().into()).collect() }
    }

    /// The workers that a cell names. Beside one who is known, an id with a digit is a leaver's.
    pub fn named_in<'t>(&self, text: &'t str) -> Vec<&'t str> {
        let is_known = |text: &str| !self.lookup.candidates(text).is_empty();
        seats(text, is_known, |part| {
            let mut words = part.split_whitespace();
            words.clone().any(is_known)
                && words.all(|it| is_known(it) || it.contains(char::is_numeric))
        })
    }

    /// Stated levels come before those that the workers had on `day`.
    pub fn crew(
        &self,
        operation: &OperationDocument,
        stated: Vec<u8>,
        named: &[impl AsRef<str>],
        day: Option<NaiveDate>,
        report: &mut Report,
    ) -> Result<Crew, Fault> {
        if stated.len().max(named.len()) > MAX_SEATS {
            return Err(Fault::new(
                "out_of_range",
                format!("a crew has at most {MAX_SEATS} seats"),
            ));
        }
        let needs = operation.crew.iter().map(|need| (&*need.skill, need.count));
        let skills = seat_skills(needs, is_handed_over(self.station, operation));
        let (mut levels, mut workers) = (Vec::new(), Vec::new());
        for (text, skill) in named.iter().map(AsRef::as_ref).zip(skills) {
            // A column called "crew" may hold words such as "senior". A number there is a badge.
            let word = || level(text).filter(|_| !text.contains(char::is_numeric));
            if let Some(known) = self.lookup.resolve(text)? {
                workers.push(self.ids[known].clone());
                if stated.is_empty() {
                    levels.push(level_on(day, &self.station.workers[known], skill, report));
                }
            } else if let Some(level) = word() {
                levels.push(level);
            } else {
                workers.push(label(plain(text), "a worker's id")?);
                let warning = match stated.is_empty() {
                    true => {
                        "workers whom the station does not have are kept, but with no \
                             crew_levels their crews' levels are not known"
                    }
                    false => {
                        "workers whom the station does not have are kept, at the stated levels"
                    }
                };
                report.list(warning, text);
            }
        }
        if !stated.is_empty() {
            levels = stated;
        } else if levels.len() < named.len() {
            levels.clear();
        }
        let seats = if levels.is_empty() { named.len() } else { levels.len() };
        if !workers.is_empty() && workers.len() != seats {
            let warning = "workers are left out where they are not one for each level, for";
            report.list(warning, &operation.id);
            workers.clear();
        }
        Ok(Crew { levels, workers, percents: Vec::new() })
    }
}

/// The level in a seat's skill, or the best one where there are no seats.
fn level_on(
    day: Option<NaiveDate>,
    worker: &WorkerDocument,
    skill: Option<&str>,
    report: &mut Report,
) -> u8 {
    let in_skill = |skill: &str| {
        let earlier = worker.earlier_levels.iter().filter(|it| it.skill == skill);
        let dated = earlier.filter_map(|it| Some((it.until.parse::<NaiveDate>().ok()?, it.level)));
        let then = dated.filter(|(until, _)| day.is_some_and(|day| day < *until)).min();
        then.map(|it| it.1).or(worker.skills.get(skill).copied())
    };
    let once_had = || worker.earlier_levels.iter().map(|it| &it.skill);
    let level = match skill {
        Some(skill) => in_skill(skill),
        None => worker.skills.keys().chain(once_had()).filter_map(|it| in_skill(it)).max(),
    };
    if day.is_none() && once_had().any(|had| skill.is_none_or(|skill| skill == had)) {
        report.list("records with no `at` take today's level, not an earlier one, of", &worker.id);
    }
    let level = level.map_or(0, |level| level.clamp(0, 9) as u8);
    if level == 0 {
        let warning = "workers who lack their seat's skill count as level 0 (list a crew in the \
                       order of its seats)";
        report.list(warning, format_args!("{} as {}", worker.id, skill.unwrap_or_default()));
    }
    level
}
