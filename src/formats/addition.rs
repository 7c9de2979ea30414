//! Part of a station document, laid over a whole one.

use std::collections::HashMap;

use firstpass_engine::document::StationDocument;
use firstpass_engine::{Fault, Faults};
use serde_json::Value;

use super::names::suggestion;
use super::report::{Report, quoted};

const LISTS: [&str; 4] = ["operations", "workers", "resources", "calendars"];

/// The pointer in the addition of each item that it set, by its pointer in the result.
#[derive(Default)]
pub struct Origins(HashMap<String, String>);

impl Origins {
    /// Points faults into the file that the user sent.
    pub fn locate(&self, mut faults: Faults) -> Faults {
        for fault in &mut faults.0 {
            let Some(pointer) = &mut fault.pointer else { continue };
            let item = pointer.match_indices('/').nth(2).map_or(pointer.len(), |step| step.0);
            if let Some(origin) = self.0.get(&pointer[..item]) {
                pointer.replace_range(..item, origin);
            }
        }
        faults
    }
}

/// An item with a known id takes the fields that are given, and `null` removes one. Other items
/// are appended.
pub fn merge(base: &StationDocument, added: Value, report: &mut Report) -> (Value, Origins) {
    let mut station = serde_json::to_value(base).unwrap_or_default();
    let mut origins = Origins::default();
    let Value::Object(fields) = added else {
        let detail = "expected an object with some of workers, resources, calendars and operations";
        report.fault(Fault::new("wrong_type", detail).at(""));
        return (station, origins);
    };
    for (key, value) in fields {
        match value {
            Value::Array(items) if LISTS.contains(&key.as_str()) => {
                let mut list = station[&key].as_array_mut().map(std::mem::take).unwrap_or_default();
                merge_list(&key, &mut list, items, &mut origins, report);
                station[&key] = list.into();
            }
            _ if key == "time_unit" && value != station["time_unit"] => {
                let detail = format!("the station counts in {}, and so must this", station[&key]);
                report.fault(Fault::new("wrong_unit", detail).at("/time_unit"));
            }
            value => station[&key] = value,
        }
    }
    (station, origins)
}

fn merge_list(
    key: &str,
    list: &mut Vec<Value>,
    items: Vec<Value>,
    origins: &mut Origins,
    report: &mut Report,
) {
    let ids =
        list.iter().enumerate().filter_map(|(at, it)| Some((it["id"].as_str()?.to_owned(), at)));
    let mut unchanged: HashMap<String, usize> = ids.collect();
    for (index, item) in items.into_iter().enumerate() {
        let id = item["id"].as_str().unwrap_or_default().to_owned();
        // An id that is sent twice is appended the second time, and validation refuses it.
        let position = match (unchanged.remove(&id), item) {
            (Some(position), Value::Object(fields)) => {
                fields.into_iter().for_each(|(key, value)| list[position][key] = value);
                position
            }
            (None, item) if key == "operations" && !id.is_empty() && item["duration"].is_null() => {
                let near = suggestion(&id, list.iter().filter_map(|it| it["id"].as_str()));
                let detail = format!(
                    "there is no operation {}, and a new one needs a duration{near}",
                    quoted(&id)
                );
                report.fault(
                    Fault::new("unknown_operation", detail).at(format!("/{key}/{index}/id")),
                );
                continue;
            }
            (_, item) => {
                list.push(item);
                list.len() - 1
            }
        };
        origins.0.insert(format!("/{key}/{position}"), format!("/{key}/{index}"));
    }
}
