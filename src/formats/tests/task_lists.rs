use super::*;
use crate::formats::write_workbook;

pub const LIST: &str = "ID,Task Name,Duration,Predecessors,Resource Names
3,Drill,1.5h,,jig
4,Rivet,2 days,3,\"jig[200%],crane\"
7,Seal,45 min,3FS+2h,
8,Cure,0,\"7SS-30m, 4FS+1ed\",
9,Check,1h 30m,3FF+50%;8SF,
";

#[test]
fn durations_and_links_are_read_as_planners_write_them() {
    let station = read(LIST);
    assert_eq!(each(&station, "duration"), json!([90, 960, 45, 0, 90]));
    let links = json!([
        null, ["3"], [{"id": "3", "lag": 120}],
        [{"id": "7", "type": "SS", "lag": -30}, {"id": "4", "lag": 1440, "elapsed": true}],
        [{"id": "3", "type": "FF", "lag": 45}, {"id": "8", "type": "SF"}],
    ]);
    assert_eq!(each(&station, "predecessors"), links);
    assert_eq!(each(&station, "resources")[1], json!({"jig": 2, "crane": 1}));
    assert_eq!(whole(&station)["resources"][0], json!({"id": "jig", "capacity": 2}));
    warns(&station.warnings, &["no stated capacity", "jig, crane"]);
}

#[test]
fn each_spelling_of_a_duration_has_its_value() {
    let cases = [
        ("1 wk", 2400),
        ("3 days?", 1440),
        ("0.1m", 1),
        ("1:30", 90),
        ("1h30", 90),
        ("PT2H15M", 135),
        ("2天", 960),
        ("1,5 Std.", 90),
        ("1d 2h", 600),
        ("0.35h", 21),
        ("1 mon", 9600),
        ("90 s", 2),
    ];
    for (text, minutes) in cases {
        assert_eq!(
            each(&read(format!("id;duration\nA;{text}")), "duration"),
            json!([minutes]),
            "{text}"
        );
    }
    for text in ["soon", "2-3 days", "1h-2h", "2 days 3 days", "1:75", "h"] {
        says(
            &refused(format!("id;duration\nA;{text}")),
            &["row 2, column duration", "invalid_duration"],
        );
    }
}

#[test]
fn a_bare_number_takes_the_unit_that_is_stated_or_says_what_it_assumed() {
    for text in [
        "id,Duration (h)\nA,2",
        "id,duration_hours\nA,2",
        "id,Hours\nA,2",
        "id,duration,unit\nA,2,h",
        "id,duration\n,h\nA,2",
    ] {
        let station = read(text);
        assert_eq!(
            (each(&station, "duration"), station.warnings.len()),
            (json!([120]), 0),
            "{text}"
        );
    }
    let bare = read("id,duration\nA,2");
    assert_eq!(each(&bare, "duration"), json!([2]));
    warns(&bare.warnings, &["read as minutes", "--duration-unit"]);
    let days = read_with("id,duration\nA,2", json!({"duration_unit": "day", "hours_per_day": 7.5}));
    assert_eq!(each(&days, "duration"), json!([900]));
}

#[test]
fn a_list_as_a_spreadsheet_saves_it_is_the_same_list() {
    let clean =
        read("id,name,duration,predecessors\n1,A,90m,\n2,B,90m,1FS+90m\n3,C,1h,\"1,2\"").document;
    let german = "sep=;\r\nPlan 2027\r\n\r\nNr.;Vorgangsname;Dauer;Vorgänger;\r\n1;A;1,5 Std;;\r\n;;;;\r\n\
        2;B;1,5h;1EA+1,5h;\r\n3;C;1 h;\"1;2\";\r\nGesamt;;4h;;\r\n";
    let sheet = xlsx(json!({"Cover": [["Wing"]], "Sheet2": [
        ["Wing plan"], [" TASK  ID ", "task", "DURATION", "Depends on"],
        [1, "A", [0.0625, "h:mm"]], [], [2.0, "B", "1.5 hours", "1 FS + 90 min"], [3, "C", "1h", "A, 02"],
    ]}));
    assert_eq!(read(german).document, clean);
    assert_eq!(read(sheet).document, clean);
}

#[test]
fn ids_are_found_where_no_column_is_called_so() {
    let by_name = read("Task,Duration,After\n\"Drill, ream\",1h,\nRivet,1h,\"Drill, ream\"");
    assert_eq!(each(&by_name, "predecessors"), json!([null, ["Drill, ream"]]));
    let by_row = read("Task Name,Duration,Predecessors\nDrill,1h,\nRivet,1h,1");
    assert_eq!(
        (each(&by_row, "id"), each(&by_row, "name")),
        (json!(["1", "2"]), json!(["Drill", "Rivet"]))
    );
    warns(&by_row.warnings, &["numbered from 1"]);
}

#[test]
fn an_id_is_not_mistaken_for_a_link() {
    let station = read(
        "id,duration,predecessors,successors\nA,1h,,C\nA-1,1h,,\nASS,1h,,\nB,1h,A-1;ASS;A-1SS+1h,\nC,1h,,",
    );
    assert_eq!(
        each(&station, "predecessors")[3],
        json!(["A-1", "ASS", {"id": "A-1", "type": "SS", "lag": 60}])
    );
    assert_eq!(each(&station, "predecessors")[4], json!(["A"]));
    says(&refused("id,duration,predecessors\n1,1h,\n3,1h,\n4,1h,1-3"), &["row 4", "\"1-3\""]);
}

#[test]
fn summary_rows_pass_their_links_to_their_leaves() {
    let by_level =
        "id,duration,predecessors,outline level\nS,1h,,1\n1,9h,S,1\n1.1,1h,,2\n1.2,2h,,2\nE,1h,1,1";
    let by_number = "id,duration,predecessors\nS,1h,\n1,,S\n1.1,1h,\n1.2,2h,\nE,1h,1";
    for text in [by_level, by_number] {
        let station = read(text);
        assert_eq!(each(&station, "id"), json!(["S", "1.1", "1.2", "E"]));
        assert_eq!(each(&station, "predecessors"), json!([null, ["S"], ["S"], ["1.1", "1.2"]]));
    }
}

#[test]
fn the_faults_of_reading_and_of_validation_come_together_at_their_cells() {
    let text = "Title\nID,Length,Preds\nA,1h,B\nB,1h,A\nC,later,\nD,1h,Z\nD,-1h,\nF,,A\n";
    let faults = refused(text);
    says(
        &faults,
        &[
            "row 5, column Length",
            "row 6, column Preds",
            "row 7, column ID",
            "row 7, column Length",
            "row 8, column Length",
            "cycle",
        ],
    );
    assert_eq!(faults.lines().count(), 6, "{faults}");
}

#[test]
fn a_date_in_doubt_is_settled_by_its_neighbours_or_by_the_option() {
    let text = "id,duration,release\nA,1h,01/02/2027 8:00\n";
    says(&refused(text), &["ambiguous_date", "--date-order"]);
    assert_eq!(each(&read(format!("{text}B,1h,13/02/2027")), "release")[0], "2027-02-01T08:00:00Z");
    let settled = read_with(text, json!({"date_order": "mdy", "time_zone": "America/Chicago"}));
    assert_eq!(each(&settled, "release")[0], "2027-01-02T08:00:00-06:00");
    says(&refused("id,duration,release\nA,1h,46400"), &["ambiguous_date"]);
}

#[test]
fn what_is_left_out_is_named() {
    let station =
        read("id,name,duration,cost,active,skill\n1,A,1h,5,yes,fitter\n,Phase 2,,,,\n2,B,1h,5,no,");
    assert_eq!(each(&station, "id"), json!(["1"]));
    warns(
        &station.warnings,
        &["left out: cost", "row 3 (Phase 2)", "inactive tasks are left out: row 4", "no workers"],
    );
    let two = xlsx(
        json!({"Old": [["id", "duration"], ["A", "1h"]], "New": [["id", "duration"], ["A", "2h"]]}),
    );
    says(&refused(&two), &["--sheet", "Old, New"]);
    assert_eq!(each(&read_with(&two, json!({"sheet": "new"})), "duration"), json!([120]));
}

#[test]
fn a_choice_of_machines_is_no_third_machine() {
    let list = |text: &str| format!("id,duration,resources\nA,1h,m1\nB,1h,{text}");
    for text in ["m1 or m2", "M1 OR m2", "m1 oder m2", "(m1 ou m2)", "either m1 or m2", "m1或m2"] {
        let station = read(list(text));
        assert_eq!(whole(&station)["resources"], json!([{"id": "m1", "capacity": 1}]), "{text}");
        warns(&station.warnings, &["alternative resources the first is taken", "in row 3"]);
    }
    for text in ["m1/m2", "m1 | m2", "m1 and m2", "m1 + m2"] {
        let station = read(list(text));
        assert_eq!(each(&station, "resources")[1], json!({"m1": 1, "m2": 1}), "{text}");
        warns(&station.warnings, &["are all held", text]);
    }
    says(&refused(list("mill (m1 or m2)")), &["row 3, column resources", "leaves open"]);
    let one = read(list("A/C jig"));
    assert_eq!(each(&one, "resources")[1], json!({"A/C jig": 1}));
    warns(&one.warnings, &["one resource each", "A/C jig"]);
    let listed = read(xlsx(json!({
        "Tasks": [["id", "duration", "resources"], ["A", "1h", "2 x mill or lathe"]],
        "Resources": [["id", "capacity"], ["mill or lathe", 2]],
    })));
    assert_eq!(
        (each(&listed, "resources"), listed.warnings),
        (json!([{"mill or lathe": 2}]), vec![])
    );
}

#[test]
fn a_repeated_name_is_called_ambiguous_wherever_it_is_used() {
    let list = "id,name,duration,predecessors,successors,parent\n1,Drill,1h,,,\n2,Drill,1h,,,\n";
    for row in ["Drill,,", "drill SS+1h,,", ",Drill,", ",,Drill"] {
        let faults = refused(format!("{list}3,Seal,1h,{row}"));
        says(&faults, &["row 4", "is ambiguous; write one of the ids 1, 2"]);
        assert!(!faults.contains("unknown"), "{faults}");
    }
    let base = read(list).document;
    for added in ["id,duration\nDrill,2h", "operation,name,lower,upper\nDrill,gap,0,1"] {
        let added = crate::formats::extend_station(&base, added.as_bytes(), &options(json!({})));
        says(&refusal(added), &["row 2", "ambiguous_name"]);
    }
    let times = b"serial,operation,work_time\nS1,Drill,5\nS1,1,5";
    let history = read_history(&base, times, &options(json!({}))).unwrap();
    assert_eq!((history.counts.skipped_rows, history.counts.unknown_operations.len()), (1, 0));
    warns(&history.warnings, &["\"Drill\" is ambiguous"]);
}

#[test]
fn links_show_whether_blank_rows_have_numbers() {
    let list = |links: [u8; 2]| {
        format!("Name,Duration,After\nA,1h,\n,,\nB,1h,{}\nC,1h,{}", links[0], links[1])
    };
    assert_eq!(each(&read(list([1, 3])), "id"), json!(["1", "3", "4"]));
    assert_eq!(each(&read(list([1, 2])), "id"), json!(["1", "2", "3"]));
    says(&refused(format!("{}\nD,1h,3", list([1, 1]))), &["if the blank ones count"]);
}

#[test]
fn a_successor_has_the_terms_that_its_own_column_gives() {
    let station = read("id,duration,predecessors,successors\nA,4h,,B SS+50%\nB,1h,A,");
    assert_eq!(each(&station, "predecessors")[1], json!([{"id": "A", "type": "SS", "lag": 120}]));
}

#[test]
fn a_three_point_estimate_takes_the_durations_unit_and_survives_the_workbook() {
    let station = read(
        "ID,Best case,Most likely (h),Pessimistic Duration\nA,1,2,1d\nB,,2,3\nC,0,2,0\nD,,2,\n",
    );
    let ranges = json!([{"min": 60, "max": 480}, {"min": 120, "max": 180}, null, null]);
    assert_eq!(each(&station, "duration_range"), ranges);
    assert_eq!(each(&read(write_workbook(&station.document).unwrap()), "duration_range"), ranges);
    says(&refused("ID,Optimistic,Duration\nA,3h,2h\n"), &["row 2", "invalid_range"]);
}

#[test]
fn two_links_to_one_successor_both_count() {
    let (starts, ends) = (json!({"id": "A", "type": "SS"}), json!({"id": "A", "type": "FF"}));
    for (successors, predecessors, links) in [
        ("B SS; B FF", "", json!([starts, ends])),
        ("B SS; B FF", "A", json!([starts, ends])),
        ("B SS; B", "", json!([starts, "A"])),
        ("B SS", "A; A SS", json!(["A", starts])),
        ("B", "A SS; A FF", json!([starts, ends])),
    ] {
        let list = format!(
            "id,duration,predecessors,successors\nA,4h,,{successors}\nB,1h,{predecessors},"
        );
        assert_eq!(each(&read(list), "predecessors")[1], links, "{successors}");
    }
}

#[test]
fn a_release_from_the_start_is_not_lost_to_a_summarys_date() {
    let station = read(xlsx(json!({
        "Project": [["Setting", "Value"], ["Start", "2027-01-04 08:00"]],
        "Operations": [["ID", "Duration", "Release"], ["1", null, "2027-01-05"], ["1.1", "1h", "40h"]],
    })));
    assert_eq!(each(&station, "release"), json!([2400]));
    warns(&station.warnings, &["releases are both dates and times"]);
}
