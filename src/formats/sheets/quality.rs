//! The sheet of quality: a row for each characteristic and part. An operation's rework rule and
//! upstream may stand on any of its rows.

use firstpass_engine::Fault;
use firstpass_engine::document::{
    CharacteristicDocument, CharacteristicKind, PartDocument, PartKind, QualityDocument,
};
use indexmap::IndexMap;

use super::notation::{self, Name};
use super::sheet::{Line, Sheet};
use super::{Reader, find};
use crate::formats::names::{Lookup, among, key};
use crate::formats::report::quoted;
use crate::formats::table::Cell;
use crate::formats::tolerance::{self, Sides, sum};

const OF_CHARACTERISTIC: [&str; 6] =
    ["lower", "upper", "tolerance", "lower_tolerance", "upper_tolerance", "scale"];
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
                    this.upstream(cell, &ids)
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

    fn upstream(&self, cell: &Cell, ids: &Lookup) -> Result<Vec<String>, Fault> {
        let id = |item: &str| {
            let name = Name::read(item).text;
            Ok(ids.resolve(&name)?.map_or(name, |at| self.station.operations[at].id.clone()))
        };
        let text = cell.text();
        notation::items(&text).into_iter().filter(|_| !cell.is_missing()).map(id).collect()
    }

    fn measurement(&mut self, line: Line, pointer: &str, quality: &mut QualityDocument) {
        let has = |fields: &[&str]| fields.iter().any(|field| line.cell(field).is_some());
        let implied = match !has(&OF_CHARACTERISTIC) && has(&OF_PART) {
            true => Kind::Part(PartKind::Measure),
            false => Kind::Characteristic(CharacteristicKind::Measure),
        };
        let kind = line.read("kind", self.report, kind).unwrap_or(implied);
        if !has(&["name", "kind"]) && !has(&OF_CHARACTERISTIC) && !has(&OF_PART) {
            return;
        }
        let Some(name) = line.required("name", self.report) else { return };
        if has(if matches!(kind, Kind::Part(_)) { &OF_CHARACTERISTIC } else { &OF_PART }) {
            let warning = "a part's limits and a characteristic's mean or SD are left out";
            self.report.list(warning, line.name());
        }
        let unit = line.text("unit");
        match kind {
            Kind::Part(kind) => {
                let [nominal, mean, sd] = ["nominal", "mean", "sd"].map(|it| self.number(line, it));
                let (mean, sd) = (mean.or(nominal).unwrap_or(0.0), sd.unwrap_or(0.0));
                self.places
                    .insert(format!("{pointer}/parts/{}", quality.parts.len()), line.place());
                quality.parts.push(PartDocument { name, kind, unit, mean, sd });
            }
            Kind::Characteristic(kind) => {
                let (nominal, [lower, upper]) = self.limits(line);
                // A lone tolerance is itself the natural unit of excess.
                let width =
                    nominal.zip(lower.xor(upper)).map(|(nominal, it)| sum(it, -nominal).abs());
                let scale = self.number(line, "scale").or(width.filter(|it| *it > 0.0));
                let at = quality.characteristics.len();
                self.places.insert(format!("{pointer}/characteristics/{at}"), line.place());
                let read = CharacteristicDocument { name, kind, unit, lower, upper, scale };
                quality.characteristics.push(read);
            }
        }
    }

    fn number(&mut self, line: Line, field: &str) -> Option<f64> {
        line.read(field, self.report, |cell| self.values.numbers.cell(cell))
    }

    /// A row's nominal, and its limits as they are stated or as its tolerances put them.
    pub(super) fn limits(&mut self, line: Line) -> (Option<f64>, Sides) {
        let both =
            line.read("tolerance", self.report, |it| tolerance::read(it, &self.values.numbers));
        let (own, beside) = (self.number(line, "nominal"), both.and_then(|it| it.0));
        let [lower, upper] = ["lower", "upper"].map(|field| self.number(line, field));
        let nominal = own.or(beside);
        let conflict = if own.zip(beside).is_some_and(|(own, beside)| own != beside) {
            Some("the tolerance is written with another nominal")
        } else {
            let is_outside =
                |it| lower.is_some_and(|lower| it < lower) || upper.is_some_and(|upper| it > upper);
            let detail = "the nominal lies outside the limits; give limits as values, or head the \
                          columns Lower tolerance and Upper tolerance";
            nominal.is_some_and(is_outside).then_some(detail)
        };
        if let Some(detail) = conflict {
            self.report.fault(line.at("nominal", Fault::new("conflicting_values", detail)));
        }
        let above = self.number(line, "upper_tolerance");
        let has_tolerance = ["tolerance", "upper_tolerance", "lower_tolerance"]
            .iter()
            .any(|it| line.cell(it).is_some());
        if has_tolerance && line.sheet.has("nominal") && nominal.or(lower).or(upper).is_none() {
            self.report.list("with no nominal, the limits lie around 0, in", line.name());
        }
        let below = self.lower_tolerance(line, above);
        let limit = |own: Option<f64>, side: usize| {
            own.or(both.map(|it| it.1[side])).map(|it| sum(nominal.unwrap_or(0.0), it))
        };
        (nominal, [lower.or(limit(below, 0)), upper.or(limit(above, 1))])
    }

    fn lower_tolerance(&mut self, line: Line, upper: Option<f64>) -> Option<f64> {
        const FIELD: &str = "lower_tolerance";
        let (lower, heading) =
            (self.number(line, FIELD)?, line.sheet.header.title(line.sheet.column(FIELD)?));
        tolerance::lower_side(lower, upper, &heading, line.cell(FIELD)?).or_else(|| {
            let warning = "a lower tolerance with no sign is taken to lie above the nominal (write \
                           a minus if it lies below), for";
            self.report.list(warning, line.text("name").unwrap_or_default());
            Some(lower)
        })
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Characteristic(CharacteristicKind),
    Part(PartKind),
}

fn kind(cell: &Cell) -> Result<Kind, Fault> {
    let kinds = [
        (
            "characteristic characteristics output merkmal 特性 质量特性 输出",
            Kind::Characteristic(CharacteristicKind::Measure),
        ),
        (
            "passfail passorfail gonogo oknok attribute attributiv 合格不合格",
            Kind::Characteristic(CharacteristicKind::PassFail),
        ),
        ("part parts input teil 零件 输入", Kind::Part(PartKind::Measure)),
        ("category categorical kategorie catégorie 类别 分类", Kind::Part(PartKind::Category)),
    ];
    let word = key(&cell.text());
    kinds.into_iter().find(|it| among(&word, it.0)).map(|it| it.1).ok_or_else(|| {
        let text = quoted(&cell.text());
        Fault::new(
            "unknown_value",
            format!("{text} is not characteristic, pass/fail, part or category"),
        )
    })
}
