//! Right shift against a plain reference that walks the clock one unit at a time.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::generated::{Features, PLAIN, document};
use super::{cases, station};
use crate::check::broken_rules;
use crate::random::Random;
use crate::schedule::{Jagged, Named, Precedence, Schedule};
use crate::simulate::{Execution, ForwardPass, RightShift};
use crate::station::{Station, Time};

/// For finish-to-start links with lags of 0 or more.
fn reference(station: &Station, plan: &Schedule, rework: &[Time]) -> Vec<(Time, Time)> {
    let operations = &station.operations;
    let closed: Vec<Vec<_>> =
        station.calendars.iter().map(|calendar| calendar.closed(5000).collect()).collect();
    let within = |spans: &[(Time, Time)], time: Time| {
        spans.iter().any(|span| span.0 <= time && time < span.1)
    };
    let mut done: Vec<Option<(Time, Time)>> = vec![None; operations.len()];
    loop {
        let ready = (0..operations.len()).filter(|&index| {
            done[index].is_none()
                && operations[index].links.iter().all(|link| done[link.other].is_some())
        });
        let Some(index) = ready.min_by_key(|&index| (plan.start[index], index)) else {
            return done.into_iter().flatten().collect();
        };
        let (operation, crew) = (&operations[index], &plan.crews[index]);
        let is_open_for = |crew: &[usize], time: Time| {
            !within(&closed[0], time)
                && crew
                    .iter()
                    .all(|&worker| !within(&closed[station.workers[worker].calendar], time))
        };
        let is_open = |time: Time| is_open_for(crew, time);
        let spare = |at: usize, time: Time| {
            let outages = station.resources[at].outages.iter();
            let out = outages.filter(|outage| within(&[(outage.from, outage.to)], time));
            station.resources[at].capacity - out.map(|outage| outage.units).sum::<i32>()
        };
        let is_away = |time: Time| {
            crew.iter().any(|&worker| within(&station.workers[worker].absences, time))
                || operation.demands.iter().any(|&(at, wanted)| wanted > spare(at, time))
        };
        let after = |from: Time, work: Time, counts: &dyn Fn(Time) -> bool| {
            (from..5000)
                .filter(|time| counts(*time))
                .take(work as usize)
                .last()
                .map_or(from, |last| last + 1)
        };
        let taken =
            || done.iter().enumerate().filter_map(|(other, times)| Some((other, (*times)?)));
        let units = |other: usize, resource: usize| {
            operations[other]
                .demands
                .iter()
                .find(|demand| demand.0 == resource)
                .map_or(0, |demand| demand.1)
        };
        let mut earliest = plan.start[index];
        for link in &operation.links {
            earliest = earliest.max(after(done[link.other].unwrap().1, link.lag, &|time| {
                link.calendar.is_none() || !within(&closed[0], time)
            }));
        }
        for (other, (start, end)) in taken() {
            if plan.crews[other].iter().any(|worker| crew.contains(worker)) {
                earliest = earliest.max(end);
            }
            if operation.demands.iter().any(|demand| units(other, demand.0) > 0) {
                earliest = earliest.max(start);
            }
        }
        let has_units = |time: Time| {
            operation.demands.iter().all(|&(at, wanted)| {
                let holders =
                    || taken().filter(|(_, times)| times.1 > time).map(|(other, _)| other);
                let at_work = holders().filter(|&other| is_open_for(&plan.crews[other], time));
                let held: i32 = holders().map(|other| units(other, at)).sum();
                let used: i32 = at_work.map(|other| units(other, at)).sum();
                held + wanted <= station.resources[at].capacity
                    && (!is_open(time) || used + wanted <= spare(at, time))
            })
        };
        let fits = |start: &Time| {
            let mut window = *start..after(*start, plan.length[index], &is_open);
            is_open(*start)
                && window.all(|time| {
                    has_units(time)
                        && if is_open(time) { !is_away(time) } else { !operation.uninterrupted }
                })
        };
        let start =
            if operation.is_milestone() { earliest } else { (earliest..5000).find(fits).unwrap() };
        done[index] = Some((
            start,
            after(start, operation.duration + rework[index], &|time| {
                is_open(time) && !is_away(time)
            }),
        ));
    }
}

/// Either the decoder's plan of a random list, or the forward pass's with random floors.
fn random_plan(station: &Station, random: &mut Random) -> Schedule {
    let (named, count) = (Named::new(station), station.operations.len());
    let crews = Jagged::new((0..count).map(|index| station.random_crew(index, random)));
    let planned = |(index, length): (usize, Time)| {
        station.plannable(index, &crews[index], length + length.min(random.below(3) as Time))
    };
    let lengths: Vec<Time> =
        station.standard_lengths().into_iter().enumerate().map(planned).collect();
    let floors: Vec<Time> = (0..count).map(|_| random.below(8) as Time).collect();
    let loose = Precedence::of(station, |link| !link.lets_overtake());
    let list = loose.forward().list_by(count, |_| random.bits());
    let passed = ForwardPass::new(station).schedule(&list, &crews, &lengths, &floors);
    let plan = passed.filter(|_| random.chance(0.5));
    let plan = plan.unwrap_or_else(|| {
        super::placed(&named, &named.network().list_by(count, |_| random.bits()), crews, lengths)
    });
    assert_eq!(broken_rules(station, &plan), [""; 0]);
    plan
}

fn shifted(station: &Station, plan: &Schedule, rework: &[Time]) -> Vec<(Time, Time)> {
    let mut run = Execution::default();
    let lengths: Vec<Time> =
        (0..rework.len()).map(|index| station.length(index, rework[index])).collect();
    RightShift::new(station, plan).run(&plan.start, &lengths, &mut run, &mut ());
    run.start.into_iter().zip(run.end).collect()
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn it_agrees_with_the_reference(seed: u64) {
        let features = Features { operations: 12, crews: true, delays: seed & 1 == 0, calendars: seed & 2 == 0, ..PLAIN };
        let (station, random) = (station(document(seed, features)), &mut Random::new(&[seed]));
        let plan = random_plan(&station, random);
        let rework: Vec<Time> = station.operations.iter().map(|operation| (random.below(2) * random.below(9)) as Time * operation.duration.min(1)).collect();
        prop_assert_eq!(shifted(&station, &plan, &rework), reference(&station, &plan, &rework));
    }

    #[test]
    fn an_undisturbed_plan_replays_exactly_with_any_link(seed: u64) {
        let features = Features { operations: 20, crews: true, delays: true, calendars: seed & 1 == 0, any_link: true, shifts: seed & 2 == 0, ..PLAIN };
        let station = station(document(seed, features));
        let plan = random_plan(&station, &mut Random::new(&[seed]));
        let planned: Vec<_> = plan.start.iter().copied().zip(plan.end.iter().copied()).collect();
        let rework: Vec<Time> = plan.length.iter().zip(station.standard_lengths()).map(|(planned, standard)| planned - standard).collect();
        prop_assert_eq!(shifted(&station, &plan, &rework), planned);
    }
}

/// X, then A, with B linked to A. X is reworked for 20 and A for 7.
fn with_link(link: Value, b_start: Time, shared_worker: bool) -> Vec<(Time, Time)> {
    let crew = if shared_worker { json!([{"skill": "a"}]) } else { json!([]) };
    let station = station(json!({
        "workers": [{"id": "W", "skills": {"a": 1}}],
        "operations": [
            {"id": "X", "duration": 10},
            {"id": "A", "duration": 10, "predecessors": ["X"], "crew": crew},
            {"id": "B", "duration": 4, "predecessors": [link], "crew": crew},
        ],
    }));
    let crew = if shared_worker { vec![0] } else { vec![] };
    let (times, crews) = (
        (vec![0, 10, b_start], vec![10, 20, b_start + 4]),
        Jagged::new([vec![], crew.clone(), crew]),
    );
    let plan = Schedule::new(&station, times, vec![10, 10, 4], crews);
    shifted(&station, &plan, &[20, 7, 0])
}

#[test]
fn a_link_on_the_end_holds_the_end_and_not_the_start() {
    assert_eq!(with_link(json!({"id": "A", "type": "FF"}), 16, false)[1..], [(30, 47), (16, 47)]);
    assert_eq!(with_link(json!({"id": "A", "type": "SF", "lag": 1}), 7, false)[2], (7, 31));
}

#[test]
fn a_negative_lag_counts_from_the_actual_start_plus_the_planned_length() {
    assert_eq!(with_link(json!({"id": "A", "lag": -3}), 17, false)[2], (37, 41));
    assert_eq!(with_link(json!({"id": "A", "type": "SS", "lag": -5}), 5, false)[2], (25, 29));
}

#[test]
fn a_worker_keeps_the_planned_order_when_a_negative_lag_puts_the_successor_first() {
    assert_eq!(
        with_link(json!({"id": "A", "type": "SS", "lag": -5}), 5, true)[1..],
        [(30, 47), (5, 9)]
    );
}
