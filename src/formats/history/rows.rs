//! History from the rows of a table.

use std::sync::Arc;

use firstpass_engine::Fault;

use super::catalogue::{Kind, Measure};
use super::collector::{Collector, Entry, Size};
use super::columns::{self, Columns, Detail, Long};
use super::crew::{self, Crew};
use super::observations::{Occasion, Times, Value};
use super::values::{self, label, plain};
use crate::formats::names::{check_unit, split_unit};
use crate::formats::report::option;
use crate::formats::table::{Cell, Header, Numbers, Row};
use crate::formats::tolerance::lower_side;

pub struct Table<'c, 'a> {
    header: Header,
    columns: Columns,
    numbers: Numbers,
    /// The serial and the operation of a table that has no column for them.
    implied: [Option<Cell>; 2],
    pub collector: &'c mut Collector<'a>,
}

impl<'c, 'a> Table<'c, 'a> {
    pub fn new(
        header: Header,
        columns: Columns,
        numbers: Numbers,
        serial: Option<&str>,
        collector: &'c mut Collector<'a>,
    ) -> Result<Self, Fault> {
        let mut operation = None;
        if columns.operation.is_none() {
            let catalogue = &collector.catalogue;
            let named = header.sheet.as_ref().and_then(|sheet| catalogue.operation_ids.find(sheet));
            let found = named.or(collector.chosen).or(catalogue.only_inspected(|_| true));
            let id = catalogue.id(found.ok_or_else(|| {
                let option = option("operation");
                let detail =
                    format!("the header has no column `operation`; add it, or set {option}");
                header.place(Fault::new("missing_column", detail), header.row.number, None)
            })?);
            collector.report.list("tables with no operation column are taken to be about", id);
            operation = Some(id);
        }
        columns.repeats(&header).into_iter().for_each(|fault| collector.report.fault(fault));
        columns.unknown.iter().for_each(|column| collector.unknown_column(&header.title(*column)));
        for named in columns.named.iter().filter(|it| it.point.is_some()) {
            collector.report.list("numbered columns are taken as points", &named.title);
        }
        let implied = [serial, operation].map(|text| text.map(|text| Cell::Text(text.into())));
        Ok(Self { header, columns, numbers, implied, collector })
    }

    pub fn row(&mut self, row: &Row) {
        if self.header.is_repeated_by(row) {
            return;
        }
        self.collector.counts.rows += 1;
        let Self { header, columns, numbers, implied, collector } = self;
        let mut line = Line { row, header, columns, numbers, collector };
        let serial = columns.serial.map_or(implied[0].as_ref(), |column| line.cell(column));
        let operation = columns.operation.map_or(implied[1].as_ref(), |column| row.get(column));
        let is_comment = row.cells[0].1.text().starts_with("# ");
        // A line of totals may lie within the cells that are merged for its serial.
        let is_own = |column: Option<usize>| column.is_some_and(|it| !row.inherits(it));
        let is_keyed = is_own(columns.serial) && is_own(columns.operation);
        let is_note = is_comment || (!is_keyed && row.is_aside());
        match serial.zip(operation).filter(|_| !is_note) {
            Some((serial, operation)) => line.read(plain(&serial.text()), &operation.text()),
            None => line.unnamed(if serial.is_none() { columns.serial } else { columns.operation }),
        }
    }
}

/// A value, with the point that its column stands for.
type Found<'a, 'r> = (Option<&'r str>, Measure<'a>, Value);

/// One row, while it is read.
struct Line<'r, 'a> {
    row: &'r Row,
    header: &'r Header,
    columns: &'r Columns,
    numbers: &'r Numbers,
    collector: &'r mut Collector<'a>,
}

impl<'r, 'a> Line<'r, 'a> {
    fn cell(&self, column: usize) -> Option<&'r Cell> {
        self.row.get(column).filter(|cell| !cell.is_missing())
    }

    fn keep<T>(&mut self, result: Result<T, Fault>, column: Option<usize>) -> Option<T> {
        let placed = result.map_err(|fault| self.header.place(fault, self.row.number, column));
        self.collector.report.keep(placed)
    }

    /// Reads a cell, and lists its fault at its place.
    fn parse<T>(
        &mut self,
        column: Option<usize>,
        read: impl FnOnce(&'r Cell, &mut Collector<'a>) -> Result<T, Fault>,
    ) -> Option<T> {
        let cell = self.cell(column?)?;
        let value = cell.checked(read(cell, self.collector));
        self.keep(value, column)
    }

    /// A row that lacks its serial or its operation is a note, unless it holds measurements.
    fn unnamed(&mut self, empty: Option<usize>) {
        let is_value =
            |it: &Cell| self.numbers.cell(it).is_ok() || values::verdict(&it.text()).is_some();
        let has_value = |column| self.row.get(column).is_some_and(is_value);
        if self.row.is_aside() || !self.columns.numeric().any(has_value) {
            self.collector.counts.skipped_rows += 1;
            let warning = "notes, units and totals are left out";
            self.collector.report.list(warning, self.header.row_name(self.row));
        } else {
            let detail = "the cell is empty; every row needs its serial and its operation";
            self.keep::<()>(Err(Fault::new("missing_field", detail)), empty);
        }
    }

    fn read(&mut self, serial: &str, operation: &str) {
        let Self { row, header, columns, .. } = *self;
        if !header.fits(row, &mut self.collector.report) {
            return;
        }
        let names = columns.long.iter().flat_map(|long| [long.name, long.unit]);
        let names = names.chain([columns.serial, columns.operation]).flatten();
        let mut defects = names.chain(columns.workers.iter().copied());
        if let Some((fault, at)) = defects.find_map(|at| Some((row.get(at)?.defect()?, at))) {
            self.keep::<()>(Err(fault), Some(at));
            return;
        }
        let is_from_machine = columns.long.as_ref().is_some_and(Long::is_from_machine);
        let Some(operation) = self.collector.operation(operation, is_from_machine) else { return };
        for (column, _) in row.cells.iter().filter(|cell| header.row.get(cell.0).is_none()) {
            self.collector.unknown_column(&format!("column {}", column + 1));
        }
        if serial.contains("E+") && serial.replace(',', ".").parse::<f64>().is_ok() {
            let warning = "a spreadsheet seems to have rounded serials, so that some may coincide";
            self.collector.report.list(warning, serial);
        }
        let (occasion, detail) = (self.occasion(), self.detail());
        let crew = self.crew(operation, &occasion, detail);
        let mut found = self.wide(operation);
        if let Some(long) = columns.long.as_ref().filter(|_| detail.is_none()) {
            self.long(long, operation, &mut found);
        }
        let points: Vec<Found> = found.extract_if(.., |it| it.0.is_some()).collect();
        let values = found.into_iter().map(|it| (it.1, it.2)).collect();
        let mut entry = Entry { occasion, crew, values, times: self.times(detail) };
        if points.is_empty() || !entry.values.is_empty() || entry.times != [None; 2] {
            let added = self.collector.add(serial, operation, &entry);
            self.keep(added, None);
        }
        let within = entry.occasion.point.take();
        for (point, measure, value) in points {
            let point = point.unwrap_or_default();
            let point =
                within.as_ref().map_or(point.into(), |it| Arc::from(format!("{it}/{point}")));
            (entry.occasion.point, entry.times) = (Some(point), [None; 2]);
            entry.values = vec![(measure, value)];
            let added = self.collector.add(serial, operation, &entry);
            self.keep(added, None);
        }
    }

    fn occasion(&mut self) -> Occasion {
        let columns = self.columns;
        let clock = columns.clock.and_then(|column| self.cell(column));
        Occasion {
            attempt: self.parse(columns.attempt, |cell, _| values::attempt(&cell.text())),
            at: self.parse(columns.at, |cell, it| it.moments.read(cell, clock, &mut it.report)),
            point: self.parse(columns.point, |cell, _| label(plain(&cell.text()), "a point")),
        }
    }

    /// In a long table a crew or a time may be a row of its own. Gives it with its column.
    fn detail(&self) -> Option<(Detail, usize)> {
        let long = self.columns.long.as_ref()?;
        let name = self.row.get(long.name?)?.text();
        let detail = Detail::named(&name)?;
        let is_measured = !self.collector.catalogue.candidates(&name).is_empty();
        Some((detail, long.value?)).filter(|_| !(is_measured && matches!(detail, Detail::Time(_))))
    }

    fn crew(
        &mut self,
        operation: usize,
        occasion: &Occasion,
        detail: Option<(Detail, usize)>,
    ) -> Crew {
        let own = |wanted| {
            detail.as_ref().filter(|it| it.0 == wanted).map(|it| std::slice::from_ref(&it.1))
        };
        let columns = self.columns;
        let mut levels = Vec::new();
        for column in own(Detail::Levels).unwrap_or(&columns.levels) {
            self.parse(Some(*column), |cell, _| crew::read_levels(&cell.text(), &mut levels));
        }
        let seats = own(Detail::Workers).unwrap_or(&columns.workers);
        let texts: Vec<_> = seats.iter().filter_map(|it| self.cell(*it)).map(Cell::text).collect();
        let workers: Vec<&str> =
            texts.iter().flat_map(|it| self.collector.roster.named_in(it)).collect();
        let crew = self.collector.crew(operation, levels, &workers, occasion);
        self.keep(crew, seats.first().copied()).unwrap_or_default()
    }

    fn times(&mut self, detail: Option<(Detail, usize)>) -> Times {
        let Self { columns, numbers, .. } = *self;
        [0, 1].map(|which| {
            let (column, unit) = match (detail, &columns.times[which]) {
                (Some((Detail::Time(it), column)), _) if it == which => (column, self.unit(column)),
                (_, Some((column, unit))) => {
                    (*column, columns.unit_under(*column).or(unit.clone()))
                }
                _ => return None,
            };
            self.parse(Some(column), |cell, it| it.time_sheet.read(cell, unit.as_deref(), numbers))
        })
    }

    /// The unit of a long table's value: the row's, or else the column's.
    fn unit(&self, column: usize) -> Option<String> {
        let in_row = self.columns.long.as_ref()?.unit.and_then(|column| self.cell(column));
        let in_heading = || {
            let heading = || split_unit(&self.header.row.get(column)?.text()).1.map(Into::into);
            self.columns.unit_under(column).or_else(heading)
        };
        in_row.map(|cell| cell.text().into()).or_else(in_heading)
    }

    fn value(&mut self, column: usize, measure: Measure, unit: Option<&str>) -> Option<Value> {
        let numbers = self.numbers;
        self.parse(Some(column), |cell, collector| match measure.kind {
            Kind::Category => collector.category(plain(&cell.text())),
            Kind::PassFail => {
                if values::verdict(&cell.text()).is_none() {
                    let warning = "1 is read as a failure and 0 as a pass, for";
                    collector.report.list(warning, measure.name);
                }
                values::pass_fail(&cell.text()).map(Value::Number)
            }
            Kind::Number => {
                check_unit(measure.name, unit, measure.unit)?;
                let explain = |fault| values::explain(fault, &cell.text(), measure.name);
                numbers.cell(cell).map(Value::Number).map_err(explain)
            }
        })
    }

    fn wide(&mut self, operation: usize) -> Vec<Found<'a, 'r>> {
        let mut found = Vec::new();
        for named in &self.columns.named {
            if self.cell(named.column).is_some()
                && let Some(measure) =
                    self.collector.measure(operation, &named.title, &named.candidates)
                && let Some(value) = self.value(
                    named.column,
                    measure,
                    self.columns.unit_under(named.column).or(named.unit.clone()).as_deref(),
                )
            {
                found.push((named.point.as_deref(), measure, value));
            }
        }
        found
    }

    /// What a long table's row is about, and the unit that stands after its name.
    fn subject(&mut self, long: &Long, operation: usize) -> Option<(Measure<'a>, Option<String>)> {
        let catalogue = &self.collector.catalogue;
        let Some(title) = long.name.and_then(|column| self.row.get(column)).map(Cell::text) else {
            let only = catalogue.only_characteristic(operation, |_| long.name.is_none());
            if let Some(only) = only {
                self.collector.report.list("readings with no name are taken to be of", only.name);
            }
            let nameless =
                || Fault::new("missing_field", "the value has no name; give it under `name`");
            return self.keep(only.map(|it| (it, None)).ok_or_else(nameless), long.name);
        };
        let Some(named) = columns::name_in(0, &title, catalogue) else {
            self.collector.unknown_column(&title);
            return None;
        };
        Some((self.collector.measure(operation, &title, &named.candidates)?, named.unit))
    }

    fn long(&mut self, long: &'r Long, operation: usize, found: &mut Vec<Found<'a, 'r>>) {
        let is_filled = |column: &usize| self.cell(*column).is_some();
        let verdict = long.verdict.filter(|it| long.name.is_some() && is_filled(it));
        let has_finding = long.findings().any(|column| is_filled(&column));
        if !has_finding && verdict.is_none() {
            return;
        }
        let Some((measure, own_unit)) = self.subject(long, operation) else { return };
        if let Some(column) = verdict.filter(|_| measure.kind == Kind::PassFail) {
            return found.extend(self.value(column, measure, None).map(|it| (None, measure, it)));
        } else if !has_finding {
            return self
                .collector
                .report
                .list("readings with no value are left out, for", measure.name);
        }
        let readings = long.readings.iter().map(|(column, point)| (Some(*column), Some(&**point)));
        for (column, point) in
            readings.chain(long.readings.is_empty().then_some((long.value, None)))
        {
            let unit = column.or(long.deviation).and_then(|it| self.unit(it)).or(own_unit.clone());
            let mut value = column.and_then(|column| self.value(column, measure, unit.as_deref()));
            if long.is_from_machine() && measure.kind == Kind::Number {
                let actual =
                    if let Some(Value::Number(actual)) = value { Some(actual) } else { None };
                let deviation = long.deviation.filter(|_| point.is_none());
                let size = self.size(long, actual, deviation, measure, unit.as_deref());
                let size = size.map(|size| self.collector.size(operation, measure, size));
                value = size.and_then(|size| self.keep(size, long.nominal)).map(Value::Number);
            }
            found.extend(value.map(|value| (point, measure, value)));
        }
    }

    fn size(
        &mut self,
        long: &Long,
        actual: Option<f64>,
        deviation: Option<usize>,
        measure: Measure,
        unit: Option<&str>,
    ) -> Option<Size> {
        let numbers = self.numbers;
        let deviation = self.parse(deviation, |cell, _| {
            check_unit(measure.name, unit, measure.unit).and_then(|()| numbers.cell(cell))
        });
        actual.or(deviation)?;
        let nominal = self.parse(long.nominal, |cell, _| numbers.cell(cell));
        // Tolerances only help to choose between actual and deviation, so they cause no fault.
        let side = |column: Option<usize>| numbers.cell(self.cell(column?)?).ok();
        let [lower, upper] = long.tolerance.map(side);
        let lower = lower.zip(long.tolerance[0]).and_then(|(lower, column)| {
            lower_side(lower, upper, &self.header.title(column), self.cell(column)?)
        });
        Some(Size { actual, nominal, deviation, tolerance: [lower, upper] })
    }
}
