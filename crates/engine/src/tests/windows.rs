//! Time windows and due dates.

use serde_json::{Value, json};

use super::shifts::{evaluation, fitter, job, replan, three_shifts};
use super::{every_plan, faults, learn, merged, plan, quality, station, times};
use crate::{Error, Unobserved};

fn within(id: &str, max_lag: i64) -> Value {
    json!({"id": id, "max_lag": max_lag})
}

#[test]
fn every_method_waits_to_seal_until_the_joint_can_be_closed() {
    let operations = [
        job("prep", 7, json!({})),
        job("seal", 1, json!({"predecessors": ["prep"]})),
        job("close", 2, json!({"predecessors": [within("seal", 2)]})),
    ];
    for plan in every_plan(three_shifts(
        json!({"workers": [fitter("E", 2, "early")], "operations": operations}),
    )) {
        assert_eq!((times(&plan, "seal"), times(&plan, "close")), ((24, 25), (25, 27)));
    }
}

#[test]
fn windows_that_contradict_each_other_are_refused_with_their_links() {
    let operation = |id: &str, duration: i64, links: Value| json!({"id": id, "duration": duration, "predecessors": links});
    let found = faults(json!({"operations": [
        operation("mix", 1, json!([])),
        operation("apply", 9, json!([within("mix", 0)])),
        operation("wait", 1, json!([{"id": "mix", "lag": 20}])),
        operation("close", 1, json!(["wait", within("apply", 5)])),
    ]}));
    assert_eq!((found.len(), &*found[0].code), (1, "window_cannot_hold"));
    for words in
        ["mix -> apply (max_lag 0)", "apply -> close (max_lag 5)", "wait", "at least 7 more"]
    {
        assert!(found[0].detail.contains(words), "{}", found[0].detail);
    }
}

#[test]
fn a_window_that_the_workers_cannot_keep_fails_the_plan_and_is_named() {
    let tied = |id: &str| job(id, 3, json!({"predecessors": [within("seal", 1)]}));
    let workers = [fitter("E", 2, "early")];
    let station = station(three_shifts(
        json!({"workers": workers, "operations": [job("seal", 1, json!({})), tied("B"), tied("C")]}),
    ));
    let options = crate::document::from_json(json!({"iterations": 3})).unwrap();
    let Err(Error::Input(found)) = crate::plan(&station, None, &options, &Unobserved) else {
        panic!("it was planned")
    };
    assert!(
        found.0[0].code == "window_not_kept" && found.0[0].detail.contains("seal -> "),
        "{found}"
    );
}

#[test]
fn robust_seals_late_when_other_work_may_delay_the_closing() {
    let station = station(json!({"operations": [
        {"id": "drill", "duration": 10, "quality": quality(10)},
        {"id": "seal", "duration": 40},
        {"id": "ream", "duration": 30, "predecessors": ["drill"]},
        {"id": "close", "duration": 10, "predecessors": ["ream", within("seal", 2)]},
    ]}));
    let model = learn(&station, 200, |_, _, _| 1.0);
    let broken = |options: Value| {
        let report = evaluation(&station, Some(&model), &plan(&station, Some(&model), options));
        assert_eq!(Some(report.windows[0].broken_probability), report.broken_window_probability);
        report.windows[0].broken_probability
    };
    assert!(broken(json!({"window_weight": 0})) > 0.3);
    assert_eq!(broken(json!({})), 0.0);
}

#[test]
fn a_replan_saves_a_window_if_it_can_and_warns_if_it_cannot() {
    let operations = [
        job("seal", 2, json!({})),
        job("close", 1, json!({"predecessors": [within("seal", 1)], "release": 3})),
    ];
    let station = station(three_shifts(json!({"operations": operations})));
    let first = plan(&station, None, json!({}));
    let sealed = |end: i64| {
        replan(
            &station,
            &first,
            json!({"now": 3, "finished": [{"id": "seal", "start": 0, "end": end}]}),
        )
    };
    assert_eq!((times(&sealed(2), "close"), sealed(2).warnings.len()), ((3, 4), 0));
    assert!(sealed(1).warnings.concat().contains("seal -> close (max_lag 1) by 1 hours"));
}

#[test]
fn lateness_is_weighed_against_the_makespan() {
    let operations = [
        job("long", 5, json!({})),
        json!({"id": "cure", "duration": 9, "predecessors": ["long"]}),
        job("urgent", 2, json!({"due": 2})),
    ];
    let station = station(
        json!({"workers": [{"id": "W", "skills": {"fitter": 1}}], "operations": operations}),
    );
    for method in ["robust", "two_level_tabu", "static"] {
        let planned = |more: Value| plan(&station, None, merged(json!({"method": method}), more));
        assert_eq!(times(&planned(json!({})), "urgent"), (0, 2));
        let late = planned(json!({"late_weight": 0.1}));
        assert_eq!((late.makespan, late.risk.cost), (14, 14.5));
        assert!(late.warnings.concat().contains("urgent by 5 minutes"));
        let outlook = &evaluation(&station, None, &late).operations[2];
        assert_eq!((outlook.due_probability, outlook.mean_lateness), (Some(0.0), Some(5.0)));
    }
}
