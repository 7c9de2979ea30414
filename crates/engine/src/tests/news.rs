//! What replans make of breakdowns, work on hold, work out of sequence, and revisions.

use serde_json::{Value, json};

use super::replanning::try_replan;
use super::{crew, learn, merged, plan, quality, slot, station, times};
use crate::document::{Plan, Status, from_json};
use crate::{Error, Station, Unobserved};

fn work(id: &str, duration: i64, more: Value) -> Value {
    merged(json!({"id": id, "duration": duration, "crew": [{"skill": "fitter"}]}), more)
}

fn on_jig(id: &str, duration: i64) -> Value {
    work(id, duration, json!({"resources": {"jig": 1}}))
}

fn after(id: &str, duration: i64, link: Value) -> Value {
    work(id, duration, json!({"predecessors": [link]}))
}

/// Workers W1, W2 and so on, whose level is their number, and a jig.
fn shop(workers: usize, jigs: usize, operations: Value) -> Value {
    let worker = |number: usize| json!({"id": format!("W{number}"), "skills": {"fitter": number}});
    json!({
        "workers": (1..=workers).map(worker).collect::<Vec<_>>(),
        "resources": [{"id": "jig", "capacity": jigs}],
        "operations": operations,
    })
}

/// The plan after each piece of news in turn.
fn after_news<const N: usize>(document: Value, news: [Value; N]) -> Plan {
    let station = station(document);
    let first = plan(&station, None, json!({}));
    news.into_iter().fold(first, |plan, news| try_replan(&station, None, &plan, news).unwrap())
}

#[track_caller]
fn assert_warns(plan: &Plan, words: &[&str]) {
    let has_all = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(plan.warnings.iter().any(has_all), "{words:?} are not in {:?}", plan.warnings);
}

#[test]
fn a_reported_crew_stands_and_its_level_joins_the_history() {
    let station = station(shop(2, 1, json!([work("A", 400, json!({"quality": quality(10)}))])));
    let replan = |plan: &Plan, news| try_replan(&station, None, plan, news).unwrap();
    let pinned =
        replan(&plan(&station, None, json!({})), json!({"pins": [{"id": "A", "crew": ["W1"]}]}));
    let running = replan(&pinned, json!({"now": 100, "running": [{"id": "A", "crew": ["W2"]}]}));
    assert_eq!((crew(&running, "A"), times(&running, "A")), (vec!["W2"], (0, 400)));
    let done = json!({"serial": "7", "finished": [{"id": "A", "values": {"gap": 0.5}}]});
    assert_eq!(
        crate::check_replan(&station, &running, &from_json(done).unwrap()).unwrap()[0].crew[0]
            .level,
        2
    );
}

#[test]
fn running_work_waits_out_a_breakdown_or_an_absence_and_that_is_not_rework() {
    for block in [
        json!({"outages": [{"resource": "jig", "from": 150, "to": 1000}]}),
        json!({"absences": [{"worker": "W1", "from": 150, "to": 1000}]}),
    ] {
        let news = merged(json!({"now": 100, "running": [{"id": "A"}]}), block);
        let later = [
            json!({"now": 500}),
            json!({"now": 1100}),
            json!({"finished": [{"id": "A", "end": 1270}]}),
        ];
        let document = shop(1, 1, json!([on_jig("A", 400)]));
        let plan = after_news(document.clone(), [news.clone(), later[0].clone(), later[1].clone()]);
        assert_eq!((times(&plan, "A"), slot(&plan, "A").rework), ((0, 1250), 0));
        let done = after_news(document, [news, later[2].clone()]);
        assert_eq!((slot(&done, "A").rework, slot(&done, "A").rework_start), (20, Some(1250)));
    }
}

#[test]
fn when_one_of_two_jigs_breaks_the_work_with_least_left_waits() {
    let document = shop(2, 2, json!([on_jig("A", 400), on_jig("B", 200)]));
    let news = json!({"now": 100, "running": [{"id": "A", "start": 0}, {"id": "B", "start": 0}], "outages": [{"resource": "jig", "from": 100, "to": 1000, "units": 1}]});
    assert_warns(&after_news(document.clone(), [news.clone()]), &["outage", ": B"]);
    let plan = after_news(document, [news, json!({"now": 300})]);
    assert_eq!(
        ["A", "B"].map(|id| (slot(&plan, id).end, slot(&plan, id).rework)),
        [(400, 0), (500, 0)]
    );
}

#[test]
fn running_work_keeps_the_link_on_its_end() {
    let operations = json!([
        work("A", 100, json!({})),
        after("B", 100, json!({"id": "A", "type": "FF", "lag": 10})),
        after("C", 50, json!("B"))
    ]);
    let news = json!({"now": 50, "running": [{"id": "A", "start": 0, "remaining": 250}, {"id": "B", "start": 10}]});
    let plan = after_news(shop(2, 1, operations), [news, json!({"now": 200})]);
    assert_eq!(
        (times(&plan, "B"), slot(&plan, "B").rework, times(&plan, "C")),
        ((10, 310), 0, (310, 360))
    );
}

#[test]
fn running_work_may_need_rework_until_it_is_inspected() {
    let station = station(shop(1, 1, json!([work("A", 100, json!({"quality": quality(100)}))])));
    let model = learn(&station, 600, |_, _, _| 0.95);
    let first = plan(&station, Some(&model), json!({}));
    let mean = |running: Value| {
        try_replan(&station, Some(&model), &first, json!({"now": 40, "running": [running]}))
            .unwrap()
            .risk
            .mean
    };
    assert!(first.risk.mean > 125.0);
    assert!((mean(json!({"id": "A"})) - first.risk.mean).abs() < 3.0);
    assert!((mean(json!({"id": "A", "remaining": 90})) - first.risk.mean - 30.0).abs() < 3.0);
    assert_eq!(
        [0.5, 1.5].map(|gap| mean(json!({"id": "A", "values": {"gap": gap}}))),
        [100.0, 200.0]
    );
}

#[test]
fn paused_work_frees_its_worker_and_keeps_its_jig() {
    let document =
        shop(2, 1, json!([on_jig("A", 400), work("B", 200, json!({})), on_jig("C", 50)]));
    let news = json!({
        "now": 150,
        "paused": [{"id": "A", "start": 0, "remaining": 300, "crew": ["W1"]}],
        "running": [{"id": "B", "start": 100, "remaining": 150, "crew": ["W1"]}],
    });
    let plan = after_news(document.clone(), [news.clone()]);
    let paused = slot(&plan, "A");
    assert_eq!(
        (paused.status, paused.resume, paused.rework),
        (Some(Status::Running), Some(300), 0)
    );
    assert_eq!((times(&plan, "A"), times(&plan, "C")), ((0, 600), (600, 650)));

    let pinned =
        after_news(document.clone(), [news.clone(), json!({"pins": [{"id": "A", "start": 500}]})]);
    assert_eq!((slot(&pinned, "A").resume, times(&pinned, "C")), (Some(500), (800, 850)));
    let silent = after_news(
        document.clone(),
        [news.clone(), json!({"now": 400, "finished": [{"id": "B"}]})],
    );
    assert_eq!((slot(&silent, "A").resume, slot(&silent, "A").end), (Some(400), 700));
    assert_warns(&silent, &["still paused: A"]);
    let resumed = after_news(
        document,
        [news, json!({"now": 400, "finished": [{"id": "B"}], "running": [{"id": "A"}]})],
    );
    assert_eq!(
        (slot(&resumed, "A").resume, times(&resumed, "A"), slot(&resumed, "A").rework),
        (None, (0, 600), 0)
    );
}

#[test]
fn paused_work_gives_up_its_jig_to_work_that_must_come_first() {
    let document = shop(
        1,
        1,
        json!([on_jig("A", 100), merged(on_jig("B", 100), json!({"predecessors": ["A"]}))]),
    );
    let plan = after_news(document, [json!({"now": 30, "paused": [{"id": "B", "start": 0}]})]);
    assert_eq!(
        (times(&plan, "A"), slot(&plan, "B").resume, plan.makespan),
        ((30, 130), Some(130), 200)
    );
    assert_warns(&plan, &["give up its resources", ": B"]);
}

#[test]
fn what_follows_work_done_out_of_sequence_waits_for_all_unfinished_ancestors() {
    let operations = json!([
        work("A", 100, json!({})),
        after("B", 10, json!({"id": "A", "lag": 5})),
        after("C", 10, json!("B")),
        {"id": "M", "duration": 0, "predecessors": ["C"]},
        after("D", 50, json!("M")),
    ]);
    let news = json!({"now": 200, "finished": [{"id": "B", "start": 0, "end": 10}, {"id": "C", "start": 10, "end": 20}]});
    let plan = after_news(shop(2, 1, operations), [news]);
    assert_eq!(
        (times(&plan, "A"), slot(&plan, "M").status, times(&plan, "D")),
        ((200, 300), None, (305, 355))
    );
    assert_warns(&plan, &["out of sequence", "B began too soon for its FS link from A"]);
}

#[test]
fn a_block_sent_again_replaces_the_first_be_it_news_or_the_stations_own() {
    let mut document = shop(1, 1, json!([on_jig("A", 100)]));
    let outage = |to: i64| json!({"outages": [{"resource": "jig", "from": 0, "to": to}]});
    assert_eq!(after_news(document.clone(), [outage(900), outage(200)]).makespan, 300);
    document["workers"][0]["absences"] = json!([{"from": 0, "to": 500}, {"from": 500, "to": 900}]);
    let absence =
        |from: i64, to: i64| json!({"absences": [{"worker": "W1", "from": from, "to": to}]});
    assert_eq!(after_news(document.clone(), [absence(500, 500)]).makespan, 600);
    assert_eq!(after_news(document, [absence(0, 40), json!({"now": 10})]).makespan, 140);
}

#[test]
fn a_lifted_pin_lets_work_come_forward() {
    let news = [json!({"pins": [{"id": "A", "start": 500}]}), json!({"pins": [{"id": "A"}]})];
    assert_eq!(after_news(shop(1, 1, json!([on_jig("A", 100)])), news).makespan, 100);
}

fn revised(document: Value, plan: &Plan, news: Value) -> (Station, Result<Plan, Error>) {
    let station = station(document);
    let result = try_replan(&station, None, plan, merged(news, json!({"revision": "latest"})));
    (station, result)
}

#[test]
fn a_revision_adds_and_drops_work_and_workers() {
    let before = shop(
        2,
        1,
        json!([
            work("A", 100, json!({})),
            after("B", 100, json!("A")),
            after("gone", 5, json!("A"))
        ]),
    );
    let news = json!({"now": 130, "finished": [{"id": "A", "end": 130, "crew": ["W2"]}], "pins": [{"id": "gone", "start": 900}]});
    let old = after_news(before, [news]);
    let document = shop(
        1,
        1,
        json!([
            after("B", 120, json!("FIX")),
            after("FIX", 60, json!("A")),
            work("A", 100, json!({}))
        ]),
    );
    let (station, plan) = revised(document, &old, json!({"now": 140}));
    let plan = plan.unwrap();
    assert_eq!(["A", "FIX", "B"].map(|id| times(&plan, id)), [(0, 130), (140, 200), (200, 320)]);
    assert_eq!(
        (crew(&plan, "A"), slot(&plan, "A").crew[0].level, crew(&plan, "B")),
        (vec!["W2"], 2, vec!["W1"])
    );
    let added: Vec<_> =
        plan.changes.iter().flatten().map(|change| (&*change.id, change.added)).collect();
    assert_eq!(added, [("B", false), ("FIX", true)]);
    assert_warns(&plan, &["the pin of gone"]);
    let report = crate::evaluate(&station, None, &plan, &Default::default(), &Unobserved).unwrap();
    assert_eq!(report.mean_makespan, 320.0);
    assert_eq!(try_replan(&station, None, &plan, json!({"now": 150})).unwrap().makespan, 330);
}

#[test]
fn a_revision_cannot_change_the_clock_and_new_work_has_no_defaults() {
    let document = shop(1, 1, json!([work("A", 100, json!({}))]));
    let old = after_news(document.clone(), []);
    let pointers = |result: Result<Plan, Error>| match result {
        Err(Error::Input(faults)) => {
            Vec::from_iter(faults.0.into_iter().filter_map(|fault| fault.pointer))
        }
        other => panic!("{other:?}"),
    };
    assert_eq!(
        pointers(revised(merged(document, json!({"time_unit": "hour"})), &old, json!({})).1),
        ["/revision"]
    );
    let renamed = shop(1, 1, json!([work("B", 100, json!({}))]));
    let news = json!({"now": 10, "running": [{"id": "B"}]});
    assert_eq!(pointers(revised(renamed, &old, news).1), ["/running/0/start", "/running/0/crew"]);
}

#[test]
fn a_negative_lag_counts_from_the_held_end_of_running_work() {
    let station = station(json!({"operations": [
        {"id": "late", "duration": 5, "release": 50},
        {"id": "A", "duration": 10, "predecessors": [{"id": "late", "type": "FF"}]},
        {"id": "B", "duration": 10, "predecessors": [{"id": "A", "type": "FF", "lag": -4}]},
    ]}));
    let running = json!([{"id": "A", "start": 0}, {"id": "B", "start": 0}]);
    let new = super::shifts::replan(
        &station,
        &plan(&station, None, json!({})),
        json!({"now": 1, "running": running}),
    );
    assert_eq!((times(&new, "A"), times(&new, "B")), ((0, 55), (0, 51)));
}
