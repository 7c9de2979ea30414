//! A replan's news from tables: progress, units, and the absences, overtime and outages of a workbook.

mod moments;
mod progress;
mod tables;

use firstpass_engine::Fault;
use firstpass_engine::document::{
    NewAbsence, NewOutage, NewOvertime, Plan, ReplanRequest, StationDocument, TimePoint,
    UnitDocument,
};
use moments::TimeColumn;
pub use moments::moment;

use super::layout::Kind;
use super::sheet::{Line, Sheet};
use super::values::Values;
use super::{date_order, warn_of_short_years};
use crate::formats::ReadOptions;
use crate::formats::detect::Source;
use crate::formats::names::Lookup;
use crate::formats::places::Places;
use crate::formats::report::Report;
use crate::formats::table::Book;

/// What a file is read for.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Units,
    News(&'a Plan),
}

struct Reader<'a> {
    station: &'a StationDocument,
    request: &'a mut ReplanRequest,
    values: Values,
    options: &'a ReadOptions,
    places: &'a mut Places,
    report: &'a mut Report,
}

pub fn read(
    station: &StationDocument,
    wanted: Wanted,
    (source, options): (&Source, &ReadOptions),
    (request, places): (&mut ReplanRequest, &mut Places),
    report: &mut Report,
) -> Result<(), Fault> {
    let mut book = Book::open(source, &tables::is_heading)?;
    let mut sheets = tables::load(&mut book, wanted, options, report)?;
    sheets.iter().flat_map(Sheet::defects).for_each(|fault| report.fault(fault));
    warn_of_short_years(&sheets, report);
    let mut values = Values::new(station, book.numbers(options), options)?;
    values.date_order = values.date_order.or_else(|| date_order(&sheets));
    let mut reader = Reader { station, request, values, options, places, report };
    // Progress may be of a unit that joins in the same file.
    sheets.sort_by_key(|sheet| sheet.kind != Kind::Units);
    for sheet in &sheets {
        match (sheet.kind, wanted) {
            (Kind::Progress, Wanted::News(plan)) => reader.progress(sheet, plan),
            (Kind::Units, _) => reader.units(sheet),
            _ => reader.periods(sheet),
        }
    }
    reader.values.assumptions.take().into_iter().for_each(|warning| reader.report.warn(warning));
    Ok(())
}

impl Reader<'_> {
    fn units(&mut self, sheet: &Sheet) {
        let [releases, dues] = ["release", "due"].map(|field| self.moments(sheet, field));
        for line in sheet.lines() {
            let Some(serial) = line.required("serial", self.report) else { continue };
            let mut unit = UnitDocument::default();
            unit.serial = serial;
            unit.release = self.point(line, &releases, false);
            unit.due = self.point(line, &dues, true);
            unit.weight = line.read("weight", self.report, |cell| self.values.numbers.cell(cell));
            self.places.insert(format!("/units/{}", self.request.units.len()), line.place());
            self.request.units.push(unit);
        }
        sheet.warn_of(&sheet.other_columns(), self.report);
    }

    fn periods(&mut self, sheet: &Sheet) {
        let (starts, ends) = (self.moments(sheet, "from"), self.moments(sheet, "to"));
        let StationDocument { workers, resources, .. } = self.station;
        let (subject, known): (_, Vec<_>) = match sheet.kind {
            Kind::Outages => {
                ("resource", resources.iter().map(|it| (&*it.id, it.name.as_deref())).collect())
            }
            _ => ("worker", workers.iter().map(|it| (&*it.id, it.name.as_deref())).collect()),
        };
        let ids = Lookup::new(known.iter().copied());
        for line in sheet.lines() {
            let Some(text) = line.required(subject, self.report) else { continue };
            let found = ids.resolve(&text).map_err(|fault| line.at(subject, fault));
            let Some(found) = self.report.keep(found) else { continue };
            let id = found.map_or(text, |at| known[at].0.to_owned());
            line.required("from", self.report).and(line.required("to", self.report));
            let span = self.point(line, &starts, false).zip(self.point(line, &ends, true));
            let units = line.read("units", self.report, |cell| self.values.whole(cell));
            let Some((from, to)) = span else { continue };
            let ReplanRequest { absences, overtime, outages, .. } = self.request;
            let pointer = match sheet.kind {
                Kind::Outages => {
                    outages.push(NewOutage { resource: id, from, to, units });
                    format!("/outages/{}", outages.len() - 1)
                }
                Kind::Overtime => {
                    overtime.push(NewOvertime { worker: id, from, to });
                    format!("/overtime/{}", overtime.len() - 1)
                }
                _ => {
                    absences.push(NewAbsence { worker: id, from, to });
                    format!("/absences/{}", absences.len() - 1)
                }
            };
            self.places.insert(pointer, line.place());
        }
        sheet.warn_of(&sheet.other_columns(), self.report);
    }

    fn moments(&self, sheet: &Sheet, field: &'static str) -> TimeColumn {
        TimeColumn::of(self.station, &self.values, sheet, field)
    }

    fn point(&mut self, line: Line, column: &TimeColumn, is_end: bool) -> Option<TimePoint> {
        line.read(column.field, self.report, |cell| column.read(&self.values, cell, is_end))
    }
}
