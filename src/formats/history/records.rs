//! History from JSON records.

use firstpass_engine::{Fault, Faults};
use serde_json::{Map, Value};

use super::collector::{Collector, Entry};
use crate::formats::json::{self, step};
use crate::formats::names::{clean, stated_level, suggestion};
use crate::formats::report::{merge, quoted};

const FIELDS: [&str; 5] = ["serial", "operation", "crew_levels", "workers", "values"];

/// Reads a list of records, an object with such a list as `records`, or one record.
pub fn read(text: &str, collector: &mut Collector) -> Result<(), Faults> {
    let (rest, mut faults) = json::read_items(text, &mut |at, item| record(at, &item, collector))?;
    match &rest {
        Value::Object(fields) if !["records", "items"].iter().any(|key| rest[key].is_array()) => {
            if fields.contains_key("operations") {
                let detail = "this is a station, not a history: expected a list of records";
                return Err(Fault::new("wrong_type", detail).at("").into());
            }
            record("", &rest, collector);
        }
        Value::Object(fields) => {
            for (key, _) in fields.iter().filter(|field| !field.1.is_null()).skip(1) {
                collector.report.list("beside the first list of records, nothing is read", key);
            }
        }
        _ => {}
    }
    merge(&mut faults, std::mem::take(&mut collector.report.faults));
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

impl Record<'_, '_> {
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
        let operation = operation.and_then(|id| self.collector.operation(&id));
        let mut levels = self.levels(field("crew_levels"));
        if levels.is_empty() {
            levels = self.workers(field("workers"), operation);
        }
        let values = self.values(field("values"), operation);
        if let (Some(serial), Some(operation)) = (serial, operation)
            && let Err(fault) = self.collector.add(&serial, operation, Entry { levels, values })
        {
            self.collector.report.fault(fault.at(self.at));
        }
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

    fn workers(&mut self, value: &Value, operation: Option<usize>) -> Vec<u8> {
        let mut levels = Vec::new();
        for (seat, item) in self.list("/workers", value).iter().enumerate() {
            let path = format!("/workers/{seat}");
            if let Some((worker, operation)) = self.id(&path, item).zip(operation) {
                match self.collector.level_of(&worker, operation, seat) {
                    Ok(level) => levels.push(level),
                    Err(fault) => self.fault(&path, &fault.code, fault.detail),
                }
            }
        }
        levels
    }

    fn values(&mut self, value: &Value, operation: Option<usize>) -> Vec<(usize, f64)> {
        if !value.is_object() && !value.is_null() {
            self.fault("/values", "wrong_type", "expected an object of names and numbers");
        }
        let mut values = Vec::new();
        for (name, value) in value.as_object().into_iter().flatten().filter(|it| !it.1.is_null()) {
            match (value.as_f64(), operation) {
                (Some(value), Some(operation)) => {
                    let candidates = self.collector.candidates(name);
                    let name = self.collector.name(operation, name, &candidates);
                    values.extend(name.map(|name| (name, value)));
                }
                (Some(_), None) => {}
                (None, _) => {
                    let detail = "expected a finite number, or null for no value";
                    self.fault(&format!("/values/{}", step(name)), "wrong_type", detail);
                }
            }
        }
        values
    }
}
