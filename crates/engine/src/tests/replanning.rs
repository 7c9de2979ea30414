//! Planning again from progress.

use serde_json::{Value, json};

use super::{crew, learn, merged, plan, quality, slot, station, times};
use crate::document::{Plan, Status, from_json};
use crate::quality::Model;
use crate::{Error, Fault, Station, Unobserved};

pub(super) fn try_replan(
    station: &Station,
    model: Option<&Model>,
    plan: &Plan,
    request: Value,
) -> Result<Plan, Error> {
    crate::replan(
        station,
        model,
        plan,
        &from_json(merged(json!({"iterations": 60}), request)).unwrap(),
        &Unobserved,
    )
}

/// W1 does A (0-10) and then B (10-20), while W2 does C (0-12). D (20-25) follows B and uses the jig, as C does.
fn line() -> (Station, Plan) {
    let fitter = json!([{"skill": "fitter"}]);
    let station = station(json!({
        "resources": [{"id": "jig"}],
        "workers": [{"id": "W1", "skills": {"fitter": 1, "lead": 1}}, {"id": "W2", "skills": {"fitter": 1, "welder": 1}}],
        "operations": [
            {"id": "start", "duration": 0},
            {"id": "A", "duration": 10, "predecessors": ["start"], "crew": [{"skill": "lead"}]},
            {"id": "B", "duration": 10, "predecessors": ["A"], "crew": fitter},
            {"id": "C", "duration": 12, "predecessors": ["start"], "crew": [{"skill": "welder"}], "resources": {"jig": 1}},
            {"id": "D", "duration": 5, "predecessors": ["B"], "resources": {"jig": 1}},
        ],
    }));
    let plan = plan(&station, None, json!({}));
    assert_eq!((plan.makespan, times(&plan, "C"), crew(&plan, "B")), (25, (0, 12), vec!["W1"]));
    (station, plan)
}

fn replan(request: Value) -> Plan {
    let (station, plan) = line();
    try_replan(&station, None, &plan, request).unwrap()
}

fn refusal(request: Value) -> Vec<Fault> {
    let (station, plan) = line();
    crate::check_replan(&station, &plan, &from_json(request).unwrap()).unwrap_err().0
}

fn changed(plan: &Plan) -> Vec<&str> {
    plan.changes.as_ref().unwrap().iter().map(|change| change.id.as_str()).collect()
}

#[test]
fn with_no_news_nothing_changes() {
    let as_planned = json!({"now": 11, "finished": [{"id": "A", "start": 0, "end": 10, "crew": ["W1"]}], "running": [{"id": "B"}, {"id": "C", "remaining": 1}]});
    for request in
        [json!({}), as_planned, json!({"absences": [{"worker": "W2", "from": 15, "to": 99}]})]
    {
        let plan = replan(request);
        assert_eq!((changed(&plan), plan.makespan, plan.warnings.len()), (vec![], 25, 0));
    }
}

#[test]
fn what_has_happened_stays_even_where_it_broke_the_plan() {
    // B began before A ended, and W2 did both though busy with C and no lead.
    let plan = replan(json!({
        "now": 9,
        "finished": [{"id": "A", "start": 1, "end": 8, "crew": ["W2"]}],
        "running": [{"id": "B", "start": 5, "remaining": 2, "crew": ["W2", "W1"]}, {"id": "C", "remaining": 6}],
    }));
    assert_eq!(
        ["start", "A", "B", "C", "D"].map(|id| times(&plan, id)),
        [(0, 0), (1, 8), (5, 11), (0, 15), (15, 20)]
    );
    assert_eq!((crew(&plan, "A"), crew(&plan, "B")), (vec!["W2"], vec!["W2", "W1"]));
    assert_eq!(
        ["A", "B", "D"].map(|id| slot(&plan, id).status),
        [Some(Status::Finished), Some(Status::Running), None]
    );
    let change = &plan.changes.as_ref().unwrap()[0];
    assert_eq!((changed(&plan), change.old_start, change.new_start), (vec!["D"], 20, 15));
}

#[test]
fn a_new_absence_moves_work_to_another_worker_unless_that_costs_more() {
    let news = json!({"now": 10, "finished": [{"id": "A"}], "running": [{"id": "C"}], "absences": [{"worker": "W1", "from": 10, "to": 40}]});
    let plan = replan(news.clone());
    assert_eq!((crew(&plan, "B"), times(&plan, "B"), plan.makespan), (vec!["W2"], (12, 22), 27));
    let plan = replan(merged(news, json!({"crew_change_cost": 100})));
    assert_eq!((crew(&plan, "B"), plan.makespan), (vec!["W1"], 55));
}

#[test]
fn after_a_long_rework_the_other_worker_takes_over() {
    let work = |index: usize| json!({"id": index.to_string(), "duration": 10, "crew": [{"skill": "fitter"}]});
    let workers = ["W1", "W2"].map(|id| json!({"id": id, "skills": {"fitter": 1}}));
    let station =
        station(json!({"workers": workers, "operations": (0..16).map(work).collect::<Vec<_>>()}));
    let first = plan(&station, None, json!({}));
    let stuck = &first.operations.iter().find(|operation| operation.start == 30).unwrap().id;
    let done =
        first.operations.iter().filter(|operation| operation.end <= 40 && operation.id != *stuck);
    let finished: Vec<Value> = done.map(|operation| json!({"id": operation.id})).collect();
    let news =
        json!({"now": 40, "finished": finished, "running": [{"id": stuck, "remaining": 40}]});
    // Right shift would end at 120. The 80 of work left and the 40 of rework share out to 100.
    assert_eq!(try_replan(&station, None, &first, news).unwrap().makespan, 100);
}

#[test]
fn a_later_replan_remembers_what_the_earlier_was_told() {
    let (station, first) = line();
    let news = json!({"now": 13, "finished": [{"id": "A", "end": 13}, {"id": "C"}], "outages": [{"resource": "jig", "from": 20, "to": 30}]});
    let second = try_replan(&station, None, &first, news).unwrap();
    let third = try_replan(&station, None, &second, json!({"now": 15})).unwrap();
    assert_eq!(["A", "B", "D"].map(|id| times(&third, id)), [(0, 13), (15, 25), (30, 35)]);
    assert!(third.warnings[0].contains("not begun: B"), "{:?}", third.warnings);
    let back = try_replan(&station, None, &third, json!({"now": 3}));
    assert!(matches!(back, Err(Error::Input(faults)) if faults.0[0].code == "time_runs_backwards"));
}

#[test]
fn pins_hold_and_the_rest_makes_way() {
    let plan = replan(
        json!({"pins": [{"id": "B", "start": 10, "crew": ["W2"]}, {"id": "D", "start": 21}]}),
    );
    assert_eq!(
        (times(&plan, "B"), crew(&plan, "B"), times(&plan, "D"), times(&plan, "C")),
        ((10, 20), vec!["W2"], (21, 26), (26, 38))
    );
}

#[test]
fn pins_that_conflict_are_refused_naming_both() {
    for (request, words) in [
        (
            json!({"pins": [{"id": "A", "start": 5}, {"id": "D", "start": 22}]}),
            &["operation D", "follows A", "25"][..],
        ),
        (
            json!({"pins": [{"id": "C", "start": 15}, {"id": "D", "start": 20}]}),
            &["C and D", "jig"],
        ),
        (
            json!({"pins": [{"id": "C", "start": 5, "crew": ["W2"]}, {"id": "B", "start": 10, "crew": ["W2"]}]}),
            &["C and B", "W2"],
        ),
        (
            json!({"pins": [{"id": "C", "start": 5}, {"id": "B", "start": 10, "crew": ["W2"]}]}),
            &["C and B", "staffed"],
        ),
        (
            json!({"now": 1, "running": [{"id": "A"}, {"id": "C"}], "pins": [{"id": "B", "start": 10, "crew": ["W2"]}]}),
            &["C and B", "W2"],
        ),
        (json!({"pins": [{"id": "A", "crew": ["W2"]}]}), &["A", "W2", "lead"]),
        (json!({"now": 4, "pins": [{"id": "C", "start": 2}]}), &["C", "now"]),
        (
            json!({"now": 4, "running": [{"id": "C"}], "pins": [{"id": "C", "start": 6}]}),
            &["C", "began"],
        ),
    ] {
        let faults = refusal(request);
        assert!(
            faults.len() == 1
                && faults[0].code == "pin_conflict"
                && words.iter().all(|word| faults[0].detail.contains(word)),
            "{faults:?}"
        );
    }
}

#[test]
fn a_bad_report_lists_every_fault() {
    let faults = refusal(json!({
        "now": 5,
        "finished": [{"id": "A", "end": 9, "crew": ["W9"], "values": {"gap": 1}}, {"id": "Z"}],
        "running": [{"id": "A"}, {"id": "B"}],
        "absences": [{"worker": "W1", "from": 9, "to": 2}],
    }));
    let found: Vec<_> = faults
        .iter()
        .map(|fault| format!("{} {}", fault.code, fault.pointer.as_ref().unwrap()))
        .collect();
    assert_eq!(
        found,
        [
            "unknown_value /finished/0/values/gap",
            "unknown_worker /finished/0/crew/0",
            "in_the_future /finished/0/end",
            "unknown_operation /finished/1/id",
            "duplicate_id /running/0/id",
            "in_the_future /running/1/start",
            "reversed_interval /absences/0",
        ]
    );
}

#[test]
fn a_poor_joint_today_moves_the_senior_to_the_next_operation() {
    let fitter = json!([{"skill": "fitter"}]);
    let station = station(json!({
        "workers": [{"id": "junior", "skills": {"fitter": 1}}, {"id": "senior", "skills": {"fitter": 3}}],
        "operations": [
            {"id": "joint", "duration": 100, "quality": quality(10)},
            {"id": "next", "duration": 100, "predecessors": ["joint"], "crew": fitter, "quality": quality(200)},
            {"id": "other", "duration": 100, "predecessors": ["joint"], "crew": fitter, "quality": merged(quality(30), json!({"upstream": []}))},
        ],
    }));
    let model = learn(&station, 500, |id, level, upstream| match id {
        "joint" => 0.0,
        "next" => 0.7 - 0.35 * level + 1.3 * upstream,
        _ => 1.4 - 0.4 * level,
    });
    let first = plan(&station, Some(&model), json!({"parts": {"joint": {"part": {"sd": 0}}}}));
    assert_eq!(crew(&first, "next"), ["junior"]);
    let news =
        |gap: f64| json!({"serial": "MSN7", "finished": [{"id": "joint", "values": {"gap": gap}}]});
    assert_eq!(
        crew(&try_replan(&station, Some(&model), &first, news(0.0)).unwrap(), "next"),
        ["junior"]
    );
    let second = try_replan(&station, Some(&model), &first, news(0.6)).unwrap();
    assert_eq!(
        (crew(&second, "next"), slot(&second, "joint").predicted["gap"]),
        (vec!["senior"], 0.6)
    );

    let records = crate::check_replan(&station, &first, &from_json(news(0.6)).unwrap()).unwrap();
    assert_eq!(
        (&*records[0].serial, &*records[0].operation, &records[0].values[..]),
        ("MSN7", "joint", &[("gap".into(), 0.6)][..])
    );
}
