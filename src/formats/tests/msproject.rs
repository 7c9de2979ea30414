use super::*;

/// Elements from `Name=value` pairs.
fn fields(pairs: &str) -> String {
    let element = |(name, value)| format!("<{name}>{value}</{name}>");
    pairs.split_whitespace().filter_map(|pair| pair.split_once('=')).map(element).collect()
}

pub fn element(name: &str, pairs: &str, inner: &str) -> String {
    format!("<{name}>{}{inner}</{name}>\n", fields(pairs))
}

pub fn task(pairs: &str, links: &[&str]) -> String {
    let links: String = links.iter().map(|link| element("PredecessorLink", link, "")).collect();
    let level = if pairs.contains("OutlineLevel") { "" } else { "OutlineLevel=1" };
    element("Task", &format!("{pairs} {level} Duration=PT8H0M0S"), &links)
}

pub fn project(tasks: &[String], rest: &str) -> String {
    let head = fields("Title=Wing StartDate=2027-01-04T08:00:00 CalendarUID=1");
    let root = r#"<Project xmlns="http://schemas.microsoft.com/project">"#;
    format!(
        "<?xml version=\"1.0\"?>\n{root}{head}<Tasks>\n{}</Tasks>{rest}</Project>",
        tasks.concat()
    )
}

pub fn period(from: &str, to: &str) -> String {
    element("TimePeriod", &format!("FromDate={from}T00:00:00 ToDate={to}T23:59:00"), "")
}

/// A file with calendars, resources and an outline.
pub fn sample() -> String {
    let hours = element(
        "WorkingTimes",
        "",
        &element("WorkingTime", "FromTime=16:00:00 ToTime=00:00:00", ""),
    );
    let week = element("WeekDay", "DayType=7 DayWorking=1", &hours)
        + &element("WeekDay", "DayType=0 DayWorking=0", &period("2027-01-05", "2027-01-06"));
    let exceptions = [
        element(
            "Exception",
            "Type=2 Month=11 MonthDay=25 DayWorking=0",
            &period("2025-01-01", "2028-12-31"),
        ),
        element(
            "Exception",
            "Type=3 Month=4 MonthItem=4 MonthPosition=4 DayWorking=0",
            &period("2027-01-01", "2027-12-31"),
        ),
        element(
            "Exception",
            "Type=6 Period=2 DaysOfWeek=32 DayWorking=0",
            &period("2027-02-01", "2027-02-28"),
        ),
        element("Exception", "Type=1 DayWorking=1", &(period("2027-03-07", "2027-03-07") + &hours)),
    ];
    let standard =
        element("WeekDays", "", &week) + &element("Exceptions", "", &exceptions.concat());
    let leave = element(
        "Exceptions",
        "",
        &element("Exception", "Type=1 DayWorking=0", &period("2027-01-11", "2027-01-12")),
    );
    let calendars = element("Calendar", "UID=1 Name=Plant", &standard)
        + &element("Calendar", "UID=2 BaseCalendarUID=1", &leave);
    let resources = [
        "UID=0",
        "UID=1 Name=Crane Type=1 MaxUnits=1.00 CalendarUID=2",
        "UID=2 Name=Half MaxUnits=1",
        "UID=3 Name=Rivets Type=0",
    ];
    let assignments = [
        "TaskUID=2 ResourceUID=1 Units=2",
        "TaskUID=2 ResourceUID=2 Units=0.5",
        "TaskUID=2 ResourceUID=3 Units=900",
        "TaskUID=3 ResourceUID=-65535 Units=1",
    ];
    let list = |name: &str, items: &[&str]| {
        element(
            &format!("{name}s"),
            "",
            &items.iter().map(|it| element(name, it, "")).collect::<String>(),
        )
    };
    let tasks = [
        task("UID=1 Summary=1 ConstraintType=4 ConstraintDate=2027-01-07T08:00:00", &[]),
        task("UID=2 OutlineLevel=2 Name=Drill&amp;ream", &[]),
        task(
            "UID=3 ConstraintType=7 ConstraintDate=2027-02-01T08:00:00",
            &["PredecessorUID=1 Type=1 LinkLag=600"],
        ),
    ];
    project(
        &tasks,
        &(element("Calendars", "", &calendars)
            + &list("Resource", &resources)
            + &list("Assignment", &assignments)),
    )
}

#[test]
fn lags_are_tenths_of_a_minute_or_percentages_and_links_use_uids() {
    let links = [
        "PredecessorUID=7 Type=1 LinkLag=14400 LagFormat=8",
        "PredecessorUID=7 Type=0 LinkLag=50 LagFormat=19",
        "PredecessorUID=7 Type=2 LinkLag=-4800 LagFormat=39",
        "PredecessorUID=7 Type=3 LinkLag=25 LagFormat=52",
        "PredecessorUID=7 LinkLag=0 LagFormat=8",
    ];
    let station = read(project(
        &[task("UID=7 ID=1", &[]), task("UID=1 ID=7 Duration=PT0H57M1S", &links)],
        "",
    ));
    assert_eq!(each(&station, "duration"), json!([480, 58]));
    let expected = json!([
        {"id": "7", "lag": 1440, "elapsed": true}, {"id": "7", "type": "FF", "lag": 240},
        {"id": "7", "type": "SF", "lag": -480}, {"id": "7", "type": "SS", "lag": 120, "elapsed": true}, "7",
    ]);
    assert_eq!(each(&station, "predecessors")[1], expected);
}

#[test]
fn only_leaves_are_work_and_they_inherit_links() {
    let tasks = [
        task("UID=0 OutlineLevel=0 Summary=1", &[]),
        task("UID=1", &[]),
        task("UID=2 Summary=1", &["PredecessorUID=1"]),
        task("UID=3 OutlineLevel=0 IsNull=1", &[]),
        task("UID=4 OutlineLevel=2", &[]),
        task("UID=5 OutlineLevel=2 Summary=1", &["PredecessorUID=4"]),
        task("UID=6 OutlineLevel=3", &[]),
        task("UID=7 OutlineLevel=3 Active=0 Name=Spare", &[]),
        task("UID=8", &["PredecessorUID=2", "PredecessorUID=7"]),
        task("UID=9", &["PredecessorUID=2 Type=3"]),
    ];
    let station = read(project(&tasks, ""));
    assert_eq!(each(&station, "id"), json!(["1", "4", "6", "8", "9"]));
    let links = json!([null, ["1"], ["1", "4"], ["4", "6"], [{"id": "4", "type": "SS"}]]);
    assert_eq!(each(&station, "predecessors"), links);
    warns(&station.warnings, &["across them: 7 (Spare)", "summary tasks"]);
}

#[test]
fn a_link_between_large_summaries_does_not_multiply() {
    let mut tasks = Vec::new();
    for (summary, links) in [(100, &[][..]), (200, &["PredecessorUID=100"][..])] {
        tasks.push(task(&format!("UID={summary} Summary=1"), links));
        for uid in summary + 1..summary + 50 {
            let chain = format!("PredecessorUID={}", uid - 1);
            tasks.push(task(
                &format!("UID={uid} OutlineLevel=2"),
                &[chain.as_str()][..usize::from(uid > summary + 1)],
            ));
        }
    }
    let links = each(&read(project(&tasks, "")), "predecessors");
    assert_eq!((&links[49], &links[50]), (&json!(["149"]), &json!(["201"])));
}

#[test]
fn calendars_releases_and_resources_carry_over() {
    let read = read_with(sample(), json!({"time_zone": "Europe/Paris"}));
    let station = whole(&read);
    assert_eq!(
        (&station["name"], &station["start"]),
        (&json!("Wing"), &json!("2027-01-04T08:00:00+01:00"))
    );
    let calendar = &station["calendars"][0];
    assert_eq!(calendar["shifts"][2], json!({"days": ["sat"], "from": "16:00", "to": "24:00"}));
    let holidays = [
        "2027-01-05",
        "2027-01-06",
        "2027-02-05",
        "2027-02-19",
        "2027-05-31",
        "2027-12-25",
        "2028-12-25",
    ];
    assert_eq!(calendar["holidays"], json!(holidays));
    let sunday = json!([{"from": "2027-03-07", "shifts": [{"from": "16:00", "to": "24:00"}]}]);
    assert_eq!(calendar["exceptions"], sunday);
    let crane = &station["calendars"][1];
    assert_eq!(crane["holidays"].as_array().unwrap()[2..4], ["2027-01-11", "2027-01-12"]);
    assert_eq!(each(&read, "calendar"), json!([crane["id"], null]));
    assert_eq!(each(&read, "due"), json!([null, "2027-02-01T08:00:00+01:00"]));
    assert_eq!(station["continuity"], "pause");
    assert_eq!(
        station["resources"],
        json!([{"id": "Crane", "capacity": 2, "calendar": crane["id"]}, {"id": "Half", "capacity": 100}])
    );
    assert_eq!(each(&read, "name")[0], "Drill&ream");
    assert_eq!(each(&read, "resources"), json!([{"Crane": 2, "Half": 50}, null]));
    assert_eq!(each(&read, "release"), json!(["2027-01-07T08:00:00+01:00", null]));
    warns(&read.warnings, &["Crane from 1 to 2", "percent: Half", "left out: Rivets"]);
}

#[test]
fn faults_name_the_line_and_the_task() {
    let cycle = [
        task("UID=1 Name=Drill", &["PredecessorUID=2"]),
        task("UID=2 Name=Rivet", &["PredecessorUID=1"]),
    ];
    says(&refused(project(&cycle, "")), &["row ", "task ", "cycle"]);
    says(
        &refused(project(&[task("UID=1 Duration=8h", &[])], "")),
        &["row 3", "Duration", "\"8h\""],
    );
    says(&refused(&sample()[..900]), &["invalid_xml"]);
}
