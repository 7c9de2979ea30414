//! The sheet of quality: a row for each characteristic and part. An operation's rework rule and
//! upstream may stand on any of its rows.

use firstpass_engine::Fault;
use firstpass_engine::document::{CharacteristicDocument, PartDocument, QualityDocument};
use indexmap::IndexMap;

use super::notation::{self, Name};
use super::sheet::{Line, Sheet};
use super::{Reader, find};
use crate::formats::names::{Lookup, among, key};
use crate::formats::report::quoted;
use crate::formats::table::Cell;

const OF_CHARACTERISTIC: [&str; 4] = ["lower", "upper", "tolerance", "scale"];
const OF_PART: [&str; 2] = ["mean", "sd"];

impl Reader<'_> {
    pub(super) fn quality(&mut self, sheets: &[Sheet]) {
        let ids = self.operation_ids();
        let mut rows: IndexMap<usize, Vec<Line>> = IndexMap::new();
        for line in sheets.iter().flat_map(Sheet::lines) {
            let known = self.station.operations.iter().map(|it| &it.id);
            if let Some(operation) = find(line, "operation", &ids, known, self.report) {
                rows.entry(operation).or_default().push(line);
            }
        }
        for (operation, lines) in rows {
            let pointer = format!("/operations/{operation}/quality");
            let mut quality = QualityDocument::default();
            self.places.insert(pointer.clone(), lines[0].place());
            lines.iter().for_each(|line| self.measurement(*line, &pointer, &mut quality));

            let unit = |line: Line<'_>, field: &str| line.sheet.unit(field).map(str::to_owned);
            let [fixed, per_excess] = ["fixed", "per_excess"].map(|field| {
                self.shared(
                    &lines,
                    field,
                    format!("{pointer}/rework/{field}"),
                    |this, line, cell| {
                        Ok(this.values.exact_length(cell, unit(line, field).as_deref())?.0)
                    },
                )
            });
            if fixed.is_none() && per_excess.is_none() {
                let id = &self.station.operations[operation].id;
                self.report.list("with no rework time given, a fault costs nothing in", id);
            }
            quality.rework.fixed = fixed.unwrap_or(0.0);
            quality.rework.per_excess = per_excess.unwrap_or(0.0);
            quality.rework.max =
                self.shared(&lines, "max", format!("{pointer}/rework/max"), |this, line, cell| {
                    Ok(this.values.length(cell, unit(line, "max").as_deref())?.0)
                });
            quality.upstream =
                self.shared(&lines, "upstream", format!("{pointer}/upstream"), |this, _, cell| {
                    Ok(this.upstream(cell, &ids))
                });
            self.station.operations[operation].quality = Some(quality);
        }
    }

    /// A value of the whole operation, on which all of its rows that give one must agree.
    fn shared<T: PartialEq>(
        &mut self,
        lines: &[Line],
        field: &str,
        pointer: String,
        read: impl Fn(&Self, Line, &Cell) -> Result<T, Fault>,
    ) -> Option<T> {
        let mut first: Option<(T, Line)> = None;
        for &line in lines {
            // Under "Upstream", "none" is a statement and not a gap.
            let said_none = || {
                line.row
                    .get(line.sheet.column(field)?)
                    .filter(|it| field == "upstream" && key(&it.text()) == "none")
            };
            let Some(cell) = line.cell(field).or_else(said_none) else { continue };
            let value = read(self, line, cell).map_err(|fault| line.at(field, fault));
            match (self.report.keep(value), &first) {
                (Some(value), Some((agreed, other))) if value != *agreed => {
                    let detail = format!(
                        "an operation has one such value, and {} gives another",
                        other.name()
                    );
                    self.report.fault(line.at(field, Fault::new("conflicting_values", detail)));
                }
                (Some(value), None) => first = Some((value, line)),
                _ => {}
            }
        }
        let (value, line) = first?;
        self.places.insert(pointer, line.place());
        Some(value)
    }

    fn upstream(&self, cell: &Cell, ids: &Lookup) -> Vec<String> {
        let id = |item: &str| {
            let name = Name::read(item).text;
            ids.find(&name).map_or(name, |at| self.station.operations[at].id.clone())
        };
        let text = cell.text();
        notation::items(&text).into_iter().filter(|_| !cell.is_missing()).map(id).collect()
    }

    fn measurement(&mut self, line: Line, pointer: &str, quality: &mut QualityDocument) {
        let Self { values, report, places, .. } = self;
        let has = |fields: &[&str]| fields.iter().any(|field| line.cell(field).is_some());
        let is_part =
            line.read("kind", report, is_part).unwrap_or(!has(&OF_CHARACTERISTIC) && has(&OF_PART));
        if !has(&["name", "kind"]) && !has(&OF_CHARACTERISTIC) && !has(&OF_PART) {
            return;
        }
        let Some(name) = line.required("name", report) else { return };
        if has(if is_part { &OF_CHARACTERISTIC } else { &OF_PART }) {
            report.list(
                "a part's limits and a characteristic's mean or SD are left out",
                line.name(),
            );
        }
        let unit = line.text("unit");
        let mut number = |field: &str| {
            line.read(field, report, |cell| match cell {
                Cell::Text(text) if field == "tolerance" => values
                    .numbers
                    .read(text.trim_start_matches("+/-").trim_start_matches(['±', ' '])),
                _ => values.numbers.cell(cell),
            })
        };
        let nominal = number("nominal");
        if is_part {
            let (mean, sd) =
                (number("mean").or(nominal).unwrap_or(0.0), number("sd").unwrap_or(0.0));
            places.insert(format!("{pointer}/parts/{}", quality.parts.len()), line.place());
            quality.parts.push(PartDocument { name, unit, mean, sd, ..PartDocument::default() });
        } else {
            let around =
                number("tolerance").map(|half| [-half, half].map(|it| nominal.unwrap_or(0.0) + it));
            let lower = number("lower").or(around.map(|limits| limits[0]));
            let upper = number("upper").or(around.map(|limits| limits[1]));
            let scale = number("scale");
            if nominal.is_some_and(|it| {
                lower.is_some_and(|lower| it < lower) || upper.is_some_and(|upper| it > upper)
            }) {
                let detail =
                    "the nominal lies outside the limits; give limits as values, not as deviations";
                report.fault(line.at("nominal", Fault::new("conflicting_values", detail)));
            }
            places.insert(
                format!("{pointer}/characteristics/{}", quality.characteristics.len()),
                line.place(),
            );
            quality.characteristics.push(CharacteristicDocument {
                name,
                unit,
                lower,
                upper,
                scale,
                ..CharacteristicDocument::default()
            });
        }
    }
}

fn is_part(cell: &Cell) -> Result<bool, Fault> {
    let word = key(&cell.text());
    let is_part = among(&word, "part parts input teil 零件 输入");
    if is_part || among(&word, "characteristic characteristics output merkmal 特性 质量特性 输出")
    {
        return Ok(is_part);
    }
    let detail = format!("{} is neither characteristic nor part", quoted(&cell.text()));
    Err(Fault::new("unknown_value", detail))
}
