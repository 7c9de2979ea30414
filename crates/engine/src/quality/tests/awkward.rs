//! Histories and requests that are short, odd, stale or wrong.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::{Error, Observer, Signal};

#[test]
fn too_little_history_is_named_and_planned_without_rework() {
    let station = station(document(2));
    let mut rows = history(2, 40, plain);
    rows.retain(|row| &*row.operation == "A0" || *row.serial < *"S00004");
    let model = trained(&station, &rows);
    assert!(mentions(&model.report().warnings, &["A1", "too little history", "4 of"]));
    let forecast = Forecast::new(&station, Some(&model));
    assert!(forecast.covers(0) && !forecast.covers(1));
    assert!(mentions(&forecast.warnings(), &["A1", "without rework"]));
    assert_eq!(trained(&station, &[]).report().accuracy, None);
}

#[test]
fn a_characteristic_that_is_seldom_measured_is_named_and_left_out() {
    let station = station(document(1));
    let mut rows = history(1, 40, plain);
    rows[3..].iter_mut().for_each(|row| row.values.retain(|value| &*value.0 != "step"));
    let model = trained(&station, &rows);
    assert_eq!(Vec::from_iter(predicted(&model, &station, 2, 0.0).values.keys()), ["gap"]);
    assert!(mentions(&Forecast::new(&station, Some(&model)).warnings(), &["A0", "step"]));
}

#[test]
fn a_changed_operation_loses_its_model_but_new_limits_or_order_do_not() {
    let model = trained(&station(document(2)), &history(2, 40, plain));
    for (place, value) in [
        ("/operations/1/quality/parts/0/name", json!("shim")),
        ("/operations/1/quality/characteristics/0/name", json!("flush")),
        ("/operations/1/crew", json!([])),
    ] {
        let mut changed = document(2);
        *changed.pointer_mut(place).unwrap() = value;
        let changed = station(changed);
        let forecast = Forecast::new(&changed, Some(&model));
        assert!(forecast.covers(0) && !forecast.covers(1), "{place}");
        assert!(mentions(&forecast.warnings(), &["A1", "no longer fits"]), "{place}");
    }
    let mut tighter = document(2);
    let limits = &mut tighter["operations"][0]["quality"]["characteristics"];
    limits[0]["upper"] = json!(0.5);
    limits.as_array_mut().unwrap().reverse();
    let before = predicted(&model, &station(document(2)), 1, 0.0);
    let after = predicted(&model, &station(tighter), 1, 0.0);
    assert_eq!(before.values["gap"], after.values["gap"]);
    assert!(before.rework == 0 && after.rework > 20);
}

#[test]
fn constant_targets_are_predicted_exactly() {
    let station = station(document(1));
    let model = trained(&station, &history(1, 40, |_, _, _, _| [0.1, 1.0]));
    let answer = predicted(&model, &station, 1, 2.0);
    assert_eq!((answer.values["gap"], answer.values["step"]), (0.1, 1.0));
    assert_eq!((answer.rework, answer.rework_probability), (0, 0.0));
    let gap = &model.report().operations[0].characteristics[0];
    assert_eq!((gap.rmse, gap.accuracy, gap.r2), (0.0, 1.0, None));
}

#[test]
fn the_units_of_targets_and_inputs_do_not_matter() {
    let station = station(document(1));
    for (unit, offset, part_unit) in [(0.04, 0.01, 1e6), (1e-9, 0.0, 1e-7), (1e7, 3e9, 1.0)] {
        let mut rows = history(1, 200, plain);
        for row in &mut rows {
            row.values[0].1 = (row.values[0].1 + 500.0) * part_unit;
            row.values[1].1 = offset + unit * row.values[1].1;
        }
        let model = trained(&station, &rows);
        let gap = predicted(&model, &station, 1, 501.0 * part_unit).values["gap"];
        assert_near((gap - offset) / unit, 0.9, 0.04);
    }
}

#[test]
fn one_mistyped_measurement_does_not_spoil_the_model() {
    let station = station(document(1));
    for (column, typed) in [(1, 800.0), (0, 5000.0)] {
        let mut rows = history(1, 200, plain);
        rows[17].values[column].1 = typed;
        let model = trained(&station, &rows);
        assert_near(predicted(&model, &station, 1, 1.0).values["gap"], 0.9, 0.05);
        assert!(predicted(&model, &station, 3, 0.0).rework_probability < 0.02);
        assert!(mentions(&model.report().warnings, &["A0", "S00017"]));
    }
}

#[test]
fn wild_histories_give_models_that_can_be_stored_and_predict_numbers() {
    let station = station(document(2));
    let pools: [&[f64]; 5] = [
        &[0.0, 1.0],
        &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1e-3],
        &[1e99, -1e99, 1.0, f64::MAX],
        &[1e-300, 0.0, 5e-324],
        &[0.3, 0.1 + 0.2],
    ];
    for seed in 0..25 {
        let mut rng = Rng::seed_from_u64(seed as u64);
        let mut rows = history(2, 10 + 2 * seed, plain);
        for row in &mut rows {
            for (value, pool) in row.values.iter_mut().zip([pools[seed / 5], pools[seed % 5]]) {
                value.1 = pool[rng.random_range(0..pool.len())];
            }
            row.crew = vec![row.crew[0].clone(); rng.random_range(0..3)];
        }
        let text = serde_json::to_string(&trained(&station, &rows)).unwrap();
        let model: Model = serde_json::from_str(&text).unwrap();
        for part in [0.0, -1e300] {
            let answer = predicted(&model, &station, 1, part);
            assert!(answer.values.values().all(|value| value.is_finite()), "seed {seed}");
        }
    }
}

#[test]
fn of_very_many_inputs_those_that_matter_are_read() {
    let mut wide = document(1);
    let names: Vec<String> = (0..70).map(|at| format!("p{at}")).collect();
    let parts = names.iter().map(String::as_str).chain(["part"]);
    wide["operations"][0]["quality"]["parts"] = parts.map(|name| json!({"name": name})).collect();
    let (mut rows, mut rng) = (history(1, 150, plain), Rng::seed_from_u64(4));
    for row in &mut rows {
        row.values.extend(names.iter().map(|name| (name.as_str().into(), gauss(&mut rng))));
    }
    let station = station(wide);
    let model = trained(&station, &rows);
    assert_near(predicted(&model, &station, 2, 1.0).values["step"], -0.2, 0.06);
    assert!(mentions(&model.report().warnings, &["A0", "71 inputs"]));
}

#[test]
fn a_bad_request_lists_every_fault() {
    let station = station(document(1));
    let model = trained(&station, &history(1, 30, plain));
    let faults = |request: Value| {
        let request = crate::document::from_json(request).unwrap();
        let found = model.predict(&station, &request).unwrap_err().0.into_iter();
        Vec::from_iter(found.map(|fault| format!("{} {}", fault.code, fault.pointer.unwrap())))
    };
    assert_eq!(faults(json!({"operation": "A9", "rows": []})), ["unknown_operation /operation"]);
    let rows = json!([{"crew_levels": [2, 0]}, {"parts": {"prat": 1}, "upstream": {"A0": {}}}]);
    assert_eq!(
        faults(json!({"operation": "A0", "rows": rows})),
        [
            "out_of_range /rows/0/crew_levels/1",
            "unknown_part /rows/1/parts/prat",
            "unknown_upstream /rows/1/upstream/A0"
        ]
    );
}

#[test]
fn training_stops_wherever_it_is_cancelled() {
    struct After(usize, AtomicUsize);
    impl Observer for After {
        fn signal(&self) -> Signal {
            let asked = self.1.fetch_add(1, Ordering::Relaxed);
            if asked >= self.0 { Signal::Cancel } else { Signal::Finish }
        }
    }
    let (station, rows) = (station(document(2)), history(2, 60, plain));
    let run = |observer: &After| train(&station, &rows, &TrainOptions::default(), observer);
    let patient = After(usize::MAX, AtomicUsize::new(0));
    assert!(run(&patient).is_ok());
    for calls in (0..patient.1.into_inner()).step_by(23) {
        assert_eq!(run(&After(calls, AtomicUsize::new(0))).err(), Some(Error::Cancelled));
    }
}

#[test]
fn a_mistyped_reading_is_not_used_downstream_either() {
    let mut document = document(2);
    document["operations"][0]["quality"]["characteristics"][0] =
        json!({"name": "gap", "lower": -1, "scale": 1});
    document["operations"][1]["predecessors"] = json!(["A0"]);
    document["operations"][1]["quality"]["upstream"] = json!(["A0"]);
    let (station, mut rows) = (station(document), history(2, 200, plain));
    rows.chunks_mut(2).for_each(|pair| pair[1].values[2].1 += pair[0].values[1].1);
    rows[0].values[1].1 = 50_000.0;
    let model = trained(&station, &rows);
    assert!(mentions(&model.report().warnings, &["A0", "50000", "not used"]));
    assert!(model.report().operations[1].characteristics[1].rmse < 0.13);
}
