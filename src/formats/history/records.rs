//! History from JSON records.

use firstpass_engine::{Fault, Faults};
use serde_json::{Map, Value};

use super::catalogue::{Kind, Measure};
use super::collector::{Collector, Entry};
use super::observations::{self, Occasion};
use super::values;
use crate::formats::json::{self, step};
use crate::formats::names::{clean, stated_level, suggestion};
use crate::formats::report::{Report, merge, quoted};
use crate::formats::table::{Cell, Numbers};

const FIELDS: [&str; 12] = [
    "serial",
    "operation",
    "at",
    "attempt",
    "point",
    "crew_levels",
    "workers",
    "crew_percents",
    "values",
    "categories",
    "work_time",
    "rework_time",
];

/// Reads a list of records, an object with such a list as `records`, or one record.
pub fn read(text: &str, collector: &mut Collector) -> Result<(), Faults> {
    let (rest, of_syntax) = json::read_items(text, &mut |at, item| record(at, &item, collector))?;
    match &rest {
        Value::Object(fields) if !["records", "items"].iter().any(|key| rest[key].is_array()) => {
            if fields.contains_key("operations") {
                let detail = "this is a station, not a history: expected a list of records";
                return Err(Fault::new("wrong_type", detail).at("").into());
            }
            record("", &rest, collector);
        }
        Value::Object(fields) => {
            let is_list = |key: &&String| {
                ["records", "items"].contains(&key.as_str()) && rest[*key].is_array()
            };
            let read = fields.keys().find(is_list);
            for (key, _) in fields.iter().filter(|own| !own.1.is_null() && Some(own.0) != read) {
                collector.report.list("beside the first list of records, nothing is read", key);
            }
        }
        _ => {}
    }
    let mut report = Report::by_cause();
    of_syntax.0.into_iter().for_each(|fault| report.fault(fault));
    let mut faults = report.take_faults();
    merge(&mut faults, collector.report.take_faults());
    faults.or(())
}

fn record(at: &str, item: &Value, collector: &mut Collector) {
    collector.counts.rows += 1;
    if collector.report.is_full() {
        return;
    }
    let mut record = Record { at, collector };
    match item {
        Value::Object(fields) => record.read(fields),
        _ => record.fault("", "wrong_type", "expected an object with serial, operation and values"),
    }
}

struct Record<'a, 'b> {
    at: &'a str,
    collector: &'a mut Collector<'b>,
}

impl<'b> Record<'_, 'b> {
    fn fault(&mut self, path: &str, code: &str, detail: impl Into<String>) {
        self.collector.report.fault(Fault::new(code, detail).at(format!("{}{path}", self.at)));
    }

    fn read(&mut self, fields: &Map<String, Value>) {
        for key in fields.keys().filter(|key| !FIELDS.contains(&key.as_str())) {
            let (known, near) = (FIELDS.join(", "), suggestion(key, FIELDS));
            let detail = format!("unknown field {}; a record has {known}{near}", quoted(key));
            self.fault(&format!("/{}", step(key)), "unknown_field", detail);
        }
        let field = |key: &str| fields.get(key).unwrap_or(&Value::Null);
        let serial = self.id("/serial", field("serial"));
        let operation = self.id("/operation", field("operation"));
        let operation = operation.and_then(|id| self.collector.operation(&id, false));
        let occasion = Occasion {
            attempt: self.scalar("/attempt", field("attempt"), |it, _| values::attempt(&it.text())),
            at: self
                .scalar("/at", field("at"), |cell, it| it.moments.read(cell, None, &mut it.report)),
            point: self
                .scalar("/point", field("point"), |it, _| values::label(&it.text(), "a point")),
        };
        let (levels, workers) = (self.levels(field("crew_levels")), self.workers(field("workers")));
        let percents = self.percents(field("crew_percents"));
        let mut values = self.values("values", field("values"), operation);
        values.extend(self.values("categories", field("categories"), operation));
        let times = ["/work_time", "/rework_time"].map(|path| {
            let numbers = Numbers::new(None, false);
            self.scalar(path, field(&path[1..]), |cell, it| {
                it.time_sheet.read(cell, None, &numbers)
            })
        });
        let Some((serial, operation)) = serial.zip(operation) else { return };
        let crew = self.collector.crew(operation, levels, &workers, &occasion);
        let added = crew.and_then(|mut crew| {
            let (stated, members) = (percents.len(), crew.levels.len());
            if stated == members {
                crew.percents = percents;
            } else if stated > 0 {
                let detail = format!(
                    "there are {stated} percents for {members} known levels; give one for each"
                );
                self.fault("/crew_percents", "out_of_range", detail);
            }
            self.collector.add(&serial, operation, &Entry { occasion, crew, values, times })
        });
        self.collector.report.keep(added.map_err(|fault| fault.at(self.at)));
    }

    /// Reads a number or a text as a cell that held it would be read. A blank is no value.
    fn scalar<T>(
        &mut self,
        path: &str,
        value: &Value,
        read: impl FnOnce(&Cell, &mut Collector<'b>) -> Result<T, Fault>,
    ) -> Option<T> {
        let read = match value {
            Value::Null => return None,
            Value::Number(number) if number.is_f64() => {
                read(&Cell::Number(number.as_f64()?), self.collector)
            }
            Value::Number(number) => read(&Cell::Text(number.to_string()), self.collector),
            Value::String(text) => {
                read(&Cell::Text(Some(clean(text)).filter(|it| !it.is_empty())?), self.collector)
            }
            _ => Err(Fault::new("wrong_type", "expected a number or text, or null for no value")),
        };
        self.collector.report.keep(read.map_err(|fault| fault.at(format!("{}{path}", self.at))))
    }

    fn id(&mut self, path: &str, value: &Value) -> Option<String> {
        match value {
            Value::String(text) if !clean(text).is_empty() => return Some(clean(text)),
            Value::Number(number) => return Some(number.to_string()),
            Value::String(_) => self.fault(path, "empty_text", "this must not be empty"),
            Value::Null => self.fault(path, "missing_field", "this is required"),
            _ => self.fault(path, "wrong_type", "expected text"),
        }
        None
    }

    fn list<'v>(&mut self, path: &str, value: &'v Value) -> &'v [Value] {
        if !value.is_array() && !value.is_null() {
            self.fault(path, "wrong_type", "expected a list, in the order of the seats");
        }
        value.as_array().map_or(&[], Vec::as_slice)
    }

    fn levels(&mut self, value: &Value) -> Vec<u8> {
        let mut levels = Vec::new();
        for (seat, item) in self.list("/crew_levels", value).iter().enumerate() {
            let text = item.as_str().map_or_else(|| item.to_string(), clean);
            let path = format!("/crew_levels/{seat}");
            match stated_level(&text) {
                Ok(level) if item.is_string() || item.is_number() => levels.push(level),
                Ok(_) => self.fault(&path, "wrong_type", "expected a level"),
                Err(fault) => self.fault(&path, &fault.code, fault.detail),
            }
        }
        levels
    }

    fn percents(&mut self, value: &Value) -> Vec<u8> {
        let members = self.list("/crew_percents", value).iter().enumerate();
        let percents = members.map(|(at, item)| {
            let percent =
                item.as_f64().filter(|it| it.fract() == 0.0 && (0.0..=100.0).contains(it));
            if percent.is_none() {
                let detail = "expected a whole number from 0 to 100";
                self.fault(&format!("/crew_percents/{at}"), "out_of_range", detail);
            }
            percent.unwrap_or_default() as u8
        });
        percents.collect()
    }

    fn workers(&mut self, value: &Value) -> Vec<String> {
        let seats = self.list("/workers", value).iter().enumerate();
        seats.filter_map(|(seat, item)| self.id(&format!("/workers/{seat}"), item)).collect()
    }

    /// Reads the object under `field`, which is `values` or `categories`.
    fn values(
        &mut self,
        field: &str,
        value: &Value,
        operation: Option<usize>,
    ) -> Vec<(Measure<'b>, observations::Value)> {
        if !value.is_object() && !value.is_null() {
            self.fault(
                &format!("/{field}"),
                "wrong_type",
                "expected an object of names and values",
            );
        }
        let mut found = Vec::new();
        let Some(operation) = operation else { return found };
        for (name, value) in value.as_object().into_iter().flatten().filter(|it| !it.1.is_null()) {
            let candidates = self.collector.catalogue.candidates(name);
            let Some(measure) = self.collector.measure(operation, name, &candidates) else {
                continue;
            };
            let path = || format!("/{field}/{}", step(name));
            let read = match (measure.kind, value.as_f64()) {
                (Kind::Category, _) => {
                    self.scalar(&path(), value, |cell, it| it.category(&cell.text()))
                }
                _ if field == "categories" => {
                    let detail = format!("{} is not a category; give it in `values`", quoted(name));
                    self.fault(&path(), "wrong_type", detail);
                    None
                }
                (Kind::PassFail, _) => self
                    .scalar(&path(), value, |cell, _| values::pass_fail(&cell.text()))
                    .map(observations::Value::Number),
                (Kind::Number, Some(number)) => Some(observations::Value::Number(number)),
                (Kind::Number, None) => {
                    let fault =
                        Fault::new("wrong_type", "expected a finite number, or null for no value");
                    let fault = values::explain(fault, value.as_str().unwrap_or_default(), name);
                    self.fault(&path(), &fault.code, fault.detail);
                    None
                }
            };
            found.extend(read.map(|value| (measure, value)));
        }
        found
    }
}
