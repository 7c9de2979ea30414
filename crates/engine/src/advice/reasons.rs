//! One sentence on why a change helps, from the plans with it and without.

use super::idea::{Idea, Subject};
use super::survey::called;
use super::trial::Found;
use crate::document::WaitKind;
use crate::station::{Station, Time};

/// A station's work that is left, and a plan for it.
type Planned<'a> = (&'a Station, &'a Found);

pub(super) fn why(idea: &Idea, stated: &Station, before: Planned, after: Planned) -> String {
    let station = after.0;
    let cause = match &idea.subject {
        &Subject::Training { worker, skill } => {
            let (own, name) = (&stated.document.workers[worker], &station.skills[skill]);
            let [old, new] = [before, after].map(|plan| seats(plan, worker, skill));
            let (who, work) = (called(&own.id, &own.name), operations(new));
            match old == new {
                true => format!("{who} has {work} as {name}"),
                false => format!("{who} then has {work} as {name} instead of {old}"),
            }
        }
        &Subject::Hire { worker, skill } => {
            let work = operations(seats(after, worker, skill));
            format!("The new {} takes on {work}", station.skills[skill])
        }
        Subject::Resource { id } => {
            let [old, new] = [before, after].map(|plan| waiting_for(plan, id));
            format!("It holds up {} now and {new} then", operations(old))
        }
        Subject::Overtime { spans } => {
            format!("The plan fills {} of it with work", length(station, worked_in(after, spans)))
        }
        Subject::Part { operation } => {
            let [old, new] = [before, after].map(|plan| 100.0 * failing(plan, operation));
            format!("{operation} then fails inspection in {new:.0}% of builds instead of {old:.0}%")
        }
        Subject::WhatIf => "The station is planned again with it".to_owned(),
    };
    let effect = after.1.verdict.effect_against(&before.1.verdict);
    let moved = |by: f64, subject: &str, [less, more]: [&str; 2]| {
        let word = if by < 0.0 { less } else { more };
        (minutes(station, by) > 0).then(|| format!("{subject} {} {word}", length(station, by)))
    };
    let end = if station.has_several_units() { "the mean aircraft ends" } else { "it all ends" };
    let end = moved(effect.mean, end, ["sooner", "later"]);
    let end = end.unwrap_or_else(|| "the end stays where it is".into());
    // Where a change leaves quality alone, rework only follows the crews that the search happened on.
    let is_of_quality = match idea.subject {
        Subject::Training { worker, skill } => stated.workers[worker].levels[skill] > 0,
        Subject::Part { .. } | Subject::WhatIf => true,
        _ => false,
    };
    let rework = moved(effect.mean_rework, "there is", ["less rework", "more rework"]);
    match rework.filter(|_| is_of_quality) {
        Some(rework) => format!("{cause}; {rework}, and {end}."),
        None => format!("{cause}, and {end}."),
    }
}

fn minutes(station: &Station, time: f64) -> i64 {
    (time.abs() * station.clock.unit.minutes() as f64).round() as i64
}

/// Such as "2 h 5 min", with no sign.
pub(super) fn length(station: &Station, time: f64) -> String {
    let all = minutes(station, time);
    match (all / 60, all % 60) {
        (0, minutes) => format!("{minutes} min"),
        (hours, 0) => format!("{hours} h"),
        (hours, minutes) => format!("{hours} h {minutes} min"),
    }
}

fn operations(count: usize) -> String {
    format!("{count} operation{}", if count == 1 { "" } else { "s" })
}

/// The operations to come in which a worker has a seat of a skill.
fn seats((station, found): Planned, worker: usize, skill: usize) -> usize {
    let open = station.operations.iter().enumerate().filter(|own| !own.1.has_begun());
    let theirs = open.filter(|(index, operation)| {
        found.schedule.crew_spans(station, *index).any(|(crew, ..)| {
            crew.iter().zip(operation.seats()).any(|own| (*own.0, own.1.skill) == (worker, skill))
        })
    });
    theirs.count()
}

fn waiting_for((_, found): Planned, resource: &str) -> usize {
    let waiting = found.plan.operations.iter().filter(|operation| {
        let own = operation.serial.as_ref().map(|serial| format!("{serial}/{resource}"));
        let is_it = |id: &String| id == resource || Some(id) == own.as_ref();
        let mut waits = operation.waits.iter().filter(|own| own.kind == WaitKind::Resource);
        waits.any(|wait| wait.id.as_ref().is_some_and(is_it))
    });
    waiting.count()
}

fn worked_in((station, found): Planned, spans: &[(usize, Time, Time)]) -> f64 {
    let stretches =
        (0..station.operations.len()).flat_map(|index| found.schedule.stretches(station, index));
    let overlaps = stretches.flat_map(|(crew, from, to)| {
        let theirs = spans.iter().filter(|span| crew.contains(&span.0));
        theirs.map(move |span| f64::from((to.min(span.2) - from.max(span.1)).max(0)))
    });
    overlaps.sum()
}

/// An operation's chance of failing, over the aircraft on which it is still to be inspected.
fn failing((station, found): Planned, id: &str) -> f64 {
    let is_it =
        |at: &usize| station.own_id(*at) == id && station.operations[*at].awaits_inspection();
    let copies = Vec::from_iter((0..station.operations.len()).filter(is_it));
    copies.iter().map(|&at| found.verdict.failures[at]).sum::<f64>() / copies.len().max(1) as f64
}
