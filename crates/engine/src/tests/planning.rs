//! What every method must get right on small stations, and how a search is steered.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use serde_json::{Value, json};

use super::generated::{Features, PLAIN, document};
use super::{METHODS, crew, every_plan, learn, plan, quality, slot, station, times};
use crate::document::from_json;
use crate::{Error, Observer, Progress, Signal};

#[test]
fn unlinked_operations_run_side_by_side() {
    let work = |id: &str, duration: i64| json!({"id": id, "duration": duration, "resources": {"floor": 1}});
    for plan in every_plan(
        json!({"resources": [{"id": "floor", "capacity": 9}], "operations": [work("A", 1), work("B", 2), work("C", 1)]}),
    ) {
        assert_eq!((plan.makespan, plan.lower_bound, plan.optimal), (2, 2, true));
    }
    for duration in [0, 7, 1_000_000_000] {
        assert!(
            every_plan(json!({"operations": [{"id": "A", "duration": duration}]}))
                .iter()
                .all(|plan| plan.makespan == duration)
        );
    }
}

#[test]
fn a_milestone_that_names_a_busy_resource_delays_nothing() {
    let operations = json!([
        {"id": "long", "duration": 10, "resources": {"jig": 1}},
        {"id": "A", "duration": 4},
        {"id": "gate", "duration": 0, "resources": {"jig": 1}, "predecessors": ["A"]},
        {"id": "B", "duration": 6, "predecessors": ["gate"]},
    ]);
    for plan in every_plan(json!({"resources": [{"id": "jig"}], "operations": operations})) {
        assert_eq!((plan.makespan, times(&plan, "gate")), (10, (4, 4)));
    }
}

#[test]
fn the_only_riveter_rivets() {
    let workers = json!([{"id": "W1", "skills": {"fitter": 3, "riveter": 1}}, {"id": "W2", "skills": {"fitter": 1}}]);
    let operations =
        json!([{"id": "A", "duration": 5, "crew": [{"skill": "fitter"}, {"skill": "riveter"}]}]);
    for plan in every_plan(json!({"workers": workers, "operations": operations})) {
        assert_eq!(crew(&plan, "A"), ["W2", "W1"]);
    }
}

#[test]
fn a_chain_of_ten_thousand_is_planned_without_a_search() {
    let link = |index: usize| json!({"id": index.to_string(), "duration": 3, "predecessors": Vec::from_iter(index.checked_sub(1).map(|before| before.to_string()))});
    let station = station(json!({"operations": (0..10_000).rev().map(link).collect::<Vec<_>>()}));
    for method in METHODS {
        let plan = plan(&station, None, json!({"method": method, "iterations": 1_000_000}));
        assert_eq!((plan.makespan, plan.optimal), (30_000, true));
        assert!(plan.search.iterations <= 1);
    }
}

#[test]
fn a_chain_that_misses_its_bound_is_not_searched_either() {
    let workers = json!([{"id": "W", "skills": {"a": 1}, "absences": [{"from": 9, "to": 10}, {"from": 19, "to": 20}]}]);
    let link = |index: usize| json!({"id": index.to_string(), "duration": 5, "crew": [{"skill": "a"}], "predecessors": Vec::from_iter(index.checked_sub(1).map(|before| before.to_string()))});
    let station =
        station(json!({"workers": workers, "operations": (0..80).map(link).collect::<Vec<_>>()}));
    for method in ["robust", "two_level_tabu"] {
        let plan = plan(&station, None, json!({"method": method, "iterations": 1000}));
        assert!(plan.makespan == 410 && plan.search.iterations <= 1, "{method}");
    }
}

#[test]
fn crews_are_found_among_more_workers_than_a_word_holds() {
    let worker = |index: usize| json!({"id": index.to_string(), "skills": {"a": 1, "b": index % 2}, "absences": [{"from": 1000, "to": 1001 + index % 3}]});
    let work = |index: usize| json!({"id": index.to_string(), "duration": 5, "crew": [{"skill": "a", "count": 25}, {"skill": "b", "count": 25}]});
    for plan in every_plan(
        json!({"workers": (0..200).map(worker).collect::<Vec<_>>(), "operations": (0..8).map(work).collect::<Vec<_>>()}),
    ) {
        assert!(
            plan.makespan == 10 || (plan.method.name() == "two_level_tabu" && plan.makespan == 15),
            "{:?} {}",
            plan.method,
            plan.makespan
        );
    }
}

fn busy_station(seed: u64) -> Value {
    let features = Features { operations: 40, crews: true, delays: true, quality: true, ..PLAIN };
    (seed..)
        .map(|seed| document(seed, features))
        .find(|document| document["operations"].as_array().unwrap().len() > 30)
        .unwrap()
}

#[test]
fn the_same_seed_and_iterations_give_the_same_plan_at_any_thread_count() {
    let station = station(busy_station(0));
    let model = learn(&station, 40, |_, level, upstream| 1.3 - 0.3 * level + 0.2 * upstream);
    for (method, model) in
        METHODS.map(|method| (method, Some(&model))).into_iter().chain([("robust", None)])
    {
        let run = |threads: u32, seed: u32| {
            plan(
                &station,
                model,
                json!({"method": method, "iterations": 6, "threads": threads, "seed": seed, "lower_tabu": {"iterations": 5}}),
            )
        };
        let (one, many, other) = (run(1, 1), run(8, 1), run(8, 2));
        assert_eq!((&one.operations, &one.risk), (&many.operations, &many.risk), "{method}");
        assert_ne!(one.operations, other.operations, "{method}");
    }
}

#[test]
fn the_length_of_the_time_unit_changes_nothing_but_the_scale() {
    let hours = document(3, Features { operations: 30, crews: true, ..PLAIN });
    let mut tiny = hours.clone();
    tiny["operations"].as_array_mut().unwrap().iter_mut().for_each(|operation| {
        operation["duration"] = json!(operation["duration"].as_i64().unwrap() * 1_000_000)
    });
    let [coarse, fine] = [hours, tiny]
        .map(|document| plan(&station(document), None, json!({"method": "two_level_tabu"})));
    assert_eq!(coarse.makespan * 1_000_000, fine.makespan);
}

/// Gives its signal from the third report on.
struct Impatient(Signal, AtomicU32);

impl Observer for Impatient {
    fn signal(&self) -> Signal {
        if self.1.load(Relaxed) >= 3 { self.0 } else { Signal::Continue }
    }

    fn report(&self, progress: Progress) {
        assert!((0.0..=1.0).contains(&progress.fraction));
        self.1.fetch_add(1, Relaxed);
    }
}

#[test]
fn a_search_can_be_finished_early_or_cancelled() {
    let station = station(busy_station(0));
    let model = learn(&station, 40, |_, level, _| 1.5 - 0.3 * level);
    for method in METHODS {
        let options = from_json(json!({"method": method, "iterations": 1_000_000_000})).unwrap();
        let run = |signal| {
            crate::plan(&station, Some(&model), &options, &Impatient(signal, AtomicU32::new(0)))
        };
        assert!(run(Signal::Finish).unwrap().search.stopped_early, "{method}");
        assert_eq!(run(Signal::Cancel), Err(Error::Cancelled), "{method}");
    }
}

fn fitters(levels: &[u8]) -> Value {
    levels
        .iter()
        .map(|level| json!({"id": format!("L{level}"), "skills": {"fitter": level}}))
        .collect()
}

#[test]
fn the_tabu_search_starts_from_the_best_free_worker_and_may_wait_for_a_better_one() {
    let work = |id: &str| json!({"id": id, "duration": 10, "crew": [{"skill": "fitter"}], "quality": quality(50)});
    let station =
        station(json!({"workers": fitters(&[1, 3]), "operations": [work("A"), work("B")]}));
    let model = learn(&station, 100, |_, level, _| 2.2 - 0.7 * level);
    let hql = plan(
        &station,
        Some(&model),
        json!({"method": "two_level_tabu", "lower_tabu": {"iterations": 0}}),
    );
    assert_eq!(hql.makespan, 60, "HQL does not wait, so the junior takes one and it is reworked");
    let searched = plan(&station, Some(&model), json!({"method": "two_level_tabu"}));
    assert_eq!(
        (searched.makespan, crew(&searched, "A"), crew(&searched, "B")),
        (20, vec!["L3"], vec!["L3"])
    );
}

#[test]
fn of_two_equal_makespans_the_one_further_inside_tolerance_wins() {
    let work = |id: &str| json!({"id": id, "duration": 10, "crew": [{"skill": "fitter"}], "quality": quality(50)});
    let station =
        station(json!({"workers": fitters(&[1, 3]), "operations": [work("easy"), work("hard")]}));
    let model =
        learn(&station, 100, |id, level, _| if id == "hard" { 1.2 - 0.4 * level } else { 0.0 });
    for seed in 0..6 {
        assert_eq!(
            crew(
                &plan(&station, Some(&model), json!({"method": "two_level_tabu", "seed": seed})),
                "hard"
            ),
            ["L3"]
        );
    }
}

#[test]
fn a_weak_crew_upstream_raises_rework_downstream_and_parts_can_be_overridden() {
    let document = |level: u8| {
        json!({"workers": fitters(&[level]), "operations": [
            {"id": "A", "duration": 10, "crew": [{"skill": "fitter"}], "quality": quality(50)},
            {"id": "B", "duration": 10, "predecessors": ["A"], "quality": quality(30)},
        ]})
    };
    let model = learn(&station(document(1)), 200, |id, level, upstream| {
        if id == "A" { 1.1 - 0.35 * level } else { 0.4 + 1.2 * upstream }
    });
    let run = |level: u8, parts: Value| {
        plan(
            &station(document(level)),
            Some(&model),
            json!({"method": "two_level_tabu", "parts": parts}),
        )
    };
    let (junior, senior) = (run(1, json!({})), run(3, json!({})));
    assert_eq!(
        [slot(&junior, "A").rework, slot(&junior, "B").rework, slot(&senior, "B").rework],
        [0, 30, 0]
    );
    assert!((slot(&junior, "B").predicted["gap"] - 1.3).abs() < 0.1);
    assert_eq!(slot(&run(1, json!({"A": {"part": {"mean": 0.4}}})), "A").rework, 50);

    let wrong = from_json(json!({"parts": {"A": {"prat": {}}, "Z": {}}, "lower_tabu": {"min_tenure": 5, "max_tenure": 2}})).unwrap();
    let faults = crate::check_plan_options(&station(document(1)), &wrong).unwrap_err().0;
    assert_eq!(
        faults.iter().map(|fault| &fault.code).collect::<Vec<_>>(),
        ["reversed_limits", "unknown_part", "unknown_operation"]
    );
}

#[test]
fn static_plans_no_rework_and_draws_its_crews_at_random() {
    let station = station(
        json!({"workers": fitters(&[1, 2, 3]), "operations": [{"id": "A", "duration": 10, "crew": [{"skill": "fitter"}], "quality": quality(50)}]}),
    );
    let model = learn(&station, 100, |_, level, _| 2.2 - 0.8 * level);
    let mut levels = std::collections::BTreeSet::new();
    for seed in 0..20 {
        let [fixed, random, tabu] = ["static", "static_random", "static_tabu"]
            .map(|method| plan(&station, Some(&model), json!({"method": method, "seed": seed})));
        let level = slot(&random, "A").crew[0].level;
        assert_eq!(
            [fixed.makespan, random.makespan, tabu.makespan],
            [10, if level == 1 { 60 } else { 10 }, 10]
        );
        assert!(fixed.optimal && !random.optimal);
        levels.insert(level);
    }
    assert_eq!(levels.len(), 3);
}
