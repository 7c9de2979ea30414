//! History as plants keep it: attempts, points, times, people, words and categories.

use super::*;

pub const TABLE: &str =
    "Serial,Op,Inspected at,Attempt,Workers,Supplier,step,leak,Work time (h),rework_time
S1,A20,2026-04-10 23:30:15,1,W1|007,Acme,2500,n.i.O.,1.5,45m
S1,A20,2026-04-11 00:30,2,W1|007,,3,合格,,
S1,0010,,,,,,,0:20,
";

#[test]
fn every_attempt_is_kept_with_its_time_people_and_clocked_times() {
    let records = json!([
        {"serial": "S1", "operation": "A20", "at": "2026-04-10T21:30:15Z", "attempt": 1, "workers": ["W1", "007"],
         "values": {"step": 2500, "leak": "Fail", "supplier": "Acme"}, "work_time": 90, "rework_time": 45.0},
        {"serial": "S1", "operation": "A20", "at": "2026-04-11 00:30", "attempt": 2, "workers": ["W1", 7],
         "values": {"step": 3, "leak": 0}},
        {"serial": "S1", "operation": "0010", "work_time": "20 min"},
    ]);
    let long = "serial;operation;Date;Time;attempt;workers;name;value;result
        S1;A20;10.04.2026;23:30:15;1;W1|007;step;2500;NOK\nS1;A20;10.04.2026;23:30:15;1;;leak;;NOK
        S1;A20;10.04.2026;23:30:15;1;;supplier;Acme;\nS1;A20;10.04.2026;23:30:15;1;;work_time;90;
        S1;A20;10.04.2026;23:30:15;1;;rework_time;45;\nS1;A20;11.04.2026;00:30;2;W1|007;step;3;OK
        S1;A20;11.04.2026;00:30;2;;leak;conforme;\nS1;0010;;;;;work_time;20;";
    // 007 was promoted at midnight in Paris, which is still the day before in UTC.
    let expected = [
        "S1 A20 #1 2026-04-10T21:30:15Z fitter:3 riveter:1 W1 007 leak=1 step=2500 supplier=\"Acme\" work=90 rework=45",
        "S1 A20 #2 2026-04-10T22:30:00Z fitter:3 riveter:2 W1 007 leak=0 step=3",
        "S1 0010 work=20",
    ];
    for text in [TABLE, &records.to_string(), long] {
        let read = history(text);
        assert_eq!(lines(&read), expected);
        assert_eq!(read.warnings, [""; 0]);
    }
}

fn times(cells: &[&str], fields: Value) -> Result<Vec<String>, Faults> {
    let rows = cells.iter().enumerate().map(|(n, at)| format!("S{n}\tA10\t{at}\t0\n"));
    let read =
        try_history(format!("serial\toperation\tat\tgap\n{}", rows.collect::<String>()), fields)?;
    Ok(read.observations.iter().map(|it| format!("{:?}", it.at.unwrap())).collect())
}

#[test]
fn a_time_is_read_in_the_forms_that_plants_write() {
    for form in [
        "2026-01-31 09:00",
        "2026-01-31T09:00:00.000",
        "2026-01-31T08:00:00Z",
        "2026-01-31 08:00 UTC",
        "2026-01-31 03:00:00-05",
        "2026-01-31T16:00+0800",
        "31.01.2026/09:00:00",
        "1/31/2026 9:00 AM",
        "31-Jan-2026 09:00",
        "2026/1/31 9:00",
        "2026年1月31日 09:00",
        "20260131T080000Z",
        "202601310900",
    ] {
        assert_eq!(times(&[form], json!({})).unwrap(), ["2026-01-31T08:00:00Z"], "{form}");
    }
    let abroad = times(&["2026-01-31"], json!({"time_zone": "Asia/Shanghai"}));
    assert_eq!(abroad.unwrap(), ["2026-01-30T16:00:00Z"]);
    let cells = xlsx(json!({"Data": [
        ["serial", "operation", "Date", "Time", "gap"], ["S1", "A10", [46_053, "d/m/yy"], [0.375, "h:mm"], 0],
    ]}));
    assert_eq!(lines(&history(cells)), ["S1 A10 2026-01-31T08:00:00Z gap=0"]);
    says(&refusal(times(&["46053"], json!({}))), &["row 2, column at", "format it as a date"]);
}

#[test]
fn the_order_of_day_and_month_is_shown_or_stated_but_never_guessed() {
    let first = |cells: &[&str], fields| times(cells, fields).map(|all| all[0].clone());
    says(&refusal(first(&["01/02/2026 12:00"], json!({}))), &["ambiguous_date", "--date-order"]);
    assert_eq!(
        first(&["01/02/2026 12:00"], json!({"date_order": "mdy"})).unwrap(),
        "2026-01-02T11:00:00Z"
    );
    assert_eq!(
        first(&["01.02.2026 12:00", "01.13.2026"], json!({})).unwrap(),
        "2026-01-02T11:00:00Z"
    );
    let mut far_down = vec!["01/02/2026 12:00"; 2500];
    far_down.push("13/02/2026");
    assert_eq!(first(&far_down, json!({})).unwrap(), "2026-02-01T11:00:00Z");
    says(&refusal(first(&["01/02/2026", "13/02/2026", "02/13/2026"], json!({}))), &["row 2"]);
    says(&refusal(first(&["13/02/2026"], json!({"date_order": "mdy"}))), &["another order"]);
}

#[test]
fn a_column_headed_time_is_read_only_if_it_holds_dates() {
    let read = history("serial,operation,time,gap\nS1,A10,5 Jan 2026 09:00,0.1");
    assert_eq!(lines(&read), ["S1 A10 2026-01-05T08:00:00Z gap=0.1"]);
    let read = history("serial,operation,time,gap\nS1,A10,37.5,0.1");
    assert_eq!(lines(&read), ["S1 A10 gap=0.1"]);
    assert_eq!(read.counts.unknown_columns, ["time"]);
}

#[test]
fn points_stand_in_a_row_each_or_in_a_column_each() {
    for text in [
        "serial,operation,level,hole,name,value\nS1,A10,2,1,gap,0.1\nS1,A10,2,2,gap,0.4",
        "serial,operation,level,name,Reading 2,Reading 1,Reading 3\nS1,A10,2,gap,0.4,0.1,",
        "serial,operation,level,gap 1 (mm),gap 2 (mm)\nS1,A10,2,0.1,0.4",
    ] {
        assert_eq!(
            lines(&history(text)),
            ["S1 A10 @1 fitter:2 gap=0.1", "S1 A10 @2 fitter:2 gap=0.4"]
        );
    }
    let mut station = full_station();
    station.operations[1].quality.as_mut().unwrap().characteristics.pop();
    let text = b"serial,operation,part_profile,Reading 1,Reading 2,Value 1\nS1,A10,0.05,0.1,0.4,7";
    let read = read_history(&station, text, &ReadOptions::default()).unwrap();
    assert_eq!(
        lines(&read),
        ["S1 A10 part_profile=0.05", "S1 A10 @1 gap=0.1", "S1 A10 @2 gap=0.4"]
    );
    warns(&read.warnings, &["taken to be of: gap", "left out: Value 1"]);
    let nameless = attempt("serial,operation,Reading 1,Reading 2\nS1,A10,0.1,0.4");
    says(&refusal(nameless), &["row 2", "no name"]);
}

#[test]
fn a_pass_that_replaces_a_failure_is_counted_unless_an_attempt_says_it_corrects_it() {
    let rows = "S1,A10,1,0.5\nS2,A10,1,-0.5\nS3,A10,1,0.3\nS1,A10,1,0.3\nS2,A10,1,0\nS3,A10,1,0";
    let read = history(format!("serial,operation,level,gap\n{rows}"));
    warns(&read.warnings, &["2 failures in this file are replaced by a pass"]);
    let read = history(format!("serial,operation,attempt,gap\n{rows}"));
    assert_eq!(lines(&read), ["S1 A10 #1 gap=0.3", "S2 A10 #1 gap=0", "S3 A10 #1 gap=0"]);
    assert!(!read.warnings.join("").contains("failures"));
}

#[test]
fn a_worker_who_has_left_is_kept_and_named() {
    let read = history(
        "serial,operation,workers,crew_levels,at,step\nS1,A20,W1 W9,,,1\nS2,A20,Ann Lee|W1,2|1,,1\n\
         S3,A20,W1|007,,,1\nS4,A20,W1|007,,2024-12-31 12:00,1\nS5,A20,W1,2|2,,1",
    );
    let expected = [
        "S1 A20 W1 W9 step=1",
        "S2 A20 fitter:2 riveter:1 Ann Lee W1 step=1",
        "S3 A20 fitter:3 riveter:2 W1 007 step=1",
        "S4 A20 2024-12-31T11:00:00Z fitter:3 riveter:0 W1 007 step=1",
        "S5 A20 fitter:2 riveter:2 step=1",
    ];
    assert_eq!(lines(&read), expected);
    let warnings =
        ["not known: W9", "stated levels: Ann Lee", "earlier one, of: 007", "each level, for: A20"];
    warns(&read.warnings, &warnings);
}

#[test]
fn what_is_no_result_attempt_or_time_is_refused() {
    let text =
        "serial,operation,attempt,work_time,leak,step\nS1,A20,0,-5,yes,Pass\nS2,A20,1.5,soon,2,1";
    let faults = attempt(text).err().unwrap();
    let mut codes: Vec<&str> = faults.0.iter().map(|it| &*it.code).collect();
    codes.sort_unstable();
    let expected = "invalid_attempt invalid_attempt invalid_duration invalid_result invalid_result \
                    not_a_number out_of_range";
    assert_eq!(codes.join(" "), expected);
    says(&faults.to_string(), &["give it the kind pass_fail"]);
    warns(&history("serial,operation,leak\nS1,A20,1").warnings, &["1 is read as a failure"]);
}

#[test]
fn one_cause_is_one_fault_with_its_count_and_first_places() {
    let rows: String = (0..1500).map(|n| format!("S{n},A10,x{n},0.1\n")).collect();
    let faults = attempt(format!("serial,operation,gap,Ra\n{rows}S,A10,0,bad")).err().unwrap();
    assert_eq!(faults.0.len(), 2);
    let first = "row 2, column gap: \"x0\" is not a number (likewise row 3, row 4, row 5, row 6 and more: 1500 in all)";
    says(&faults.to_string(), &[first, "row 1502, column Ra"]);
    let records =
        vec![json!({"serial": "S", "operation": "A10", "when": 1, "values": {"gap": 0}}); 540];
    let faults = attempt(json!(records).to_string()).err().unwrap();
    assert_eq!(faults.0.len(), 1);
    says(&faults.to_string(), &["/0/when", "/1/when", "540 in all"]);
}

#[test]
fn readings_that_nearly_all_lie_far_outside_are_named() {
    let read = history("serial,operation,gap,Ra\nS1,A10,12.1,0.9\nS2,A10,11.9,0.9\nS3,A10,12,0.9");
    let far = read.warnings.iter().find(|it| it.contains("far outside")).unwrap();
    assert!(far.ends_with(": gap of A10 (3 of 3, such as 12)"), "{far}");
}
