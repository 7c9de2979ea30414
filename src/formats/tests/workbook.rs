use proptest::prelude::*;

use super::*;
use crate::formats::{template, write_workbook};

#[track_caller]
fn reads_back_equal(station: &StationDocument) {
    assert_eq!(&read(write_workbook(station).unwrap()).document, station);
}

#[test]
fn a_station_with_every_field_reads_back_equal() {
    reads_back_equal(&full_station());
}

#[test]
fn hours_and_more_links_than_a_cell_holds_read_back_equal() {
    let ids: Vec<String> = (0..1500).map(|n| format!("a-rather-long-operation-{n}")).collect();
    let mut operations: Vec<Value> =
        ids.iter().map(|id| json!({"id": id, "duration": 2})).collect();
    operations[1]["predecessors"] =
        json!([{"id": ids[0], "lag": 3, "elapsed": true}, {"id": ids[2]}]);
    operations.push(json!({"id": "end", "duration": 0, "predecessors": ids}));
    operations.push(json!({"id": "Total", "duration": 1}));
    let station = json!({"name": "Wide", "time_unit": "hour", "operations": operations});
    reads_back_equal(&serde_json::from_value(station).unwrap());
}

#[test]
fn the_template_is_a_station_as_it_is() {
    let station = read(template().unwrap());
    assert_eq!((each(&station, "id"), station.warnings.len()), (json!(["A10", "A20", "A30"]), 0));
}

#[test]
fn a_typed_workbook_takes_the_spreadsheets_dates_and_times() {
    let station = read(xlsx(json!({
        "Project": [["Field", "Value"], ["Start", [46_391.375, "d/m/yy h:mm"]], ["time zone", "Asia/Shanghai"], ["Calendar", "day"]],
        "Shifts": [["Calendar", "Days", "From", "To", "Holidays"], ["day", "Mon - Wed, sat", [0.375, "h:mm"], "5:30 PM", [46_393, "d/m/yy"]]],
        "工人": [["工号", "装配"], [7, "高级"]],
        "Leave": [["Worker", "From", "To"], [7, "2027-01-05", "2027-01-05"]],
        "工序": [["工序号", "工序名称", "工期", "工种", "人数"], [10, "铆接", "2小时", "装配", 1]],
    })));
    let station = whole(&station);
    assert_eq!(station["start"], "2027-01-04T09:00:00+08:00");
    let shift = json!({"days": ["mon", "tue", "wed", "sat"], "from": "09:00", "to": "17:30"});
    assert_eq!(
        station["calendars"],
        json!([{"id": "day", "shifts": [shift], "holidays": ["2027-01-06"]}])
    );
    let absence = json!({"from": "2027-01-05T00:00:00+08:00", "to": "2027-01-06T00:00:00+08:00"});
    assert_eq!(
        station["workers"],
        json!([{"id": "7", "skills": {"装配": 3}, "absences": [absence]}])
    );
    let crew = json!([{"skill": "装配", "count": 1, "min_level": 1}]);
    assert_eq!(
        station["operations"],
        json!([{"id": "10", "name": "铆接", "duration": 120, "crew": crew}])
    );
}

#[test]
fn the_engines_faults_name_sheet_row_and_column() {
    let mut station = full_station();
    station.operations[1].resources["jig"] = 3;
    station.calendars[0].shifts[0].to = "25:00".into();
    station.time_zone = Some("Mars/Olympus".into());
    let places = [
        "sheet Operations, row 3, column Resources",
        "sheet Calendars, row 2, column To",
        "sheet Project, row 5, column Value",
    ];
    says(&refused(write_workbook(&station).unwrap()), &places);
}

/// Text that a cell, a list or a link could mistake for something else.
fn awkward() -> impl Strategy<Value = String> {
    let pieces = [
        "A", "a", "FS", " FS", "+2h", "1", "01", "1.0", "NA", "none", "-", "#", "# ", "Total", ";",
        ",", "\"", "\\", " ", "\n", "\r", "\t", "(", "]", "2 x ", " x2", ":3", ">=", "@", "=1+1",
        "e\u{301}", "é", "\u{a0}", "铆", "_x000D_", "\u{1}", "\u{ffff}", "ID", "h", ".", "senior",
        " on ", " max", "max", "off", " 5", " or ", "/", "|", "#REF!", "#FORMULA", "Subtotal",
        "-SS", "[2 kg]",
    ];
    let pieces = proptest::collection::vec(proptest::sample::select(pieces.to_vec()), 1..4);
    pieces.prop_map(|pieces| pieces.concat()).prop_filter("blank", |text| !text.trim().is_empty())
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn any_text_and_any_number_read_back_equal(
        texts in proptest::collection::btree_set(awkward(), 3), name in awkward(), limit in -1e9..1e9f64,
    ) {
        let [a, b, c] = Vec::from_iter(texts).try_into().unwrap();
        let quality = |upstream: Value| json!({
            "characteristics": [{"name": a, "unit": name, "upper": limit, "scale": 1e-7}],
            "parts": [{"name": b, "mean": limit / 3.0}], "upstream": upstream, "rework": {"fixed": limit.abs() / 1e4},
        });
        let station = json!({
            "name": name, "metadata": name, "start": "2027-03-01T00:00:00Z",
            "calendars": [
                {"id": a, "shifts": [{"days": ["mon"], "from": "08:00", "to": "16:00"}], "exceptions": [{"from": "2027-03-08"}]},
                {"id": b, "rotation": {"start": "2027-03-01", "days": 7, "calendars": [a, null]}},
                {"id": c},
            ],
            "resources": [{"id": a, "capacity": 2, "outages": [{"from": 1, "to": 2}]}, {"id": b, "name": c, "calendar": a}],
            "workers": [{"id": a, "name": "", "skills": {&a: 2, &b: 1}}, {"id": c, "skills": {&a: 3}, "absences": [{"from": 1, "to": 2}]}],
            "operations": [
                {"id": a, "name": name, "duration": 1, "resources": {&a: 2, &b: 1}, "quality": quality(Value::Null)},
                {"id": b, "duration": 1, "calendar": b, "predecessors": [a, {"id": a, "lag": 2, "calendar": b, "max_lag": 50_000}, {"id": a, "calendar": a}], "crew": [{"skill": a, "count": 2, "min_level": 2}], "metadata": {&c: name}},
                {"id": c, "duration": 1, "predecessors": [{"id": a, "type": "FF", "lag": -5}, b], "crew": [{"skill": b}], "quality": quality(json!([a]))},
            ],
        });
        reads_back_equal(&serde_json::from_value(station).unwrap());
    }
}

#[test]
fn a_sheet_of_quality_may_have_a_row_of_units_and_a_total() {
    let sheet = "Operation,Name,Nominal,Tolerance,Rework\n,,(mm),(mm),(h)\nA10,bore,6,0.5,2\nA10,step,,0.5,\nTotal,,6,1,2";
    let station =
        crate::formats::extend_station(&full_station(), sheet.as_bytes(), &options(json!({})))
            .unwrap();
    assert_eq!(each(&station, "quality")[1]["rework"]["fixed"], 120.0);
    warns(&station.warnings, &["around 0, in: row 4", "totals are left out: row 5"]);
}

#[test]
fn an_empty_row_does_not_end_the_projects_fields() {
    let station = read(xlsx(json!({
        "Project": [["Field", "Value"], [], ["Name", "Task"]],
        "Tasks": [["id", "duration"], ["A", "1h"]],
    })));
    assert_eq!(station.document.name, "Task");
}
