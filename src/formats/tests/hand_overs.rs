//! Stints, due dates, windows and calendars in the exports of a plan.

use firstpass_engine::document::{Evaluation, Plan};

use super::exports::{self, exceptions, fields, rows, task_calendars, tuesday};
use super::*;
use crate::formats::xml::Element;
use crate::formats::{PlanFormat, write_plan};

/// `rivet` goes from the early shift to the night and back, while R1 stays for its first two stints.
fn exported(format: PlanFormat) -> Vec<u8> {
    let crew = |workers: &[&str]| -> Value {
        workers.iter().map(|id| json!({"worker": id, "skill": "fitter"})).collect()
    };
    let stint =
        |from: i64, to: i64, workers| json!({"from": from, "to": to, "crew": crew(workers)});
    let mut plan = serde_json::to_value(Plan::default()).unwrap();
    plan["operations"] = json!([
        {"id": "seal", "start": 0, "end": 60, "rework": 0, "crew": crew(&["E1"]), "relay": [crew(&["E1"]), crew(&["N1"])]},
        {
            "id": "rivet", "start": 60, "end": 1560, "rework": 200, "due": 1500, "crew": crew(&["E1", "R1"]),
            "stints": [stint(60, 480, &["E1", "R1"]), stint(960, 1440, &["N1", "N2"]), stint(1440, 1560, &["E1", "N2"])],
            "relay": [crew(&["E1", "R1"]), crew(&["N1", "N2"]), crew(&["E1", "N2"])],
            "pauses": [{"from": 480, "to": 960}, {"from": 1000, "to": 1030}],
        },
        {"id": "cure", "start": 1560, "end": 2160, "rework": 0, "crew": [], "due": 9000},
        {"id": "scan", "start": 2880, "end": 2940, "rework": 0, "crew": []},
    ]);
    plan["makespan"] = json!(2940);
    plan["risk"]["broken_window_probability"] = json!(0.25);
    let mut report = serde_json::to_value(Evaluation::default()).unwrap();
    report["windows"] = json!([
        {"predecessor": "seal", "successor": "rivet", "max_lag": 120, "planned_lag": 0, "broken_probability": 0.25},
    ]);
    report["operations"] = json!([{
        "id": "rivet", "rework_probability": 0.5, "mean_rework": 9, "mean_start_delay": 0, "criticality": 1,
        "due": 1500, "due_probability": 0.4, "mean_lateness": 71.26,
    }]);
    let (plan, report) = (serde_json::from_value(plan), serde_json::from_value(report));
    write_plan(format, &shift_station(), &plan.unwrap(), Some(&report.unwrap()), None).unwrap()
}

fn sheet(name: &str, headings: &[&str]) -> Vec<String> {
    exports::sheet(exported(PlanFormat::Xlsx), name, headings)
}

#[test]
fn csv_has_due_dates_stints_and_the_relay() {
    let text = String::from_utf8(exported(PlanFormat::Csv)).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    says(lines[0], &["resume_at,due,due_at,lateness,stints,relay,"]);
    let stints = "E1 + R1 (60 to 480); N1 + N2 (960 to 1440); E1 + N2 (1440 to 1560)";
    says(lines[2], &[&format!(",1500,,60,{stints},E1 + R1; N1 + N2; E1 + N2")]);
}

#[test]
fn work_lists_hold_each_workers_own_stints_and_name_their_colleagues() {
    let headings = [
        "Worker",
        "Operation",
        "Start",
        "End",
        "Rework",
        "With",
        "Takes over",
        "Hands over",
        "Overrun",
    ];
    assert_eq!(
        sheet("Work lists", &headings),
        [
            "E1|seal|0|60|0||||N1",
            "E1|rivet|60|480|0|R1||N1|",
            "E1|rivet|1440|1560|120|N2|N1||N1",
            "R1|rivet|60|480|0|E1||N2|",
            "N1|rivet|960|1440|80|N2|E1|E1|",
            "N2|rivet|960|1440|80|N1|R1||",
            "N2|rivet|1440|1560|120|E1|||R1",
        ]
    );
}

#[test]
fn the_workbook_has_stints_due_dates_and_windows() {
    assert_eq!(
        sheet("Schedule", &["Due", "Lateness", "Hand-overs"]),
        ["||", "1500|60|2", "9000|0|", "||"]
    );
    assert_eq!(sheet("Stints", &["Work", "Crew"]), ["420|E1 + R1", "450|N1 + N2", "120|E1 + N2"]);
    assert_eq!(
        sheet("Due dates", &["ID", "Lateness", "Chance", "Mean"]),
        ["rivet|60|0.4|71.3", "cure|0||"]
    );
    assert_eq!(
        sheet("Windows", &["Predecessor", "Successor", "Max", "Chance"]),
        ["seal|rivet|120|0.25"]
    );
    assert!(
        sheet("Risk", &["Figure", "Value"]).contains(&"Chance that a window breaks|0.25".into())
    );
}

fn project() -> Element {
    exports::project(exported(PlanFormat::Xml))
}

#[test]
fn project_xml_gives_each_worker_their_own_times_and_work() {
    let project = project();
    let of_rivet =
        project.list("Assignments", "Assignment").filter(|it| it.text("TaskUID") == Some("2"));
    let assignments: Vec<&Element> = of_rivet.collect();
    assert_eq!(
        Vec::from_iter(
            assignments
                .iter()
                .map(|it| fields(it, &["ResourceUID", "Start", "Finish", "Work", "Delay"]))
        ),
        [
            "1|01T07:00|02T08:00|PT9H0M0S|0",
            "2|01T07:00|01T14:00|PT7H0M0S|0",
            "3|01T22:00|02T06:00|PT7H30M0S|4200",
            "4|01T22:00|02T08:00|PT9H30M0S|4200",
        ]
    );
    let contour =
        assignments[0].children("TimephasedData").map(|it| fields(it, &["Start", "Value"]));
    assert_eq!(
        Vec::from_iter(contour),
        ["01T07:00|PT7H0M0S", "01T14:00|PT0H0M0S", "02T06:00|PT2H0M0S"]
    );
    let rivet = project.list("Tasks", "Task").nth(1).unwrap();
    says(&fields(rivet, &["Deadline", "Notes"]), &["02T07:00|", "FS from seal within 120 min"]);
}

#[test]
fn project_xml_writes_out_exceptions_rotations_and_overtime_by_date() {
    let project = project();
    assert_eq!(exceptions(&project, "early", 9), ["06..06 08-12 13-15", "09..09", "15..17"]);
    // The night that begins before a holiday is worked to its end, and the next morning is not.
    assert_eq!(exceptions(&project, "night", 9), ["10..10 00-06", "11..11 22-00"]);
    assert_eq!(
        exceptions(&project, "turns", 8),
        [
            "01..05 06-14",
            "06..06 08-12 13-15",
            "08..08 22-00",
            "09..09 00-06 22-00",
            "10..10 00-06",
            "11..11 22-00",
            "12..12 00-06 22-00",
            "13..13 00-06",
        ]
    );
    assert_eq!(exceptions(&project, "E1", 9), ["03..03 06-16", "04..04 06-10"]);
    assert_eq!(exceptions(&project, "R1", 9), [""; 0]);
}

#[test]
fn project_xml_gives_a_task_the_hours_of_its_calendar_and_its_resources() {
    let project = project();
    let names = task_calendars(&project);
    assert_eq!(names, ["Hours of E1, N1", "Task rivet", "24 Hours", "Hours of early, xray"]);
    assert_eq!(tuesday(&project, names[0]), "00-14 22-00");
    assert_eq!(exceptions(&project, names[1], 1), ["01..01 06-14 22-22:40 23:10-00"]);
    assert_eq!(rows(&project, "Task", &["IgnoreResourceCalendar"]), ["", "1", "", ""]);
}
