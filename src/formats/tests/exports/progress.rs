//! What a replan's exports say is done, and each stint's share of the work.

use super::*;

const PROGRESS: [&str; 5] =
    ["PercentComplete", "ActualStart", "ActualFinish", "ActualDuration", "RemainingDuration"];
const WORK: [&str; 5] =
    ["PercentWorkComplete", "ActualStart", "ActualFinish", "ActualWork", "RemainingWork"];

/// A took 20 minutes too long, and B has had one of its four hours.
fn under_way() -> Planned {
    Planned::case("replan.json").replan(json!({
        "now": 600, "finished": [{"id": "A", "end": 500}], "running": [{"id": "B", "start": 540}],
    }))
}

/// `rivet` goes from E to L at 14:00, and back the next morning.
fn two_shifts(duration: i64, others: usize) -> Planned {
    let days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
    let calendar = |id: &str, [from, pause, resume, to]: [&str; 4]| json!({"id": id, "shifts": [{"days": days, "from": from, "to": pause}, {"days": days, "from": resume, "to": to}]});
    let worker = |id: &str| json!({"id": id, "skills": {"fitter": 2}, "calendar": id});
    let mut operations =
        vec![json!({"id": "rivet", "duration": duration, "crew": [{"skill": "fitter"}]})];
    operations.extend((0..others).map(|it| json!({"id": it.to_string(), "duration": 0})));
    let station = json!({
        "name": "Wing", "start": "2027-03-01T06:00:00Z", "continuity": "hand_over",
        "calendars": [
            calendar("E", ["06:00", "10:00", "11:00", "14:00"]),
            calendar("L", ["14:00", "18:00", "19:00", "22:00"]),
        ],
        "workers": [worker("E"), worker("L")], "operations": operations,
    });
    Planned::new(station.to_string())
}

#[test]
fn project_xml_has_actual_dates_and_percent_complete() {
    let project = under_way().project();
    assert_eq!(fields(&project, &["StatusDate"]), "04T18:00");
    assert_eq!(
        rows(&project, "Task", &PROGRESS),
        [
            "100|04T08:00|04T16:20|PT8H20M0S|PT0H0M0S",
            "25|04T17:00||PT1H0M0S|PT3H0M0S",
            "0|||PT0H0M0S|PT1H0M0S",
        ]
    );
}

#[test]
fn csv_and_the_workbook_have_them_too() {
    let plan = under_way();
    let text = String::from_utf8(plan.file(PlanFormat::Csv)).unwrap();
    assert_eq!(
        Vec::from_iter(text.lines().map(|line| line.splitn(21, ',').last().unwrap())),
        [
            "status,percent_complete,actual_start,actual_start_at,actual_end,actual_end_at,work_done,work_left,work",
            "finished,100,0,2027-01-04T08:00:00Z,500,2027-01-04T16:20:00Z,500,0,480",
            "running,25,540,2027-01-04T17:00:00Z,,,60,180,240",
            ",0,,,,,0,60,60",
        ]
    );
    assert_eq!(
        plan.sheet("Schedule", &["Status", "Complete", "Actual start", "Actual end", "Work left"]),
        ["finished|1|04T08:00|04T16:20|0", "running|0.25|04T17:00||180", "|0|||60"]
    );
}

#[test]
fn work_that_ended_early_has_the_duration_that_it_took() {
    let plan =
        Planned::case("plant-holiday.json").replan(json!({"finished": [{"id": "A", "end": 300}]}));
    let project = plan.project();
    assert_eq!(rows(&project, "Task", &["Duration", "ActualDuration"]), ["PT5H0M0S|PT5H0M0S"]);
    assert_eq!(rows(&project, "Assignment", &WORK), ["100|04T06:00|04T11:00|PT5H0M0S|PT0H0M0S"]);
}

#[test]
fn time_on_hold_is_no_work_done() {
    let project = Planned::case("replan.json")
        .replan(json!({"now": 300, "paused": [{"id": "A", "remaining": 360}], "pins": [{"id": "A", "start": 420}]}))
        .project();
    assert_eq!(rows(&project, "Task", &PROGRESS)[0], "25|04T08:00||PT2H0M0S|PT6H0M0S");
    let split = &rows(&project, "Task", &["Stop", "Resume", "Finish"])[0];
    assert_eq!(split, "04T10:00|04T15:00|04T21:00");
    assert_eq!(exceptions(&project, task_calendars(&project)[0], 9), ["04..04 00-10 15-00"]);
}

#[test]
fn reported_absences_and_overtime_reach_the_calendars() {
    let mut station = Planned::case("plant-holiday.json").station;
    let away = json!([{"from": "2027-01-07T06:00:00Z", "to": "2027-01-09T00:00:00Z"}]);
    station.workers[0].absences = serde_json::from_value(away).unwrap();
    let plan = Planned::new(serde_json::to_vec(&station).unwrap()).replan(json!({
        "now": 0, "overtime": [{"worker": "W1", "from": 480, "to": 600}],
        "absences": [{"worker": "W1", "from": 4320, "to": 4440}],
    }));
    assert_eq!(exceptions(&plan.project(), "W1", 9), ["04..04 06-16", "07..07 08-14"]);
}

#[test]
fn a_replan_with_stints_says_whose_part_is_done() {
    let plan = two_shifts(960, 0).replan(json!({"now": 600, "running": [{"id": "rivet"}]}));
    assert_eq!(
        plan.sheet("Stints", &["Crew", "Start", "End", "Work", "Status"]),
        [
            "E|01T06:00|01T14:00|420|finished",
            "L|01T14:00|01T22:00|420|running",
            "E|02T06:00|02T08:00|120|"
        ]
    );
    assert_eq!(
        plan.sheet("Work lists", &["Worker", "Start", "Takes over", "Hands over", "Status"]),
        ["E|01T06:00||L|finished", "E|02T06:00|L||", "L|01T14:00|E|E|running"]
    );
    let text = String::from_utf8(plan.file(PlanFormat::Csv)).unwrap();
    says(
        &text,
        &["; L (2027-03-01T14:00:00Z to 2027-03-01T22:00:00Z); E (", ",running,56,", ",540,420"],
    );
    let project = plan.project();
    assert_eq!(
        rows(&project, "Assignment", &WORK),
        ["78|01T06:00||PT7H0M0S|PT2H0M0S", "29|01T14:00||PT2H0M0S|PT5H0M0S"]
    );
    let late = project.list("Assignments", "Assignment").nth(1).unwrap();
    let contour = late.children("TimephasedData").map(|it| fields(it, &["Type", "Start", "Value"]));
    assert_eq!(Vec::from_iter(contour), ["2|01T14:00|PT2H0M0S", "1|01T16:00|PT5H0M0S"]);
}

#[test]
fn paused_work_that_changes_hands_is_listed_where_it_resumes() {
    let plan = two_shifts(960, 0).replan(json!({
        "now": 600, "paused": [{"id": "rivet", "remaining": 420}], "pins": [{"id": "rivet", "start": 780}],
    }));
    assert_eq!(
        plan.sheet("Work lists", &["Worker", "Start", "End", "Status"]),
        [
            "E|01T06:00|01T14:00|finished",
            "E|02T06:00|02T10:00|",
            "L|01T14:00|01T16:00|finished",
            "L|01T19:00|01T22:00|",
        ]
    );
    assert_eq!(rows(&plan.project(), "Task", &["Stop", "Resume"]), ["01T16:00|01T19:00"]);
}

#[test]
fn a_worker_who_has_left_keeps_the_work_that_they_did() {
    let mut plan = two_shifts(480, 0).replan(json!({"finished": [{"id": "rivet"}]}));
    plan.station.workers.remove(0);
    let plan = plan.replan(json!({"revision": "latest"}));
    assert_eq!(plan.sheet("Work lists", &["Worker", "Status"]), ["L|finished", "E|finished"]);
    let project = plan.project();
    assert_eq!(rows(&project, "Resource", &["Name"]), ["L", "E"]);
    assert_eq!(rows(&project, "Assignment", &["ResourceUID"]), ["2", "1"]);
}

#[test]
fn stints_keep_their_work_where_a_large_plan_lists_too_few_pauses() {
    let plan = two_shifts(100 * 840, 999);
    assert_eq!(plan.plan.operations[0].pauses.len(), 200, "299 are cut short");
    assert_eq!(plan.sheet("Stints", &["Work"]), ["420"; 200]);
    assert_eq!(rows(&plan.project(), "Assignment", &["Work"]), ["PT700H0M0S"; 2]);
}
