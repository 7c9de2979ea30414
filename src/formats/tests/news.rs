//! Progress and units from tables.

use firstpass_engine::document::{Plan, ReplanRequest, from_json};
use firstpass_engine::{Station, Unobserved, check_replan};

use super::*;
use crate::formats::{ImportedNews, PlanFormat, write_plan};

fn planned(units: Value) -> Plan {
    let options = from_json(json!({"iterations": 2, "units": units})).unwrap();
    let station = Station::new(&full_station()).unwrap();
    firstpass_engine::plan(&station, None, &options, &Unobserved).unwrap()
}

fn line() -> Plan {
    planned(json!([{"serial": "M1"}, {"serial": "M2", "release": 1440}]))
}

/// The request and its warnings, once the engine has found it sound.
fn news(plan: &Plan, bytes: impl AsRef<[u8]>) -> Result<(Value, Vec<String>), Faults> {
    let (mut news, station) = (ImportedNews::default(), full_station());
    news.add_tables((&station, plan), bytes.as_ref(), &ReadOptions::default())?;
    check_replan(&Station::new(&station)?, plan, &news.request).map_err(|own| news.locate(own))?;
    Ok((json!(news.request), news.warnings))
}

fn units(bytes: impl AsRef<[u8]>) -> Result<Value, Faults> {
    let mut news = ImportedNews::default();
    news.add_units(&full_station(), bytes.as_ref(), &ReadOptions::default())?;
    Ok(json!(news.request.units))
}

#[test]
fn a_shift_report_gives_times_crews_and_measurements() {
    let file = "MSN;Operation;Status;Start;End;Remaining (h);Crew;gap (mm);Remark\n\
        M1;0010;done;04.01.2027 08:30;04.01.2027 10:10;;;;\n\
        M1;A10;;04.01.2027 11:15;;1,5;W1 + W2;0,25;slow\n\
        M2;0010;planned;05.01.2027 08:30;05.01.2027 10:00;;;;\n";
    let (request, warnings) = news(&line(), file.replace("04.01", "13.01")).unwrap();
    let (finished, running) = (&request["finished"], &request["running"]);
    assert_eq!([&finished[0]["id"], &finished[0]["end"]], ["M1/0010", "2027-01-13T10:10:00+01:00"]);
    assert_eq!(
        (&running[0]["remaining"], &running[0]["values"]),
        (&json!(90), &json!({"gap": 0.25}))
    );
    assert_eq!([finished, running].map(|own| own.as_array().unwrap().len()), [1, 1]);
    warns(&warnings, &["Remark"]);
}

#[test]
fn what_is_unclear_is_refused_with_its_row() {
    let line = line();
    for (file, cause) in [
        ("id,status\n0010,done", "names no aircraft"),
        ("serial,id,status\nM2,M1/0010,done", "another aircraft"),
        ("id,status\nM1/0010,nearly", "is not finished, running"),
        ("id,end\nM1/0010,10:00", "give its date too"),
        ("id,end\nM1/0010,2027-01-04", "give its time of day too"),
        ("id,status,end\nM1/0010,running,2027-01-04 10:00", "unfinished work has no end"),
        ("id,status,gap\nM1/0010,done,0.1", "no such characteristic"),
        ("id,status,gap (in)\nM1/A10,done,0.1", "mm"),
        ("id,status\nM9/0010,done", "names no aircraft of the line"),
        ("serial,id,status\nM9,0010,done", "M9/0010"),
        ("id,status,crew\nM1/A10,done,W1+W9", "W9"),
    ] {
        says(&refusal(news(&line, file)), &["row 2", cause]);
    }
    says(&refusal(news(&line, "serial,weight\nM3,1")), &["found no rows of progress"]);
}

#[test]
fn an_exported_plan_says_nothing_until_it_is_filled_in() {
    let plan = planned(json!([]));
    let station = Station::new(&full_station()).unwrap();
    let done = from_json(json!({"finished": [{"id": "0010"}], "iterations": 2})).unwrap();
    let replan = firstpass_engine::replan(&station, None, &plan, &done, &Unobserved).unwrap();
    for plan in [plan, replan, line()] {
        for format in [PlanFormat::Csv, PlanFormat::Xlsx] {
            let file = write_plan(format, &full_station(), &plan, None, None).unwrap();
            // Planned times must never pass for actual ones.
            assert_eq!(news(&plan, file).unwrap().0, json!(ReplanRequest::default()));
        }
    }
}

#[test]
fn a_workbook_brings_units_and_absences_with_its_progress() {
    let workbook = xlsx(json!({
        "Progress": [["Serial", "ID", "Actual start"], ["M3", "0010", [46391.375, "yyyy-mm-dd hh:mm"]]],
        "Units": [["Serial", "Release"], ["M3", 0]],
        "Absences": [["Worker", "From", "To"], ["w2", "2027-01-11", "2027-01-11"]],
    }));
    let (request, _) = news(&line(), workbook).unwrap();
    assert_eq!(request["running"][0]["start"], "2027-01-04T09:00:00+01:00");
    assert_eq!(
        [&request["units"][0]["serial"], &request["absences"][0]["to"]],
        ["M3", "2027-01-12T00:00:00+01:00"]
    );
}

#[test]
fn units_come_from_a_table_or_a_list_and_a_due_date_includes_its_day() {
    let listed = json!([{"serial": "007", "release": "2027-01-14T00:00:00+01:00", "due": "2027-02-02T00:00:00+01:00", "weight": 1.5}]);
    assert_eq!(
        units("Aircraft;Start;Delivery;Weight\n007;14.01.2027;01.02.2027;1,5\n").unwrap(),
        listed
    );
    assert_eq!(units(listed.to_string()).unwrap(), listed);
    let utf16 = format!("\u{feff}{listed}");
    assert_eq!(
        units(Vec::from_iter(utf16.encode_utf16().flat_map(u16::to_le_bytes))).unwrap(),
        listed
    );
    assert_eq!(units("Serial,Due\nA,\n# provisional\n").unwrap(), json!([{"serial": "A"}]));
    says(&refusal(units("serial,release\nA,soon\n")), &["row 2", "soon"]);
    says(&refusal(units("[]")), &["no unit"]);
}

#[test]
fn the_planned_workers_in_other_seats_are_another_crew() {
    let mut plan = planned(json!([]));
    let seat = |worker, skill| json!({"worker": worker, "skill": skill, "level": 1});
    let crew = json!([seat("W2", "fitter"), seat("W1", "riveter")]);
    plan.operations[2].crew = serde_json::from_value(crew).unwrap();
    let read = |crew: &str| {
        let (mut news, file) =
            (ImportedNews::default(), format!("id,status,crew\nA20,done,{crew}"));
        news.add_tables((&full_station(), &plan), file.as_bytes(), &ReadOptions::default())
            .unwrap();
        json!(news.request)["finished"][0]["crew"].clone()
    };
    assert_eq!(read("W1 (Riveter); W2"), Value::Null);
    assert_eq!(read("W1 (fitter); W2 (riveter)")[0]["skill"], "fitter");
}
