//! `robust` on stations that are large enough for the greedy pass and the sweeps.

use std::sync::Mutex;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::generated::{Features, document, replanned};
use super::replanning::try_replan;
use super::{cases, crew, inspections, learn, merged, plan, quality, station};
use crate::document::{Plan, from_json};
use crate::quality::{Model, TrainOptions, train};
use crate::random::Random;
use crate::{Observer, Progress, Station, Unobserved};

const STEPS: usize = 6;

/// Chains of operations that take 100, with a junior and a senior for each pair of chains. In every
/// other chain a junior's work fails and takes 200 more, so the best plan takes 600.
fn chains(count: usize) -> Value {
    let operation = |at: usize| {
        let (chain, step) = (at / STEPS, at % STEPS);
        let id = |step| format!("{}{chain}-{step}", if chain % 2 == 1 { "hard" } else { "easy" });
        let before = Vec::from_iter(step.checked_sub(1).map(id));
        json!({"id": id(step), "duration": 100, "predecessors": before, "crew": [{"skill": "fitter"}], "quality": quality(200)})
    };
    let worker = |at: usize| {
        let (name, level) = if at.is_multiple_of(2) { ("senior", 3) } else { ("junior", 1) };
        json!({"id": format!("{name}{at}"), "skills": {"fitter": level}})
    };
    json!({
        "workers": Vec::from_iter((0..count).map(worker)),
        "operations": Vec::from_iter((0..count * STEPS).map(operation)),
    })
}

fn law(id: &str, level: f64, _: f64) -> f64 {
    if id.starts_with("hard") { 3.0 - level } else { 0.0 }
}

fn learnt(document: Value) -> (Station, Model) {
    let station = station(document);
    let model = learn(&station, 30, law);
    (station, model)
}

fn hard_work_of_juniors(plan: &Plan) -> usize {
    let hard = plan.operations.iter().filter(|own| own.id.starts_with("hard"));
    hard.filter(|own| crew(plan, &own.id)[0].starts_with("junior")).count()
}

#[test]
fn seniors_get_the_hard_work_and_threads_change_nothing() {
    let (station, model) = learnt(chains(170));
    let [one, two] = [1, 2]
        .map(|threads| plan(&station, Some(&model), json!({"iterations": 40, "threads": threads})));
    assert_eq!(one.operations, two.operations);
    assert_eq!(hard_work_of_juniors(&one), 0);
    assert!(one.risk.mean < 630.0, "{:?}", one.risk);
}

/// Nobody is free and there is no greedy pass, so only trades that get through the screen can do it.
#[test]
fn sweeps_trade_the_hard_work_of_a_blind_plan_to_the_seniors() {
    let (station, model) = learnt(chains(170));
    let blind = plan(&station, Some(&model), json!({"method": "static"}));
    assert!(hard_work_of_juniors(&blind) > 150);
    let news = json!({"now": 0, "revision": "latest", "move_cost": 0, "crew_change_cost": 0, "iterations": 40});
    let after = try_replan(&station, Some(&model), &blind, news).unwrap();
    assert_eq!(hard_work_of_juniors(&after), 0);
}

#[test]
fn with_no_time_to_search_the_plan_still_knows_quality() {
    let (station, model) = learnt(chains(50));
    let options = from_json(json!({"time_limit_s": 0.001})).unwrap();
    let hurried = crate::plan(&station, Some(&model), &options, &Unobserved).unwrap();
    let blind = plan(&station, Some(&model), json!({"method": "static"}));
    assert!(hurried.risk.mean < 0.85 * blind.risk.mean, "{:?} {:?}", hurried.risk, blind.risk);
}

#[test]
fn a_replan_finds_a_stand_in_and_leaves_the_rest_alone() {
    let mut document = chains(170);
    let spare =
        json!({"id": "spare", "skills": {"fitter": 3}, "absences": [{"from": 0, "to": 200}]});
    document["workers"].as_array_mut().unwrap().push(spare);
    let (station, model) = learnt(document);
    let before = plan(&station, Some(&model), json!({"iterations": 40}));
    let sick = crew(&before, "hard1-4")[0];
    let news = json!({"now": 0, "absences": [{"worker": sick, "from": 300, "to": 3000}], "iterations": 40});
    let after = try_replan(&station, Some(&model), &before, news).unwrap();
    // Right shift would wait until 3,000.
    assert!(after.risk.mean < before.risk.mean + 120.0, "{:?} {:?}", after.risk, before.risk);
    let changes = after.changes.unwrap().len();
    assert!((1..40).contains(&changes), "{changes} changes");
}

#[test]
fn a_replan_adds_no_covers_that_would_upset_a_plan_on_shifts() {
    let shift = |id: &str, from: &str, to: &str| json!({"id": id, "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": from, "to": to}]});
    let worker = |at: usize| json!({"id": format!("W{at}"), "skills": {"fitter": 1}, "calendar": if at < 7 { "early" } else { "late" }});
    let operation = |at: usize| {
        let before = Vec::from_iter(at.checked_sub(20).map(|own| format!("O{own}")));
        let crew = json!([{"skill": "fitter", "count": 1 + at % 3 / 2}]);
        json!({"id": format!("O{at}"), "duration": 60 + at * 137 % 700, "predecessors": before, "crew": crew})
    };
    let station = station(json!({
        "start": "2027-03-01T06:00:00Z", "continuity": "hand_over",
        "calendars": [shift("early", "06:00", "14:00"), shift("late", "14:00", "22:00")],
        "workers": Value::from_iter((0..10).map(worker)),
        "operations": Value::from_iter((0..120).map(operation)),
    }));
    let before = plan(&station, None, json!({"iterations": 3, "units": [{"serial": "A"}]}));
    for mut news in [json!({"revision": "latest"}), json!({"units": [{"serial": "B"}]})] {
        news["iterations"] = json!(1);
        let after = try_replan(&station, None, &before, news).unwrap();
        assert!(after.units[0].end <= before.makespan, "{:?} {:?}", after.units, before.units);
    }
}

#[test]
fn training_shows_its_progress_from_the_start() {
    struct Fractions(Mutex<Vec<f64>>);
    impl Observer for Fractions {
        fn report(&self, progress: Progress) {
            self.0.lock().unwrap().push(progress.fraction);
        }
    }
    let (station, seen) = (station(chains(10)), Fractions(Mutex::default()));
    train(&station, &inspections(&station, 30, law), &TrainOptions::default(), &seen).unwrap();
    let mut seen = seen.0.into_inner().unwrap();
    seen.push(0.0);
    seen.sort_by(f64::total_cmp);
    assert!(seen.windows(2).all(|pair| pair[1] - pair[0] < 0.2), "{seen:?}");
    assert!((0.9..=1.0).contains(&seen[seen.len() - 1]), "{seen:?}");
}

/// The station with its work over and over. A large one that is drawn at once is hardly ever valid.
fn repeated(mut document: Value, least: usize) -> Value {
    let operations = document["operations"].as_array().unwrap();
    let copy = |at| json!(operations).to_string().replace("\"O", &format!("\"{at}-O"));
    let copies = (0..least.div_ceil(operations.len())).map(copy);
    let all = copies.flat_map(|own| serde_json::from_str::<Vec<Value>>(&own).unwrap());
    document["operations"] = Value::from_iter(all);
    document
}

proptest! {
    #![proptest_config(cases(4))]

    #[test]
    fn any_large_station_is_planned_no_worse_than_blindly_and_can_be_replanned(seed: u64) {
        let bit = |at: u32| seed >> at & 1 == 1;
        let features = Features {
            operations: 25,
            crews: true,
            delays: bit(1),
            calendars: bit(0),
            any_link: bit(2),
            quality: true,
            shifts: bit(0) && bit(3),
            windows: false,
        };
        let station = station(repeated(document(seed, features), if bit(0) { 90 } else { 260 }));
        let model = learn(&station, 20, |_, level, upstream| 1.5 - 0.3 * level + 0.2 * upstream);
        let options = json!({"iterations": 4, "default_range": {"below": 10, "above": 40}});
        let robust = plan(&station, Some(&model), options.clone());
        let blind = plan(&station, Some(&model), merged(options, json!({"method": "static"})));
        prop_assert!(robust.risk.mean <= 1.02 * blind.risk.mean, "{:?} {:?}", robust.risk, blind.risk);
        replanned(&station, Some(&model), &robust, &mut Random::new(&[seed]));
    }
}
