//! The workbook to fill in: a small station that plans as it is, and a guide to its columns.

use firstpass_engine::Fault;
use serde_json::json;

use super::writer;
use crate::formats::export::book::BookWriter;

/// The sheet that explains the others, and is not read.
pub const GUIDE: &str = "Guide";

const LINES: &[[&str; 3]] = &[
    [
        "All",
        "",
        "Replace the example rows. Only Operations is required, and in it only ID and Duration.",
    ],
    [
        "Project",
        "Time unit",
        "minute or hour. It is the unit of every time written as a bare number.",
    ],
    ["Project", "Start", "When the plan begins: 2027-01-04 08:00. Calendars and dates need it."],
    ["Project", "Time zone", "An IANA zone, such as Europe/Paris."],
    ["Project", "Deadline", "A date, or a time from the start."],
    ["Project", "Calendar", "One of the sheet Calendars. Without one, all time is working time."],
    [
        "Project",
        "Continuity",
        "hand_over: the next shift takes over. pause: the crew keeps it, over absences too. same_crew: clear of absences.",
    ],
    [
        "Project",
        "Learn workers",
        "yes, to learn each worker's own effect on quality and time. It may need their consent.",
    ],
    [
        "Operations",
        "Duration",
        "Working time: 90, 45m, 1.5h or 2 days (of 8 hours). 0 is a milestone.",
    ],
    [
        "Operations",
        "Optimistic, Pessimistic",
        "How short and how long it may be, with Duration the most likely. For a risk analysis.",
    ],
    ["Operations", "Predecessors", "A10; A20 FS+2h; A30 SS-30m. FS+1ed waits a day on the clock."],
    [
        "Operations",
        "Predecessors",
        "A10 max 4h starts within 4 hours on the clock, as for a pot life. A10 FS+8h on oven counts on that calendar.",
    ],
    ["Operations", "Resources", "jig; 2 x crane"],
    [
        "Operations",
        "Crew",
        "2 x fitter; riveter >= 2 is two fitters and a riveter of level 2 or more.",
    ],
    ["Operations", "Release", "The earliest start: a date, or a time from the start."],
    ["Operations", "Uninterrupted", "yes, if it must fit between two breaks."],
    [
        "Operations",
        "Due",
        "When it should end: a date, or a time from the start. A date alone includes that day.",
    ],
    [
        "Operations",
        "Calendar",
        "With no crew it replaces the project's, as for a cure. With a crew it narrows their hours.",
    ],
    ["Operations", "Continuity", "If it differs from the project's."],
    [
        "Workers",
        "Skills",
        "fitter: 3; riveter: junior. Junior is 1, intermediate 2, senior 3, up to 9.",
    ],
    ["Workers", "Calendar", "The worker's own shifts, if they differ from the project's."],
    [
        "Earlier levels",
        "Level, Until",
        "A level that a worker once had, and the first day on which it no longer held.",
    ],
    ["Resources", "Capacity", "How many like units there are."],
    ["Resources", "Calendar", "Work on it advances only while this calendar is open."],
    [
        "Resources",
        "Per unit",
        "yes, if each aircraft of a line has its own, as with a zone of the fuselage.",
    ],
    [
        "Quality",
        "Kind",
        "characteristic or pass/fail (inspected afterwards); part or category (known beforehand).",
    ],
    [
        "Quality",
        "Lower, Upper",
        "A characteristic's limits. With only one of them, give Scale too.",
    ],
    [
        "Quality",
        "Nominal, Tolerance",
        "Columns that you may add in place of Lower and Upper: 12 and ±0.1, or +0.05/-0.",
    ],
    [
        "Quality",
        "Mean, SD",
        "How a part's measurement scatters. Leave both blank to take it from the history.",
    ],
    [
        "Quality",
        "Rework",
        "Fixed time, plus time per half tolerance outside, up to max. On any one row.",
    ],
    [
        "Quality",
        "Upstream",
        "Operations whose quality carries into this one, or none. Default: its predecessors.",
    ],
    [
        "Calendars",
        "Days, From, To",
        "A shift in each row: Mon-Fri, 08:00, 16:00. It may pass midnight.",
    ],
    [
        "Calendars",
        "Holidays",
        "Dates such as 2027-01-01, with the calendar's name in the same row.",
    ],
    [
        "Rotations",
        "Start, Days per turn, Turns",
        "A calendar made of others that take turns: 2027-01-04, 7, early; late; off.",
    ],
    [
        "Exceptions",
        "From, To, Hours",
        "Other hours from one date to another: 08:00-12:00; 13:00-15:00, or closed. To may be blank.",
    ],
    [
        "Absences, Overtime, Outages",
        "From, To",
        "Dates, or times from the start. A date alone under To includes that day.",
    ],
    ["All", "Metadata", "Your own notes, as text or JSON. They are kept and given back."],
];

pub fn write(book: &mut BookWriter) -> Result<(), Fault> {
    let example = json!({
        "name": "Example station",
        "continuity": "hand_over",
        "resources": [{"id": "jig", "capacity": 1}],
        "workers": [
            {"id": "W1", "skills": {"fitter": 3, "riveter": 1}},
            {"id": "W2", "skills": {"fitter": 1, "riveter": 2}},
        ],
        "operations": [
            {
                "id": "A10", "name": "Align frame", "duration": 240, "resources": {"jig": 1},
                "crew": [{"skill": "fitter", "count": 2}],
                "quality": {
                    "characteristics": [{"name": "gap", "unit": "mm", "lower": -0.3, "upper": 0.3}],
                    "parts": [{"name": "part_profile", "unit": "mm", "mean": 0.05, "sd": 0.03}],
                    "rework": {"fixed": 80, "per_excess": 120, "max": 240},
                },
            },
            {
                "id": "A20", "name": "Rivet skin", "duration": 180, "predecessors": ["A10"],
                "resources": {"jig": 1}, "crew": [{"skill": "riveter", "min_level": 2}],
            },
            {
                "id": "A30", "name": "Fit brackets", "duration": 60,
                "predecessors": [{"id": "A20", "type": "SS", "lag": 30}], "crew": [{"skill": "fitter"}],
            },
        ],
    });
    let example =
        serde_json::from_value(example).map_err(|it| Fault::new("internal", it.to_string()))?;
    writer::write(&example, book)?;
    book.sheet(
        GUIDE,
        ["Sheet", "Column", "What to write"],
        LINES.iter().map(|line| line.map(Into::into)),
    )
    .map(drop)
}
