//! Shifts, link types, outages and deadlines, under every method.

use serde_json::{Value, json};

use super::{crew, every_plan, faults, merged, slot, times};

const WEEKDAYS: [&str; 5] = ["mon", "tue", "wed", "thu", "fri"];

fn calendar(id: &str, shifts: &[(&str, &str)]) -> Value {
    json!({"id": id, "shifts": shifts.iter().map(|(from, to)| json!({"days": WEEKDAYS, "from": from, "to": to})).collect::<Vec<_>>()})
}

/// A station in hours that starts on Friday 8 January at 08:00.
fn from_friday(calendar: Value, operations: Value) -> Value {
    json!({"time_unit": "hour", "start": "2027-01-08T08:00:00Z", "calendar": calendar["id"], "calendars": [calendar], "operations": operations})
}

#[track_caller]
fn assert_runs(document: Value, id: &str, start: &str, end: &str) {
    for plan in every_plan(document) {
        let slot = slot(&plan, id);
        assert_eq!(
            (slot.start_at.as_deref(), slot.end_at.as_deref()),
            (Some(start), Some(end)),
            "{:?}",
            plan.method
        );
    }
}

#[test]
fn work_pauses_over_a_weekend_and_a_holiday() {
    let (day, work) =
        (calendar("day", &[("08:00", "16:00")]), json!([{"id": "A", "duration": 10}]));
    assert_runs(
        from_friday(day.clone(), work.clone()),
        "A",
        "2027-01-08T08:00:00Z",
        "2027-01-11T10:00:00Z",
    );
    assert_runs(
        from_friday(merged(day, json!({"holidays": ["2027-01-11"]})), work),
        "A",
        "2027-01-08T08:00:00Z",
        "2027-01-12T10:00:00Z",
    );
}

#[test]
fn an_uninterrupted_operation_needs_one_stretch() {
    let split = |duration: i64, whole: bool| {
        from_friday(
            calendar("split", &[("08:00", "12:00"), ("13:00", "18:00")]),
            json!([{"id": "bond", "duration": duration, "uninterrupted": whole}]),
        )
    };
    assert_runs(split(5, false), "bond", "2027-01-08T08:00:00Z", "2027-01-08T14:00:00Z");
    assert_runs(split(5, true), "bond", "2027-01-08T13:00:00Z", "2027-01-08T18:00:00Z");
    let fault = &faults(split(6, true))[0];
    assert!(
        fault.code == "no_stretch_long_enough"
            && fault.detail.contains("bond")
            && fault.detail.contains("split"),
        "{fault}"
    );
}

#[test]
fn a_night_shift_is_shorter_and_longer_when_the_clocks_change() {
    let night = |start: &str, duration: i64| {
        let calendars = json!([{"id": "night", "shifts": [{"days": ["sat", "sun"], "from": "22:00", "to": "06:00"}]}]);
        json!({"time_unit": "hour", "start": start, "time_zone": "Europe/Berlin", "calendar": "night", "calendars": calendars, "operations": [{"id": "A", "duration": duration}]})
    };
    let (spring, autumn) = ("2027-03-27T22:00:00+01:00", "2027-10-30T22:00:00+02:00");
    assert_runs(night(spring, 7), "A", spring, "2027-03-28T06:00:00+02:00");
    assert_runs(night(spring, 8), "A", spring, "2027-03-28T23:00:00+02:00");
    assert_runs(night(autumn, 9), "A", autumn, "2027-10-31T06:00:00+01:00");
    assert_runs(night(autumn, 10), "A", autumn, "2027-10-31T23:00:00+01:00");
}

#[test]
fn sealant_cures_over_the_weekend_but_a_working_lag_does_not() {
    let sealing = |link: Value| {
        from_friday(
            calendar("day", &[("08:00", "16:00")]),
            json!([{"id": "seal", "duration": 8}, {"id": "next", "duration": 1, "predecessors": [link]}]),
        )
    };
    assert_runs(
        sealing(json!({"id": "seal", "lag": 24, "elapsed": true})),
        "next",
        "2027-01-11T08:00:00Z",
        "2027-01-11T09:00:00Z",
    );
    assert_runs(
        sealing(json!({"id": "seal", "lag": 4})),
        "next",
        "2027-01-11T12:00:00Z",
        "2027-01-11T13:00:00Z",
    );
}

#[test]
fn a_crew_is_drawn_from_workers_whose_hours_overlap() {
    let crewed = |calendars: &[&str]| {
        json!({
            "time_unit": "hour", "start": "2027-01-04T06:00:00Z",
            "calendars": [calendar("early", &[("06:00", "14:00")]), calendar("late", &[("14:00", "22:00")]), calendar("noon", &[("12:00", "14:00")])],
            "workers": calendars.iter().map(|id| json!({"id": id, "skills": {"a": 1}, "calendar": id})).collect::<Vec<_>>(),
            "operations": [{"id": "join", "duration": 3, "crew": [{"skill": "a", "count": 2}]}],
        })
    };
    for plan in every_plan(crewed(&["early", "late", "noon"])) {
        assert_eq!(times(&plan, "join"), (6, 31));
        assert!(!crew(&plan, "join").contains(&"late"));
    }
    let fault = &faults(crewed(&["early", "late"]))[0];
    assert!(
        fault.code == "no_common_hours"
            && ["join", "early", "late"].iter().all(|word| fault.detail.contains(word)),
        "{fault}"
    );
}

#[test]
fn an_outage_takes_its_units() {
    let work = |id: &str| json!({"id": id, "duration": 6, "resources": {"jig": 1}});
    let resources =
        json!([{"id": "jig", "capacity": 2, "outages": [{"from": 4, "to": 100, "units": 1}]}]);
    assert!(every_plan(json!({"time_unit": "hour", "resources": resources, "operations": [work("A"), work("B")]})).iter().all(|plan| plan.makespan == 12));
}

#[test]
fn every_link_type_takes_lags_of_both_signs() {
    // A runs from 20 to 30, and B takes 4.
    for (kind, lag, release, start) in [
        ("FS", 3, 0, 33),
        ("FS", -3, 0, 27),
        ("SS", 3, 0, 23),
        ("SS", -3, 0, 17),
        ("FF", 3, 0, 29),
        ("FF", -3, 0, 23),
        ("SF", 3, 0, 19),
        ("SF", -3, 0, 13),
        ("SS", -50, 0, 0),
        ("SF", -50, 0, 0),
        ("FF", -50, 7, 7),
    ] {
        let operations = json!([
            {"id": "A", "duration": 10, "release": 20},
            {"id": "B", "duration": 4, "release": release, "predecessors": [{"id": "A", "type": kind, "lag": lag}]},
        ]);
        for plan in every_plan(json!({"operations": operations})) {
            assert_eq!(
                (times(&plan, "A"), times(&plan, "B")),
                ((20, 30), (start, start + 4)),
                "{kind} {lag}"
            );
        }
    }
}

#[test]
fn a_missed_deadline_says_by_how_much_and_whether_that_is_proven() {
    // Three operations of which no two fit together, which the load bound does not see.
    let work =
        |id: &str, a: &str, b: &str| json!({"id": id, "duration": 10, "resources": {a: 1, b: 1}});
    let document = json!({"resources": [{"id": "x"}, {"id": "y"}, {"id": "z"}], "operations": [work("A", "x", "y"), work("B", "y", "z"), work("C", "x", "z")]});
    let warnings = |deadline: i64, method: usize| {
        every_plan(merged(document.clone(), json!({"deadline": deadline})))[method]
            .warnings
            .join("\n")
    };
    assert!(warnings(25, 1).contains("by 5 minutes; it is not proven"));
    assert!(warnings(25, 2).contains("by 5 minutes; it is proven"));
    assert_eq!(warnings(30, 1), "");
}

#[test]
fn static_says_when_it_falls_back_to_search() {
    let plans = every_plan(from_friday(
        calendar("day", &[("08:00", "16:00")]),
        json!([{"id": "A", "duration": 10}]),
    ));
    assert!(plans[0].warnings.is_empty() && plans[2].warnings[0].contains("exact solver"));
    assert_eq!(
        plans[0].non_working["day"].iter().map(|gap| (gap.from, gap.to)).collect::<Vec<_>>(),
        [(8, 72)]
    );
}
