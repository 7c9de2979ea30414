//! The sheets of times when workers are away or stay longer, and when resources are out.

use firstpass_engine::document::{AbsenceDocument, OutageDocument, OvertimeDocument, TimePoint};

use super::layout::Kind;
use super::sheet::{Line, Sheet};
use super::{Reader, find};
use crate::formats::names::Lookup;

impl Reader<'_> {
    /// A sheet of absences, or of overtime.
    pub(super) fn attendance(&mut self, sheet: &Sheet) {
        if sheet.kind == Kind::Absences && !sheet.is_named {
            self.report.warn(
                "a table of Worker, From and To is read as absences; for overtime, head the \
                 columns Overtime from and Overtime to",
            );
        }
        let ids = Lookup::new(self.station.workers.iter().map(|it| (&*it.id, it.name.as_deref())));
        for line in sheet.lines() {
            let known = self.station.workers.iter().map(|it| &it.id);
            let worker = find(line, "worker", &ids, known, self.report);
            let Some((at, (from, to))) = worker.zip(self.interval(line)) else { continue };
            let (worker, is_addition) = (&mut self.station.workers[at], self.is_addition);
            let (list, index) = if sheet.kind == Kind::Overtime {
                let overtime = OvertimeDocument { from, to };
                ("overtime", append(&mut worker.overtime, overtime, is_addition))
            } else {
                let absence = AbsenceDocument { from, to };
                ("absences", append(&mut worker.absences, absence, is_addition))
            };
            self.places.insert(format!("/workers/{at}/{list}/{index}"), line.place());
        }
    }

    pub(super) fn outages(&mut self, sheet: &Sheet) {
        let ids =
            Lookup::new(self.station.resources.iter().map(|it| (&*it.id, it.name.as_deref())));
        for line in sheet.lines() {
            let known = self.station.resources.iter().map(|it| &it.id);
            let resource = find(line, "resource", &ids, known, self.report);
            let units = line.read("units", self.report, |cell| self.values.whole(cell));
            let Some((at, (from, to))) = resource.zip(self.interval(line)) else { continue };
            let outages = &mut self.station.resources[at].outages;
            let index = append(outages, OutageDocument { from, to, units }, self.is_addition);
            self.places.insert(format!("/resources/{at}/outages/{index}"), line.place());
        }
    }

    fn interval(&mut self, line: Line) -> Option<(TimePoint, TimePoint)> {
        let [from, to] = ["from", "to"].map(|field| {
            line.required(field, self.report)?;
            let unit = line.sheet.unit(field);
            line.read(field, self.report, |cell| self.values.point(cell, unit, field == "to"))
        });
        from.zip(to)
    }
}

/// Gives the item's place in the list. An addition does not repeat what is there.
fn append<T: PartialEq>(list: &mut Vec<T>, item: T, is_addition: bool) -> usize {
    let known = if is_addition { list.iter().position(|it| *it == item) } else { None };
    known.unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
