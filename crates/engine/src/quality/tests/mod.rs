//! Tests on small synthetic plants whose physics is known.

mod awkward;
mod learning;
mod process;
mod records;
mod storage;
mod times;
mod turns;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::{Value, json};

use super::*;
use crate::document::{Observation, SeatLevel};
use crate::{Station, Unobserved};

/// Operations `A0`, `A1` and so on, each with one fitter, a `part`, and `gap` and `step` within ±1.
fn document(operations: usize) -> Value {
    let operation = |at: usize| {
        let limits = |name| json!({"name": name, "lower": -1, "upper": 1});
        json!({
            "id": format!("A{at}"), "duration": 60, "crew": [{"skill": "fitter"}],
            "quality": {
                "characteristics": [limits("gap"), limits("step")],
                "parts": [{"name": "part", "sd": 1}],
                "rework": {"fixed": 20, "per_excess": 30},
            },
        })
    };
    let worker = |level| json!({"id": format!("W{level}"), "skills": {"fitter": level}});
    let operations: Vec<Value> = (0..operations).map(operation).collect();
    json!({"name": "test", "workers": [worker(1), worker(2), worker(3)], "operations": operations})
}

fn station(document: Value) -> Station {
    Station::from_json(document).unwrap().1
}

fn gauss(rng: &mut Rng) -> f64 {
    rng.sample(StandardNormal)
}

fn record(serial: usize, operation: usize, level: u8, values: &[(&str, f64)]) -> Observation {
    Observation {
        serial: format!("S{serial:05}").into(),
        operation: format!("A{operation}").into(),
        crew: vec![SeatLevel { skill: "fitter".into(), level, percent: None }],
        values: values.iter().map(|&(name, value)| (name.into(), value)).collect(),
        ..Observation::default()
    }
}

/// A history in which `physics` turns the operation, level and part into `gap` and `step`.
fn history(
    operations: usize,
    serials: usize,
    physics: impl Fn(usize, u8, f64, &mut Rng) -> [f64; 2],
) -> Vec<Observation> {
    let mut rng = Rng::seed_from_u64(serials as u64);
    let row = |at: usize| {
        let (level, part) = (rng.random_range(1..=3), gauss(&mut rng));
        let [gap, step] = physics(at % operations, level, part, &mut rng);
        let values = [("part", part), ("gap", gap), ("step", step)];
        record(at / operations, at % operations, level, &values)
    };
    (0..operations * serials).map(row).collect()
}

/// Juniors leave a wider gap.
fn plain(_: usize, level: u8, part: f64, rng: &mut Rng) -> [f64; 2] {
    let gap = 0.2 + 0.3 * f64::from(3 - level) + 0.1 * part + 0.1 * gauss(rng);
    [gap, -0.2 * part + 0.1 * gauss(rng)]
}

fn trained(station: &Station, history: &[Observation]) -> Model {
    train(station, history, &TrainOptions::default(), &Unobserved).unwrap()
}

fn ask(model: &Model, station: &Station, operation: &str, row: Value) -> Predictions {
    let request = json!({"operation": operation, "rows": [row]});
    model.predict(station, &serde_json::from_value(request).unwrap()).unwrap()
}

fn predicted(model: &Model, station: &Station, level: u8, part: f64) -> Prediction {
    let row = json!({"crew_levels": [level], "parts": {"part": part}});
    ask(model, station, "A0", row).predictions.remove(0)
}

fn mentions(warnings: &[String], words: &[&str]) -> bool {
    warnings.iter().any(|warning| words.iter().all(|word| warning.contains(word)))
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, slack: f64) {
    assert!((found - wanted).abs() <= slack, "{found} is not within {slack} of {wanted}");
}
