//! The engine through its public functions. Every plan made here has passed the checker.

mod advice;
mod bounds;
mod brute_force;
mod checker;
mod comparison;
mod decoders;
mod evaluation;
pub(crate) mod generated;
mod large;
mod line;
mod news;
mod planning;
mod relays;
mod replanning;
mod right_shift;
mod robust;
mod rolling;
mod shifts;
mod shop_floor;
mod times;
mod timestamps;
mod validation;
mod waits;
mod windows;

use serde_json::{Value, json};

use crate::document::{Observation, Plan, PlannedOperation, SeatLevel, from_json};
use crate::quality::{Model, TrainOptions, train};
use crate::random::Random;
use crate::schedule::{AnyShape, Jagged, Named, Patience, Schedule};
use crate::station::Time;
use crate::{Fault, Station, Unobserved};

const METHODS: [&str; 5] = ["robust", "two_level_tabu", "static", "static_random", "static_tabu"];

/// `document` with the fields of `more` laid over it.
fn merged(mut document: Value, more: Value) -> Value {
    document.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    document
}

pub(crate) fn station(document: Value) -> Station {
    Station::from_json(merged(json!({"name": "test"}), document))
        .unwrap_or_else(|faults| panic!("{faults}"))
        .1
}

fn faults(document: Value) -> Vec<Fault> {
    Station::from_json(merged(json!({"name": "test"}), document)).map(drop).unwrap_err().0
}

pub(crate) fn plan(station: &Station, model: Option<&Model>, options: Value) -> Plan {
    let options = from_json(merged(json!({"iterations": 20, "threads": 1}), options)).unwrap();
    crate::plan(station, model, &options, &Unobserved).unwrap_or_else(|error| panic!("{error}"))
}

/// A plan from each method, without a model.
fn every_plan(document: Value) -> [Plan; 5] {
    let station = station(document);
    METHODS.map(|method| plan(&station, None, json!({"method": method})))
}

fn slot<'a>(plan: &'a Plan, id: &str) -> &'a PlannedOperation {
    plan.operations.iter().find(|operation| operation.id == id).unwrap()
}

fn times(plan: &Plan, id: &str) -> (i64, i64) {
    (slot(plan, id).start, slot(plan, id).end)
}

fn crew<'a>(plan: &'a Plan, id: &str) -> Vec<&'a str> {
    slot(plan, id).crew.iter().map(|seat| seat.worker.as_str()).collect()
}

/// A gap within ±1, one part, and rework of `fixed`.
pub(crate) fn quality(fixed: i64) -> Value {
    json!({
        "characteristics": [{"name": "gap", "lower": -1, "upper": 1}],
        "parts": [{"name": "part", "sd": 0.1}],
        "rework": {"fixed": fixed},
    })
}

/// A model of the history that [`inspections`] gives.
fn learn(station: &Station, serials: usize, law: impl Fn(&str, f64, f64) -> f64) -> Model {
    trained(station, &inspections(station, serials, law))
}

pub(crate) fn trained(station: &Station, history: &[Observation]) -> Model {
    train(station, history, &TrainOptions::default(), &Unobserved).unwrap()
}

/// A crew of random levels, and its mean level.
fn any_crew(station: &Station, index: usize, random: &mut Random) -> (Vec<SeatLevel>, f64) {
    let seat = |need: crate::station::Need| SeatLevel {
        percent: None,
        skill: station.skills[need.skill].as_str().into(),
        level: random.within(1, 3) as u8,
    };
    let crew: Vec<SeatLevel> = station.operations[index].seats().map(seat).collect();
    let levels = crew.iter().map(|seat| f64::from(seat.level));
    let level = levels.sum::<f64>() / crew.len().max(1) as f64;
    (crew, level)
}

/// Work times that are `factor(operation, mean level)` of the standard, with a scatter of a tenth.
pub(crate) fn clocked(
    station: &Station,
    serials: usize,
    factor: impl Fn(usize, f64) -> f64,
) -> Vec<Observation> {
    let random = &mut Random::new(&[8]);
    let all =
        (0..serials).flat_map(|serial| (0..station.operations.len()).map(move |at| (serial, at)));
    let record = |(serial, index): (usize, usize)| {
        let (operation, (crew, level)) =
            (&station.operations[index], any_crew(station, index, random));
        let factor = factor(index, level.max(1.0)) * (0.1 * random.normal()).exp();
        Observation {
            serial: serial.to_string().into(),
            operation: operation.id.as_str().into(),
            crew,
            work_time: Some(factor * f64::from(operation.stated)),
            ..Observation::default()
        }
    };
    all.map(record).collect()
}

/// The history of a plant whose gap is `law(operation, mean level, upstream gap)` plus the part, with
/// normal noise of 0.1.
pub(crate) fn inspections(
    station: &Station,
    serials: usize,
    law: impl Fn(&str, f64, f64) -> f64,
) -> Vec<Observation> {
    let random = &mut Random::new(&[7]);
    let mut history = Vec::new();
    for serial in 0..serials {
        let mut gaps = vec![0.0; station.operations.len()];
        for &index in &station.order {
            let operation = &station.operations[index];
            let Some(inspection) = &operation.inspection else { continue };
            let (crew, level) = any_crew(station, index, random);
            let part = 0.2 * random.normal();
            let gap = law(
                &operation.id,
                level,
                inspection.upstream.first().map_or(0.0, |&source| gaps[source]),
            ) + part
                + 0.1 * random.normal();
            gaps[index] = gap.clamp(-1.0, 1.0);
            let values = vec![("part".into(), part), ("gap".into(), gap)];
            history.push(Observation {
                serial: serial.to_string().into(),
                operation: operation.id.as_str().into(),
                crew,
                values,
                ..Observation::default()
            });
        }
    }
    history
}

/// Seeded, so that a failure comes again. `PROPTEST_CASES` scales the count from 256.
pub(crate) fn cases(count: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases: count * proptest::test_runner::Config::default().cases / 256,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

/// Places each operation of a list that keeps the order of every link.
fn placed(named: &Named, list: &[u32], crews: Jagged<usize>, lengths: Vec<Time>) -> Schedule {
    let (mut decoder, mut masks) = (named.decoder(), vec![0; named.packing.stride]);
    decoder.follow(list, Patience::BRIEF, |decoder, at, ready| {
        decoder.place_named::<AnyShape>(at, ready, &crews[at], lengths[at], &mut masks);
        true
    });
    Schedule::new(named.station, (decoder.start, decoder.end), lengths, crews)
}
