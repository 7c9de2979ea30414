//! Continuity, exceptions, rotations, overtime, windows and due dates in tables.

use super::*;
use crate::formats::{extend_station, template, write_workbook};

fn add(base: &StationDocument, bytes: impl AsRef<[u8]>) -> ImportedStation {
    extend_station(base, bytes.as_ref(), &ReadOptions::default())
        .unwrap_or_else(|faults| panic!("{faults}"))
}

fn refused_addition(text: &str) -> String {
    refusal(extend_station(&shift_station(), text.as_bytes(), &ReadOptions::default()))
}

#[test]
fn the_workbook_reads_back_equal_and_adds_nothing_to_its_station() {
    let workbook = write_workbook(&shift_station()).unwrap();
    let (back, again) = (read(&workbook), add(&shift_station(), &workbook));
    assert_eq!((back.document, back.warnings), (shift_station(), vec![]));
    assert_eq!((again.document, again.warnings), (shift_station(), vec![]));
}

#[test]
fn the_template_states_its_continuity() {
    assert_eq!(whole(&read(template().unwrap()))["continuity"], "hand_over");
}

#[test]
fn a_typed_workbook_takes_the_spreadsheets_dates_for_rotations_and_exceptions() {
    let day = |number: i64| json!([46_446 + number, "d/m/yy"]);
    let station = whole(&read(xlsx(json!({
        "Project": [["Field", "Value"], ["Start", day(1)], ["Continuity", "Hand-over"]],
        "Shifts": [["Calendar", "Days", "From", "To"], ["early", "Mon-Fri", 6, 14]],
        "Rota": [["Calendar", "Start", "Days", "Turns"], ["A team", day(1), 7, "early, OFF, -"]],
        "Special days": [
            ["Calendar", "Date", "Until", "Working hours"],
            ["Early", day(6), null, "8 - 12, 1:00 PM to 3:30 PM"], ["early", day(8), day(9)],
        ],
        "Workers": [["ID", "Skills"], ["W1", "fitter: 1"]],
        "Overtime March": [["Worker", "From", "To"], ["W1", day(6), day(6)]],
        "Tasks": [["ID", "Duration", "Due date", "Continuity"], ["A", "1h", day(2), "Same crew"]],
    }))));
    let rotation = json!({"start": "2027-03-01", "days": 7, "calendars": ["early", null, null]});
    assert_eq!(
        station["calendars"][1],
        json!({"id": "A team", "shifts": [], "rotation": rotation})
    );
    let hours = json!([{"from": "08:00", "to": "12:00"}, {"from": "13:00", "to": "15:30"}]);
    assert_eq!(
        station["calendars"][0]["exceptions"],
        json!([{"from": "2027-03-06", "shifts": hours}, {"from": "2027-03-08", "to": "2027-03-09", "shifts": []}])
    );
    let overtime = json!([{"from": "2027-03-06T00:00:00Z", "to": "2027-03-07T00:00:00Z"}]);
    assert_eq!(station["workers"][0]["overtime"], overtime);
    assert_eq!(station["continuity"], "hand_over");
    assert_eq!(
        station["operations"],
        json!([{"id": "A", "duration": 60, "due": "2027-03-03T00:00:00Z", "continuity": "same_crew"}])
    );
}

#[test]
fn a_link_takes_a_calendar_and_a_longest_gap_on_the_clock() {
    let cases = [
        ("seal max 1d", json!({"id": "seal", "max_lag": 1440})),
        ("seal SS+1h MAX 1,5h", json!({"id": "seal", "type": "SS", "lag": 60, "max_lag": 90})),
        ("seal FS+30m on 24h", json!({"id": "seal", "lag": 30, "calendar": "24h"})),
        (
            "seal+1d on early max 1w",
            json!({"id": "seal", "lag": 480, "calendar": "early", "max_lag": 10_080}),
        ),
        ("Rivet on frame max 2", json!("rivet")),
        ("Rivet on frame max 2 max 150s", json!({"id": "rivet", "max_lag": 2})),
    ];
    for (cell, link) in cases {
        let text = format!("id;duration;predecessors\nnew;1h;{cell}");
        assert_eq!(each(&add(&shift_station(), text), "predecessors")[4], json!([link]), "{cell}");
    }
    let text = "id,duration,predecessors\nnew,1h,seal max 2 moons";
    says(&refused_addition(text), &["row 2, column predecessors", "\"2 moons\""]);
}

#[test]
fn a_window_survives_a_sheet_of_links_and_a_column_of_successors() {
    let links = "Operation,Predecessor,Lag,Max lag (h),Calendar\nscan,seal,1h,200,24h";
    assert_eq!(
        each(&add(&shift_station(), links), "predecessors")[3][1],
        json!({"id": "seal", "lag": 60, "calendar": "24h", "max_lag": 12_000})
    );
    let both = read("id,duration,predecessors,successors\nA,1h,,B max 2h\nB,1h,A,");
    assert_eq!(each(&both, "predecessors")[1], json!(["A", {"id": "A", "max_lag": 120}]));
}

#[test]
fn a_summary_passes_on_its_due_date_and_continuity_but_not_a_window() {
    let list = "id,duration,predecessors,due,continuity\n1,,,5h,pause\n1.1,1h,,2h,\n1.2,1h,,9h,hand over\nE,1h,1,,";
    let station = read(list);
    assert_eq!(each(&station, "due"), json!([120, 300, null]));
    assert_eq!(each(&station, "continuity"), json!(["pause", "hand_over", null]));
    says(
        &refused(list.replace("E,1h,1", "E,1h,1 max 1h")),
        &["row 5, column predecessors", "summary"],
    );
}

#[test]
fn a_list_that_names_calendars_and_dates_which_it_cannot_place_is_still_read() {
    let station = read("ID,Duration,Calendar,Deadline\nA,1h,Standard,01/02/2027");
    assert_eq!(whole(&station)["operations"], json!([{"id": "A", "duration": 60}]));
    warns(&station.warnings, &["no calendars", "Standard", "due dates are left out"]);
}

#[test]
fn an_addition_keeps_what_its_sheet_has_no_column_for() {
    let base = shift_station();
    let mut expected = base.clone();
    expected.calendars[0].shifts[0].to = "13:00".into();
    let hours = "Calendar,Days,From,To,Holidays\nearly,Mon-Fri,06:00,13:00,2027-03-09";
    assert_eq!(add(&base, hours).document, expected);
    assert_eq!(add(&base, "ID,Crew\nseal,fitter\nrivet,2 x fitter").document, base);
    assert_eq!(add(&base, "Resource,Capacity\nxray,1").document, base);
    assert_eq!(each(&add(&base, "ID,Due\nseal,3h"), "due")[0], 180);
    assert_eq!(
        whole(&add(&base, "Resource,Calendar\noven,24h"))["resources"][0]["calendar"],
        "24h"
    );
}

#[test]
fn added_exceptions_hold_over_earlier_ones_and_a_rotation_replaces_shifts() {
    let text = "Calendar,From,To,Hours\nearly,2027-03-16,,6-8\nearly,2027-03-06,,closed\nearly,2027-03-06,,9-10";
    let station = add(&shift_station(), text);
    let exceptions = station.document.calendars[0].exceptions.iter();
    assert_eq!(
        exceptions.map(|it| (&it.from[5..], it.shifts.len())).collect::<Vec<_>>(),
        [("03-16", 1), ("03-06", 0), ("03-06", 1), ("03-15", 0)]
    );
    warns(&station.warnings, &["have no effect", "row 4"]);

    let station = add(&shift_station(), "Calendar,Start,Days,Turns\noff,2027-03-01,1,early");
    assert!(station.document.calendars[4].shifts.is_empty());
    warns(&station.warnings, &["a rotation replaces the weekly shifts of: off"]);
    let station = add(&shift_station(), "Calendar,Days,From,To\nturns,daily,6,14");
    assert_eq!(station.document.calendars[2].rotation, None);
    warns(&station.warnings, &["weekly shifts replace the rotation of: turns"]);
}

#[test]
fn overtime_is_told_from_absences_by_its_headings() {
    let overtime = add(&shift_station(), "Worker,Overtime from,Overtime to\nN1,1h,2h");
    assert_eq!(whole(&overtime)["workers"][2]["overtime"], json!([{"from": 60, "to": 120}]));
    let absence = add(&shift_station(), "Worker,From,To\nN1,1h,2h");
    assert_eq!(whole(&absence)["workers"][2]["absences"], json!([{"from": 60, "to": 120}]));
    warns(&absence.warnings, &["read as absences", "Overtime from"]);
}

#[test]
fn a_row_of_totals_is_no_resource_and_a_remark_makes_no_task_list() {
    let workbook = xlsx(json!({
        "Resources": [["ID", "Capacity"], ["oven", 2], ["Total", 2]],
        "Exceptions": [["Calendar", "Description", "From", "Hours"], ["night", "Audit", "2027-03-02", "closed"]],
    }));
    let station = add(&shift_station(), workbook);
    assert_eq!(station.document.resources.len(), 2);
    assert_eq!(station.document.calendars[1].exceptions[0].from, "2027-03-02");
    warns(&station.warnings, &["totals are left out: Resources row 3", "left out: Description"]);
}

#[test]
fn bad_cells_are_named() {
    for (text, parts) in [
        ("ID,Continuity\nseal,relay", ["row 2, column Continuity", "hand_over"]),
        ("ID,Due\nseal,soon", ["row 2, column Due", "invalid_date"]),
        ("Calendar,From,Hours\nearly,2027-03-06,4", ["row 2, column Hours", "08:00-12:00"]),
        ("Calendar,From,Hours\nerly,2027-03-06,8-12", ["row 2, column Calendar", "\"early\""]),
        ("Calendar,Start,Days,Turns\nA,2027-03-01,,early", ["row 2, column Days", "missing_field"]),
        (
            "Calendar,Start,Days,Turns\nA,2027-03-01,7,early\nA,2027-03-01,7,night",
            ["row 3, column Calendar", "one cell"],
        ),
    ] {
        says(&refused_addition(text), &parts);
    }
}

#[test]
fn the_engines_faults_name_sheet_row_and_column() {
    let cases = [
        ("/calendars/0/exceptions/0/shifts/1/to", "25:00", "Exceptions, row 2, column Hours"),
        ("/calendars/0/exceptions/1/to", "2027-03-01", "Exceptions, row 3"),
        ("/calendars/2/rotation/calendars/1", "nights", "Rotations, row 2, column Turns"),
        ("/resources/1/calendar", "never", "Resources, row 3, column Calendar"),
        ("/workers/0/overtime/0/to", "2027-02-01T00:00:00Z", "Overtime, row 2"),
        ("/operations/1/due", "9000-01-01T00:00:00Z", "Operations, row 3, column Due"),
        ("/operations/2/calendar", "never", "Operations, row 4, column Calendar"),
        (
            "/operations/3/predecessors/0/calendar",
            "never",
            "Operations, row 5, column Predecessors",
        ),
    ];
    for (pointer, value, place) in cases {
        let mut station = serde_json::to_value(shift_station()).unwrap();
        *station.pointer_mut(pointer).unwrap() = value.into();
        let workbook = write_workbook(&serde_json::from_value(station).unwrap()).unwrap();
        says(&refused(workbook), &[&format!("sheet {place}")]);
    }
    let links = "Operation,Predecessor,Lag,Max lag\nscan,seal,2h,1h";
    says(&refused_addition(links), &["row 2, column Max lag"]);
}
