//! Why an operation starts when it does.

use super::*;

/// Each wait as `kind id operation until`.
fn waits(plan: &Plan, id: &str) -> Vec<String> {
    let each = slot(plan, id).waits.iter().map(|own| {
        let kind = json!(own.kind).as_str().map(str::to_owned);
        let words = [kind, own.id.clone(), own.operation.clone(), Some(own.until.to_string())];
        Vec::from_iter(words.into_iter().flatten()).join(" ")
    });
    each.collect()
}

#[test]
fn each_cause_is_named() {
    let crew = |skill| json!([{"skill": skill}]);
    let station = station(json!({
        "resources": [{"id": "jig", "capacity": 2}, {"id": "oven", "outages": [{"from": 0, "to": 70}]}],
        "workers": [
            {"id": "F", "skills": {"fitter": 1}},
            {"id": "S", "skills": {"sealer": 1}, "absences": [{"from": 10, "to": 90}]},
        ],
        "operations": [
            {"id": "first", "duration": 100, "crew": crew("fitter"), "resources": {"jig": 1}},
            {"id": "linked", "duration": 900, "predecessors": [{"id": "first", "lag": 5}]},
            {"id": "ended", "duration": 30, "predecessors": [{"id": "first", "type": "FF"}]},
            {"id": "staffed", "duration": 10, "crew": crew("fitter"), "release": 1},
            {"id": "held", "duration": 10, "resources": {"jig": 2}, "release": 1},
            {"id": "cured", "duration": 10, "resources": {"oven": 1}},
            {"id": "sealed", "duration": 20, "crew": crew("sealer")},
            {"id": "released", "duration": 10, "release": 40},
        ],
    }));
    let plan = plan(&station, None, json!({}));
    let all = plan.operations.iter().map(|own| waits(&plan, &own.id).join("; "));
    assert_eq!(
        Vec::from_iter(all),
        [
            "",
            "link first 105",
            "link first 70",
            "worker F first 100",
            "resource jig first 100",
            "outage oven 70",
            "absence S 90",
            "release 40",
        ]
    );
}

#[test]
fn closed_time_and_a_buffer_follow_the_cause() {
    let shifts = json!([{"days": ["mon", "tue"], "from": "08:00", "to": "16:00"}]);
    let range = json!({"min": 60, "max": 300});
    let station = station(json!({
        "start": "2027-03-01T08:00:00Z",
        "calendar": "day",
        "calendars": [{"id": "day", "shifts": shifts}],
        "operations": [
            {"id": "a", "duration": 400},
            {"id": "b", "duration": 100, "predecessors": ["a"], "uninterrupted": true},
            {"id": "c", "duration": 100, "predecessors": ["b"], "duration_range": range},
            {"id": "d", "duration": 10, "predecessors": ["c"]},
        ],
    }));
    let plan = plan(&station, None, json!({"stability": 40}));
    assert_eq!(waits(&plan, "b"), ["link a 400", "shift 1440"]);
    let (end, start) = (slot(&plan, "c").end, slot(&plan, "d").start);
    assert_eq!(waits(&plan, "d"), [format!("link c {end}"), format!("buffer {start}")]);
}

#[test]
fn work_that_waits_only_for_the_first_shift_has_no_release() {
    let shifts = json!([{"days": ["mon"], "from": "08:00", "to": "16:00"}]);
    let station = station(json!({
        "start": "2027-03-01T00:00:00Z",
        "calendar": "day",
        "calendars": [{"id": "day", "shifts": shifts}],
        "operations": [{"id": "a", "duration": 60}, {"id": "b", "duration": 60, "release": 30}],
    }));
    let plan = plan(&station, None, json!({}));
    assert_eq!(waits(&plan, "a"), ["shift 480"]);
    assert_eq!(waits(&plan, "b"), ["release 30", "shift 480"]);
}
