//! MS Project XML (MSPDI). An operation's id is its task's UID, which survives edits that
//! renumber the rows.

use chrono::NaiveDate;
use firstpass_engine::Fault;

pub use super::msproject_tasks::{ID_ALIAS, LINK_TYPES};
use super::{Schedule, msproject_calendars, msproject_resources, msproject_tasks};
use crate::formats::report::Report;
use crate::formats::xml;

const ELEMENTS: &str = "Project Name Title StartDate FinishDate StatusDate ScheduleFromStart \
    CalendarUID ExtendedAttributes ExtendedAttribute FieldID Alias Value \
    Calendars Calendar UID BaseCalendarUID WeekDays WeekDay DayType DayWorking WorkingTimes \
    WorkingTime FromTime ToTime TimePeriod FromDate ToDate Exceptions Exception Type Period \
    DaysOfWeek MonthItem MonthPosition Month MonthDay WorkWeeks WorkWeek \
    Tasks Task ID IsNull Active Manual Summary OutlineLevel OutlineNumber WBS Start Finish \
    ManualStart ManualFinish Duration DurationFormat Milestone ConstraintType ConstraintDate \
    Deadline PercentComplete ActualStart ActualFinish ActualDuration RemainingDuration Resume \
    IgnoreResourceCalendar LevelingDelay ExternalTask IsSubproject Notes Cost \
    PredecessorLink PredecessorUID CrossProject LinkLag LagFormat \
    Resources Resource MaxUnits CanLevel IsCostResource \
    AvailabilityPeriods AvailabilityPeriod AvailableFrom AvailableTo AvailableUnits \
    Assignments Assignment TaskUID ResourceUID Units Work RemainingWork Delay WorkContour";

pub fn read(text: &str, report: &mut Report) -> Result<Schedule, Fault> {
    let project = xml::parse(text, ELEMENTS, |_| None)?;
    let name = project.text("Title").or(project.text("Name").map(|it| it.trim_end_matches(".xml")));
    let from_finish = project.flag("ScheduleFromStart") == Some(false);
    let (start, tasks) = (project.date("StartDate")?, msproject_tasks::read(&project, report));
    let own_starts = tasks.iter().flat_map(|task| {
        [task.manual.map(|manual| manual.start), task.begun.and_then(|begun| begun.start)]
    });
    let earliest = start.map(|start| own_starts.flatten().fold(start, Ord::min).date());
    if let Some(date) = project.date("StatusDate")?.filter(|date| Some(*date) > start) {
        report.warn(format!(
            "as in MS Project, the status date moves no task; replan with `now` at {} to do that",
            date.format("%F %R")
        ));
    }
    let first_calendar = project.list("Calendars", "Calendar").find_map(|it| it.text("UID"));
    let resources = msproject_resources::resources(&project, report);
    Ok(Schedule {
        name: name.unwrap_or_default().into(),
        start,
        deadline: project.date("FinishDate")?.filter(|_| from_finish),
        calendar: project.text("CalendarUID").or(first_calendar).map(Into::into),
        calendars: msproject_calendars::read(&project, earliest.unwrap_or(NaiveDate::MIN))?,
        tasks,
        assignments: msproject_resources::assignments(&project, &resources, report),
        resources,
        ..Schedule::default()
    })
}
