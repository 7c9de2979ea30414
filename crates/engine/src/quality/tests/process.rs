//! What the next aircraft will meet: the parts as they come, the process as it is now, and its people.

use chrono::{DateTime, Days};

use super::*;
use crate::document::{BacktestOptions, PlanOptions};
use crate::quality::linear::mean;

/// One serial a day from 1 January 2026, with `shift` of the day added to its gap.
fn dated(serials: usize, shift: impl Fn(usize) -> f64) -> Vec<Observation> {
    let mut rows = history(1, serials, plain);
    for (day, row) in rows.iter_mut().enumerate() {
        row.at = DateTime::from_timestamp(1_767_268_800, 0).map(|at| at + Days::new(day as u64));
        row.values[1].1 += shift(day);
        // Serials say nothing of the order.
        row.serial = format!("S{}", day * 37 % serials).into();
    }
    rows
}

fn changes(model: &Model) -> &[ProcessChange] {
    &model.report().operations[0].characteristics[0].changes
}

/// The share of scenarios in which a fitter of level 2 leaves too wide a gap.
fn drawn_risk(station: &Station, model: &Model) -> f64 {
    let (forecast, mut rng) = (Forecast::new(station, Some(model)), Rng::seed_from_u64(1));
    let draws: Vec<u64> = (0..8000).map(|_| rng.random()).collect();
    let (mut parts, mut values) = (Vec::new(), vec![0.0; 2 * draws.len()]);
    forecast.draw_parts(0, &draws, &mut parts);
    forecast.sample(0, &[Ability::of_level(2)], &parts, &draws, &mut values);
    mean(values[..draws.len()].iter().map(|gap| f64::from(gap.abs() > 1.0)))
}

#[test]
fn parts_are_drawn_as_whole_rows_and_stated_figures_move_them() {
    let with_parts = |parts: Value| {
        let mut document = document(1);
        document["operations"][0]["quality"]["parts"] = parts;
        station(document)
    };
    // Pins are matched to their holes. Drawn apart, three in four would not fit.
    let mut rng = Rng::seed_from_u64(7);
    let row = |serial: usize| {
        let hole = 50.0 + 2.0 * gauss(&mut rng);
        let pin = hole + 0.3 * gauss(&mut rng);
        let gap = hole - pin + 0.05 * gauss(&mut rng);
        record(serial, 0, 2, &[("hole", hole), ("pin", pin), ("gap", gap), ("step", 0.0)])
    };
    let station = with_parts(json!([{"name": "hole"}, {"name": "pin"}]));
    let model = trained(&station, &Vec::from_iter((0..400).map(row)));
    assert!(drawn_risk(&station, &model) < 0.01);
    let moved = with_parts(json!([{"name": "hole", "mean": 53, "sd": 2}, {"name": "pin"}]));
    assert!(drawn_risk(&moved, &model) > 0.9);
    let warnings = Forecast::new(&moved, Some(&model)).warnings();
    assert!(mentions(&warnings, &["A0", "hole", "53"]), "{warnings:?}");
}

#[test]
fn after_a_repair_the_forecast_is_of_the_repaired_process() {
    let station = station(document(1));
    let model = trained(&station, &dated(200, |day| if day < 140 { 0.6 } else { 0.0 }));
    assert_near(predicted(&model, &station, 2, 0.0).values["gap"], 0.5, 0.04);
    assert!(predicted(&model, &station, 2, 0.0).rework_probability < 0.01);
    let [change] = changes(&model) else { panic!("{:?}", changes(&model)) };
    assert!(change.at.starts_with("2026-05-21") && !change.gradual);
    assert_near(change.shift, -0.6, 0.05);
    assert!(mentions(&model.report().warnings, &["A0", "gap", "2026-05-21"]));
    assert!(!mentions(&model.report().warnings, &["step"]));
}

#[test]
fn wear_is_followed_to_its_end() {
    let station = station(document(1));
    let model = trained(&station, &dated(200, |day| 0.002 * day as f64));
    assert_near(predicted(&model, &station, 2, 0.0).values["gap"], 0.9, 0.05);
    assert!(changes(&model)[0].gradual);
}

#[test]
fn a_steady_process_loses_nothing_by_its_dates() {
    let station = station(document(1));
    for serials in [40, 90, 300] {
        let (with, without) = (dated(serials, |_| 0.0), history(1, serials, plain));
        let [with, without] = [with, without].map(|rows| trained(&station, &rows));
        assert_eq!(changes(&with), []);
        let gap = |model: &Model| predicted(model, &station, 1, 0.5).values["gap"];
        assert_near(gap(&with), gap(&without), 1e-4);
    }
}

#[test]
fn a_worker_better_than_their_level_is_found_and_planned_for_only_with_consent() {
    let (mut document, mut rng) = (document(1), Rng::seed_from_u64(8));
    let ids = ["usual", "careless", "careful", "new"];
    document["workers"] = ids.map(|id| json!({"id": id, "skills": {"fitter": 2}})).into();
    let row = |serial: usize| {
        let who = if serial == 0 { 3 } else { serial % 3 };
        let gap = [0.85, 1.05, 0.6, 0.7][who] + 0.15 * gauss(&mut rng);
        let workers = vec![ids[who].into()];
        Observation { workers, ..record(serial, 0, 2, &[("gap", gap), ("step", 0.0)]) }
    };
    let rows = Vec::from_iter((0..150).map(row));
    assert_eq!(trained(&station(document.clone()), &rows).report().workers, []);

    document["learn_workers"] = json!(true);
    let station = station(document);
    let model = trained(&station, &rows);
    let effect = |id: &str| model.report().workers.iter().find(|own| own.id == id).unwrap();
    assert!(effect("careful").levels > 0.4 && effect("careless").levels < -0.4);
    assert!(effect("new").sd > 2.0 * effect("usual").sd);
    let options = PlanOptions { iterations: Some(5), ..PlanOptions::default() };
    let plan = crate::plan(&station, Some(&model), &options, &Unobserved).unwrap();
    assert_eq!(plan.operations[0].crew[0].worker, "careful");
}

#[test]
fn trees_take_over_only_where_they_are_better() {
    let station = station(document(1));
    let learner = |rows: &[Observation]| {
        trained(&station, rows).report().operations[0].characteristics[0].learner.unwrap()
    };
    let stairs = |_, level: u8, part: f64, rng: &mut Rng| {
        [
            0.4 * (2.0 * part + f64::from(level) / 3.0).floor().rem_euclid(2.0) + 0.01 * gauss(rng),
            0.0,
        ]
    };
    let found = learner(&history(1, 700, stairs));
    assert!(matches!(found, Learner::Trees | Learner::SvrAndTrees), "{found:?}");
    assert_eq!(learner(&history(1, 300, plain)), Learner::Trend);
}

#[test]
fn a_backtest_never_sees_what_it_forecasts() {
    let station = station(document(1));
    let run =
        |rows: &[Observation]| backtest(&station, rows, &BacktestOptions::default(), &Unobserved);
    let found = run(&dated(240, |day| if day < 210 { 0.0 } else { 2.0 })).unwrap();
    let trained_on: Vec<u64> = found.steps.iter().map(|step| step.trained_on).collect();
    assert_eq!((trained_on, found.overall.records), (vec![120, 150, 180, 210], 120));
    let last = &found.steps[3].shares;
    assert!(last.actual == 1.0 && last.forecast < 0.1 && last.past_share < 0.1, "{last:?}");

    let repaired = run(&dated(240, |day| if day < 80 { 2.0 } else { 0.0 })).unwrap();
    assert!(repaired.forecast_error < 0.05 && repaired.past_share_error > 0.4);
    assert!(run(&dated(8, |_| 0.0)).unwrap_err().to_string().contains("has only 8"));
}

#[test]
fn a_change_may_leave_no_row_that_has_its_part() {
    let station = station(document(1));
    let mut rows = dated(90, |day| if day < 60 { 0.9 } else { 0.0 });
    rows[..30].iter_mut().for_each(|row| row.at = None);
    rows[30..].iter_mut().for_each(|row| row.values.retain(|value| &*value.0 != "part"));
    let model = trained(&station, &rows);
    assert_near(predicted(&model, &station, 2, 0.0).values["gap"], 0.5, 0.1);
}

#[test]
fn a_step_that_leaves_nothing_to_vary_does_not_hide_the_changes_of_others() {
    let station = station(document(1));
    let mut rows = dated(100, |day| if day < 60 { 0.6 } else { 0.0 });
    for (day, row) in rows.iter_mut().enumerate() {
        let (gap, step) =
            (row.values[1].1 + 0.3 * f64::from(row.crew[0].level), f64::from(day < 25));
        row.values = vec![("gap".into(), gap), ("step".into(), 2.0 * step)];
        row.crew[0].level = 2;
    }
    let model = trained(&station, &rows);
    assert_near(changes(&model)[0].shift, -0.6, 0.1);
    assert_near(predicted(&model, &station, 2, 0.0).values["step"], 0.0, 0.05);
}

#[test]
fn a_part_that_begins_or_ceases_to_be_recorded_has_not_changed() {
    let station = station(document(1));
    for unrecorded in [0..120, 120..240] {
        let mut rows = dated(240, |_| 0.0);
        for row in &mut rows[unrecorded] {
            row.values.retain(|value| &*value.0 != "part");
        }
        let model = trained(&station, &rows);
        let warnings = &model.report().warnings;
        assert!(!mentions(warnings, &["part has changed"]), "{warnings:?}");
        assert_eq!(Forecast::new(&station, Some(&model)).warnings(), [""; 0]);
    }
}
