//! Plans as CSV, workbooks and MS Project XML. `tests/outside/mpxj_exports.py` schedules the last again.

mod dates;
mod line;
mod progress;

use std::collections::BTreeSet;
use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use firstpass_engine::document::{OperationDocument, Plan};
use firstpass_engine::{Station, Unobserved};

use super::*;
use crate::formats::xml::{self, Element};
use crate::formats::{PlanFormat, write_plan};

/// A station with the engine's own plan of it.
struct Planned {
    station: StationDocument,
    plan: Plan,
}

impl Planned {
    fn new(file: impl AsRef<[u8]>) -> Self {
        Self::of_units(file, json!([]))
    }

    fn of_units(file: impl AsRef<[u8]>, units: Value) -> Self {
        let ImportedStation { document, station, .. } = read(file);
        let options =
            serde_json::from_value(json!({"iterations": 2, "threads": 1, "units": units})).unwrap();
        let plan = firstpass_engine::plan(&station, None, &options, &Unobserved).unwrap();
        Self { station: document, plan }
    }

    /// A file of `tests/cases/exports`.
    fn case(name: &str) -> Self {
        let path = format!("{}/tests/cases/exports/{name}", env!("CARGO_MANIFEST_DIR"));
        Self::new(std::fs::read(path).unwrap())
    }

    fn replan(self, mut news: Value) -> Self {
        (news["iterations"], news["threads"]) = (json!(2), json!(1));
        let (station, news) = (Station::new(&self.station), serde_json::from_value(news));
        let replan = firstpass_engine::replan(
            &station.unwrap(),
            None,
            &self.plan,
            &news.unwrap(),
            &Unobserved,
        );
        Self { plan: replan.unwrap(), ..self }
    }

    fn file(&self, format: PlanFormat) -> Vec<u8> {
        write_plan(format, &self.station, &self.plan, None, None).unwrap()
    }

    fn project(&self) -> Element {
        project(self.file(PlanFormat::Xml))
    }

    fn sheet(&self, name: &str, headings: &[&str]) -> Vec<String> {
        sheet(self.file(PlanFormat::Xlsx), name, headings)
    }
}

/// The cells under some headings, a row in each line. A date is its day of the month and its time.
pub(super) fn sheet(workbook: Vec<u8>, name: &str, headings: &[&str]) -> Vec<String> {
    let range = Xlsx::new(Cursor::new(workbook)).unwrap().worksheet_range(name).unwrap();
    let header = range.headers().unwrap();
    let column = |heading: &&str| header.iter().position(|it| it.starts_with(heading)).unwrap();
    let text = |cell: &Data| match cell {
        Data::DateTime(date) => {
            let (_, _, day, hour, minute, ..) = date.to_ymd_hms_milli();
            format!("{day:02}T{hour:02}:{minute:02}")
        }
        _ => cell.to_string(),
    };
    let line = |row: &[Data]| Vec::from_iter(headings.iter().map(|it| text(&row[column(it)])));
    range.rows().skip(1).map(|row| line(row).join("|")).collect()
}

pub(super) fn project(file: Vec<u8>) -> Element {
    let text = String::from_utf8(file).unwrap();
    let names: BTreeSet<&str> =
        text.split(['<', '>', ' ']).filter(|it| it.chars().all(char::is_alphabetic)).collect();
    xml::parse(&text, Vec::from_iter(names).join(" ").leak(), |_| None).unwrap()
}

/// The texts of some of an element's children. A date is its day of the month and its time.
pub(super) fn fields(element: &Element, names: &[&str]) -> String {
    let text = |name: &&str| match element.date(name) {
        Ok(Some(date)) => date.format("%dT%H:%M").to_string(),
        _ => element.text(name).unwrap_or_default().into(),
    };
    names.iter().map(text).collect::<Vec<_>>().join("|")
}

/// The same for each `Task`, `Resource` or `Assignment`.
pub(super) fn rows(project: &Element, item: &str, names: &[&str]) -> Vec<String> {
    project.list(&format!("{item}s"), item).map(|it| fields(it, names)).collect()
}

fn working_times(day: &Element) -> String {
    let time = |it: &Element, name| it.text(name).unwrap()[..5].trim_end_matches(":00").to_owned();
    let times = day.list("WorkingTimes", "WorkingTime");
    times.map(|it| format!(" {}-{}", time(it, "FromTime"), time(it, "ToTime"))).collect()
}

fn calendar<'a>(project: &'a Element, field: &str, value: &str) -> &'a Element {
    project.list("Calendars", "Calendar").find(|it| it.text(field) == Some(value)).unwrap()
}

/// The name of each task's calendar.
pub(super) fn task_calendars(project: &Element) -> Vec<&str> {
    let tasks = project.list("Tasks", "Task");
    let uids = tasks.map(|it| it.text("CalendarUID").filter(|uid| *uid != "-1"));
    let uids = uids.map(|uid| uid.or(project.text("CalendarUID")).unwrap());
    uids.map(|uid| calendar(project, "UID", uid).text("Name").unwrap()).collect()
}

/// A calendar's hours on an ordinary Tuesday.
pub(super) fn tuesday(project: &Element, name: &str) -> String {
    let mut days = calendar(project, "Name", name).list("WeekDays", "WeekDay");
    working_times(days.find(|it| it.text("DayType") == Some("3")).unwrap()).trim().into()
}

/// A calendar's first exceptions, each as its first and last day and its hours.
pub(super) fn exceptions(project: &Element, name: &str, count: usize) -> Vec<String> {
    let line = |exception: &Element| {
        let dates = fields(exception.child("TimePeriod").unwrap(), &["FromDate", "ToDate"]);
        format!("{}..{}{}", &dates[..2], &dates[9..11], working_times(exception))
    };
    calendar(project, "Name", name).list("Exceptions", "Exception").take(count).map(line).collect()
}

fn exported(format: PlanFormat) -> Vec<u8> {
    let step = |id: &str, start: i64, end: i64, rework: i64, crew: Value| {
        let at = |minutes: i64| {
            format!("2027-01-04T{:02}:{:02}:00+01:00", 8 + minutes / 60, minutes % 60)
        };
        json!({"id": id, "start": start, "end": end, "start_at": at(start), "end_at": at(end), "rework": rework, "crew": crew})
    };
    let seat = |worker: &str, skill: &str| json!({"worker": worker, "skill": skill});
    let mut plan = serde_json::to_value(Plan::default()).unwrap();
    plan["operations"] = json!([
        step("A20", 420, 480, 0, json!([seat("W2", "fitter"), seat("W1", "riveter")])),
        step("0010", 10, 100, 0, json!([])),
        step("A10", 160, 420, 20, json!([seat("W1", "fitter"), seat("W2", "fitter")])),
    ]);
    (plan["makespan"], plan["risk"]["p80"]) = (json!(480), json!(555));
    write_plan(format, &full_station(), &serde_json::from_value(plan).unwrap(), None, None).unwrap()
}

#[test]
fn csv_is_in_order_of_start_and_runs_no_formula() {
    let text = String::from_utf8(exported(PlanFormat::Csv)).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    assert!(lines[0].starts_with("\u{feff}id,name,start,end,duration,rework,start_at,"));
    assert!(lines[1].starts_with("0010,'=1+1,10,100,90,0,2027-01-04T08:10:00+01:00,"));
    says(lines[2], &["A10,铆接 <&>,160,420,240,20,", "W1 (fitter); W2 (fitter),2 x jig"]);
}

#[test]
fn the_workbook_has_schedule_work_lists_and_risk_and_no_formula() {
    let mut workbook = Xlsx::new(Cursor::new(exported(PlanFormat::Xlsx))).unwrap();
    assert_eq!(workbook.sheet_names(), ["Schedule", "Work lists", "Risk"]);
    let mut column = |sheet: &str, at: usize| {
        assert!(workbook.worksheet_formula(sheet).unwrap().is_empty());
        let range = workbook.worksheet_range(sheet).unwrap();
        range.rows().skip(1).map(|row| row[at].clone()).collect::<Vec<Data>>()
    };
    assert_eq!(column("Schedule", 0), ["0010", "A10", "A20"]);
    assert_eq!(column("Schedule", 1)[0], "=1+1");
    assert!(
        matches!(column("Schedule", 2)[0], Data::DateTime(it) if it.to_ymd_hms_milli() == (2027, 1, 4, 8, 10, 0, 0))
    );
    assert_eq!(column("Work lists", 0), ["W1", "W1", "W2", "W2"]);
    assert_eq!(column("Work lists", 6), ["fitter", "riveter", "fitter", "fitter"]);
    let p80 = column("Risk", 0).iter().position(|figure| figure == "P80").unwrap();
    assert_eq!(column("Risk", 1)[p80], 555.0);
}

#[test]
fn project_xml_reads_back_with_its_ids_links_starts_and_calendar() {
    let read = read_with(exported(PlanFormat::Xml), json!({"time_zone": "Europe/Paris"}));
    let (station, original) = (&read.document, full_station());
    assert_eq!((&station.start, &station.calendars[0]), (&original.start, &original.calendars[0]));
    // A lag comes back on its task's calendar.
    let links = |operation: &OperationDocument| {
        let links = operation.predecessors.iter().map(|it| it.link());
        Vec::from_iter(links.map(|it| (it.id, it.kind, it.lag, it.elapsed)))
    };
    for (back, operation) in station.operations.iter().zip(&original.operations) {
        assert_eq!((&back.id, links(back)), (&operation.id, links(operation)));
    }
    assert_eq!(each(&read, "name")[1], "铆接 <&>");
    assert_eq!(each(&read, "duration"), json!([90, 260, 60]));
    assert_eq!(each(&read, "release")[1], "2027-01-04T10:40:00+01:00");
    assert_eq!(each(&read, "resources")[1], json!({"W1": 1, "W2": 1, "jig": 2}));
}

#[test]
fn a_resource_at_half_comes_back_at_half() {
    let planned = Planned::case("half-units.xml");
    let project = planned.project();
    assert_eq!(rows(&project, "Resource", &["Name", "MaxUnits"]), ["Inspector|1"]);
    assert_eq!(rows(&project, "Assignment", &["Units", "Work"]), ["0.5|PT4H0M0S"; 2]);
    assert_eq!(planned.sheet("Schedule", &["Resources"]), ["Inspector[50%]"; 2]);
    let by_workbook = Planned::new(crate::formats::write_workbook(&planned.station).unwrap());
    assert_eq!(rows(&by_workbook.project(), "Assignment", &["Units"]), ["0.5"; 2]);
}

#[test]
fn fifty_of_a_hundred_units_stay_fifty() {
    let station = json!({
        "name": "Clamps", "resources": [{"id": "clamp", "capacity": 100}],
        "operations": [{"id": "A", "duration": 60, "resources": {"clamp": 50}}],
    });
    let project = Planned::new(station.to_string()).project();
    assert_eq!(rows(&project, "Assignment", &["Units", "Work"]), ["50|PT50H0M0S"]);
}
