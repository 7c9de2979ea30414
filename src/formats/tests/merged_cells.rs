use super::*;

/// A workbook of one sheet, with ranges such as `A2:A4` merged. As in LibreOffice, the cells that
/// a range hides keep what they hold.
fn merged(name: &str, rows: Value, ranges: &str) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().set_name(name).unwrap();
    for range in ranges.split(' ') {
        let place = |cell: &str| {
            (cell[1..].parse::<u32>().unwrap() - 1, u16::from(cell.as_bytes()[0] - b'A'))
        };
        let (first, last) = range.split_once(':').map(|it| (place(it.0), place(it.1))).unwrap();
        sheet.merge_range(first.0, first.1, last.0, last.1, "", &Default::default()).unwrap();
    }
    for (row, cells) in (0..).zip(rows.as_array().unwrap()) {
        for (column, cell) in (0..).zip(cells.as_array().unwrap()).filter(|it| !it.1.is_null()) {
            sheet
                .write(row, column, cell.as_str().map_or_else(|| cell.to_string(), Into::into))
                .unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_merged_cell_holds_for_all_its_rows_and_no_others() {
    let rows = json!([
        ["ID", "Duration", "Resources"],
        ["A", "1h", "jig"],
        ["B", "2h", "hidden"],
        ["C"],
        ["D", "1h"]
    ]);
    let station = read(merged("Plan", rows, "C2:C4 B3:B4"));
    assert_eq!(each(&station, "resources"), json!([{"jig": 1}, {"jig": 1}, {"jig": 1}, null]));
    assert_eq!(each(&station, "duration"), json!([60, 120, 120, 60]));
    warns(&station.warnings, &["a merged duration holds for each of its rows", "row 4"]);
    let rows = json!([["Name", "Start", "Finish"], ["A", "2027-03-01", "2027-03-02"], ["B"]]);
    assert_eq!(each(&read(merged("Plan", rows, "B2:B3 C2:C3")), "duration"), json!([960, 960]));
}

#[test]
fn titles_headings_and_subtotals_stay_out_of_the_work() {
    let rows = json!([
        ["Wing"],
        [],
        ["Phase", "ID", "Duration"],
        ["First shift"],
        ["Prepare", "A", "1h"],
        [null, "Subtotal", "1h"],
        [null, "B", "2h"],
        [],
        [null, "Second shift"],
    ]);
    let station = read(merged("Plan", rows, "A1:C2 A4:C4 A5:A8 B7:B8 C7:C8 B9:C9"));
    assert_eq!(each(&station, "id"), json!(["A", "B"]));
}

#[test]
fn a_header_of_two_rows_is_one_header() {
    let rows = json!([
        ["ID", "Duration", "Links"],
        [null, "h", "Predecessors", "Successors"],
        ["A", 2],
        ["B", 1, "A"]
    ]);
    let station = read(merged("Plan", rows, "A1:A2 C1:D1"));
    assert_eq!(each(&station, "duration"), json!([120, 60]));
    assert_eq!(each(&station, "predecessors"), json!([null, ["A"]]));

    let dates = json!(["A", "2027-03-01", "2027-03-09", "2027-03-01", "2027-03-02"]);
    let above = json!([
        [null, "Actual", null, "Planned"],
        ["Task", "Start", "Finish", "Start", "Finish"],
        dates
    ]);
    let beside = json!([
        ["Task", "Actual", null, "Planned"],
        [null, "Start", "Finish", "Start", "Finish"],
        dates
    ]);
    for rows in [above, beside] {
        assert_eq!(each(&read(merged("Plan", rows, "B1:C1 D1:E1")), "duration"), json!([960]));
    }

    let rows = json!([
        ["Operation", "Name", "Nominal", "Tolerance"],
        [null, null, null, "Upper", "Lower"],
        ["A10", "gap", 12, 0.5, -0.25]
    ]);
    let added = merged("Quality", rows, "A1:A2 B1:B2 C1:C2 D1:E1");
    let station =
        crate::formats::extend_station(&full_station(), &added, &options(json!({}))).unwrap();
    let limits = json!([{"name": "gap", "lower": 11.75, "upper": 12.5}]);
    assert_eq!(each(&station, "quality")[1]["characteristics"], limits);
}

#[test]
fn rows_under_a_merged_id_are_one_task() {
    let rows = |second: Value| {
        json!([["ID", "Duration", "Resources", "Release"], ["A", "1h", "jig", "1h"], second])
    };
    let station = read(merged("Plan", rows(json!([null, null, "crane"])), "A2:A3 B2:B3"));
    assert_eq!(each(&station, "resources"), json!([{"jig": 1, "crane": 1}]));
    let conflict = merged("Plan", rows(json!([null, null, null, "2h"])), "A2:A3");
    says(&refused(conflict), &["row 3, column Release", "one task with Plan row 2"]);
    says(&refused(merged("Plan", rows(json!([null, "2h"])), "A2:A3")), &["row 3, column ID"]);

    let rows =
        json!([["ID", "Skill", "Count", "Min level"], ["0010", "fitter", 1, 3], [null, "riveter"]]);
    let added = merged("Crews", rows, "A2:A3");
    let station =
        crate::formats::extend_station(&full_station(), &added, &options(json!({}))).unwrap();
    let crew = json!([{"skill": "fitter", "count": 1, "min_level": 3}, {"skill": "riveter", "count": 1, "min_level": 1}]);
    assert_eq!(each(&station, "crew")[0], crew);
}

#[test]
fn a_value_across_two_columns_is_named() {
    let rows = json!([["ID", "Duration", "Resources", "Predecessors"], ["A", "1h", "jig"]]);
    warns(&read(merged("Plan", rows, "C2:D2")).warnings, &["first only: Plan row 2, Resources"]);
}

#[test]
fn a_history_takes_merged_serials_and_headings() {
    let rows = json!([
        ["Serial", "Operation", "Hole", "gap"],
        ["S1", "A10", 1, 0.1],
        [null, null, 2, 0.3],
        [null, null, "Mean", 0.2]
    ]);
    let long = history(merged("Log", rows, "A2:A4 B2:B4"));
    assert_eq!(lines(&long), ["S1 A10 @1 gap=0.1", "S1 A10 @2 gap=0.3"]);
    let rows = json!([["Serial", "Operation", "gap"], [null, null, 1, 2], ["S1", "A10", 0.1, 0.3]]);
    assert_eq!(lines(&history(merged("Log", rows, "A1:A2 B1:B2 C1:D1"))), lines(&long));
}

#[test]
fn what_merged_cells_repeat_is_bounded() {
    let mut rows = vec![json!(["Name", "ID", "Duration"]), json!(["x".repeat(30_000), 0, "1h"])];
    rows.extend((1..10_000).map(|id| json!([null, id, "1h"])));
    says(&refused(merged("Plan", rows.into(), "A2:A10001")), &["merged cells repeat more than"]);
}
