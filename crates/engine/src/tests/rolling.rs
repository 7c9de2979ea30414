//! Replans of a line, which aircraft join and leave.

use serde_json::{Value, json};

use super::line::{ends, fit_and_cure};
use super::replanning::try_replan;
use super::{plan, quality, slot, station, times};
use crate::check_replan;
use crate::document::{Plan, from_json};

fn serials(plan: &Plan) -> Vec<&str> {
    plan.units.iter().map(|own| &*own.serial).collect()
}

fn two() -> Value {
    json!({"units": [{"serial": "A"}, {"serial": "B", "release": 10}]})
}

/// All that the plan has begun by then.
fn as_planned(plan: &Plan, now: i64) -> Value {
    let begun = plan.operations.iter().filter(|own| own.start < now);
    let (finished, running): (Vec<_>, Vec<_>) = begun.partition(|own| own.end <= now);
    let finished =
        finished.iter().map(|own| json!({"id": own.id, "start": own.start, "end": own.end}));
    let running = running.iter().map(|own| json!({"id": own.id}));
    json!({"now": now, "finished": Value::from_iter(finished), "running": Value::from_iter(running)})
}

#[test]
fn the_next_aircraft_joins_and_the_finished_one_leaves() {
    let station = fit_and_cure(true);
    let before = plan(&station, None, two());
    let mut news = as_planned(&before, 45);
    news["units"] = json!([{"serial": "C"}, {"serial": "B", "due": 49}]);
    let after = try_replan(&station, None, &before, news).unwrap();
    assert_eq!((serials(&after), ends(&after)), (vec!["B", "C"], vec![50, 85]));
    assert_eq!((after.units[0].due_probability, after.units[1].release), (Some(0.0), 45));
    assert_eq!(
        json!(after.shop_floor.as_ref().unwrap().delivered),
        json!([{"serial": "A", "end": 40}])
    );
    assert!(
        after.changes.as_ref().unwrap().iter().all(|own| own.added && own.id.starts_with("C/"))
    );

    let late = json!({
        "now": 45, "units": [{"serial": "A"}], "finished": [{"id": "A/cure"}],
        "pins": [{"id": "A/fit"}], "outages": [{"resource": "A/bay", "from": 50, "to": 60}],
    });
    let again = try_replan(&station, None, &after, late).unwrap();
    assert_eq!(serials(&again), ["B", "C"]);
    for named in ["not added again: A", "A/bay, A/cure, A/fit"] {
        assert!(again.warnings.concat().contains(named), "{:?}", again.warnings);
    }
}

#[test]
fn news_of_one_aircraft_moves_the_next() {
    let station = fit_and_cure(true);
    let slow = json!({"now": 10, "running": [{"id": "A/fit", "remaining": 15}]});
    let after = try_replan(&station, None, &plan(&station, None, two()), slow).unwrap();
    assert_eq!((times(&after, "B/fit"), ends(&after)), ((25, 35), vec![55, 65]));
}

#[test]
fn an_urgent_aircraft_goes_ahead_of_those_that_wait() {
    let station = fit_and_cure(false);
    let urgent = json!({"units": [{"serial": "C", "due": 40}]});
    let after = try_replan(&station, None, &plan(&station, None, two()), urgent).unwrap();
    assert_eq!(slot(&after, "C/cure").end, 40);
}

#[test]
fn an_aircraft_that_joins_waits_its_turn_where_there_are_windows_too() {
    let step = |at: usize| {
        let link =
            json!({"id": format!("S{}", at.saturating_sub(1)), "max_lag": (at == 1).then_some(5)});
        json!({
            "id": format!("S{at}"), "duration": 10, "crew": [{"skill": "fitter"}],
            "predecessors": Value::from_iter((at > 0).then_some(link)),
        })
    };
    let station = station(json!({
        "workers": [{"id": "W1", "skills": {"fitter": 1}}],
        "operations": Value::from_iter((0..60).map(step)),
    }));
    let before = plan(&station, None, json!({"units": [{"serial": "A", "due": 600}]}));
    let mut news = as_planned(&before, 20);
    (news["units"], news["iterations"]) = (json!([{"serial": "B"}, {"serial": "C"}]), json!(1));
    assert_eq!(ends(&try_replan(&station, None, &before, news).unwrap())[0], 600);
}

#[test]
fn measurements_are_filed_under_each_serial_also_of_an_aircraft_that_leaves() {
    let station =
        station(json!({"operations": [{"id": "a/b", "duration": 10, "quality": quality(5)}]}));
    let finished = json!([
        {"id": "A/a/b", "start": 0, "end": 9, "values": {"gap": 0.1}},
        {"id": "B/a/b", "start": 10, "end": 22, "values": {"gap": 0.2}},
    ]);
    let news = from_json(json!({"finished": finished})).unwrap();
    let records = check_replan(&station, &plan(&station, None, two()), &news).unwrap();
    let records = records.iter().map(|own| {
        (&*own.serial, &*own.operation, own.values.first().map(|own| own.1).or(own.work_time))
    });
    let filed = [("A", 0.1), ("A", 9.0), ("B", 0.2), ("B", 12.0)];
    assert_eq!(Vec::from_iter(records), filed.map(|own| (own.0, "a/b", Some(own.1))));
}

#[test]
fn units_cannot_join_a_plan_that_is_no_line() {
    let station = fit_and_cure(true);
    let faults =
        check_replan(&station, &plan(&station, None, json!({})), &from_json(two()).unwrap());
    assert_eq!(faults.unwrap_err().0[0].code, "not_a_line");
}

#[test]
fn a_line_rolls_on_for_a_year_without_growing() {
    const WEEK: i64 = 7 * 1440;
    let shifts =
        json!([{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]);
    let fitter = json!([{"skill": "fitter"}]);
    let station = station(json!({
        "start": "2027-03-01T00:00:00+01:00", "time_zone": "Europe/Paris", "continuity": "pause",
        "calendar": "day", "calendars": [{"id": "day", "shifts": shifts}],
        "resources": [{"id": "bay", "per_unit": true}, {"id": "crane"}],
        "workers": [{"id": "W1", "skills": {"fitter": 1}}, {"id": "W2", "skills": {"fitter": 1}}],
        "operations": [
            {"id": "fit", "duration": 1500, "crew": fitter, "resources": {"bay": 1, "crane": 1}},
            {"id": "seal", "duration": 1900, "crew": fitter, "predecessors": ["fit"], "resources": {"bay": 1}},
        ],
    }));
    let (mut line, mut sizes) = (plan(&station, None, json!({"units": [{"serial": "0"}]})), vec![]);
    for week in 1..=52 {
        let (now, mut news) = (week * WEEK, as_planned(&line, week * WEEK));
        let (from, to) = (now + 600, now + 700);
        news["units"] = json!([{"serial": week.to_string(), "due": now + 2 * WEEK}]);
        news["absences"] = json!([{"worker": "W1", "from": from, "to": to}]);
        news["outages"] = json!([{"resource": "crane", "from": from, "to": to}, {"resource": format!("{week}/bay"), "from": from, "to": to}]);
        news["iterations"] = json!(2);
        line = try_replan(&station, None, &line, news).unwrap();
        assert!(
            line.units.len() == 2 && line.units[1].due_probability == Some(1.0),
            "{:?}",
            line.units
        );
        sizes.push(json!(line).to_string().len());
    }
    assert_eq!(line.shop_floor.unwrap().delivered_count, 51);
    assert!(sizes[51] < sizes[12] * 21 / 20, "{sizes:?}");
}
