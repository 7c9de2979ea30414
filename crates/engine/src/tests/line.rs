//! Several aircraft that share their people.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::generated::{Features, document, replanned};
use super::{METHODS, cases, clocked, learn, merged, plan, quality, slot, station, times, trained};
use crate::document::{Evaluation, Plan, from_json};
use crate::quality::Model;
use crate::random::Random;
use crate::{Station, Unobserved, check_plan_options};

/// One fitter works for 10, then a cure of 30 holds a bay.
pub(super) fn fit_and_cure(per_unit: bool) -> Station {
    station(json!({
        "resources": [{"id": "bay", "per_unit": per_unit}],
        "workers": [{"id": "W1", "skills": {"fitter": 1}}],
        "operations": [
            {"id": "fit", "duration": 10, "crew": [{"skill": "fitter"}]},
            {"id": "cure", "duration": 30, "predecessors": ["fit"], "resources": {"bay": 1}},
        ],
    }))
}

fn units(count: usize) -> Value {
    (1..=count).map(|own| json!({"serial": own.to_string()})).collect()
}

pub(super) fn ends(plan: &Plan) -> Vec<i64> {
    plan.units.iter().map(|own| own.end).collect()
}

fn sorted_ends(plan: &Plan) -> Vec<i64> {
    let mut ends = ends(plan);
    ends.sort_unstable();
    ends
}

fn evaluate(station: &Station, model: Option<&Model>, plan: &Plan) -> Evaluation {
    crate::evaluate(station, model, plan, &Default::default(), &Unobserved).unwrap()
}

#[test]
fn every_method_shares_workers_and_resources_but_those_of_each_unit() {
    for method in METHODS {
        let options = json!({"method": method, "units": units(3)});
        let [shared, own] =
            [false, true].map(|own| plan(&fit_and_cure(own), None, options.clone()));
        assert_eq!((sorted_ends(&shared), shared.risk.cost), (vec![40, 70, 100], 70.0), "{method}");
        assert_eq!((sorted_ends(&own), own.risk.cost), (vec![40, 50, 60], 50.0), "{method}");
        let cure = slot(&own, "2/cure");
        assert_eq!((cure.serial.as_deref(), cure.operation.as_deref()), (Some("2"), Some("cure")));
    }
}

#[test]
fn releases_weights_due_dates_and_positions_decide_the_order() {
    let line = |options| plan(&fit_and_cure(true), None, options);
    let released = line(json!({"units": [{"serial": "A", "release": 5}, {"serial": "B"}]}));
    assert_eq!((ends(&released), released.risk.cost), (vec![50, 40], 42.5));
    let heavy =
        line(json!({"units": [{"serial": "A"}, {"serial": "B", "release": 2, "weight": 9}]}));
    assert_eq!(ends(&heavy), [52, 42]);
    let due = json!([{"serial": "A", "due": 45}, {"serial": "B", "due": 40}]);
    let late = line(json!({"units": due, "late_weight": 2}));
    assert_eq!((ends(&late), late.risk.cost), (vec![50, 40], 45.0 + 2.0 * 5.0));
    let chances = Vec::from_iter(late.units.iter().map(|own| own.due_probability));
    assert_eq!(chances, [Some(0.0), Some(1.0)]);
    assert_eq!(ends(&line(json!({"units": units(3), "positions": 1}))), [40, 80, 120]);
    let two = line(json!({"units": units(3), "positions": 2}));
    assert_eq!(times(&two, "3/fit").0, ends(&two)[0]);
}

#[test]
fn faulty_units_are_refused_with_their_place() {
    let refusal = |options: Value| {
        let faults = check_plan_options(&fit_and_cure(true), &from_json(options).unwrap());
        let fault = faults.unwrap_err().0.remove(0);
        format!("{} {}", fault.code, fault.pointer.unwrap())
    };
    let twice = json!({"units": [{"serial": "A"}, {"serial": "A"}]});
    assert_eq!(refusal(twice), "duplicate_id /units/1/serial");
    let dated = json!({"units": [{"serial": "A", "due": "2027-03-01T00:00:00Z"}]});
    assert_eq!(refusal(dated), "missing_start /units/0/due");
    let parts = json!({"units": [{"serial": "A", "parts": {"fit": {"shim": {"mean": 1}}}}]});
    assert_eq!(refusal(parts), "unknown_part /units/0/parts/fit/shim");
    assert_eq!(refusal(json!({"positions": 2})), "missing_field /positions");
    assert_eq!(refusal(json!({"units": units(1001)})), "too_large /units");
}

#[test]
fn quality_carries_downstream_within_an_aircraft_only() {
    let station = station(json!({"operations": [
        {"id": "up", "duration": 10, "quality": quality(0)},
        {"id": "down", "duration": 10, "predecessors": ["up"], "quality": quality(50)},
    ]}));
    let model = learn(&station, 300, |id, _, up| if id == "down" { 3.0 * up } else { 0.0 });
    let units = json!([
        {"serial": "bent", "parts": {"up": {"part": {"mean": 0.5, "sd": 0}}}},
        {"serial": "true", "parts": {"up": {"part": {"mean": 0, "sd": 0}}}},
    ]);
    let line = plan(&station, Some(&model), json!({"units": units, "positions": 1}));
    let report = evaluate(&station, Some(&model), &line);
    let chances = Vec::from_iter(report.operations.iter().map(|own| own.rework_probability));
    assert!(chances[1] > 0.8 && chances[3] < 0.05, "{chances:?}");
    assert_eq!(report.units[0].risk_drivers[0].id, "bent/down");
    assert!(report.units[1].waits_for.contains_key("bent"), "{:?}", report.units[1]);
}

#[test]
fn the_learning_curve_goes_on_from_one_aircraft_to_the_next() {
    let operations = (0..6).map(|at| json!({"id": at.to_string(), "duration": 1000}));
    let station = station(json!({"operations": Vec::from_iter(operations)}));
    let mut history = clocked(&station, 12, |_, _| 1.0);
    for record in &mut history {
        let number: u32 = record.serial.parse().unwrap();
        record.at = format!("2026-01-{:02}T00:00:00Z", number + 1).parse().ok();
        record.work_time = record.work_time.map(|own| own * f64::from(number + 1).powf(-0.32));
    }
    let line = plan(&station, Some(&trained(&station, &history)), json!({"units": units(12)}));
    // On this 80% curve the 24th aircraft takes 82% of the time of the 13th.
    let ratio = line.units[11].p50 as f64 / line.units[0].p50 as f64;
    assert!((0.78..0.93).contains(&ratio), "{ratio}");
}

#[test]
fn an_aircraft_is_as_sure_of_its_date_as_its_range_says() {
    let range = json!({"min": 500, "max": 1500});
    let station =
        station(json!({"operations": [{"id": "A", "duration": 1000, "duration_range": range}]}));
    let units =
        json!([{"serial": "1", "due": 1000}, {"serial": "2", "release": 2000, "due": 3500}]);
    let report = evaluate(&station, None, &plan(&station, None, json!({"units": units})));
    let [first, second] = &report.units[..] else { panic!("{:?}", report.units) };
    assert!((first.due_probability.unwrap() - 0.5).abs() < 0.04, "{first:?}");
    assert_eq!(second.due_probability, Some(1.0));
    // The symmetric beta-PERT has four fifths below 0.673 of its range.
    assert!(
        first.p80.abs_diff(1173) < 15 && second.p80.abs_diff(3173) < 15,
        "{first:?} {second:?}"
    );
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn any_station_makes_a_line_and_one_unit_costs_what_none_does(seed: u64) {
        let bit = |at: u32| seed >> at & 1 == 1;
        let features = Features {
            operations: 7,
            crews: true,
            delays: bit(1),
            calendars: bit(0),
            any_link: bit(2),
            quality: bit(4),
            shifts: bit(0) && bit(3),
            windows: false,
        };
        let mut document = document(seed, features);
        document["resources"].as_array_mut().unwrap().push(json!({"id": "bay", "per_unit": bit(5)}));
        let operations = document["operations"].as_array_mut().unwrap().iter_mut();
        operations.step_by(2).for_each(|own| own["resources"]["bay"] = json!(1));
        let station = station(document);
        let model = bit(4).then(|| learn(&station, 20, |_, level, up| 1.5 - 0.3 * level + 0.2 * up));
        let planned = |more| plan(&station, model.as_ref(), merged(json!({"iterations": 4}), more));
        let (none, one) = (planned(json!({})), planned(json!({"units": units(1)})));
        prop_assert_eq!(one.risk.cost, none.risk.cost);

        let units = json!([{"serial": "A"}, {"serial": "B", "release": 9, "due": 60}, {"serial": "C", "weight": 2}]);
        let method = METHODS[if bit(6) { 0 } else { (seed >> 8) as usize % METHODS.len() }];
        let line = planned(json!({"units": units, "positions": 2, "method": method}));
        let [a, b, c] = &line.units[..] else { panic!("{:?}", line.units) };
        prop_assert!(b.start >= 9 && c.start >= a.end, "{:?}", line.units);
        replanned(&station, model.as_ref(), &line, &mut Random::new(&[seed]));
    }
}

#[test]
fn a_load_counts_from_the_first_release() {
    let station = fit_and_cure(true);
    let plan = plan(&station, None, json!({"units": [{"serial": "A", "release": 9000}]}));
    assert_eq!(evaluate(&station, None, &plan).workers[0].load, 0.25);
}
