//! The report against figures that can be worked out by hand.

use serde_json::{Value, json};

use super::{learn, plan, quality, slot, station};
use crate::document::{Evaluation, from_json};
use crate::{Error, Unobserved};

#[track_caller]
fn assert_near(found: f64, expected: f64, within: f64) {
    assert!((found - expected).abs() <= within, "{found} is not within {within} of {expected}");
}

/// "risky" fails about a quarter of the time and then holds up "next" through their worker. That
/// makes the plan 240 long in place of the 220 that "long" sets.
fn evaluate(options: Value) -> Evaluation {
    let fitter = json!([{"skill": "fitter"}]);
    let station = station(json!({
        "deadline": 230,
        "workers": [{"id": "W", "skills": {"fitter": 2}}, {"id": "junior", "skills": {"fitter": 1}, "absences": [{"from": 0, "to": 9000}]}, {"id": "senior", "skills": {"fitter": 3}, "absences": [{"from": 0, "to": 9000}]}],
        "operations": [
            {"id": "risky", "duration": 100, "crew": fitter, "quality": quality(40)},
            {"id": "next", "duration": 100, "crew": fitter, "release": 100},
            {"id": "long", "duration": 220},
        ],
    }));
    let model = learn(&station, 1500, |_, level, _| 0.905 + 0.3 * (2.0 - level));
    let plan = plan(&station, Some(&model), json!({"method": "two_level_tabu"}));
    assert_eq!(
        ["risky", "next", "long"].map(|id| (slot(&plan, id).buffer, slot(&plan, id).critical)),
        [(0, false), (20, false), (0, true)]
    );
    crate::evaluate(&station, Some(&model), &plan, &from_json(options).unwrap(), &Unobserved)
        .unwrap()
}

#[test]
fn the_report_adds_up() {
    let report = evaluate(json!({"scenarios": 5000}));
    let [risky, next, long] = &report.operations[..] else { panic!() };
    let fails = risky.rework_probability;
    assert_near(fails, 0.25, 0.04);
    for (found, expected) in [
        (report.mean_makespan, 220.0 + 20.0 * fails),
        (report.mean_start_deviation, 40.0 * fails),
        (report.cost, report.mean_makespan + report.mean_start_deviation / 3.0),
        (report.deadline_probability.unwrap(), 1.0 - fails),
        (report.first_pass_yield, 1.0 - fails),
        (report.rolled_first_pass_yield, 1.0 - fails),
        (risky.mean_rework, 40.0 * fails),
        (next.mean_start_delay, 40.0 * fails),
        (risky.criticality, fails),
        (long.criticality, 1.0 - fails),
        (report.risk_drivers[0].makespan_added, 20.0 * fails),
        (report.workers[0].mean_work, 200.0 + 40.0 * fails),
    ] {
        assert_near(found, expected, 0.001);
    }
    assert_eq!(
        (report.p50_makespan, report.p80_makespan, report.risk_drivers.len()),
        (220, 240, 1)
    );
    assert_eq!(report.histogram.iter().map(|bin| bin.count).sum::<u32>(), 5000);
    let interval = &report.confidence_intervals.mean_makespan;
    assert_near(
        interval.upper - interval.lower,
        2.0 * 1.96 * 20.0 * (fails * (1.0 - fails) / 5000.0).sqrt(),
        0.001,
    );
    let (better, weaker) =
        (risky.better_crew.as_ref().unwrap(), risky.weaker_crew.as_ref().unwrap());
    assert_eq!((&better.crew_levels[..], &weaker.crew_levels[..]), (&[3][..], &[1][..]));
    assert!(better.rework_probability < 0.03 && weaker.rework_probability > 0.85);
}

#[test]
fn with_only_the_parts_scattering_there_is_less_rework() {
    assert_near(
        evaluate(json!({"scenarios": 5000, "noise": "parts"})).operations[0].rework_probability,
        0.17,
        0.04,
    );
}

#[test]
fn a_report_depends_on_its_seed_and_not_on_threads() {
    let run = |seed: u32, threads: u32| {
        evaluate(json!({"scenarios": 1001, "seed": seed, "threads": threads}))
    };
    let first = run(1, 1);
    assert_eq!(first, run(1, 4));
    assert_ne!(first.mean_makespan, run(2, 1).mean_makespan);
}

#[test]
fn a_plan_of_another_station_is_refused() {
    let [short, long] =
        [5, 9].map(|duration| station(json!({"operations": [{"id": "A", "duration": duration}]})));
    let result = crate::evaluate(
        &long,
        None,
        &plan(&short, None, json!({})),
        &Default::default(),
        &Unobserved,
    );
    assert!(matches!(result, Err(Error::Input(faults)) if faults.0[0].code == "foreign_plan"));
}

#[test]
fn without_a_model_it_says_that_nothing_was_simulated() {
    let station =
        station(json!({"operations": [{"id": "A", "duration": 5, "quality": quality(40)}]}));
    let plan = plan(&station, None, json!({}));
    let report = crate::evaluate(&station, None, &plan, &Default::default(), &Unobserved).unwrap();
    assert_eq!((report.scenarios, report.inspections, report.first_pass_yield), (1, Some(0), 0.0));
    assert!(report.warnings[0].starts_with("nothing was simulated, as no quality model"));
}

#[test]
fn failures_that_take_no_time_lower_the_yield_and_leave_the_plan_certain() {
    let station =
        station(json!({"operations": [{"id": "A", "duration": 5, "quality": quality(0)}]}));
    let model = learn(&station, 600, |_, _, _| 1.0);
    let plan = plan(&station, Some(&model), json!({}));
    let report =
        crate::evaluate(&station, Some(&model), &plan, &Default::default(), &Unobserved).unwrap();
    assert!(plan.optimal && report.scenarios == 2000);
    assert_near(report.first_pass_yield, 0.5, 0.06);
}

#[test]
fn a_replan_that_has_work_go_through_a_breakdown_is_mended_and_not_refused() {
    let station = station(
        json!({"resources": [{"id": "jig"}], "operations": [{"id": "A", "duration": 400, "resources": {"jig": 1}}]}),
    );
    let mut stored = serde_json::to_value(plan(&station, None, json!({}))).unwrap();
    stored["operations"][0]["status"] = json!("running");
    stored["shop_floor"] = json!({
        "now": 100, "finished": [], "absences": [], "pins": [],
        "running": [{"id": "A", "start": 0, "remaining": 300, "crew": []}],
        "outages": [{"resource": "jig", "from": 100, "to": 1000}],
    });
    let stored = serde_json::from_value(stored).unwrap();
    let report =
        crate::evaluate(&station, None, &stored, &Default::default(), &Unobserved).unwrap();
    assert!(report.mean_makespan == 1300.0 && report.warnings.concat().contains("no longer holds"));
}
