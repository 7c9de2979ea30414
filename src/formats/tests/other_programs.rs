//! Task lists as other programs and other languages write them.

use super::*;

pub const GANTT_PROJECT: &str = "\
ID,Name,Begin date,End date,Duration,Completion,Predecessors,Outline number,Resources,Assignments,Notes
0,Panel,3/1/27,3/4/27,4,0,,1,,,
1,  Locate,3/1/27,3/2/27,2,0,,1.1,\"Jig;Crane, large\",0:100.00;1:200.00,\"two
lines\"
2,  Drill,3/2/27,3/4/27,3,0,1-FS=P-1D,1.2,Jig,0:100.00,
7,Seal,3/8/27,3/8/27,1,0,2-SS;1-FF>P2D,2,,,


ID,Name,Default role,e-mail,Phone
0,Jig,Default:0,,
1,\"Crane, large\",Default:0,,
";

#[test]
fn ganttproject_has_days_links_an_outline_and_a_table_of_resources() {
    let station = read(GANTT_PROJECT);
    assert_eq!(each(&station, "id"), json!(["1", "2", "7"]));
    assert_eq!(each(&station, "duration"), json!([960, 1440, 480]));
    let links = json!([
        null, [{"id": "1", "lag": -480}],
        [{"id": "2", "type": "SS"}, {"id": "1", "type": "FF", "lag": 960}],
    ]);
    assert_eq!(each(&station, "predecessors"), links);
    let resources = json!([{"id": "Jig", "capacity": 1}, {"id": "Crane, large", "capacity": 2}]);
    assert_eq!(whole(&station)["resources"], resources);
    let by_name = read(GANTT_PROJECT.replace("Assignments", "Other"));
    assert_eq!(each(&by_name, "resources")[0], json!({"Jig": 1, "Crane, large": 1}));
    says(&refused(GANTT_PROJECT.replace("1:200", "5:200")), &["row 3, column Assignments"]);
}

#[test]
fn a_table_below_the_tasks_is_never_more_tasks() {
    let tasks = "id,duration,resources\nA,1h,jig\n\n";
    let known = read(format!("{tasks}resource,capacity\njig,3"));
    assert_eq!(whole(&known)["resources"], json!([{"id": "jig", "capacity": 3}]));
    let unknown = read(format!("{tasks}Name,Date\nIssue,2"));
    assert_eq!(each(&unknown, "id"), json!(["A"]));
    warns(&unknown.warnings, &["left out, from: row 4"]);
    says(&refused(format!("{tasks}duration,id\n1h,B")), &["row 4", "second table of tasks"]);
}

#[test]
fn units_mean_what_the_lists_language_means() {
    let list =
        |heading: &str, text: &str, other: &str| format!("id;{heading}\nA;{text}\nB;{other}");
    let cases = [
        ("Dauer", "1M", "2W", 9600),
        ("Duration", "1M", "2 Tage", 9600),
        ("Dauer (M)", "1", "2", 9600),
        ("Dauer", "30m", "2T", 30),
        ("Dauer", "1 Std 30M", "2T", 90),
        ("Duration", "30M", "2H", 30),
        ("Dauer", "2 fTage", "1T", 2880),
        ("Durée", "2 s", "3 j", 4800),
        ("Durée", "1 ms", "3 j", 9600),
        ("Durée", "1 sm", "3 j", 2400),
        ("Durée", "2 jé", "3 j", 2880),
        ("Duración", "2 díast", "1 sem.", 2880),
        ("Durata", "2 g", "1 h", 960),
        ("Длительность", "2 дня", "1 ч", 960),
        ("Original Duration", "30m", "2h", 30),
        ("Duration", "e2d", "~0", 2880),
    ];
    for (heading, text, other, minutes) in cases {
        assert_eq!(each(&read(list(heading, text, other)), "duration")[0], minutes, "{text}");
    }
    warns(&read(list("Dauer", "1M", "2W")).warnings, &["M is read as months"]);
    let in_doubt = [
        ("Duration", "1M", "2W"),
        ("Dauer", "30M", "2H"),
        ("Durée", "90 s", "2 min"),
        ("Dauer", "1 J", "2T"),
        ("Duration", "8 t", "2 d"),
        ("Original Duration", "1m", "2m"),
    ];
    for (heading, text, other) in in_doubt {
        says(&refused(list(heading, text, other)), &["row 2", "ambiguous_unit"]);
    }
    says(&refused(list("Duration", "5 ms", "1h")), &["invalid_duration"]);
}

#[test]
fn link_types_are_known_in_each_language() {
    let links = json!([
        {"id": "1", "lag": 960}, {"id": "1", "type": "SS", "lag": -60},
        {"id": "1", "type": "FF"}, {"id": "1", "type": "SF"},
    ]);
    for text in [
        "1EA+2 Tage;1AA-1 Std.;1EE;1AE",
        "1FD+2 jours;1DD-1 hr;1FF;1DF",
        "1FC+2 días;1CC-1 hora;1FF;1CF",
        "1FI+2 giorni;1II-1 ora;1FF;1IF",
        "1TI+2 dias;1II-1 h;1TT;1IT",
        "1ОН+2 дня;1НН-1 ч;1ОО;1НО",
    ] {
        let station = read(format!("id,duration,predecessors\n1,1h,\n2,1h,{text}"));
        assert_eq!(each(&station, "predecessors")[1], links, "{text}");
    }
}

#[test]
fn indents_are_an_outline_unless_they_are_padding() {
    let list =
        "ID,Name,Duration,Predecessors\n1,Panel,5d,\n2,   Locate,2d,\n3,   Drill,3d,2\n4,Seal,1d,1";
    assert_eq!(each(&read(list), "predecessors"), json!([null, ["2"], ["2", "3"]]));
    let padded = read(list.replace("5d", "1d"));
    assert_eq!(each(&padded, "id"), json!(["1", "2", "3", "4"]));
    warns(&padded.warnings, &["indents make no outline"]);
    let headed = read("Name,Duration\nLocate,5d\nSealing,\n  Seal,1d");
    assert_eq!(each(&headed, "id"), json!(["Locate", "Seal"]));

    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row_matrix(0, 0, [["Task Name", "Duration"], ["Panel", "2d"], ["", "2d"]]).unwrap();
    sheet.write_with_format(2, 0, "Locate", &rust_xlsxwriter::Format::new().set_indent(1)).unwrap();
    assert_eq!(each(&read(workbook.save_to_buffer().unwrap()), "id"), json!(["Locate"]));
}

#[test]
fn rows_that_look_like_summaries_are_named() {
    let station = read(
        "Name,Duration,Start,Finish\nPanel,5d,2027-03-01,2027-03-05\n\
         Locate,2d,2027-03-01,2027-03-02\nDrill,3d,2027-03-03,2027-03-05",
    );
    warns(&station.warnings, &["add a column Outline level: row 2"]);
}

#[test]
fn p6_has_bands_and_the_details_of_links() {
    let station = read(
        "Activity ID,Activity Name,Activity Type,Original Duration,Predecessors,Predecessor Details
Wing,,,5d,,
A1000,Locate,Task Dependent,2d,,
A1005,Oversee,Level of Effort,5d,,
A1010,Drill,Task Dependent,3d,A1000,A1000: SS 1d",
    );
    assert_eq!(
        each(&station, "predecessors"),
        json!([null, [{"id": "A1000", "type": "SS", "lag": 480}]])
    );
}

#[test]
fn ms_projects_workbook_has_its_resources_on_a_sheet_of_assignments() {
    let station = read(xlsx(json!({
        "Task_Table": [["ID", "Name", "Duration"], [1, "Locate", "2 days"]],
        "Resource_Table": [["ID", "Name", "Max Units"], [1, "Fitter", "300%"], [2, "Sealant"]],
        "Assignment_Table": [
            ["Task Name", "Resource Name", "Units"], ["Locate", "Fitter", "200%"], ["Locate", "Sealant", "2 kg"],
        ],
    })));
    assert_eq!(each(&station, "resources"), json!([{"1": 2}]));
    let pasted = read("id,duration,resources\nA,1h,\"jig,sealant[2 kg],travel[$80.00]\"");
    assert_eq!(each(&pasted, "resources"), json!([{"jig": 1}]));
    warns(&pasted.warnings, &["materials and costs are left out: sealant[2 kg], travel"]);
}
