use super::*;

/// With `~` for a tab.
const FILE: &str = "ERMHDR~19.12~2027-01-01
%T~CURRTYPE
%F~curr_id~curr_symbol
%R~1~$
%T~PROJECT
%F~proj_id~proj_short_name~clndr_id~plan_start_date~plan_end_date
%R~1~WING~20~2027-01-04 07:00~2027-06-01 17:00
%T~CALENDAR
%F~clndr_id~clndr_name~day_hr_cnt~clndr_data
%R~10~Ten hours~10~(0||CalendarData()(\x7f\x7f (0||DaysOfWeek()((0||1()())(0||2()((0||0(f|17:00|s|7:00)())))(0||3()((0||0(s|07:00|f|12:00)())(0||1(s|12:00|f|17:00)())))))(0||VIEW(ShowTotal|Y)())(0||Exceptions()((0||0(d|46392)())))))
%R~20~Eight hours~8~(0||CalendarData()((0||DaysOfWeek()((0||2()((0||0(s|08:00|f|16:00)())))))))
%T~RSRC
%F~rsrc_id~rsrc_short_name~rsrc_name~rsrc_type
%R~5~FIT~Fitters~RT_Labor
%T~RSRCRATE
%F~rsrc_id~max_qty_per_hr~start_date
%R~5~3~2020-01-01 00:00
%T~TASK
%F~task_id~proj_id~clndr_id~task_type~task_code~task_name~target_drtn_hr_cnt~cstr_type~cstr_date
%R~100~1~10~TT_Task~A1000~铆接~20
%R~101~1~10~TT_Rsrc~A1010~Fit 2\"\" bolts~7,5~CS_MSOA~2027-01-11 07:00
%R~102~1~20~TT_Task~A1020~Seal~0.333333
%R~103~1~10~TT_LOE~A1030~Supervise~80
%R~104~1~10~TT_WBS~A1040~Wing~80
%R~105~1~10~TT_FinMile~A1050~Done~0
%T~TASKPRED
%F~task_id~pred_task_id~pred_type~lag_hr_cnt
%R~101~100~PR_SS~4
%R~101~100~PR_FF~-1.5
%R~102~101~PR_SF~0
%R~103~100~PR_SS~0
%R~105~102~PR_FS~0
%R~105~999~PR_FS~0
%T~TASKRSRC
%F~task_id~rsrc_id~target_qty_per_hr
%R~100~5~2
%E
";

pub fn sample() -> String {
    FILE.replace('~', "\t").replace('\n', "\r\n")
}

/// The sample with more rows after the one that holds `after`.
fn with(text: &str, after: &str, rows: &str) -> String {
    let end = text.find(after).and_then(|at| Some(at + text[at..].find('\n')? + 1)).unwrap();
    format!("{}{}\r\n{}", &text[..end], rows.replace('~', "\t"), &text[end..])
}

#[test]
fn activities_links_and_resources_carry_over_in_minutes() {
    let station = read(sample());
    assert_eq!(each(&station, "id"), json!(["A1000", "A1010", "A1020", "A1050"]));
    assert_eq!(each(&station, "name")[1], "Fit 2\" bolts");
    assert_eq!(each(&station, "duration"), json!([1200, 450, 20, 0]));
    let both = json!([{"id": "A1000", "type": "SS", "lag": 240}, {"id": "A1000", "type": "FF", "lag": -90}]);
    assert_eq!(
        each(&station, "predecessors"),
        json!([null, both, [{"id": "A1010", "type": "SF"}], ["A1020"]])
    );
    assert_eq!(each(&station, "release")[1], "2027-01-11T07:00:00Z");
    assert_eq!(each(&station, "resources")[0], json!({"FIT": 2}));
    let whole = whole(&station);
    assert_eq!(whole["resources"], json!([{"id": "FIT", "name": "Fitters", "capacity": 3}]));
    assert_eq!(whole["deadline"], "2027-06-01T17:00:00Z");
    let shifts = json!([{"days": ["mon", "tue"], "from": "07:00", "to": "17:00"}]);
    assert_eq!(
        whole["calendars"][0],
        json!({"id": "Ten hours", "shifts": shifts, "holidays": ["2027-01-05"]})
    );
    assert_eq!(each(&station, "calendar"), json!([null, null, "Eight hours", null]));
    warns(&station.warnings, &["A1030 (Supervise), A1040 (Wing)", "from: A1000", "from: A1050"]);
}

#[test]
fn the_code_page_is_told_from_the_names_and_not_from_the_currencies() {
    let mut bytes = encoding_rs::GBK.encode(&sample()).0.into_owned();
    let dollar = bytes.iter().position(|byte| *byte == b'$').unwrap();
    bytes[dollar] = 0xa3;
    assert_eq!(each(&read(bytes), "name")[0], "铆接");
}

#[test]
fn lags_on_the_24_hour_calendar_are_elapsed() {
    let setting =
        "%T~SCHEDOPTIONS\n%F~proj_id~sched_calendar_on_relationship_lag\n%R~1~rcal_24Hour";
    let station = read(with(&sample(), "WING", setting));
    assert_eq!(each(&station, "predecessors")[1][0]["elapsed"], true);
}

#[test]
fn one_of_several_projects_is_chosen_by_the_option() {
    let text = with(
        &with(&sample(), "WING", "%R~2~TAIL~20~2027-03-01 08:00"),
        "A1050",
        "%R~999~2~20~TT_Task~T1~Fin~8",
    );
    says(&refused(&text), &["--project", "WING (id 1), TAIL (id 2)"]);
    let tail = read_with(&text, json!({"project": "tail"}));
    assert_eq!(each(&tail, "id"), json!(["T1"]));
    warns(&tail.warnings, &["WING (id 1)", "dropped from: T1"]);
    assert_eq!(read_with(&text, json!({"project": "1"})).document, read(sample()).document);
}

#[test]
fn faults_name_the_line_and_the_field() {
    says(&refused(sample().replace("0.333333", "soon")), &["row 22, column target_drtn_hr_cnt"]);
    let text = sample();
    warns(&read(&text[..text.find("%T\tTASKPRED").unwrap()]).warnings, &["cut short"]);
}

#[test]
fn a_limit_that_one_task_breaks_binds_only_if_the_file_levels_it() {
    let text = with(&sample(), "%R\t100\t5\t2", "%R~101~5~4").replace("rsrc_type", "level_flag");
    for (flag, capacity) in [("Y", 4), ("N", 6)] {
        assert_eq!(read(text.replace("RT_Labor", flag)).document.resources[0].capacity, capacity);
    }
}

/// A project from Monday 4 January 2027, on calendar 1 of eight hours on weekdays. Calendar 2 has
/// them every day.
fn project(data_date: &str, tables: &str) -> String {
    let days = |days: std::ops::RangeInclusive<u8>| {
        let day = |day| format!("(0||{day}()((0||0(s|08:00|f|16:00)())))");
        format!("(0||CalendarData()((0||DaysOfWeek()({}))))", days.map(day).collect::<String>())
    };
    let (weekdays, daily) = (days(2..=6), days(1..=7));
    let text = format!(
        "ERMHDR~19.12
%T~PROJECT
%F~proj_id~clndr_id~plan_start_date~last_recalc_date
%R~1~1~2027-01-04 08:00~{data_date} 08:00
%T~CALENDAR
%F~clndr_id~clndr_name~clndr_data
%R~1~Weekdays~{weekdays}
%R~2~Daily~{daily}
{tables}
%E"
    );
    text.replace('~', "\t")
}

#[test]
fn only_resource_dependent_activities_follow_their_resources_and_their_work() {
    let tables = "%T~RSRC
%F~rsrc_id~rsrc_short_name~clndr_id
%R~5~OVEN~2
%T~TASK
%F~task_id~task_type~target_drtn_hr_cnt
%R~1~TT_Task~8
%R~2~TT_Rsrc~40
%T~TASKRSRC
%F~task_id~rsrc_id~remain_qty~target_qty_per_hr
%R~1~5~8~1
%R~2~5~112~2";
    let station = read(project("2027-01-04", tables));
    assert_eq!(each(&station, "calendar"), json!([null, "Daily"]));
    assert_eq!(each(&station, "duration"), json!([480, 56 * 60]));
    assert_eq!(station.document.resources[0].calendar, None);
    warns(&station.warnings, &["resources' calendars play no part in: 1"]);
}

#[test]
fn lags_count_on_the_calendar_that_the_file_chooses() {
    let lag_calendar = |setting: &str| {
        let tables = format!(
            "%T~SCHEDOPTIONS\n%F~sched_calendar_on_relationship_lag\n%R~{setting}
%T~TASK\n%F~task_id~clndr_id~target_drtn_hr_cnt\n%R~1~1~8\n%R~2~2~8\n%R~3~1~8
%T~TASKPRED\n%F~task_id~pred_task_id~lag_hr_cnt\n%R~2~1~4\n%R~3~2~4"
        );
        let links = each(&read(project("2027-01-04", &tables)), "predecessors");
        json!([links[1][0]["calendar"], links[2][0]["calendar"]])
    };
    assert_eq!(lag_calendar("rcal_Predecessor"), json!([null, "Daily"]));
    assert_eq!(lag_calendar("rcal_Successor"), json!(["Daily", null]));
    assert_eq!(lag_calendar("rcal_ProjDefault"), json!([null, null]));
}

/// By Monday 11 January, 1 is finished, and 2 and 4 are running. 4 did not wait for 3.
const PROGRESS: &str = "%T~TASK
%F~task_id~target_drtn_hr_cnt~remain_drtn_hr_cnt~act_start_date~act_end_date
%R~1~8~0~2027-01-06 08:00~2027-01-06 16:00
%R~2~40~30~2027-01-08 08:00
%R~3~8~8
%R~4~8~2~2027-01-08 10:00
%T~TASKPRED
%F~task_id~pred_task_id~pred_type~lag_hr_cnt
%R~3~1~PR_FS~24
%R~3~2~PR_SS~12
%R~4~3~PR_FS~0";

#[test]
fn the_work_and_the_lags_that_are_left_start_at_the_data_date() {
    let station = read(project("2027-01-11", PROGRESS));
    assert_eq!(whole(&station)["start"], "2027-01-11T08:00:00Z");
    assert_eq!(each(&station, "duration"), json!([0, 1800, 480, 120]));
    let lags = json!([{"id": "1", "lag": 480}, {"id": "2", "type": "SS", "lag": 240}]);
    assert_eq!(each(&station, "predecessors"), json!([null, null, lags, ["3"]]));
    warns(&station.warnings, &["--progress", "replan", "recorded for: 1, 2, 4"]);

    let overridden = format!("%T~SCHEDOPTIONS\n%F~sched_progress_override\n%R~Y\n{PROGRESS}");
    let station = read(project("2027-01-11", &overridden));
    assert_eq!(each(&station, "predecessors")[3], Value::Null);
    warns(&station.warnings, &["are left out: 3 to 4"]);
}

#[test]
fn with_progress_ignored_all_the_work_is_kept_and_the_metadata_has_the_news() {
    let station = read_with(project("2027-01-11", PROGRESS), json!({"progress": "ignore"}));
    assert_eq!(whole(&station)["start"], "2027-01-04T08:00:00Z");
    assert_eq!(each(&station, "duration"), json!([480, 2400, 480, 480]));
    assert_eq!(each(&station, "predecessors")[2][0]["lag"], 1440);
    let running = json!({"actual_start": "2027-01-08T08:00:00Z", "remaining": 1800});
    assert_eq!(each(&station, "metadata")[1], running);
    warns(&station.warnings, &["replan", "in full are: 1, 2, 4"]);
}

#[test]
fn a_start_milestone_holds_work_in_other_hours_until_its_own_begin() {
    let releases = |calendar: u8| {
        let tables = format!(
            "%T~TASK\n%F~task_id~clndr_id~task_type~target_drtn_hr_cnt
%R~1~1~TT_Task~40\n%R~2~1~TT_Mile\n%R~3~{calendar}~TT_Task~8
%T~TASKPRED\n%F~task_id~pred_task_id\n%R~2~1\n%R~3~2"
        );
        each(&read(project("2027-01-04", &tables)), "release")
    };
    assert_eq!(releases(1), json!([null, null, null]));
    assert_eq!(releases(2), json!([null, "2027-01-11T08:00:00Z", null]));
}

#[test]
fn limits_that_change_become_outages() {
    let rates = "%R~5~1~2027-01-11 00:00\r\n%R~5~4~2027-02-01 00:00";
    let station = whole(&read(with(&sample(), "2020-01-01", rates)));
    let outages = json!([
        {"from": "2027-01-04T07:00:00Z", "to": "2027-01-11T00:00:00Z", "units": 1},
        {"from": "2027-01-11T00:00:00Z", "to": "2027-02-01T00:00:00Z", "units": 3},
    ]);
    assert_eq!(station["resources"][0]["outages"], outages);
    assert_eq!(station["resources"][0]["capacity"], 4);
}

#[test]
fn a_file_that_has_been_edited_by_hand_reads_the_same() {
    let edited = sample().replace("2027-01-04 07", "04/01/2027 07").replace("ERMHDR", "Export");
    says(&refused(&edited), &["plan_start_date", "--date-order"]);
    assert_eq!(read_with(&edited, json!({"date_order": "dmy"})).document, read(sample()).document);
}

#[test]
fn a_first_limit_that_is_dated_after_the_start_holds_from_the_start() {
    let station = read(sample().replace("2020-01-01", "2028-01-01"));
    assert_eq!(station.document.resources, read(sample()).document.resources);
    warns(&station.warnings, &["before its date too, for: FIT"]);
}
