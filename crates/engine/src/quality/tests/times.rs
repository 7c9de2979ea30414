//! Learning work times and rework times.

use chrono::{DateTime, TimeDelta};
use serde_json::json;

use crate::document::Observation;
use crate::quality::{Forecast, Model, OperationTime, TimeReport, backtest};
use crate::random::Random;
use crate::tests::{clocked, inspections, quality, station, trained};
use crate::{Station, Unobserved};

/// So many operations of 100 minutes for one fitter.
fn fitters(operations: usize) -> Station {
    let operations = (0..operations)
        .map(|at| json!({"id": format!("O{at}"), "duration": 100, "crew": [{"skill": "fitter"}]}));
    let workers =
        (1..=3).map(|level| json!({"id": format!("W{level}"), "skills": {"fitter": level}}));
    station(
        json!({"workers": Vec::from_iter(workers), "operations": Vec::from_iter(operations), "learn_workers": true}),
    )
}

fn report(model: &Model) -> &TimeReport {
    model.report().times.as_ref().unwrap()
}

fn of<'a>(model: &'a Model, id: &str) -> &'a OperationTime {
    report(model).operations.iter().find(|own| own.id == id).unwrap()
}

fn scale(history: &mut [Observation], mut factor: impl FnMut(usize, &Observation) -> f64) {
    for own in history {
        let factor = factor(own.serial.parse().unwrap(), own);
        own.work_time = own.work_time.map(|time| time * factor);
    }
}

fn date(history: &mut [Observation]) {
    for own in history {
        own.at = Some(DateTime::UNIX_EPOCH + TimeDelta::days(own.serial.parse().unwrap()));
    }
}

#[track_caller]
fn assert_near(found: f64, right: f64, share: f64) {
    assert!((found / right - 1.0).abs() < share, "{found} against {right}");
}

#[test]
fn ten_aircraft_show_the_wrong_standard_and_what_a_level_is_worth() {
    let station = fitters(12);
    let factor =
        |index, level: f64| (if index == 5 { 1.6 } else { 1.0 }) * 0.85f64.powf(level - 2.0);
    let model = trained(&station, &clocked(&station, 10, factor));
    assert_eq!(report(&model).operations[0].id, "O5");
    assert_near(of(&model, "O5").mean, 160.0, 0.12);
    assert_near(report(&model).per_level.unwrap(), 0.85, 0.03);
    assert_eq!(report(&model).learning_rate, None);
}

#[test]
fn one_operation_alone_keeps_its_own_scatter() {
    let station = fitters(1);
    let model = trained(&station, &clocked(&station, 150, |_, _| 1.3));
    assert_near(of(&model, "O0").p50, 130.0, 0.03);
    assert_near(of(&model, "O0").p90, 130.0 * 0.128f64.exp(), 0.04);
}

#[test]
fn the_learning_curve_reaches_the_next_aircraft_in_order_of_time() {
    let (station, random) = (fitters(20), &mut Random::new(&[1]));
    let moods = Vec::from_iter((0..40).map(|_| (0.05 * random.normal()).exp()));
    let mut history = clocked(&station, 40, |_, _| 1.0);
    scale(&mut history, |serial, _| {
        moods[serial] * ((serial + 1) as f64 / 41.0).powf(0.85f64.log2())
    });
    date(&mut history);
    let model = trained(&station, &history);
    assert_near(report(&model).ratio.unwrap(), 1.0, 0.04);
    assert_near(report(&model).learning_rate.unwrap(), 0.85, 0.03);
    assert_near(report(&model).aircraft_sd.unwrap(), 0.055, 0.35);
    assert_eq!(report(&model).aircraft[10].serial, "10");
    history.reverse();
    assert_eq!(report(&trained(&station, &history)), report(&model));

    let held =
        backtest(&station, &history, &Default::default(), &Unobserved).unwrap().times.unwrap();
    assert_eq!((held.records.count, held.serials.count), (400, 20));
    assert!((0.7..0.9).contains(&held.records.p80_held), "{held:?}");
    assert!((0.35..0.65).contains(&held.records.p50_held), "{held:?}");
    assert!(held.serials.forecast_error < held.serials.standard_error, "{held:?}");
}

#[test]
fn a_slow_person_is_told_from_their_level() {
    let (station, random) = (fitters(10), &mut Random::new(&[1]));
    let mut history = clocked(&station, 30, |_, _| 1.0);
    for own in &mut history {
        own.workers = vec![format!("{}-{}", own.crew[0].level, random.below(3)).into()];
    }
    scale(&mut history, |_, own| if &*own.workers[0] == "2-1" { 1.3 } else { 1.0 });
    let model = trained(&station, &history);
    let pace = |id: &str| report(&model).workers.iter().find(|own| own.id == id).unwrap().pace;
    assert_near(pace("2-1") / pace("2-0"), 1.3, 0.07);
}

#[test]
fn a_crew_may_go_at_the_pace_of_its_slowest() {
    let workers = [1, 3, 3].into_iter().enumerate();
    let workers =
        workers.map(|(at, level)| json!({"id": format!("W{at}"), "skills": {"a": level}}));
    let operation = json!({"id": "A", "duration": 100, "crew": [{"skill": "a", "count": 2}]});
    let station = station(json!({"workers": Vec::from_iter(workers), "operations": [operation]}));
    let mut history = clocked(&station, 300, |_, _| 1.0);
    scale(
        &mut history,
        |_, own| if own.crew.iter().any(|seat| seat.level == 1) { 1.5 } else { 1.0 },
    );
    let model = trained(&station, &history);
    let times = Forecast::new(&station, Some(&model)).times;
    let work = |crew: &[usize]| f64::from(times.work(0, times.usual(0), times.pace(0, crew, &[])));
    assert_near(work(&[0, 1]), 150.0, 0.04);
    assert_near(work(&[1, 2]), 100.0, 0.04);
}

#[test]
fn forgotten_clock_offs_are_set_aside_also_in_long_work() {
    let station = fitters(10);
    let clean = clocked(&station, 30, |index, _| if index < 5 { 1.0 } else { 7.0 });
    let mut history = clean.clone();
    history
        .iter_mut()
        .step_by(37)
        .for_each(|own| own.work_time = own.work_time.map(|time| time + 900.0));
    history[1].work_time = Some(0.0);
    let model = trained(&station, &history);
    assert_eq!(report(&model).set_aside, 10);
    assert_near(
        report(&model).ratio.unwrap(),
        report(&trained(&station, &clean)).ratio.unwrap(),
        0.01,
    );
    assert!(model.report().warnings[0].contains("forgotten clock-off, are not learnt: O0 on 0"));
}

#[test]
fn times_that_repeat_the_standard_are_named_and_not_learnt() {
    let station = fitters(2);
    let mut history = clocked(&station, 20, |_, _| 1.5);
    history.iter_mut().step_by(2).skip(4).for_each(|own| own.work_time = Some(100.0));
    let model = trained(&station, &history);
    assert_eq!(Vec::from_iter(report(&model).operations.iter().map(|own| &own.id)), ["O1"]);
    let warning = &model.report().warnings[0];
    assert!(
        warning.contains("repeat the standard") && warning.ends_with("O0 (16 of 20)"),
        "{warning}"
    );
}

#[test]
fn rework_is_learnt_against_its_rule_unless_the_column_is_unused() {
    let station =
        station(json!({"operations": [{"id": "A", "duration": 100, "quality": quality(50)}]}));
    let mut history = inspections(&station, 80, |_, _, _| 1.0);
    let mut learnt = |time: f64| {
        for own in &mut history {
            own.rework_time = Some(if own.values[1].1 > 1.0 { time } else { 0.0 });
        }
        trained(&station, &history)
    };
    assert!(learnt(0.0).report().times.is_none());
    let model = learnt(120.0);
    assert_near(report(&model).rework[0].ratio.unwrap(), 2.4, 0.03);
    let model: Model = serde_json::from_str(&serde_json::to_string(&model).unwrap()).unwrap();
    let request =
        serde_json::from_value(json!({"operation": "A", "rows": [{"parts": {"part": 0.4}}]}));
    assert_near(
        model.predict(&station, &request.unwrap()).unwrap().predictions[0].rework as f64,
        120.0,
        0.04,
    );
}

#[test]
fn a_rule_that_is_switched_on_or_off_after_training_stands_as_stated() {
    let with_max = |max: i64| {
        let mut quality = quality(50);
        quality["rework"]["max"] = max.into();
        station(json!({"operations": [{"id": "A", "duration": 100, "quality": quality}]}))
    };
    for (before, after, rework) in [(0, 200, 50), (200, 0, 0)] {
        let mut history = inspections(&with_max(before), 80, |_, _, _| 1.0);
        for own in &mut history {
            own.rework_time = Some(if own.values[1].1 > 1.0 { 120.0 } else { 0.0 });
        }
        let request = json!({"operation": "A", "rows": [{"parts": {"part": 0.4}}]});
        let answer = trained(&with_max(before), &history)
            .predict(&with_max(after), &serde_json::from_value(request).unwrap());
        assert_eq!(answer.unwrap().predictions[0].rework, rework);
    }
}
