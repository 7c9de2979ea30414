//! Bad stations get every fault at once, each with its place and cause.

use serde_json::{Value, json};

use super::{faults, merged, quality, station};
use crate::Station;
use crate::document::StationDocument;

/// Asserts the code and pointer of every fault, and words that its detail must hold.
#[track_caller]
fn refused(document: Value, expected: &[(&str, &str, &[&str])]) {
    let mut found = faults(document);
    for (code, pointer, words) in expected {
        let place = found
            .iter()
            .position(|fault| fault.code == *code && fault.pointer.as_deref() == Some(pointer));
        let fault =
            found.remove(place.unwrap_or_else(|| panic!("no {code} at {pointer} in {found:#?}")));
        assert!(words.iter().all(|word| fault.detail.contains(word)), "{fault}");
    }
    assert_eq!(found, []);
}

#[test]
fn faults_of_form_and_of_content_come_together() {
    let document = json!({
        "resources": [{"id": "jig", "capacity": 2}],
        "workers": [{"id": "W1", "skills": {"fitter": 1, "riveter": 1}}, {"id": "W1", "skills": {"glue/seal": 12}}],
        "operations": [
            {"id": "A", "duration": 1, "predecessors": ["C"], "predecesors": []},
            {"id": "B", "duration": 1.5, "predecessors": ["A", "Z"]},
            {"id": "C", "duration": 1, "predecessors": ["B"], "resources": {"jig": 3, "jigg": 1}},
            {"id": "D", "duration": 1, "crew": [{"skill": "fitter"}, {"skill": "riveter"}]},
            {"id": "D", "duration": "long"},
            {"id": "E"},
        ],
    });
    refused(
        document,
        &[
            ("unknown_field", "/operations/0/predecesors", &["\"predecessors\""]),
            ("not_whole", "/operations/1/duration", &["1.5", "minute"]),
            ("wrong_type", "/operations/4/duration", &["\"long\""]),
            ("missing_field", "/operations/5/duration", &[]),
            ("duplicate_id", "/workers/1/id", &["W1"]),
            ("out_of_range", "/workers/1/skills/glue~1seal", &["12"]),
            ("duplicate_id", "/operations/4/id", &["\"D\""]),
            ("unknown_operation", "/operations/1/predecessors/1", &["\"Z\""]),
            ("cycle", "/operations/0/predecessors", &["A -> B -> C -> A"]),
            ("demand_exceeds_capacity", "/operations/2/resources/jig", &["C", "3", "jig", "2"]),
            ("unknown_resource", "/operations/2/resources/jigg", &["did you mean \"jig\""]),
            ("crew_cannot_be_filled", "/operations/3/crew", &["D", "fitter", "riveter"]),
        ],
    );
}

#[test]
fn every_cycle_is_spelled_out_and_what_merely_follows_one_is_not() {
    let after = |id: &str, other: &str| json!({"id": id, "duration": 1, "predecessors": [other]});
    refused(
        json!({"operations": [after("T", "A"), after("A", "B"), after("B", "A"), after("S", "S")]}),
        &[
            ("cycle", "/operations/1/predecessors", &[": A -> B -> A;"]),
            ("cycle", "/operations/3/predecessors", &[": S -> S;"]),
        ],
    );
}

#[test]
fn tolerances_must_make_sense() {
    let characteristics = json!([
        {"name": "a", "lower": 1, "upper": -1}, {"name": "b", "lower": 1, "upper": 1}, {"name": "c", "upper": 1},
        {"name": "d"}, {"name": "a", "upper": 1e300, "scale": 1}, {"name": "e", "lower": "n/a", "upper": 1},
    ]);
    let quality = json!({"characteristics": characteristics, "upstream": ["B"], "rework": {}});
    refused(
        json!({"operations": [{"id": "A", "duration": 1, "quality": quality}, {"id": "B", "duration": 1}]}),
        &[
            ("reversed_limits", "/operations/0/quality/characteristics/0", &["\"a\"", "A"]),
            ("wrong_type", "/operations/0/quality/characteristics/5/lower", &[]),
            ("zero_tolerance", "/operations/0/quality/characteristics/1", &[]),
            ("missing_scale", "/operations/0/quality/characteristics/2", &[]),
            ("missing_limits", "/operations/0/quality/characteristics/3", &[]),
            ("duplicate_name", "/operations/0/quality/characteristics/4/name", &[]),
            ("overflow", "/operations/0/quality/characteristics/4/upper", &[]),
            ("upstream_not_ancestor", "/operations/0/quality/upstream/0", &["B"]),
        ],
    );
}

#[test]
fn a_value_that_is_not_finite_is_refused() {
    let document =
        json!({"name": "n", "operations": [{"id": "A", "duration": 1, "quality": quality(1)}]});
    let mut document: StationDocument = serde_json::from_value(document).unwrap();
    document.operations[0].quality.as_mut().unwrap().parts[0].mean = f64::NAN;
    let fault = &Station::new(&document).unwrap_err().0[0];
    assert_eq!(
        (&*fault.code, fault.pointer.as_deref()),
        ("not_finite", Some("/operations/0/quality/parts/0/mean"))
    );
}

#[test]
fn numbers_that_would_overflow_are_refused() {
    let long = |id: &str| json!({"id": id, "duration": 600_000_000});
    refused(
        json!({"operations": [long("A"), long("B")]}),
        &[("overflow", "/operations/1", &["B"])],
    );
    refused(
        json!({"operations": [{"id": "A", "duration": u64::MAX, "release": i64::MAX}]}),
        &[
            ("out_of_range", "/operations/0/duration", &[]),
            ("overflow", "/operations/0/release", &[]),
        ],
    );
}

#[test]
fn times_must_be_whole_units_and_need_a_start() {
    let operations = json!([{"id": "A", "duration": 1, "release": "2027-01-04T08:30:00Z"}]);
    refused(
        json!({"operations": operations}),
        &[("missing_start", "/operations/0/release", &["`start`"])],
    );
    let calendars =
        json!([{"id": "day", "shifts": [{"days": ["mon"], "from": "08:30", "to": "16:30"}]}]);
    let in_hours = json!({"time_unit": "hour", "start": "2027-01-04T08:00:00Z", "calendar": "day", "calendars": calendars, "operations": operations});
    refused(
        in_hours.clone(),
        &[
            ("not_whole", "/operations/0/release", &["`minute`"]),
            ("not_whole", "/calendars/0/shifts", &["08:30", "`minute`"]),
        ],
    );
    refused(
        merged(
            in_hours,
            json!({"time_unit": "minute", "time_zone": "Europe/Pariss", "calendar": "dya"}),
        ),
        &[
            ("unknown_time_zone", "/time_zone", &["Europe/Paris\""]),
            ("unknown_calendar", "/calendar", &["\"dya\""]),
        ],
    );
}

#[test]
fn upstream_defaults_to_inspected_predecessors_through_milestones() {
    let station = station(json!({"operations": [
        {"id": "far", "duration": 1, "quality": quality(1)},
        {"id": "plain", "duration": 1, "predecessors": ["far"]},
        {"id": "near", "duration": 1, "quality": quality(1)},
        {"id": "beside", "duration": 1, "quality": quality(1)},
        {"id": "gate", "duration": 0, "predecessors": ["near"]},
        {"id": "last", "duration": 1, "predecessors": ["plain", "gate", {"id": "beside", "type": "SS"}], "quality": quality(1)},
    ]}));
    assert_eq!(station.operations[5].inspection.as_ref().unwrap().upstream, [2]);
}
