//! Hand-overs, pauses, overtime and calendars on everything.

use serde_json::{Value, json};

use super::{crew, every_plan, faults, learn, merged, plan, quality, slot, station, times};
use crate::document::{Evaluation, Plan, from_json};
use crate::quality::Model;
use crate::{Station, Unobserved};

/// Early, late and night shifts from Monday 06:00, in hours, with fitters `E`, `L` and `N` on them.
pub(super) fn three_shifts(more: Value) -> Value {
    let calendar = |id: &str, from: &str, to: &str| json!({"id": id, "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": from, "to": to}]});
    let document = json!({
        "time_unit": "hour", "start": "2027-03-01T06:00:00Z", "continuity": "hand_over",
        "calendars": [calendar("early", "06:00", "14:00"), calendar("late", "14:00", "22:00"), calendar("night", "22:00", "06:00")],
        "workers": [fitter("E", 2, "early"), fitter("L", 2, "late"), fitter("N", 2, "night")],
    });
    merged(document, more)
}

pub(super) fn fitter(id: &str, level: u8, calendar: &str) -> Value {
    json!({"id": id, "skills": {"fitter": level}, "calendar": calendar})
}

pub(super) fn job(id: &str, duration: i64, more: Value) -> Value {
    merged(json!({"id": id, "duration": duration, "crew": [{"skill": "fitter"}]}), more)
}

fn stints<'a>(plan: &'a Plan, id: &str) -> Vec<(i64, i64, &'a str)> {
    slot(plan, id).stints.iter().map(|own| (own.from, own.to, &*own.crew[0].worker)).collect()
}

pub(super) fn evaluation(station: &Station, model: Option<&Model>, plan: &Plan) -> Evaluation {
    crate::evaluate(station, model, plan, &Default::default(), &Unobserved).unwrap()
}

pub(super) fn replan(station: &Station, plan: &Plan, news: Value) -> Plan {
    let request = from_json(merged(json!({"iterations": 30, "threads": 1}), news)).unwrap();
    crate::replan(station, None, plan, &request, &Unobserved).unwrap()
}

#[test]
fn every_method_passes_work_from_shift_to_shift() {
    for plan in every_plan(three_shifts(
        json!({"operations": [job("A", 28, json!({"uninterrupted": true}))]}),
    )) {
        assert_eq!(stints(&plan, "A"), [(0, 8, "E"), (8, 16, "L"), (16, 24, "N"), (24, 28, "E")]);
        assert_eq!((crew(&plan, "A"), plan.lower_bound), (vec!["E"], 28));
    }
}

#[test]
fn work_waits_out_a_shift_that_cannot_staff_it_and_says_when_it_pauses() {
    let workers = [fitter("E", 2, "early"), fitter("L", 1, "late"), fitter("N", 2, "night")];
    let operations = [job("A", 12, json!({"crew": [{"skill": "fitter", "min_level": 2}]}))];
    for plan in every_plan(three_shifts(json!({"workers": workers, "operations": operations}))) {
        assert_eq!(stints(&plan, "A"), [(0, 8, "E"), (16, 20, "N")]);
        assert_eq!(json!(slot(&plan, "A").pauses), json!([{"from": 8, "to": 16}]));
    }
}

#[test]
fn an_absence_is_kept_clear_of_or_paused_over_or_covered() {
    let away = |id: &str, from: i64| json!({"id": id, "skills": {"fitter": 1}, "absences": [{"from": from, "to": from + 3}]});
    for (continuity, end) in [("same_crew", 15), ("pause", 13), ("hand_over", 10)] {
        let document = json!({"continuity": continuity, "workers": [away("V", 2), away("W", 6)], "operations": [job("A", 10, json!({}))]});
        assert_eq!(plan(&station(document), None, json!({})).makespan, end, "{continuity}");
    }
}

#[test]
fn work_that_pauses_keeps_its_jig_through_a_breakdown() {
    let operation = |id: &str| json!({"id": id, "duration": 10, "resources": {"jig": 1}});
    let document = json!({
        "continuity": "pause", "resources": [{"id": "jig", "outages": [{"from": 4, "to": 9}]}],
        "operations": [operation("A"), operation("B")],
    });
    assert!(every_plan(document).iter().all(|plan| plan.makespan == 25));
}

#[test]
fn an_overrun_passes_to_the_cover_that_the_plan_names() {
    let station =
        station(three_shifts(json!({"operations": [job("A", 7, json!({"quality": quality(4)}))]})));
    let model = learn(&station, 200, |_, _, _| 0.9);
    for method in ["robust", "two_level_tabu", "static"] {
        let plan = plan(&station, Some(&model), json!({"method": method}));
        assert!(slot(&plan, "A").relay.iter().any(|leg| leg[0].worker == "L"));
        let report = evaluation(&station, Some(&model), &plan);
        assert_eq!((report.p50_makespan, report.p90_makespan), (7, 11), "{method}");
    }
}

#[test]
fn quality_follows_each_crews_share_of_the_work() {
    let gap = |duration: i64| {
        let workers = [fitter("E", 3, "early"), fitter("L", 1, "late")];
        let operations = [job("A", duration, json!({"quality": quality(1)}))];
        let station = station(three_shifts(json!({"workers": workers, "operations": operations})));
        let model = learn(&station, 300, |_, level, _| 0.9 - 0.3 * level);
        slot(&plan(&station, Some(&model), json!({"method": "static"})), "A").predicted["gap"]
    };
    for (duration, wanted) in [(8, 0.0), (12, 0.2), (16, 0.3)] {
        assert!((gap(duration) - wanted).abs() < 0.05, "{duration}: {}", gap(duration));
    }
}

#[test]
fn work_that_slips_to_a_weaker_shift_has_that_shifts_quality() {
    let workers = [fitter("E", 3, "early"), fitter("L", 1, "late")];
    let first = json!({"id": "cure", "duration": 2, "quality": quality(6)});
    let operations = [
        first,
        job(
            "A",
            6,
            json!({"predecessors": ["cure"], "quality": merged(quality(1), json!({"upstream": []}))}),
        ),
    ];
    let station = station(three_shifts(json!({"workers": workers, "operations": operations})));
    let model =
        learn(&station, 400, |id, level, _| if id == "cure" { 1.0 } else { 2.7 - 0.9 * level });
    let report = evaluation(
        &station,
        Some(&model),
        &plan(&station, Some(&model), json!({"method": "static"})),
    );
    let [cure, slipped] = [0, 1].map(|at| report.operations[at].rework_probability);
    assert!(cure > 0.3 && (slipped - cure).abs() < 0.03, "{cure} {slipped}");
}

#[test]
fn a_lag_counts_on_its_own_calendar() {
    let link = json!({"id": "A", "lag": 10, "calendar": "late"});
    let operations =
        json!([{"id": "A", "duration": 1}, {"id": "B", "duration": 1, "predecessors": [link]}]);
    assert!(every_plan(three_shifts(json!({"operations": operations}))).iter().all(|plan| times(
        plan, "B"
    ) == (
        34, 35
    )));
}

#[test]
fn overtime_and_an_exception_make_room_for_work_that_no_shift_holds() {
    let long = [job("A", 10, json!({"uninterrupted": true}))];
    let stays = merged(fitter("E", 2, "early"), json!({"overtime": [{"from": 32, "to": 34}]}));
    for plan in every_plan(three_shifts(json!({"workers": [stays], "operations": long}))) {
        assert_eq!(times(&plan, "A"), (24, 34));
    }
    let visit = json!({"id": "visit", "exceptions": [{"from": "2027-03-03", "shifts": [{"from": "06:00", "to": "18:00"}]}]});
    for plan in every_plan(three_shifts(
        json!({"calendars": [visit], "workers": [fitter("V", 2, "visit")], "operations": long}),
    )) {
        assert_eq!(times(&plan, "A"), (48, 58));
    }
}

#[test]
fn faults_in_calendars_are_named() {
    let turns = |id: &str, other: &str| json!({"id": id, "rotation": {"start": "2027-03-01", "days": 7, "calendars": [other, null]}});
    let reversed = json!({"id": "c", "exceptions": [{"from": "2027-03-05", "to": "2027-03-04"}]});
    let found = faults(
        json!({"calendars": [turns("a", "a"), turns("b", "x"), reversed], "operations": [{"id": "A", "duration": 1}]}),
    );
    let found: Vec<_> =
        found.iter().map(|own| (&*own.code, own.pointer.as_deref().unwrap())).collect();
    assert_eq!(
        found,
        [
            ("unknown_calendar", "/calendars/1/rotation/calendars/0"),
            ("reversed_interval", "/calendars/2/exceptions/0"),
            ("cycle", "/calendars/0/rotation/calendars")
        ]
    );
    let apart = json!({"resources": [{"id": "oven", "calendar": "night"}], "operations": [{"id": "A", "duration": 1, "calendar": "late", "resources": {"oven": 1}}]});
    assert!(
        faults(three_shifts(apart))[0]
            .detail
            .contains("late, night have no working hours in common")
    );
}

#[test]
fn only_a_station_that_leaves_continuity_out_and_loses_by_it_is_warned() {
    let warns = |continuity: Value, duration: i64| {
        let document = three_shifts(
            json!({"continuity": continuity, "operations": [job("A", duration, json!({}))]}),
        );
        plan(&station(document), None, json!({}))
            .warnings
            .concat()
            .contains("about 32 hours sooner")
    };
    assert_eq!(
        [warns(Value::Null, 20), warns(Value::Null, 8), warns(json!("same_crew"), 20)],
        [true, false, false]
    );
}

#[test]
fn a_replan_takes_the_stints_so_far_as_planned_and_a_colleague_takes_over_from_the_sick() {
    let workers = [fitter("E", 2, "early"), fitter("L", 2, "late"), fitter("L2", 2, "late")];
    let station =
        station(three_shifts(json!({"workers": workers, "operations": [job("A", 14, json!({}))]})));
    let first = plan(&station, None, json!({}));
    let late = stints(&first, "A")[1].2;
    let other = if late == "L" { "L2" } else { "L" };
    let on_time =
        replan(&station, &first, json!({"now": 10, "running": [{"id": "A", "crew": ["E"]}]}));
    assert_eq!(stints(&on_time, "A"), stints(&first, "A"));
    let sick = replan(
        &station,
        &on_time,
        json!({"now": 11, "absences": [{"worker": late, "from": 11, "to": 99}]}),
    );
    assert_eq!(stints(&sick, "A"), [(0, 8, "E"), (8, 11, late), (11, 14, other)]);
    let done = replan(&station, &sick, json!({"finished": [{"id": "A", "end": 15}]}));
    assert_eq!((stints(&done, "A")[2], slot(&done, "A").rework), ((11, 15, other), 1));
}

#[test]
fn a_sick_workers_job_waits_for_a_colleague_who_is_on_other_work() {
    let workers = [fitter("V", 2, "early"), fitter("W", 2, "early")];
    let station = station(three_shifts(
        json!({"workers": workers, "operations": [job("A", 4, json!({})), job("B", 4, json!({}))]}),
    ));
    let running = json!([{"id": "A", "crew": ["V"]}, {"id": "B", "crew": ["W"]}]);
    let news =
        json!({"now": 1, "running": running, "absences": [{"worker": "V", "from": 2, "to": 99}]});
    let new = replan(&station, &plan(&station, None, json!({})), news);
    assert_eq!((stints(&new, "A"), times(&new, "B")), (vec![(0, 2, "V"), (4, 6, "W")], (0, 4)));
}

#[test]
fn reported_stints_stand_and_join_the_history_with_their_shares() {
    let station =
        station(three_shifts(json!({"operations": [job("A", 8, json!({"quality": quality(1)}))]})));
    let first = plan(&station, None, json!({}));
    let report = json!({"id": "A", "end": 10, "values": {"gap": 0.1}, "stints": [{"from": 2, "crew": ["E"]}, {"from": 8, "crew": ["L"]}]});
    let news = json!({"serial": "S1", "finished": [report]});
    let stored = crate::check_replan(&station, &first, &from_json(news.clone()).unwrap()).unwrap();
    let shares = Vec::from_iter(
        stored[0].workers.iter().zip(&stored[0].crew).map(|own| (&**own.0, own.1.percent)),
    );
    assert_eq!(shares, [("E", Some(75)), ("L", Some(25))]);
    assert_eq!(stints(&replan(&station, &first, news), "A"), [(2, 8, "E"), (8, 10, "L")]);
}
