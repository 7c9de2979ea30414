//! Writes the operations of a plan document.

use indexmap::{IndexMap, IndexSet};

use super::waits::Waits;
use crate::document::{self, Interval, PlannedOperation, Seat, Status};
use crate::quality::Forecast;
use crate::schedule::lists::find_places;
use crate::schedule::{Room, Schedule};
use crate::search::Pricer;
use crate::simulate::{Execution, RightShift};
use crate::station::{FAR, Operation, Stage, Station, Time, merged, without};

/// A plan lists the pauses of its operations only up to this many in all.
const MOST_PAUSES: usize = 200_000;

/// `work` is as in a draft.
pub(crate) fn planned_operations(
    station: &Station,
    forecast: &Forecast,
    shift: &RightShift,
    work: &[Time],
) -> Vec<PlannedOperation> {
    let schedule = shift.schedule();
    let mut pricer = Pricer::new(station, forecast);
    for &index in &station.order {
        pricer.price(index, &schedule.crews[index], &schedule.work_by_leg(station, index));
    }
    let (room, waits) = (Room::new(station, schedule), Waits::new(station, schedule));
    let (mut run, mut causes) = (Execution::default(), Vec::new());
    debug_assert!(shift.replays(), "an undisturbed plan must replay exactly");
    // Buffers would break every chain, so the longest is sought with them squeezed out.
    let floors: Vec<Time> = station.operations.iter().map(Operation::earliest_start).collect();
    shift.run(&floors, &schedule.length, &mut run, &mut causes);
    let critical = run.critical(station, &causes);
    let ends = Vec::from_iter(station.units.iter().map(|own| own.end(&schedule.end)));
    let mut places = vec![0; schedule.order.len()];
    find_places(&schedule.order, &mut places);
    let planned = station.operations.iter().enumerate().map(|(index, operation)| {
        let (start, end) = (operation.actual_start(schedule.start[index]), schedule.end[index]);
        let most = work.get(index).filter(|_| !operation.has_begun());
        let ahead = most.map_or(operation.duration, |most| schedule.length[index].min(*most));
        let rework = operation.overrun() + schedule.length[index] - ahead;
        let work = if operation.has_begun() { operation.standard() } else { ahead };
        let resume = operation.is_paused().then_some(schedule.start[index]);
        let characteristics = operation
            .inspection
            .iter()
            .flat_map(|inspection| &inspection.characteristics)
            .enumerate();
        let value = |at: usize| {
            operation
                .news
                .measured
                .get(at)
                .copied()
                .flatten()
                .or(pricer.values[index].get(at).copied())
        };
        let predicted: IndexMap<String, f64> = characteristics
            .filter_map(|(at, limits)| Some((limits.name.clone(), value(at)?)))
            .collect();
        let (stints, seats) = (stints(station, schedule, index), |crew| {
            station.seats_of(index, crew).collect::<Vec<Seat>>()
        });
        let mut relay: Vec<&[usize]> =
            Vec::from_iter(IndexSet::<&[usize]>::from_iter(operation.legs(&schedule.crews[index])));
        relay.retain(|_| operation.is_relay);
        let stint = |&(crew, from, to): &(&[usize], Time, Time)| document::Stint {
            from: from.into(),
            to: to.into(),
            from_at: station.clock.stamp(from),
            to_at: station.clock.stamp(to),
            crew: station.seats_of(index, crew).collect(),
        };
        let pauses = pauses(station, schedule, index)
            .into_iter()
            .take(MOST_PAUSES / station.operations.len());
        PlannedOperation {
            id: operation.id.clone(),
            serial: station.unit_of(index).serial.clone(),
            operation: station.is_line().then(|| station.own_id(index).to_owned()),
            name: operation.name.clone(),
            start: start.into(),
            end: end.into(),
            start_at: station.clock.stamp(start),
            end_at: station.clock.stamp(end),
            work: (work != operation.stated).then_some(work.into()),
            rework: rework.into(),
            rework_start: (rework > 0)
                .then(|| rework_start(station, schedule, index, ahead).into()),
            crew: seats(stints[0].0),
            stints: if stints.len() > 1 { stints.iter().map(stint).collect() } else { Vec::new() },
            relay: if relay.len() > 1 {
                relay.into_iter().map(seats).collect()
            } else {
                Vec::new()
            },
            sequence: places.get(index).copied(),
            pauses: pauses
                .map(|(from, to)| Interval { from: from.into(), to: to.into() })
                .collect(),
            due: operation.due.map(i64::from),
            due_at: operation.due.and_then(|due| station.clock.stamp(due)),
            predicted,
            buffer: if !operation.has_begun() && !operation.is_milestone() {
                room.after(schedule, index, FAR, ends[operation.unit]).into()
            } else {
                0
            },
            critical: critical[index],
            waits: waits.of(index),
            status: operation.stage().map(|stage| {
                if *stage == Stage::Finished { Status::Finished } else { Status::Running }
            }),
            resume: resume.map(i64::from),
            resume_at: resume.and_then(|time| station.clock.stamp(time)),
        }
    });
    planned.collect()
}

/// When an operation has had its planned work, of which this much lies ahead. What it takes beyond
/// that is shown as rework.
fn rework_start(station: &Station, schedule: &Schedule, index: usize, ahead: Time) -> Time {
    let operation = &station.operations[index];
    let passed = operation.news.begun.as_ref().and_then(|begun| begun.overrun_from);
    passed.unwrap_or_else(|| {
        let mut left = ahead - operation.overrun();
        let stretches = schedule.stretches(station, index).into_iter();
        stretches.fold(schedule.start[index], |reached, (_, from, to)| {
            let done = left.min(to - from);
            left -= done;
            if done > 0 { from + done } else { reached }
        })
    })
}

/// Each crew that has had an operation or will have it, and from when to when. Never empty.
fn stints<'a>(
    station: &'a Station,
    schedule: &'a Schedule,
    index: usize,
) -> Vec<(&'a [usize], Time, Time)> {
    let past =
        station.operations[index].turns().iter().map(|turn| (&turn.crew[..], turn.from, turn.to));
    let mut stints: Vec<(&[usize], Time, Time)> = past.collect();
    let operation = &station.operations[index];
    let has_past = !stints.is_empty();
    // Work that was reported as it started has no past, but its crew may not be at work yet.
    if operation.is_running()
        && !has_past
        && schedule.stints[index]
            .first()
            .is_some_and(|first| first.leg > 0 || first.from > schedule.start[index])
    {
        stints.push((
            operation.leg(&schedule.crews[index], 0),
            schedule.start[index],
            schedule.start[index],
        ));
    }
    for (crew, from, to) in
        schedule.crew_spans(station, index).filter(|_| !has_past || schedule.length[index] > 0)
    {
        let goes_on = |since: Time| station.assign(index, crew).working_time(since, from) == 0;
        match stints.last_mut() {
            Some(last) if last.0 == crew && goes_on(last.2) => last.2 = to,
            _ => stints.push((crew, from, to)),
        }
    }
    stints
}

/// The times between an operation's start and its end in which no work is done on it.
fn pauses(station: &Station, schedule: &Schedule, index: usize) -> Vec<(Time, Time)> {
    let operation = &station.operations[index];
    let past = operation.news.begun.iter().flat_map(|begun| &begun.stretches).copied();
    let ahead = schedule.stretches(station, index).into_iter().map(|own| (own.1, own.2));
    without(
        &[(operation.actual_start(schedule.start[index]), schedule.end[index])],
        &merged(past.chain(ahead).collect()),
    )
}
