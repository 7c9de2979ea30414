//! Stints, due dates, windows and calendars in the exports of a plan.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use firstpass_engine::document::{Evaluation, Plan};

use super::*;
use crate::formats::xml::{self, Element};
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
    write_plan(format, &shift_station(), &plan.unwrap(), Some(&report.unwrap())).unwrap()
}

/// The cells under some headings, a row in each line.
fn sheet(name: &str, headings: &[&str]) -> Vec<String> {
    let mut workbook = Xlsx::new(Cursor::new(exported(PlanFormat::Xlsx))).unwrap();
    let range = workbook.worksheet_range(name).unwrap();
    let header = range.headers().unwrap();
    let column = |heading: &&str| header.iter().position(|it| it.starts_with(heading)).unwrap();
    let line = |row: &[Data]| {
        headings.iter().map(|it| row[column(it)].to_string()).collect::<Vec<_>>().join("|")
    };
    range.rows().skip(1).map(line).collect()
}

#[test]
fn csv_has_due_dates_stints_and_the_relay() {
    let text = String::from_utf8(exported(PlanFormat::Csv)).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    assert!(lines[0].ends_with("resume_at,due,due_at,lateness,stints,relay"));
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
    let text = String::from_utf8(exported(PlanFormat::Xml)).unwrap();
    let names: std::collections::BTreeSet<&str> =
        text.split(['<', '>', ' ']).filter(|it| it.chars().all(char::is_alphabetic)).collect();
    xml::parse(&text, Vec::from_iter(names).join(" ").leak(), |_| None).unwrap()
}

fn fields(element: &Element, names: &[&str]) -> String {
    let texts = names.iter().map(|name| element.text(name).unwrap_or_default());
    texts.collect::<Vec<_>>().join("|").replace("2027-03-", "")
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
            "1|01T07:00:00|02T08:00:00|PT9H0M0S|0",
            "2|01T07:00:00|01T14:00:00|PT7H0M0S|0",
            "3|01T22:00:00|02T06:00:00|PT7H30M0S|0",
            "4|01T22:00:00|02T08:00:00|PT9H30M0S|9000",
        ]
    );
    let contour =
        assignments[0].children("TimephasedData").map(|it| fields(it, &["Start", "Value"]));
    assert_eq!(
        Vec::from_iter(contour),
        ["01T07:00:00|PT7H0M0S", "01T14:00:00|PT0H0M0S", "02T06:00:00|PT2H0M0S"]
    );
    let rivet = project.list("Tasks", "Task").nth(1).unwrap();
    says(&fields(rivet, &["Deadline", "Notes"]), &["02T07:00:00|", "FS from seal within 120 min"]);
}

/// A calendar's first exceptions, each as its first and last day and its hours.
fn exceptions(project: &Element, name: &str, count: usize) -> Vec<String> {
    let calendar = project.list("Calendars", "Calendar").find(|it| it.text("Name") == Some(name));
    let line = |exception: &Element| {
        let dates = fields(exception.child("TimePeriod").unwrap(), &["FromDate", "ToDate"]);
        let hours = exception
            .list("WorkingTimes", "WorkingTime")
            .map(|it| fields(it, &["FromTime", "ToTime"]));
        let hours: String = hours.map(|it| format!(" {}-{}", &it[..2], &it[9..11])).collect();
        format!("{}..{}{hours}", &dates[..2], &dates[12..14])
    };
    calendar.unwrap().list("Exceptions", "Exception").take(count).map(line).collect()
}

#[test]
fn project_xml_writes_out_exceptions_rotations_and_overtime_by_date() {
    let project = project();
    assert_eq!(exceptions(&project, "early", 9), ["06..06 08-12 13-15", "09..09", "15..17"]);
    // The night that begins before a holiday is worked to its end, and the next morning is not.
    assert_eq!(exceptions(&project, "night", 9), ["10..10 00-06", "11..11 22-00"]);
    assert_eq!(
        exceptions(&project, "turns", 7),
        [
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
    let name = |uid| {
        let mut calendars = project.list("Calendars", "Calendar");
        calendars.find(|it| it.text("UID") == uid).and_then(|it| it.text("Name"))
    };
    let tasks = project.list("Tasks", "Task");
    assert_eq!(
        Vec::from_iter(
            tasks.map(|it| (name(it.text("CalendarUID")), it.flag("IgnoreResourceCalendar")))
        ),
        [
            (None, None),
            (None, None),
            (Some("24h"), Some(true)),
            (Some("early and off"), Some(true))
        ]
    );
}
