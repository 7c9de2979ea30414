//! What the default method buys over planning for the mean.

use serde_json::{Value, json};

use super::{crew, learn, plan, quality, slot, station};
use crate::Station;
use crate::quality::Model;

fn fit(id: &str, duration: i64, rework: i64, before: &[&str]) -> Value {
    json!({"id": id, "duration": duration, "predecessors": before, "crew": [{"skill": "fitter"}], "quality": quality(rework)})
}

/// Two operations, and a junior whose gap averages `junior` against a limit of 1.
fn junior_and_senior(rework: i64, junior: f64) -> (Station, Model) {
    let workers = json!([{"id": "junior", "skills": {"fitter": 1}}, {"id": "senior", "skills": {"fitter": 3}}]);
    let station = station(
        json!({"workers": workers, "operations": [fit("A", 100, rework, &[]), fit("B", 100, rework, &[])]}),
    );
    let model = learn(&station, 400, |_, level, _| junior * (3.0 - level) / 2.0);
    (station, model)
}

#[test]
fn a_junior_just_inside_tolerance_is_not_free() {
    let (station, model) = junior_and_senior(400, 0.95);
    let [tabu, robust] = ["two_level_tabu", "robust"]
        .map(|method| plan(&station, Some(&model), json!({"method": method})));
    assert_eq!(tabu.makespan, 100);
    // The gap has a deviation of 0.14, so it fails 36% of the time.
    assert!((tabu.risk.mean - 244.0).abs() < 25.0, "{:?}", tabu.risk);
    assert_eq!((crew(&robust, "A"), crew(&robust, "B")), (vec!["senior"], vec!["senior"]));
    assert!(robust.risk.mean < 201.0 && !robust.optimal);
}

#[test]
fn aiming_at_p80_gives_up_some_of_the_mean() {
    let (station, model) = junior_and_senior(170, 0.95);
    let [mean, p80] = ["mean", "p80"]
        .map(|objective| plan(&station, Some(&model), json!({"objective": objective})).risk);
    assert_eq!((mean.p80, p80.p80), (270, 200));
    assert!(mean.mean < 180.0);
}

#[test]
fn stability_buys_steadier_starts_with_buffers() {
    let operations = [
        fit("A", 100, 50, &[]),
        fit("B", 100, 50, &["A"]),
        fit("C", 100, 50, &["B"]),
        fit("D", 100, 50, &["C"]),
    ];
    let station = station(
        json!({"workers": [{"id": "W", "skills": {"fitter": 2}}], "operations": operations}),
    );
    let model = learn(&station, 300, |_, _, _| 0.93);
    let [loose, steady] =
        [0, 100].map(|stability| plan(&station, Some(&model), json!({"stability": stability})));
    assert_eq!((loose.makespan, slot(&loose, "A").buffer), (400, 0));
    assert!(
        slot(&steady, "A").buffer >= 48
            && steady.operations.iter().all(|operation| operation.critical)
    );
    assert!(
        steady.risk.mean_start_deviation < 0.1 * loose.risk.mean_start_deviation
            && steady.risk.mean > loose.risk.mean
    );
}

#[test]
fn planned_rework_is_the_median() {
    let station = station(
        json!({"workers": [{"id": "W", "skills": {"fitter": 2}}], "operations": [fit("rare", 100, 50, &[]), fit("usual", 100, 50, &["rare"])]}),
    );
    let model = learn(&station, 300, |id, _, _| if id == "usual" { 1.1 } else { 0.9 });
    let plan = plan(&station, Some(&model), json!({}));
    assert_eq!((slot(&plan, "rare").rework, slot(&plan, "usual").rework), (0, 50));
    assert_eq!(slot(&plan, "usual").rework_start, Some(slot(&plan, "usual").start + 100));
}

#[test]
fn it_plans_around_an_absence_and_a_shift() {
    let station = station(json!({
        "start": "2027-01-04T08:00:00Z", "calendar": "day",
        "calendars": [{"id": "day", "shifts": [{"days": ["mon", "tue", "wed"], "from": "08:00", "to": "16:00"}]}],
        "workers": [{"id": "junior", "skills": {"fitter": 1}}, {"id": "senior", "skills": {"fitter": 3}, "absences": [{"from": 0, "to": 200}]}],
        "operations": [fit("hard", 250, 300, &[]), fit("easy", 250, 300, &[])],
    }));
    let model =
        learn(&station, 300, |id, level, _| if id == "hard" { 1.4 - 0.4 * level } else { 0.0 });
    let plan = plan(&station, Some(&model), json!({}));
    assert_eq!((crew(&plan, "hard"), plan.makespan, plan.risk.p90), (vec!["senior"], 450, 450));
}

#[test]
fn without_a_model_inspected_operations_are_named() {
    let station = station(
        json!({"workers": [{"id": "W", "skills": {"fitter": 2}}], "operations": [fit("A10", 100, 50, &[])]}),
    );
    let plan = plan(&station, None, json!({}));
    assert!(plan.warnings.concat().contains("A10") && plan.risk.p90 == 100, "{:?}", plan.warnings);
}
