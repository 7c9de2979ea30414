use super::*;
use crate::formats::extend_station;

fn add(base: &ImportedStation, bytes: impl AsRef<[u8]>) -> Result<ImportedStation, Faults> {
    extend_station(&base.document, bytes.as_ref(), &ReadOptions::default())
}

fn schedule() -> ImportedStation {
    read("id,name,duration,predecessors\n10,Drill,1h,\n20,Rivet,2h,10")
}

#[test]
fn tables_and_json_add_the_same_workers_crews_and_quality() {
    let json = json!({
        "workers": [{"id": "W1", "skills": {"Fitter": 3, "Riveter": 1}}, {"id": "W2", "skills": {"Fitter": 2}}],
        "operations": [{
            "id": "20", "crew": [{"skill": "Fitter", "count": 2, "min_level": 2}],
            "quality": {"characteristics": [{"name": "gap", "lower": 0.5, "upper": 1.5}], "rework": {"fixed": 90}},
        }],
    });
    let expected = add(&schedule(), json.to_string()).unwrap().document;
    assert_eq!(expected.operations[1].duration, 120);
    for workers in [
        "Worker,Fitter,Riveter\nW1,senior,初级\nW2,2,",
        "ID,Skills\nW1,Fitter: 3; Riveter (junior)\nW2,fitter 2",
        "Employee,Skill,Level\nW1,Fitter,3\nW2,Fitter,2\nW1,Riveter,1",
    ] {
        let mut station = add(&schedule(), workers).unwrap();
        for table in [
            "ID,Crew\nRivet,2 x fitter >= intermediate",
            "Operation,Characteristic,Nominal,Tolerance,Rework (h)\n020,gap,1,±0.5,1.5",
        ] {
            station = add(&station, table).unwrap();
        }
        assert_eq!(station.document, expected, "{workers}");
    }
}

#[test]
fn faults_point_into_the_addition() {
    let json =
        r#"{"operations": [{"id": "20", "resources": {"jig": 1}}, {"id": "99", "crew": []}]}"#;
    says(&refusal(add(&schedule(), json)), &["/operations/0/resources/jig", "/operations/1/id"]);
    let quality = "operation,name,lower,upper,rework\n20,gap,1,0,1h\n20,step,0,1,2h\n30,gap,0,1,";
    says(
        &refusal(add(&schedule(), quality)),
        &["row 2: ", "reversed_limits", "row 3, column rework", "row 4, column operation"],
    );
}

#[test]
fn adding_a_stations_own_workbook_changes_nothing() {
    let station = read(crate::formats::write_workbook(&full_station()).unwrap());
    let again = add(&station, crate::formats::write_workbook(&full_station()).unwrap()).unwrap();
    assert_eq!(again.document, full_station());
}

#[test]
fn totals_and_notes_of_a_skill_matrix_are_no_workers() {
    let matrix = b"Worker,fitter,riveter\nW8,1,1\nW9,1,1\nTotal,2,2\n# as of March\n";
    let added =
        crate::formats::extend_station(&full_station(), matrix, &options(json!({}))).unwrap();
    assert_eq!(Vec::from_iter(added.document.workers[3..].iter().map(|it| &it.id)), ["W8", "W9"]);
    warns(&added.warnings, &["notes and totals are left out", "4", "5"]);
}
