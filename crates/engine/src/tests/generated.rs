//! Random stations with every feature, and what must hold of all their plans.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{METHODS, cases, clocked, inspections, merged, quality, station, trained};
use crate::document::{Plan, PlannedOperation, Status, from_json};
use crate::quality::Model;
use crate::random::Random;
use crate::{Error, Station, Unobserved};

/// Which features a random station may have.
#[derive(Clone, Copy)]
pub(crate) struct Features {
    pub operations: usize,
    pub crews: bool,
    /// Absences, outages, releases and lags.
    pub delays: bool,
    pub calendars: bool,
    /// Every link type, and negative lags.
    pub any_link: bool,
    pub quality: bool,
    /// Continuity, overtime, exceptions, a rotation, due dates, and calendars on everything.
    pub shifts: bool,
    pub windows: bool,
}

pub(crate) const PLAIN: Features = Features {
    operations: 14,
    crews: false,
    delays: false,
    calendars: false,
    any_link: false,
    quality: false,
    shifts: false,
    windows: false,
};

/// A valid station in hours.
pub(crate) fn document(seed: u64, features: Features) -> Value {
    let random = &mut Random::new(&[seed]);
    for _ in 0..1000 {
        let mut document = attempt(random, features);
        if features.shifts {
            add_shifts(&mut document, random);
        }
        if features.windows {
            add_windows(&mut document, random);
        }
        if Station::from_json(document.clone()).is_ok() {
            return document;
        }
    }
    panic!("no random station is valid")
}

fn attempt(random: &mut Random, features: Features) -> Value {
    let spans = |random: &mut Random| -> Vec<Value> {
        let count = if features.delays { random.below(3) } else { 0 };
        (0..count)
            .map(|_| random.below(60))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|from| json!({"from": from, "to": from + 1 + from % 9}))
            .collect()
    };
    let resources = ["jig", "crane"].map(|id| {
        let mut outages = spans(random);
        outages.iter_mut().for_each(|outage| outage["units"] = json!(random.within(1, 2)));
        json!({"id": id, "capacity": random.within(2, 4), "outages": outages})
    });
    let workers = (0..if features.crews { random.within(3, 6) } else { 0 }).map(|index| {
        let calendar = (features.calendars && random.chance(0.5)).then(|| *random.pick(&["early", "late", "night"]));
        json!({"id": format!("W{index}"), "skills": {"a": random.below(4), "b": random.below(4)}, "absences": spans(random), "calendar": calendar})
    });
    let workers: Vec<Value> = workers.collect();
    let operations: Vec<Value> = (0..random.within(1, features.operations))
        .map(|index| operation(index, random, features))
        .collect();
    let shift = |from: &str, to: &str| json!({"days": ["mon", "tue", "wed", "thu", "fri"], "from": from, "to": to});
    json!({
        "name": "random", "time_unit": "hour", "start": "2027-03-25T06:00:00+01:00", "time_zone": "Europe/Paris",
        "calendar": (features.calendars && random.chance(0.6)).then_some("plant"),
        "calendars": [
            {"id": "plant", "shifts": [shift("06:00", "12:00"), shift("13:00", "23:00")], "holidays": ["2027-03-29"]},
            {"id": "early", "shifts": [shift("06:00", "16:00")]},
            {"id": "late", "shifts": [shift("10:00", "22:00")], "holidays": ["2027-03-26"]},
            {"id": "night", "shifts": [shift("20:00", "08:00")]},
        ],
        "resources": resources, "workers": workers, "operations": operations,
    })
}

fn operation(index: usize, random: &mut Random, features: Features) -> Value {
    let links = (0..random.below(3).min(index)).map(|_| {
        let lag = if features.delays && random.chance(0.4) { random.below(6) as i64 } else { 0 };
        let (kind, sign) = if features.any_link { (*random.pick(&["FS", "FS", "SS", "FF", "SF"]), *random.pick(&[1, -1])) } else { ("FS", 1) };
        json!({"id": format!("O{}", random.below(index)), "type": kind, "lag": sign * lag, "elapsed": random.chance(0.3)})
    });
    let links: Vec<Value> = links.collect();
    let needs = (0..if features.crews { random.below(3) } else { 0 })
        .map(|_| json!({"skill": random.pick(&["a", "b"]), "count": random.pick(&[1, 1, 2]), "min_level": random.pick(&[1, 1, 2])}));
    let needs: Vec<Value> = needs.collect();
    json!({
        "id": format!("O{index}"), "duration": random.below(9), "predecessors": links, "crew": needs,
        "resources": {"jig": random.below(3), "crane": random.below(2) * random.below(3)},
        "release": (features.delays && random.chance(0.2)).then(|| random.below(20)),
        "uninterrupted": features.calendars && random.chance(0.2),
        "quality": (features.quality && random.chance(0.7)).then(|| quality(random.within(1, 5) as i64)),
    })
}

fn each(list: &mut Value) -> impl Iterator<Item = &mut Value> {
    list.as_array_mut().unwrap().iter_mut()
}

fn add_shifts(document: &mut Value, random: &mut Random) {
    let continuity =
        |random: &mut Random| *random.pick(&["hand_over", "hand_over", "pause", "same_crew"]);
    let calendar = |random: &mut Random, chance: f64| {
        json!(random.chance(chance).then(|| *random.pick(&["early", "late", "turns", "oven"])))
    };
    document["continuity"] = json!(continuity(random));
    document["calendars"][1]["exceptions"] = json!([
        {"from": "2027-03-27", "shifts": [{"from": "08:00", "to": "12:00"}]},
        {"from": "2027-03-30", "to": "2027-03-31"},
    ]);
    document["calendars"].as_array_mut().unwrap().extend([
        json!({"id": "turns", "rotation": {"start": "2027-03-26", "days": 2, "calendars": ["early", "night", null]}}),
        json!({"id": "oven", "shifts": [{"days": ["mon", "tue", "thu", "fri", "sat", "sun"], "from": "00:00", "to": "00:00"}]}),
    ]);
    each(&mut document["resources"]).for_each(|own| own["calendar"] = calendar(random, 0.15));
    for worker in each(&mut document["workers"]) {
        let from = random.below(60);
        worker["overtime"] =
            json!(random.chance(0.3).then(|| [json!({"from": from, "to": from + 1 + from % 5})]));
        worker["calendar"] = json!(random.pick(&[
            None,
            Some("early"),
            Some("early"),
            Some("late"),
            Some("night"),
            Some("turns")
        ]));
    }
    for operation in each(&mut document["operations"]) {
        operation["continuity"] = json!(random.chance(0.2).then(|| continuity(random)));
        operation["calendar"] = calendar(random, 0.15);
        operation["due"] = json!(random.chance(0.2).then(|| random.below(60)));
        operation["duration"] =
            json!(operation["duration"].as_i64().unwrap() * random.pick(&[1, 1, 3]));
        for link in each(&mut operation["predecessors"]).filter(|link| link["elapsed"] == false) {
            link["calendar"] = calendar(random, 0.2);
        }
    }
}

/// Windows that a plan of the station without them keeps, some with nothing to spare.
fn add_windows(document: &mut Value, random: &mut Random) {
    let Ok((_, station)) = Station::from_json(document.clone()) else { return };
    let options = from_json(json!({"iterations": 1, "threads": 1})).unwrap();
    let Ok(known) = crate::plan(&station, None, &options, &Unobserved) else { return };
    for (operation, own) in each(&mut document["operations"]).zip(&known.operations) {
        for link in each(&mut operation["predecessors"]) {
            let (other, kind) =
                (super::slot(&known, link["id"].as_str().unwrap()), link["type"].as_str().unwrap());
            let gap = if kind.ends_with('F') { own.end } else { own.start }
                - if kind.starts_with('F') { other.end } else { other.start };
            link["max_lag"] = json!(random.chance(0.3).then(|| gap + random.pick(&[0, 2, 20])));
        }
    }
}

fn any_features(seed: u64) -> Features {
    let bit = |at: u32| seed >> at & 3 != 0;
    Features {
        operations: 12,
        crews: bit(0),
        delays: bit(2),
        calendars: seed >> 4 & 1 == 1,
        any_link: bit(6),
        quality: bit(8),
        shifts: seed >> 10 & 1 == 1,
        windows: seed >> 11 & 3 == 0,
    }
}

/// A report on the shop floor at some time, by which all kinds of things have gone otherwise.
pub(crate) fn news(plan: &Plan, random: &mut Random) -> Value {
    let since = plan.shop_floor.as_ref().map_or(0, |own| own.now);
    let now = since + random.below((plan.makespan - since).max(0) as usize + 1) as i64;
    let workers: Vec<&str> =
        plan.operations.iter().flat_map(|own| &own.crew).map(|own| &*own.worker).collect();
    let (mut finished, mut running, mut paused, mut pins) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for operation in plan.operations.iter().filter(|own| own.status != Some(Status::Finished)) {
        let inspected = !operation.predicted.is_empty() && random.chance(0.5);
        let report = json!({
            "id": operation.id,
            "start": operation.start.min(now),
            "values": if inspected { json!({"gap": 2.0 * random.unit()}) } else { json!({}) },
            "crew": (!workers.is_empty() && random.chance(0.1)).then(|| [*random.pick(&workers)]),
        });
        let out_of_turn = random.chance(0.1);
        if (operation.end <= now && random.chance(0.8)) || (out_of_turn && random.chance(0.5)) {
            let end = now.min(operation.end + random.below(3) as i64);
            finished.push(merged(report, json!({"end": end})));
        } else if operation.start < now || out_of_turn {
            let list = if random.chance(0.3) { &mut paused } else { &mut running };
            list.push(merged(
                report,
                json!({"remaining": random.chance(0.7).then(|| random.below(12))}),
            ));
        } else if random.chance(0.1) {
            let start = operation.start.max(now) + 24 * random.within(1, 7) as i64;
            pins.push(json!({"id": operation.id, "start": start}));
        }
    }
    let mut span = |mut block: Value| {
        let from = now + random.below(5) as i64 - 2;
        (block["from"], block["to"]) = (from.into(), (from + random.below(9) as i64).into());
        block
    };
    let outages =
        [span(json!({"resource": "jig", "units": 1})), span(json!({"resource": "crane"}))];
    let absences: Vec<Value> =
        workers.first().map(|id| span(json!({"worker": id}))).into_iter().collect();
    let overtime = Vec::from_iter(
        workers.last().filter(|_| now % 3 == 0).map(|id| span(json!({"worker": id}))),
    );
    json!({
        "now": now, "finished": finished, "running": running, "paused": paused, "pins": pins,
        "outages": outages, "absences": absences, "overtime": overtime, "iterations": 10, "threads": 1,
    })
}

/// Replans on random news, unless its pins are refused, and holds the result to what must be true.
pub(super) fn replanned(
    station: &Station,
    model: Option<&Model>,
    plan: &Plan,
    random: &mut Random,
) -> Option<Plan> {
    let request = news(plan, random);
    let new = match crate::replan(
        station,
        model,
        plan,
        &from_json(request.clone()).unwrap(),
        &Unobserved,
    ) {
        Ok(new) => new,
        Err(Error::Input(faults)) => {
            let has_pins = plan.shop_floor.iter().any(|own| !own.pins.is_empty())
                || request["pins"] != json!([]);
            assert!(
                faults.0.iter().all(|fault| (has_pins && fault.code == "pin_conflict")
                    || fault.code == "window_not_kept"),
                "{faults}"
            );
            return None;
        }
        Err(other) => panic!("{other}"),
    };
    let now = request["now"].as_i64().unwrap();
    let waits = |own: &PlannedOperation| own.resume.or(own.status.is_none().then_some(own.start));
    assert!(new.operations.iter().filter_map(waits).all(|start| start >= now));
    let options = from_json(json!({"scenarios": 20})).unwrap();
    let report = crate::evaluate(station, model, &new, &options, &Unobserved).unwrap();
    assert!(
        !report.warnings.concat().contains("no longer holds"),
        "{:?} {request} {}",
        report.warnings,
        json!(new.operations)
    );
    let again = crate::replan(station, model, &new, &Default::default(), &Unobserved).unwrap();
    let times = |plan: &Plan| {
        Vec::from_iter(plan.operations.iter().map(|own| (own.start, own.end, own.resume)))
    };
    assert_eq!((times(&again), again.changes.as_deref()), (times(&new), Some(&[][..])));
    Some(new)
}

proptest! {
    #![proptest_config(cases(120))]

    /// The checker judges each plan, and debug assertions its replay, caches and partial passes.
    #[test]
    fn every_method_plans_any_station_and_every_plan_can_be_replanned(seed: u64) {
        let (mut document, random) = (document(seed, any_features(seed)), &mut Random::new(&[seed]));
        let [has_ranges, is_clocked] = [13, 15].map(|at| seed >> at & 3 == 0);
        for operation in each(&mut document["operations"]).filter(|own| has_ranges && own["duration"] != 0) {
            let duration = operation["duration"].as_i64().unwrap();
            operation["duration_range"] = json!({"min": duration / 2, "max": duration + random.below(9) as i64});
        }
        println!("{document}");
        let station = &station(document);
        let mut history = inspections(station, 30, |_, level, upstream| 1.3 - 0.3 * level + 0.2 * upstream);
        history.extend(is_clocked.then(|| clocked(station, 12, |index, level| 0.4 + (index % 3) as f64 / level)).into_iter().flatten());
        let model = (!history.is_empty()).then(|| trained(station, &history));
        let model = model.as_ref();
        for method in METHODS {
            let options = from_json(json!({"method": method, "iterations": 4, "threads": 1, "lower_tabu": {"iterations": 4}})).unwrap();
            let plan = match crate::plan(station, model, &options, &Unobserved) {
                // A search this short may not find the one way to keep a window with nothing to spare.
                Err(Error::Input(faults)) if faults.0[0].code == "window_not_kept" => continue,
                plan => plan.unwrap(),
            };
            prop_assert!(plan.lower_bound <= plan.makespan);
            let unchanged = crate::replan(station, model, &plan, &Default::default(), &Unobserved).unwrap();
            prop_assert_eq!(&unchanged.operations, &plan.operations);
            if method != "robust" {
                continue;
            }
            if let Some(second) = replanned(station, model, &plan, random) {
                replanned(station, model, &second, random);
            }
        }
    }
}
