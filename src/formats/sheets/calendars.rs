//! The sheet of calendars. A row gives a shift, holidays, or both.

use std::collections::HashMap;

use chrono::{Timelike, Weekday};
use firstpass_engine::Fault;
use firstpass_engine::document::{CalendarDocument, Day, ShiftDocument};

use super::sheet::{Line, Sheet};
use super::{Reader, notation};
use crate::formats::dates::time_of_day;
use crate::formats::names::among;
use crate::formats::report::quoted;
use crate::formats::table::Cell;

const WEEK: [Day; 7] = [Day::Mon, Day::Tue, Day::Wed, Day::Thu, Day::Fri, Day::Sat, Day::Sun];

impl Reader<'_> {
    pub(super) fn calendars(&mut self, sheets: &[Sheet]) {
        let known = self.station.calendars.iter().enumerate();
        let mut earlier: HashMap<String, usize> =
            known.map(|(at, it)| (it.id.clone(), at)).collect();
        let mut positions = HashMap::new();
        for line in sheets.iter().flat_map(Sheet::lines) {
            let Some(id) = line.required("id", self.report) else { continue };
            let calendars = &mut self.station.calendars;
            let position = *positions.entry(id.clone()).or_insert_with(|| {
                let position = earlier.remove(&id).unwrap_or_else(|| {
                    calendars.push(CalendarDocument { id, ..CalendarDocument::default() });
                    calendars.len() - 1
                });
                // Its exceptions and its rotation have sheets of their own, and stay.
                calendars[position].shifts.clear();
                calendars[position].holidays.clear();
                self.places.insert(format!("/calendars/{position}"), line.place());
                position
            });
            // Cells that are merged along with the calendar's have been read.
            let is_new = |fields: &[&str]| !fields.iter().all(|field| line.inherits(field));
            if is_new(&["id", "days", "from", "to"]) {
                self.shift(position, line);
            }
            if is_new(&["id", "holidays"]) {
                self.holidays(position, line);
            }
        }
    }

    fn shift(&mut self, position: usize, line: Line) {
        if ["days", "from", "to"].iter().all(|field| line.cell(field).is_none()) {
            return;
        }
        let days = match line.row.get(line.sheet.column("days").unwrap_or_default()) {
            Some(cell) if cell.is_missing() => Some(Vec::new()),
            _ => line
                .required("days", self.report)
                .and_then(|_| line.read("days", self.report, days)),
        };
        let [from, to] = ["from", "to"].map(|field| line.required(field, self.report).map(clock));
        if let (Some(days), Some(from), Some(to)) = (days, from, to) {
            let CalendarDocument { id, shifts, rotation, .. } =
                &mut self.station.calendars[position];
            if rotation.take().is_some() {
                self.report.list("weekly shifts replace the rotation of", id);
            }
            self.places
                .insert(format!("/calendars/{position}/shifts/{}", shifts.len()), line.place());
            shifts.push(ShiftDocument { days, from, to });
        }
    }

    fn holidays(&mut self, position: usize, line: Line) {
        let date = |cell: &Cell| self.values.day(cell);
        let dates = line.read("holidays", self.report, |cell| match date(cell) {
            Ok(date) => Ok(vec![date]),
            Err(_) => notation::items(&cell.text())
                .iter()
                .map(|it| date(&Cell::Text((*it).into())))
                .collect(),
        });
        self.station.calendars[position].holidays.extend(dates.unwrap_or_default());
    }

    /// The calendar that a row names. Lists from other programs name theirs without giving them.
    pub(super) fn calendar_of(&mut self, line: Line) -> Option<String> {
        let id = line.text("calendar")?;
        if self.station.calendars.is_empty() {
            let warning = "there are no calendars, so these are left out; add the calendars, and \
                           then add this list again";
            self.report.list(warning, id);
            return None;
        }
        Some(id)
    }
}

/// A time of day as the station document writes it. Validation names what is none.
pub fn clock(text: String) -> String {
    match (text.parse::<u8>(), time_of_day(&text)) {
        (Ok(hour), _) => format!("{hour:02}:00"),
        (_, Some(time)) if text.ends_with(['m', 'M']) => {
            format!("{:02}:{:02}", time.hour(), time.minute())
        }
        _ => text,
    }
}

/// `mon, tue`, `Mon-Fri` or `daily`.
fn days(cell: &Cell) -> Result<Vec<Day>, Fault> {
    let text = cell.text().to_lowercase();
    if among(&text, "daily all 每天") {
        return Ok(WEEK.into());
    }
    let day = |name: &str| {
        let chinese = ["周一", "周二", "周三", "周四", "周五", "周六", "周日"];
        let english = name.parse::<Weekday>().ok().map(|day| day.num_days_from_monday() as usize);
        english.or(chinese.iter().position(|it| *it == name)).ok_or_else(|| {
            Fault::new(
                "unknown_value",
                format!("{} is not a day; write mon, tue or mon-fri", quoted(name)),
            )
        })
    };
    let text = text.replace(" to ", "-").replace(['–', '至', '~'], "-").replace(" - ", "-");
    let mut days = Vec::new();
    for item in notation::items(&text).into_iter().flat_map(str::split_whitespace) {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        let (first, last) = (day(first)?, day(last)?);
        days.extend((0..=(last + 7 - first) % 7).map(|step| WEEK[(first + step) % 7]));
    }
    Ok(days)
}
