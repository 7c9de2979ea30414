//! Who has done which part of work that can change hands. What is not reported went as planned.

use super::as_reported::with_crew;
use super::directory::{elapsed, members};
use super::reader::{Reader, Report, Told};
use crate::document::ReportedStint;
use crate::station::{FAR, Station, Time, Turn};

pub(super) fn turn(station: &Station, index: usize, crew: &[usize], from: Time, to: Time) -> Turn {
    Turn {
        from,
        to,
        crew: crew.to_vec(),
        work: with_crew(station, index, crew).working_time(from, to),
    }
}

pub(super) fn written(station: &Station, turns: &[Turn]) -> Vec<ReportedStint> {
    let stint = |turn: &Turn| ReportedStint {
        from: elapsed(turn.from),
        to: Some(elapsed(turn.to)),
        crew: members(station, &turn.crew),
        ..ReportedStint::default()
    };
    turns.iter().map(stint).collect()
}

fn append(turns: &mut Vec<Turn>, crew: &[usize], from: Time, to: Time) {
    match turns.last_mut() {
        _ if to <= from => {}
        Some(last) if last.crew == crew => last.to = to,
        _ => turns.push(Turn { from, to, crew: crew.to_vec(), work: 0 }),
    }
}

impl Reader<'_> {
    /// The stints of a report. One without an end lasts until the next, and the last for ever.
    pub fn stints(&mut self, index: usize, stints: &[ReportedStint], pointer: &str) -> Vec<Turn> {
        let mut turns: Vec<Turn> = Vec::new();
        for (at, stint) in stints.iter().enumerate() {
            let pointer = format!("{pointer}/stints/{at}");
            let from = self.time(Some(&stint.from), &format!("{pointer}/from"));
            let to = self.time(stint.to.as_ref(), &format!("{pointer}/to")).unwrap_or(FAR);
            let crew = self.crew(index, &stint.crew, &format!("{pointer}/crew"));
            let Some(from) = from else { continue };
            if let Some(last) = turns.last_mut().filter(|last| last.to == FAR) {
                last.to = from.max(last.from);
            }
            if to < from || turns.last().is_some_and(|last| from < last.to) {
                let detail = "a stint may not end before it begins, nor begin before the one before it has ended";
                self.faults.add("reversed_interval", pointer, detail);
            }
            turns.push(Turn { from, to, crew, work: 0 });
        }
        turns
    }

    /// Brings the stints of begun work up to its end, or up to now.
    pub fn follow_turns(&mut self, now: Time) {
        let mut reports = std::mem::take(&mut self.reports);
        for (&index, report) in &mut reports {
            if self.station.operations[index].is_relay || !report.turns.is_empty() {
                let mut turns = self.turns_until(index, report, report.end.unwrap_or(now));
                turns.first_mut().into_iter().for_each(|first| first.from = report.start);
                turns
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.to = report.end.unwrap_or(last.to));
                report.turns = turns
                    .iter()
                    .map(|own| turn(self.station, index, &own.crew, own.from, own.to))
                    .collect();
                report.crew =
                    turns.pop().map_or(std::mem::take(&mut report.crew), |last| last.crew);
            }
        }
        self.reports = reports;
    }

    fn turns_until(&self, index: usize, report: &Report, until: Time) -> Vec<Turn> {
        let mut known = Vec::new();
        for own in &report.turns {
            append(&mut known, &own.crew, own.from.max(report.start), own.to.min(until));
        }
        let stands_still = report.is_paused && report.earlier.is_some_and(|own| own.was_paused);
        if report.told == Told::Stints
            || (!known.is_empty() && (stands_still || (report.end.is_some() && !report.is_news)))
        {
            return known;
        }
        let planned = self.as_planned(index, report, known.clone(), until);
        let is_crew = |turn: Option<&Turn>| turn.is_some_and(|own| own.crew == report.crew);
        // A client may send back the plan's `crew`, which is that of the first stint.
        let is_off_duty =
            || with_crew(self.station, index, &report.crew).working_time(until - 1, until) == 0;
        if report.told == Told::Nothing
            || is_crew(planned.last())
            || (is_crew(planned.first()) && is_off_duty())
        {
            return planned;
        }
        let from = known.last().map_or(report.start, |last| last.to);
        self.pass_on(index, &report.crew, &mut known, (from, until));
        if known.iter().all(|own| own.crew != report.crew) {
            append(&mut known, &report.crew, from, until);
            known.retain(|own| own.from < from || own.crew == report.crew);
        }
        known
    }

    /// The plan's stints if the work started on time, and from then on its relay.
    fn as_planned(
        &self,
        index: usize,
        report: &Report,
        mut turns: Vec<Turn>,
        until: Time,
    ) -> Vec<Turn> {
        let (entry, mut from) = (
            self.previous.entries[index].as_ref(),
            turns.last().map_or(report.start, |last| last.to),
        );
        if let Some(entry) =
            entry.filter(|entry| entry.start == report.start && entry.whole_crew().is_some())
        {
            let resume = entry.resume.unwrap_or(from);
            entry.turns.iter().for_each(|own| {
                append(&mut turns, &own.crew, own.from.max(from).max(resume), own.to.min(until))
            });
            from = from.max(entry.end);
        }
        let first = entry
            .and_then(|entry| entry.whole_crew())
            .filter(|_| report.told == Told::Crew)
            .unwrap_or(&report.crew);
        let crew = turns.last().map_or(first, |last| &last.crew).to_vec();
        self.pass_on(index, &crew, &mut turns, (from, until));
        turns
    }

    /// A crew, and after it the crews of the plan's relay that are on other shifts. Nobody is taken to
    /// have stood in for a colleague unless that was planned or is reported.
    pub fn relay_from(&self, index: usize, crew: &[usize]) -> Option<Vec<usize>> {
        let (station, operation) = (self.station, &self.station.operations[index]);
        let shifts = |leg: &[usize]| {
            Vec::from_iter(leg.iter().map(|&worker| station.workers[worker].shifts))
        };
        let mut relay =
            (operation.is_relay && station.is_valid_crew(index, crew)).then(|| crew.to_vec())?;
        let planned =
            self.previous.entries[index].iter().flat_map(|entry| operation.legs(&entry.relay));
        for leg in planned.filter(|leg| station.is_valid_crew(index, leg)) {
            if operation.legs(&relay).all(|other| shifts(other) != shifts(leg)) {
                relay.extend_from_slice(leg);
            }
        }
        Some(relay)
    }

    fn pass_on(
        &self,
        index: usize,
        crew: &[usize],
        turns: &mut Vec<Turn>,
        (from, until): (Time, Time),
    ) {
        let Some(relay) = self.relay_from(index, crew) else {
            return append(turns, crew, from, until);
        };
        let (operation, assignment) =
            (&self.station.operations[index], self.station.assign(index, &relay));
        for piece in assignment
            .pieces(from, until.saturating_sub(from), &[])
            .take_while(|own| own.from < until)
        {
            append(turns, operation.leg(&relay, piece.leg), piece.from, piece.to.min(until));
        }
    }
}
