//! Part of a station document, laid over a whole one.

use std::collections::HashMap;

use serde_json::Value;

use super::Station;
use crate::document::StationDocument;
use crate::fault::{Faults, suggestion};

const LISTS: [&str; 4] = ["operations", "workers", "resources", "calendars"];

#[derive(Default)]
struct Merge {
    /// The pointer in the patch of each item that it set, by its pointer in the result.
    origins: HashMap<String, String>,
    faults: Faults,
}

impl Station {
    /// A station with a patch laid over it. An item with a known id takes the fields that are given,
    /// and `null` removes one. Other items are appended. Faults point into the patch where they can.
    pub fn patched(
        base: &StationDocument,
        patch: Value,
    ) -> Result<(StationDocument, Self), Faults> {
        let mut merge = Merge::default();
        let merged = Self::from_json(merge.station(base, patch));
        let Merge { origins, mut faults } = merge;
        let later = match merged {
            Ok(merged) => return faults.or(merged),
            Err(later) => later,
        };
        for mut fault in later.0 {
            if let Some(pointer) = &mut fault.pointer {
                let item = pointer.match_indices('/').nth(2).map_or(pointer.len(), |step| step.0);
                if let Some(origin) = origins.get(&pointer[..item]) {
                    pointer.replace_range(..item, origin);
                }
            }
            faults.push(fault);
        }
        Err(faults)
    }
}

impl Merge {
    fn station(&mut self, base: &StationDocument, patch: Value) -> Value {
        let mut station = serde_json::to_value(base).unwrap_or_default();
        let Value::Object(fields) = patch else {
            let detail =
                "expected an object with some of workers, resources, calendars and operations";
            self.faults.add("wrong_type", "", detail);
            return station;
        };
        for (key, value) in fields {
            match value {
                Value::Array(items) if LISTS.contains(&key.as_str()) => {
                    let mut list =
                        station[&key].as_array_mut().map(std::mem::take).unwrap_or_default();
                    self.list(&key, &mut list, items);
                    station[&key] = list.into();
                }
                _ if key == "time_unit" && value != station["time_unit"] => {
                    let detail =
                        format!("the station counts in {}, and so must this", station[&key]);
                    self.faults.add("wrong_unit", "/time_unit", detail);
                }
                value => station[&key] = value,
            }
        }
        station
    }

    fn list(&mut self, key: &str, list: &mut Vec<Value>, items: Vec<Value>) {
        let ids = list.iter().enumerate();
        let mut unchanged: HashMap<String, usize> =
            ids.filter_map(|(at, it)| Some((it["id"].as_str()?.to_owned(), at))).collect();
        for (index, item) in items.into_iter().enumerate() {
            let id = item["id"].as_str().unwrap_or_default().to_owned();
            let lacks_duration = key == "operations" && item["duration"].is_null();
            // An id that is sent twice is appended the second time, and validation refuses it.
            let position = match (unchanged.remove(&id), item) {
                (Some(position), Value::Object(fields)) => {
                    fields.into_iter().for_each(|(key, value)| list[position][key] = value);
                    position
                }
                (None, _) if lacks_duration && !id.is_empty() => {
                    let near = suggestion(&id, list.iter().filter_map(|it| it["id"].as_str()));
                    let detail = format!(
                        "there is no operation {id:?}, and a new one needs a duration{near}"
                    );
                    self.faults.add("unknown_operation", format!("/{key}/{index}/id"), detail);
                    continue;
                }
                (_, item) => {
                    list.push(item);
                    list.len() - 1
                }
            };
            self.origins.insert(format!("/{key}/{position}"), format!("/{key}/{index}"));
        }
    }
}
