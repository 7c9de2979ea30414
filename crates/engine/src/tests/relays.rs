//! Right shift of work that changes hands, against a reference that walks the clock.

use proptest::prelude::*;
use serde_json::json;

use super::generated::{Features, PLAIN, document};
use super::{cases, station};
use crate::random::Random;
use crate::schedule::{Jagged, Precedence, Schedule};
use crate::simulate::{Execution, ForwardPass, RightShift};
use crate::station::{Station, Time};

const UNTIL: Time = 20_000;

/// For work that pauses or changes hands, with no resources, and finish-to-start links with no lag.
fn reference(
    station: &Station,
    plan: &Schedule,
    list: &[u32],
    lengths: &[Time],
) -> Vec<(Time, Time)> {
    let closed: Vec<Vec<_>> =
        station.calendars.iter().map(|own| own.closed(UNTIL).collect()).collect();
    let within = |spans: &[(Time, Time)], time: Time| {
        spans.iter().take_while(|span| span.0 <= time).any(|span| time < span.1)
    };
    let (mut times, mut free) = (vec![(0, 0); list.len()], vec![0; station.workers.len()]);
    for index in list.iter().map(|&own| own as usize) {
        let operation = &station.operations[index];
        let mut legs: Vec<&[usize]> = operation.legs(&plan.crews[index]).collect();
        legs.extend(legs.is_empty().then_some(&[][..]));
        let ends = operation.links.iter().map(|link| times[link.other].1);
        let mut time = ends.fold(plan.start[index], Time::max);
        let (mut left, mut last, mut start) = (lengths[index], legs[0], None);
        while left > 0 {
            let is_on_duty = |leg: &&[usize]| {
                let is_there = |&worker: &usize| {
                    let worker = &station.workers[worker];
                    !within(&closed[worker.calendar], time) && !within(&worker.absences, time)
                };
                leg.iter().all(is_there)
                    && operation.calendar.is_none_or(|own| !within(&closed[own], time))
            };
            let leg = [last].into_iter().chain(legs.iter().copied()).find(is_on_duty);
            if let Some(leg) = leg.filter(|leg| leg.iter().all(|&worker| free[worker] <= time)) {
                leg.iter().for_each(|&worker| free[worker] = time + 1);
                (left, last, start) = (left - 1, leg, start.or(Some(time)));
            }
            time += 1;
        }
        times[index] = (start.unwrap_or(time), time);
    }
    times
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn late_and_overrunning_work_passes_on_as_the_reference_says(seed: u64) {
        let mut document = document(seed, Features { operations: 8, crews: true, delays: true, shifts: true, ..PLAIN });
        for operation in document["operations"].as_array_mut().unwrap() {
            operation["continuity"] = json!(if seed & 7 == 0 { "pause" } else { "hand_over" });
            operation["resources"] = json!({});
            operation["predecessors"].as_array_mut().unwrap().iter_mut().for_each(|link| link["lag"] = json!(0));
        }
        let (station, random) = (&station(document), &mut Random::new(&[seed]));
        let (count, standard) = (station.operations.len(), station.standard_lengths());
        let crews = Jagged::new((0..count).map(|index| station.random_crew(index, random)));
        let list = Precedence::of(station, |_| true).forward().list_by(count, |_| random.bits());
        let plan = ForwardPass::new(station).schedule(&list, &crews, &standard, &vec![0; count]).unwrap();
        // A crew that has its hours from overtime alone may never finish.
        prop_assume!(plan.makespan() < UNTIL / 10);
        let lengths: Vec<Time> = standard.iter().map(|own| own * random.within(1, 2) as Time).collect();
        let (shift, mut run) = (RightShift::new(station, &plan), Execution::default());
        shift.run(&plan.start, &lengths, &mut run, &mut ());
        prop_assume!(run.makespan < UNTIL);
        let times: Vec<_> = run.start.into_iter().zip(run.end).collect();
        prop_assert_eq!(times, reference(station, &plan, shift.list(), &lengths));
    }
}
