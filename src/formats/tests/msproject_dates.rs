//! What sets the dates of MS Project's tasks. Each project starts on Monday 4 January 2027.

use super::msproject::{element, period, project, task};
use super::*;

fn list(name: &str, items: &[String]) -> String {
    element(&format!("{name}s"), "", &items.concat())
}

fn plain(name: &str, items: &[&str]) -> String {
    list(name, &items.iter().map(|item| element(name, item, "")).collect::<Vec<_>>())
}

fn hours(from: &str, to: &str) -> String {
    plain("WorkingTime", &[&format!("FromTime={from}:00 ToTime={to}:00")])
}

fn days_off(dates: &[&str]) -> String {
    let off = |date: &&str| element("Exception", "Type=1 DayWorking=0", &period(date, date));
    list("Exception", &dates.iter().map(off).collect::<Vec<_>>())
}

fn daily(hours: &str) -> String {
    let day = |day| element("WeekDay", &format!("DayType={day} DayWorking=1"), hours);
    list("WeekDay", &(1..=7).map(day).collect::<Vec<_>>())
}

/// Resources 2 to 4 have the calendars of those numbers. Calendar 1 is the standard week.
fn read_tasks(tasks: &[String], assignments: &[&str]) -> ImportedStation {
    let calendars = [
        element("Calendar", "UID=1 Name=Plant", ""),
        element("Calendar", "UID=2 Name=Ann BaseCalendarUID=1", &days_off(&["2027-01-05"])),
        element("Calendar", "UID=3 Name=Bob BaseCalendarUID=1", &days_off(&["2027-01-06"])),
        element("Calendar", "UID=4 Name=Nights", &daily(&hours("22:00", "06:00"))),
        element("Calendar", "UID=5 Name=Mornings", &daily(&hours("06:00", "10:00"))),
    ];
    let resource =
        |uid| element("Resource", &format!("UID={uid} Name=R{uid} CalendarUID={uid}"), "");
    let rest = list("Calendar", &calendars)
        + &list("Resource", &[2, 3, 4].map(resource))
        + &plain("Assignment", assignments);
    read(project(tasks, &rest))
}

fn on(day: u8, time: &str) -> String {
    format!("2027-01-{day:02}T{time}:00Z")
}

#[test]
fn a_task_follows_its_calendar_its_resource_both_or_the_clock() {
    let tasks = [
        "UID=1 CalendarUID=5",
        "UID=2",
        "UID=3 CalendarUID=5",
        "UID=4 CalendarUID=5 IgnoreResourceCalendar=1",
        "UID=5 Type=1",
        "UID=6 DurationFormat=8",
        "UID=7 CalendarUID=4",
    ];
    let assignments = [2, 3, 4, 5, 6, 7].map(|uid| format!("TaskUID={uid} ResourceUID=2"));
    let station =
        read_tasks(&tasks.map(|it| task(it, &[])), &assignments.each_ref().map(|it| &**it));
    let calendars =
        json!(["Mornings", "Ann", "Mornings and Ann", "Mornings", null, "24 hours", "Nights"]);
    assert_eq!(each(&station, "calendar"), calendars);
    let shifts =
        json!([{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "10:00"}]);
    let both = json!({"id": "Mornings and Ann", "shifts": shifts, "holidays": ["2027-01-05"]});
    assert_eq!(whole(&station)["calendars"][3], both);
    warns(&station.warnings, &["no hours in common with a resource's follow their own: 7"]);
}

#[test]
fn with_several_resources_a_task_ends_when_the_last_does() {
    let tasks = ["UID=1 Duration=PT16H", "UID=2 Duration=PT24H", "UID=3 Duration=PT48H"];
    let assignments = [
        "TaskUID=1 ResourceUID=2 Work=PT8H",
        "TaskUID=1 ResourceUID=3 Work=PT16H",
        "TaskUID=2 ResourceUID=2",
        "TaskUID=2 ResourceUID=3",
        "TaskUID=3 ResourceUID=2 Work=PT8H",
        "TaskUID=3 ResourceUID=4 Work=PT12H Units=0.5",
    ];
    let station = read_tasks(&tasks.map(|it| task(it, &[])), &assignments);
    assert_eq!(each(&station, "calendar"), json!(["Bob", "Bob", "Nights"]));
    assert_eq!(each(&station, "duration"), json!([960, 1440, 1440]));
    warns(&station.warnings, &["in their time off: 1, 2, 3"]);

    let both = ["TaskUID=1 ResourceUID=2", "TaskUID=1 ResourceUID=3"];
    assert_eq!(each(&read_tasks(&[task("UID=1", &[])], &both), "calendar"), json!(["Bob and Ann"]));
}

#[test]
fn a_holiday_holds_in_a_resources_work_week_and_a_date_over_a_recurrence() {
    let fridays = period("2027-01-04", "2027-01-17") + &hours("08:00", "12:00");
    let exceptions = [
        element("Exception", "Type=1 DayWorking=0", &period("2027-01-15", "2027-01-15")),
        element("Exception", "Type=6 DaysOfWeek=32 DayWorking=1", &fridays),
    ];
    let week = period("2027-01-12", "2027-01-16") + &daily(&hours("06:00", "18:00"));
    let calendars = [
        element("Calendar", "UID=1", &list("Exception", &exceptions)),
        element(
            "Calendar",
            "UID=2 BaseCalendarUID=1",
            &list("WorkWeek", &[element("WorkWeek", "", &week)]),
        ),
    ];
    let station =
        whole(&read(project(&[task("UID=1 CalendarUID=2", &[])], &list("Calendar", &calendars))));
    let (short, long) =
        (json!([{"from": "08:00", "to": "12:00"}]), json!([{"from": "06:00", "to": "18:00"}]));
    let exceptions = json!([
        {"from": "2027-01-08", "shifts": short},
        {"from": "2027-01-12", "to": "2027-01-14", "shifts": long},
        {"from": "2027-01-16", "shifts": long},
    ]);
    assert_eq!(station["calendars"][1]["exceptions"], exceptions);
    assert_eq!(station["calendars"][1]["holidays"], json!(["2027-01-15"]));
}

#[test]
fn a_summarys_lag_counts_on_the_calendar_of_each_task_under_it() {
    let tasks = [
        task("UID=1", &[]),
        task("UID=2 Summary=1 Deadline=2027-01-20T17:00:00", &["PredecessorUID=1 LinkLag=600"]),
        task("UID=3 OutlineLevel=2 CalendarUID=5", &[]),
        task("UID=4 OutlineLevel=2 Deadline=2027-01-12T17:00:00", &[]),
    ];
    let station = read_tasks(&tasks, &[]);
    let links =
        json!([null, [{"id": "1", "lag": 60, "calendar": "Mornings"}], [{"id": "1", "lag": 60}]]);
    assert_eq!(each(&station, "predecessors"), links);
    assert_eq!(each(&station, "due"), json!([null, on(20, "17:00"), on(12, "17:00")]));
}

#[test]
fn constraints_become_releases_and_due_dates() {
    let constrained = |kind: u8, date: &str, links: &[&str]| {
        task(&format!("UID={kind} ConstraintType={kind} ConstraintDate=2027-01-{date}:00"), links)
    };
    let tasks = [
        constrained(2, "06T08:00", &[]),
        constrained(3, "11T12:00", &[]),
        constrained(5, "05T13:00", &["PredecessorUID=2"]),
        constrained(6, "07T17:00", &[]),
    ];
    let station = read_tasks(&tasks, &[]);
    assert_eq!(
        each(&station, "release"),
        json!([on(6, "08:00"), on(8, "13:00"), null, on(7, "08:00")])
    );
    assert_eq!(
        each(&station, "due"),
        json!([on(6, "17:00"), on(11, "12:00"), on(6, "12:00"), null])
    );
    warns(&station.warnings, &["as they do for: 5"]);
}

#[test]
fn a_manual_task_keeps_its_dates_and_the_links_that_allow_them() {
    let manual = |uid: u8, from: &str, to: &str, links: &[&str]| {
        task(&format!("UID={uid} Manual=1 Start=2027-01-{from}:00 Finish=2027-01-{to}:00"), links)
    };
    let tasks = [
        task("UID=1", &[]),
        manual(2, "06T08:00", "07T12:00", &["PredecessorUID=1"]),
        manual(3, "07T08:00", "07T17:00", &["PredecessorUID=1", "PredecessorUID=2"]),
        manual(4, "02T09:00", "02T11:00", &[]),
    ];
    let station = read_tasks(&tasks, &[]);
    assert_eq!(whole(&station)["start"], on(2, "09:00"));
    assert_eq!(
        each(&station, "release"),
        json!([on(4, "08:00"), on(6, "08:00"), on(7, "08:00"), null])
    );
    assert_eq!(
        each(&station, "due"),
        json!([null, on(7, "12:00"), on(7, "17:00"), on(2, "11:00")])
    );
    assert_eq!(each(&station, "duration"), json!([480, 720, 480, 120]));
    assert_eq!(each(&station, "calendar")[3], "24 hours");
    assert_eq!(each(&station, "predecessors"), json!([null, ["1"], ["1"], null]));
    warns(&station.warnings, &["break are left out: 2 to 3"]);
}

#[test]
fn links_and_their_lags_pass_across_inactive_tasks() {
    let tasks = [
        task("UID=1", &[]),
        task("UID=2 Active=0", &["PredecessorUID=1 Type=3 LinkLag=600"]),
        task("UID=3 Active=0", &["PredecessorUID=2"]),
        task("UID=4", &["PredecessorUID=3 LinkLag=300"]),
    ];
    let links = each(&read_tasks(&tasks, &[]), "predecessors");
    assert_eq!(links, json!([null, [{"id": "1", "type": "SS", "lag": 90}]]));

    let circle = [
        task("UID=1 Active=0", &["PredecessorUID=1 LinkLag=10"]),
        task("UID=2", &["PredecessorUID=1"]),
    ];
    says(&refused(project(&circle, "")), &["inactive task 1", "circle"]);
}

#[test]
fn progress_leaves_the_rest_of_the_work_where_the_file_has_it() {
    let tasks = [
        task("UID=1 ActualStart=2027-01-05T08:00:00 ActualFinish=2027-01-06T12:00:00", &[]),
        task("UID=2 ActualStart=2027-01-06T13:00:00 PercentComplete=75", &["PredecessorUID=1"]),
        task(
            "UID=3 ActualStart=2027-01-04T08:00:00 RemainingDuration=PT3H Resume=2027-01-12T08:00:00",
            &[],
        ),
        task("UID=4", &["PredecessorUID=2 Type=3 LinkLag=600"]),
    ];
    let station = read_tasks(&tasks, &["TaskUID=1 ResourceUID=2"]);
    assert_eq!(each(&station, "duration"), json!([0, 120, 180, 480]));
    assert_eq!(
        each(&station, "release"),
        json!([on(6, "12:00"), on(7, "10:00"), on(12, "08:00"), on(6, "14:00")])
    );
    assert_eq!(each(&station, "predecessors"), json!([null, ["1"], null, null]));
    assert_eq!(each(&station, "resources")[0], Value::Null);
    warns(&station.warnings, &["replan", "become releases of: 4"]);
}

#[test]
fn availability_becomes_outages_and_never_stops_a_task_for_ever() {
    let crane = |periods: &[&str]| {
        let resource = element(
            "Resource",
            "UID=1 Name=Crane MaxUnits=0",
            &plain("AvailabilityPeriod", periods),
        );
        let rest =
            list("Resource", &[resource]) + &plain("Assignment", &["TaskUID=1 ResourceUID=1"]);
        read(project(&[task("UID=1", &[])], &rest))
    };
    let early =
        "AvailableFrom=1984-01-01T00:00:00 AvailableTo=2027-01-10T23:59:00 AvailableUnits=1";
    let late = "AvailableFrom=2027-01-18T00:00:00 AvailableTo=2049-12-31T23:59:00 AvailableUnits=3";
    let outages = json!([
        {"from": on(4, "08:00"), "to": on(11, "00:00"), "units": 2},
        {"from": on(11, "00:00"), "to": on(18, "00:00")},
    ]);
    assert_eq!(
        whole(&crane(&[late, early]))["resources"],
        json!([{"id": "Crane", "capacity": 3, "outages": outages}])
    );

    let leaving = crane(&[early]);
    assert_eq!(whole(&leaving)["resources"], json!([{"id": "Crane", "capacity": 1}]));
    warns(&leaving.warnings, &["for good", "Crane from 2027-01-11"]);
}

#[test]
fn what_a_plan_does_otherwise_is_named() {
    let tasks = [
        task("UID=1 ConstraintType=4 ConstraintDate=2027-01-11T08:00:00", &[]),
        task("UID=2", &["PredecessorUID=1 Type=2"]),
        task("UID=3 DurationFormat=6", &["PredecessorUID=1"]),
        task("UID=4", &["PredecessorUID=1 Type=3 LinkLag=-48000"]),
    ];
    let warnings = read_tasks(&tasks, &[]).warnings;
    warns(&warnings, &["not the last before: 2", "calendar is closed: 3", "as they ask of: 4"]);
}
