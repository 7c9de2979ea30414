use super::*;

pub const WIDE: &str = "serial,operation,crew_levels,part_profile,gap,step
1001,A10,3|1,0.0501,-0.2628,
1001,A20,2|2,,,0.5
1002,A10,1|2,,0.1,
";

pub const RECORDS: &str = r#"[
    {"serial": "1001", "operation": "A10", "crew_levels": [3, 1], "values": {"part_profile": 0.0501, "gap": -0.2628}},
    {"serial": 1001, "operation": "A20", "crew_levels": [2, "intermediate"], "values": {"step": 0.5}},
    {"serial": "1002", "operation": "A10", "crew_levels": [1, 2], "values": {"part_profile": null, "gap": 0.1}}
]"#;

const EXPECTED: [&str; 3] = [
    "1001 A10 fitter:3 fitter:1 gap=-0.2628 part_profile=0.0501",
    "1001 A20 fitter:2 riveter:2 step=0.5",
    "1002 A10 fitter:1 fitter:2 gap=0.1",
];

#[test]
fn every_layout_and_spelling_gives_the_same_records() {
    let typed = "Inspection export\r\n\r\n Serial No. ;OPERATION;Crew Levels;Part Profile (mm);GAP;step;\r\n\
        ;;;mm;mm;mm;\r\n1001.0;a10;Senior | junior;0,0501;−0,2628;NA;\r\n;;;;;;\r\n\
        1001;A20;中级、中级;n/a;-;0,5;\r\n1002; A10 ;\"1, 2\";;0,1;;\r\nTotal;;;0,0501;-0,1628;0,5;\r\n";
    let long = "serial\toperation\tcrew_levels\tname\tvalue\r1001\tA10\t3|1\tgap\t9\r\
        1001\tA20\t\tstep\t0.5\r1001\tA20\t\tcrew_levels\t2|2\r1001\tA10\t\tpart_profile\t5.01e-2\r\
        1002\tA10\t1|2\tgap\t0.1\r1001\tA10\t3|1\tgap\t-0.2628";
    let sheets = xlsx(json!({
        "Notes": [["Exported from the measuring machine"]],
        "A20": [["SN", "Level 2", "Level 1", "step"], [1001, 2, 2, 0.5]],
        "Data": [
            [], [null, "gap", "part_profile", "crew_levels", "operation", "serial"],
            [null, -0.2628, 0.0501, "3|1", "A10", 1001], [null, "0.1", null, "1|2", "A10", 1002],
        ],
    }));
    let wrapped = format!(r#"{{"records": {RECORDS}}}"#);
    let texts = [WIDE, RECORDS, &wrapped, typed, long].map(str::as_bytes);
    for bytes in texts.into_iter().chain([&sheets[..]]) {
        let mut lines = lines(&history(bytes));
        lines.sort();
        assert_eq!(lines, EXPECTED);
    }
    assert_eq!(history(WIDE).warnings, [""; 0]);
    warns(&history(long).warnings, &["1 values are given more than once"]);
}

#[test]
fn workers_stand_in_for_levels_in_the_skills_of_their_seats() {
    let read =
        history("serial,operation,workers,step\nS1,A20,W2|W1,1\nS2,A20,W1 7 W1,1\nS3,A20,7,1");
    let crews =
        ["fitter:1 riveter:1 W2 W1", "fitter:3 riveter:2 riveter:1 W1 007 W1", "fitter:0 007"];
    assert_eq!(
        lines(&read),
        (1..).zip(crews).map(|(n, crew)| format!("S{n} A20 {crew} step=1")).collect::<Vec<_>>()
    );
    warns(&read.warnings, &["007 as fitter"]);
}

#[test]
fn what_matches_nothing_is_reported() {
    let read =
        history("serial,operation,gap,gapp,step\nS1,A10,0.1,0.2,0.3\nS1,Z9,0.1,,\nS2,Z9,0.1,,");
    assert_eq!(lines(&read), ["S1 A10 gap=0.1"]);
    let counts = json!({
        "rows": 3, "skipped_rows": 2, "records": 1, "values": 1, "serials": 1, "operations": 1,
        "unknown_columns": ["gapp"], "unknown_operations": ["Z9"],
    });
    assert_eq!(serde_json::to_value(&read.counts).unwrap(), counts);
    warns(
        &read.warnings,
        &["gapp (did you mean \"gap\"?)", "Z9 (2)", "step of A10", "no crew_levels"],
    );
}

#[test]
fn a_file_that_yields_no_rows_is_an_error() {
    for text in [
        "[]",
        "serial,operation,gap\n",
        "serial,operation,gap\nS1,Z9,1",
        "serial,operation,crew_levels,x\nS1,A10,3,1",
    ] {
        says(&refusal(attempt(text)), &["no_rows", "the station measures"]);
    }
    says(&refusal(attempt("unit,gap\nS1,1")), &["`serial`", "unit, gap"]);
}

#[test]
fn every_fault_has_its_row_and_column() {
    let text = "serial,operation,crew_levels,gap\r\n\r\nS1,A10,12,NaN\r\n,A10,1,0.1\r\n\
        S3,A10,1,0,1\r\nS4,A10,3.1,#DIV/0!\r\nS5,A10,1,\"0.1\r\nS6,A10,1,0.1\r\n";
    let faults = attempt(text).err().unwrap().0;
    let found: Vec<_> =
        faults.iter().map(|it| (it.row.unwrap(), it.column.as_deref(), &*it.code)).collect();
    let expected = [
        (3, Some("crew_levels"), "invalid_level"),
        (3, Some("gap"), "not_finite"),
        (4, Some("serial"), "missing_field"),
        (5, None, "too_many_cells"),
        (6, Some("crew_levels"), "invalid_level"),
        (6, Some("gap"), "not_a_number"),
        (7, None, "invalid_csv"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn every_fault_of_json_has_its_pointer() {
    let text = r#"[{"serial": "S", "operation": "A10", "crew_level": [1], "values": {"gap": NaN}},
        {"operation": "A10", "crew_levels": [1, -1], "values": {"gap": "0.1"}}]"#;
    let pointers: Vec<_> =
        attempt(text).err().unwrap().0.into_iter().filter_map(|it| it.pointer).collect();
    assert_eq!(
        pointers,
        ["/0/values/gap", "/0/crew_level", "/1/serial", "/1/crew_levels/1", "/1/values/gap"]
    );
}

#[test]
fn a_number_in_doubt_is_settled_by_its_neighbours_or_by_the_option() {
    let text = "serial;operation;step\nS1;A20;1.234\n";
    says(&refusal(attempt(text)), &["ambiguous_number", "--decimal"]);
    assert_eq!(lines(&history(format!("{text}S2;A20;0,5")))[0], "S1 A20 step=1234");
    assert_eq!(lines(&history(format!("{text}S2;A20;0.5")))[0], "S1 A20 step=1.234");
    let settled =
        read_history(&full_station(), text.as_bytes(), &options(json!({"decimal": "comma"})));
    assert_eq!(lines(&settled.unwrap()), ["S1 A20 step=1234"]);
}

#[test]
fn what_would_be_misread_is_refused() {
    says(&refusal(attempt("serial,operation,gap (µm)\nS1,A10,120")), &["µm", "mm", "wrong_unit"]);
    says(&refusal(attempt("serial,operation,gap,Gap\nS1,A10,1,2")), &["repeated_column"]);
    let as_date =
        xlsx(json!({"Data": [["serial", "operation", "gap"], ["S1", "A10", [46_400, "d.m"]]]}));
    says(&refusal(attempt(as_date)), &["sheet Data, row 2, column gap", "is a date"]);
}

#[test]
fn a_row_of_units_counts_as_units_in_the_headings_would() {
    let timed = history("serial,operation,work_time,gap\n,,[h],mm or so\nS1,A10,1.5,0.1");
    assert_eq!(lines(&timed), ["S1 A10 gap=0.1 work=90"]);
    for other in ["gap\n,,µm\nS1,A10,120", "name,value\n,,,µm\nS1,A10,gap,120"] {
        says(&refusal(attempt(format!("serial,operation,{other}"))), &["row 3", "µm"]);
    }
}

#[test]
fn what_stands_beside_a_list_of_records_is_named() {
    let read = history(format!(r#"{{"plant": "x", "records": {RECORDS}}}"#));
    warns(&read.warnings, &["nothing is read: plant"]);
}
