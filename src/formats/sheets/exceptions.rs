//! The sheet of dates on which a calendar has other hours. A row is one exception.

use std::collections::{BTreeMap, HashSet};

use firstpass_engine::Fault;
use firstpass_engine::document::{ExceptionDocument, HoursDocument};

use super::calendars::clock;
use super::sheet::{Line, Sheet};
use super::{Reader, find, notation};
use crate::formats::names::{Lookup, among, key};
use crate::formats::report::quoted;
use crate::formats::table::Cell;

impl Reader<'_> {
    /// The first exception for a date holds, so rows stand before those that a calendar had.
    pub(super) fn exceptions(&mut self, sheets: &[Sheet]) {
        let ids = Lookup::new(self.station.calendars.iter().map(|it| (it.id.as_str(), None)));
        let mut added: BTreeMap<usize, Vec<ExceptionDocument>> = BTreeMap::new();
        let mut stated = HashSet::new();
        for line in sheets.iter().flat_map(Sheet::lines) {
            let known = self.station.calendars.iter().map(|it| &it.id);
            let Some(at) = find(line, "calendar", &ids, known, self.report) else { continue };
            let Some(exception) = self.exception(line) else { continue };
            if !stated.insert((at, dates(&exception))) {
                let warning = "rows with the calendar and dates of an earlier one have no effect; \
                               put a day's hours in one cell, as in 08:00-12:00; 13:00-15:00";
                self.report.list(warning, line.name());
            }
            let list = added.entry(at).or_default();
            self.places.insert(format!("/calendars/{at}/exceptions/{}", list.len()), line.place());
            list.push(exception);
        }
        for (at, mut list) in added {
            let earlier = &mut self.station.calendars[at].exceptions;
            list.extend(earlier.drain(..).filter(|it| !stated.contains(&(at, dates(it)))));
            *earlier = list;
        }
    }

    fn exception(&mut self, line: Line) -> Option<ExceptionDocument> {
        line.required("from", self.report);
        let [from, to] =
            ["from", "to"].map(|field| line.read(field, self.report, |it| self.values.day(it)));
        let shifts = line.read("shifts", self.report, hours).unwrap_or_default();
        Some(ExceptionDocument { from: from?, to, shifts })
    }
}

fn dates(exception: &ExceptionDocument) -> (String, String) {
    (exception.from.clone(), exception.to.as_ref().unwrap_or(&exception.from).clone())
}

/// `08:00-12:00; 13:00-15:00`, or `closed`.
fn hours(cell: &Cell) -> Result<Vec<HoursDocument>, Fault> {
    if let Cell::Date(_) = cell {
        let detail = "the spreadsheet has turned this into a date; write it as 08:00-12:00";
        return Err(Fault::new("invalid_time", detail));
    }
    let text = cell.text();
    if among(&key(&text), "closed off holiday frei geschlossen 休息") {
        return Ok(Vec::new());
    }
    let shift = |item: &str| {
        let range = item.replace(" to ", "-");
        let (from, to) = range.split_once(['-', '–', '−', '~', '至']).ok_or_else(|| {
            let detail =
                format!("{} is neither hours such as 08:00-12:00 nor closed", quoted(item));
            Fault::new("invalid_time", detail)
        })?;
        Ok(HoursDocument { from: clock(from.trim().into()), to: clock(to.trim().into()) })
    };
    notation::items(&text).into_iter().map(shift).collect()
}
