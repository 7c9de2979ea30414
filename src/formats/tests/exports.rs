use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use firstpass_engine::document::Plan;

use super::*;
use crate::formats::{PlanFormat, write_plan};

fn exported(format: PlanFormat) -> Vec<u8> {
    let step = |id: &str, start: i64, end: i64, rework: i64, crew: Value| {
        let at = |minutes: i64| {
            format!("2027-01-04T{:02}:{:02}:00+01:00", 8 + minutes / 60, minutes % 60)
        };
        json!({"id": id, "start": start, "end": end, "start_at": at(start), "end_at": at(end), "rework": rework, "crew": crew})
    };
    let seat = |worker: &str, skill: &str| json!({"worker": worker, "skill": skill});
    let mut plan = serde_json::to_value(Plan::default()).unwrap();
    plan["operations"] = json!([
        step("A20", 420, 480, 0, json!([seat("W2", "fitter"), seat("W1", "riveter")])),
        step("0010", 30, 120, 0, json!([])),
        step("A10", 160, 420, 20, json!([seat("W1", "fitter"), seat("W2", "fitter")])),
    ]);
    (plan["makespan"], plan["risk"]["p80"]) = (json!(480), json!(555));
    write_plan(format, &full_station(), &serde_json::from_value(plan).unwrap(), None).unwrap()
}

#[test]
fn csv_is_in_order_of_start_and_runs_no_formula() {
    let text = String::from_utf8(exported(PlanFormat::Csv)).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    assert!(lines[0].starts_with("\u{feff}id,name,start,end,duration,rework,start_at,"));
    assert!(lines[1].starts_with("0010,'=1+1,30,120,90,0,2027-01-04T08:30:00+01:00,"));
    says(lines[2], &["A10,铆接 <&>,160,420,240,20,", "W1 (fitter); W2 (fitter),2 x jig"]);
}

#[test]
fn the_workbook_has_schedule_work_lists_and_risk_and_no_formula() {
    let mut workbook = Xlsx::new(Cursor::new(exported(PlanFormat::Xlsx))).unwrap();
    assert_eq!(workbook.sheet_names(), ["Schedule", "Work lists", "Risk"]);
    let mut column = |sheet: &str, at: usize| {
        assert!(workbook.worksheet_formula(sheet).unwrap().is_empty());
        let range = workbook.worksheet_range(sheet).unwrap();
        range.rows().skip(1).map(|row| row[at].clone()).collect::<Vec<Data>>()
    };
    assert_eq!(column("Schedule", 0), ["0010", "A10", "A20"]);
    assert_eq!(column("Schedule", 1)[0], "=1+1");
    assert!(
        matches!(column("Schedule", 2)[0], Data::DateTime(it) if it.to_ymd_hms_milli() == (2027, 1, 4, 8, 30, 0, 0))
    );
    assert_eq!(column("Work lists", 0), ["W1", "W1", "W2", "W2"]);
    assert_eq!(column("Work lists", 6), ["fitter", "riveter", "fitter", "fitter"]);
    let p80 = column("Risk", 0).iter().position(|figure| figure == "P80").unwrap();
    assert_eq!(column("Risk", 1)[p80], 555.0);
}

#[test]
fn project_xml_reads_back_with_its_ids_links_starts_and_calendar() {
    let read = read_with(exported(PlanFormat::Xml), json!({"time_zone": "Europe/Paris"}));
    let (station, original) = (&read.document, full_station());
    assert_eq!((&station.start, &station.calendars[0]), (&original.start, &original.calendars[0]));
    for (back, operation) in station.operations.iter().zip(&original.operations) {
        assert_eq!((&back.id, &back.predecessors), (&operation.id, &operation.predecessors));
    }
    assert_eq!(each(&read, "name")[1], "铆接 <&>");
    assert_eq!(each(&read, "duration"), json!([90, 260, 60]));
    assert_eq!(each(&read, "release")[1], "2027-01-04T10:40:00+01:00");
    assert_eq!(each(&read, "resources")[1], json!({"W1": 1, "W2": 1, "jig": 2}));
}
