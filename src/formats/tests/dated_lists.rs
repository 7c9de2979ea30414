//! Lists with a start and a finish. 1 March 2027 is a Monday.

use super::*;

#[track_caller]
fn durations(rows: &[&str]) -> Value {
    let rows: String = (1..).zip(rows).map(|(id, row)| format!("{id},{row}\n")).collect();
    each(&read(format!("ID,Start,Finish\n{rows}")), "duration")
}

#[test]
fn dates_alone_are_whole_working_days_with_both_ends() {
    let rows =
        ["2027-03-01,2027-03-01", "2027-03-04,2027-03-08", "2027-03-01 00:00,2027-03-19 00:00"];
    assert_eq!(durations(&rows), json!([480, 1440, 7200]));
    // Work that ends on a Saturday shows that Saturdays are worked.
    assert_eq!(durations(&["2027-03-04,2027-03-08", "2027-03-13,2027-03-13"]), json!([1920, 480]));
    let short = read_with("ID,Start,Finish\nA,2027-03-01,2027-03-02", json!({"hours_per_day": 7}));
    assert_eq!(each(&short, "duration"), json!([840]));
    warns(&short.warnings, &["from Start to Finish, as 7 hours a day, Mon-Fri"]);
}

#[test]
fn times_count_within_the_hours_that_the_list_shows() {
    let as_ms_project = ["2027-03-01 08:00,2027-03-02 12:00", "2027-03-02 13:00,2027-03-08 17:00"];
    assert_eq!(durations(&as_ms_project), json!([720, 2160]));
    let early = ["2027-03-01 06:00,2027-03-01 12:30", "2027-03-05 12:30,2027-03-08 07:00"];
    assert_eq!(durations(&early), json!([390, 150]));
    let through_noon = ["2027-03-01 08:00,2027-03-01 17:00", "2027-03-01 12:00,2027-03-01 13:00"];
    assert_eq!(durations(&through_noon), json!([540, 60]));
    assert_eq!(durations(&["2027-03-01 22:00,2027-03-02 06:00"]), json!([480]));
    assert_eq!(durations(&["2027-03-01 16:00,2027-03-02 08:00"]), json!([960]));
    assert_eq!(durations(&["08:00,09:30", "22:00,01:00"]), json!([90, 180]));
}

#[test]
fn starts_are_kept_only_where_nothing_else_orders_the_work() {
    let rows = "A,2027-03-01 08:00,2027-03-01 12:00,\nB,2027-03-02 08:00,2027-03-02 10:00,";
    let loose = read(format!("Name,Start,Finish,After\n{rows}"));
    assert_eq!(each(&loose, "release"), json!(["2027-03-01T08:00:00Z", "2027-03-02T08:00:00Z"]));
    let linked = read(format!("Name,Start,Finish,After\n{rows}A"));
    assert_eq!(each(&linked, "release"), json!([null, null]));
    warns(&linked.warnings, &["not on the list's dates"]);
}

#[test]
fn a_stated_duration_comes_before_the_dates() {
    let rows =
        "A,1h,2027-03-01,2027-03-02,\nB,,2027-03-01,2027-03-02,\nC,,2027-03-01,2027-03-01,yes";
    let station = read(format!("ID,Duration,Start,Finish,Milestone\n{rows}"));
    assert_eq!(each(&station, "duration"), json!([60, 960, 0]));
}

#[test]
fn the_order_of_day_and_month_is_shown_or_refused() {
    says(&refused("ID,Start,Finish\nA,3/1/27,3/5/27"), &["column Start", "--date-order"]);
    for row in [
        "Mon 3/1/27,Fri 3/5/27",
        "lun 01/03/27,vie 05/03/27",
        "Mo 01.03.27,Fr 05.03.27",
        "01 März 2027,05 Mrz 2027",
        "1 de marzo de 2027,5 mars 2027",
        "01-Mar-27 A,05-Mar-27*",
        "3/9/27,3/15/27",
        "2027年3月1日,2027年3月5日",
    ] {
        assert_eq!(durations(&[row]), json!([2400]), "{row}");
    }
    warns(&read("ID,Start,Finish\nA,27-03-01,27-03-05").warnings, &["taken to come last"]);
}

#[test]
fn dates_that_give_no_duration_are_faults() {
    let faults =
        refused("ID,Start,Finish\nA,2027-03-02,2027-03-01\nB,2027-03-02,\nC,soon,2027-03-01");
    says(
        &faults,
        &["row 2, column Finish", "before the start", "has no finish", "row 4, column Start"],
    );
}

#[test]
fn other_tables_with_a_start_and_an_end_are_no_task_lists() {
    let station = read(xlsx(json!({
        "Tasks": [["id", "duration"], ["A", "1h"]],
        "Trade fairs": [["Name", "Start", "End"], ["Spring", "2027-03-01", "2027-03-02"]],
    })));
    assert_eq!(each(&station, "id"), json!(["A"]));
    let alone = read("Task,Resource,Start,End\nA,jig,2027-03-01,2027-03-01");
    assert_eq!(each(&alone, "resources"), json!([{"jig": 1}]));
}

#[test]
fn dates_show_the_unit_of_bare_durations() {
    let list = |row: &str| read(format!("ID,Duration,Start,Finish\nA,{row}"));
    assert_eq!(each(&list("3,3/4/27,3/8/27"), "duration"), json!([1440]));
    assert_eq!(each(&list("3,2027-03-01 08:00,2027-03-01 11:00"), "duration"), json!([180]));
    warns(&list("90,2027-03-01,2027-03-01").warnings, &["read as minutes"]);
}
