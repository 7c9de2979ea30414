//! Exports of a line, and of one of its aircraft.

use super::*;

fn line() -> Planned {
    let station = json!({
        "name": "Wing", "resources": [{"id": "bay", "per_unit": true}],
        "workers": [{"id": "W1", "skills": {"fitter": 1}}],
        "operations": [
            {"id": "fit", "name": "Fit", "duration": 10, "crew": [{"skill": "fitter"}]},
            {"id": "cure", "duration": 30, "predecessors": ["fit"], "resources": {"bay": 1}},
        ],
    });
    Planned::of_units(station.to_string(), json!([{"serial": "A", "due": 40}, {"serial": "B"}]))
}

#[test]
fn a_workbook_lists_the_deliveries_and_work_lists_span_aircraft() {
    let line = line();
    assert_eq!(line.sheet("Deliveries", &["Serial", "Planned end"]), ["A|40", "B|50"]);
    assert_eq!(line.sheet("Work lists", &["Operation"]), ["A/fit", "B/fit"]);
}

#[test]
fn one_aircraft_goes_out_alone() {
    let Planned { station, plan } = line();
    let only = |format, serial| write_plan(format, &station, &plan, None, Some(serial));
    let csv = String::from_utf8(only(PlanFormat::Csv, "B").unwrap()).unwrap();
    assert!(csv.lines().count() == 3 && csv.contains("B/cure") && !csv.contains("A/"), "{csv}");
    let again = read(only(PlanFormat::Xml, "B").unwrap());
    assert_eq!(each(&again, "id"), json!(["B/fit", "B/cure"]));
    says(&refusal(only(PlanFormat::Xlsx, "C")), &["no unit \"C\"", "A, B"]);
}

#[test]
fn a_resource_stays_per_unit_through_the_workbook() {
    let workbook = crate::formats::write_workbook(&line().station).unwrap();
    assert!(read(workbook).document.resources[0].per_unit);
}

#[test]
fn a_workbook_names_early_starts_and_gives_one_aircraft_no_loads() {
    let Planned { station, plan } = line();
    let options = serde_json::from_value(json!({"starts": "asap"})).unwrap();
    let report = firstpass_engine::evaluate(
        &Station::new(&station).unwrap(),
        None,
        &plan,
        &options,
        &Unobserved,
    )
    .unwrap();
    for (serial, has_loads) in [(None, true), (Some("B"), false)] {
        let file = write_plan(PlanFormat::Xlsx, &station, &plan, Some(&report), serial).unwrap();
        let names = Xlsx::new(Cursor::new(&file)).unwrap().sheet_names();
        assert_eq!(names.contains(&"Load".into()), has_loads);
        assert!(sheet(file, "Risk", &["Value"]).contains(&"as soon as possible".into()));
    }
}
