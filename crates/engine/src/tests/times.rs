//! Plans, evaluations and replans where times vary.

use serde_json::{Value, json};

use super::{
    METHODS, clocked, crew, faults, inspections, merged, plan, quality, slot, station, trained,
};
use crate::document::{Evaluation, Plan, from_json};
use crate::quality::Model;
use crate::{Station, Unobserved};

fn evaluate(station: &Station, model: Option<&Model>, plan: &Plan, options: Value) -> Evaluation {
    let options = from_json(merged(json!({"scenarios": 4000}), options)).unwrap();
    crate::evaluate(station, model, plan, &options, &Unobserved).unwrap()
}

fn replan(station: &Station, model: Option<&Model>, plan: &Plan, news: Value) -> Plan {
    let request = from_json(merged(json!({"iterations": 20}), news)).unwrap();
    crate::replan(station, model, plan, &request, &Unobserved).unwrap()
}

#[track_caller]
fn assert_near(found: f64, right: f64, share: f64) {
    assert!((found / right - 1.0).abs() < share, "{found} against {right}");
}

/// Operations of 100 minutes in a row, for a junior or a senior.
fn chain(count: usize, more: Value) -> Value {
    let operations = (0..count).map(|at| {
        let before = Vec::from_iter(at.checked_sub(1).map(|own| format!("O{own}")));
        let own = json!({"id": format!("O{at}"), "duration": 100, "predecessors": before, "crew": [{"skill": "a"}]});
        merged(own, more.clone())
    });
    let workers = json!([{"id": "J", "skills": {"a": 1}}, {"id": "S", "skills": {"a": 3}}]);
    json!({"start": "2027-03-01T06:00:00Z", "workers": workers, "operations": Vec::from_iter(operations)})
}

#[test]
fn a_range_must_hold_its_duration() {
    for (duration, min, max) in [(100, 110, 200), (100, 50, 90), (0, 0, 10)] {
        let operation =
            json!({"id": "A", "duration": duration, "duration_range": {"min": min, "max": max}});
        let fault = &faults(json!({"operations": [operation]}))[0];
        assert_eq!(
            (&*fault.code, fault.pointer.as_deref()),
            ("invalid_range", Some("/operations/0/duration_range"))
        );
    }
}

#[test]
fn a_default_range_is_a_stated_one_and_only_asap_gains_from_early_ends() {
    let stated = station(chain(3, json!({"duration_range": {"min": 40, "max": 160}})));
    let bare = station(chain(3, json!({})));
    for method in METHODS {
        let by_option = json!({"method": method, "default_range": {"below": 60, "above": 60}});
        for (station, options) in [(&stated, json!({"method": method})), (&bare, by_option)] {
            let plan = plan(station, None, options);
            assert!(plan.operations.iter().all(|own| own.work.is_none()));
            let asap = evaluate(station, None, &plan, json!({"starts": "asap"}));
            assert_near(asap.mean_makespan, 300.0, 0.01);
            // Three of beta(3, 3) over 120 minutes.
            assert_near(asap.p80_makespan as f64, 300.0 + 0.8416 * 39.3, 0.015);
            assert_eq!(asap.risk_drivers[0].by_time, asap.risk_drivers[0].makespan_added);
            assert!(evaluate(station, None, &plan, json!({})).mean_makespan > 310.0);
        }
    }
}

#[test]
fn every_method_plans_learnt_work_and_robust_takes_the_faster_crew() {
    let station = station(chain(3, json!({})));
    let model = trained(&station, &clocked(&station, 60, |_, level| 1.1 - 0.2 * level));
    for method in METHODS {
        let plan = plan(&station, Some(&model), json!({"method": method}));
        assert!(
            plan.operations
                .iter()
                .all(|own| own.work == Some(own.end - own.start) && own.rework == 0)
        );
        assert!(plan.lower_bound <= plan.makespan && plan.makespan < 230, "{plan:?}");
        if method == "robust" {
            assert_eq!(["O0", "O1", "O2"].map(|id| crew(&plan, id)), [["S"]; 3]);
            assert_near(plan.risk.mean, 152.0, 0.04);
            let weaker =
                evaluate(&station, Some(&model), &plan, json!({})).operations.remove(0).weaker_crew;
            assert_near(weaker.unwrap().mean_work.unwrap(), 90.0, 0.05);
        }
    }
}

#[test]
fn an_operation_without_tolerances_has_the_rework_of_its_history() {
    let station = station(chain(1, json!({})));
    let mut history = clocked(&station, 200, |_, _| 1.2);
    history.iter_mut().step_by(4).for_each(|own| own.rework_time = Some(80.0));
    let model = trained(&station, &history);
    let report =
        evaluate(&station, Some(&model), &plan(&station, Some(&model), json!({})), json!({}));
    assert_near(report.operations[0].rework_probability, 0.25, 0.1);
    assert_near(report.operations[0].mean_work.unwrap(), 120.6, 0.03);
    let driver = &report.risk_drivers[0];
    assert_near(driver.makespan_added - driver.by_time, 20.0, 0.12);
    assert_near(driver.by_time, 5.0, 0.3);
}

#[test]
fn on_time_takes_the_gamble_that_the_mean_refuses() {
    let operation =
        |id| json!({"id": id, "duration": 100, "crew": [{"skill": "a"}], "quality": quality(5000)});
    let document =
        merged(chain(0, json!({})), json!({"operations": [operation("A"), operation("B")]}));
    let options = from_json(json!({"objective": "on_time"})).unwrap();
    let refusal = crate::check_plan_options(&station(document.clone()), &options).unwrap_err();
    assert_eq!(refusal.0[0].pointer.as_deref(), Some("/objective"));
    let station = station(merged(document, json!({"deadline": 100})));
    let model = trained(&station, &inspections(&station, 200, |_, level, _| 1.5 - 0.5 * level));
    let chance = |objective| {
        plan(&station, Some(&model), json!({"objective": objective})).risk.deadline_probability
    };
    assert_eq!(chance("mean"), Some(0.0));
    assert_near(chance("on_time").unwrap(), 0.5, 0.2);
}

#[test]
fn a_replan_follows_the_aircrafts_pace_but_not_one_mishap() {
    let station = station(chain(12, json!({})));
    let model = trained(&station, &clocked(&station, 40, |_, _| 1.0));
    let first = plan(&station, Some(&model), json!({}));
    let after = |lengths: &[i64]| {
        let mut now = 0;
        let finished = lengths.iter().enumerate().map(|(at, length)| {
            now += length;
            json!({"id": format!("O{at}"), "start": now - length, "end": now})
        });
        let finished = Vec::from_iter(finished);
        let new = replan(&station, Some(&model), &first, json!({"finished": finished}));
        let report = evaluate(&station, Some(&model), &new, json!({}));
        assert_near(report.mean_makespan, new.risk.mean, 0.005);
        (new.pace.unwrap(), (new.risk.mean - now as f64) / 7.0)
    };
    let (pace, each) = after(&[140, 135, 150, 130, 145]);
    assert_near(pace, 1.38, 0.04);
    assert_near(each, 140.0, 0.05);
    assert_near(after(&[100, 95, 600, 105, 100]).1, 102.0, 0.04);
    let assumed =
        replan(&station, Some(&model), &first, json!({"now": 150, "finished": [{"id": "O0"}]}));
    assert_eq!(assumed.pace, None);
}

#[test]
fn remaining_is_an_estimate_and_overdue_work_is_not_over_at_once() {
    let station = station(chain(1, json!({"duration_range": {"min": 50, "max": 400}})));
    let first = plan(&station, None, json!({}));
    let running = |report: Value| {
        replan(&station, None, &first, json!({"now": 150, "running": [report]})).risk
    };
    let estimated = running(json!({"id": "O0", "remaining": 200}));
    assert_near(estimated.p50 as f64, 350.0, 0.03);
    assert!(estimated.p90 > 400, "{estimated:?}");
    // The mean of this PERT above 150.
    assert_near(running(json!({"id": "O0"})).mean, 203.0, 0.03);
}

#[test]
fn finished_work_joins_the_history_with_its_time_unless_rework_hides_in_it() {
    let station = station(chain(4, json!({"quality": quality(30)})));
    let first = plan(&station, None, json!({}));
    let news = json!({"serial": "7", "now": 600, "finished": [
        {"id": "O0", "start": 0, "end": 120, "crew": ["J"]},
        {"id": "O1", "start": 120, "end": 300, "values": {"gap": 2}, "rework_time": 50},
        {"id": "O2", "start": 300, "end": 470, "values": {"gap": 2}},
        {"id": "O3", "start": 470},
    ]});
    let filed = crate::check_replan(&station, &first, &from_json(news.clone()).unwrap()).unwrap();
    let timed =
        filed.iter().filter_map(|own| Some((&*own.operation, own.work_time?, own.rework_time)));
    assert_eq!(Vec::from_iter(timed), [("O0", 120.0, None), ("O1", 130.0, Some(50.0))]);
    assert_eq!((&*filed[0].workers[0], filed[0].crew[0].level), ("J", 1));
    assert_eq!(filed[0].at.unwrap().to_rfc3339(), "2027-03-01T08:00:00+00:00");
    let new = replan(&station, None, &first, news);
    assert!(
        new.warnings.iter().any(|own| own.ends_with("only with `rework_time`: O2")),
        "{:?}",
        new.warnings
    );
    assert_eq!(slot(&new, "O1").end, 300);
}
